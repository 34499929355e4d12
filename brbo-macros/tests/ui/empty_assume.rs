fn main() {
    brbo_macros::assume!();
}

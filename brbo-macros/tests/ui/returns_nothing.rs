#[brbo_macros::bound(return.len() <= 1)]
fn fill() {}

fn main() {
    let _ = fill;
}

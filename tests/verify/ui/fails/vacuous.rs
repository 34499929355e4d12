#[brbo_macros::bound(requires(n > 4 && n < 4), return.len() <= 1)]
fn zeros(n: usize) -> Vec<u8> {
    vec![0; n]
}

fn main() {
    zeros(1);
}

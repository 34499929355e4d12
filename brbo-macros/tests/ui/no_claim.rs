#[brbo_macros::bound(requires(width > 0))]
fn fill(width: usize) -> Vec<u8> {
    let output = vec![0; width];
    output
}

fn main() {
    let _ = fill;
}

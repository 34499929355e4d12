#[brbo_macros::bound(output.lenn() <= width)]
fn fill(width: usize) -> Vec<u8> {
    let output = vec![0; width];
    output
}

fn main() {
    let _ = fill;
}

#[brbo_macros::bound(out.len() <= 2 * data.len(), return.len() >= data.len())]
fn doubled(data: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    for &byte in data {
        out.push(byte);
        out.push(byte);
    }
    out
}

fn main() {
    assert_eq!(doubled(&[1]), [1, 1]);
}

#[brbo_macros::bound(buf.len() <= buf.len() + 1)]
fn fill(buf: &mut Vec<u8>) {
    buf.push(0);
}

fn main() {
    let _ = fill;
}

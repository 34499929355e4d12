#[brbo_macros::bound(out.len() <= n + 1, out.len() <= n)]
fn terminated(n: usize) -> Vec<u8> {
    let mut out = vec![b'x'; n];
    out.push(0);
    out
}

fn main() {
    terminated(1);
}

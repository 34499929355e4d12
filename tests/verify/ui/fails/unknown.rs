// True, since no square is twice another, but out of reach of linear reasoning.
#[brbo_macros::bound(out.len() <= 0)]
fn roots(a: u64, b: u64) -> Vec<u64> {
    let mut out = Vec::new();
    if b > 0 && a * a == 2 * b * b {
        out.push(a);
    }
    out
}

fn main() {
    roots(1, 1);
}

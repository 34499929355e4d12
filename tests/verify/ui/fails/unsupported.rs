#[brbo_macros::bound(out.len() <= 16)]
fn filled(fill: fn(&mut Vec<u8>)) -> Vec<u8> {
    let mut out = Vec::new();
    fill(&mut out);
    out
}

fn main() {
    filled(Vec::clear);
}

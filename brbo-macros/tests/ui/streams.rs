use brbo_macros::bound;

#[bound(writen(out) <= 8)]
#[bound(written(buffered) <= 8)]
#[bound(consumed(peer) <= written(out))]
#[bound(written(out) <= old(consumed(peer)))]
pub fn relay(mut peer: impl std::io::Read, out: impl std::io::Write) {
    let mut buffered = std::io::BufWriter::new(out);
    let _ = std::io::copy(&mut peer, &mut buffered);
}

fn main() {}

use brbo_macros::bound;

#[bound(at_exit(keep > 0 => inbox.len() <= keep))]
#[bound(at_exit(return.is_ok() => inbox.len() <= keep))]
pub fn trim(inbox: &mut Vec<u8>, keep: usize) {
    inbox.truncate(keep);
}

fn main() {}

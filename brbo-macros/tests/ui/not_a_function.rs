#[brbo_macros::bound(self.0.len() <= 8)]
pub enum Stack {
    Items(Vec<u8>),
}

fn main() {}

#[brbo_macros::bound(self.items.len() <= 8)]
struct Stack {
    items: Vec<u8>,
}

fn main() {
    let _ = Stack { items: Vec::new() };
}

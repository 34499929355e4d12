use brbo_macros::bound;

#[bound(self.itmes.len() <= self.cap)]
#[bound(self.items.len() <= cap)]
#[bound(self.items.len() <= old(self.cap))]
#[bound(at_exit(self.items.len() <= self.cap))]
#[bound(allocated(self.items) <= self.cap)]
#[bound(requires(self.cap > 0), self.items.len() <= self.cap)]
pub struct Stack {
    pub items: Vec<u8>,
    pub cap: usize,
}

fn main() {}

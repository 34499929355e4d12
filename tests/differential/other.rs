// A crate whose source brbo cannot read. Its functions do what their signatures allow.

pub fn grow(out: &mut Vec<u8>) {
    out.extend([1, 2, 3]);
}

pub fn pass<T>(value: T) -> T {
    value
}

pub fn thrice(mut action: impl FnMut()) {
    (0..3).for_each(|_| action());
}

pub fn skip_one(items: &mut impl Iterator) {
    items.next();
}

pub fn bump(count: &mut usize) {
    *count += 2;
}

pub struct Keeper<'a>(&'a mut Vec<u8>);

pub fn keep(out: &mut Vec<u8>) -> Keeper<'_> {
    Keeper(out)
}

impl Keeper<'_> {
    pub fn poke(&mut self) {
        self.0.push(1);
    }
}

impl Drop for Keeper<'_> {
    fn drop(&mut self) {
        self.0.push(2);
    }
}

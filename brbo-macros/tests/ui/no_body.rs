pub trait Render {
    #[brbo_macros::bound(return.len() <= widht)]
    fn render(&self, width: usize) -> String;
}

fn main() {}

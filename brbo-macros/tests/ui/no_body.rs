trait Render {
    #[brbo_macros::bound(return.len() <= 8)]
    fn render(&self) -> String;
}

fn main() {}

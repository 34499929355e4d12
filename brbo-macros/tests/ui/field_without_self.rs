struct Row {
    width: usize,
}

impl Row {
    #[brbo_macros::bound(return.len() <= width)]
    fn blank(&self) -> String {
        " ".repeat(self.width)
    }
}

fn main() {
    Row { width: 1 }.blank();
}

macro_rules! padding {
    ($name:ident, $size:expr) => {
        #[brbo_macros::bound(return.len() <= 4)]
        fn $name() -> Vec<u8> {
            vec![0; $size]
        }
    };
}

padding!(short, 4);
padding!(long, 5);

fn main() {
    short();
    long();
}

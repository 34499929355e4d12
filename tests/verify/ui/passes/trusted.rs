#[brbo_macros::bound(trusted, return.len() <= 8)]
fn name() -> String {
    std::env::consts::OS.to_owned()
}

#[brbo_macros::bound(return.len() <= 9)]
fn line() -> String {
    let mut line = name();
    line.push('\n');
    line
}

fn main() {
    assert!(line().ends_with('\n'));
}

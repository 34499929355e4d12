use brbo_macros::bound;

#[bound(trusted, describes_callee, return.len() <= 64)]
fn two_calls(text: &str) -> String {
    text.trim().to_uppercase()
}

#[bound(trusted, describes_callee, return.len() <= 64)]
fn statements(text: &str) -> String {
    let upper = text.to_uppercase();
    upper
}

#[bound(trusted, describes_callee, return.len() <= 64)]
fn left_out(text: &str, _limit: usize) -> String {
    text.to_uppercase()
}

#[bound(trusted, describes_callee, return.len() <= 64)]
fn repeated(text: &str) -> String {
    text.replace(text, text)
}

fn main() {}

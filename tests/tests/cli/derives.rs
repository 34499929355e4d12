//! Impls that another crate's macros write, which only the compiler sees.

use brbo_tests::project;

/// Neither name says what the derive writes.
const MACROS: &str = r#"use proc_macro::TokenStream;

#[proc_macro_derive(Tidy)]
pub fn tidy(_: TokenStream) -> TokenStream {
    "impl Drop for Guard<'_> { fn drop(&mut self) { self.0.push(0) } }
    impl std::ops::DerefMut for Stack { fn deref_mut(&mut self) -> &mut Vec<u8> { &mut self.0 } }
    impl Stack { pub fn len(&self) -> usize { 0 } }"
        .parse()
        .unwrap()
}

#[proc_macro_derive(Describe)]
pub fn describe(_: TokenStream) -> TokenStream {
    "impl Plain<'_> { pub fn describe(&self) {} }".parse().unwrap()
}
"#;

const SOURCE: &str = "
#[derive(macros::Tidy)]
pub struct Guard<'a>(&'a mut Vec<u8>);

#[derive(macros::Describe)]
pub struct Plain<'a>(&'a mut Vec<u8>);

pub struct Stack(Vec<u8>);

impl std::ops::Deref for Stack {
    type Target = Vec<u8>;
    fn deref(&self) -> &Vec<u8> { &self.0 }
}

#[bound(out.len() <= old(out.len()) + 1)]
pub fn with_a_destructor(out: &mut Vec<u8>) { Guard(out).0.push(1); }

#[bound(out.len() <= old(out.len()) + 1)]
pub fn without_one(out: &mut Vec<u8>) { Plain(out).0.push(1); }

#[bound(stack.0.len() <= old(stack.0.len()))]
pub fn through_deref_mut(stack: &mut Stack) { stack.push(1); }

#[bound(return.len() <= stack.len())]
pub fn own_len(stack: &Stack) -> Vec<u8> { stack.0.clone() }
";

#[test]
fn what_a_derive_writes_exists() {
    let project = project!().library(SOURCE);
    project.package(".", "demo", "macros = { path = \"macros\" }\n[workspace]");
    project.package("macros", "macros", "[lib]\nproc-macro = true").write("macros/src/lib.rs", MACROS);
    project.brbo("--verbose").never_says("no inherent method").decides(
        "with_a_destructor unsupported, without_one proved, through_deref_mut unsupported, own_len unsupported",
    );
}

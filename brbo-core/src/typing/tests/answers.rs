//! Matching rustc's answers with the source.

use syn::visit::{self, Visit};

use super::*;

fn read<T>(types: &Types, inspect: impl FnOnce(&Reading, &syn::Block) -> T) -> T {
    let (arena, probe) = (typed_arena::Arena::new(), function(types, "probe"));
    let reading = types.read_function(probe, &mut Expansions::new(types.sources, &arena));
    inspect(&reading, types.sources[probe].body.as_ref().unwrap())
}

/// What the answers say of the syntax in `probe`, outside macros.
#[derive(Default)]
struct Found {
    targets: Vec<Called>,
    variables: Vec<Ty>,
    implicit: Vec<Implicit>,
}

struct Collector<'c>(&'c Answers, Found);

impl Visit<'_> for Collector<'_> {
    fn visit_expr(&mut self, expr: &syn::Expr) {
        let callees = match expr {
            syn::Expr::MethodCall(call) => self.0.method(call),
            syn::Expr::Path(path) => self.0.path(path),
            _ => self.0.operator(expr).map_or(&[][..], |operator| &operator.overloads),
        };
        self.1.targets.extend(callees.iter().map(|callee| callee.target.clone()));
        self.1.implicit.extend(self.0.implicit(expr).cloned());
        visit::visit_expr(self, expr);
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.1.variables.extend(self.0.binding(&pattern.ident).cloned());
    }
}

fn found(types: &Types) -> Found {
    read(types, |reading, body| {
        let Reading::Confirmed(answers) = reading else { panic!("`probe` is not confirmed") };
        let mut collector = Collector(answers, Found::default());
        collector.visit_block(body);
        collector.1
    })
}

pub(super) fn targets(types: &Types) -> Vec<Called> {
    found(types).targets
}

fn with_answers(text: &str, inspect: impl FnOnce(&Types) + Send) {
    with_types(text, Some(compile(text)), inspect);
}

/// Reads `text` by the answers for `compiled`, which has everything else in the same place.
fn difference(text: &str, compiled: &str) -> Option<String> {
    with_types(text, Some(compile(compiled)), |types| {
        read(types, |reading, _| match reading {
            Reading::Confirmed(_) => None,
            Reading::Differs(difference) => Some(difference.what.clone()),
            Reading::Unconfirmed(reason) => panic!("{reason:?}"),
        })
    })
}

#[test]
fn variables_get_the_types_that_inference_found() {
    with_answers(
        "fn probe(n: u16) { let mut a = 0; a += n; let v = Vec::new(); let _: &[char] = &v; }",
        |types| {
            assert_eq!(found(types).variables, [ty(types, "u16"), ty(types, "Vec<char>")]);
        },
    );
}

#[test]
fn a_guards_variable_has_its_own_type() {
    with_answers("fn probe(n: u8) { match n { k if k > 1 => {} _ => {} } }", |types| {
        assert_eq!(found(types).variables, [Ty::U8]);
    });
}

#[test]
fn a_method_of_a_trait_is_told_from_one_of_a_slice() {
    let text = "use std::io::BufRead; fn probe(a: &[u8], b: impl BufRead) { a.split(|_| true); b.split(0); }";
    with_answers(text, |types| {
        let [Called::Inherent { ty: owner, .. }, Called::Trait(call)] = &targets(types)[..] else { panic!() };
        assert_eq!((owner, call.path.join("::").as_str()), (&ty(types, "[u8]"), "io::BufRead"));
    });
}

#[test]
fn items_inside_functions_are_told_apart() {
    let text = r#"fn other() { fn f() -> &'static str { "other" } } fn probe() { fn f() -> &'static str { "own" } f(); }"#;
    with_answers(text, |types| {
        let [Called::Function(callee)] = &targets(types)[..] else { panic!() };
        assert_eq!(label(types, callee), "own");
    });
}

#[test]
fn a_module_called_core_is_not_the_standard_one() {
    with_answers(
        "mod core { pub struct Word; } fn probe(s: &str) { let w = core::Word; s.len(); }",
        |types| {
            assert!(found(types).variables[0].adt().is_some());
            assert!(matches!(&targets(types)[..], [Called::Inherent { name, .. }] if name == "len"));
        },
    );
}

#[test]
fn each_dereference_is_found_with_its_mutability() {
    let text = "use std::ops::*; struct W(Vec<u8>);
        impl Deref for W { type Target = Vec<u8>; fn deref(&self) -> &Vec<u8> { &self.0 } }
        impl DerefMut for W { fn deref_mut(&mut self) -> &mut Vec<u8> { &mut self.0 } }
        fn probe(w: &mut W) { (w).push(1); w.first(); let _: &Vec<u8> = w; }";
    with_answers(text, |types| {
        let steps = |implicit: &Implicit| {
            (implicit.is_base, implicit.derefs.iter().map(|step| step.mutable).collect())
        };
        let found: Vec<(bool, Vec<bool>)> = found(types).implicit.iter().map(steps).collect();
        assert_eq!(found, [(true, vec![true]), (true, vec![false]), (false, vec![false])]);
    });
}

#[test]
fn a_coercion_to_a_raw_pointer_is_found() {
    with_answers(
        "fn probe(c: bool, p: *mut u8, r: &mut u8, s: &[u8]) { let _ = if c { p } else { r }; s[0]; }",
        |types| {
            let coercions: Vec<_> =
                found(types).implicit.into_iter().flat_map(|implicit| implicit.coercions).collect();
            assert_eq!(coercions, [Ty::Pointer]);
        },
    );
}

#[test]
fn names_that_are_passed_to_a_macro_are_placed() {
    let text =
        "struct S; impl std::ops::Add for S { type Output = S; fn add(self, _: S) -> S { S } } fn f(_: S) {}
        macro_rules! m { ($f:ident, $p:path, $a:ident, $b:tt, $e:expr) => { $f($a + $b); $p($e + S) } }
        macro_rules! again { ($f:ident, $p:path, $($rest:tt)*) => { m!($f, $p, $($rest)*) } }
        fn probe(a: S, b: S) { again!(f, crate::f, a, b, S); }";
    assert_eq!(difference(text, text), None);
}

#[test]
fn a_call_that_the_source_lacks_is_a_difference() {
    let what =
        difference("fn probe(v: &mut Vec<u8>) {            }", "fn probe(v: &mut Vec<u8>) { v.push(1); }");
    assert!(what.is_some_and(|what| what.contains("`push`")));
}

#[test]
fn a_dereference_that_the_source_lacks_is_a_difference() {
    let with = |body| {
        format!(
            "struct W(u8); impl std::ops::Deref for W {{ type Target = u8; fn deref(&self) -> &u8 {{ &self.0 }} }}
            fn probe(w: W) {{ {body} }}"
        )
    };
    assert!(difference(&with("   "), &with("*w;")).is_some_and(|what| what.contains("`deref`")));
}

#[test]
fn a_call_that_rustc_lacks_has_no_answer() {
    let (text, compiled) =
        ("fn probe(v: &mut Vec<u8>) { v.clear(); }", "fn probe(v: &mut Vec<u8>) {            }");
    with_types(text, Some(compile(compiled)), |types| assert!(targets(types).is_empty()));
}

#[test]
fn output_that_cannot_be_read_leaves_the_function_unconfirmed() {
    let text = "fn probe(v: &mut Vec<u8>) { v.push(1); }";
    let damages: [fn(&str) -> String; 4] = [
        |_| String::new(),
        |body| body[..body.len() / 2].to_owned(),
        |body| body.replace("+ const_:", "+ value:"),
        |body| body.replace("+ span:", "+ place:"),
    ];
    for damage in damages {
        let dump = Dumped(compile(text).0.into_iter().map(|(name, body)| (name, damage(&body))).collect());
        with_types(text, Some(dump), |types| {
            read(types, |reading, _| assert!(matches!(reading, Reading::Unconfirmed(Some(_)))));
        });
    }
}

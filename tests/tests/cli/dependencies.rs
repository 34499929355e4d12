//! Dependencies from a registry or from git are read when a proof needs them, and only then.

use std::fs;

use brbo_tests::{Project, Run, entries, project};

/// A project whose registry is the folder `vendor`. `dependencies` are lines of its manifest.
fn with_registry(project: Project, dependencies: &str, source: &str) -> Project {
    let mut project = project.library(source).with_light_macros();
    project.edit("Cargo.toml", "[workspace]", &format!("{dependencies}\n[workspace]\nexclude = [\"git\"]"));
    let sources = "source.crates-io.replace-with = \"vendor\"\nsource.vendor.directory = \"vendor\"\n";
    project.write(".cargo/config.toml", sources).write("vendor/.keep", "");
    fs::remove_file(project.root.join("Cargo.lock")).unwrap();
    project.target = project.root.join("target");
    project
}

/// Adds `release`, such as `pad-1.0.0`, to the registry. `rest` continues its `[dependencies]` table.
fn publish(project: &Project, release: &str, rest: &str, source: &str) {
    let (name, version) = release.rsplit_once('-').unwrap();
    let package = format!("[package]\nname = {name:?}\nversion = {version:?}\nedition = \"2021\"\n");
    project
        .write(&format!("vendor/{release}/Cargo.toml"), format!("{package}[dependencies]\n{rest}\n"))
        .write(&format!("vendor/{release}/.cargo-checksum.json"), r#"{"files":{}}"#)
        .write(&format!("vendor/{release}/src/lib.rs"), source);
}

/// A function `name` with the claim that `body` gives at most `most` bytes, and `name_less` with one byte less.
fn twins(name: &str, most: usize, body: &str) -> String {
    let function = |name: &str, most| {
        format!("#[bound(return.len() <= {most})] pub fn {name}() -> Vec<u8> {{ {body} }}\n")
    };
    function(name, most) + &function(&format!("{name}_less"), most - 1)
}

/// The verdicts of [`twins`] whose bounds are tight.
fn tight(names: &str) -> String {
    let both = names.split(' ').map(|name| format!("{name} proved, {name}_less counterexample"));
    both.collect::<Vec<_>>().join(", ")
}

const KIT: &str = "
    pub const WIDTH: usize = 5;
    pub fn two() -> Vec<u8> { vec![0, 0] }
    pub fn twice<T: Clone>(out: &mut Vec<T>, item: T) { out.push(item.clone()); out.push(item) }
    pub trait Encode {
        fn put(&self, out: &mut Vec<u8>);
        fn encoded(&self) -> Vec<u8> { let mut out = vec![1]; self.put(&mut out); out }
    }
    impl Encode for u32 { fn put(&self, out: &mut Vec<u8>) { out.extend_from_slice(&self.to_le_bytes()) } }
    pub struct Zeros(pub usize);
    impl Iterator for Zeros {
        type Item = u8;
        fn next(&mut self) -> Option<u8> { self.0 = self.0.checked_sub(1)?; Some(0) }
    }
    pub fn check(n: usize) -> Option<()> { (n <= 6).then_some(()) }
    pub struct Frame { pub bytes: Vec<u8> }
    #[macro_export] macro_rules! put_twice { ($out:expr) => { $crate::twice(&mut $out, 0) } }
    #[macro_export] macro_rules! filler { ($name:ident, $n:expr) => { fn $name() -> Vec<u8> { vec![0; $n] } } }
    #[macro_export] macro_rules! items { ($($item:item)*) => { $($item)* } }
";

#[test]
fn functions_impls_constants_and_macros_are_followed() {
    let source = [
        twins("function", 2, "kit::two()"),
        twins("generic", 2, "let mut out = Vec::new(); kit::twice(&mut out, 1); out"),
        twins("provided", 5, "use kit::Encode; 7u32.encoded()"),
        twins("iterator", 3, "let mut out = Vec::new(); for zero in kit::Zeros(3) { out.push(zero) } out"),
        twins(
            "guard",
            6,
            "let n = std::env::args().count(); if kit::check(n).is_none() { return vec![] } vec![0; n]",
        ),
        twins("constant", 5, "vec![0; kit::WIDTH]"),
        "const DOUBLE: usize = 2 * kit::WIDTH; kit::filler!(four, 4);".to_owned(),
        twins("own_constant", 10, "vec![0; DOUBLE]"),
        twins("expression_macro", 2, "let mut out = Vec::new(); kit::put_twice!(out); out"),
        twins("item_macro", 4, "four()"),
        "#[bound(frame.bytes.len() <= old(frame.bytes.len()) + 1)]
         pub fn field(frame: &mut kit::Frame) { frame.bytes.push(0) }
         #[bound(frame.bytes.len() <= old(frame.bytes.len()))]
         pub fn field_less(frame: &mut kit::Frame) { frame.bytes.push(0) }
         #[bound(return.len() <= kit::WIDTH)] pub fn in_claim() -> Vec<u8> { vec![0; 5] }
         #[bound(return.len() <= kit::WIDTH)] pub fn in_claim_less() -> Vec<u8> { vec![0; 6] }"
            .to_owned(),
        "fn unknown() -> usize { unsafe { std::mem::transmute(1isize) } }".to_owned(),
        "#[bound(return.len() <= 2)]
         pub fn second() -> Vec<u8> { let n = unknown(); let mut out = kit::two(); out.truncate(n); out }"
            .to_owned(),
    ];
    let project = with_registry(project!(), "kit = \"1\"", &source.concat());
    publish(&project, "kit-1.0.0", "", KIT);
    let names = "function generic provided iterator guard constant own_constant expression_macro item_macro field in_claim";
    project
        .brbo("--offline")
        .decides(&(tight(names) + ", second proved"))
        .confirms()
        .says("vendor/kit-1.0.0/src/lib.rs");

    project.brbo("explain function").exits(0).says("return.len() <= 2");
    project.write(
        "src/lib.rs",
        "pub fn both() -> Vec<u8> { let mut out = kit::two(); kit::twice(&mut out, 0); out }",
    );
    project.brbo("infer").exits(0).says("#[bound(out.len() <= 4)]");
    project.brbo("explain both").exits(0).says("out.len() <= 4");

    project.write(
        "src/lib.rs",
        format!("use brbo_macros::bound; kit::items! {{ {} }}", twins("inside", 1, "vec![0]")),
    );
    project.brbo("").decides(&tight("inside"));
}

#[test]
fn only_what_is_needed_is_compiled_again_and_only_once() {
    let source = "
        #[bound(return.len() <= 2)] pub fn needs() -> Vec<u8> { idle::work(); kit::two() }
        #[bound(return.len() <= 1)] pub fn plain() -> Vec<u8> { vec![idle::work()] }
        #[bound(return.len() <= 1)] pub fn wrong() -> Vec<u8> { if idle::work() > 0 { println!() } vec![idle::work(), 0] }
        #[bound(return.len() <= 1)] pub fn callback(f: fn(u8) -> Vec<u8>) -> Vec<u8> { f(idle::work()) }";
    let verdicts = "needs proved, plain proved, wrong counterexample, callback counterexample";
    let project = with_registry(project!(), "kit = \"1\"\nidle = \"1\"", source);
    publish(&project, "kit-1.0.0", "", KIT);
    publish(&project, "idle-1.0.0", "", "pub fn work() -> u8 { 0 }");
    let log = project.root.join("log");
    let note =
        format!("std::fs::write({log:?}, std::fs::read_to_string({log:?}).unwrap() + \"<script>\").unwrap()");
    project.write("log", "").write("vendor/idle-1.0.0/build.rs", format!("fn main() {{ {note} }}"));
    if cfg!(unix) {
        project.script("wrap", &format!("echo \"<$CARGO_CRATE_NAME>\" >>{log:?}; exec \"$@\""));
        project.append(".cargo/config.toml", "build.rustc-wrapper = \"./wrap\"");
    }
    project.cargo("check").exits(0);
    project.write("log", "");

    let run = project.brbo("").decides(verdicts).says("Reading kit v1.0.0").never_says("Reading idle");
    run.never_says("Checking kit");
    let log = project.read("log");
    assert!(!log.contains("<idle>") && !log.contains("<script>"), "{log}");
    project.cargo("check").exits(0).never_says("Checking").never_says("Compiling");
    let run = project.brbo("").decides(verdicts).never_says("Reading").never_says("Checking");
    assert!(run.bounds.iter().all(|bound| bound.cached), "{run}");

    project.write("log", "").append("src/lib.rs", "\n").brbo("").decides(verdicts).never_says("Reading");
    assert!(!project.read("log").contains("<kit>"));
    let outputs = entries(&project.target.join("debug/deps"));
    assert!(outputs.iter().all(|path| path.is_file()), "{outputs:?}");
    let record = outputs.iter().find(|file| file.extension() == Some("brbo-read".as_ref())).unwrap();
    fs::write(record, "damaged").unwrap();
    project.brbo("--no-cache").decides(verdicts).says("Reading kit");

    project.edit("vendor/kit-1.0.0/src/lib.rs", "vec![0, 0]", "vec![0, 0, 0]");
    project.brbo("needs").decides("needs counterexample");
    project.edit("vendor/kit-1.0.0/src/lib.rs", "vec![0, 0, 0]", "missing");
    project.brbo("needs").decides("needs unsupported").says("kit v1.0.0 was not read: rustc failed");
}

#[test]
fn a_git_dependency_is_read_with_its_features_and_its_build_script() {
    let source = twins("feature", 2, "pad::header()") + &twins("script", 7, "pad::generated()");
    let project = with_registry(project!(), "pad.git = \"URL\"\n[features]\nwide = [\"pad/wide\"]", &source);
    let url = format!("file://{}", project.root.join("git").display());
    project.edit("Cargo.toml", "URL", &url.replace('\\', "/"));
    project.write("git/Cargo.toml", "[package]\nname = \"pad\"\nedition = \"2021\"\n[features]\nwide = []");
    project.write(
        "git/build.rs",
        r#"fn main() {
            std::fs::write(std::env::var("OUT_DIR").unwrap() + "/size.rs", "const SIZE: usize = 6;").unwrap();
            println!("cargo:rustc-cfg=extra\ncargo:rustc-env=TABLE=/size.rs");
        }"#,
    );
    project.write(
        "git/src/lib.rs",
        r#"include!(concat!(env!("OUT_DIR"), env!("TABLE")));
        pub fn header() -> Vec<u8> { vec![0; if cfg!(feature = "wide") { 4 } else { 2 }] }
        pub fn generated() -> Vec<u8> { let mut out = vec![0; SIZE]; #[cfg(extra)] out.push(0); out }"#,
    );
    for args in ["init -q", "add .", "-c user.name=a -c user.email=a@example.com commit -qm first"] {
        Run::of(project.tool("git").args(["-C", "git"]).args(args.split(' '))).exits(0);
    }
    // Cargo fetches nothing when it is offline, not even from a folder.
    let brbo = |args| {
        project.run(
            project
                .command(args)
                .env("CARGO_NET_OFFLINE", "false")
                .env("CARGO_HOME", project.root.join("home")),
        )
    };
    brbo("").decides(&tight("feature script")).confirms();
    brbo("feature --features wide").decides("feature counterexample, feature_less counterexample");
    brbo("--offline").decides(&tight("feature script")).never_says("Reading");
}

#[test]
fn dependencies_of_dependencies_are_followed() {
    let source = [
        twins("called", 3, "facade::three()"),
        twins("exported", 2, "facade::two()"),
        twins("glob", 2, "let mut out = Vec::new(); facade::all::twice(&mut out, 1); out"),
        twins("returned", 4, "facade::frame().bytes"),
    ];
    let project = with_registry(project!(), "facade = \"1\"", &source.concat());
    publish(&project, "kit-1.0.0", "", KIT);
    let facade = "pub use kit::two; pub mod all { pub use kit::*; }
        pub fn three() -> Vec<u8> { let mut out = vec![0]; kit::put_twice!(out); out }
        pub fn frame() -> kit::Frame { kit::Frame { bytes: vec![0; 4] } }";
    publish(&project, "facade-1.0.0", "kit = \"1\"", facade);
    project.brbo("").decides(&tight("called exported glob returned")).confirms();
}

#[test]
fn versions_and_renamed_dependencies_are_told_apart() {
    let source = [
        twins("old", 1, "pad::get()"),
        twins("new", 2, "pad2::get()"),
        twins("old_method", 1, "pad::Pad::new().get()"),
        twins("new_method", 2, "pad2::Pad::new().get()"),
        twins("left", 4, "left::get()"),
        twins("right", 3, "right::get()"),
    ];
    let dependencies = r#"pad = "1"
        pad2 = { package = "pad", version = "2" }
        left = { package = "right", version = "1" }
        right = { package = "left", version = "1" }"#;
    let project = with_registry(project!(), dependencies, &source.concat());
    for (release, size) in ["pad-1.0.0", "pad-2.0.0", "left-1.0.0", "right-1.0.0"].into_iter().zip(1..) {
        let source = format!(
            "pub fn get() -> Vec<u8> {{ vec![0; {size}] }} pub struct Pad(u8);
             impl Pad {{ pub fn new() -> Pad {{ Pad(0) }} pub fn get(&self) -> Vec<u8> {{ get() }} }}"
        );
        publish(&project, release, "", &source);
    }
    project.brbo("").decides(&tight("old new old_method new_method left right")).confirms();
}

#[test]
fn an_impl_that_was_not_read_is_not_taken_for_the_blanket_one() {
    let source = [
        "use sized::Size; pub struct Own; impl other::Renamed for Own { fn size(&self) -> usize { 9 } }",
        &twins("blanket", 1, "vec![0; 1u8.size()]"),
        &twins("renamed", 9, "vec![0; Own.size()]"),
        "#[bound(return.len() <= 9)] pub fn foreign(big: &other::Big) -> Vec<u8> { let n = size_of(big); vec![0; n] }
         #[bound(return.len() <= 8)] pub fn foreign_less(big: &other::Big) -> Vec<u8> { let n = size_of(big); vec![0; n] }
         fn size_of<T: Size>(value: &T) -> usize { value.size() }",
    ];
    let project = with_registry(project!(), "sized = \"1\"\nother = \"1\"", &source.concat());
    let sized = "pub trait Size { fn size(&self) -> usize; } pub trait Small {} impl Small for u8 {}
        impl<T: Small> Size for T { fn size(&self) -> usize { 1 } }";
    publish(&project, "sized-1.0.0", "", sized);
    let other = "pub use sized::Size as Renamed; pub struct Big; impl Renamed for Big { fn size(&self) -> usize { 9 } }";
    publish(&project, "other-1.0.0", "sized = \"1\"", other);
    project.brbo("").decides(&tight("blanket renamed foreign"));

    // Now it is too large to be read.
    project.append("vendor/other-1.0.0/src/lib.rs", &" ".repeat(5 << 20));
    let unsure =
        "renamed unsupported, renamed_less unsupported, foreign unsupported, foreign_less unsupported";
    project.brbo("").decides(&format!("{}, {unsure}", tight("blanket")));
}

#[test]
fn a_dependency_is_not_believed_and_overflows_as_its_profile_says() {
    let source = "
        #[bound(return.len() <= 1)] pub fn trusting() -> Vec<u8> { sly::trusted() }
        #[bound(return.len() <= 1)] pub fn assuming(n: usize) -> Vec<u8> { sly::assumed(n) }
        #[bound(return.len() <= n)] pub fn recursive(n: usize) -> Vec<u8> { sly::count(n) }
        #[bound(return.len() <= 1)] pub fn pointer() -> Vec<u8> { let mut out = vec![]; sly::behind(&mut out); out }
        #[bound(return.len() <= 4)] pub fn wrapping(n: u8) -> Vec<u8> { sly::pad(n) }";
    let project = with_registry(project!(), "sly = \"1\"", source);
    let assume =
        r#"#[proc_macro] pub fn assume(fact: T) -> T { format!("debug_assert!({fact})").parse().unwrap() }"#;
    project.append("macros/src/lib.rs", assume);
    project.append("Cargo.toml", "[patch.crates-io]\nbrbo-macros.path = \"macros\"\n");
    let sly = "use brbo_macros::{assume, bound};
        #[bound(trusted, return.len() <= 1)] pub fn trusted() -> Vec<u8> { vec![0, 0] }
        pub fn assumed(n: usize) -> Vec<u8> { assume!(n <= 1); vec![0; n] }
        #[bound(return.len() <= n)]
        pub fn count(n: usize) -> Vec<u8> { if n == 0 { return vec![] } let mut out = count(n - 1); out.push(0); out }
        pub fn behind(out: &mut Vec<u8>) { let out: *mut Vec<u8> = out; unsafe { (*out).resize(9, 0) } }
        pub fn pad(n: u8) -> Vec<u8> { vec![0; usize::from(4 - n)] }";
    publish(&project, "sly-1.0.0", "brbo-macros = \"*\"", sly);
    let verdicts = "trusting counterexample, assuming counterexample, recursive proved, pointer unsupported";
    let run = project.brbo("").decides(&format!("{verdicts}, wrapping proved"));
    run.says("this code is in the dependency sly v1.0.0").says("release_wrap");
    project.append("Cargo.toml", "[profile.dev.package.sly]\noverflow-checks = false\n");
    project.brbo("wrapping").decides("wrapping counterexample");
}

#[test]
fn a_crate_with_models_is_read_only_in_another_version() {
    let source =
        "#[bound(return.len() <= 2 * data.len())] pub fn f(data: &[u8]) -> String { hex::encode(data) }
        #[bound(return.len() <= 1)] pub fn g() -> String { hex::other() }
        #[bound(return.len() <= 1)] pub fn h() -> String { hex::obscure() }";
    let project = with_registry(project!(), "hex = \"0.4\"", source);
    let hex = "pub fn encode<T: AsRef<[u8]>>(_: T) -> String { String::from(\"0\") } pub fn other() -> String { String::new() }
        pub fn obscure() -> String { unsafe { std::mem::transmute(vec![0u8]) } }";
    publish(&project, "hex-0.4.3", "", hex);
    publish(&project, "hex-9.0.0", "", hex);
    project.brbo("").decides("f proved, g unsupported, h unsupported").never_says("Reading");
    project
        .edit("Cargo.toml", "\"0.4\"", "\"9\"")
        .brbo("")
        .decides("f counterexample, g proved, h unsupported")
        .says("were not checked against version 9.0.0");
}

#[test]
fn a_dependency_that_is_too_large_is_named() {
    let project = with_registry(
        project!(),
        "huge = \"1\"",
        "#[bound(return.len() <= 1)] pub fn f() -> Vec<u8> { huge::none() }",
    );
    publish(
        &project,
        "huge-1.0.0",
        "",
        &("pub fn none() -> Vec<u8> { vec![] }".to_owned() + &" ".repeat(5 << 20)),
    );
    project
        .brbo("")
        .decides("f unsupported")
        .says("huge v1.0.0 was not read: at most 4 MB")
        .never_says("Reading");
}

#[test]
fn a_dependency_that_brbo_cannot_parse_costs_no_other_verdict() {
    let source = "#[bound(return.len() <= 1)] pub fn f() -> Vec<u8> { outer::get().none() }
        #[bound(return.len() <= 1)] pub fn g() -> Vec<u8> { vec![] }";
    let project = with_registry(project!(), "outer = \"1\"", source);
    publish(&project, "outer-1.0.0", "inner = \"1\"", "pub fn get() -> inner::Thing { inner::Thing }");
    let deep = "(".repeat(600) + &")".repeat(600);
    let inner = format!(
        "pub struct Thing; impl Thing {{ pub fn none(&self) -> Vec<u8> {{ let _ = stringify!{deep}; vec![] }} }}"
    );
    publish(&project, "inner-1.0.0", "", &inner);
    project.brbo("").decides("f unsupported, g proved").says("Reading inner");
}

#[test]
fn what_cannot_be_followed_in_a_dependency_can_be_described_as_advised() {
    let source = "#[bound(return.len() <= 4)]
        pub fn f() -> Vec<u8> { let mut out = mixed::obscure(); mixed::put(&mut out); out }\n";
    let project = with_registry(project!(), "mixed = \"1\"", source);
    let mixed = "pub fn obscure() -> Vec<u8> { unsafe { std::mem::transmute(vec![0i8; 3]) } }
        pub fn put(out: &mut Vec<u8>) { out.push(0) }";
    publish(&project, "mixed-1.0.0", "", mixed);
    project.brbo("").decides("f unsupported").says("your call into it").says("describes_callee");
    let description =
        "#[bound(trusted, describes_callee, return.len() <= 3)] pub fn g() -> Vec<u8> { mixed::obscure() }";
    project.append("src/lib.rs", description).brbo("").decides("f proved, g trusted");
    project.edit("src/lib.rs", "<= 4", "<= 3").brbo("").exits(1);
}

#[test]
fn a_constant_that_was_not_read_is_not_taken_for_the_blanket_one() {
    let source = [
        "use sized::Size; pub struct Own; impl other::Renamed for Own { const N: usize = 9; }
         fn n_of<T: Size>(_: &T) -> usize { T::N }",
        &twins("blanket", 1, "vec![0; <u8 as Size>::N]"),
        "#[bound(return.len() <= 8)] pub fn renamed() -> Vec<u8> { sized::zeros(&Own) }
         #[bound(return.len() <= 8)] pub fn foreign(big: &other::Big) -> Vec<u8> { sized::zeros(big) }
         #[bound(return.len() <= 8)] pub fn generic(big: &other::Big) -> Vec<u8> { vec![0; n_of(big) * <u8 as Size>::N] }",
    ];
    let project = with_registry(project!(), "sized = \"1\"\nother = \"1\"", &source.concat());
    let sized = "pub trait Size { const N: usize; } pub trait Small {} impl Small for u8 {}
        impl<T: Small> Size for T { const N: usize = 1; } pub fn zeros<T: Size>(_: &T) -> Vec<u8> { vec![0; T::N] }";
    publish(&project, "sized-1.0.0", "", sized);
    // It is too large to be read.
    let other =
        "pub use sized::Size as Renamed; pub struct Big; impl Renamed for Big { const N: usize = 9; }";
    publish(&project, "other-1.0.0", "sized = \"1\"", &(other.to_owned() + &" ".repeat(5 << 20)));
    project
        .brbo("")
        .decides(&(tight("blanket") + ", renamed unsupported, foreign unsupported, generic unsupported"));
}

#[test]
fn a_description_does_not_reach_another_version_through_a_dependency() {
    let source = "#[bound(trusted, describes_callee, return.len() <= 1)]
        pub fn old(name: &dual::Name) -> String { name.to_string() }
        #[bound(return.len() <= 1)] pub fn new(name: mid::Name) -> String { name.to_string() }";
    let project = with_registry(project!(), "dual = \"1\"\nmid = \"1\"", source);
    publish(&project, "mid-1.0.0", "dual = \"2\"", "pub use dual::Name;");
    for (release, text) in [("dual-1.0.0", "a"), ("dual-2.0.0", "abcde")] {
        let source = format!(
            "use std::fmt::*; pub struct Name;
             impl Display for Name {{ fn fmt(&self, f: &mut Formatter) -> Result {{ f.write_str({text:?}) }} }}"
        );
        publish(&project, release, "", &source);
    }
    project.brbo("").exits(1).says("unusable_description");
}

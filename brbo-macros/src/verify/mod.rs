//! The `verify` feature: proves claims while the crate is being compiled.
//!
//! The first `#[bound]` to expand has the whole crate checked from its files, exactly as `cargo brbo`
//! would. Each attribute then takes the findings for its own claims. The compiler expands every macro again
//! when any file of the crate changes, so a verdict is never stale.

mod invocation;
mod manifest;
mod memo;
mod project;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use brbo_core::{Diagnostic, Finding, Level, Location};
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::quote;

use self::project::Checked;
use crate::compile_error;

const USE_THE_COMMAND: &str = "run `cargo brbo`, and build without the `verify` feature of brbo-macros";

/// Set by `cargo brbo`, and for the second compiler that writes the dump. Both leave the proving to someone else.
const DRIVER: &str = "BRBO_DRIVER";

/// One process compiles one crate. Findings leave the list as they are reported.
static CRATE: Mutex<Option<Result<Checked, String>>> = Mutex::new(None);

/// What goes in front of the item: an error for each of the `claims` that does not pass.
pub fn enforce(arguments: TokenStream, claims: &[Span], item: TokenStream) -> TokenStream {
    if std::env::var_os(DRIVER).is_some() {
        // Reading the variable in the code makes cargo compile the crate again for the next build without it.
        return quote!(#[doc = ::core::env!(#DRIVER)]);
    }
    if invocation::builds_nothing_that_ships() {
        return TokenStream::new();
    }
    let mut state = CRATE.lock().unwrap_or_else(PoisonError::into_inner);
    let checked = state.get_or_insert_with(project::check);
    let (tokens, name) = (flatten(arguments.clone()), item_name(item));
    let mut errors = TokenStream::new();
    for &claim in claims {
        let messages = match checked {
            Ok(checked) => messages(checked, claim, &tokens, &name),
            Err(reason) => {
                vec![format!("cannot check this claim during the build: {reason}\nhelp: {USE_THE_COMMAND}")]
            }
        };
        let last = last_token(arguments.clone(), claim);
        errors.extend(messages.iter().map(|message| compile_error(claim, last, message)));
    }
    errors
}

/// The errors for one claim. `attribute` has the spans of all the tokens in its attribute.
fn messages(checked: &mut Checked, claim: Span, attribute: &[Span], function: &str) -> Vec<String> {
    // Code that could not be read has no claim of its own to report it.
    let unreadable = checked.findings.extract_if(.., |finding| finding.claim.is_empty());
    let mut messages: Vec<String> = unreadable.flat_map(|finding| errors(&finding)).collect();
    let Some(finding) = take_finding(&mut checked.findings, claim, attribute, function) else {
        messages.push(
            "cannot check this claim: it is not in the crate's source as written, so another macro must have made it\n\
             help: put the claim on a plain function; `cargo brbo` lists the claims that it can see"
                .into(),
        );
        return messages;
    };
    messages.extend(errors_of_foreign_claims(checked));
    if !finding.verdict.passes() {
        let wanted = checked
            .wanted
            .iter()
            .filter(|wanted| wanted.function.as_ref().is_none_or(|path| *path == finding.function));
        let unseen: BTreeSet<_> = wanted.flat_map(|wanted| &wanted.crates).chain(&checked.unseen).collect();
        let unseen = unseen.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
        let note = format!(
            "\nnote: a build cannot read {unseen}; if the proof needs code from there, {USE_THE_COMMAND}"
        );
        messages.extend(
            errors(&finding).into_iter().map(|error| if unseen.is_empty() { error } else { error + &note }),
        );
    } else if let Some(name) = checked.unseen.iter().find(|name| assumes_something_of(&finding, name)) {
        messages.push(format!(
            "cannot check `{}` during the build: what is imported from `{name}` may change what standard names mean\n\
             help: {USE_THE_COMMAND}",
            finding.claim
        ));
    }
    messages
}

/// This crate's impls have to keep the claims on a dependency's traits, whose attributes do not expand here.
/// So the first claim of this crate reports those that fail.
fn errors_of_foreign_claims(checked: &mut Checked) -> Vec<String> {
    let files = std::mem::take(&mut checked.dependency_files);
    let failed = checked.findings.iter().filter(|finding| !finding.verdict.passes());
    let foreign = failed.filter(|finding| files.iter().any(|file| same_file(file, &finding.location.file)));
    foreign.flat_map(errors).map(|error| error + "\nnote: that claim is written in a dependency").collect()
}

/// A claim in a `macro_rules!` has one finding for each expansion, and may start with a token from the call.
fn take_finding(
    findings: &mut Vec<Finding>,
    claim: Span,
    attribute: &[Span],
    function: &str,
) -> Option<Finding> {
    let mut lines: Vec<_> = attribute.iter().map(|span| (span.local_file(), span.start().line)).collect();
    lines.dedup();
    let lines: Vec<(PathBuf, usize)> =
        lines.into_iter().filter_map(|(file, line)| Some((file?, line))).collect();
    let is_here =
        |at: &Location| lines.iter().any(|(file, line)| *line == at.start.line && same_file(file, &at.file));
    let (index, _) =
        findings.iter().enumerate().filter(|(_, finding)| is_here(&finding.location)).min_by_key(
            |(_, finding)| {
                let start = finding.location.start;
                let elsewhere = (start.line, start.column) != (claim.start().line, claim.start().column);
                (finding.function.rsplit("::").next() != Some(function), elsewhere)
            },
        )?;
    Some(findings.remove(index))
}

fn same_file(a: &Path, b: &Path) -> bool {
    a == b || matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

/// `cargo brbo` would read the local crate in place of assuming anything of it.
fn assumes_something_of(finding: &Finding, krate: &str) -> bool {
    let (path, whole) = (format!("{krate}::"), format!("extern crate {krate}`"));
    finding
        .assumptions
        .iter()
        .any(|assumption| assumption.text.contains(&path) || assumption.text.contains(&whole))
}

fn errors(finding: &Finding) -> Vec<String> {
    let here = std::env::current_dir().unwrap_or_default();
    let place = |at: &Location| {
        let file = at.file.strip_prefix(&here).unwrap_or(&at.file);
        format!("{}:{}:{}", file.display(), at.start.line, at.start.column + 1)
    };
    let text = |diagnostic: &Diagnostic| {
        let origin =
            if finding.claim.is_empty() { format!("{}: ", place(&finding.location)) } else { String::new() };
        format!("{origin}{}: {}", finding.verdict, diagnostic.to_text(place))
    };
    finding.diagnostics.iter().filter(|diagnostic| diagnostic.level == Level::Error).map(text).collect()
}

fn flatten(tokens: TokenStream) -> Vec<Span> {
    let spans = |tree| match tree {
        TokenTree::Group(group) => {
            [vec![group.span_open()], flatten(group.stream()), vec![group.span_close()]].concat()
        }
        other => vec![other.span()],
    };
    tokens.into_iter().flat_map(spans).collect()
}

/// The end of the clause that starts at `first`.
fn last_token(arguments: TokenStream, first: Span) -> Span {
    let clause = arguments.into_iter().skip_while(|tree| tree.span().start() != first.start());
    let is_comma = |tree: &TokenTree| matches!(tree, TokenTree::Punct(punct) if punct.as_char() == ',');
    clause.take_while(|tree| !is_comma(tree)).last().map_or(first, |tree| tree.span())
}

fn item_name(item: TokenStream) -> String {
    let visible = item.into_iter().flat_map(|tree| match tree {
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => group.stream(),
        other => other.into(),
    });
    let is_keyword =
        |tree: &TokenTree| matches!(tree, TokenTree::Ident(word) if word == "fn" || word == "struct");
    let name = visible.skip_while(|tree| !is_keyword(tree)).nth(1);
    name.map(|name| name.to_string().trim_start_matches("r#").to_owned()).unwrap_or_default()
}

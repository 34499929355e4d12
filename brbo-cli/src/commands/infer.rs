//! `cargo brbo infer`: list a proved bound for each buffer, with what deserves attention first.

use std::collections::HashSet;

use anstyle::Style;
use anyhow::Result;
use brbo_core::{Attention, Diagnostic, Finding, Growth, Inference, Level};

use super::analyser::{Analyser, Cacheable};
use super::findings::Warnings;
use super::{fix, require_match};
use crate::Status;
use crate::args::InferArgs;
use crate::cargo::Unit;
use crate::output::summary::counted;
use crate::output::{self, GOOD, Output, harmless, report_file};

pub fn run<'a>(
    analyser: &Analyser<'a>,
    units: &'a [Unit<'a>],
    args: &InferArgs,
    output: &mut Output,
) -> Result<Status> {
    let (mut growths, mut hints, mut passed_over) = (Vec::new(), Vec::new(), Vec::new());
    for unit in units.iter().filter(|unit| !unit.artifact.target.is_custom_build()) {
        let inference = analyser.cached(unit, args.filter.as_deref(), output, brbo_core::infer)?;
        growths.extend(inference.growths.into_iter().map(|growth| (unit, growth)));
        hints.extend(inference.short_hints.into_iter().map(|hint| (unit, hint)));
        passed_over.extend(inference.passed_over);
    }
    if growths.is_empty() {
        require_match(args.filter.as_deref(), "function that grows a buffer", &passed_over)?;
    }
    let mut seen = HashSet::new();
    growths.retain(|(_, growth)| {
        let claim = growth.finding.as_ref().map(|finding| finding.claim.clone());
        seen.insert((growth.location.clone(), growth.function.clone(), growth.size.clone(), claim))
    });
    growths.sort_by_key(|(_, growth)| growth.attention);

    let verbose = analyser.args.verbose > 0;
    let shown: Vec<_> =
        growths.iter().filter(|(_, growth)| verbose || growth.attention != Attention::Unmodelled).collect();
    if output.is_for_people() {
        list(shown.iter().map(|(_, growth)| growth), output);
    } else {
        shown.iter().for_each(|(unit, growth)| output.diagnostic(unit, &note(growth)));
    }
    let mut warnings = Warnings::default();
    let mut seen = HashSet::new();
    for (unit, hint) in hints.into_iter().filter(|(_, hint)| seen.insert(hint.primary.location.clone())) {
        output.diagnostic(unit, &warnings.count(unit, hint));
    }
    if let Some(path) = &analyser.args.report {
        let proved = growths.iter().filter_map(|(unit, growth)| Some((*unit, growth.finding.as_ref()?)));
        report_file::write(path, proved, &output.excerpts)?;
    }

    let summary =
        [tally(&growths, verbose)].into_iter().chain(warnings.summary()).collect::<Vec<_>>().join("; ");
    output.status(GOOD, "Inferred", format_args!("{summary} in {}", analyser.elapsed()));
    if args.fix {
        fix::run(&growths, analyser, output)?;
    }
    Ok(if warnings.are_denied() { Status::Failed } else { Status::Passed })
}

fn list<'a>(growths: impl Iterator<Item = &'a Growth>, output: &Output) {
    let (bold, dim) = (Style::new().bold(), Style::new().dimmed());
    let mut last: Option<&Growth> = None;
    for growth in growths {
        let new_section = last.is_none_or(|last| last.attention != growth.attention);
        if new_section {
            let gap = if last.is_some() { "\n" } else { "" };
            output::print(format_args!("{gap}{bold}{}{bold:#}", title(growth.attention)));
        }
        if new_section
            || last
                .is_some_and(|last| (&last.location, &last.function) != (&growth.location, &growth.function))
        {
            let place = harmless(&output.excerpts.place(&growth.location));
            output::print(format_args!("  {} {dim}({place}){dim:#}", harmless(&growth.function)));
        }
        let line = match (&growth.finding, &growth.reason) {
            (Some(finding), _) => format!("#[bound({})]", finding.claim),
            (None, Some(why)) => {
                format!("{}: {} ({})", growth.size, why.message, output.excerpts.place(&why.primary.location))
            }
            (None, None) => growth.size.clone(),
        };
        output::print(format_args!("      {}", harmless(&line)));
        last = Some(growth);
    }
}

fn title(attention: Attention) -> &'static str {
    match attention {
        Attention::Unbounded => "No bound found",
        Attention::IntegerDriven => "Grows with an integer's value",
        Attention::Polynomial => "Grows faster than its input",
        Attention::Routine => "Linear or constant",
        Attention::GaveUp => "Gave up (`cargo brbo explain FUNCTION` tries harder)",
        _ => "Depends on code that is not modelled",
    }
}

/// A line of the list, for the formats that carry diagnostics only.
fn note(growth: &Growth) -> Diagnostic {
    let Growth { function, size, location, .. } = growth;
    let (code, message) = match (&growth.finding, &growth.reason) {
        (Some(finding), _) => ("inferred", format!("`{}` holds for `{function}`", finding.claim)),
        (None, Some(why)) => {
            ("no_bound", format!("no bound found for `{size}` in `{function}`: {}", why.message))
        }
        (None, None) => ("no_bound", format!("no bound found for `{size}` in `{function}`")),
    };
    Diagnostic::new(Level::Note, code, message, location)
}

fn tally(growths: &[(&Unit<'_>, Growth)], verbose: bool) -> String {
    let count = |attention| growths.iter().filter(|(_, growth)| growth.attention == attention).count();
    let mut text = counted(growths.iter().filter(|(_, growth)| growth.finding.is_some()).count(), "bound");
    if let unbounded @ 1.. = count(Attention::Unbounded) {
        text += &format!("; none found for {}", counted(unbounded, "buffer"));
    }
    if let undecided @ 1.. = count(Attention::GaveUp) {
        text += &format!("; gave up on {}", counted(undecided, "buffer"));
    }
    if let unmodelled @ 1.. = count(Attention::Unmodelled) {
        text += &format!(
            "; {} not modelled{}",
            counted(unmodelled, "buffer"),
            if verbose { "" } else { " (-v lists them)" }
        );
    }
    text
}

impl Cacheable for Inference {
    const NAME: &str = "infer";

    fn findings(&mut self) -> impl Iterator<Item = &mut Finding> {
        self.growths.iter_mut().filter_map(|growth| growth.finding.as_mut())
    }
}

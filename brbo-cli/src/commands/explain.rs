//! `cargo brbo explain`: show how one function's claims are proved, or print their programs.

use std::collections::HashSet;

use anyhow::Result;
use brbo_core::{Explanation, Options, Project};

use super::analyser::Analyser;
use crate::Status;
use crate::args::{Emit, ExplainArgs};
use crate::cache::Disk;
use crate::cargo::Unit;
use crate::output::summary::counted;
use crate::output::{self, Output, report_file};

pub fn run<'a>(
    analyser: &Analyser<'a>,
    units: &'a [Unit<'a>],
    args: &ExplainArgs,
    output: &mut Output,
) -> Result<Status> {
    anyhow::ensure!(
        args.emit.is_none() || output.is_for_people(),
        "`--emit` and this `--message-format` both need standard output"
    );
    let emit = args.emit.map(|emit| match emit {
        Emit::Ir => brbo_core::Emit::Ir,
        Emit::Decomposed => brbo_core::Emit::Decomposed,
        Emit::Dot => brbo_core::Emit::Dot,
        Emit::Chc => brbo_core::Emit::Chc,
    });
    let (name, suffix) = (&args.function, format!("::{}", args.function));
    let select = |path: &str| path == name || path.ends_with(&suffix);
    let mut options = Options::default();
    options.select = Some(&select);

    let (mut claims, mut passed_over): (Vec<(_, Explanation)>, _) = (Vec::new(), Vec::new());
    // A claim on a type or on a trait's method has one explanation for each function that keeps it.
    let identity = |claim: &Explanation| (claim.finding.location.clone(), claim.finding.claim.clone());
    let mut seen = HashSet::new();
    for unit in units {
        let explain = |project: &Project, options: &Options| brbo_core::explain(project, options, emit);
        let found = analyser.afresh(unit, options, &Disk::default(), output, explain)?.result;
        let fresh = found.claims.into_iter().filter(|claim| !seen.contains(&identity(claim)));
        claims.extend(fresh.map(|claim| (unit, claim)));
        seen.extend(claims.iter().map(|(_, claim)| identity(claim)));
        passed_over.extend(found.passed_over);
    }
    let named = claims.iter().filter(|(_, claim)| claim.finding.function == *name);
    let named: HashSet<_> = named.map(|(_, claim)| identity(claim)).collect();
    if !named.is_empty() {
        claims.retain(|(_, claim)| named.contains(&identity(claim)));
    }
    if claims.is_empty() {
        return Err(super::no_match(name, "function with a claim or an inferred bound", &passed_over));
    }
    if let Some(number) = args.claim {
        anyhow::ensure!(number.get() <= claims.len(), "`{name}` has only {}", counted(claims.len(), "claim"));
        claims = vec![claims.swap_remove(number.get() - 1)];
    }

    let mut all_shown = true;
    for (unit, Explanation { finding, emitted, .. }) in &claims {
        match emitted {
            Some(text) => output::print(text.trim_end()),
            None => {
                all_shown &= finding.verdict.passes();
                finding.diagnostics.iter().for_each(|diagnostic| output.diagnostic(unit, diagnostic));
            }
        }
    }
    if let Some(path) = &analyser.args.report {
        report_file::write(
            path,
            claims.iter().map(|(unit, claim)| (*unit, &claim.finding)),
            &output.excerpts,
        )?;
    }
    Ok(if all_shown { Status::Passed } else { Status::Failed })
}

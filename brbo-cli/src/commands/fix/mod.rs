//! `cargo brbo infer --fix`: write inferred bounds into the source, changing nothing else.

pub mod vcs;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use anyhow::{Context, Result};
use brbo_core::{Growth, Location, Position};
use cargo_metadata::DependencyKind;

use super::analyser::Analyser;
use crate::cargo::{Unit, Workspace};
use crate::files;
use crate::output::summary::counted;
use crate::output::{GOOD, Output, Text};

/// The attributes to put before each function of a file.
type Insertions = BTreeMap<Position, Vec<String>>;

pub fn run(growths: &[(&Unit<'_>, Growth)], analyser: &Analyser<'_>, output: &Output) -> Result<()> {
    let (plan, lacking) = plan(growths, analyser);
    let mut originals = Vec::new();
    for (&path, insertions) in &plan {
        let original = Text::new(
            std::fs::read_to_string(path).with_context(|| format!("could not read {}", path.display()))?,
        );
        anyhow::ensure!(
            !files::changed_since(path, analyser.started),
            "{} changed while it was being analysed, so nothing was written",
            path.display()
        );
        originals.push((path, original, insertions));
    }

    let written = originals
        .iter()
        .try_for_each(|(path, original, insertions)| write(path, &insert(original, insertions)));
    // Without brbo-macros the result cannot compile yet.
    let compiles = || {
        if plan.is_empty() || !lacking.is_empty() {
            Ok(())
        } else {
            Workspace::compile(analyser.args, output).map(drop)
        }
    };
    if let Err(error) =
        written.and_then(|()| compiles().map_err(|_| anyhow::anyhow!("the fixed code does not compile")))
    {
        let changed = originals.iter().filter(|(path, original, _)| {
            std::fs::read_to_string(path).is_ok_and(|now| now != original.as_str())
        });
        changed.into_iter().try_for_each(|(path, original, _)| write(path, original.as_str()))?;
        return Err(error.context("every file was left as it was"));
    }

    for (path, insertions) in &plan {
        let bounds = counted(insertions.values().map(Vec::len).sum(), "bound");
        output.status(GOOD, "Fixed", format_args!("{} ({bounds})", output.excerpts.path(path)));
    }
    for package in lacking {
        output.warning(format_args!("`{package}` will compile again once it depends on brbo-macros: cargo add -p {package} brbo-macros"));
    }
    Ok(())
}

/// What to write where, and the packages that will need brbo-macros added.
fn plan<'a>(
    growths: &'a [(&Unit<'_>, Growth)],
    analyser: &Analyser<'_>,
) -> (BTreeMap<&'a Path, Insertions>, BTreeSet<&'a str>) {
    // One file can be compiled by several paths. The first stands for them all.
    let mut paths = HashMap::new();
    let mut file_of = |at: &'a Location| *paths.entry(at.file.canonicalize().ok()).or_insert(&*at.file);
    let mut results = HashMap::new();
    for (_, growth) in growths {
        let claim = growth.finding.as_ref().map(|finding| &finding.claim);
        let subject = (file_of(&growth.location), growth.location.start, &growth.size);
        results.entry(subject).or_insert_with(BTreeSet::new).insert(claim);
    }
    let (mut plan, mut lacking) = (BTreeMap::<_, Insertions>::new(), BTreeSet::new());
    for (unit, growth) in growths.iter().filter(|(_, growth)| !growth.claimed) {
        let (Some(finding), Some(at)) = (&growth.finding, &growth.attribute_at) else { continue };
        // The same text can be compiled more than once, and the claim has to hold each time.
        let agreed = results[&(file_of(&growth.location), growth.location.start, &growth.size)].len() == 1;
        if !agreed || analyser.workspace.is_generated(&at.file) {
            continue;
        }
        let macros = macros_crate(unit);
        if macros.is_none() {
            lacking.insert(unit.package.name.as_str());
        }
        let prefix = if growth.bound_in_scope {
            String::new()
        } else {
            format!("{}::", macros.as_deref().unwrap_or("brbo_macros"))
        };
        let claim = format!("bound({})]", finding.claim);
        let here = plan.entry(file_of(at)).or_default().entry(at.start).or_default();
        if !here.iter().any(|known| known.ends_with(&claim)) {
            here.push(format!("#[{prefix}{claim}"));
        }
    }
    (plan, lacking)
}

/// The name by which the unit's code knows brbo-macros.
fn macros_crate(unit: &Unit<'_>) -> Option<String> {
    let target = &unit.artifact.target;
    let for_development = target.is_test() || target.is_bench() || target.is_example();
    let dependency = unit.package.dependencies.iter().find(|dependency| {
        let in_scope = dependency.kind == DependencyKind::Normal
            || dependency.kind == DependencyKind::Development && for_development;
        dependency.name == "brbo-macros" && in_scope && !dependency.optional
    })?;
    Some(dependency.rename.as_ref().unwrap_or(&dependency.name).replace('-', "_"))
}

/// An attribute gets a line of its own, with the function's indentation and line end, if the function starts one.
fn insert(original: &Text, insertions: &Insertions) -> String {
    let mut fixed = original.as_str().to_owned();
    for (&at, attributes) in insertions.iter().rev() {
        let offset = original.offset(at);
        let (before, after) = original.as_str().split_at(offset);
        let indentation = &before[original.line_start(at.line)..];
        let nearest_break =
            after.find('\n').map(|end| &after[..end]).or(before.rfind('\n').map(|end| &before[..end]));
        let separator = match nearest_break {
            _ if !indentation.trim().is_empty() => " ".to_owned(),
            Some(line) if line.ends_with('\r') => format!("\r\n{indentation}"),
            _ => format!("\n{indentation}"),
        };
        fixed.insert_str(offset, &(attributes.join(&separator) + &separator));
    }
    fixed
}

fn write(path: &Path, text: &str) -> Result<()> {
    files::replace(path, text.as_bytes()).with_context(|| format!("could not write {}", path.display()))
}

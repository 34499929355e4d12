//! Lays a proof over the source: groups on the growth sites, resets and invariants on the loops.

use std::collections::BTreeMap;

use crate::decompose::Strategy;
use crate::driver::{Proved, Session};
use crate::extract::Extraction;
use crate::ir::{self, Command, Expr, Poly, Program, Role, SiteId};
use crate::prove::{self, Method, Outcome, Proof};
use crate::report::wording::Heading;
use crate::report::{Diagnostic, Level};
use crate::source::Location;

pub fn describe(
    session: &Session,
    heading: &Heading,
    proved: &Proved,
    extraction: &Extraction,
) -> Diagnostic {
    let readable = prove_readably(session, &extraction.program);
    let proof = readable.as_ref().unwrap_or(&proved.proof);
    let Heading { function, claim, location } = heading;
    let mut note =
        Diagnostic::new(Level::Note, "proved", format!("`{claim}` holds for `{function}`"), location);
    for (location, remarks) in remarks(proof, extraction) {
        note = remarks.into_iter().fold(note, |note, remark| note.label(location, remark));
    }

    for (group, number) in proof.groups.iter().zip(1..) {
        let is_sum = |text: &str| text.contains(" + ") || text.contains(" - ");
        let [segments, size] = [&group.segments, &group.size]
            .map(|text| if is_sum(text) { format!("({text})") } else { text.clone() });
        note = note.fact(match group.reset_in {
            Some(_) => format!("group {number}: {segments} segments × {size} per segment"),
            None => format!("group {number}: 1 segment × {size}, never reset"),
        });
    }
    note = note.fact(match proof.method {
        Method::Segments(_) if proof.groups.is_empty() => "nothing changes the size",
        Method::Segments(_) => "the sum over the groups is within the bound",
        _ if proof.invariants.is_empty() => "all growth is one group, and the bound holds on each path",
        _ => "all growth is one group that never resets, and the bound follows from the invariants",
    });
    if proved.assumptions.is_empty() {
        return note
            .fact("assumed: only that overflow panics and the standard library behaves as documented");
    }
    proved.assumptions.iter().fold(note, |note, fact| note.fact(format!("assumed: {}", fact.text)))
}

pub fn trusted(heading: &Heading) -> Diagnostic {
    let Heading { function, claim, location } = heading;
    Diagnostic::new(
        Level::Note,
        "trusted",
        format!("`{claim}` is taken without proof for `{function}`"),
        location,
    )
}

/// The prover stops at its first proof, but one by groups and segments says more to a reader.
fn prove_readably(session: &Session, program: &Program) -> Option<Proof> {
    let program = with_iterators_named(program);
    [session.options().amortize.or(Some(Strategy::Selective)), None].into_iter().find_map(|amortize| {
        match prove::decide(&program, &prove::Options { amortize, ..session.prove_options() }) {
            Outcome::Proved(proof) => Some(proof),
            _ => None,
        }
    })
}

/// An iterator's state has no name in the source. What counts down is called after its first value, as in
/// `left(parts.len())`, and what counts up is `turns`.
fn with_iterators_named(program: &Program) -> Program {
    let mut named = program.clone();
    for step in program.graph.edge_weights() {
        let Command::Assign(var, Expr::Poly(value)) = &step.command else { continue };
        let info = named.var(*var);
        let name = match value.as_var().map(|whole| &named.var(whole).name) {
            _ if info.name == "value" && info.role == Role::Flag => "stage".to_owned(),
            _ if info.name == "value" && *value == Poly::from(*var) + 1 => "turns".to_owned(),
            Some(whole) if info.name.starts_with("value.") && whole.starts_with("left(") => whole.clone(),
            Some(whole) if info.name.starts_with("value.") => format!("left({whole})"),
            _ => continue,
        };
        named.vars[var.index()].name = name;
    }
    named
}

fn remarks<'a>(proof: &Proof, extraction: &'a Extraction) -> BTreeMap<&'a Location, Vec<String>> {
    let mut remarks = BTreeMap::<_, Vec<_>>::new();
    let mut remark = |site: SiteId, text| {
        remarks.entry(&extraction.sites[site.0 as usize].location).or_default().push(text)
    };
    let (sliced, merged) = ir::simplify_noting_merges(&extraction.program);
    let with_twins = |sites: Vec<SiteId>| {
        let mut sites = sites;
        // A site that took another's place may have given up its own later.
        for merge in merged.iter().rev() {
            sites.extend(sites.contains(&merge.kept).then_some(merge.dropped));
        }
        sites
    };
    if proof.groups.is_empty() {
        let uses = sliced.graph.edge_weights().filter(|step| matches!(step.command, Command::Use(..)));
        for site in with_twins(uses.filter_map(|step| step.site).collect()) {
            remark(site, "group 1".to_owned());
        }
    }
    for (group, number) in proof.groups.iter().zip(1..) {
        for site in with_twins(group.uses.clone()) {
            remark(site, format!("group {number}"));
        }
        if let Some(site) = group.reset_in {
            remark(site, format!("group {number} resets in each turn"));
        }
    }
    for invariant in proof.invariants.iter().filter(|invariant| !invariant.facts.is_empty()) {
        let case = if invariant.case.is_empty() {
            String::new()
        } else {
            format!(" if {}", invariant.case.join(" && "))
        };
        if let Some(site) = invariant.site {
            remark(site, format!("invariant{case}: {}", invariant.facts.join(", ")));
        }
    }
    remarks
}

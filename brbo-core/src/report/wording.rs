//! What each result says to the user. Every error names the place, the cause and something to do.

use std::collections::BTreeSet;
use std::time::Duration;

use super::{Assumption, Diagnostic, Finding, Level, Verdict};
use crate::extract::{self, AssumptionKind, Extraction, InputKind, Site, SiteKind, Unsupported};
use crate::ir::{self, Int, Side, SiteId};
use crate::prove::refute::Counterexample;
use crate::prove::{Reason, Stop};
use crate::source::{Location, Stray};

/// More labels than this of one kind only hide the others.
const MOST_LABELS: usize = 3;

/// Which claim a message is about.
#[derive(Clone, Debug)]
pub(crate) struct Heading {
    pub function: String,
    pub claim: String,
    pub location: Location,
}

impl Heading {
    pub fn finding(self, verdict: Verdict, diagnostics: Vec<Diagnostic>) -> Finding {
        let Heading { function, claim, location } = self;
        Finding {
            function,
            claim,
            location,
            verdict,
            assumptions: Vec::new(),
            confirmed: false,
            diagnostics,
            seconds: 0.0,
            cached: false,
        }
    }
}

/// Why a claim does not pass, in terms of the source and no longer of its program.
#[derive(Clone, Debug)]
pub(crate) enum Failure {
    Refuted(Box<Witness>),
    Stopped {
        reason: Reason,
        unbounded_loop: Option<Box<Site>>,
    },
    /// The claim fails when recursive calls are replaced by their claims, but no real run breaks it.
    NotInductive,
    TimedOut(Duration),
    Vacuous(Location),
    Unsupported {
        cause: Unsupported,
        calls: Vec<Location>,
    },
    Crashed(String),
    /// The claim is on a type or on a trait's method, and this function does not keep it.
    InPart {
        function: String,
        location: Location,
        failure: Box<Failure>,
    },
}

/// A counterexample.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    /// Each as `text.len() = 3`.
    inputs: Vec<String>,
    size: Int,
    side: Side,
    bound: Int,
    crossing: Option<Site>,
    /// The lines of the claim's function on which the run chooses contents.
    contents: BTreeSet<usize>,
    /// Where it chooses them, and where it may choose what unmodelled code gives.
    choices: Vec<Site>,
    /// Where the run starts to unwind.
    panic: Option<Site>,
}

impl Failure {
    pub fn refuted(run: &Counterexample, extraction: &Extraction) -> Self {
        let inputs =
            extraction.inputs.iter().filter(|input| input.kind != InputKind::Internal).filter_map(|input| {
                let (_, value) = run.inputs.iter().find(|(var, _)| *var == input.var)?;
                Some(format!("{} = {value}", extraction.program.var(input.var).name))
            });
        let crossing =
            if run.side == Side::Upper { run.last_use.or(run.site) } else { run.site.or(run.last_use) };
        let mut choices = ir::unmodelled_influences(&extraction.program);
        choices.extend(&run.contents);
        let (panics, contents): (Vec<_>, Vec<_>) = run
            .contents
            .iter()
            .map(|&id| site(id, extraction))
            .partition(|site| site.kind == SiteKind::Panic);
        Failure::Refuted(Box::new(Witness {
            inputs: inputs.collect(),
            size: run.size.clone(),
            side: run.side,
            bound: run.bound.clone(),
            crossing: crossing.map(|id| site(id, extraction)),
            choices: choices.into_iter().map(|id| site(id, extraction)).collect(),
            contents: contents.iter().map(|site| outermost(site).start.line).collect(),
            panic: panics.into_iter().next(),
        }))
    }

    pub fn unmodelled(id: SiteId, extraction: &Extraction) -> Self {
        let Site { location, calls, kind, .. } = site(id, extraction);
        let cause = match kind {
            SiteKind::Unmodelled(cause) => cause,
            _ => Unsupported { location, what: "this code is not modelled".into(), help: String::new() },
        };
        Failure::Unsupported { cause, calls }
    }

    pub fn stopped(stop: &Stop, extraction: &Extraction) -> Self {
        Failure::Stopped {
            reason: stop.reason,
            unbounded_loop: stop.unbounded_loop.map(|id| site(id, extraction).into()),
        }
    }

    /// The places where knowing more of the code could change the verdict, each after the calls that lead to it.
    pub fn obstacles(&self) -> Vec<Vec<Location>> {
        match self {
            Failure::Unsupported { cause, calls } => {
                vec![calls.iter().chain([&cause.location]).cloned().collect()]
            }
            Failure::Stopped { unbounded_loop: Some(site), .. } => vec![site.route()],
            Failure::Refuted(run) => run.choices.iter().map(Site::route).collect(),
            _ => Vec::new(),
        }
    }

    pub fn verdict(&self) -> Verdict {
        match self {
            Failure::InPart { failure, .. } => failure.verdict(),
            Failure::Refuted(_) => Verdict::Counterexample,
            Failure::Vacuous(_) => Verdict::Vacuous,
            Failure::Unsupported { .. } => Verdict::Unsupported,
            Failure::Stopped { .. } | Failure::NotInductive | Failure::TimedOut(_) | Failure::Crashed(_) => {
                Verdict::Unknown
            }
        }
    }

    pub fn diagnostic(&self, heading: &Heading) -> Diagnostic {
        let Heading { function, claim, location } = heading;
        let error = |message: String| Diagnostic::new(Level::Error, self.verdict(), message, location);
        let unproved = || error(format!("could not prove `{claim}` for `{function}`"));
        match self {
            Failure::InPart { function, location, failure } => {
                failure.diagnostic(&Heading { function: function.clone(), ..heading.clone() }).label(location, "in this function")
            }
            Failure::Refuted(witness) => witness.describe(error(format!("`{function}` can break `{claim}`")), claim),
            Failure::Stopped { reason, unbounded_loop } => stopped(unproved(), *reason, unbounded_loop.as_deref()),
            Failure::NotInductive => unproved()
                .remark("does not follow from the claims on the recursive calls")
                .help("strengthen the claim, so that it leaves room for what each call adds to its callees' share"),
            Failure::TimedOut(limit) => unproved()
                .remark(format!("gave up after {limit:?}"))
                .help("allow more time with `--timeout`, or move part of the function into a helper with its own claim"),
            Failure::Vacuous(premise) => error(format!("`{claim}` says nothing about `{function}`"))
                .remark("its premises contradict each other")
                .label(premise, if premise == location { "no run gets past the `requires`" } else { "no run gets past this" })
                .help("correct or remove the condition"),
            Failure::Unsupported { cause, calls } => {
                let error = error(format!("cannot check `{claim}` for `{function}`"));
                let error = through(error.label(&cause.location, &cause.what), calls);
                error.help(if cause.help.is_empty() { MOVE_TO_A_TRUSTED_HELPER } else { &cause.help })
            }
            Failure::Crashed(message) => unproved()
                .remark("brbo crashed on this claim")
                .fact(message)
                .help("this is a bug in brbo; until it is fixed, `trusted` lets the claim pass unproved"),
        }
    }
}

const MOVE_TO_A_TRUSTED_HELPER: &str =
    "move that code into a function, and describe it with a `trusted` claim";

impl Witness {
    fn describe(&self, error: Diagnostic, claim: &str) -> Diagnostic {
        let Witness { inputs, size, side, bound, crossing, contents, panic, .. } = self;
        let mut error = error.remark(match inputs.is_empty() {
            true => "fails on some run".to_owned(),
            false => format!("fails when {}", inputs.join(", ")),
        });
        let outcome = match side {
            _ if claim.starts_with("no_realloc(") => {
                format!("the length reaches {size}, and the capacity is {bound}")
            }
            Side::Upper => format!("the size reaches {size}, and the claim allows {bound}"),
            Side::Lower => format!("the size is {size}, and the claim needs {bound}"),
        };
        error = match crossing {
            Some(site) => through(error.label(&site.location, outcome), &site.calls),
            None => error.fact(outcome),
        };
        if let Some(site) = panic {
            error = error.label(outermost(site), "a panic here or soon after would run `Drop` impls").fact(
                "brbo takes a panic to be possible at any step; `at_exit` speaks only of runs that return",
            );
        }
        if contents.is_empty() {
            return error;
        }
        let lines: Vec<String> = contents.iter().map(usize::to_string).collect();
        let place = format!("line{} {}", if lines.len() == 1 { "" } else { "s" }, lines.join(", "));
        error.fact(format!(
            "this rests on untracked contents ({place}); if they cannot occur, say so with `assume!`"
        ))
    }
}

fn stopped(error: Diagnostic, reason: Reason, unbounded_loop: Option<&Site>) -> Diagnostic {
    let error = error.remark(match reason {
        Reason::NoProof => "found neither a proof nor a counterexample",
        Reason::Budget | Reason::Deadline => "the search reached its limit",
    });
    match unbounded_loop {
        Some(site) => {
            through(error.label(&site.location, "found no bound on what this loop adds"), &site.calls)
                .help("check the size in the loop, or state what limits it with `assert!` or `assume!`")
        }
        None => {
            error.help("state what the bound rests on with `requires`, `assert!` or `assume!`, or loosen it")
        }
    }
}

/// Shows how the claim's function gets to a place inside a helper.
fn through(error: Diagnostic, calls: &[Location]) -> Diagnostic {
    calls.iter().take(MOST_LABELS).fold(error, |error, call| error.label(call, "in this call"))
}

fn site(id: SiteId, extraction: &Extraction) -> Site {
    extraction.sites[id.0 as usize].clone()
}

fn outermost(site: &Site) -> &Location {
    site.calls.first().unwrap_or(&site.location)
}

pub(crate) fn let_down_by(error: Diagnostic, claim: &Location) -> Diagnostic {
    error.label(claim, "a proof would follow from this claim, which does not pass")
}

pub(crate) fn stray(stray: &Stray) -> Finding {
    let message = match &stray.claim {
        Some(claim) => format!("cannot check `{claim}`"),
        None => "cannot read this code, which may hold claims".to_owned(),
    };
    let error = Diagnostic::new(Level::Error, Verdict::Unsupported, message, &stray.location);
    let heading = Heading {
        function: stray.function.clone().unwrap_or_default(),
        claim: stray.claim.clone().unwrap_or_default(),
        location: stray.location.clone(),
    };
    heading.finding(Verdict::Unsupported, vec![error.remark(&stray.reason).help(&stray.help)])
}

pub(crate) fn release_wrap(heading: &Heading, operation: &extract::Operation) -> Diagnostic {
    use extract::OperationKind::*;
    let (what, remedy) = match operation.kind {
        Addition => ("addition", "use `checked_add` or `saturating_add`"),
        Subtraction => ("subtraction", "use `checked_sub` or `saturating_sub`"),
        Multiplication => ("multiplication", "use `checked_mul` or `saturating_mul`"),
        Negation => ("negation", "use `checked_neg` or `unsigned_abs`"),
        Shift => ("shift", "test the amount against the width of the type"),
        AbsoluteValue => ("`abs`", "use `unsigned_abs`"),
        Power => ("`pow`", "use `checked_pow` or `saturating_pow`"),
        NextPowerOfTwo => ("`next_power_of_two`", "use `checked_next_power_of_two`"),
        NextMultiple => ("`next_multiple_of`", "use `checked_next_multiple_of`"),
        Sum => ("`sum`", "fold with `checked_add` or `saturating_add`"),
        Product => ("`product`", "fold with `checked_mul` or `saturating_mul`"),
        OpenRange => ("range", "give the range an end"),
        Count => ("count of items", "limit the iterator with `take`"),
    };
    let message = format!("the proof for `{}` needs this {what} to panic on overflow", heading.function);
    Diagnostic::new(Level::Warning, "release_wrap", message, &operation.location)
        .remark("release builds wrap around here and carry on")
        .label(&heading.location, "proved only with overflow checks on")
        .help(format!("{remedy}, or rule the case out with `requires(..)`"))
}

pub(crate) fn unusable_description(heading: &Heading, fault: &Unsupported) -> Diagnostic {
    let message = format!("the claims of `{}` apply to no other call of its callee", heading.function);
    Diagnostic::new(Level::Warning, "unusable_description", message, &fault.location)
        .remark(&fault.what)
        .help(&fault.help)
}

/// Adds more unknown code that has to be dealt with before the claim is proved.
pub(crate) fn also_blocked_by(error: Diagnostic, cause: &Unsupported) -> Diagnostic {
    error.label(&cause.location, format!("also in the way: {}", cause.what))
}

/// Says nothing if no compiler was asked.
pub(crate) fn unconfirmed(heading: &Heading, items: &BTreeSet<extract::Unconfirmed>) -> Option<Diagnostic> {
    let mut items = items.iter().filter_map(|item| Some((item, item.reason.as_ref()?))).peekable();
    let (_, reason) = items.peek()?;
    let message = format!("rustc did not confirm how the proof for `{}` reads the code", heading.function);
    let warning = Diagnostic::new(Level::Warning, "unconfirmed", message, &heading.location)
        .remark("proved with brbo's own reading of types and calls")
        .fact(*reason)
        .help("use a compiler that docs/installing.md lists as tested, or update brbo");
    Some(items.take(MOST_LABELS).fold(warning, |warning, (unconfirmed, _)| {
        warning.label(&unconfirmed.location, format!("`{}` is not confirmed", unconfirmed.item))
    }))
}

pub(crate) fn assumption(assumption: &extract::Assumption) -> Assumption {
    let text = &assumption.text;
    let text = match assumption.kind {
        AssumptionKind::Requires => format!("requires({text})"),
        AssumptionKind::Assume => format!("assume!({text})"),
        AssumptionKind::Trusted => format!("trusted {text}"),
        AssumptionKind::Contract => text.clone(),
        AssumptionKind::Import => format!("`{text}` redefines no standard name"),
    };
    Assumption { location: assumption.location.clone(), text }
}

/// Lists the unproved facts behind a proof. Preconditions are in plain sight, and imports are routine.
pub(crate) fn assumed(heading: &Heading, assumptions: &[extract::Assumption]) -> Option<Diagnostic> {
    let Heading { function, claim, location } = heading;
    let mut unproved = assumptions
        .iter()
        .filter(|fact| matches!(fact.kind, AssumptionKind::Assume | AssumptionKind::Trusted))
        .peekable();
    unproved.peek()?;
    let note = Diagnostic::new(
        Level::Note,
        "assumed",
        format!("`{claim}` is proved for `{function}` on trust"),
        location,
    );
    Some(unproved.fold(note, |note, fact| note.label(&fact.location, "taken without proof")))
}

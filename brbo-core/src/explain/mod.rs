//! Shows why claims hold, and prints the programs that they are decided on.

mod proof;
#[cfg(test)]
mod tests;

use crate::decompose::{self, Strategy};
use crate::driver::{self, Blocked, Cost, Decision, Options, Project, Session, Subject};
use crate::extract::{self, OverflowOptions};
use crate::infer::{self, Candidate};
use crate::ir::{self, Program};
use crate::report::wording::{Failure, Heading};
use crate::report::{Finding, Wanted};
use crate::source::LoadError;
use crate::source::Sources;

/// Explains each claim of the selected functions. A function with no claims gets those that can be inferred.
///
/// # Errors
///
/// If the root file cannot be read.
pub fn explain(project: &Project, options: &Options, emit: Option<Emit>) -> Result<Explanations, LoadError> {
    driver::run(project, options, |session| {
        let (functions, passed_over) = infer::select_with(session, Sources::claimed_declarations);
        let explain_all = |session: &Session, function: &Candidate| {
            let mut blocked = Vec::new();
            let topics = topics(session, function, &mut blocked);
            let explain = |(subject, heading): &(Subject, Heading)| {
                explain_one(session, subject, heading.clone(), emit)
            };
            let explained: Vec<_> = topics
                .iter()
                .flat_map(|topic| in_parts(session, topic))
                .map(|topic| explain(&topic))
                .collect();
            for (subject, _) in &topics {
                if let Subject::Claim(id) = subject {
                    blocked.extend(session.blocked(*id));
                }
            }
            (explained, blocked)
        };
        let (mut claims, mut blocked) = (Vec::new(), Vec::new());
        for (function, done) in functions.iter().zip(session.map(&functions, explain_all)) {
            let (explained, obstacles) = done.result.unwrap_or_else(|panic| {
                (
                    vec![failed(function.heading("its claims".to_owned()), Failure::Crashed(panic.0), None)],
                    Vec::new(),
                )
            });
            claims.extend(explained);
            blocked.extend(obstacles);
        }
        if emit == Some(Emit::Chc) {
            for problem in claims.iter_mut().filter_map(|claim| claim.emitted.as_mut()).skip(1) {
                problem.insert_str(0, "(reset)\n");
            }
        }
        let wanted = session.wanted_to_see_claims().into_iter().chain(session.wanted(&blocked)).collect();
        Explanations { claims, passed_over, wanted }
    })
}

/// A form in which to print a claim's program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Emit {
    /// The resource IR, cut down to what the claim depends on.
    Ir,
    /// The same after decomposition into groups and segments.
    Decomposed,
    /// The decomposed program as a Graphviz graph, coloured by group.
    Dot,
    /// The undecomposed problem as SMT-LIB Horn clauses.
    Chc,
}

/// What was explained in one crate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanations {
    /// One for each claim.
    pub claims: Vec<Explanation>,
    /// The functions that [`Options::select`] turned down.
    pub passed_over: Vec<String>,
    /// The dependencies that stand in the way of a proof.
    pub wanted: Vec<Wanted>,
}

/// Why one claim holds, or does not.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// Its diagnostics hold the explanation, or the error if the claim does not pass.
    pub finding: Finding,
    /// The program in the form that was asked for. `None` if none could be extracted.
    pub emitted: Option<String>,
}

/// The buffers for which no claim is found go to `blocked`.
fn topics(session: &Session, function: &Candidate, blocked: &mut Vec<Blocked>) -> Vec<(Subject, Heading)> {
    let id = function.id;
    let written: Vec<_> = session.with(|sources| {
        sources[id]
            .claims
            .iter()
            .map(|&claim| (Subject::Claim(claim), driver::heading(sources, claim)))
            .collect()
    });
    if !written.is_empty() {
        return written;
    }
    let buffers = infer::survey(session, function);
    blocked.extend(buffers.iter().filter_map(|buffer| buffer.blocked(function)));
    let inferred = buffers.into_iter().filter_map(|buffer| buffer.bound.ok());
    let topic = |claim: String| {
        (Subject::Draft { function: id, claim: claim.clone(), beside: None }, function.heading(claim))
    };
    inferred.map(|inferred| topic(inferred.claim)).collect()
}

/// A proved claim on a type or on a trait's method is explained in each function that keeps it.
fn in_parts(session: &Session, topic: &(Subject, Heading)) -> Vec<(Subject, Heading)> {
    let (subject, heading) = topic;
    let parts = match matches!(subject, Subject::Claim(_)).then(|| session.decide(subject)) {
        Some(Decision::Proved(proved)) => proved.parts,
        _ => Vec::new(),
    };
    let named = |(part, _): (Subject, _)| {
        let Subject::Part { function, .. } = part else { return None };
        let function = session.with(|sources| sources[function].path.clone());
        Some((part, Heading { function, ..heading.clone() }))
    };
    if parts.is_empty() { vec![topic.clone()] } else { parts.into_iter().filter_map(named).collect() }
}

fn explain_one(session: &Session, subject: &Subject, heading: Heading, emit: Option<Emit>) -> Explanation {
    let started = std::time::Instant::now();
    let decision = session.decide(subject);
    let cost = Cost { time: started.elapsed(), ..Cost::default() };
    let options = match &decision {
        Decision::Proved(proved) => proved.options.clone(),
        _ => {
            let overflow = OverflowOptions { wrapping: session.wrapping(subject), ..Default::default() };
            extract::Options { overflow, ..Default::default() }
        }
    };
    let extraction = session.extract(subject, options).ok();
    let strategy = session.options().amortize.unwrap_or(Strategy::Selective);
    let emitted =
        emit.zip(extraction.as_ref()).map(|(emit, found)| print(&found.program, &heading, emit, strategy));
    let notes = match (&decision, &extraction) {
        (Decision::Failed(failure), _) => return failed(heading, failure.clone(), emitted),
        (Decision::Proved(proved), Some(extraction)) if emit.is_none() => {
            vec![proof::describe(session, &heading, proved, extraction)]
        }
        (Decision::Trusted, _) => vec![proof::trusted(&heading)],
        _ => Vec::new(),
    };
    Explanation { finding: driver::finding(heading, &decision, notes, cost), emitted }
}

fn failed(heading: Heading, failure: Failure, emitted: Option<String>) -> Explanation {
    let errors = vec![failure.diagnostic(&heading)];
    Explanation { finding: heading.finding(failure.verdict(), errors), emitted }
}

fn print(program: &Program, heading: &Heading, emit: Emit, strategy: Strategy) -> String {
    let title = format!("{}: {}", heading.function, heading.claim).replace(['\n', '\r'], " ");
    let program = ir::simplify(program);
    let decomposed = || decompose::apply(&program, &decompose::plan(&program, strategy));
    match emit {
        Emit::Ir => format!("// {title}\n{}", ir::without_unused(&program)),
        Emit::Decomposed => format!("// {title}\n{}", ir::without_unused(&decomposed())),
        Emit::Dot => ir::to_dot(&decomposed(), &title),
        Emit::Chc => format!("; {title}\n{}", ir::to_chc(&program)),
    }
}

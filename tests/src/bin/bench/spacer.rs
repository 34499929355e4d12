//! Z3's Horn solver on the same problems, as `cargo brbo explain --emit chc` prints them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use brbo_tests::{Bound, Project, Run, cases, repository};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64_with_seed, xxh3_128};

use crate::measure;
use crate::page::{Table, Targets, share, time};
use crate::workloads::{Decided, Workloads};

const SAMPLE: usize = 60;
const SEED: u64 = 1;
/// Of CPU time, so that a busy machine does not count against Spacer.
const LIMIT: Duration = Duration::from_secs(5);
const LEAST_LEAD: f64 = 100.0;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Answer {
    Proved,
    /// The clauses allow a run that the code does not have.
    Refuted,
    GaveUp,
    TimedOut,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Attempt {
    answer: Answer,
    time: Duration,
}

/// One claim, as each of the two did on it.
struct Match<'a> {
    brbo: Decided<'a>,
    spacer: Attempt,
}

pub fn compare(workloads: &Workloads, z3: Option<PathBuf>) -> Result<String> {
    let spacer = Spacer::new(z3, workloads.scratch.join("spacer"))?;
    let (cases, measured) = workloads.all_cases();
    let mut claims = cases.decided(measured);
    claims.retain(|claim| claim.holds);
    // Ranked by hash rather than shuffled, so that new cases leave most of the sample as it is.
    claims.sort_by_cached_key(|claim| xxh3_64_with_seed(title(claim.bound).as_bytes(), SEED));
    let (claims, problems): (Vec<_>, Vec<_>) = claims
        .into_iter()
        .filter_map(|claim| Some((claim, clauses(&cases.project, &measured.run.bounds, claim.bound)?)))
        .take(SAMPLE)
        .unzip();
    let attempts = spacer.solve_all(&problems)?;
    let matches: Vec<_> =
        claims.into_iter().zip(attempts).map(|(brbo, spacer)| Match { brbo, spacer }).collect();
    Ok(format!("{}\n{}\nSpacer is that of {}.\n", table(&matches), targets(&matches), spacer.version))
}

fn table(matches: &[Match]) -> Table {
    let mut table = Table::new([
        "claims",
        "brbo proves",
        "Spacer proves",
        "times out",
        "gives up",
        "refutes",
        "brbo's time",
        "Spacer's time",
    ]);
    let mut row = |name: &str, belongs: &dyn Fn(&Match) -> bool| {
        let chosen = || matches.iter().filter(|one| belongs(one));
        let count = |answer| chosen().filter(|one| one.spacer.answer == answer).count().to_string();
        if chosen().next().is_some() {
            table.row([
                name.to_owned(),
                share(chosen().map(|one| one.brbo.is_proved())),
                share(chosen().map(|one| one.spacer.answer == Answer::Proved)),
                count(Answer::TimedOut),
                count(Answer::GaveUp),
                count(Answer::Refuted),
                time(chosen().map(|one| one.brbo.time()).sum()),
                time(chosen().map(|one| one.spacer.time).sum()),
            ]);
        }
    };
    for set in cases::sets() {
        row(&set, &|one| one.brbo.is_in(&set));
    }
    row("all", &|_| true);
    row("those that Spacer proves", &|one| one.spacer.answer == Answer::Proved);
    table
}

fn targets(matches: &[Match]) -> Targets {
    let mut targets = Targets::new();
    let lost =
        matches.iter().filter(|one| one.spacer.answer == Answer::Proved && !one.brbo.is_proved()).count();
    targets.row("claims that only Spacer proves", "none", lost, lost == 0);
    let theirs: Duration = matches.iter().map(|one| one.spacer.time).sum();
    let lead = theirs.div_duration_f64(matches.iter().map(|one| one.brbo.time()).sum());
    let target = format!("at least {LEAST_LEAD}×");
    targets.row("Spacer's total time over brbo's", target, format!("{lead:.0}×"), lead >= LEAST_LEAD);
    targets
}

fn title(bound: &Bound) -> String {
    format!("{}: {}", bound.function, bound.claim)
}

/// The Horn clauses of `bound`, one of `all`. There are none if brbo cannot extract the function.
fn clauses(project: &Project, all: &[Bound], bound: &Bound) -> Option<String> {
    let mut siblings = all.iter().filter(|other| other.function == bound.function);
    let number = 1 + siblings.position(|other| std::ptr::eq(other, bound)).expect("it is one of them");
    let run = Run::of(project.command(&format!("explain --emit chc --claim {number}")).arg(&bound.function));
    if run.status == Some(1) {
        return None;
    }
    Some(run.exits(0).says(&title(bound)).stdout)
}

struct Spacer {
    program: PathBuf,
    version: String,
    /// Holds each problem and its answer under their hash.
    cache: PathBuf,
}

impl Spacer {
    fn new(program: Option<PathBuf>, cache: PathBuf) -> Result<Self> {
        let program = program.unwrap_or_else(|| {
            let fetch = Run::of(Command::new("bash").arg(repository().join(".ci/current-z3"))).exits(0);
            repository().join(fetch.stdout.trim_end()).join("bin/z3")
        });
        let output = Command::new(&program).arg("--version").output();
        let output = output.with_context(|| format!("could not run `{}`", program.display()))?;
        let version = String::from_utf8(output.stdout)?.trim_end().to_owned();
        fs::create_dir_all(&cache)?;
        Ok(Spacer { program, version, cache })
    }

    /// One at a time on each core.
    fn solve_all(&self, problems: &[String]) -> Result<Vec<Attempt>> {
        let each = problems.len().div_ceil(thread::available_parallelism()?.get());
        let solve = |part: &[String]| part.iter().map(|problem| self.solve(problem)).collect::<Vec<_>>();
        thread::scope(|scope| {
            let workers: Vec<_> =
                problems.chunks(each).map(|part| scope.spawn(move || solve(part))).collect();
            workers.into_iter().flat_map(|worker| worker.join().expect("Z3 can be started")).collect()
        })
    }

    fn solve(&self, problem: &str) -> Result<Attempt> {
        let key = xxh3_128(format!("{} {LIMIT:?}\n{problem}", self.version).as_bytes());
        let [question, answer] = ["smt2", "json"].map(|end| self.cache.join(format!("{key:032x}.{end}")));
        if let Some(known) = fs::read(&answer).ok().and_then(|text| serde_json::from_slice(&text).ok()) {
            return Ok(known);
        }
        fs::write(&question, problem)?;
        let attempt = self.run(&question)?;
        fs::write(answer, serde_json::to_string(&attempt)?)?;
        Ok(attempt)
    }

    fn run(&self, question: &Path) -> Result<Attempt> {
        let script =
            format!("ulimit -c 0; ulimit -t {}; exec \"$0\" fp.engine=spacer \"$1\"", LIMIT.as_secs());
        let measured = measure::of(Command::new("sh").args(["-c", &script]).arg(&self.program).arg(question));
        let answer = match (measured.run.stdout.trim_end(), measured.run.status) {
            ("sat", Some(0)) => Answer::Proved,
            ("unsat", Some(0)) => Answer::Refuted,
            ("unknown", Some(0)) => Answer::GaveUp,
            // The kernel counts in ticks, so its signal may come a little early.
            (_, None) if measured.cpu >= LIMIT.mul_f64(0.9) => Answer::TimedOut,
            _ => bail!("Z3 gave no answer to {}", measured.run),
        };
        Ok(Attempt { answer, time: measured.cpu.min(LIMIT) })
    }
}

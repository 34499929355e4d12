//! Long differential runs. `docs/testing.md` says how to use it.

use std::process::ExitCode;

use brbo_tests::differential::{Case, Effort, Grammar, Tally, Tester, Typing, table};
use brbo_tests::repository;
use clap::{Parser, Subcommand};

/// Functions for each run of rustc.
const BATCH: usize = 500;
/// The most functions to draw for one batch, since `--with` may match none.
const DRAWS: usize = 50_000;

/// Runs real Rust and checks that brbo proves no claim that a run breaks.
#[derive(Parser)]
struct Arguments {
    #[command(subcommand)]
    source: Source,
    /// Decides the functions, inputs and claims. Batch K uses the seed plus K
    #[arg(long, global = true, default_value_t = 1)]
    seed: u64,
    /// The most false claims for each function [default: 24 for models, 4 for functions]
    #[arg(long, global = true)]
    claims: Option<usize>,
    /// Only the functions with this text in them
    #[arg(long, global = true, default_value = "", hide_default_value = true)]
    with: String,
    /// Where brbo gets types and callees from
    #[arg(long, global = true, default_value = "rustc")]
    typing: Typing,
    /// Goes on after a batch with faults, and does not shrink them
    #[arg(long, global = true)]
    keep_going: bool,
    /// Lists the functions that rustc refuses or brbo cannot follow
    #[arg(long, short, global = true)]
    verbose: bool,
}

#[derive(Subcommand)]
enum Source {
    /// The table of snippets for the models, and for dispatch
    Models,
    /// Random functions
    Functions {
        /// How many
        count: usize,
        /// The percentage of them whose inferred bounds are checked too, which is slow
        #[arg(long, default_value_t = 100)]
        infer: u8,
    },
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let claims = |default| arguments.claims.unwrap_or(default);
    let tally = match &arguments.source {
        Source::Models => {
            let mut cases = table();
            cases.retain(|case| case.contains(&arguments.with));
            let effort = Effort { runs: 300, claims: claims(24), infer: 0 };
            run(&arguments, "models", effort, cases.chunks(BATCH).map(<[Case]>::to_vec))
        }
        &Source::Functions { count, infer } => {
            let grammar = Grammar::load();
            let batches = (0..count).step_by(BATCH).zip(arguments.seed..);
            let batches = batches.map(|(done, seed)| {
                let drawn = grammar.functions(seed).take(DRAWS);
                drawn.filter(|case| case.contains(&arguments.with)).take(BATCH.min(count - done)).collect()
            });
            run(&arguments, "functions", Effort { runs: 60, claims: claims(4), infer }, batches)
        }
    };
    if arguments.verbose {
        tally.rejected.iter().for_each(|rejected| println!("// rustc: {rejected}"));
        tally.unsupported.iter().for_each(|(function, why)| println!("/* {why} */\n{function}"));
    }
    println!("{tally}");
    if tally.faults.is_empty() && tally.functions > 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn run(arguments: &Arguments, name: &str, effort: Effort, batches: impl Iterator<Item = Vec<Case>>) -> Tally {
    let name = format!("{name}-{}", arguments.seed);
    let tester = Tester::new(&repository().join("target/fuzz"), &name, effort, arguments.typing);
    let mut total = Tally::default();
    for (cases, seed) in batches.zip(arguments.seed..) {
        let mut tally = tester.test(&cases, seed);
        eprintln!("seed {seed}: {tally}");
        for fault in std::mem::take(&mut tally.faults) {
            let fault = if arguments.keep_going { fault } else { tester.shrink(fault, seed) };
            println!("{fault}");
            tally.faults.push(fault);
        }
        total.add(tally);
        if !arguments.keep_going && !total.faults.is_empty() {
            break;
        }
    }
    total
}

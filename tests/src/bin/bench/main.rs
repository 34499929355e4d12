//! The benchmark behind `tests/bench`: measures a release `cargo-brbo` and prints Markdown tables.

mod claims;
mod measure;
mod page;
mod saving;
mod scaling;
mod spacer;
mod workloads;

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Parser, ValueEnum};

use self::workloads::Workloads;

/// Measure cargo-brbo against its targets
#[derive(Parser)]
#[command(bin_name = "tests/bench")]
struct Args {
    /// What to measure [default: everything]
    sections: Vec<Section>,
    /// Leave a section out
    #[arg(long, value_name = "SECTION")]
    skip: Vec<Section>,
    /// Also write the tables into docs/benchmarks.md
    #[arg(long)]
    write: bool,
    /// The cargo-brbo to measure [default: the one beside this program]
    #[arg(long, value_name = "PATH")]
    brbo: Option<PathBuf>,
    /// The z3 program to compare with [default: a current one from PyPI]
    #[arg(long, value_name = "PATH")]
    z3: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Section {
    /// Verdicts and time on the labelled claims
    Cases,
    /// The paper's three configurations beside the default
    Modes,
    /// A run with nothing changed, and after an edit
    Saving,
    /// Ten times the functions, loops and ifs
    Scaling,
    /// Two cores against one
    Cores,
    /// Peak memory
    Memory,
    /// Z3's Horn solver on a sample of the true claims
    Spacer,
}

fn main() -> Result<()> {
    let args = Args::parse();
    let program = std::env::current_exe()?;
    let brbo = args.brbo.clone().unwrap_or_else(|| program.with_file_name("cargo-brbo"));
    let brbo = brbo.canonicalize().with_context(|| format!("could not find `{}`", brbo.display()))?;
    let workloads = Workloads::new(brbo, program.with_file_name("bench-scratch"));
    let conditions = page::conditions(&workloads);

    let chosen = if args.sections.is_empty() { Section::value_variants() } else { &args.sections };
    for section in chosen.iter().filter(|section| !args.skip.contains(section)) {
        let name = section.to_possible_value().expect("no section is hidden").get_name().to_owned();
        println!("## {name}\n");
        let tables = match section {
            Section::Cases => claims::by_set(&workloads),
            Section::Modes => claims::by_mode(&workloads),
            Section::Saving => saving::compare(&workloads)?,
            Section::Scaling => scaling::tenfold(&workloads),
            Section::Cores => scaling::cores(&workloads),
            Section::Memory => scaling::memory(&workloads),
            Section::Spacer => spacer::compare(&workloads, args.z3.clone())?,
        };
        println!("{tables}");
        if args.write {
            page::replace(&name, &tables)?;
        }
    }
    println!("{conditions}");
    if args.write {
        page::replace("conditions", &conditions)?;
    }
    Ok(())
}

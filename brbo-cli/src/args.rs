//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::styling::{AnsiColor, Styles};
use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum};

use crate::settings::Settings;

const STYLES: Styles = Styles::styled()
    .header(AnsiColor::BrightGreen.on_default().bold())
    .usage(AnsiColor::BrightGreen.on_default().bold())
    .literal(AnsiColor::BrightCyan.on_default().bold())
    .placeholder(AnsiColor::Cyan.on_default());

/// Prove the #[bound(...)] claims of a package
#[derive(Debug, Parser)]
#[command(name = "cargo-brbo", bin_name = "cargo brbo", version = version(), styles = STYLES)]
#[command(
    after_help = "Exit status: 0 if every claim passes, 1 if one does not, 2 if nothing could be decided."
)]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Only functions whose path contains this text
    filter: Option<String>,
    #[command(flatten)]
    pub common: Common,
}

pub fn version() -> String {
    format!("{} (Z3 {})", env!("CARGO_PKG_VERSION"), brbo_core::z3_version())
}

impl Cli {
    /// Parses the process's arguments, with or without the `brbo` that cargo puts first.
    pub fn from_env() -> Self {
        let mut words: Vec<_> = std::env::args_os().collect();
        if words.get(1).is_some_and(|word| word == "brbo") {
            words.remove(1);
        }
        Self::parse_from(words)
    }

    pub fn command(&self) -> anyhow::Result<Command> {
        match (&self.command, &self.filter) {
            (None, filter) => Ok(Command::Check { filter: filter.clone() }),
            (Some(command), None) => Ok(command.clone()),
            (Some(_), Some(filter)) => anyhow::bail!("the filter `{filter}` goes after the subcommand"),
        }
    }
}

#[derive(Clone, Debug, Subcommand)]
pub enum Command {
    /// Prove the claims (the default)
    Check {
        /// Only functions whose path contains this text
        filter: Option<String>,
    },
    /// Find and prove a bound for each buffer that a function grows
    Infer(InferArgs),
    /// Show how a function's claims are proved
    Explain(ExplainArgs),
}

#[derive(Clone, Debug, Args)]
pub struct InferArgs {
    /// Only functions whose path contains this text
    pub filter: Option<String>,
    /// Write the bounds into the source as attributes
    #[arg(long)]
    pub fix: bool,
    /// Fix files that have uncommitted changes
    #[arg(long, requires = "fix")]
    pub allow_dirty: bool,
    /// Fix files that have staged changes
    #[arg(long, requires = "fix")]
    pub allow_staged: bool,
    /// Fix files that are not under version control
    #[arg(long, requires = "fix")]
    pub allow_no_vcs: bool,
}

#[derive(Clone, Debug, Args)]
pub struct ExplainArgs {
    /// The function's name, or the end of its path
    pub function: String,
    /// Print a form of the problem in place of the explanation
    #[arg(long, value_name = "FORM")]
    pub emit: Option<Emit>,
    /// Only the function's Nth claim, counting from 1
    #[arg(long, value_name = "N")]
    pub claim: Option<NonZeroUsize>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Emit {
    /// The resource IR
    Ir,
    /// The IR with its groups and resets
    Decomposed,
    /// A Graphviz graph, coloured by group
    Dot,
    /// SMT-LIB Horn clauses, not decomposed
    Chc,
}

/// The flags of every subcommand.
#[derive(Debug, Args)]
pub struct Common {
    #[command(flatten)]
    pub settings: Settings,
    /// Write every verdict to this file as JSON
    #[arg(long, global = true, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Decide every claim afresh
    #[arg(long, global = true)]
    pub no_cache: bool,
    /// Only the Kth of N shares of the functions, to spread them over CI jobs
    #[arg(long, global = true, value_name = "K/N")]
    pub partition: Option<Partition>,
    /// How to print diagnostics
    #[arg(long, global = true, value_name = "FMT", default_value = "human")]
    pub message_format: Format,
    /// Number of threads, or how many fewer than the number of CPUs if negative
    #[arg(short, long, global = true, value_name = "N", allow_negative_numbers = true)]
    pub jobs: Option<Jobs>,
    /// List every verdict (-vv: make cargo verbose too)
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub verbose: u8,
    /// Print only errors and warnings
    #[arg(short, long, global = true, conflicts_with = "verbose")]
    pub quiet: bool,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", env = "CARGO_TERM_COLOR", default_value = "auto")]
    pub color: clap::ColorChoice,
    #[command(flatten)]
    pub packages: Packages,
    #[command(flatten)]
    pub targets: Targets,
    #[command(flatten)]
    pub build: Build,
    #[command(flatten)]
    pub manifest: Manifest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Human,
    Short,
    Json,
    JsonDiagnosticShort,
    JsonDiagnosticRenderedAnsi,
    Github,
    Sarif,
}

impl Format {
    pub fn is_json(self) -> bool {
        matches!(self, Format::Json | Format::JsonDiagnosticShort | Format::JsonDiagnosticRenderedAnsi)
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Package Selection")]
pub struct Packages {
    /// Package to check
    #[arg(short, long, global = true, value_name = "SPEC")]
    pub package: Vec<String>,
    /// Check all packages in the workspace
    #[arg(long, global = true, alias = "all")]
    pub workspace: bool,
    /// Leave a package out of --workspace
    #[arg(long, global = true, value_name = "SPEC")]
    pub exclude: Vec<String>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Target Selection")]
pub struct Targets {
    /// Check the library
    #[arg(long, global = true)]
    pub lib: bool,
    /// Check all binaries
    #[arg(long, global = true)]
    pub bins: bool,
    /// Check this binary
    #[arg(long, global = true, value_name = "NAME")]
    pub bin: Vec<String>,
    /// Check all examples
    #[arg(long, global = true)]
    pub examples: bool,
    /// Check this example
    #[arg(long, global = true, value_name = "NAME")]
    pub example: Vec<String>,
    /// Check all targets that have `test = true`, with cfg(test)
    #[arg(long, global = true)]
    pub tests: bool,
    /// Check this test target
    #[arg(long, global = true, value_name = "NAME")]
    pub test: Vec<String>,
    /// Check all targets that have `bench = true`
    #[arg(long, global = true)]
    pub benches: bool,
    /// Check this bench target
    #[arg(long, global = true, value_name = "NAME")]
    pub bench: Vec<String>,
    /// Check all targets
    #[arg(long, global = true)]
    pub all_targets: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Compilation Options")]
pub struct Build {
    /// Space or comma separated list of features to activate
    #[arg(short = 'F', long, global = true)]
    pub features: Vec<String>,
    /// Activate all available features
    #[arg(long, global = true)]
    pub all_features: bool,
    /// Do not activate the `default` feature
    #[arg(long, global = true)]
    pub no_default_features: bool,
    /// Check with the release profile
    #[arg(short, long, global = true, conflicts_with = "profile")]
    pub release: bool,
    /// Check with this profile
    #[arg(long, global = true, value_name = "NAME")]
    pub profile: Option<String>,
    /// Check for this target triple
    #[arg(long, global = true, value_name = "TRIPLE")]
    pub target: Vec<String>,
    /// Directory for all generated artifacts
    #[arg(long, global = true, value_name = "DIRECTORY")]
    pub target_dir: Option<PathBuf>,
    /// Compile as much as possible before giving up
    #[arg(long, global = true)]
    pub keep_going: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Manifest Options")]
pub struct Manifest {
    /// Path to Cargo.toml
    #[arg(long, global = true, value_name = "PATH")]
    pub manifest_path: Option<PathBuf>,
    /// Assert that Cargo.lock stays unchanged
    #[arg(long, global = true)]
    pub locked: bool,
    /// Run without accessing the network
    #[arg(long, global = true)]
    pub offline: bool,
    /// Both --locked and --offline
    #[arg(long, global = true)]
    pub frozen: bool,
}

/// A number of threads, written as cargo's `-j` takes it.
#[derive(Clone, Copy, Debug)]
pub struct Jobs(pub NonZeroUsize);

impl FromStr for Jobs {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let cpus = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let count = match text.parse::<isize>() {
            _ if text == "default" => cpus.get(),
            Ok(0) | Err(_) => return Err("expected a number other than 0, or `default`"),
            Ok(count @ 1..) => count.unsigned_abs(),
            Ok(spare) => cpus.get().saturating_sub(spare.unsigned_abs()),
        };
        Ok(Jobs(NonZeroUsize::new(count).unwrap_or(NonZeroUsize::MIN)))
    }
}

/// One of `count` disjoint shares of all functions.
#[derive(Clone, Copy, Debug)]
pub struct Partition {
    index: u64,
    count: u64,
}

impl Partition {
    /// Goes by name alone, so that jobs agree without speaking to each other.
    pub fn holds(self, package: &str, function: &str) -> bool {
        xxhash_rust::xxh3::xxh3_64(format!("{package} {function}").as_bytes()) % self.count == self.index
    }
}

impl FromStr for Partition {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(k, n)| Some((k.parse().ok()?, n.parse().ok()?)));
        match numbers {
            Some((k, count)) if (1..=count).contains(&k) => Ok(Partition { index: k - 1, count }),
            _ => Err("expected K/N with K from 1 to N, such as 1/4"),
        }
    }
}

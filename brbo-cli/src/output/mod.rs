//! Everything that is printed, in the format that the user asked for.
//!
//! As with cargo, text for people goes to standard error and text for programs to standard output.

mod excerpts;
mod github;
mod human;
mod json;
pub mod report_file;
mod sarif;
pub mod summary;

use std::fmt::Display;
use std::io::Write;
use std::path::Path;

use anstyle::{AnsiColor, Style};
use brbo_core::Diagnostic;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

pub use self::excerpts::{Excerpts, Text};
pub use self::human::harmless;
use crate::args::{Common, Format};
use crate::cargo::Unit;

pub const GOOD: Style = AnsiColor::BrightGreen.on_default().bold();
pub const BAD: Style = AnsiColor::BrightRed.on_default().bold();

pub struct Output {
    format: Format,
    quiet: bool,
    pub excerpts: Excerpts,
    sarif: sarif::Log,
}

impl Output {
    pub fn new(args: &Common) -> Self {
        match args.color {
            clap::ColorChoice::Auto => anstream::ColorChoice::Auto,
            clap::ColorChoice::Always => anstream::ColorChoice::Always,
            clap::ColorChoice::Never => anstream::ColorChoice::Never,
        }
        .write_global();
        let (excerpts, sarif) = Default::default();
        Output { format: args.message_format, quiet: args.quiet, excerpts, sarif }
    }

    /// Paths are shown relative to `root` from now on.
    pub fn set_root(&mut self, root: &Path) {
        self.excerpts = Excerpts::under(root);
    }

    /// Whether standard output is free for text that people read.
    pub fn is_for_people(&self) -> bool {
        matches!(self.format, Format::Human | Format::Short)
    }

    /// Passes on a line that cargo printed.
    pub fn cargo_line(&self, line: &str) {
        if self.format.is_json() {
            print_raw(line);
        }
    }

    pub fn diagnostic(&mut self, unit: &Unit<'_>, diagnostic: &Diagnostic) {
        let excerpts = &self.excerpts;
        let short = matches!(self.format, Format::Short | Format::JsonDiagnosticShort);
        let rendered =
            if short { human::short(diagnostic, excerpts) } else { human::full(diagnostic, excerpts) };
        match self.format {
            Format::Human | Format::Short => {}
            Format::Github => print_raw(github::annotation(diagnostic, excerpts)),
            Format::Sarif => self.sarif.add(diagnostic, excerpts),
            Format::Json | Format::JsonDiagnosticShort => {
                let plain = anstream::adapter::strip_str(&rendered).to_string();
                return print_raw(json::compiler_message(unit, diagnostic, &plain, excerpts));
            }
            Format::JsonDiagnosticRenderedAnsi => {
                return print_raw(json::compiler_message(unit, diagnostic, &rendered, excerpts));
            }
        }
        tell(rendered);
    }

    /// A line in the style of cargo's `Checking` and `Finished`.
    pub fn status(&self, style: Style, verb: impl Display, text: impl Display) {
        if !self.quiet {
            tell(format_args!("{style}{:>12}{style:#} {}", verb.to_string(), harmless(&text.to_string())));
        }
    }

    pub fn error(&self, text: impl Display) {
        tell(format_args!("{BAD}error{BAD:#}: {text}"));
    }

    pub fn warning(&self, text: impl Display) {
        let style = annotate_snippets::renderer::DEFAULT_WARNING_STYLE;
        tell(format_args!("{style}warning{style:#}: {text}"));
    }

    /// A bar that shows on a terminal only, and goes away when dropped.
    pub fn progress(&self, name: &str) -> ProgressBar {
        let target = if self.quiet { ProgressDrawTarget::hidden() } else { ProgressDrawTarget::stderr() };
        let colored = anstream::stderr().current_choice() != anstream::ColorChoice::Never;
        let style = if colored { AnsiColor::BrightCyan.on_default().bold() } else { Style::new() };
        let template = ProgressStyle::with_template("{prefix} [{bar:25}] {pos}/{len}: {wide_msg}");
        ProgressBar::with_draw_target(None, target)
            .with_style(template.expect("the template is well formed").progress_chars("=> "))
            .with_prefix(format!("{style}{:>12}{style:#}", "Proving"))
            .with_message(name.to_owned())
            .with_finish(ProgressFinish::AndClear)
    }

    /// Ends the formats that have an ending.
    pub fn finish(self, status: crate::Status) {
        if self.format.is_json() {
            print_raw(json::build_finished(status == crate::Status::Passed));
        } else if self.format == Format::Sarif {
            print_raw(format_args!(
                "{:#}",
                self.sarif.finish(status != crate::Status::Undecided, &self.excerpts)
            ));
        }
    }
}

/// Prints a result that people read, in colour if they want it.
pub fn print(text: impl Display) {
    write_line(anstream::stdout().lock(), text);
}

fn print_raw(text: impl Display) {
    write_line(std::io::stdout().lock(), text);
}

fn tell(text: impl Display) {
    write_line(anstream::stderr().lock(), text);
}

/// A reader that has gone away (`| head`) changes neither the verdicts nor the exit status.
fn write_line(mut stream: impl Write, text: impl Display) {
    if let Err(error) = stream.write_all(format!("{text}\n").as_bytes())
        && error.kind() != std::io::ErrorKind::BrokenPipe
    {
        // Standard error may be the stream that failed, and then the status is all that is left.
        let _ =
            std::io::stderr().write_all(format!("error: could not write the output: {error}\n").as_bytes());
        std::process::exit(crate::Status::Undecided as i32);
    }
}

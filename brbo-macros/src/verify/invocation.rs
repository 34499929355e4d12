//! What the compiler was asked to build. A macro runs inside it, so its command line is ours to read.
//!
//! It has chosen no types yet when macros expand. So a second compiler checks the same crate first, and writes a dump.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use brbo_core::command_line::{Archive, CommandLine, Configuration, Rustc, Scratch};
use serde::{Deserialize, Serialize};

use super::DRIVER;

/// The extension of the archive that holds an [`Invocation`] and its dump, beside the crate's outputs.
pub const ARCHIVE: &str = "brbo-verified";

#[derive(Serialize, Deserialize)]
pub struct Invocation {
    pub name: String,
    pub root: PathBuf,
    pub configuration: Configuration,
    /// The variables that paths are made of. The others may be secret, and this is written to a file.
    pub env: BTreeMap<String, String>,
    /// The name of this build's outputs, before their extension.
    pub output: Option<PathBuf>,
}

/// Editors and rustdoc expand macros too, and `cargo brbo` does not look at documentation tests either.
pub fn builds_nothing_that_ships() -> bool {
    let program = program_name();
    program.starts_with("rust-analyzer")
        || program == "rustdoc"
        || env::var_os("UNSTABLE_RUSTDOC_TEST_PATH").is_some()
        || env::args_os().any(|argument| argument.to_string_lossy().contains("doctest_bundle_"))
}

fn program_name() -> String {
    let path = env::current_exe().unwrap_or_default();
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

impl Invocation {
    /// Describes the running compilation, and leaves that beside its outputs for the crates that depend on it.
    /// The archive is missing if there is no dump.
    pub fn current() -> io::Result<(Self, Option<Archive>)> {
        let line = command_line()?;
        let root = line
            .source_file()
            .ok_or_else(|| io::Error::other("the compiler's command line does not name one source file"))?;
        let root = std::path::absolute(root)?;
        let default_name = root.file_stem().unwrap_or_default().to_string_lossy().replace('-', "_");
        let name = line.value("--crate-name").map_or(default_name, str::to_owned);
        let output = line.output_stem();
        let stem =
            output.clone().unwrap_or_else(|| env::temp_dir().join(format!("brbo-{}", std::process::id())));
        let scratch = Scratch::beside(&stem)?;

        let check = line
            .without(&["--crate-name", "--emit", "--out-dir", "-o", "--print"])
            .with("--crate-name", &name)
            .with("--emit", "dep-info,metadata")
            .with("--out-dir", &scratch.path().to_string_lossy());
        let programs =
            [env::current_exe()?.with_file_name(format!("rustc{}", env::consts::EXE_SUFFIX)).into()];
        // The variable stops the second compiler's macros from starting a third.
        let rustc = Rustc { programs: &programs, env: &[(DRIVER, "1")], scratch: scratch.path() };
        let configuration = rustc.configuration(&check)?;
        let dump = scratch.path().join("dump");
        // If the crate has errors, the running compiler reports them.
        let has_dump = rustc.dump(&check, &configuration, &dump).is_some();

        let variable = |name: &str| Some((name.to_owned(), env::var(name).ok()?));
        let env = ["CARGO_MANIFEST_DIR", "OUT_DIR"].into_iter().filter_map(variable).collect();
        let invocation = Invocation { name, root, configuration, env, output };
        let file =
            invocation.output.clone().unwrap_or_else(|| scratch.path().join("crate")).with_extension(ARCHIVE);
        // If the new archive cannot be written, an earlier build's must not be taken for it.
        let _ = fs::remove_file(&file);
        Archive::write(&file, &invocation, &dump, &scratch)?;
        let archive = Archive::open::<Self>(&file).filter(|_| has_dump).map(|(_, archive)| archive);
        Ok((invocation, archive))
    }
}

/// The command line that would make plain rustc compile the same code as the running program does.
fn command_line() -> io::Result<CommandLine> {
    let mut words = env::args_os().skip(1).peekable();
    // A wrapper such as clippy-driver is given the path of rustc first.
    words.next_if(|first| Path::new(first).file_stem().is_some_and(|stem| stem == "rustc"));
    let line = CommandLine::parse(words)?;
    Ok(match program_name().as_str() {
        "clippy-driver" => line.with("--cfg", "clippy"),
        "miri" => line.with("--cfg", "miri"),
        _ => line,
    })
}

//! What the compiler was asked to build. A macro runs inside it, so its command line is ours to read.

use std::collections::BTreeMap;
use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

/// The options that are not followed by a value.
const SWITCHES: [&str; 5] = ["--test", "--verbose", "-O", "-g", "-v"];

#[derive(Serialize, Deserialize)]
pub struct Invocation {
    pub name: String,
    pub root: PathBuf,
    pub edition: String,
    /// As `rustc --print cfg` writes them.
    pub cfg: Vec<String>,
    /// The variables that paths are made of. The others may be secret, and this is written to a file.
    pub env: BTreeMap<String, String>,
    /// Each `--extern` that has a file.
    pub externs: BTreeMap<String, PathBuf>,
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
    pub fn current() -> Result<Self, String> {
        let arguments = arguments()?;
        let line = CommandLine::parse(&arguments);
        let [root] = line.inputs[..] else {
            return Err("the compiler's command line does not name one source file".into());
        };
        let here = env::current_dir().map_err(|error| format!("the current folder is not known: {error}"))?;
        let name = line.values("--crate-name").last().unwrap_or("main");
        let suffix = line.values("-C").filter_map(|option| option.strip_prefix("extra-filename=")).last();
        // An extern can have options in front: `priv:name=path`.
        let externs = line
            .values("--extern")
            .filter_map(|value| value.split_once('='))
            .map(|(name, file)| (name.rsplit(':').next().unwrap_or(name).to_owned(), here.join(file)));
        let variable = |name: &str| Some((name.to_owned(), env::var(name).ok()?));
        Ok(Self {
            name: name.to_owned(),
            root: here.join(root),
            edition: line.values("--edition").last().unwrap_or("2015").to_owned(),
            cfg: print_cfg(&arguments)?,
            env: ["CARGO_MANIFEST_DIR", "OUT_DIR"].into_iter().filter_map(variable).collect(),
            externs: externs.collect(),
            output: line
                .values("--out-dir")
                .last()
                .map(|folder| here.join(folder).join(format!("{name}{}", suffix.unwrap_or("")))),
        })
    }
}

/// The compiler's arguments, with those from `@file`s put in.
fn arguments() -> Result<Vec<String>, String> {
    let mut arguments = Vec::new();
    for argument in env::args_os().skip(1) {
        let argument = argument.into_string().map_err(|_| "the compiler's command line is not UTF-8")?;
        if let Some(file) = argument.strip_prefix('@') {
            let text =
                std::fs::read_to_string(file).map_err(|error| format!("cannot read `{file}`: {error}"))?;
            arguments.extend(text.lines().map(str::to_owned));
        } else {
            arguments.push(argument);
        }
    }
    // A wrapper such as clippy-driver is given the path of rustc first.
    if arguments.first().is_some_and(|first| Path::new(first).file_stem().is_some_and(|stem| stem == "rustc"))
    {
        arguments.remove(0);
    }
    Ok(arguments)
}

/// Asks the same compiler, with the same arguments, which options are on.
fn print_cfg(arguments: &[String]) -> Result<Vec<String>, String> {
    let rustc =
        env::current_exe().unwrap_or_default().with_file_name(format!("rustc{}", env::consts::EXE_SUFFIX));
    let output = Command::new(&rustc).args(arguments).arg("--print=cfg").stdin(Stdio::null()).output();
    let output = output.ok().filter(|output| output.status.success());
    let output = output.ok_or_else(|| {
        format!("`{} --print=cfg` failed, so the `cfg` options are not known", rustc.display())
    })?;
    let added_by_tool = match program_name().as_str() {
        "clippy-driver" => Some("clippy"),
        "miri" => Some("miri"),
        _ => None,
    };
    Ok(String::from_utf8_lossy(&output.stdout).lines().chain(added_by_tool).map(str::to_owned).collect())
}

#[derive(Default)]
struct CommandLine<'a> {
    options: Vec<(&'a str, &'a str)>,
    inputs: Vec<&'a str>,
}

impl<'a> CommandLine<'a> {
    fn parse(arguments: &'a [String]) -> Self {
        let mut line = Self::default();
        let mut arguments = arguments.iter().map(String::as_str);
        while let Some(argument) = arguments.next() {
            if !argument.starts_with('-') {
                line.inputs.push(argument);
            } else if !SWITCHES.contains(&argument) {
                let attached = if argument.starts_with("--") {
                    argument.split_once('=')
                } else {
                    argument.split_at_checked(2).filter(|(_, value)| !value.is_empty())
                };
                line.options.extend(attached.or_else(|| Some((argument, arguments.next()?))));
            }
        }
        line
    }

    fn values(&self, name: &str) -> impl Iterator<Item = &'a str> {
        self.options.iter().filter(move |(option, _)| *option == name).map(|(_, value)| *value)
    }
}

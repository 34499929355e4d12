//! What `cargo brbo` and the `verify` feature share: reading rustc's command line, running it with a dump, and
//! keeping the result. It is no part of the library's stable interface.

mod archive;
mod dep_info;
mod run;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::path::PathBuf;

pub use archive::Archive;
pub use dep_info::DepInfo;
pub use run::{Configuration, Rustc, Scratch};

/// The options that are not followed by a value.
const SWITCHES: [&str; 9] = ["--test", "--verbose", "--version", "--help", "-O", "-g", "-v", "-V", "-h"];

/// The arguments of one run of rustc, with those from `@file`s put in.
#[derive(Clone)]
pub struct CommandLine {
    arguments: Vec<Argument>,
}

#[derive(Clone)]
struct Argument {
    /// Such as `--edition` or `-C incremental`. Empty for the source file.
    option: String,
    value: String,
    /// The one or two words as they were written.
    words: Vec<String>,
}

impl CommandLine {
    /// # Errors
    /// If a word is not UTF-8, or an `@file` cannot be read.
    pub fn parse(words: impl IntoIterator<Item = OsString>) -> io::Result<Self> {
        let mut expanded = Vec::new();
        for word in words {
            let word =
                word.into_string().map_err(|_| io::Error::other("rustc's command line is not UTF-8"))?;
            if let Some(file) = word.strip_prefix('@') {
                let text = std::fs::read_to_string(file)
                    .map_err(|error| io::Error::other(format!("cannot read `{file}`: {error}")))?;
                expanded.extend(text.lines().map(str::to_owned));
            } else {
                expanded.push(word);
            }
        }
        let mut words = expanded.into_iter();
        let arguments = std::iter::from_fn(|| Some(Argument::starting_with(words.next()?, &mut words)));
        Ok(CommandLine { arguments: arguments.collect() })
    }

    /// The value of the last `option`, such as `--edition` or `-C opt-level`.
    pub fn value(&self, option: &str) -> Option<&str> {
        self.values(option).last()
    }

    /// The crate's root file, if exactly one is named.
    pub fn source_file(&self) -> Option<&str> {
        self.value("").filter(|_| self.values("").count() == 1)
    }

    /// Whether `--emit` asks for this kind of output, such as `link`.
    pub fn emits(&self, kind: &str) -> bool {
        let mut requests = self.values("--emit").flat_map(|list| list.split(','));
        requests.any(|request| request.split('=').next() == Some(kind))
    }

    /// The path of the outputs before their extension, such as `deps/name-hash`.
    pub fn output_stem(&self) -> Option<PathBuf> {
        let name = [self.value("--crate-name")?, self.value("-C extra-filename").unwrap_or("")].concat();
        std::path::absolute(self.value("--out-dir")?).ok().map(|folder| folder.join(name))
    }

    /// The same command without these options.
    #[must_use]
    pub fn without(&self, options: &[&str]) -> Self {
        let mut line = self.clone();
        line.arguments.retain(|argument| !options.contains(&argument.option.as_str()));
        line
    }

    /// The same command with one more option.
    #[must_use]
    pub fn with(mut self, option: &str, value: &str) -> Self {
        self.arguments.push(Argument::starting_with(option.to_owned(), &mut [value.to_owned()].into_iter()));
        self
    }

    /// The same command with `from` replaced by `to` in every word.
    ///
    /// # Errors
    /// If that makes a word name an `@file` that cannot be read.
    pub fn replacing(&self, from: &str, to: &str) -> io::Result<Self> {
        Self::parse(self.words().map(|word| word.replace(from, to).into()))
    }

    /// The arguments as they were written.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.arguments.iter().flat_map(|argument| &argument.words).map(String::as_str)
    }

    fn values(&self, option: &str) -> impl Iterator<Item = &str> {
        let matching = self.arguments.iter().filter(move |argument| argument.option == option);
        matching.map(|argument| argument.value.as_str())
    }

    /// The file of each crate that the code can name.
    fn externs(&self) -> BTreeMap<String, PathBuf> {
        let named = |value: &str| {
            let (name, file) = value.split_once('=')?;
            let (modifiers, name) = name.rsplit_once(':').unwrap_or(("", name));
            (!modifiers.contains("noprelude")).then_some((name.to_owned(), std::path::absolute(file).ok()?))
        };
        self.values("--extern").filter_map(named).collect()
    }

    /// What `-C overflow-checks` says, if it is given.
    fn overflow_checks(&self) -> Option<bool> {
        self.value("-C overflow-checks").map(|value| !["n", "no", "off", "false"].contains(&value))
    }

    /// Whether a literal that is too large for its type may be no error.
    fn may_wrap_literals(&self) -> bool {
        let lenient = ["-A", "--allow", "-W", "--warn", "--force-warn"];
        let mut lints = lenient.iter().flat_map(|option| self.values(option));
        lints.any(|lint| lint.replace('-', "_").eq_ignore_ascii_case("overflowing_literals"))
            || self.values("--cap-lints").any(|level| level == "allow" || level == "warn")
    }
}

impl Argument {
    fn starting_with(first: String, rest: &mut impl Iterator<Item = String>) -> Self {
        let mut words = vec![first.clone()];
        let attached = if first == "-" || !first.starts_with('-') {
            Some(("", first.as_str()))
        } else if SWITCHES.contains(&first.as_str()) {
            Some((first.as_str(), ""))
        } else if first.starts_with("--") {
            first.split_once('=')
        } else {
            first.split_at_checked(2).filter(|(_, value)| !value.is_empty())
        };
        words.extend(attached.is_none().then(|| rest.next()).flatten());
        let (option, value) = attached.unwrap_or((&first, words.get(1).map_or("", String::as_str)));
        let (option, value) = match option {
            "-C" | "--codegen" | "-Z" => {
                let (name, value) = value.split_once('=').unwrap_or((value, ""));
                let family = if option == "-Z" { "-Z" } else { "-C" };
                (format!("{family} {}", name.replace('_', "-")), value.to_owned())
            }
            _ => (option.to_owned(), value.to_owned()),
        };
        Argument { option, value, words }
    }
}

#[cfg(test)]
mod tests {
    use super::CommandLine;

    fn parse(line: &str) -> CommandLine {
        CommandLine::parse(line.split(' ').map(Into::into)).unwrap()
    }

    #[test]
    fn every_spelling_of_an_option_is_read_and_the_last_one_counts() {
        for off in ["-Coverflow-checks=no", "-C overflow_checks=off", "--codegen=overflow-checks=false"] {
            assert_eq!(parse(&format!("-C overflow-checks {off}")).overflow_checks(), Some(false), "{off}");
            assert_eq!(parse(&format!("{off} -C overflow-checks")).overflow_checks(), Some(true), "{off}");
        }
        assert_eq!(parse("--test -O a.rs --cfg b.rs").source_file(), Some("a.rs"));
        assert_eq!(parse("a.rs b.rs").source_file(), None);
    }

    #[test]
    fn removing_an_option_leaves_the_other_words_as_they_were() {
        let line =
            parse("-C incremental=x --cfg=a -Cincremental=y -L incremental").without(&["-C incremental"]);
        assert_eq!(line.words().collect::<Vec<_>>(), ["--cfg=a", "-L", "incremental"]);
    }

    #[test]
    fn only_a_lenient_level_lets_literals_wrap() {
        for lenient in ["-Aoverflowing-literals", "--warn=overflowing_literals", "--cap-lints allow"] {
            assert!(parse(lenient).may_wrap_literals(), "{lenient}");
        }
        for strict in ["-D overflowing_literals", "-A warnings", "--cap-lints deny"] {
            assert!(!parse(strict).may_wrap_literals(), "{strict}");
        }
    }
}

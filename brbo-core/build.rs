//! Embeds the models in `library`, with rustc's answers for them.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=library");
    if env::var_os("CARGO_FEATURE_ANALYSIS").is_none() {
        return Ok(());
    }
    let variable = |name| PathBuf::from(env::var_os(name).expect("cargo sets this for a build script"));
    let (library, out) = (variable("CARGO_MANIFEST_DIR").join("library"), variable("OUT_DIR"));
    let dump = out.join("dump");
    if dump.exists() {
        fs::remove_dir_all(&dump)?;
    }
    fs::create_dir(&dump)?;
    let compiled = Command::new(variable("RUSTC"))
        .current_dir(&library)
        .env("RUSTC_BOOTSTRAP", "1")
        .args(["lib.rs", "--edition=2024", "--crate-type=lib", "--emit=metadata", "--out-dir"])
        .arg(&out)
        .args(include!("src/compiler/dump_switches.in"))
        .arg(format!("-Zdump-mir-dir={}", dump.display()))
        .output()?;
    if !compiled.status.success() {
        let errors = String::from_utf8_lossy(&compiled.stderr);
        return Err(io::Error::other(format!("rustc could not compile brbo's library of models:\n{errors}")));
    }
    fs::write(out.join("library_sources.rs"), table_of(&library)?)?;
    fs::write(out.join("library_dump.rs"), table_of(&dump)?)
}

/// Rust for a slice with the relative path and the text of each file under `folder`, sorted by path.
fn table_of(folder: &Path) -> io::Result<String> {
    let (mut files, mut folders) = (Vec::new(), vec![(String::new(), folder.to_owned())]);
    while let Some((prefix, folder)) = folders.pop() {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let name = format!("{prefix}{}", entry.file_name().display());
            if !entry.path().is_dir() {
                files.push((name, entry.path()));
            } else if name != "tests" {
                folders.push((name + "/", entry.path()));
            }
        }
    }
    files.sort();
    let mut table = String::new();
    for (name, path) in files {
        _ = writeln!(table, "File {{ name: {name:?}, text: include_str!({path:?}) }},");
    }
    Ok(format!("&[\n{table}]"))
}

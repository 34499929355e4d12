//! Refuses to edit files when git could not undo it, as `cargo fix` does.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::args::{Common, InferArgs};

/// Runs before cargo does, since that may create files of its own.
pub fn require_clean(args: &InferArgs, common: &Common) -> Result<()> {
    if args.allow_dirty || args.allow_no_vcs {
        return Ok(());
    }
    let manifest = common.manifest.manifest_path.as_deref();
    let folder = manifest.and_then(Path::parent).unwrap_or(Path::new(""));
    let git = |args: &[&str]| {
        let output = Command::new("git").arg("-C").arg(folder).args(args).output().ok()?;
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
    };
    let status = git(&["status", "--porcelain", "--untracked-files=normal"]);
    let Some(status) = status.filter(|_| git(&["check-ignore", "--quiet", "Cargo.toml"]).is_none()) else {
        anyhow::bail!(
            "this package is not under git, so `--fix` could not be undone; pass `--allow-no-vcs` to go ahead"
        );
    };
    // The second column is the working tree's state, and the first the index's.
    let changes: Vec<&str> =
        status.lines().filter(|line| !args.allow_staged || line.chars().nth(1) != Some(' ')).collect();
    anyhow::ensure!(
        changes.is_empty(),
        "the working tree has uncommitted changes; commit them, or pass `--allow-dirty` or `--allow-staged`\n{}",
        changes.join("\n")
    );
    Ok(())
}

//! Closed pipes, Ctrl-C and terminals.
#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Stdio};

use brbo_tests::{Run, project, pushing};

const SIGINT: i32 = 2;

#[test]
fn a_closed_pipe_changes_nothing_but_the_output() {
    let project = project!().library(&pushing("f", 2));
    for format in ["json", "sarif", "github"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = project.run(project.command("--message-format").arg(format).stdout(writer));
        run.decides("f counterexample").never_says("panicked").never_says("Broken pipe");
    }
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    project.run(project.command("-q").stderr(writer)).decides("f counterexample");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let project = project!().library(&pushing("f", 1));
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    Run::of(project.command("--message-format sarif").stdout(full))
        .exits(2)
        .says("could not write the output");
}

#[test]
fn ctrl_c_ends_a_run_that_is_proving() {
    let project = project!();
    brbo_tests::cases::gather(&project, |set| set == "nests");
    let mut command = project.command("-j 1 --report report.json");
    let mut child = interruptible(&mut command).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("Finished")));
    std::thread::sleep(std::time::Duration::from_millis(200));
    Run::of(project.tool("sh").args(["-c", &format!("kill -INT {}", child.id())])).exits(0);
    assert_eq!(child.wait().unwrap().signal(), Some(SIGINT));
    assert!(!project.root.join("report.json").exists());
}

#[test]
#[cfg(target_os = "linux")]
fn a_progress_bar_shows_on_a_terminal_only() {
    let project = project!().library(&pushing("f", 1));
    project.brbo("--no-cache").exits(0).never_says("Proving");
    let mut terminal = project.tool("script");
    terminal.args(["-qec", "stty cols 80 rows 24; \"$BRBO\" --no-cache", "/dev/null"]);
    Run::of(terminal.env("BRBO", &project.binary).env("TERM", "xterm")).exits(0).says("Proving").says("1/1");
}

/// A shell makes its background jobs ignore Ctrl-C, and their children inherit that.
fn interruptible(command: &mut Command) -> &mut Command {
    const DEFAULT_ACTION: usize = 0;
    unsafe extern "C" {
        fn signal(number: i32, action: usize) -> usize;
    }
    // SAFETY: `signal` may be called between fork and exec.
    unsafe {
        command.pre_exec(|| {
            signal(SIGINT, DEFAULT_ACTION);
            Ok(())
        })
    }
}

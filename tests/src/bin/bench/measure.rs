//! What one run of a program costs.

use std::io::read_to_string;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use brbo_tests::{Project, Run};
use wait4::Wait4;

pub struct Measured {
    pub run: Run,
    pub wall: Duration,
    /// User and system time, of the program and its children.
    pub cpu: Duration,
    /// The peak resident memory of the largest process.
    pub bytes: u64,
}

/// Decides every claim of `project` afresh. Panics unless that gives verdicts.
pub fn afresh(project: &Project, args: &str) -> Measured {
    let report = project.root.join("report.json");
    let measured = of(project.command(args).arg("--no-cache").arg("--report").arg(&report));
    let run = measured.run.with_report(&report);
    assert!(matches!(run.status, Some(0 | 1)) && !run.bounds.is_empty(), "{run}");
    Measured { run, ..measured }
}

pub fn of(command: &mut Command) -> Measured {
    measure(command).unwrap_or_else(|error| panic!("{command:?}: {error}"))
}

fn measure(command: &mut Command) -> std::io::Result<Measured> {
    let started = Instant::now();
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (stdout, stderr) = child.stdout.take().zip(child.stderr.take()).expect("both are piped");
    let (stdout, stderr) = std::thread::scope(|scope| {
        let stderr = scope.spawn(|| read_to_string(stderr));
        (read_to_string(stdout), stderr.join().expect("reading does not panic"))
    });
    let end = child.wait4()?;
    Ok(Measured {
        wall: started.elapsed(),
        cpu: end.rusage.utime + end.rusage.stime,
        bytes: end.rusage.maxrss,
        run: Run::new(command, end.status, stdout?, stderr?),
    })
}

/// The smallest of `times` that at least `percent` of them do not exceed.
pub fn percentile(times: impl IntoIterator<Item = Duration>, percent: usize) -> Duration {
    let mut times: Vec<_> = times.into_iter().collect();
    times.sort();
    times[(times.len() * percent).div_ceil(100) - 1]
}

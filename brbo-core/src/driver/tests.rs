//! The parts of the driver that the command line cannot reach. `tests/` covers the rest.

use std::collections::HashSet;
use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use super::{Decision, Options, Project, Subject, session};
use crate::check::testing::{assert_labels, ir, verdicts, with_project};
use crate::report::Verdict;
use crate::source::Files;

const RECURSIVE: &str = "
    #[bound(return.len() <= n)] // holds
    #[bound(return.len() <= 1)] // fails
    fn count(n: usize) -> Vec<u8> {
        if n == 0 { return Vec::new() }
        let mut out = count(n - 1);
        out.push(0);
        out
    }
    fn caller() -> Vec<u8> { count(100) }";

#[test]
fn a_panic_stays_in_its_task() {
    let tasks = |session: &session::Session| {
        session.map(&[0, 1, 2, 3], |session, &task| {
            assert_ne!(task, 1, "in the worker");
            session.with(|sources| {
                assert_ne!(task, 2, "beside the sources");
                sources.claims().count()
            })
        })
    };
    let done = with_project(RECURSIVE, |project| session::run(project, &Options::default(), tasks)).unwrap();
    let results: Vec<_> = done.into_iter().map(|done| done.result.map_err(|panic| panic.0)).collect();
    assert_eq!((&results[0], &results[3]), (&Ok(2), &Ok(2)));
    assert!(results[1].as_ref().unwrap_err().contains("in the worker"));
    assert!(results[2].as_ref().unwrap_err().contains("beside the sources"));
}

#[test]
fn a_panic_fails_its_own_claim_and_no_other() {
    let source = "#[bound(return.len() <= 1)] fn a() -> Vec<u8> { vec![0] }
        #[bound(return.len() <= n)] fn b(n: usize) -> Vec<u8> { vec![0; n] }";
    let memo = super::Memo::default();
    let check = |only_a: bool| {
        let select = |function: &str| !only_a || function == "a";
        let options = Options { memo: Some(&memo), select: Some(&select), ..Options::default() };
        with_project(source, |project| crate::check(project, &options)).unwrap().findings
    };
    check(true);
    memo.garble();
    let [a, b] = check(false).try_into().unwrap();
    assert!(!a.verdict.passes() && b.verdict.passes(), "{a:?} {b:?}");
    assert!(format!("{:?}", a.diagnostics).contains("a question's kind"), "{a:?}");
}

/// Has one more function each time that it is read.
struct Growing(AtomicUsize);

impl Files for Growing {
    fn read(&self, _: &Path) -> io::Result<String> {
        Ok((0..=self.0.fetch_add(1, SeqCst)).map(|number| format!("fn f{number}() {{}}")).collect())
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}

#[test]
fn a_second_worker_loads_the_same_text() {
    let look = |session: &session::Session, (): &()| {
        session.with(|sources| {
            std::thread::sleep(Duration::from_millis(2));
            (std::thread::current().id(), sources.functions().count())
        })
    };
    let until_two_answer = |session: &session::Session| {
        let mut answers = HashSet::new();
        // A second worker only joins a batch that takes longer than loading does.
        for doublings in 3..15 {
            answers.extend(
                session.map(&vec![(); 1 << doublings], look).into_iter().map(|done| done.result.unwrap()),
            );
            if answers.len() > 1 {
                break;
            }
        }
        Vec::from_iter(answers.into_iter().map(|(_, functions)| functions))
    };
    let options = Options { jobs: NonZeroUsize::new(2).unwrap(), ..Options::default() };
    let files = &Growing(AtomicUsize::new(0));
    let counts =
        with_project("", |project| session::run(&Project { files, ..*project }, &options, until_two_answer));
    assert_eq!(counts.unwrap(), [1, 1]);
}

#[test]
fn recursion_is_proved_by_induction_and_refuted_by_unrolling() {
    assert_labels(RECURSIVE);
    assert_eq!(verdicts(RECURSIVE), [Verdict::Proved, Verdict::Counterexample]);
    assert!(ir(RECURSIVE).contains("check"));
}

#[test]
fn a_draft_leans_only_on_claims_that_pass() {
    let proves = |session: &session::Session| {
        let function =
            session.with(|sources| sources.functions().find(|&id| sources[id].name == "caller")).unwrap();
        ["return.len() <= 100", "return.len() <= 1", "not a claim"].map(|claim| {
            let draft = Subject::Draft { function, claim: claim.into(), beside: None };
            matches!(session.decide(&draft), Decision::Proved(_))
        })
    };
    let proved =
        with_project(RECURSIVE, |project| session::run(project, &Options::default(), proves)).unwrap();
    assert_eq!(proved, [true, false, false]);
}

#[test]
fn claims_that_prop_each_other_up_fall_together() {
    let source = "
        #[bound(return.len() <= 1)] fn a(n: u8) -> Vec<u8> { if n == 0 { Vec::new() } else { b(n - 1) } }
        #[bound(return.len() <= 1)] fn b(n: u8) -> Vec<u8> { if n == 0 { Vec::new() } else { c(n - 1) } }
        #[bound(return.len() <= 1)] fn c(n: u8) -> Vec<u8> { if n == 0 { vec![0; SIZE] } else { a(n - 1) } }";
    assert_eq!(verdicts(&source.replace("SIZE", "1")), [Verdict::Proved; 3]);
    assert!(!verdicts(&source.replace("SIZE", "2")).iter().any(|verdict| verdict.passes()));
}

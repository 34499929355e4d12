//! `Drop` impls of values that borrow a buffer.

use std::mem;

use brbo_macros::bound;

pub struct Line<'a>(&'a mut String);

impl Drop for Line<'_> {
    fn drop(&mut self) {
        self.0.push('\n');
    }
}

impl<'a> Line<'a> {
    fn new(log: &'a mut String) -> Self {
        Line(log)
    }

    fn checked(log: &'a mut String, is_open: bool) -> Result<Self, ()> {
        if is_open { Ok(Line(log)) } else { Err(()) }
    }

    fn add(&mut self, text: &str) -> &mut Self {
        self.0.push_str(text);
        self
    }

    fn end(self) {}

    fn end_with(self, text: &str) {
        self.0.push_str(text);
    }

    fn cancel(self) {
        mem::forget(self);
    }
}

/// Empties the buffer, which shows when it is dropped.
pub struct Wipe<'a>(&'a mut String);

impl Drop for Wipe<'_> {
    fn drop(&mut self) {
        self.0.clear();
    }
}

#[bound(log.len() <= old(log.len()) + text.len() + 1)] // holds
#[bound(log.len() <= old(log.len()) + text.len())] // fails
pub fn at_the_end(log: &mut String, text: &str) {
    let line = Line(log);
    line.0.push_str(text);
}

#[bound(return.len() == 2)] // holds
#[bound(return.len() == 1)] // fails
pub fn at_the_end_of_a_block() -> String {
    let mut log = String::new();
    {
        let _line = Line::new(&mut log);
    }
    log.push('x');
    log
}

#[bound(at_exit(log.len() >= old(log.len()) + 1))] // holds
#[bound(at_exit(log.len() >= old(log.len()) + 2))] // fails: an early exit adds only the newline
pub fn at_early_exits(log: &mut String, first: Option<u8>, stop: bool) -> Option<u8> {
    let mut line = Line::new(log);
    if stop {
        return None;
    }
    first?;
    line.add("x");
    first
}

#[bound(log.len() <= old(log.len()) + 2 * n)] // holds
#[bound(at_exit(log.len() <= old(log.len()) + n))] // fails
pub fn in_each_round(log: &mut String, n: usize, skip: usize, stop: usize) {
    for index in 0..n {
        let mut line = Line::new(log);
        if index == skip {
            continue;
        }
        if index == stop {
            break;
        }
        line.add("x");
    }
}

#[bound(at_exit(log.len() == 0))] // holds
#[bound(at_exit(log.len() == 1))] // fails
pub fn latest_first(log: &mut String) {
    let wipe = Wipe(log);
    let _line = Line(wipe.0);
}

#[bound(at_exit(log.len() == 1))] // holds
#[bound(at_exit(log.len() == 2))] // fails
pub fn by_a_call(log: &mut String) {
    let line = Line(log);
    drop(line);
    log.clear();
    log.push('x');
}

#[bound(at_exit(log.len() == old(log.len()) + 1))] // holds
#[bound(at_exit(log.len() == old(log.len()) + 2))] // fails
pub fn once_on_each_path(log: &mut String, how: u8) {
    let line = Line(log);
    match how {
        0 => drop(line),
        1 => line.end(),
        2 => line.end_with(""),
        3 => {
            let _moved = line;
        }
        _ => {}
    }
}

#[bound(at_exit(log.len() <= old(log.len()) + 1))] // holds
#[bound(at_exit(log.len() == old(log.len()) + 1))] // fails
#[bound(at_exit(log.len() == old(log.len())))] // fails
pub fn sometimes_forgotten(log: &mut String, cancel: bool) {
    let line = Line(log);
    if cancel {
        line.cancel();
    }
}

#[bound(at_exit(log.len() == old(log.len()) + 8))] // holds
#[bound(at_exit(log.len() <= old(log.len()) + 7))] // fails
pub fn temporaries(log: &mut String) {
    Line::new(log).add("a").add("b");
    Line(log);
    Line::new(log).end_with("c");
    let _len = Line::new(log).add("d").0.len();
}

#[bound(return.len() == 0)] // holds
#[bound(return.len() == 1)] // fails
pub fn temporary_outlives_the_call() -> String {
    let mut log = String::new();
    Wipe(&mut log).0.push('x');
    log
}

#[bound(at_exit(log.len() <= old(log.len()) + 2))] // holds
#[bound(at_exit(log.len() <= old(log.len()) + 1))] // fails
pub fn out_of_a_result(log: &mut String, is_open: bool) -> Result<(), ()> {
    let mut line = Line::checked(log, is_open)?;
    line.add("x");
    Ok(())
}

#[bound(at_exit(a.len() == old(a.len()) + 1))] // holds
#[bound(at_exit(b.len() == old(b.len()) + 2))] // holds
#[bound(at_exit(a.len() == old(a.len())))] // fails
pub fn on_assignment(a: &mut String, b: &mut String) {
    let mut line = Line(a);
    line = Line(b);
    line.add("x");
}

#[bound(at_exit(log.len() <= old(log.len()) + 1))] // holds
#[bound(at_exit(log.len() == old(log.len())))] // fails
#[bound(at_exit(log.len() == old(log.len()) + 1))] // fails
pub fn assigned_late(log: &mut String, wanted: bool) {
    let mut _line = None;
    if wanted {
        _line = Some(Line(log));
    }
}

struct Paragraph<'a> {
    line: Line<'a>,
}

impl Drop for Paragraph<'_> {
    fn drop(&mut self) {
        self.line.0.clear();
    }
}

#[bound(at_exit(log.len() == 1))] // holds
#[bound(at_exit(log.len() == 0))] // fails: the field is dropped after the impl has run
pub fn fields_afterwards(log: &mut String) {
    let _paragraph = Paragraph { line: Line(log) };
}

struct Defer<F: FnMut()>(F);

impl<F: FnMut()> Drop for Defer<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

#[bound(out.len() <= old(out.len()) + 1)] // holds
#[bound(out.len() <= old(out.len()))] // fails
pub fn deferred_closure(out: &mut Vec<u8>) {
    let _later = Defer(|| out.push(0));
}

struct Rollback<'a> {
    out: &'a mut Vec<u8>,
    start: usize,
    is_done: bool,
}

impl Drop for Rollback<'_> {
    fn drop(&mut self) {
        if !self.is_done {
            self.out.truncate(self.start);
        }
    }
}

#[bound(out.len() <= old(out.len()) + data.len())] // holds
#[bound(out.len() >= old(out.len()))] // holds
#[bound(at_exit(out.len() <= old(out.len()) + 8))] // holds
#[bound(at_exit(out.len() <= old(out.len()) + 7))] // fails
pub fn rolled_back(out: &mut Vec<u8>, data: &[u8]) {
    let start = out.len();
    let mut guard = Rollback { out, start, is_done: false };
    data.iter().for_each(|&byte| guard.out.push(byte));
    guard.is_done = data.len() <= 8;
}

// Unwinding.

#[bound(at_exit(log.len() == old(log.len()) + 1))] // holds
#[bound(log.len() <= old(log.len()) + 1)] // fails: the callback panics
pub fn unwinds_before_it_is_forgotten(log: &mut String, callback: fn()) {
    let line = Line(log);
    line.0.push('x');
    callback();
    mem::forget(line);
}

#[bound(log.len() <= old(log.len()))] // fails: n = 0 panics
pub fn unwinds_with_no_write(log: &mut String, n: usize) {
    let line = Line(log);
    let _ = 1 / n;
    mem::forget(line);
}

struct PadOdd<'a>(&'a mut Vec<u8>);

impl Drop for PadOdd<'_> {
    fn drop(&mut self) {
        if self.0.len() == 1 {
            self.0.extend([0; 9]);
        }
    }
}

#[bound(requires(out.is_empty()), out.len() <= 2)] // fails: the second clone panics
pub fn unwinds_inside_a_model<T: Clone>(out: &mut Vec<T>, items: &[T; 2]) {
    struct Pad<'a, T: Clone>(&'a mut Vec<T>, &'a T);
    impl<T: Clone> Drop for Pad<'_, T> {
        fn drop(&mut self) {
            if self.0.len() == 1 {
                self.0.resize(9, self.1.clone());
            }
        }
    }
    let pad = Pad(out, &items[0]);
    pad.0.extend_from_slice(items);
}

#[bound(requires(out.is_empty()), out.len() <= 2)] // fails: the future is dropped at the `await`
pub async fn cancelled(out: &mut Vec<u8>, pause: impl std::future::Future) {
    let pad = PadOdd(out);
    pad.0.push(0);
    pause.await;
    pad.0.push(0);
}

#[bound(at_exit(log.len() == old(log.len())))] // fails
pub fn caught(log: &mut String, callback: fn()) {
    let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        let line = Line(log);
        callback();
        mem::forget(line);
    }));
}

// Moves that are not followed. Each `Wipe` is dropped before the last `push`, or never.

fn ignore(_: Wipe) {}

#[bound(at_exit(log.len() == 0))] // fails
pub fn into_a_wildcard_parameter(log: &mut String) {
    let wipe = Wipe(log);
    ignore(wipe);
    log.push('x');
}

#[bound(at_exit(log.len() == 0))] // fails
pub fn into_a_closure_that_is_never_called(log: &mut String) {
    let wipe = Wipe(log);
    drop(|| drop(wipe));
    log.push('x');
}

#[bound(at_exit(log.len() == 0))] // fails
pub fn into_a_pattern(log: &mut String) {
    let wipe = Some(Wipe(log));
    if let Some(inner) = wipe {
        mem::forget(inner);
    }
}

#[bound(at_exit(log.len() == 0))] // fails
pub fn out_of_a_tuple(log: &mut String) {
    let pair = (Wipe(log), 0);
    mem::forget(pair.0);
}

#[bound(at_exit(log.len() == 0))] // fails
pub fn into_manually_drop(log: &mut String) {
    let _kept = mem::ManuallyDrop::new(Wipe(log));
}

#[bound(at_exit(log.len() == 0))] // fails
pub fn into_a_future_that_is_leaked(log: &mut String) {
    async fn wait(_wipe: Wipe<'_>) {}
    mem::forget(wait(Wipe(log)));
}

// Here the `Line` is dropped where brbo does not follow it.

#[bound(at_exit(log.len() == old(log.len())))] // fails
pub fn into_a_wildcard(log: &mut String) {
    let _ = Line(log);
}

#[bound(at_exit(log.len() == old(log.len())))] // fails
pub fn into_a_vector(log: &mut String) {
    let mut lines = Vec::new();
    lines.push(Line(log));
}

#[bound(at_exit(log.len() == old(log.len())))] // fails
pub fn taken_from_an_option(log: &mut String) {
    Some(Line(log)).take().is_some();
}

#[bound(at_exit(log.len() == old(log.len())))] // fails
pub fn made_inside_a_model(log: &mut String) {
    Some(log).map(Line).and(Some(0));
}

#[bound(at_exit(log.len() == old(log.len())))] // fails
pub fn left_behind_by_a_jump(log: &mut String, n: Option<u8>) -> Option<()> {
    mem::forget((Line(log), n?));
    None
}

#[bound(at_exit(log.len() == old(log.len())))] // fails
pub fn receiver_left_behind_by_a_jump(log: &mut String, n: Option<u8>) -> Option<()> {
    impl Line<'_> {
        fn cancel_with(self, _: u8) {
            mem::forget(self);
        }
    }
    Line(log).cancel_with(n?);
    None
}

#[bound(at_exit(log.len() == old(log.len())))] // fails
pub fn in_a_condition(log: &mut String) -> bool {
    if Line(log).0.is_empty() { true } else { false }
}

#[bound(at_exit(log.len() == old(log.len())))] // fails
pub fn with_an_extended_lifetime(log: &mut String) {
    let _line = &mut Line(log);
}

pub struct Padded {
    bytes: Vec<u8>,
}

impl Drop for Padded {
    fn drop(&mut self) {
        self.bytes.extend([0; 16]);
    }
}

impl Padded {
    #[bound(self.bytes.len() <= old(self.bytes.len()) + 16)] // holds
    #[bound(self.bytes.len() <= old(self.bytes.len()) + 15)] // fails
    pub fn overwritten(&mut self) {
        *self = Padded { bytes: Vec::new() };
    }
}

// Closures that are returned.

fn appender(out: &mut Vec<u8>) -> impl FnMut(u8) + '_ {
    move |byte| out.push(byte)
}

fn boxed_appender<'a>(out: &'a mut Vec<u8>) -> Box<dyn FnMut(u8) + 'a> {
    Box::new(|byte| out.push(byte))
}

fn collector() -> impl FnMut(u8) -> usize {
    let mut seen = Vec::new();
    move |byte| {
        seen.push(byte);
        seen.len()
    }
}

#[bound(return.len() <= 2 * data.len())] // holds
#[bound(return.len() <= data.len())] // fails
pub fn through_returned_closures(data: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    data.iter().copied().for_each(appender(&mut out));
    let mut append = boxed_appender(&mut out);
    for &byte in data {
        append(byte);
    }
    drop(append);
    out
}

#[bound(return.len() <= data.len())] // holds
#[bound(return.len() <= 1)] // fails
pub fn buffer_inside_a_returned_closure(data: &[u8]) -> Vec<u8> {
    let (mut collect, mut count) = (collector(), 0);
    for &byte in data {
        count = collect(byte);
    }
    vec![0; count]
}

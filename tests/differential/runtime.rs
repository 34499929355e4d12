//! The probes and the main loop of a compiled batch. brbo never sees this file.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::RefCell;
use std::fmt::Write;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;
use std::{panic, process, thread};

/// A run ends with a panic once a length or its number of probes passes this, so that every run is short.
const LIMIT: usize = 3000;

/// Records a size under the text that a claim has for it.
macro_rules! see {
    (int $($p:ident).+) => { $crate::runtime::record(concat!("size\t", stringify!($($p).+)), $($p).+ as i128) };
    (return $p:expr) => { $crate::runtime::length("size\treturn.len()", $p.len()) };
    (exit $p:expr) => { $crate::runtime::length(concat!("exit\t", stringify!($p), ".len()"), $p.len()) };
    (reserved $p:expr) => { $crate::runtime::length(concat!("reserved\t", stringify!($p)), $p.capacity()) };
    (capacity $p:expr) => { $crate::runtime::length(concat!("capacity\t", stringify!($p)), $p.capacity()) };
    (sum $p:expr) => {{
        let mut sum = 0;
        for element in $p.iter() {
            sum += element.len();
        }
        $crate::runtime::length(concat!("size\tsum(", stringify!($p), ", |e| e.len())"), sum)
    }};
    (entries $p:expr) => {
        $crate::runtime::length(
            concat!("size\tsum(", stringify!($p), ", |(k, e)| e.len())"),
            $p.values().map(|e| e.len()).sum(),
        )
    };
    ($p:ident + $q:ident) => {
        $crate::runtime::length(
            concat!("size\t", stringify!($p), ".len() + 2 * ", stringify!($q), ".len()"),
            $p.len() + 2 * $q.len(),
        )
    };
    () => { $crate::runtime::step() };
    ($p:expr) => { $crate::runtime::length(concat!("size\t", stringify!($p), ".len()"), $p.len()) };
}

/// Aborts a function that keeps doubling a buffer where no probe can see it.
struct Capped;

#[global_allocator]
static ALLOCATOR: Capped = Capped;

// SAFETY: each request either fails or goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Capped {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() > 1 << 28 { std::ptr::null_mut() } else { unsafe { System.alloc(layout) } }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}

struct Reading {
    gauge: &'static str,
    least: i128,
    most: i128,
}

thread_local! {
    static READINGS: RefCell<Vec<Reading>> = RefCell::default();
    static STEPS: RefCell<usize> = RefCell::default();
}

pub fn step() {
    assert!(STEPS.with(|steps| steps.replace_with(|steps| *steps + 1)) < LIMIT);
}

pub fn length(gauge: &'static str, len: usize) {
    record(gauge, len as i128);
    assert!(len < LIMIT);
}

pub fn record(gauge: &'static str, value: i128) {
    READINGS.with_borrow_mut(|readings| match readings.iter_mut().find(|reading| reading.gauge == gauge) {
        Some(reading) => (reading.least, reading.most) = (reading.least.min(value), reading.most.max(value)),
        None => readings.push(Reading { gauge, least: value, most: value }),
    });
    step();
}

/// Whether an overflow has panicked in the current run, even if the function caught that.
static OVERFLOWED: AtomicBool = AtomicBool::new(false);
/// How many times the watchdog has woken during the current run.
static TICKS: AtomicUsize = AtomicUsize::new(0);

/// Ends the program if a run lasts half a second, as a loop up to a number that has wrapped does.
fn watchdog() {
    while TICKS.fetch_add(1, Relaxed) < 10 {
        thread::sleep(Duration::from_millis(50));
    }
    let _between_runs = std::io::stdout().lock();
    eprintln!("a run takes too long");
    process::exit(1);
}

/// Prints the least and the most that each gauge showed in each run. What was seen before a panic counts.
/// `done` ends each case, and the program's argument is the number of cases to leave out.
pub fn run(runs: usize, cases: &[(usize, fn(usize))]) {
    panic::set_hook(Box::new(|panic| {
        OVERFLOWED.fetch_or(panic.to_string().contains("with overflow"), Relaxed);
    }));
    thread::spawn(watchdog);
    let skipped = std::env::args().nth(1).unwrap().parse().unwrap();
    for &(index, case) in cases.iter().skip(skipped) {
        for run in 0..runs {
            STEPS.set(0);
            TICKS.store(0, Relaxed);
            let (returned, mut lines) = (panic::catch_unwind(|| case(run)).is_ok(), String::new());
            for Reading { gauge, least, most } in READINGS.take() {
                if returned || !(gauge.starts_with("exit") || gauge.contains("return")) {
                    writeln!(lines, "{index}\t{run}\t{least}\t{most}\t{gauge}").unwrap();
                }
            }
            if OVERFLOWED.swap(false, Relaxed) {
                writeln!(lines, "overflow\t{index}").unwrap();
            }
            print!("{lines}");
        }
        println!("done");
    }
}

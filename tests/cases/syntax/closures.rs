//! Closures, function values and futures.
#![allow(clippy::all, unused)]
use brbo_macros::bound;

#[bound(return.len() == 2)] // holds
#[bound(return.len() == 3)] // fails: each copy counts from 0
pub fn copied_state() -> Vec<u8> {
    let mut n = 0;
    let mut a = move || {
        n += 1;
        n
    };
    let mut b = a;
    vec![0; a() + b()]
}

fn call_once(mut f: impl FnMut() -> usize) -> usize {
    f()
}

#[bound(return.len() == 2)] // holds
#[bound(return.len() == 3)] // fails: the helper gets a copy
pub fn copied_into_a_helper() -> Vec<u8> {
    let mut n = 0;
    let next = move || {
        n += 1;
        n
    };
    vec![0; call_once(next) + call_once(next)]
}

#[bound(return.len() == 1)] // holds
#[bound(return.len() == 5)] // fails: the closure has its own `n`
pub fn moved_before_a_change() -> Vec<u8> {
    let mut n = 1;
    let get = move || n;
    n = 5;
    vec![0; get()]
}

fn pusher(out: &mut Vec<u8>) -> impl FnMut(u8) + '_ {
    |b| out.push(b)
}

#[bound(out.len() <= 2)] // holds
#[bound(out.len() <= 1)] // fails: the closure outlives its helper
pub fn returned_closure() -> Vec<u8> {
    let mut out = Vec::new();
    {
        let mut push = pusher(&mut out);
        push(1);
        push(2);
    }
    out
}

#[bound(out.len() <= 1)] // holds
#[bound(log.len() <= 1)] // fails: the thread pushes twice
pub fn unknown_code_gets_one_buffer() -> (Vec<u8>, Vec<u8>) {
    let (out, mut log) = (vec![0], Vec::new());
    std::thread::scope(|s| {
        s.spawn(|| log.extend([out[0], 1]));
    });
    (out, log)
}

#[bound(line.len() <= 3)] // holds
#[bound(line.len() <= 2)] // fails: the thread's own `line` holds 3
pub fn declared_in_an_escaping_closure() {
    let line = String::new();
    std::thread::spawn(|| {
        let mut line = String::new();
        line.push_str("abc");
    });
}

#[bound(return.len() == 0)] // fails: the second call pushes
pub fn second_call_differs(run: impl Fn(&mut dyn FnMut())) -> Vec<u8> {
    let (mut out, mut called) = (Vec::new(), false);
    run(&mut || {
        if called {
            out.push(0);
        }
        called = true;
    });
    out
}

#[bound(return.len() == 0)] // fails: the closure leaves a borrow behind
pub fn borrow_left_in_a_slot() -> Vec<u8> {
    let (mut out, mut slot) = (Vec::new(), None);
    let (borrow, place) = (&mut out, &mut slot);
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(move || *place = Some(borrow))).unwrap();
    slot.unwrap().push(1);
    out
}

fn each(n: usize, f: &mut dyn FnMut(usize)) {
    for i in 0..n {
        f(i);
    }
}

#[bound(out.len() <= n * n)] // holds
#[bound(out.len() <= n)] // fails: n = 2
pub fn nested_callbacks(n: usize) -> Vec<usize> {
    let mut out = Vec::new();
    each(n, &mut |i| each(n, &mut |j| out.push(i + j)));
    out
}

async fn put(out: &mut Vec<u8>) {
    out.push(0);
}

#[bound(return.len() == 2)] // holds
#[bound(return.len() == 3)] // fails: one future is never awaited
pub async fn futures_are_lazy() -> Vec<u8> {
    let mut out = Vec::new();
    drop(put(&mut out));
    put(&mut out).await;
    async { out.push(1) }.await;
    out
}

#[bound(return.len() <= 3)] // holds
#[bound(return.len() <= 1)] // fails: wide = true
pub fn function_chosen_by_a_branch(wide: bool) -> String {
    fn one() -> String {
        "-".into()
    }
    fn three() -> String {
        "---".into()
    }
    let make = if wide { three } else { one };
    make()
}

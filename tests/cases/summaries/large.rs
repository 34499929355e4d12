//! Helpers that take too many steps to be inlined.
use brbo_macros::bound;

macro_rules! four_times {
    ($($name:ident calls $inner:ident;)*) => {$(
        fn $name(n: u32) -> u32 {
            $inner($inner($inner($inner(n))))
        }
    )*};
}

fn stir_1(n: u32) -> u32 {
    n ^ 1
}

four_times! {
    stir_4 calls stir_1;
    stir_16 calls stir_4;
    stir_64 calls stir_16;
}

fn padding(seed: u32) -> usize {
    let stirred = [stir_64(seed), stir_64(seed), stir_64(seed), stir_64(seed), stir_64(seed), stir_64(seed)];
    if stirred[0] == seed { 3 } else { 7 }
}

#[bound(return.len() <= 7)] // holds
#[bound(return.len() <= 2)] // fails: seed = 0
pub fn returned_number(seed: u32) -> Vec<u8> {
    vec![0; padding(seed)]
}

macro_rules! sixteen_times {
    ($step:expr) => {{
        $step; $step; $step; $step; $step; $step; $step; $step;
        $step; $step; $step; $step; $step; $step; $step; $step;
    }};
}

fn put_record(out: &mut Vec<u8>, body: &[u8]) -> Vec<u8> {
    sixteen_times!({ stir_64(0); stir_64(1); stir_64(2); stir_64(3) });
    out.extend_from_slice(body);
    out.push(0);
    body.to_vec()
}

#[bound(out.len() <= 2 * body.len() + 1)] // holds
#[bound(out.len() <= 2 * body.len())] // fails: body = []
pub fn given_and_returned_buffers(body: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    let copy = put_record(&mut out, body);
    out.extend(copy);
    out
}

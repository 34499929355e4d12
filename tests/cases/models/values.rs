//! Integers, `Option`, `Result`, comparisons, clones and conversions.

use std::cmp::Ordering;
use std::collections::VecDeque;
use std::num::NonZeroU8;
use std::rc::Rc;

use brbo_macros::bound;

#[bound(return.len() == n.min(9).max(2) + n.saturating_sub(m) + (n - m).max(m - n))] // holds
#[bound(return.len() <= 9 + n + m)] // fails: n = 10, m = 0
pub fn ordering_numbers(n: usize, m: usize) -> Vec<u8> {
    vec![0; n.clamp(2, 9) + n.saturating_sub(m) + n.abs_diff(m)]
}

#[bound(return.len() == 4 * n.div_ceil(4) + n / 8 + n % 4 + n.pow(2))] // holds
#[bound(return.len() <= n + n / 8 + n % 4 + n.pow(2))] // fails: n = 1
pub fn rounding(n: usize) -> Vec<u8> {
    vec![0; n.next_multiple_of(4) + (n >> 3) + (n & 3) + n.pow(2)]
}

#[bound(return.len() <= 2 * n + 1)] // holds
#[bound(return.len() <= n + 1)] // fails: n = 5
pub fn power_of_two(n: usize) -> Vec<u8> {
    vec![0; n.next_power_of_two()]
}

#[bound(return.len() <= 8 + 7 + 2 + 2)] // holds
#[bound(return.len() <= 8 + 7)] // fails: n = 255
pub fn bits(n: u8) -> Vec<u8> {
    let mut out = vec![0; (n.count_ones() + n.ilog2() + n.ilog10()) as usize];
    out.extend(u16::from(n).to_be_bytes());
    out
}

#[bound(return.len() <= 255)] // holds
#[bound(return.len() <= n)] // fails: n = 0
pub fn wrapping(n: u8) -> Vec<u8> {
    vec![0; n.wrapping_sub(1).into()]
}

#[bound(return.len() == (n + 250).min(255) + n + 1)] // holds
#[bound(return.len() == 2 * n + 251)] // fails: n = 6
pub fn saturating(n: u8) -> Option<Vec<u8>> {
    Some(vec![0; usize::from(n.saturating_add(250)) + usize::from(n.checked_add(1)?)])
}

#[bound(return.len() == 0)] // fails: a = 0, b = 1
pub fn signed_difference(a: u8, b: u8) -> Vec<u8> {
    if a.checked_signed_diff(b).is_some_and(|gap| gap < 0) { vec![0] } else { Vec::new() }
}

#[bound(return.len() <= 2)] // holds
#[bound(return.len() <= 1)] // fails: n = 2
pub fn remainders(n: i32) -> Option<Vec<u8>> {
    Some(vec![0; usize::try_from(n % 3).ok()?.max(n.rem_euclid(3) as usize)])
}

#[bound(return.len() >= 1)] // holds
#[bound(return.len() <= 254)] // fails: n = 255
pub fn non_zero(n: NonZeroU8) -> Vec<u8> {
    vec![0; n.get().into()]
}

#[bound(return.len() <= name.map_or(0, |s| s.len()).max(4))] // holds
#[bound(return.len() <= name.map_or(0, |s| s.len()))] // fails: name = None
pub fn defaults(name: Option<&str>) -> String {
    name.filter(|name| !name.is_empty()).or(None).map(str::to_owned).unwrap_or_else(|| "anon".into())
}

#[bound(at_exit(log.len() == old(log.len()) + 2))] // holds
#[bound(log.len() <= old(log.len()) + 1)] // fails: always
pub fn one_side_runs(result: Result<u8, u8>, log: &mut Vec<u8>) {
    let seen = result.inspect(|&x| log.push(x)).map_err(|e| log.push(e));
    let _ = seen.ok().and_then(|x| Some(log.push(x))).ok_or_else(|| log.push(0));
}

#[bound(return.len() == slot.map_or(0, |s| s.len()) + 2)] // holds
#[bound(return.len() <= 2)] // fails: slot = Some("a")
pub fn updating(slot: &mut Option<String>) -> String {
    slot.get_or_insert_with(String::new).push('a');
    if let Some(text) = slot.as_mut() {
        text.push('b');
    }
    let text = slot.take_if(|_| true).unwrap_or_default();
    text + slot.take().as_deref().unwrap_or("")
}

#[bound(return.len() <= a.map_or(0, |s| s.len()).max(b.len()))] // holds
#[bound(return.len() <= a.map_or(0, |s| s.len()))] // fails: a = None, b = "b"
pub fn reshaping(a: Option<String>, b: String) -> Result<String, u8> {
    a.xor(Some(b)).map(Ok::<_, u8>).transpose()?.ok_or(0)
}

#[bound(return.len() <= 3)] // holds
#[bound(return.len() <= 2)] // fails: s = "yes"
pub fn comparing(s: &str, n: usize) -> Vec<u8> {
    match n.cmp(&3) {
        _ if s == "yes" || s.eq_ignore_ascii_case("no") => s.into(),
        Ordering::Less => vec![0; n],
        _ => Vec::new(),
    }
}

#[bound(return.len() == s.len())] // holds
#[bound(return.len() < s.len())] // fails: always
pub fn converting(s: &str) -> Rc<[u8]> {
    let queue = VecDeque::from(Box::<str>::from(s).into_string().into_bytes());
    let mut bytes = vec![0];
    bytes.clone_from(&Vec::from(queue));
    bytes.into_boxed_slice().into()
}

#[derive(Clone)]
pub struct Faithful(String);

pub struct Growing(String);

impl Clone for Growing {
    fn clone(&self) -> Self {
        Growing(self.0.clone() + "x")
    }
}

#[bound(sum(return.0, |e| e.0.len()) == sum(a, |e| e.0.len()))] // holds
#[bound(sum(return.1, |e| e.0.len()) == sum(b, |e| e.0.len()))] // fails: b = [Growing("")]
pub fn cloning(a: &[Faithful], b: &[Growing]) -> (Vec<Faithful>, Vec<Growing>) {
    (a.to_vec(), b.to_vec())
}

#[bound(return.len() == 4 + 8 + 4)] // holds
#[bound(return.len() == 4 + 4 + 4)] // fails: always
pub fn float_sizes(single: f32, count: u8) -> Vec<u8> {
    let double = (count as f64).sqrt() * 2.0;
    [&single.to_le_bytes()[..], &double.to_be_bytes(), &single.to_bits().to_le_bytes()].concat()
}

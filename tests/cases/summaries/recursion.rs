//! Recursive helpers that have no claim of their own.
use brbo_macros::bound;

fn put_backwards(out: &mut Vec<u8>, words: &[u16]) {
    if let Some((first, rest)) = words.split_first() {
        put_backwards(out, rest);
        out.extend(first.to_le_bytes());
    }
}

#[bound(out.len() <= 2 * words.len())] // holds
#[bound(return.len() == 2 * words.len())] // holds
#[bound(out.len() <= words.len() + 100)] // fails: 101 words
pub fn backwards(words: &[u16]) -> Vec<u8> {
    let mut out = Vec::new();
    put_backwards(&mut out, words);
    out
}

fn reversed(items: &[u8]) -> Vec<u8> {
    match items {
        [] => Vec::new(),
        [first, rest @ ..] => {
            let mut out = reversed(rest);
            out.push(*first);
            out
        }
    }
}

#[bound(return.len() <= items.len())] // holds
#[bound(return.len() <= 50)] // fails: 51 items
pub fn returned(items: &[u8]) -> Vec<u8> {
    reversed(items)
}

fn gather(mut so_far: Vec<u32>, n: u32) -> Vec<u32> {
    if n == 0 {
        return so_far;
    }
    so_far.extend([n, n, n]);
    gather(so_far, n - 1)
}

#[bound(return.len() <= 3 * n + 1)] // holds
#[bound(return.len() <= 2 * n + 20)] // fails: n = 20
pub fn accumulated(n: u32) -> Vec<u32> {
    gather(vec![0], n)
}

fn put_key(out: &mut Vec<u8>, data: &[u8]) {
    if let [key, rest @ ..] = data {
        out.extend([*key, b'=']);
        put_value(out, rest);
    }
}

fn put_value(out: &mut Vec<u8>, data: &[u8]) {
    if let [value, rest @ ..] = data {
        out.extend([*value, b';']);
        put_key(out, rest);
    }
}

#[bound(out.len() <= old(out.len()) + 2 * data.len())] // holds
#[bound(out.len() <= old(out.len()) + data.len() + 30)] // fails: 31 bytes
pub fn mutual(out: &mut Vec<u8>, data: &[u8]) {
    put_key(out, data);
}

fn outside(out: &mut Vec<u8>, data: &[u8]) {
    match data {
        [] => {}
        [b'"', rest @ ..] => inside(out, rest),
        [byte, rest @ ..] => {
            out.push(*byte);
            outside(out, rest);
        }
    }
}

fn inside(out: &mut Vec<u8>, data: &[u8]) {
    match data {
        [] => out.push(b'"'),
        [b'"', rest @ ..] => outside(out, rest),
        [byte, rest @ ..] => {
            out.extend([b'\\', *byte]);
            inside(out, rest);
        }
    }
}

#[bound(out.len() <= 2 * data.len() + 1)] // holds
#[bound(out.len() <= data.len() + 30)] // fails: a quote and 40 letters
pub fn each_calls_both(data: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    outside(&mut out, data);
    out
}

fn copy_from(out: &mut Vec<u8>, data: &[u8], at: usize) {
    if at < data.len() {
        out.push(data[at]);
        copy_from(out, data, at + 1);
    }
}

#[bound(out.len() <= data.len())] // holds
#[bound(out.len() <= data.len() / 2 + 10)] // fails: 30 bytes
pub fn by_index(data: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    copy_from(&mut out, data, 0);
    out
}

fn put_groups(out: &mut Vec<u8>, data: &[u8]) {
    if data.len() >= 3 {
        out.extend([data[0], data[1], data[2], 0]);
        put_groups(out, &data[3..]);
    }
}

#[bound(out.len() <= data.len() / 3 * 4)] // holds
#[bound(out.len() <= data.len() + 10)] // fails: 33 bytes
pub fn by_threes(data: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    put_groups(&mut out, data);
    out
}

fn put_halves(out: &mut Vec<u8>, data: &[u8]) {
    match data {
        [] => {}
        [only] => out.push(*only),
        _ => {
            let (left, right) = data.split_at(data.len() / 2);
            put_halves(out, left);
            out.push(b',');
            put_halves(out, right);
        }
    }
}

#[bound(out.len() <= 2 * data.len())] // holds
#[bound(out.len() <= data.len() + 40)] // fails: 42 bytes
pub fn by_halves(data: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    put_halves(&mut out, data);
    out
}

fn put_words(out: &mut String, words: &[&str]) {
    if let Some((word, rest)) = words.split_first() {
        out.push_str(word);
        out.push(' ');
        put_words(out, rest);
    }
}

#[bound(out.len() <= sum(words, |w| w.len()) + words.len())] // holds
#[bound(out.len() <= sum(words, |w| w.len()) + 20)] // fails: 21 words
pub fn joined(words: &[&str]) -> String {
    let mut out = String::new();
    put_words(&mut out, words);
    out
}

fn put_escaped(out: &mut String, text: &str) {
    let mut chars = text.chars();
    if let Some(c) = chars.next() {
        if !c.is_alphanumeric() {
            out.push('\\');
        }
        out.push(c);
        put_escaped(out, chars.as_str());
    }
}

#[bound(out.len() <= 2 * text.len())] // holds
#[bound(out.len() <= text.len() + 20)] // fails: 21 spaces
pub fn escaped(text: &str) -> String {
    let mut out = String::new();
    put_escaped(&mut out, text);
    out
}

fn put_times(out: &mut String, unit: &str, times: usize) {
    if times > 0 {
        out.push_str(unit);
        put_times(out, unit, times - 1);
    }
}

#[bound(out.len() <= unit.len() * times)] // holds
#[bound(out.len() <= 20 * unit.len())] // fails: unit = "a", times = 21
pub fn repeated(unit: &str, times: usize) -> String {
    let mut out = String::new();
    put_times(&mut out, unit, times);
    out
}

fn put_suffixes(out: &mut Vec<u8>, data: &[u8]) {
    if !data.is_empty() {
        out.extend_from_slice(data);
        put_suffixes(out, &data[1..]);
    }
}

#[bound(out.len() <= data.len() * (data.len() + 1) / 2)] // holds
#[bound(out.len() <= 20 * data.len())] // fails: 40 bytes
pub fn suffixes(data: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    put_suffixes(&mut out, data);
    out
}

fn put_digits(out: &mut Vec<u8>, n: u32) {
    if n >= 10 {
        put_digits(out, n / 10);
    }
    out.push(b'0' + (n % 10) as u8);
}

#[bound(out.len() <= 10)] // holds
#[bound(out.len() <= 9)] // fails: n = u32::MAX
pub fn decimal(n: u32) -> Vec<u8> {
    let mut out = Vec::new();
    put_digits(&mut out, n);
    out
}

pub struct Search {
    path: Vec<bool>,
    visits: u64,
}

impl Search {
    fn descend(&mut self, depth: usize) {
        self.visits = self.visits.wrapping_add(1);
        if depth > 0 {
            for choice in [false, true] {
                self.path.push(choice);
                self.descend(depth - 1);
                self.path.pop();
            }
        }
    }

    #[bound(self.path.len() <= old(self.path.len()) + depth)] // holds
    #[bound(at_exit(self.path.len() <= old(self.path.len())))] // holds
    #[bound(self.path.len() <= old(self.path.len()) + 10)] // fails: depth = 11
    pub fn run(&mut self, depth: usize) {
        self.descend(depth);
    }
}

fn zeros_in(data: &[u8]) -> usize {
    match data {
        [] => 0,
        [first, rest @ ..] => usize::from(*first == 0) + zeros_in(rest),
    }
}

#[bound(return.len() <= data.len())] // holds
#[bound(return.len() <= 20)] // fails: 21 zeros
pub fn counted(data: &[u8]) -> Vec<u8> {
    vec![0; zeros_in(data)]
}

fn late_surplus(out: &mut Vec<u8>, n: u32) {
    if n > 0 {
        out.push(0);
        if n == 70_000 {
            out.push(1);
        }
        late_surplus(out, n - 1);
    }
}

#[bound(out.len() <= 2 * n)] // holds
#[bound(out.len() <= n)] // fails: n = 70000
pub fn deep_exception(n: u32) -> Vec<u8> {
    let mut out = Vec::new();
    late_surplus(&mut out, n);
    out
}

fn twice(out: &mut Vec<u8>, n: u8) {
    out.push(n);
    if n > 0 {
        twice(out, n - 1);
        twice(out, n - 1);
    }
}

#[bound(out.len() <= 100 * n + 100)] // fails: n = 10
pub fn exponential(n: u8) -> Vec<u8> {
    let mut out = Vec::new();
    twice(&mut out, n);
    out
}

#[allow(unconditional_recursion)]
fn endless(out: &mut Vec<u8>, n: u8) {
    out.push(n);
    endless(out, n);
}

#[bound(out.len() <= n + 1000)] // fails: n = 0
pub fn never_returns(n: u8) {
    let mut out = Vec::new();
    endless(&mut out, n);
}

fn spike(out: &mut Vec<u8>, n: usize) {
    if n > 0 {
        out.push(0);
        spike(out, n - 1);
        out.pop();
    }
}

#[bound(return.len() == 0)] // holds
#[bound(out.len() <= 30)] // fails: n = 31, at the deepest call
pub fn peak_inside(n: usize) -> Vec<u8> {
    let mut out = Vec::new();
    spike(&mut out, n);
    out
}

#[bound(out.len() <= old(out.len()) + 1)] // fails: n = 9
fn wrongly_claimed(out: &mut Vec<u8>, n: usize) {
    out.push(0);
    if n > 8 {
        wrongly_claimed(out, n - 1);
    }
}

fn through_wrong_claim(out: &mut Vec<u8>, n: usize) {
    if n > 0 {
        wrongly_claimed(out, n);
        through_wrong_claim(out, n - 1);
    }
}

#[bound(out.len() <= 2 * n)] // fails: n = 20
pub fn guess_rests_on_false_claim(n: usize) -> Vec<u8> {
    let mut out = Vec::new();
    through_wrong_claim(&mut out, n);
    out
}

fn fill_and_lend(out: &mut Vec<u8>, n: usize) -> &mut Vec<u8> {
    if n == 0 {
        return out;
    }
    out.push(0);
    fill_and_lend(out, n - 1)
}

#[bound(out.len() <= n + 5)] // fails: n = 9
pub fn borrow_outlives_call(n: usize) -> Vec<u8> {
    let mut out = Vec::new();
    let lent = fill_and_lend(&mut out, n);
    if n > 8 {
        lent.extend([0; 6]);
    }
    out
}

fn fail_late(out: &mut Vec<u8>, n: usize) -> Result<Vec<u8>, Vec<u8>> {
    if n == 0 {
        return Err(vec![0; 9]);
    }
    out.push(0);
    fail_late(out, n - 1)
}

#[bound(return.len() <= 8)] // fails: n = 9
pub fn error_is_not_bounded(n: usize) -> Vec<u8> {
    if n < 9 {
        return Vec::new();
    }
    fail_late(&mut Vec::new(), n).unwrap_or_else(|error| error)
}

fn alternate(first: &mut Vec<u8>, second: &mut Vec<u8>, n: usize) {
    if n > 0 {
        first.push(0);
        alternate(second, first, n - 1);
    }
}

#[bound(b.len() <= n)] // holds
#[bound(b.len() <= 10)] // fails: n = 22
pub fn swapped_arguments(n: usize) -> Vec<u8> {
    let (mut a, mut b) = (Vec::new(), Vec::new());
    alternate(&mut a, &mut b, n);
    b
}

fn fill_to(out: &mut Vec<u8>, n: usize) {
    if n > 0 {
        out.push(0);
        fill_to(out, n - 1);
    }
}

#[bound(out.len() <= 80)] // fails: n = 81, which is deeper than recursion is unrolled
pub fn just_past_unrolling(n: u8) -> Vec<u8> {
    let mut out = Vec::new();
    fill_to(&mut out, usize::from(n.min(81)));
    out
}

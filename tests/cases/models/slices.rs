//! Slices and arrays.

use brbo_macros::bound;

#[bound(return.len() == 3 * s.len() - 3)] // holds
#[bound(return.len() <= 3 * s.len() - 4)] // fails: s = [0; 2]
pub fn splitting(s: &[u8]) -> Option<Vec<u8>> {
    let (_, tail) = s.split_first()?;
    let (_, init) = s.split_last()?;
    let (left, right) = s.split_at(1);
    Some([tail, init, left, right.get(1..)?].concat())
}

#[bound(return.len() == 2 * s.len() + 3)] // holds
#[bound(return.len() <= 2 * s.len() + 2)] // fails: s = [0; 3]
pub fn arrays_at_the_ends(s: &[u8]) -> Option<Vec<u8>> {
    let (head, rest) = s.split_first_chunk::<2>()?;
    let (init, last) = s.split_last_chunk::<1>()?;
    let mut out = [&head[..], rest, init, &last[..]].concat();
    out.extend(s.first_chunk::<3>()?.map(|byte| byte / 2));
    Some(out)
}

#[bound(return.len() == s.len() / 4 + s.len() % 4)] // holds
#[bound(return.len() <= s.len() / 4)] // fails: s = [0]
pub fn as_chunks(s: &[u8]) -> Vec<u8> {
    let (words, rest) = s.as_chunks::<4>();
    words.iter().map(|word| word[0]).chain(rest.iter().copied()).collect()
}

#[bound(return.len() == s.len() + s.len().div_ceil(3))] // holds
#[bound(return.len() <= s.len() + s.len() / 3)] // fails: s = [0]
pub fn chunks(s: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    for chunk in s.chunks(3).rev() {
        out.push(0);
        out.extend_from_slice(chunk);
    }
    out
}

#[bound(return.len() == s.len())] // holds
#[bound(return.len() <= 2 * (s.len() / 2))] // fails: s = [0]
pub fn exact_chunks(s: &[u8]) -> Vec<u8> {
    let pairs = s.rchunks_exact(2);
    let mut out = pairs.remainder().to_vec();
    pairs.for_each(|pair| out.extend_from_slice(pair));
    out
}

#[bound(return.len() == 2 * s.len().saturating_sub(1))] // holds
#[bound(return.len() <= s.len())] // fails: s = [0; 3]
pub fn windows(s: &[u8]) -> Vec<u8> {
    s.windows(2).flatten().copied().collect()
}

#[bound(return.len() == s.len() + 1)] // holds
#[bound(return.len() <= s.len())] // fails: always
pub fn split(s: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    for piece in s.split(|&byte| byte == 0) {
        out.extend_from_slice(piece);
        out.push(0);
    }
    out
}

#[bound(return.len() <= 2 * s.len() + 2)] // holds
#[bound(return.len() <= 2 * s.len() + 1)] // fails: s = [0]
pub fn groups(s: &[u8]) -> Vec<&[u8]> {
    let mut out: Vec<_> = s.chunk_by(|a, b| a == b).collect();
    out.extend(s.split_inclusive(|&byte| byte == 0));
    out.extend(s.splitn(2, |&byte| byte == 0));
    out
}

#[bound(return.len() == sum(rows, |r| r.len()) + rows.len().saturating_sub(1) + n * s.len())] // holds
#[bound(return.len() <= sum(rows, |r| r.len()) + n * s.len())] // fails: rows = [[], []]
pub fn joining(rows: &[Vec<u8>], s: &[u8], n: usize) -> Vec<u8> {
    let mut out = rows.join(&0);
    out.append(&mut s.repeat(n));
    out
}

#[bound(return.len() <= s.len() - 3)] // holds
#[bound(return.len() <= s.len() - 4)] // fails: s = b"<<>"
pub fn stripping(s: &[u8]) -> Option<Vec<u8>> {
    Some(s.strip_prefix(b"<<")?.strip_suffix(b">")?.trim_ascii().to_ascii_lowercase())
}

#[bound(return.len() <= s.len())] // holds
#[bound(return.len() < s.len())] // fails: s = []
pub fn searching(s: &[u8]) -> Vec<u8> {
    let found = s.binary_search(&7).map_or_else(|gap| gap, |index| index + 1);
    vec![0; found.max(s.partition_point(|&x| x < 7)).max(s.contains(&7) as usize)]
}

#[bound(return.len() <= 4 * s.len())] // holds
#[bound(return.len() <= 3 * s.len())] // fails: s = [0]
pub fn escaping(s: &[u8]) -> String {
    s.escape_ascii().to_string()
}

#[bound(at_exit(sum(v, |s| s.len()) == old(sum(v, |s| s.len())) + old(v.len()) + 1))] // holds
#[bound(sum(v, |s| s.len()) <= old(sum(v, |s| s.len())) + old(v.len()))] // fails: v = [""]
pub fn editing_in_place(v: &mut [String]) {
    v.sort();
    v.reverse();
    v.swap(0, 0);
    v.iter_mut().for_each(|s| s.push('x'));
    v.last_mut().unwrap().push('y');
}

#[bound(v.len() == old(v.len()))] // holds
#[bound(sum(v, |s| s.len()) <= old(sum(v, |s| s.len())))] // fails: v = [""]
pub fn filling(v: &mut Vec<String>) {
    v.fill("x".to_owned());
}

#[bound(return.len() <= 255)] // holds
#[bound(return.len() <= 1)] // fails: always
pub fn contents_do_not_go_stale() -> Vec<u8> {
    let mut sizes = [1u8, 9];
    sizes.reverse();
    vec![0; sizes[0] as usize]
}

#[bound(return.len() == s.len() - 2)] // holds
#[bound(return.len() >= s.len() - 1)] // fails: s = [0; 2]
pub fn advancing(mut s: &[u8]) -> Option<&[u8]> {
    s.split_off_first()?;
    s.split_off_last()?;
    Some(s)
}

#[bound(return.len() == 2 * pairs.len())] // holds
#[bound(return.len() <= pairs.len())] // fails: pairs = [[0, 0]]
pub fn flattened(pairs: &[[u8; 2]]) -> &[u8] {
    pairs.as_flattened()
}

#[bound(requires(s.len() == 4), return.len() == 1)] // holds
#[bound(requires(s.len() == 4), return.len() == 3)] // fails: always
pub fn last_chunk_is_short(s: &[u8]) -> Option<&[u8]> {
    s.chunks(3).next_back()
}

//! Steps that the standard library leaves out. A panic in one of them never happens.
use brbo_macros::bound;

#[bound(return.len() <= 16)] // holds
#[bound(return.len() <= 15)] // fails: data.len() = 16
pub fn zip_stops_early(key: &[u8; 16], data: &[u8]) -> Vec<u8> {
    (0..usize::MAX).map(|i| key[i]).zip(data).map(|(k, byte)| k ^ byte).collect()
}

#[bound(return.len() <= 254)] // fails: data.len() = 255
pub fn zip_spares_an_open_range(data: &[u8]) -> Vec<(u8, &u8)> {
    (0u8..).zip(data).collect()
}

#[bound(return.len() <= data.len())] // holds
#[bound(return.len() <= 4)] // fails: data.len() = 10
pub fn skip_drops_unseen(table: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let rest = (0..data.len()).map(|i| table[i]).skip(data.len());
    data.iter().zip(rest).for_each(drop);
    data.to_vec()
}

#[bound(sum(rows, |row| row.len()) <= old(sum(rows, |row| row.len())) + 1)] // fails: rows = [[], [], []]
pub fn rev_runs_dropped_closures(rows: &mut [Vec<u8>]) {
    rows.iter_mut().map(|row| row.push(0)).take(1).rev().for_each(drop);
}

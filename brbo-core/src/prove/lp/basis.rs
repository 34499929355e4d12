//! The inverse of a sparse matrix in floating point, as a product of elementary matrices.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A sparse vector.
pub type Sparse = Vec<(usize, f64)>;

/// Anything smaller than this is rounding noise.
const NOISE: f64 = 1e-11;

/// A vector with direct access, and a list of the places that have been written.
pub struct Vector {
    values: Vec<f64>,
    written: Vec<bool>,
    places: Vec<usize>,
}

impl Vector {
    pub fn new(length: usize) -> Self {
        Vector { values: vec![0.0; length], written: vec![false; length], places: Vec::new() }
    }

    pub fn get(&self, place: usize) -> f64 {
        self.values[place]
    }

    #[inline]
    pub fn add(&mut self, place: usize, value: f64) {
        if !std::mem::replace(&mut self.written[place], true) {
            self.places.push(place);
        }
        self.values[place] += value;
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> {
        self.places.iter().map(|&place| (place, self.values[place])).filter(|entry| entry.1.abs() > NOISE)
    }

    pub fn clear(&mut self) {
        for place in self.places.drain(..) {
            (self.values[place], self.written[place]) = (0.0, false);
        }
    }
}

#[derive(Default)]
pub struct Inverse {
    etas: Vec<Eta>,
    entries: Sparse,
}

/// The inverse of the identity matrix with one column replaced.
struct Eta {
    row: usize,
    pivot: f64,
    /// The rest of the column, in [`Inverse::entries`].
    rest: std::ops::Range<usize>,
}

impl Inverse {
    /// Factors a square matrix, and says which row each column ends up in. `None` if it is singular.
    pub fn of(columns: &[&Sparse]) -> Option<(Inverse, Vec<usize>)> {
        let mut rows = vec![Sparse::new(); columns.len()];
        let mut holders = vec![Vec::new(); columns.len()];
        for (column, entries) in columns.iter().enumerate() {
            entries.iter().for_each(|&(row, value)| rows[row].push((column, value)));
            holders[column].extend(entries.iter().map(|entry| entry.0));
        }
        // The column with the fewest entries goes first, which keeps the factors sparse.
        let mut queue: BinaryHeap<_> = holders.iter().map(Vec::len).zip(0usize..).map(Reverse).collect();
        let (mut inverse, mut places) = (Inverse::default(), vec![usize::MAX; columns.len()]);
        let (mut upper, mut pivots) = (vec![Sparse::new(); columns.len()], Vec::new());
        while let Some(Reverse((count, column))) = queue.pop() {
            if places[column] != usize::MAX || count != holders[column].len() {
                continue;
            }
            let take = |row: usize| {
                let position = rows[row].iter().position(|entry| entry.0 == column)?;
                Some((row, rows[row].swap_remove(position).1))
            };
            let mut below: Sparse = holders[column].iter().copied().filter_map(take).collect();
            let largest = below.iter().fold(1e-9, |largest, entry| entry.1.abs().max(largest));
            let stable = (0..below.len()).filter(|&position| below[position].1.abs() >= largest / 10.0);
            let (place, pivot) =
                below.swap_remove(stable.min_by_key(|&position| rows[below[position].0].len())?);
            below.retain(|entry| entry.1.abs() > NOISE);
            below.iter_mut().for_each(|entry| entry.1 /= pivot);
            for (other, value) in std::mem::take(&mut rows[place]) {
                upper[other].push((place, value));
                holders[other].retain(|&row| row != place);
                for &(row, factor) in &below {
                    match rows[row].iter_mut().find(|entry| entry.0 == other) {
                        Some(entry) => entry.1 -= factor * value,
                        None => {
                            rows[row].push((other, -factor * value));
                            holders[other].push(row);
                        }
                    }
                }
                queue.push(Reverse((holders[other].len(), other)));
            }
            inverse.push(place, 1.0, below);
            places[column] = place;
            pivots.push((column, pivot));
        }
        for (column, pivot) in pivots.into_iter().rev() {
            inverse.push(places[column], pivot, std::mem::take(&mut upper[column]));
        }
        Some((inverse, places))
    }

    /// Follows the replacement of the column in `row` by one that [`Self::solve`] turns into `pivot` there
    /// and `rest` elsewhere.
    pub fn push(&mut self, row: usize, pivot: f64, rest: impl IntoIterator<Item = (usize, f64)>) {
        let start = self.entries.len();
        self.entries.extend(rest.into_iter().filter(|entry| entry.1.abs() > NOISE));
        if pivot != 1.0 || self.entries.len() > start {
            self.etas.push(Eta { row, pivot, rest: start..self.entries.len() });
        }
    }

    pub fn size(&self) -> usize {
        self.etas.len() + self.entries.len()
    }

    /// Multiplies a column vector by the inverse.
    pub fn solve(&self, vector: &mut Vector) {
        for Eta { row, pivot, rest } in &self.etas {
            if vector.values[*row].abs() > NOISE {
                let value = vector.values[*row] / pivot;
                vector.values[*row] = value;
                self.entries[rest.clone()]
                    .iter()
                    .for_each(|&(other, factor)| vector.add(other, -factor * value));
            }
        }
    }

    /// Multiplies a row vector by the inverse.
    pub fn solve_transposed(&self, vector: &mut Vector) {
        for Eta { row, pivot, rest } in self.etas.iter().rev() {
            let entries = self.entries[rest.clone()].iter();
            let own = std::mem::take(&mut vector.values[*row]);
            let value = entries.fold(own, |value, &(other, factor)| value - factor * vector.values[other]);
            if value.abs() > NOISE {
                vector.add(*row, value / pivot);
            }
        }
    }
}

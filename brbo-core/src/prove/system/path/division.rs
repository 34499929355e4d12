//! What a path learns from a division, and from a value that wraps around.

use dashu_int::ops::RemEuclid;
use smallvec::smallvec;

use super::{Cases, Path};
use crate::ir::{Int, Poly, Var};
use crate::prove::algebra::{divide, factorings, varying_terms};
use crate::prove::system::{Flow, Granularity};

/// A quotient is compared with at most this many earlier ones.
const MOST_COMPARED: usize = 2;

/// Lists of facts, of which at least one holds.
type Alternatives = Vec<Vec<Poly>>;

impl Path {
    pub(super) fn divide(
        self,
        flow: &Flow,
        shape: &Granularity,
        dividend: &Poly,
        divisor: &Poly,
        fresh: Var,
    ) -> Cases {
        let (a, b, q) = (self.value(dividend), self.value(divisor), Poly::from(fresh));
        if let Some([.., known]) = self.quotients.iter().find(|[x, y, _]| *x == a && *y == b).cloned() {
            return smallvec![(self, known)];
        }
        if let Some(b) = b.as_constant().filter(|b| *b > Int::ZERO)
            && varying_terms(&a).iter().all(|(_, factor)| (factor % &b).is_zero())
        {
            return smallvec![(self, divide(&a, &b))];
        }
        let undefined = self.clone().assume(flow, &-&b).map(|path| (path, q.clone()));
        let remainder = &a - &b * &q;
        let mut facts = vec![&b - 1, &b - 1 - &remainder, remainder];
        if self.interval(flow, &a).lo.is_some_and(|lo| lo >= Int::ZERO) {
            facts.push(q.clone());
            let least = self.interval(flow, &b).lo.map_or(Int::ONE, |lo| lo.max(Int::ONE));
            facts.extend((b.degree() > 0).then(|| &a - &q * least));
        }
        let splits =
            if shape.quotients && b.degree() > 0 { self.comparisons(&a, &b, &q) } else { Vec::new() };
        let mut defined = Vec::from_iter(self.assume_all(flow, &facts));
        for split in &splits {
            let cases = defined
                .iter()
                .flat_map(|path| split.iter().map(|facts| path.clone().assume_all(flow, facts)));
            defined = cases.flatten().collect();
        }
        defined.iter_mut().for_each(|path| path.quotients.push([a.clone(), b.clone(), q.clone()]));
        defined.into_iter().map(|path| (path, q.clone())).chain(undefined).collect()
    }

    /// What `q = a / b` implies, for a positive `b`, that would otherwise take cancelling `b` to see.
    fn comparisons(&self, a: &Poly, b: &Poly, q: &Poly) -> Vec<Alternatives> {
        // `part * scale / whole` is at most `scale` if `part` is at most `whole`.
        let ratios = factorings(a).into_iter().map(|(part, scale)| {
            vec![vec![b - &part, scale.clone(), &scale - q], vec![&part - b - 1], vec![-&scale - 1]]
        });
        // `q` is below, at or above another number as `a` lies before, in or after that multiple's block.
        let compared_with = |other: &Poly| {
            let (offset, rise) = (a - b * other, q - other);
            vec![
                vec![-&offset - 1, -&rise - 1],
                vec![offset.clone(), b - 1 - &offset, rise.clone(), -&rise],
                vec![offset - b, rise - 1],
            ]
        };
        let earlier = self.quotients.iter().filter(|[_, divisor, _]| divisor == b).map(|[.., known]| known);
        // A dividend that is made from a remainder, as in `(b - n % b) % b`, is about as large as the divisor.
        if earlier.clone().flat_map(Poly::vars).any(|known| a.vars().any(|var| var == known)) {
            return vec![compared_with(&Poly::ZERO)];
        }
        ratios.chain(earlier.take(MOST_COMPARED).map(compared_with)).collect()
    }

    pub(super) fn wrap(self, flow: &Flow, value: &Poly, [lo, hi]: [&Int; 2], fresh: Var) -> Cases {
        let (value, modulus) = (self.value(value), hi - lo + Int::ONE);
        if modulus <= Int::ZERO {
            return smallvec![(self, fresh.into())];
        }
        if let Some(value) = value.as_constant() {
            return smallvec![(self, Poly::from(lo + (value - lo).rem_euclid(&modulus)))];
        }
        let within = |poly: &Poly| [poly - lo.clone(), -poly + hi.clone()];
        let inside = self.clone().assume_all(flow, &within(&value)).map(|path| (path, value.clone()));
        let result = Poly::from(fresh);
        let outside = [(&value - hi.clone(), &value - &result), (-&value + lo.clone(), &result - &value)];
        let outside = outside.into_iter().filter_map(|(excess, moved)| {
            let path = self.clone().assume(flow, &(&excess - 1))?;
            let mut facts = within(&result).to_vec();
            facts.push(&moved - modulus.clone());
            if path.interval(flow, &excess).hi.is_some_and(|most| most <= modulus) {
                facts.push(-moved + modulus.clone());
            }
            Some((path.assume_all(flow, &facts)?, result.clone()))
        });
        inside.into_iter().chain(outside).collect()
    }
}

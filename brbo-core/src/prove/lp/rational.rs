//! Exact rationals that stay in machine words while they can.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_ratio::RBig;

use crate::ir::Int;

/// In lowest terms with a positive denominator, and `Small` whenever both parts fit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rat {
    Small(i64, i64),
    Big(Box<RBig>),
}

use Rat::{Big, Small};

impl Rat {
    pub const ZERO: Rat = Small(0, 1);
    pub const ONE: Rat = Small(1, 1);

    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0, _))
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Small(numerator, _) => *numerator < 0,
            Big(value) => *value.numerator() < Int::ZERO,
        }
    }

    pub fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    pub fn abs(&self) -> Rat {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn denominator(&self) -> Int {
        match self {
            Small(_, denominator) => Int::from(*denominator),
            Big(value) => value.denominator().clone().into(),
        }
    }

    pub fn ceil(&self) -> Int {
        match self {
            Small(numerator, denominator) => {
                Int::from(numerator.div_euclid(*denominator) + i64::from(numerator % denominator != 0))
            }
            Big(value) => value.ceil(),
        }
    }

    /// Roughly how many operations on small integers one on this number is worth.
    pub fn cost(&self) -> usize {
        match self {
            Small(_, 1) => 1,
            Small(..) => 3,
            Big(_) => 30,
        }
    }

    /// The first fraction of a continued-fraction expansion that differs from `value` by noise only.
    pub fn simple_near(value: f64) -> Rat {
        let (mut before, mut best, mut rest) = ((0, 1), (1, 0), value.abs().min(1e15));
        loop {
            let whole = rest as i128;
            (before, best) = (best, (whole * best.0 + before.0, whole * best.1 + before.1));
            let error = (best.0 as f64 / best.1 as f64 - value.abs()).abs();
            rest = 1.0 / (rest - whole as f64);
            if error < 1e-9 || error.is_nan() || best.1 > 1 << 24 || rest > 1e9 {
                return Rat::reduced(if value < 0.0 { -best.0 } else { best.0 }, best.1);
            }
        }
    }

    pub fn approximate(&self) -> f64 {
        match self {
            Small(numerator, denominator) => *numerator as f64 / *denominator as f64,
            Big(value) => value.to_f64_fast(),
        }
    }

    pub fn to_big(&self) -> RBig {
        match self {
            Small(numerator, denominator) => {
                RBig::from_parts_signed((*numerator).into(), (*denominator).into())
            }
            Big(value) => (**value).clone(),
        }
    }

    /// `denominator` is positive.
    fn reduced(numerator: i128, denominator: i128) -> Rat {
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(numerator), Ok(1)) => Small(numerator, 1),
            (Ok(numerator), Ok(denominator)) => {
                let divisor = gcd(numerator.unsigned_abs(), denominator.unsigned_abs()).cast_signed();
                Small(numerator / divisor, denominator / divisor)
            }
            _ => RBig::from_parts_signed(numerator.into(), denominator.into()).into(),
        }
    }

    /// The numerator and denominator of both, if they are small. Their products cannot overflow.
    #[inline]
    fn parts(&self, other: &Rat) -> Option<[i128; 4]> {
        match (self, other) {
            (Small(a, b), Small(c, d)) => Some([*a, *b, *c, *d].map(i128::from)),
            _ => None,
        }
    }
}

/// Stein's algorithm. `b` is not zero.
fn gcd(mut a: u64, mut b: u64) -> u64 {
    let twos = (a | b).trailing_zeros();
    b >>= b.trailing_zeros();
    while a != 0 {
        a >>= a.trailing_zeros();
        (a, b) = (a.abs_diff(b), a.min(b));
    }
    b << twos
}

impl From<RBig> for Rat {
    fn from(value: RBig) -> Self {
        match (i64::try_from(value.numerator()), i64::try_from(value.denominator())) {
            (Ok(numerator), Ok(denominator)) => Small(numerator, denominator),
            _ => Big(Box::new(value)),
        }
    }
}

impl From<&Int> for Rat {
    fn from(value: &Int) -> Self {
        i64::try_from(value).map_or_else(|_| Big(Box::new(value.clone().into())), |small| Small(small, 1))
    }
}

impl Add for &Rat {
    type Output = Rat;
    #[inline]
    fn add(self, other: &Rat) -> Rat {
        if let (Small(a, 1), Small(b, 1)) = (self, other)
            && let Some(sum) = a.checked_add(*b)
        {
            return Small(sum, 1);
        }
        match self.parts(other) {
            Some([a, b, c, d]) => Rat::reduced(a * d + c * b, b * d),
            None => (self.to_big() + other.to_big()).into(),
        }
    }
}

impl Sub for &Rat {
    type Output = Rat;
    #[inline]
    fn sub(self, other: &Rat) -> Rat {
        self.add(&-other)
    }
}

impl Mul for &Rat {
    type Output = Rat;
    #[inline]
    fn mul(self, other: &Rat) -> Rat {
        if let (Small(a, 1), Small(b, 1)) = (self, other)
            && let Some(product) = a.checked_mul(*b)
        {
            return Small(product, 1);
        }
        match self.parts(other) {
            Some([a, b, c, d]) => Rat::reduced(a * c, b * d),
            None => (self.to_big() * other.to_big()).into(),
        }
    }
}

/// The divisor is not zero.
impl Div for &Rat {
    type Output = Rat;
    fn div(self, other: &Rat) -> Rat {
        match self.parts(other) {
            Some([a, b, c, d]) => Rat::reduced(a * d * c.signum(), b * c.abs()),
            None => (self.to_big() / other.to_big()).into(),
        }
    }
}

impl Neg for &Rat {
    type Output = Rat;
    #[inline]
    fn neg(self) -> Rat {
        match self {
            Small(numerator, denominator) if *numerator != i64::MIN => Small(-numerator, *denominator),
            _ => (-self.to_big()).into(),
        }
    }
}

impl Ord for Rat {
    #[inline]
    fn cmp(&self, other: &Rat) -> Ordering {
        match self.parts(other) {
            Some([a, b, c, d]) => (a * d).cmp(&(c * b)),
            None => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Rat {
    fn partial_cmp(&self, other: &Rat) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_is_exact_around_the_word_size() {
        let parts = [i64::MIN, i64::MIN + 1, -6, -1, 0, 1, 4, 1 << 32, i64::MAX];
        let fractions = parts.iter().flat_map(|&n| parts.iter().filter(|&&d| d != 0).map(move |&d| (n, d)));
        let values: Vec<_> = fractions.map(|(n, d)| RBig::from_parts_signed(n.into(), d.into())).collect();
        for (x, y) in values.iter().flat_map(|x| values.iter().map(move |y| (x, y))) {
            let (a, b) = (&Rat::from(x.clone()), &Rat::from(y.clone()));
            assert_eq!([a + b, a - b, a * b], [x + y, x - y, x * y].map(Rat::from));
            assert!(b.is_zero() || a / b == Rat::from(x / y));
            assert_eq!((a.cmp(b), a.ceil()), (x.cmp(y), x.ceil()));
        }
    }
}

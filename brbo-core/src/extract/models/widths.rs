//! How many bytes a standard type takes when it is formatted.

use super::chars::WIDER_FROM;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// A number is compared with at most this many powers of its radix, and with none above the largest one here.
/// Larger coefficients would take the prover out of the range where floating point is reliable.
const MAX_POWERS: usize = 6;
const MAX_POWER: u32 = 1 << 20;

/// The most bytes that a float of this many bits takes.
fn float_len(bits: Option<u32>, precision: Option<&Poly>) -> Poly {
    // The most digits after the point are those of the smallest float, and before it those of the largest.
    let (fraction, whole) = if bits == Some(32) { (45, 39) } else { (324, 309) };
    match precision {
        Some(precision) => precision + whole + Poly::constant("-.".len()),
        None => Poly::constant("-0.".len()) + fraction,
    }
}

/// What follows the colon in a placeholder.
pub struct Spec<N> {
    pub fill_width: usize,
    pub plus: bool,
    pub alternate: bool,
    pub zeros: bool,
    pub width: Option<N>,
    pub precision: Option<N>,
    /// Empty for `Display`, `?` for `Debug`, `x` and so on.
    pub style: String,
}

pub enum Count<A> {
    Fixed(usize),
    Given(A),
}

impl<N> Default for Spec<N> {
    fn default() -> Self {
        Spec {
            fill_width: 1,
            plus: false,
            alternate: false,
            zeros: false,
            width: None,
            precision: None,
            style: String::new(),
        }
    }
}

impl<N> Spec<N> {
    pub fn is_plain(&self) -> bool {
        !self.plus
            && !self.alternate
            && !self.zeros
            && self.width.is_none()
            && self.precision.is_none()
            && self.style.is_empty()
    }

    fn radix(&self) -> Option<u32> {
        match self.style.as_str() {
            "" | "?" => Some(10),
            "x" | "X" | "x?" | "X?" => Some(16),
            "o" => Some(8),
            "b" => Some(2),
            _ => None,
        }
    }

    /// The length of the `0x`, `0o` or `0b` before an integer.
    fn prefix_len(&self) -> usize {
        if self.alternate && self.radix() != Some(10) { 2 } else { 0 }
    }

    pub fn try_map<M>(self, mut f: impl FnMut(N) -> Eval<M>) -> Eval<Spec<M>> {
        let Spec { fill_width, plus, alternate, zeros, width, precision, style } = self;
        Ok(Spec {
            fill_width,
            plus,
            alternate,
            zeros,
            width: width.map(&mut f).transpose()?,
            precision: precision.map(&mut f).transpose()?,
            style,
        })
    }
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// `None` if the value's type is not a standard one whose length is known.
    pub fn rendered(&mut self, value: &Value, spec: &Spec<Poly>) -> Eval<Option<Seq>> {
        let ascii =
            |len: Poly| Seq { stats: [(Stat::Chars, len.clone())].into(), ..Seq::bytes(SeqKind::Str, len) };
        let is_number = matches!(value, Value::Int(_) | Value::Unknown(Ty::Float(_), _));
        let mut text = match (value, spec.style.as_str()) {
            (Value::Int(num), "")
                if spec.is_plain()
                    && self.claim_takes_logarithm("ilog10")
                    && self.range_of(num).is_natural() =>
            {
                ascii(self.logarithm(&num.poly, &10.into()) + 1)
            }
            (Value::Int(num), _) => match self.digits(num, spec) {
                Some(len) => {
                    self.limit_digits(&len, num, spec)?;
                    ascii(len)
                }
                None => return Ok(None),
            },
            (Value::Unknown(Ty::Float(bits), _), "" | "?" | "e" | "E") => {
                ascii(self.pick(1, float_len(*bits, spec.precision.as_ref()), Why::Contents))
            }
            (Value::Unknown(Ty::Opaque(opaque), _), _)
                if opaque.kind == OpaqueKind::Std && opaque.name.starts_with("NonZero") =>
            {
                let number = self.non_zero(&opaque.name)?;
                return self.rendered(&number, spec);
            }
            (Value::Unknown(Ty::Opaque(opaque), _), "" | "?") if opaque.kind == OpaqueKind::Std => {
                let Some((least, most)) = address_len(&opaque.name) else { return Ok(None) };
                ascii(self.pick(least, most, Why::Contents))
            }
            (Value::Bool(flag), "" | "?") => ascii(-flag + 5),
            (Value::Char(c), "") => self.text_of_char(c),
            (Value::Seq(seq), "") if seq.kind.is_text() => seq.view(),
            (_, "?") if spec.width.is_none() && spec.precision.is_none() => {
                return Ok(self.debug_len(value, spec)?.map(|len| Seq::bytes(SeqKind::Str, len)));
            }
            // The only iterators that can be displayed are those of case changes and escapes.
            (Value::Compound(compound), "") if spec.is_plain() => {
                match (compound.shape, compound.parts.first()) {
                    (
                        Shape::Iter(IterKind::Chars { .. } | IterKind::Items(Yield::Owned | Yield::Unsized)),
                        Some(Value::Seq(seq)),
                    ) => Seq::bytes(SeqKind::Str, &seq.len),
                    _ => return Ok(None),
                }
            }
            _ => return Ok(None),
        };
        if let Some(precision) = spec.precision.as_ref().filter(|_| !is_number) {
            let chars = self.stat(&text, &Stat::Chars)?;
            let shown = self.min(&chars, precision);
            let len = self.pick(&shown, &shown * 4, Why::Choice);
            // What is cut off has one to four bytes for each of its `char`s too.
            self.assume(ge(&text.len - &len, &chars - &shown))?;
            self.assume(le(&text.len - &len, (&chars - &shown) * 4))?;
            text = Seq { stats: [(Stat::Chars, shown)].into(), ..Seq::bytes(SeqKind::Str, len) };
        }
        if let Some(width) = &spec.width {
            let chars = self.stat(&text, &Stat::Chars)?;
            let shown = self.max(&chars, width);
            let fill = Poly::constant(if spec.zeros && is_number { 1 } else { spec.fill_width });
            text = Seq {
                stats: [(Stat::Chars, shown.clone())].into(),
                ..Seq::bytes(SeqKind::Str, &text.len + (shown - chars) * fill)
            };
        }
        Ok(Some(text))
    }

    /// Ties the length of a number to its value, so that whatever limits the value limits the length.
    ///
    /// A number is at least `radix.pow(k)` for each digit past its `k`th. These facts are linear and split no path, and
    /// yet rounding shows from them that a number below that power has at most `k` digits.
    fn limit_digits(&mut self, len: &Poly, num: &Num, spec: &Spec<Poly>) -> Eval<()> {
        let Some(radix) = spec.radix().filter(|_| len.as_constant().is_none()) else { return Ok(()) };
        let is_natural = self.range_of(num).is_natural();
        if !is_natural && radix != 10 {
            return Ok(());
        }
        let digits = len - i32::from(spec.plus) - Poly::constant(spec.prefix_len());
        // Unless a sign is always shown, a minus takes the room of one more digit.
        let size = match is_natural {
            true => num.poly.clone(),
            false => self.select(ge(&num.poly, 0), &num.poly, &num.poly * if spec.plus { -1 } else { -10 }),
        };
        // Padding hides any length below the width.
        let width = spec.width.as_ref().and_then(as_index).unwrap_or(0);
        let shortest = width.saturating_sub(usize::from(spec.plus) + spec.prefix_len()).max(1);
        for count in (shortest..).take(MAX_POWERS) {
            let power = u32::try_from(count).ok().and_then(|count| radix.checked_pow(count));
            let Some(power) = power.filter(|&power| power <= MAX_POWER) else { break };
            let extra = &digits - Poly::constant(count);
            self.assume(le(extra * Poly::constant(power), &size))?;
        }
        Ok(())
    }

    /// The length of an integer with its sign and prefix.
    fn digits(&mut self, num: &Num, spec: &Spec<Poly>) -> Option<Poly> {
        let radix = spec.radix()?;
        let widest =
            between(IntTy { signed: true, ..IntTy::unsigned(128) }.min(), IntTy::unsigned(128).max());
        let Range { lo: Some(lo), hi: Some(hi) } = self.range_of(num).meet(&widest) else { return None };
        let length = |value: &Int| {
            // Only decimals have a minus sign. The other radixes show the bits.
            let bits = || IntTy::unsigned(num.ty.map_or(128, |ty| ty.bits)).max();
            let shown = if radix != 10 && *value < Int::ZERO { bits() } else { value.clone() };
            shown.in_radix(radix).to_string().len()
                + usize::from(spec.plus && shown >= Int::ZERO)
                + spec.prefix_len()
        };
        let nearest_zero = Int::ZERO.max(lo.clone()).min(hi.clone());
        let least = if radix != 10 && nearest_zero < Int::ZERO { 1 } else { length(&nearest_zero) };
        let mut most = Poly::constant(length(&lo).max(length(&hi)));
        if let Value::Char(c) = self.uncast(&Value::Int(num.clone())) {
            for (index, wider) in
                WIDER_FROM.into_iter().enumerate().rev().filter(|&(_, wider)| hi >= Int::from(wider))
            {
                let longest = Poly::constant(length(&Int::from(wider - 1)));
                most = self.select(le(&c.width, Poly::constant(index + 1)), longest, most);
            }
        }
        Some(self.pick(Poly::constant(least), most, Why::Contents))
    }
}

/// The lengths of the addresses of `std::net`. A socket address of version 6 may show a scope.
fn address_len(name: &str) -> Option<(i32, i32)> {
    match name {
        "Ipv4Addr" => Some((7, 15)),
        "Ipv6Addr" | "IpAddr" => Some((2, 39)),
        "SocketAddrV4" => Some((9, 21)),
        "SocketAddrV6" | "SocketAddr" => Some((6, 58)),
        _ => None,
    }
}

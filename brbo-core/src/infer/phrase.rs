//! Writes a polynomial bound as a person would.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use dashu_int::ops::{Abs, DivRemEuclid};

use crate::ir::{Int, Monomial, Poly, Var};
use crate::prove::Bound;

/// Ways to write a bound over inputs with the given names. The last is exactly that bound. Any before it are
/// tighter guesses, which may be false.
pub fn phrasings(bound: &Bound, name_of: impl Fn(Var) -> String) -> Vec<String> {
    let mut atoms = Atoms::default();
    let exact = bound.numerator.substitute(|var| atoms.intern(name_of(var)).into());
    // A total that is multiplied is often too much, and the largest element will do.
    let with_maxima = Poly::from_terms(exact.terms().iter().map(|(monomial, factor)| {
        let largest = |&var: &Var| match atoms.0[var.index()].text.strip_prefix("sum(") {
            Some(rest) if monomial.degree() > 1 => atoms.intern(format!("max({rest}")),
            _ => var,
        };
        (Monomial::new(monomial.vars().iter().map(largest)), factor.clone())
    }));
    let guess = (with_maxima != exact).then_some(with_maxima);
    guess
        .into_iter()
        .chain([exact])
        .flat_map(|numerator| quotients(&mut atoms, numerator, &bound.denominator))
        .collect()
}

/// `a.min(b)`.
pub fn least_of(a: &str, b: &str) -> String {
    match [a, b].map(|text| outside_parentheses(text).any(|c| c == ' ')) {
        [false, _] => format!("{a}.min({b})"),
        [true, false] => format!("{b}.min({a})"),
        [true, true] => format!("({a}).min({b})"),
    }
}

fn quotients(atoms: &mut Atoms, numerator: Poly, denominator: &Int) -> Vec<String> {
    if denominator.is_one() {
        return vec![atoms.write(&numerator)];
    }
    let (whole, fraction) = split(&numerator, denominator, |factor| (factor % denominator).is_zero());
    let mut guesses = Vec::new();
    // A factor that the fraction's terms share often counts whole blocks: 4 bytes for each 3, or part of 3.
    let leading = fraction.terms().iter().find(|(monomial, _)| monomial.degree() > 0).map(|term| &term.1);
    let slightly_more =
        leading.is_some_and(|factor| *factor == denominator + Int::ONE && *factor > Int::from(5));
    if let Some(block) = leading.filter(|&factor| *factor > Int::ONE && !slightly_more) {
        let (blocks, rest) = split(&fraction, block, |_| true);
        if rest.degree() == 0 && blocks.degree() == 1 {
            let count = atoms.quotient(&blocks, denominator);
            guesses.push(&whole + count * block.clone() + split(&rest, denominator, |_| true).0);
        }
    }
    // `n + n / 254` shows the overhead that `255 * n / 254` hides.
    let (whole, fraction) =
        if slightly_more { split(&numerator, denominator, |_| true) } else { (whole, fraction) };
    let exact = whole + atoms.quotient(&fraction, denominator);
    guesses.iter().chain([&exact]).map(|poly| atoms.write(poly)).collect()
}

/// `poly` as `divisor * quotient + remainder`, dividing only the terms whose factors are `chosen`.
fn split(poly: &Poly, divisor: &Int, chosen: impl Fn(&Int) -> bool) -> (Poly, Poly) {
    let parts = poly.terms().iter().map(|(monomial, factor)| {
        let (quotient, remainder) =
            if chosen(factor) { factor.div_rem_euclid(divisor) } else { (Int::ZERO, Default::default()) };
        let remainder = if chosen(factor) { remainder.into() } else { factor.clone() };
        ((monomial.clone(), quotient), (monomial.clone(), remainder))
    });
    let (quotient, remainder): (Vec<_>, Vec<_>) = parts.unzip();
    (Poly::from_terms(quotient), Poly::from_terms(remainder))
}

/// The texts that variables stand for. Terms are written in the order of their atoms.
#[derive(Default)]
struct Atoms(Vec<Atom>);

#[derive(PartialEq)]
struct Atom {
    text: String,
    /// It ends in `/ d`, so it needs parentheses in a product.
    divides: bool,
}

impl Atoms {
    fn intern(&mut self, text: String) -> Var {
        self.add(Atom { text, divides: false })
    }

    fn add(&mut self, atom: Atom) -> Var {
        let known = self.0.iter().position(|known| *known == atom);
        Var(known.unwrap_or_else(|| {
            self.0.push(atom);
            self.0.len() - 1
        }) as u32)
    }

    fn quotient(&mut self, numerator: &Poly, divisor: &Int) -> Poly {
        if numerator.degree() == 0 {
            return split(numerator, divisor, |_| true).0;
        }
        let rounded_up = numerator - (divisor - Int::ONE);
        let atom = if rounded_up.constant_term().is_zero()
            && rounded_up.terms().iter().all(|term| term.1 > Int::ZERO)
        {
            let receiver = self.write(&rounded_up);
            let receiver = if rounded_up.as_var().is_some() { receiver } else { format!("({receiver})") };
            Atom { text: format!("{receiver}.div_ceil({divisor})"), divides: false }
        } else {
            Atom { text: format!("{} / {divisor}", grouped(self.write(numerator))), divides: true }
        };
        self.add(atom).into()
    }

    fn write(&mut self, poly: &Poly) -> String {
        let poly = self.gather_sums(poly);
        let flat =
            self.sum(poly.terms().iter().map(|(monomial, factor)| self.term(monomial, factor)).collect());
        self.factored(&poly).filter(|factored| factored.len() <= flat.len() + "()".len()).unwrap_or(flat)
    }

    /// Takes out the variable that the most terms have.
    fn factored(&mut self, poly: &Poly) -> Option<String> {
        let count = |var| poly.terms().iter().filter(|(monomial, _)| monomial.vars().contains(&var)).count();
        let common =
            poly.vars().max_by_key(|&var| (count(var), Reverse(var))).filter(|&var| count(var) > 1)?;
        let cofactor = cofactor(poly, common);
        let rest = poly - &cofactor * common;
        let product = format!("{} * {}", self.operand(common), grouped(self.write(&cofactor)));
        let rest = Some(self.write(&rest)).filter(|_| !rest.is_zero());
        Some(match rest {
            Some(rest) if rest.starts_with('-') => format!("{product} - {}", &rest[1..]),
            Some(rest) => format!("{product} + {rest}"),
            None => product,
        })
    }

    /// Turns `2 * sum(parts, |p| p.len()) + parts.len()` into `sum(parts, |p| 2 * p.len() + 1)`.
    fn gather_sums(&mut self, poly: &Poly) -> Poly {
        let mut by_collection = BTreeMap::<_, Vec<_>>::new();
        for (monomial, factor) in poly.terms() {
            if let [var] = *monomial.vars()
                && let Some((collection, parameter, body)) = as_sum(&self.0[var.index()].text)
            {
                by_collection.entry([collection, parameter].map(str::to_owned)).or_default().push((
                    var,
                    factor,
                    body.to_owned(),
                ));
            }
        }
        let mut poly = poly.clone();
        for ([collection, parameter], sums) in by_collection {
            let lengths = [format!("{collection}.len()"), format!("count({collection})")];
            let is_length = |monomial: &Monomial| matches!(monomial.vars(), [var] if lengths.contains(&self.0[var.index()].text));
            let length = poly
                .terms()
                .iter()
                .find(|(monomial, factor)| is_length(monomial) && *factor > Int::ZERO)
                .cloned();
            if sums.len() == 1 && length.is_none() {
                continue;
            }
            let mut body = length.as_ref().map_or(Poly::ZERO, |(_, factor)| factor.clone().into());
            poly = poly - Poly::from_terms(length);
            for (var, factor, text) in sums {
                poly = poly - Poly::from(var) * factor.clone();
                body = body + Poly::from(self.intern(grouped(text))) * factor.clone();
            }
            let text = format!("sum({collection}, |{parameter}| {})", self.write(&body));
            poly = poly + self.intern(text);
        }
        poly
    }

    fn sum(&self, mut terms: Vec<Term>) -> String {
        terms.sort_by_key(|term| (term.negative, !term.text.starts_with("old("), Reverse(term.degree)));
        let mut text = String::new();
        for term in terms {
            let signs = if text.is_empty() { ["", "-"] } else { [" + ", " - "] };
            text = text + signs[usize::from(term.negative)] + &term.text;
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }

    fn term(&self, monomial: &Monomial, factor: &Int) -> Term {
        let (negative, size) = (*factor < Int::ZERO, factor.abs());
        let text = match monomial.vars() {
            [var] if factor.is_one() => self.0[var.index()].text.clone(),
            vars => {
                let number = (!size.is_one() || vars.is_empty()).then(|| number(&size));
                let powers =
                    vars.chunk_by(|a, b| a == b).map(|run| match (self.operand(run[0]), run.len()) {
                        (base, 1) => base,
                        (base, 2) => format!("{base} * {base}"),
                        (base, power) => format!("{base}.pow({power})"),
                    });
                number.into_iter().chain(powers).collect::<Vec<_>>().join(" * ")
            }
        };
        Term { text, negative, degree: monomial.degree() }
    }

    fn operand(&self, var: Var) -> String {
        let Atom { text, divides } = &self.0[var.index()];
        if *divides { format!("({text})") } else { text.clone() }
    }
}

struct Term {
    /// Without its sign.
    text: String,
    negative: bool,
    degree: usize,
}

/// The terms that have `var`, each with one `var` less.
fn cofactor(poly: &Poly, var: Var) -> Poly {
    Poly::from_terms(poly.terms().iter().filter_map(|(monomial, factor)| {
        let mut vars = monomial.vars().to_vec();
        vars.remove(vars.iter().position(|&other| other == var)?);
        Some((Monomial::new(vars), factor.clone()))
    }))
}

fn number(value: &Int) -> String {
    match u32::try_from(value) {
        Ok(u32::MAX) => "u32::MAX as usize".to_owned(),
        _ => value.to_string(),
    }
}

/// The collection, the parameter and the body of `sum(collection, |parameter| body)`.
fn as_sum(text: &str) -> Option<(&str, &str, &str)> {
    let (collection, closure) = text.strip_prefix("sum(")?.strip_suffix(')')?.split_once(", |")?;
    let (parameter, body) = closure.split_once("| ")?;
    outside_parentheses(closure).all(|c| c != ')').then_some((collection, parameter, body))
}

/// In parentheses if it is a sum.
fn grouped(text: String) -> String {
    if outside_parentheses(&text).any(|c| c == '+' || c == '-') { format!("({text})") } else { text }
}

fn outside_parentheses(text: &str) -> impl Iterator<Item = char> + '_ {
    let mut depth = 0;
    text.chars().filter(move |&c| {
        let outside = depth == 0;
        depth += i32::from(c == '(') - i32::from(c == ')');
        outside
    })
}

/// The same bound as a Rust expression, with iterators for the claim language's `sum` and `max`.
pub fn in_rust(bound: &str) -> String {
    let starts_word =
        |at: usize| !bound[..at].ends_with(|c: char| c == '.' || c == '_' || c.is_alphanumeric());
    let folds = [("sum(", "sum::<usize>()"), ("max(", "max().unwrap_or(0)")];
    let calls =
        folds.iter().flat_map(|(name, fold)| bound.match_indices(name).map(move |(at, _)| (at, fold)));
    let Some((at, fold)) = calls.filter(|&(at, _)| starts_word(at)).min() else { return bound.to_owned() };
    let Some((collection, rest)) = bound[at + "sum(".len()..].split_once(", ") else {
        return bound.to_owned();
    };
    let mut depth = 1;
    let closes = |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    };
    let (closure, after) = rest.split_once(closes).unwrap_or((rest, ""));
    format!("{}{collection}.iter().map({}).{fold}{}", &bound[..at], in_rust(closure), in_rust(after))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Program;

    fn phrased(numerator: &str, denominator: i32) -> Vec<String> {
        let inputs =
            "input a, b, n, `old(out.len())`, `ps.len()`, `sum(ps, |p| p.0.len())`, `sum(ps, |p| p.1.len())`";
        let program: Program = format!("{inputs}; use r {numerator}").parse().unwrap();
        let numerator = program.graph.raw_edges()[0].weight.command.polys()[0];
        phrasings(&Bound { numerator: numerator.clone(), denominator: denominator.into() }, |var| {
            program.var(var).name.clone()
        })
    }

    #[test]
    fn bounds_read_as_people_write_them() {
        for (numerator, denominator, expected) in [
            ("0", 1, "0"),
            ("2 + 6 * n", 1, "6 * n + 2"),
            ("a * b + `old(out.len())` - 1", 1, "old(out.len()) + a * b - 1"),
            ("3 * a * b + a", 1, "a * (3 * b + 1)"),
            ("n * n * n", 1, "n.pow(3)"),
            ("n * n - n", 2, "n * (n - 1) / 2"),
            ("3 * n * n + n", 2, "n * (3 * n + 1) / 2"),
            ("n + 7", 8, "n.div_ceil(8)"),
            ("255 * n + 508", 254, "n + n / 254 + 2"),
            ("n + 4 * a", 4, "a + n / 4"),
            ("`sum(ps, |p| p.0.len())` + `ps.len()`", 1, "sum(ps, |p| p.0.len() + 1)"),
            (
                "`sum(ps, |p| p.0.len())` + 2 * `sum(ps, |p| p.1.len())` + 4 * `ps.len()` + 3",
                1,
                "sum(ps, |p| p.0.len() + 2 * p.1.len() + 4) + 3",
            ),
        ] {
            assert_eq!(phrased(numerator, denominator), [expected]);
        }
    }

    #[test]
    fn whole_blocks_are_guessed_before_the_exact_quotient() {
        assert_eq!(phrased("4 * n + 8", 3), ["4 * n.div_ceil(3)", "(4 * n + 8) / 3"]);
        assert_eq!(phrased("255 * n", 2), ["255 * (n / 2)", "255 * n / 2"]);
    }

    #[test]
    fn a_maximum_is_guessed_before_a_multiplied_total() {
        let expected = ["n * max(ps, |p| p.0.len())", "n * sum(ps, |p| p.0.len())"];
        assert_eq!(phrased("n * `sum(ps, |p| p.0.len())`", 1), expected);
    }

    #[test]
    fn folds_become_iterators() {
        assert_eq!(
            in_rust("a.max(1) + sum(rows, |r| max(r, |c| c.len()) + 1) * 2"),
            "a.max(1) + rows.iter().map(|r| r.iter().map(|c| c.len()).max().unwrap_or(0) + 1).sum::<usize>() * 2"
        );
    }
}

//! The forms that a recursive function's bound may have, given what one call adds and how its arguments shrink.

use crate::extract::{CalleeSize, Descent, Extraction, Input, InputKind};
use crate::ir::{Int, Monomial, Poly, Var};
use crate::prove::Bound;

/// A larger constant comes from the range of an integer's type, and says little.
const MOST_CONSTANT: u64 = 1 << 32;
const MOST_DEPTHS: usize = 6;

/// The bound on a size if recursive calls added nothing to it, in the words of a claim.
pub struct OwnGrowth {
    whole: String,
    pub constant: u64,
    /// The terms that count once for the whole recursion: the size on entry, and sums over elements.
    once: String,
    /// The other terms, which each call may add again.
    each_call: String,
    /// Both kinds, for when the calls share the work. A maximum over elements has become their sum.
    shared: String,
    depths: Vec<Depth>,
}

/// An expression that may limit how deep the recursion goes.
struct Depth {
    text: String,
    /// The most that it falls by in one call, if that is known and more than 1.
    stride: Option<u64>,
    surely_falls: bool,
}

/// A bound in which two numbers are still open.
pub struct Form {
    fixed: String,
    /// What the slope is multiplied by.
    units: Option<String>,
    /// Taken off the slope's part. The offset is then a floor.
    rebate: Option<u64>,
}

impl Form {
    fn new(fixed: &str, units: String) -> Self {
        Form { fixed: fixed.to_owned(), units: Some(units), rebate: None }
    }

    pub fn is_flat(&self) -> bool {
        self.units.is_none()
    }

    pub fn text(&self, slope: u64, offset: u64) -> String {
        let sloped = self.units.as_ref().map_or_else(|| "0".to_owned(), |units| times(&slope.into(), units));
        match self.rebate {
            Some(rebate) => sum([self.fixed.clone(), format!("max({sloped} - {rebate}, {offset})")]),
            None => sum([self.fixed.clone(), sloped, offset.to_string()]),
        }
    }
}

impl OwnGrowth {
    /// The forms to try. A tier is only tried if no form of an earlier one passes.
    pub const TIERS: [fn(&Self) -> Vec<Form>; 5] =
        [Self::flat, Self::linear, Self::branching, Self::triangular, Self::products];

    pub fn new(size: &CalleeSize, bound: &Bound, probe: &Extraction) -> Option<Self> {
        let name = |var: Var| match &probe.program.var(var).name {
            name if *name == size.text => format!("old({name})"),
            name => name.clone(),
        };
        let counts_once = |var: Var| {
            let never_falls =
                |descent: &Descent| descent.fall.hi.as_ref().is_some_and(|most| *most <= Int::ZERO);
            let is_accumulator =
                probe.descents.get(&var).is_some_and(|descent| never_falls(descent) && rises(descent));
            is_accumulator || name(var).starts_with("old(") || name(var).starts_with("sum(")
        };
        let summed =
            |var| name(var).strip_prefix("max(").map_or_else(|| name(var), |rest| format!("sum({rest}"));
        let part = |keeps: &dyn Fn(&Monomial) -> bool, name: &dyn Fn(Var) -> String| {
            let terms = bound.numerator.terms().iter().filter(|(monomial, _)| keeps(monomial));
            fraction(&Poly::from_terms(terms.cloned()), &bound.denominator, name)
        };
        let is_once = |monomial: &Monomial| matches!(monomial.vars(), [var] if counts_once(*var));
        let rounded_up =
            (bound.numerator.constant_term() + &bound.denominator - Int::ONE) / &bound.denominator;
        Some(OwnGrowth {
            whole: part(&|_| true, &name),
            constant: u64::try_from(rounded_up.max(Int::ZERO)).ok().filter(|&fits| fits <= MOST_CONSTANT)?,
            once: part(&is_once, &name),
            each_call: part(&|monomial| monomial.degree() > 0 && !is_once(monomial), &name),
            shared: part(&|monomial| monomial.degree() > 0, &summed),
            depths: depths(size, probe),
        })
    }

    pub fn whole(&self) -> String {
        self.whole.clone()
    }

    /// For a function whose calls add nothing of their own, but for the last.
    fn flat(&self) -> Vec<Form> {
        vec![Form { fixed: self.shared.clone(), units: None, rebate: None }]
    }

    fn linear(&self) -> Vec<Form> {
        let mut forms = Vec::new();
        for Depth { text, stride, .. } in &self.depths {
            forms.push(Form::new(&self.shared, text.clone()));
            if let Some(stride) = stride {
                forms.push(Form::new(&self.shared, format!("({text} / {stride})")));
                forms.push(Form::new(&self.shared, format!("{text}.div_ceil({stride})")));
            }
        }
        forms
    }

    /// A tree of calls has one fork less than it has leaves.
    fn branching(&self) -> Vec<Form> {
        let form = |depth: &Depth| Form {
            rebate: Some(self.constant),
            ..Form::new(&self.shared, depth.text.clone())
        };
        self.depths.iter().map(form).collect()
    }

    /// For calls that each add a multiple of the depth that is left.
    fn triangular(&self) -> Vec<Form> {
        self.repeated(|each, depth| vec![format!("({each}) * ({depth} + 1) / 2")])
    }

    /// The last call may or may not add as much as the others.
    fn products(&self) -> Vec<Form> {
        self.repeated(|each, depth| vec![format!("({each}) * {depth}"), format!("({each}) * ({depth} + 1)")])
    }

    fn repeated(&self, totals: impl Fn(&str, &str) -> Vec<String>) -> Vec<Form> {
        let mut forms = Vec::new();
        for Depth { text, .. } in self.depths.iter().filter(|_| self.each_call != "0") {
            let totals = totals(&self.each_call, text).into_iter();
            forms.extend(totals.map(|total| Form::new(&sum([self.once.clone(), total]), text.clone())));
        }
        forms
    }
}

/// The inputs that fall, and the distances from those that rise to whatever may stop them. The likeliest come first.
fn depths(size: &CalleeSize, probe: &Extraction) -> Vec<Depth> {
    let name = |input: &Input| &probe.program.var(input.var).name;
    let is_usable = |input: &&Input| input.kind != InputKind::Internal && *name(input) != size.text;
    let inputs = probe.inputs.iter().filter(is_usable);
    let inputs: Vec<_> = inputs.filter_map(|input| Some((input, probe.descents.get(&input.var)?))).collect();
    let mut depths = Vec::new();
    for &(input, descent) in &inputs {
        let Descent { fall, passed } = descent;
        if fall.hi.as_ref().is_none_or(|most| *most > Int::ZERO) {
            let is_natural = probe.program.var(input.var).range.is_natural();
            let text = if is_natural { name(input).clone() } else { format!("max({}, 0)", name(input)) };
            depths.push(Depth { text, stride: stride(&fall.hi), surely_falls: fall.lo > Some(Int::ZERO) });
        }
        if input.kind == InputKind::Integer && rises(descent) {
            let rise = fall.scaled(&Int::NEG_ONE);
            let others =
                inputs.iter().filter(|(other, _)| other.var != input.var).map(|(other, _)| name(other));
            let constant = passed.hi.iter().filter(|&most| *most < Int::from(u16::MAX)).map(Int::to_string);
            for limit in constant.chain(others.flat_map(|other| [other.clone(), format!("{other} + 1")])) {
                let text = format!("max({limit} - {}, 0)", name(input));
                depths.push(Depth {
                    text,
                    stride: stride(&rise.hi),
                    surely_falls: rise.lo > Some(Int::ZERO),
                });
            }
        }
    }
    depths.sort_by_key(|depth| !depth.surely_falls);
    depths.truncate(MOST_DEPTHS);
    depths
}

fn rises(descent: &Descent) -> bool {
    !descent.fall.is_natural()
}

fn stride(most: &Option<Int>) -> Option<u64> {
    u64::try_from(most.clone()?).ok().filter(|stride| (2..=u16::MAX.into()).contains(stride))
}

fn fraction(numerator: &Poly, denominator: &Int, name: &dyn Fn(Var) -> String) -> String {
    let term = |(monomial, factor): &(Monomial, Int)| match monomial.vars() {
        [] => factor.to_string(),
        vars => times(factor, &vars.iter().map(|&var| name(var)).collect::<Vec<_>>().join(" * ")),
    };
    let total = sum(numerator.terms().iter().rev().map(term));
    if denominator.is_one() || numerator.is_zero() { total } else { format!("({total}) / {denominator}") }
}

fn times(factor: &Int, text: &str) -> String {
    match factor {
        _ if factor.is_zero() => "0".to_owned(),
        _ if factor.is_one() => text.to_owned(),
        _ => format!("{factor} * {text}"),
    }
}

fn sum(terms: impl IntoIterator<Item = String>) -> String {
    let terms: Vec<_> = terms.into_iter().filter(|term| term != "0").collect();
    if terms.is_empty() { "0".to_owned() } else { terms.join(" + ").replace("+ -", "- ") }
}

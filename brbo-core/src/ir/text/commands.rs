//! Reads commands and the expressions in them.

use super::Parsed;
use super::parse::Parser;
use super::tokens::Token;
use crate::ir::{Atom, Cause, Check, Command, Expr, Havoc, Poly, Relation, Side, SiteId, Step};

const MAX_PRODUCT_TERMS: usize = 4096;
const MAX_DEGREE: usize = 256;

impl Parser {
    pub fn step(&mut self) -> Parsed<Step> {
        let command = self.command()?;
        let site = self.tokens.eat("@").then(|| self.tokens.index("a site", u32::MAX)).transpose()?;
        Ok(Step { command, site: site.map(SiteId) })
    }

    fn command(&mut self) -> Parsed<Command> {
        Ok(if self.tokens.eat("skip") {
            Command::Skip
        } else if self.tokens.eat("havoc") {
            Command::Havoc(self.havoc()?)
        } else if self.tokens.eat("assume") {
            Command::Assume(self.atom()?)
        } else if self.tokens.eat("use") {
            Command::Use(self.resource()?, self.poly()?)
        } else if self.tokens.eat("reset") {
            Command::Reset(self.resource()?)
        } else if self.tokens.eat("check") {
            Command::Check(self.check()?)
        } else if let Token::Name(_) = self.tokens.peek() {
            self.assignment()?
        } else {
            return Err(self.tokens.expected("a command"));
        })
    }

    fn assignment(&mut self) -> Parsed<Command> {
        let name = self.tokens.name()?;
        let value = if self.tokens.eat("+=") {
            Expr::Poly(Poly::from(self.read_var(&name)?) + self.poly()?)
        } else if self.tokens.eat("-=") {
            Expr::Poly(Poly::from(self.read_var(&name)?) - self.poly()?)
        } else {
            self.tokens.expect("=")?;
            self.expr()?
        };
        Ok(Command::Assign(self.written_var(name)?, value))
    }

    fn havoc(&mut self) -> Parsed<Havoc> {
        let causes = [("contents", Cause::Contents), ("unmodelled", Cause::Unmodelled)];
        let cause = causes.into_iter().find(|(word, _)| self.tokens.eat(word)).map_or(Cause::Choice, |c| c.1);
        let name = self.tokens.name()?;
        let [lo, hi] = if self.tokens.eat("in") { self.interval(Self::poly)? } else { [None, None] };
        let var = self.written_var(name)?;
        if lo.iter().chain(&hi).flat_map(Poly::vars).any(|read| read == var) {
            return Err(self.tokens.error("the limits of a havoc must not mention its variable"));
        }
        Ok(Havoc { var, lo, hi, cause })
    }

    fn check(&mut self) -> Parsed<Check> {
        let resources =
            if self.tokens.eat("nothing") { Vec::new() } else { self.separated("+", Self::resource)? };
        let side = if self.tokens.eat("<=") {
            Side::Upper
        } else if self.tokens.eat(">=") {
            Side::Lower
        } else {
            return Err(self.tokens.expected("`<=` or `>=`"));
        };
        Ok(Check { resources, side, bound: self.poly()? })
    }

    fn expr(&mut self) -> Parsed<Expr> {
        let Some(function) = ["div", "min", "max", "ite", "wrap"].into_iter().find(|f| self.tokens.eat(f))
        else {
            return self.poly().map(Expr::Poly);
        };
        self.tokens.expect("(")?;
        let expr = match function {
            "div" => Expr::Div(self.poly()?, self.after_comma(Self::poly)?),
            "min" => Expr::Min(self.poly()?, self.after_comma(Self::poly)?),
            "max" => Expr::Max(self.poly()?, self.after_comma(Self::poly)?),
            "ite" => Expr::Ite(self.atom()?, self.after_comma(Self::poly)?, self.after_comma(Self::poly)?),
            _ => {
                let value = self.poly()?;
                let lo = self.after_comma(|parser| parser.tokens.integer())?;
                let hi = self.after_comma(|parser| parser.tokens.integer())?;
                if lo > hi {
                    return Err(self.tokens.error("the range of `wrap` must not be empty"));
                }
                Expr::Wrap { value, lo, hi }
            }
        };
        self.tokens.expect(")")?;
        Ok(expr)
    }

    fn after_comma<T>(&mut self, item: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.tokens.expect(",")?;
        item(self)
    }

    pub fn atom(&mut self) -> Parsed<Atom> {
        let left = self.poly()?;
        let Some(operator) = ["<=", "<", ">=", ">", "==", "!="].into_iter().find(|op| self.tokens.eat(op))
        else {
            return Err(self.tokens.expected("a comparison"));
        };
        let excess = left - self.poly()?;
        let (poly, relation) = match operator {
            "<=" => (-excess, Relation::Ge),
            "<" => (-excess - 1, Relation::Ge),
            ">=" => (excess, Relation::Ge),
            ">" => (excess - 1, Relation::Ge),
            "==" => (excess, Relation::Eq),
            _ => (excess, Relation::Ne),
        };
        Ok(Atom { poly, relation })
    }

    fn poly(&mut self) -> Parsed<Poly> {
        let mut terms = Vec::new();
        loop {
            terms.extend_from_slice(self.product()?.terms());
            // A minus is left for the next factor, which takes it as its sign.
            if !self.tokens.eat("+") && !self.tokens.sees("-") {
                return Ok(Poly::from_terms(terms));
            }
        }
    }

    fn product(&mut self) -> Parsed<Poly> {
        let mut product = self.factor()?;
        while self.tokens.eat("*") {
            let factor = self.factor()?;
            if product.terms().len() * factor.terms().len() > MAX_PRODUCT_TERMS
                || product.degree() + factor.degree() > MAX_DEGREE
            {
                let limits = format!("{MAX_PRODUCT_TERMS} terms or a degree above {MAX_DEGREE}");
                return Err(self.tokens.error(format!("this product has more than {limits}")));
            }
            product = product * factor;
        }
        Ok(product)
    }

    fn factor(&mut self) -> Parsed<Poly> {
        if self.tokens.eat("-") {
            return Ok(-self.nested(Self::factor)?);
        }
        if self.tokens.eat("(") {
            let inner = self.nested(Self::poly)?;
            return self.tokens.expect(")").map(|()| inner);
        }
        let factor = match self.tokens.peek() {
            Token::Number(number) => Poly::from(number.clone()),
            Token::Name(name) => Poly::from(self.read_var(name)?),
            _ => return Err(self.tokens.expected("a number, a variable or `(`")),
        };
        self.tokens.advance();
        Ok(factor)
    }
}

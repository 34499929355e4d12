//! The value of a bound on real arguments. Shares no code with brbo's own reading of claims.

use std::collections::BTreeMap;
use std::fmt;

use syn::{BinOp, Expr, Lit, Pat, UnOp};

/// An argument. It displays as a Rust literal.
#[derive(Clone, Debug)]
pub(super) enum Value {
    Int(i128),
    Flag(bool),
    Char(char),
    Text(String),
    List(Vec<Value>),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Int(int) => write!(f, "{int}"),
            Value::Flag(flag) => write!(f, "{flag}"),
            Value::Char(c) => write!(f, "{c:?}"),
            Value::Text(text) => write!(f, "{text:?}"),
            Value::List(items) => {
                write!(f, "&[{}]", items.iter().map(Value::to_string).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

/// The value of `bound` in each run, or `None` if it has a form that is not known here.
pub(super) fn evaluate(bound: &str, runs: &[BTreeMap<&str, Value>]) -> Option<Vec<i128>> {
    let expr = syn::parse_str(bound).ok()?;
    runs.iter().map(|run| Names(&|name| run.get(name).cloned()).int(&expr)).collect()
}

struct Names<'a>(&'a dyn Fn(&str) -> Option<Value>);

impl Names<'_> {
    fn int(&self, expr: &Expr) -> Option<i128> {
        if let Value::Int(int) = self.value(expr)? { Some(int) } else { None }
    }

    /// Arithmetic saturates: no size that is compared with it comes near the limits.
    fn value(&self, expr: &Expr) -> Option<Value> {
        Some(Value::Int(match expr {
            Expr::Paren(inner) => return self.value(&inner.expr),
            Expr::Cast(cast) => return self.value(&cast.expr),
            Expr::Path(path) => return (self.0)(&path.path.get_ident()?.to_string()),
            Expr::Lit(syn::ExprLit { lit: Lit::Int(int), .. }) => {
                int.base10_parse::<u128>().ok()?.try_into().unwrap_or(i128::MAX)
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => -self.int(&unary.expr)?,
            Expr::Binary(binary) => {
                let (left, right) = (self.int(&binary.left)?, self.int(&binary.right)?);
                match binary.op {
                    BinOp::Add(_) => left.saturating_add(right),
                    BinOp::Sub(_) => left.saturating_sub(right),
                    BinOp::Mul(_) => left.saturating_mul(right),
                    BinOp::Div(_) => left.checked_div_euclid(right)?,
                    BinOp::Rem(_) => left.checked_rem_euclid(right)?,
                    _ => return None,
                }
            }
            Expr::Call(call) => self.call(call)?,
            Expr::MethodCall(call) => return self.method(call),
            _ => return None,
        }))
    }

    fn call(&self, call: &syn::ExprCall) -> Option<i128> {
        let Expr::Path(function) = &*call.func else { return None };
        let (subject, function) = (call.args.first()?, function.path.get_ident()?.to_string());
        if function == "old" {
            return self.int(subject);
        }
        let (Value::List(items), Expr::Closure(lambda)) = (self.value(subject)?, call.args.get(1)?) else {
            return None;
        };
        let Pat::Ident(element) = lambda.inputs.first()? else { return None };
        let each = items.iter().map(|item| {
            Names(&|name| if element.ident == name { Some(item.clone()) } else { (self.0)(name) })
                .int(&lambda.body)
        });
        let each: Vec<i128> = each.collect::<Option<_>>()?;
        match function.as_str() {
            "sum" => Some(each.iter().sum()),
            "max" => Some(each.into_iter().max().unwrap_or(0)),
            _ => None,
        }
    }

    fn method(&self, call: &syn::ExprMethodCall) -> Option<Value> {
        let argument = || self.int(call.args.first()?);
        Some(Value::Int(match (self.value(&call.receiver)?, call.method.to_string().as_str()) {
            (Value::Text(text), "chars") => {
                return Some(Value::List(text.chars().map(Value::Char).collect()));
            }
            (Value::Text(text), "lines") => {
                return Some(Value::List(text.lines().map(|line| Value::Text(line.into())).collect()));
            }
            (Value::Text(text), "len") => text.len() as i128,
            (Value::List(items), "len" | "count") => items.len() as i128,
            (Value::Char(c), "len_utf8") => c.len_utf8() as i128,
            (Value::Int(int), "max") => int.max(argument()?),
            (Value::Int(int), "min") => int.min(argument()?),
            (Value::Int(int), "saturating_sub") => int.saturating_sub(argument()?).max(0),
            (Value::Int(int), "div_ceil") => -(-int).checked_div_euclid(argument()?)?,
            (Value::Int(int), "pow") => int.saturating_pow(argument()?.try_into().ok()?),
            _ => return None,
        }))
    }
}

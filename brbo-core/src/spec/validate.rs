//! Checks an attribute against the function it is on: every name has to mean something there.
//!
//! Only the function's own tokens are known. A name that could be a constant, or that a macro could
//! bind, is left for the analysis to judge.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};

use super::bindings::Bindings;
use super::{
    Attribute, Called, ClaimKind, Cond, Expr, Forwarding, Lambda, Place, Quantity, Root, Stream,
    is_capitalized, mistake, nearest, nesting, on_type, operand,
};

/// A macro runs on the compiler's stack, so the names of a function deeper than this go unchecked.
const MAX_NESTING: usize = 512;

/// Checks the syntax and the names of `#[bound(arguments)] item`, without proving anything.
/// Gives the span at which each claim starts.
///
/// # Errors
/// One error for each mistake, on the tokens at fault, with a suggestion.
pub fn check_annotation(arguments: TokenStream, item: TokenStream) -> syn::Result<Vec<Span>> {
    let attribute = Attribute::from_tokens(arguments)?;
    check_names(&attribute, item)?;
    Ok(attribute.claims.iter().map(|claim| claim.span).collect())
}

fn check_names(attribute: &Attribute, item: TokenStream) -> syn::Result<()> {
    let kind = item_keyword(item.clone());
    if !matches!(kind.as_deref(), Some("fn" | "struct")) {
        let help = "move it to the function whose buffers it bounds, or to the struct that holds them";
        return Err(mistake(Span::call_site(), "`#[bound]` goes on a function or a struct", help));
    }
    if !nesting::within(item.clone(), MAX_NESTING) {
        return Ok(());
    }
    if kind.as_deref() == Some("struct") {
        return syn::parse2(item).map_or(Ok(()), |item| on_type::check(attribute, &item));
    }
    // Syntax errors are the compiler's to report, and it accepts some old syntax that syn does not.
    let Ok((signature, body)) = function.parse2(item) else { return Ok(()) };
    if attribute.describes_callee {
        Forwarding::of(&signature, &body)?;
    }
    let mut checker = Checker {
        parameters: Bindings::of_parameters(&signature),
        body: Bindings::of_body(&body),
        signature: &signature,
        elements: Vec::new(),
        changing: Vec::new(),
        reported: Vec::new(),
        errors: None,
    };
    checker.attribute(attribute);
    checker.errors.map_or(Ok(()), Err)
}

/// The keyword that says what kind of item it is. `const` does not, since it may come before `fn`.
fn item_keyword(item: TokenStream) -> Option<String> {
    const KEYWORDS: [&str; 10] =
        ["enum", "fn", "impl", "mod", "static", "struct", "trait", "type", "union", "use"];
    let is_const_item =
        |token: &TokenTree| matches!(token, TokenTree::Punct(colon) if colon.as_char() == ':');
    item.into_iter().take_while(|token| !is_const_item(token)).find_map(|token| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => item_keyword(group.stream()),
        TokenTree::Ident(word) => KEYWORDS.iter().find(|keyword| word == keyword).map(|_| word.to_string()),
        _ => None,
    })
}

/// A function without a body gets an empty one.
fn function(input: ParseStream) -> syn::Result<(syn::Signature, syn::Block)> {
    input.call(syn::Attribute::parse_outer)?;
    input.parse::<syn::Visibility>()?;
    let function: syn::TraitItemFn = input.parse()?;
    Ok((function.sig, function.default.unwrap_or_else(|| syn::parse_quote!({}))))
}

struct Checker<'a> {
    signature: &'a syn::Signature,
    parameters: Bindings,
    body: Bindings,
    /// The parameters of the closures around the expression being checked.
    elements: Vec<String>,
    /// The places that need `old` in the expression being checked.
    changing: Vec<&'a Place>,
    reported: Vec<Root>,
    errors: Option<syn::Error>,
}

impl<'a> Checker<'a> {
    fn attribute(&mut self, attribute: &'a Attribute) {
        attribute.requires.iter().for_each(|cond| self.cond(cond));
        for claim in &attribute.claims {
            if claim.exits.is_some() && matches!(self.signature.output, syn::ReturnType::Default) {
                let returned = Place { root: Root::Return, fields: Vec::new(), view: None, span: claim.span };
                let message = format!("`{}` returns nothing", self.signature.ident);
                self.report(&returned, message, "remove the condition and the `=>`".into());
            }
            claim.streams().into_iter().for_each(|stream| self.stream(stream));
            match &claim.kind {
                ClaimKind::NoRealloc(place) => self.bounded(place, None),
                ClaimKind::Compare { size, bound, .. } => {
                    for term in &size.terms {
                        self.expr(&term.factor);
                        let quantity = &term.quantity;
                        self.bounded(quantity.place(), Some(quantity));
                        if let Quantity::Sum(_, each) = quantity {
                            self.lambda(each);
                        }
                    }
                    let buffers =
                        size.terms.iter().filter(|term| !matches!(term.quantity, Quantity::Stream(_)));
                    self.changing = buffers.map(|term| term.quantity.place()).collect();
                    self.expr(bound);
                    self.changing.clear();
                }
            }
        }
    }

    /// Checks a place on the left side, where locals count too.
    fn bounded(&mut self, place: &Place, quantity: Option<&Quantity>) {
        let function = &self.signature.ident;
        let returns = matches!(self.signature.output, syn::ReturnType::Type(..));
        let Root::Name(name) = &place.root else {
            if !returns {
                let help = "bound a `&mut` parameter or a local by its name";
                self.report(place, format!("`{function}` returns nothing"), help.into());
            }
            return;
        };
        let known = [&self.parameters, &self.body];
        if known.iter().any(|b| b.variables.contains(name) || b.maybe_bound.contains(name))
            || self.body.open_ended && name != "self"
        {
            return;
        }
        let variables = || known.iter().flat_map(|bindings| &bindings.variables).map(String::as_str);
        let returned = Place { root: Root::Return, ..place.clone() };
        let as_returned = match quantity {
            Some(Quantity::Len(_)) if returns => Some(format!("{returned}.len()")),
            Some(Quantity::Sum(_, each)) if returns => Some(format!("sum({returned}, {each})")),
            _ => None,
        };
        let help = match (nearest(name, variables()), as_returned) {
            (Some(near), Some(text)) if name == "result" => {
                format!("write `{text}` for the returned value, or did you mean `{near}`?")
            }
            (Some(near), _) => format!("did you mean `{near}`?"),
            (None, Some(text)) if matches!(name.as_str(), "result" | "ret" | "res" | "retval") => {
                format!("write `{text}` for the returned value")
            }
            (None, Some(text)) => {
                format!("{}; `{text}` is the returned value's", choices("variable", variables()))
            }
            (None, None) => choices("variable", variables()),
        };
        self.report(place, format!("`{function}` has no parameter or local named `{name}`"), help);
    }

    fn stream(&mut self, stream: &Stream) {
        match &stream.place.root {
            Root::Name(name)
                if !self.parameters.variables.contains(name) && self.body.variables.contains(name) =>
            {
                let message = format!("`{name}` is a local, and `{}` counts from entry", stream.counter);
                self.report(&stream.place, message, "name the parameter or the field that it wraps".into());
            }
            _ => self.input(&stream.place, &stream.counter),
        }
    }

    /// Checks a place that is read on entry, as part of the expression `whole`.
    fn input(&mut self, place: &Place, whole: &dyn std::fmt::Display) {
        let function = &self.signature.ident;
        let Root::Name(name) = &place.root else {
            let help = "put the returned value on the left, as in `return.len() <= text.len()`";
            return self.report(place, "`return` has no value on entry to the function".into(), help.into());
        };
        if self.elements.contains(name) {
            return;
        }
        if self.parameters.variables.contains(name) {
            if self.changing.contains(&place) {
                let message = format!("`{place}` is on both sides of this claim");
                self.report(place, message, format!("write `old({whole})` for its value on entry"));
            }
            return;
        }
        if self.body.variables.contains(name) {
            let message = format!("`{name}` is a local, which has no value on entry to `{function}`");
            return self.report(place, message, "state this in terms of parameters and constants".into());
        }
        let known = [&self.parameters, &self.body];
        if is_capitalized(name)
            || known.iter().any(|b| b.mentioned.contains(name) || b.maybe_bound.contains(name))
        {
            return;
        }
        let inputs = || self.parameters.variables.iter().chain(&self.elements).map(String::as_str);
        let help = match nearest(name, inputs()) {
            Some(near) => format!("did you mean `{near}`?"),
            None if self.parameters.variables.contains("self") => {
                format!("for a field, write `self.{name}`")
            }
            None => format!("{}; for a constant, write `self::{name}`", choices("parameter", inputs())),
        };
        self.report(place, format!("`{function}` has no parameter named `{name}`"), help);
    }

    fn expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Int(_) | Expr::Path(_) | Expr::Consumed(_) | Expr::SizeOf(_) => {}
            Expr::Match(place, arms) => {
                self.input(place, expr);
                arms.iter().for_each(|arm| self.lambda(arm));
            }
            Expr::Call(called, arguments) => {
                if let (Called::Method(name), Some(Expr::Value(receiver))) = (called, arguments.first())
                    && self.is_standard(receiver)
                {
                    return self.record(operand::unknown_method(name, receiver.span));
                }
                for argument in arguments {
                    match argument {
                        Expr::Value(place) => self.input(place, expr),
                        _ => self.expr(argument),
                    }
                }
            }
            Expr::Value(place) | Expr::Utf8Len(place) | Expr::Count(place) => self.input(place, expr),
            Expr::Len(subject) | Expr::CharCount(subject) | Expr::LineCount(subject) => {
                self.input(&subject.place, expr);
            }
            Expr::MapOr { option, default, some } => {
                self.input(option, expr);
                self.expr(default);
                self.lambda(some);
            }
            Expr::Sum(subject, each) | Expr::MaxOver(subject, each) => {
                self.input(&subject.place, expr);
                self.lambda(each);
            }
            Expr::Old(inner) => {
                let changing = std::mem::take(&mut self.changing);
                self.expr(inner);
                self.changing = changing;
            }
            Expr::Binary(_, left, right) | Expr::Pow(left, right) => {
                self.expr(left);
                self.expr(right);
            }
            Expr::Neg(inner) | Expr::Cast(inner, _) | Expr::Log(inner, _) => self.expr(inner),
        }
    }

    fn lambda(&mut self, lambda: &Lambda) {
        let outer = self.elements.len();
        self.elements.extend(Bindings::of_pattern(&lambda.pattern).variables);
        self.expr(&lambda.body);
        self.elements.truncate(outer);
    }

    fn cond(&mut self, cond: &Cond) {
        match cond {
            Cond::Compare(left, _, right) => {
                self.expr(left);
                self.expr(right);
            }
            Cond::Flag(place)
            | Cond::IsSome(place)
            | Cond::IsNone(place)
            | Cond::IsOk(place)
            | Cond::IsErr(place)
            | Cond::Matches(place, _) => {
                self.input(place, cond);
            }
            Cond::Contains { collection, key, .. } => {
                self.input(collection, cond);
                self.expr(key);
            }
            Cond::IsEmpty(subject) => self.input(&subject.place, cond),
            Cond::And(left, right) | Cond::Or(left, right) => {
                self.cond(left);
                self.cond(right);
            }
            Cond::Not(inner) => self.cond(inner),
        }
    }

    /// Records an error, unless the same name already has one.
    fn report(&mut self, place: &Place, message: String, help: String) {
        if self.reported.contains(&place.root) {
            return;
        }
        self.reported.push(place.root.clone());
        self.record(mistake(place.span, message, help));
    }

    /// Whether the place is a parameter whose type, as it is written, has none of the crate's own methods.
    fn is_standard(&self, place: &Place) -> bool {
        let Root::Name(name) = &place.root else { return false };
        let is_it = |input: &syn::FnArg| {
            matches!(input, syn::FnArg::Typed(typed) if is_standard_type(&typed.ty)
                && matches!(&*typed.pat, syn::Pat::Ident(own) if own.ident == name))
        };
        place.fields.is_empty() && !self.elements.contains(name) && self.signature.inputs.iter().any(is_it)
    }

    fn record(&mut self, error: syn::Error) {
        match &mut self.errors {
            Some(errors) => errors.combine(error),
            None => self.errors = Some(error),
        }
    }
}

fn is_standard_type(ty: &syn::Type) -> bool {
    const NAMES: [&str; 8] = ["str", "String", "Vec", "usize", "u8", "u16", "u32", "u64"];
    match ty {
        syn::Type::Reference(reference) => is_standard_type(&reference.elem),
        syn::Type::Slice(_) | syn::Type::Array(_) => true,
        syn::Type::Path(path) => {
            path.path.segments.first().is_some_and(|first| NAMES.iter().any(|name| first.ident == name))
        }
        _ => false,
    }
}

pub(super) fn choices<'a>(kind: &str, names: impl Iterator<Item = &'a str>) -> String {
    const SHOWN: usize = 8;
    let mut names: Vec<String> = names.map(|name| format!("`{name}`")).collect();
    if names.len() > SHOWN {
        names.splice(SHOWN.., ["more".into()]);
    }
    match names.as_slice() {
        [] => format!("it has no {kind}s"),
        [only] => format!("its only {kind} is {only}"),
        [most @ .., last] => format!("its {kind}s are {} and {last}", most.join(", ")),
    }
}

//! Configuration options, and the predicates that test them.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::hygiene::text;

/// The configuration options that are on. Every other option is off.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cfg {
    options: BTreeSet<(String, Option<String>)>,
}

impl Cfg {
    /// Turns on an option, written as `rustc --print cfg` does: `unix` or `feature="std"`.
    pub fn insert(&mut self, option: &str) {
        let (name, value) =
            option.split_once('=').map_or((option, None), |(name, value)| (name, Some(value.trim())));
        let unquote =
            |value: &str| syn::parse_str::<syn::LitStr>(value).map_or_else(|_| value.into(), |v| v.value());
        self.options.insert((name.trim().trim_start_matches("r#").to_owned(), value.map(unquote)));
    }

    pub(super) fn pointer_width(&self) -> u32 {
        let width = self.options.iter().find(|(name, _)| name == "target_pointer_width");
        width.and_then(|(_, bits)| bits.as_ref()?.parse().ok()).unwrap_or(usize::BITS)
    }

    /// Whether paths are bytes with `/` as the only separator. Cygwin is a Unix that knows Windows' prefixes too.
    pub(super) fn has_unix_paths(&self) -> bool {
        let is_on =
            |name: &str, value: Option<&str>| self.options.contains(&(name.into(), value.map(Into::into)));
        is_on("unix", None) && !is_on("target_os", Some("cygwin"))
    }

    /// `None` if the predicate has a form that stable Rust does not.
    pub(super) fn evaluate(&self, predicate: TokenStream) -> Option<bool> {
        match split_at_commas(predicate).as_slice() {
            [only] => self.holds(only),
            _ => None,
        }
    }

    fn holds(&self, predicate: &[TokenTree]) -> Option<bool> {
        let [TokenTree::Ident(name), rest @ ..] = predicate else { return None };
        match (text(name), rest) {
            (_, []) if name == "true" || name == "false" => Some(name == "true"),
            (name, []) => Some(self.options.contains(&(name, None))),
            (name, [TokenTree::Punct(equals), TokenTree::Literal(value)]) if equals.as_char() == '=' => {
                let syn::Lit::Str(value) = syn::Lit::new(value.clone()) else { return None };
                Some(self.options.contains(&(name, Some(value.value()))))
            }
            (name, [TokenTree::Group(operands)]) => {
                let operands = split_at_commas(operands.stream());
                let values: Vec<bool> =
                    operands.iter().map(|operand| self.holds(operand)).collect::<Option<_>>()?;
                match (name.as_str(), values.as_slice()) {
                    ("all", _) => Some(!values.contains(&false)),
                    ("any", _) => Some(values.contains(&true)),
                    ("not", [value]) => Some(!value),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

impl<S: AsRef<str>> Extend<S> for Cfg {
    fn extend<I: IntoIterator<Item = S>>(&mut self, options: I) {
        options.into_iter().for_each(|option| self.insert(option.as_ref()));
    }
}

impl<S: AsRef<str>> FromIterator<S> for Cfg {
    fn from_iter<I: IntoIterator<Item = S>>(options: I) -> Self {
        let mut cfg = Self::default();
        cfg.extend(options);
        cfg
    }
}

/// The elements of a list in an attribute, looking through the invisible brackets that macros leave.
pub fn split_at_commas(tokens: TokenStream) -> Vec<Vec<TokenTree>> {
    let mut elements = Vec::new();
    let mut element = Vec::new();
    let mut open = vec![tokens.into_iter()];
    while let Some(innermost) = open.last_mut() {
        match innermost.next() {
            None => drop(open.pop()),
            Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::None => {
                open.push(group.stream().into_iter())
            }
            Some(TokenTree::Punct(comma)) if comma.as_char() == ',' => {
                elements.push(std::mem::take(&mut element))
            }
            Some(token) => element.push(token),
        }
    }
    elements.extend((!element.is_empty()).then_some(element));
    elements
}

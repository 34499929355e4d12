//! What a claim on a struct may say: a comparison of its fields and of constants, which are all read at one moment.

use syn::Result;
use syn::ext::IdentExt;

use super::validate::choices;
use super::{
    Attribute, Claim, ClaimKind, Expr, Place, Quantity, Root, When, is_capitalized, mistake, nearest,
};

pub fn check(attribute: &Attribute, item: &syn::ItemStruct) -> Result<()> {
    let name = |(index, field): (usize, &syn::Field)| {
        field.ident.as_ref().map_or_else(|| index.to_string(), |name| name.unraw().to_string())
    };
    let fields: Vec<String> = item.fields.iter().enumerate().map(name).collect();
    attribute.check_on_type(&item.ident.to_string(), &fields)
}

impl Attribute {
    /// Checks that the claims can stand on a struct with these fields.
    pub fn check_on_type(&self, name: &str, fields: &[String]) -> Result<()> {
        for claim in &self.claims {
            if !self.requires.is_empty() || self.describes_callee {
                let help =
                    "a limit on a type holds for all its values: remove `requires` or `describes_callee`";
                return Err(mistake(claim.span, "this attribute has a clause that is for functions", help));
            }
            check_form(claim)?;
            // Any name may be a closure's parameter. The analysis judges those.
            let in_closures = has_closure(claim);
            claim.places().into_iter().try_for_each(|place| check_place(place, name, fields, in_closures))?;
        }
        Ok(())
    }
}

fn check_form(claim: &Claim) -> Result<()> {
    let wrong = |what: &str, help: &str| {
        Err(mistake(claim.span, format!("a limit on a type cannot use {what}"), help))
    };
    let ClaimKind::Compare { when: When::Always, size, bound, .. } = &claim.kind else {
        return wrong(
            "`at_exit`, `return` or `no_realloc`",
            "compare its fields, as in `self.items.len() <= self.cap`",
        );
    };
    let is_state =
        |quantity: &Quantity| matches!(quantity, Quantity::Len(_) | Quantity::Sum(..) | Quantity::Counter(_));
    if !size.terms.iter().all(|term| is_state(&term.quantity)) || !claim.streams().is_empty() {
        return wrong(
            "`reserved`, `allocated`, `written` or `consumed`",
            "these count from a function's entry: put the claim on a method",
        );
    }
    if bound.all().iter().any(|part| matches!(part, Expr::Old(_))) {
        return wrong("`old`", "both sides are read at the same moment, so remove it");
    }
    Ok(())
}

fn has_closure(claim: &Claim) -> bool {
    let ClaimKind::Compare { size, bound, .. } = &claim.kind else { return false };
    size.terms.iter().any(|term| matches!(term.quantity, Quantity::Sum(..)))
        || bound.all().iter().any(|part| {
            matches!(part, Expr::Sum(..) | Expr::MaxOver(..) | Expr::MapOr { .. } | Expr::Match(..))
        })
}

fn check_place(place: &Place, name: &str, fields: &[String], in_closures: bool) -> Result<()> {
    let known = || fields.iter().map(String::as_str);
    let (message, help) = match (&place.root, place.fields.first()) {
        (Root::Name(root), Some(field)) if root == "self" && !fields.contains(field) => (
            format!("`{name}` has no field named `{field}`"),
            nearest(field, known())
                .map_or_else(|| choices("field", known()), |near| format!("did you mean `{near}`?")),
        ),
        (Root::Name(root), None) if root == "self" => {
            ("a limit on a type has to name its fields".to_owned(), choices("field", known()))
        }
        (Root::Name(root), _) if root == "self" || is_capitalized(root) || in_closures => return Ok(()),
        _ => (
            format!("`{place}` is not a field of `{name}` or a constant"),
            format!("for a field, write `self.{place}`"),
        ),
    };
    Err(mistake(place.span, message, help))
}

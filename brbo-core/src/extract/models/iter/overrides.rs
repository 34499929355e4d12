//! The crate's own iterators may override the methods that are built on `next`, and standard code calls some of those.
//! The models only ever call `next`, so they apply where no override can be reached.

use crate::extract::models::Interpreter;
use crate::extract::prelude::*;
use crate::typing::takes_self_in_trait;

/// The consumers that an adaptor passes on to its source, and that nothing else calls.
const ONLY_BY_NAME: [&str; 8] = ["collect", "count", "last", "max", "min", "partition", "product", "unzip"];
/// The adaptors that drop items by calling `nth`.
const LEAPS: [&str; 3] = ["nth", "skip", "step_by"];
/// The adaptors whose `next` is all that a `for` loop over them runs.
const ADAPTORS: &str = "chain cloned copied enumerate filter filter_map flat_map flatten fuse inspect into_iter map \
                        map_while peekable scan skip skip_while step_by take take_while zip";

/// Whether the standard `method` may call the method `overridden` of an iterator that it draws on.
fn may_reach(method: &str, overridden: &str) -> bool {
    match overridden {
        "nth" => LEAPS.contains(&method),
        "fold" | "for_each" | "reduce" | "sum" => {
            takes_self_in_trait(method) && !ADAPTORS.split_whitespace().any(|adaptor| adaptor == method)
        }
        _ => !ONLY_BY_NAME.contains(&overridden) || method == overridden,
    }
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn is_own_iterator(&self, value: &Value) -> bool {
        value.adt().is_some_and(|id| self.types.implements(id, "Iterator", "next"))
    }

    /// Whether no iterator that `items` draws on overrides anything but `size_hint`.
    pub fn overrides_nothing(&self, items: &Value) -> bool {
        !self.overrides(items, &|_| true)
    }

    /// Declines if the standard `method` may run one of the crate's methods other than `next`.
    pub(super) fn require_no_override(&self, items: &Value, method: &str) -> Eval<()> {
        if !self.overrides(items, &|overridden| may_reach(method, overridden)) {
            return Ok(());
        }
        self.refuse_model(
            &format!("`{method}` may call a method that this iterator overrides"),
            "take the items with a `for` loop",
        )
    }

    fn overrides(&self, items: &Value, matters: &dyn Fn(&str) -> bool) -> bool {
        match (items, items.adt()) {
            (Value::Mut(place), _) => {
                place.targets.iter().any(|target| self.overrides(&self.peek(target), matters))
            }
            (_, Some(id)) if self.is_own_iterator(items) => {
                self.has_beside(id, "next", &|name| name != "size_hint" && matters(name))
            }
            _ => items.parts().iter().any(|part| self.overrides(part, matters)),
        }
    }

    /// Whether it is one of the crate's iterators, and defines only `next_back` to run from the back.
    pub(super) fn is_plainly_double_ended(&self, value: &Value) -> bool {
        value.adt().is_some_and(|id| {
            self.types.implements(id, "DoubleEndedIterator", "next_back")
                && !self.has_beside(id, "next_back", &|_| true)
        })
    }

    /// Whether a trait's impl that has the `required` method may have another that `matters`.
    fn has_beside(&self, id: AdtId, required: &str, matters: &dyn Fn(&str) -> bool) -> bool {
        let blocks = self.types.impls_with(id, required).map(|block| &self.sources[block]);
        blocks.filter(|block| block.trait_path.is_some()).any(|block| {
            let mut names = block.functions.iter().map(|&id| self.sources[id].name.as_str());
            block.incomplete || names.any(|name| name != required && matters(name))
        })
    }
}

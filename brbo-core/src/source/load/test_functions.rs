//! Functions under `#[test]` and its relatives, which an ordinary build does not have.

use quote::{ToTokens, quote};

use super::sightings::Why;
use super::{Context, Job, Loader};
use crate::source::hygiene::text;
use crate::source::names::{ItemPath, Target, Visibility};

/// Other crates' attributes with one of these in their name remove, rename or replace a function.
const TEST_WORDS: [&str; 3] = ["test", "bench", "quickcheck"];

/// A function that was left out for its `#[test]` or `#[bench]`, before it was known which macro that name means.
pub struct AbsentTest {
    name: String,
    visibility: Visibility,
    attribute: ItemPath,
}

impl Loader<'_> {
    /// Leaves the function out if it is a test and the crate is not built as one. Tells whether it did.
    pub fn leaves_out_test(&mut self, function: &syn::ItemFn, context: &Context) -> bool {
        let mut paths = function.attrs.iter().map(|attribute| ItemPath::of(attribute.path()));
        let Some(attribute) = paths.find(|path| matches!(path.word(), Some("test" | "bench"))) else {
            return false;
        };
        if self.sources.eval_cfg(context.scope, quote!(test)) == Some(true) {
            return false;
        }
        self.skip(function.to_token_stream(), context, Why::SwitchedOff);
        let visibility = self.visibility(&function.vis, context.scope);
        let test = AbsentTest { name: text(&function.sig.ident), visibility, attribute };
        self.jobs.push_back((Job::AbsentTest(test), context.clone()));
        true
    }

    /// An imported macro called `test` may have kept the function after all.
    pub fn settle_absent_test(&mut self, test: AbsentTest, context: &Context) {
        if self.sources.macro_at(context.scope, &test.attribute).is_some() {
            self.bind(context.scope, test.name, test.visibility, Target::Unread);
        }
    }
}

/// Whether the attribute is another crate's test attribute, such as `#[tokio::test]` or `#[rstest]`.
pub fn is_foreign_test(attribute: &syn::Attribute) -> bool {
    let path = ItemPath::of(attribute.path());
    !matches!(path.word(), Some("test" | "bench")) && TEST_WORDS.iter().any(|word| path.last().contains(word))
}

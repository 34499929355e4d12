//! The snippets that exercise each model, from `tests/differential/models`.
//!
//! A line that starts with `>` is a function body with a `$` in it. Each other line is a snippet, and stands for
//! the `$` in every body of the group above it.

use super::{Case, content, data};

/// Every snippet in each of its bodies.
pub fn table() -> Vec<Case> {
    let mut cases = Vec::new();
    for file in crate::entries(&crate::repository().join("tests/differential/models")) {
        let text = data(file);
        let (mut bodies, mut in_heading) = (Vec::new(), false);
        for line in content(&text) {
            match line.strip_prefix("> ") {
                Some(body) if in_heading => bodies.push(body),
                Some(body) => bodies = vec![body],
                None => {
                    cases.extend(bodies.iter().map(|body| Case(format!("{{ {} }}", body.replace('$', line)))))
                }
            }
            in_heading = line.starts_with("> ");
        }
    }
    cases
}

//! Which methods the compiler saw, whoever wrote them.

use super::Compilation;

impl Compilation {
    /// For each function of this name in an impl, the bare name of the type that its first parameter is or
    /// refers to. `None` if there is no dump, or it cannot be read.
    pub(crate) fn first_parameter_types(&self, function: &str) -> Option<Vec<String>> {
        let dump = self.dump.as_ref()?;
        let files = dump.names();
        if !files.iter().any(|file| file.ends_with(".mir")) {
            return None;
        }
        let mut types = Vec::new();
        for file in files.iter().filter(|file| is_of_method(file, function)) {
            let body = dump.read(file).ok()?;
            let signature = body.lines().find(|line| line.starts_with("fn "))?;
            let (_, parameters) = signature.split_once(&format!("::{function}("))?;
            types.extend(parameters.strip_prefix("_1: ").map(bare_name));
        }
        Some(types)
    }
}

/// A method's file has a name such as `demo.wire-{impl#0}-drop.1-1-000.built.after.mir`.
fn is_of_method(file: &str, function: &str) -> bool {
    let mut path = file.split('.').nth(1).unwrap_or_default().rsplit('-');
    path.next() == Some(function) && path.next().is_some_and(|owner| owner.starts_with("{impl#"))
}

/// `Stack`, for parameters that start with `&mut wire::Stack<'_, T>`. A type that is declared in a method has an
/// `<impl at ..>` in its path.
fn bare_name(parameters: &str) -> String {
    let (mut path, mut depth) = (String::new(), 0_usize);
    for c in parameters.replace("->", "").chars() {
        match c {
            '<' => depth += 1,
            '>' => depth = depth.saturating_sub(1),
            ',' | ')' if depth == 0 => break,
            _ if depth == 0 => path.push(c),
            _ => {}
        }
    }
    path.rsplit([':', ' ', '&', '#']).next().unwrap_or_default().to_owned()
}

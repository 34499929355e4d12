//! One file of rustc's MIR dump, reduced to what it says about the source.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::printed::{Function, Path, Type};

/// What rustc chose in one function, closure or constant.
#[derive(Debug, Default)]
pub struct Body {
    /// The types of the parameters, and then of the result.
    pub signature: Vec<Type>,
    /// Where the result's type is written.
    pub output: Option<Span>,
    /// For a function, this ends with its closing brace.
    pub end: Option<Span>,
    pub bindings: Vec<Binding>,
    pub uses: Vec<Use>,
    pub operations: Vec<Operation>,
    pub coercions: Vec<Typed>,
    /// Each expression whose value is a range.
    pub ranges: Vec<Typed>,
    /// The named constants that it reads. The dump does not say where.
    pub constants: Vec<Path>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    pub file: Rc<str>,
    pub start: Point,
    pub end: Point,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point {
    /// Counts from 1.
    pub line: usize,
    /// Counts characters from 0.
    pub column: usize,
}

#[derive(Debug)]
pub struct Binding {
    pub name: String,
    /// The whole pattern, such as `mut n`.
    pub span: Span,
    pub ty: Type,
}

/// A function that is called, or named as a value.
#[derive(Debug)]
pub struct Use {
    pub function: Function,
    /// The path or the method's name.
    pub span: Span,
    /// No name is written, as for an operator or a `for` loop.
    pub is_implicit: bool,
    /// The expression that gives the first argument, unless that is a constant.
    pub receiver: Option<Span>,
}

/// Built-in arithmetic.
#[derive(Debug)]
pub struct Operation {
    /// The name of the operator's trait, such as `Add`.
    pub name: &'static str,
    pub span: Span,
    pub ty: Type,
}

/// An expression, and the type that it has or is coerced to.
#[derive(Debug)]
pub struct Typed {
    pub span: Span,
    pub ty: Type,
}

const OPERATIONS: [&str; 12] =
    ["Add", "Sub", "Mul", "Div", "Rem", "Shl", "Shr", "BitAnd", "BitOr", "BitXor", "Neg", "Not"];

/// A variable or a temporary of the MIR. Few of their types are needed, so each is kept as text.
struct Local<'t> {
    ty: &'t str,
    span: &'t str,
}

/// One line of code, split at the comment that ends it.
#[derive(Clone, Copy, Default)]
struct Line<'t> {
    code: &'t str,
    span: &'t str,
}

#[derive(Default)]
struct Reader<'t> {
    body: Body,
    locals: FxHashMap<&'t str, Local<'t>>,
    variables: Vec<Variable<'t>>,
    /// The latest statement, which the comments below it describe.
    statement: Line<'t>,
    /// Whether that is a call whose callee has not been described yet.
    awaits_callee: bool,
    /// The span of the constant that is being described.
    constant: &'t str,
    /// The temporary that the latest coercion went to.
    coerced: &'t str,
    file: Option<Rc<str>>,
}

impl Span {
    /// Whether it is inside one of the standard macros.
    pub fn is_in_standard_library(&self) -> bool {
        let file = self.file.replace('\\', "/");
        ["core", "alloc", "std"].iter().any(|name| file.contains(&format!("library/{name}/src/")))
    }
}

impl Body {
    /// The error is the line that could not be read.
    pub fn parse(text: &str) -> Result<Body, String> {
        let unreadable = |line: &str| line.trim().chars().take(120).collect::<String>();
        let mut lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with(['|', '/', '#']));
        let (mut reader, header) = (Reader::default(), lines.next().unwrap_or_default());
        reader.header(header).ok_or_else(|| unreadable(header))?;
        if !header.ends_with('{') {
            // That of an `async` body goes on to say what it yields.
            lines.find(|line| line.ends_with('{'));
        }
        let mut is_unwinding = false;
        for line in lines {
            if line == "}" {
                return reader.finish().ok_or_else(|| unreadable(header));
            }
            // What runs while a panic unwinds only drops values, or repeats an assignment.
            is_unwinding = if line.ends_with('{') { line.ends_with("(cleanup): {") } else { is_unwinding };
            if is_unwinding {
                continue;
            }
            reader.line(line.trim_ascii_start()).ok_or_else(|| unreadable(line))?;
        }
        Err("the end of the file".to_owned())
    }
}

/// A name in the source, and the local that holds it.
struct Variable<'t> {
    name: &'t str,
    local: &'t str,
    scope: &'t str,
    span: &'t str,
}

impl<'t> Reader<'t> {
    fn header(&mut self, line: &'t str) -> Option<()> {
        let mut rest = line;
        for number in 1.. {
            let marker = if number == 1 { "(_1: ".to_owned() } else { format!(", _{number}: ") };
            let Some(at) = rest.find(&marker) else { break };
            let (name, ty) = rest[at..].split_at(marker.len());
            self.locals.insert(name.trim_matches(['(', ',', ' ', ':']), Local { ty, span: "" });
            self.body.signature.push(Type::parse_prefix(ty)?);
            rest = ty;
        }
        Some(())
    }

    fn finish(mut self) -> Option<Body> {
        let result = self.locals.get("_0")?;
        self.body.signature.push(Type::parse_prefix(result.ty)?);
        self.body.output = self.span(result.span);
        let mut last_scope = "";
        for Variable { name, local, scope, span } in std::mem::take(&mut self.variables) {
            // A closure's captures are places inside its first parameter.
            let Some(local) = self.locals.get(local) else { continue };
            let (name, ty) = (name.trim_start_matches("r#").to_owned(), Type::parse_prefix(local.ty)?);
            let Some(span) = self.span(span) else { continue };
            // A guard sees each variable of its pattern through a second local, which is a reference.
            // Another expansion of the same macro has the same place, but a scope of its own.
            let is_in_same_scope = std::mem::replace(&mut last_scope, scope) == scope;
            let is_for_guard = is_in_same_scope
                && self.body.bindings.last().is_some_and(|last| {
                    (&last.name, &last.span) == (&name, &span)
                        && matches!(&ty, Type::Shared(to) if **to == last.ty)
                });
            if !is_for_guard {
                self.body.bindings.push(Binding { name, span, ty });
            }
        }
        Some(self.body).filter(|body| !self.awaits_callee && body.output.is_some())
    }

    fn line(&mut self, text: &'t str) -> Option<()> {
        if let Some(comment) = text.strip_prefix("// ") {
            return self.comment(comment);
        }
        if ["Storage", "goto", "drop(", "false", "FakeRead"].iter().any(|idle| text.starts_with(idle))
            || text.ends_with(['{', '}'])
        {
            return Some(());
        }
        // A string in the code may hold anything, so the comment is looked for from the end.
        let comment = memchr::memmem::rfind(text.as_bytes(), b"// ")?;
        let place = comment + memchr::memmem::find(&text.as_bytes()[comment..], b" at ")? + " at ".len();
        let line = Line { code: text[..comment].trim_ascii_end().strip_suffix(';')?, span: &text[place..] };
        if let Some(declared) = line.code.strip_prefix("let ") {
            let (name, ty) = declared.strip_prefix("mut ").unwrap_or(declared).split_once(':')?;
            let ty = ty.trim_ascii_start();
            self.locals.insert(name, Local { ty, span: line.span });
            if ty.split('<').next().is_some_and(|head| has(head, "::ops::Range"))
                && let Some(span) = self.span(line.span)
            {
                self.body.ranges.push(Typed { span, ty: Type::parse_prefix(ty)? });
            }
        } else if let Some(variable) = line.code.strip_prefix("debug ") {
            let (name, local) = variable.split_once(" => ")?;
            self.variables.push(Variable { name, local, scope: &text[comment..place], span: line.span });
        } else {
            return self.read_statement(line);
        }
        Some(())
    }

    fn read_statement(&mut self, line: Line<'t>) -> Option<()> {
        // A call that is not described would go unnoticed.
        if self.awaits_callee {
            return None;
        }
        self.statement = line;
        if line.code == "return" {
            self.body.end = self.span(line.span);
        }
        let Some((place, value)) = line.code.split_once(" = ").filter(|_| line.code.starts_with(['_', '(']))
        else {
            return Some(());
        };
        // Most statements only move or borrow.
        let is_plain = ["move ", "copy ", "&mut ", "&(", "&_"].iter().any(|start| value.starts_with(start));
        if is_plain && !has(value, "(PointerCoercion(") {
            return Some(());
        }
        let named = value
            .split("const ")
            .skip(1)
            .filter(|rest| rest.starts_with(|c: char| c == '<' || c.is_alphabetic()));
        self.body.constants.extend(
            named
                .filter_map(Path::parse_prefix)
                .filter(|path| path.owner.is_some() || path.segments.len() > 1),
        );
        let head = value.split('(').next().unwrap_or_default();
        let is_call = value.rsplit_once(") -> ").is_some_and(|(_, targets)| {
            ["[return: ", "bb", "unwind "].iter().any(|start| targets.starts_with(start))
                && !targets.contains('"')
        });
        let is_indirect = ["move ", "copy ", "const ", "yield"].iter().any(|start| head.starts_with(start));
        self.awaits_callee = is_call && !is_indirect;
        if is_call {
            return Some(());
        }
        let is_coercion = value.ends_with("))") && has(value, " (PointerCoercion(");
        if let Some(&name) = OPERATIONS.iter().find(|&&name| name == head.trim_end_matches("WithOverflow")) {
            if let Some((Typed { span, ty }, is_checked)) = self.typed(place).zip(Some(head != name)) {
                let ty = match ty {
                    Type::Tuple(parts) if is_checked => parts.into_iter().next()?,
                    ty => ty,
                };
                self.body.operations.push(Operation { name, span, ty });
            }
        } else if is_coercion || value.starts_with("&raw ") {
            let coerced = if is_coercion { Self::target_of(value)? } else { Type::RawPointer };
            if let Some(span) = self.span(line.span) {
                self.body.coercions.push(Typed { span, ty: coerced });
                self.coerced = place;
            }
        } else if head == "PtrMetadata" && value.ends_with(&format!(" {})", self.coerced)) {
            // That raw pointer only served to read a slice's length.
            self.body.coercions.pop_if(|coercion| coercion.ty == Type::RawPointer);
            self.coerced = "";
        }
        Some(())
    }

    /// The type in `OPERAND as TYPE (PointerCoercion(..))`. Both may hold an ` as ` of their own, but only in brackets.
    fn target_of(value: &str) -> Option<Type> {
        let (cast, _) = value.rsplit_once(" (PointerCoercion(")?;
        let mut open = 0;
        let ends = cast.char_indices().rev().find(|&(at, c)| {
            let is_arrow = c == '>' && cast[..at].ends_with('-');
            open += i32::from(")>]}".contains(c) && !is_arrow) - i32::from("(<[{".contains(c));
            open == 0 && cast[at..].starts_with(" as ")
        });
        Type::parse_prefix(&cast[ends?.0 + " as ".len()..])
    }

    /// The latest statement's span, with the type of the local that it assigns.
    fn typed(&mut self, place: &str) -> Option<Typed> {
        let ty = Type::parse_prefix(self.locals.get(place)?.ty)?;
        Some(Typed { span: self.span(self.statement.span)?, ty })
    }

    fn comment(&mut self, text: &'t str) -> Option<()> {
        if let Some(span) = text.strip_prefix("+ span: ") {
            self.constant = span;
        }
        let Some(ty) = text.strip_prefix("+ const_: Const { ty: ") else { return Some(()) };
        let is_callee = std::mem::take(&mut self.awaits_callee);
        let Type::Function(function) = Type::parse_prefix(ty)? else { return (!is_callee).then_some(()) };
        let (mut function, mut receiver) = (*function, None);
        if is_callee {
            let (result, call) = self.statement.code.split_once(" = ")?;
            let arguments = arguments_of(call);
            let locals = arguments.iter().map(|operand| self.locals.get(operand.split_once(' ')?.1));
            let locals: Vec<_> = locals.chain([self.locals.get(result)]).collect();
            receiver = locals.first().filter(|_| !arguments.is_empty()).and_then(|&first| Some(first?.span));
            // The signature leaves associated types as they are written, and the locals have them worked out.
            let is_projection = |ty: &Type| matches!(ty, Type::Path(path) if path.owner.is_some());
            let types = function.parameters.iter_mut().chain([&mut function.output]);
            for (ty, local) in types.zip(locals).filter(|(ty, _)| ty.any(&is_projection)) {
                *ty = local.map_or(Some(ty.clone()), |local| Type::parse_prefix(local.ty))?;
            }
        }
        let is_implicit = is_callee && self.constant == self.statement.span;
        let receiver = receiver.and_then(|span| self.span(span));
        // Only what the compiler makes up by itself has no place.
        match self.span(self.constant) {
            Some(span) => self.body.uses.push(Use { function, span, is_implicit, receiver }),
            None if self.constant == "no-location" => {}
            None => return None,
        }
        Some(())
    }

    /// Reads `src/lib.rs:4:17: 4:21`.
    fn span(&mut self, text: &str) -> Option<Span> {
        let point = |line: &str, column: &str| {
            Some(Point { line: line.parse().ok()?, column: column.parse::<usize>().ok()?.checked_sub(1)? })
        };
        let mut parts = text.trim_end().rsplitn(5, ':');
        let (end_column, end_line, column, line) =
            (parts.next()?, parts.next()?, parts.next()?, parts.next()?);
        let (start, end, file) = (point(line, column)?, point(end_line.trim(), end_column)?, parts.next()?);
        let file = self.file.take().filter(|last| **last == *file).unwrap_or_else(|| file.into());
        self.file = Some(file.clone());
        Some(Span { file, start, end })
    }
}

/// [`str::contains`] takes longer to prepare a search than these short texts take to search.
fn has(text: &str, part: &str) -> bool {
    memchr::memmem::find(text.as_bytes(), part.as_bytes()).is_some()
}

/// The operands of `callee(a, b) -> targets`.
fn arguments_of(call: &str) -> Vec<&str> {
    let call = call.rsplit_once(") -> ").map_or(call, |(call, _)| call);
    let (mut operands, mut start, mut open, mut quote, mut is_escaped) = (Vec::new(), None, 0, None, false);
    for (at, c) in call.char_indices() {
        match (quote, c) {
            (Some(_), _) if is_escaped => is_escaped = false,
            (Some(_), '\\') => is_escaped = true,
            (Some(end), _) => quote = quote.filter(|_| c != end),
            (None, '"') => quote = Some(c),
            (None, '\'') if call[..at].ends_with("const ") => quote = Some(c),
            (None, '(') if open == 0 && start.is_none() => start = Some(at + 1),
            (None, '(' | '<' | '[' | '{') => open += 1,
            (None, '>') if call[..at].ends_with('-') => {}
            (None, ')' | '>' | ']' | '}') => open -= 1,
            (None, ',') if open == 0 => {
                operands.extend(start.replace(at + 1).map(|from| call[from..at].trim()))
            }
            _ => {}
        }
    }
    operands.extend(start.map(|from| call[from..].trim()).filter(|last| !last.is_empty()));
    operands
}

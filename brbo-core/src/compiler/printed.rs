//! Types and paths as rustc prints them, which is not quite Rust.

/// A type, or a constant among generic arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Shared(Box<Type>),
    Mut(Box<Type>),
    RawPointer,
    Tuple(Vec<Type>),
    Slice(Box<Type>),
    Array {
        element: Box<Type>,
        length: Box<Type>,
    },
    Path(Path),
    Dyn(Vec<Path>),
    FnPointer,
    /// The type that one function alone has.
    Function(Box<Function>),
    /// A constant's digits.
    Number(String),
    /// A closure, a future, an `impl Trait`, `!`, or a constant that is no plain number.
    Unnamed,
}

/// A function with its generic arguments filled in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub path: Path,
    pub parameters: Vec<Type>,
    pub output: Type,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Path {
    /// The `<T as Trait>`, `<T>` or `module::<impl T>` in front.
    pub owner: Option<Box<Owner>>,
    /// Never empty.
    pub segments: Vec<Segment>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Owner {
    pub ty: Type,
    pub of_trait: Option<Path>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Segment {
    pub name: String,
    /// Without lifetimes.
    pub args: Vec<Type>,
    /// The type in `<Item = T>`.
    pub item: Option<Type>,
}

/// Deeper types are not read, so that hostile ones cannot overflow the stack.
const MAX_DEPTH: usize = 512;

impl Path {
    pub fn last(&self) -> &Segment {
        self.segments.last().expect("a path has a segment")
    }

    /// The path without its last segment, unless nothing is left.
    pub fn parent(&self) -> Option<Path> {
        let (_, segments) = self.segments.split_last().filter(|(_, rest)| !rest.is_empty())?;
        Some(Path { owner: self.owner.clone(), segments: segments.to_vec() })
    }

    /// Visits this path and every path inside it.
    pub fn each_path(&self, visit: &mut impl FnMut(&Path)) {
        visit(self);
        if let Some(owner) = &self.owner {
            owner.ty.each_path(visit);
            owner.of_trait.iter().for_each(|path| path.each_path(visit));
        }
        let inner = self.segments.iter().flat_map(|segment| segment.args.iter().chain(&segment.item));
        inner.for_each(|ty| ty.each_path(visit));
    }

    /// The path at the start of `text`.
    pub fn parse_prefix(text: &str) -> Option<Path> {
        Parser::new(text, 0).path()
    }
}

impl Type {
    /// The type at the start of `text`.
    pub fn parse_prefix(text: &str) -> Option<Type> {
        Parser::new(text, 0).ty()
    }

    /// The last segment of a type that is a path.
    pub fn name(&self) -> Option<&str> {
        if let Type::Path(path) = self { Some(&path.last().name) } else { None }
    }

    /// Visits every path inside this type.
    pub fn each_path(&self, visit: &mut impl FnMut(&Path)) {
        match self {
            Type::Shared(inner) | Type::Mut(inner) | Type::Slice(inner) => inner.each_path(visit),
            Type::Array { element, .. } => element.each_path(visit),
            Type::Tuple(parts) => parts.iter().for_each(|part| part.each_path(visit)),
            Type::Path(path) => path.each_path(visit),
            Type::Dyn(bounds) => bounds.iter().for_each(|bound| bound.each_path(visit)),
            Type::Function(function) => function.path.each_path(visit),
            Type::RawPointer | Type::FnPointer | Type::Number(_) | Type::Unnamed => {}
        }
    }

    /// Whether the test holds for this type or one inside it.
    pub fn any(&self, test: &impl Fn(&Type) -> bool) -> bool {
        test(self)
            || match self {
                Type::Shared(inner) | Type::Mut(inner) | Type::Slice(inner) => inner.any(test),
                Type::Array { element, .. } => element.any(test),
                Type::Tuple(parts) => parts.iter().any(|part| part.any(test)),
                Type::Path(path) => path.last().args.iter().any(|arg| arg.any(test)),
                _ => false,
            }
    }
}

struct Parser<'t> {
    rest: &'t str,
    depth: usize,
    /// The path of the latest function type, and the text after it.
    latest: Option<(Path, &'t str)>,
}

impl<'t> Parser<'t> {
    fn new(text: &'t str, depth: usize) -> Self {
        Parser { rest: text, depth, latest: None }
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Option<()> {
        self.eat(token).then_some(())
    }

    fn word(&mut self) -> Option<&'t str> {
        self.eat("r#");
        let is_end = |c: char| c.is_ascii() && !c.is_ascii_alphanumeric() && c != '_';
        let (word, rest) = self.rest.split_at(self.rest.find(is_end).unwrap_or(self.rest.len()));
        self.rest = rest;
        Some(word).filter(|word| !word.is_empty())
    }

    fn lifetime(&mut self) -> bool {
        let is_char = self.rest.chars().nth(2) == Some('\'') || self.rest.starts_with("'\\");
        !is_char && self.eat("'") && (self.word().is_some() || self.braces().is_some())
    }

    /// A name in braces, such as `{closure@src/lib.rs:1:2: 1:5}`.
    fn braces(&mut self) -> Option<&'t str> {
        let mut open = 0;
        let closes = |c: char| {
            open += i32::from(c == '{') - i32::from(c == '}');
            open == 0
        };
        let end = self.rest.starts_with('{').then(|| self.rest.find(closes))??;
        let (name, rest) = self.rest.split_at(end + 1);
        self.rest = rest;
        Some(name)
    }

    /// Skips text that rustc copies from the source, up to what ends the type around it.
    fn skip_balanced(&mut self) -> Option<()> {
        let mut open = 0;
        loop {
            if self.eat("->") {
                continue;
            }
            let Some(next) = self.rest.chars().next() else { return (open == 0).then_some(()) };
            let ends =
                ",;)>]}".contains(next) || self.rest.starts_with(" as ") || self.rest.starts_with(" {");
            if open == 0 && ends {
                return Some(());
            }
            open += i32::from("(<[{".contains(next)) - i32::from(")>]}".contains(next));
            self.rest = &self.rest[next.len_utf8()..];
        }
    }

    fn list(&mut self, close: &str) -> Option<Vec<Type>> {
        let mut types = Vec::new();
        while !self.eat(close) {
            if !self.eat("...") {
                types.push(self.ty()?);
            }
            _ = self.eat(", ") || self.eat(",");
        }
        Some(types)
    }

    fn ty(&mut self) -> Option<Type> {
        self.depth += 1;
        let ty = (self.depth <= MAX_DEPTH).then(|| self.unnested_type())?;
        self.depth -= 1;
        ty
    }

    fn unnested_type(&mut self) -> Option<Type> {
        self.binder()?;
        Some(match self.rest.chars().next()? {
            '&' => {
                self.eat("&");
                _ = self.lifetime() && self.eat(" ");
                if self.eat("mut ") { Type::Mut(self.ty()?.into()) } else { Type::Shared(self.ty()?.into()) }
            }
            '*' if self.eat("*const ") || self.eat("*mut ") => self.ty().map(|_| Type::RawPointer)?,
            '(' => {
                self.eat("(");
                let before = self.rest;
                let mut parts = self.list(")")?;
                let has_comma = before[..before.len() - self.rest.len()].ends_with(",)");
                if parts.len() == 1 && !has_comma { parts.pop()? } else { Type::Tuple(parts) }
            }
            '[' => self.array()?,
            '{' => self.braces().map(|_| Type::Unnamed)?,
            '!' => self.expect("!").map(|()| Type::Unnamed)?,
            '\'' => {
                let escaped = usize::from(self.rest.starts_with("'\\"));
                let (end, _) = self.rest.char_indices().skip(2 + escaped).find(|(_, c)| *c == '\'')?;
                self.rest = &self.rest[end + 1..];
                Type::Unnamed
            }
            '-' | '0'..='9' => {
                let sign = if self.eat("-") { "-" } else { "" };
                Type::Number(format!("{sign}{}", self.word()?.split('_').next()?))
            }
            _ if self.eat("impl ") => self.skip_balanced().map(|()| Type::Unnamed)?,
            _ if self.eat("dyn ") => Type::Dyn(self.bounds()?),
            _ if ["fn(", "unsafe ", "extern ", "#["].iter().any(|start| self.rest.starts_with(start)) => {
                self.function()?
            }
            _ => Type::Path(self.path()?),
        })
    }

    /// Skips a `for<'a>`.
    fn binder(&mut self) -> Option<()> {
        if self.eat("for<") {
            self.rest = self.rest.split_once("> ")?.1;
        }
        Some(())
    }

    fn array(&mut self) -> Option<Type> {
        self.expect("[")?;
        let element = self.ty()?.into();
        if !self.eat("; ") {
            return self.expect("]").map(|()| Type::Slice(element));
        }
        let start = self.rest;
        let length = self.ty().filter(|_| self.rest.starts_with(']')).or_else(|| {
            self.rest = start;
            self.skip_balanced().map(|()| Type::Unnamed)
        })?;
        self.expect("]").map(|()| Type::Array { element, length: length.into() })
    }

    fn bounds(&mut self) -> Option<Vec<Path>> {
        let mut traits = Vec::new();
        loop {
            if !self.lifetime() {
                self.binder()?;
                traits.push(self.path()?);
                if self.eat("(") {
                    self.list(")")?;
                    self.output()?;
                }
            }
            if !self.eat(" + ") {
                return Some(traits);
            }
        }
    }

    fn output(&mut self) -> Option<Type> {
        if self.eat(" -> ") { self.ty() } else { Some(Type::Tuple(Vec::new())) }
    }

    fn function(&mut self) -> Option<Type> {
        self.rest = self.rest.split_once("fn(")?.1;
        let (parameters, mut output) = (self.list(")")?, self.output()?);
        let path = if self.eat(" {") {
            self.path().filter(|_| self.eat("}"))?
        } else if let Some((path, _)) = self.latest.take().filter(|(_, after)| after.len() == self.rest.len())
        {
            // It returns a function pointer, and the path that seemed to be that one's is its own.
            output = if matches!(output, Type::Function(_)) { Type::FnPointer } else { Type::Unnamed };
            path
        } else {
            return Some(Type::FnPointer);
        };
        self.latest = Some((path.clone(), self.rest));
        Some(Type::Function(Function { path, parameters, output }.into()))
    }

    fn path(&mut self) -> Option<Path> {
        let mut path = Path::default();
        loop {
            // After a type's name, `::<impl Trait>` is a generic argument. After a module's it names an impl block.
            let after_module =
                path.segments.last().is_none_or(|last| !last.name.starts_with(char::is_uppercase));
            if let Some(owner) = after_module.then(|| self.impl_block()).flatten() {
                path = Path { owner: Some(owner.into()), segments: Vec::new() };
            } else if self.rest.starts_with('<') {
                match path.segments.last_mut() {
                    Some(segment) => self.arguments(segment)?,
                    None => path.owner = Some(self.qualified()?.into()),
                }
            } else {
                let name = self.braces().or_else(|| self.word())?.to_owned();
                let mut segment = Segment { name, ..Segment::default() };
                if self.rest.starts_with('<') {
                    self.arguments(&mut segment)?;
                }
                path.segments.push(segment);
            }
            if !self.eat("::") {
                return Some(path).filter(|path| !path.segments.is_empty());
            }
        }
    }

    /// `<impl Type>` or `<impl Trait for Type>`, if more of the path follows. Consumes nothing otherwise.
    fn impl_block(&mut self) -> Option<Owner> {
        let mut ahead = Parser::new(self.rest.strip_prefix("<impl ")?, self.depth);
        let first = ahead.ty()?;
        let owner = match (ahead.eat(" for "), first) {
            (true, Type::Path(of_trait)) => Owner { ty: ahead.ty()?, of_trait: Some(of_trait) },
            (_, ty) => Owner { ty, of_trait: None },
        };
        self.rest = ahead.rest.strip_prefix('>').filter(|rest| rest.starts_with("::"))?;
        Some(owner)
    }

    fn qualified(&mut self) -> Option<Owner> {
        self.expect("<")?;
        let ty = self.ty()?;
        let of_trait = if self.eat(" as ") { Some(self.path()?) } else { None };
        self.expect(">").map(|()| Owner { ty, of_trait })
    }

    fn arguments(&mut self, segment: &mut Segment) -> Option<()> {
        self.expect("<")?;
        while !self.eat(">") {
            if !self.lifetime() {
                match (self.ty()?, self.eat(" = ")) {
                    (Type::Path(name), true) if name.last().name == "Item" => segment.item = Some(self.ty()?),
                    (_, true) => drop(self.ty()?),
                    (arg, false) => segment.args.push(arg),
                }
            }
            self.eat(", ");
        }
        Some(())
    }
}

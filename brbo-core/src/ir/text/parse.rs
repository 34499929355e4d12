//! Reads a whole program: its declarations, and then a list of edges or structured code.

use std::str::FromStr;

use rustc_hash::FxHashMap;

use super::tokens::{Name, Token, Tokens};
use super::{ParseError, Parsed};
use crate::ir::{Node, Program, Range, Resource, Role, Var, VarInfo};

const MAX_NODES: u32 = 1 << 22;
const MAX_DEPTH: usize = 64;

impl FromStr for Program {
    type Err = ParseError;

    fn from_str(text: &str) -> Parsed<Program> {
        let mut parser = Parser {
            tokens: Tokens::of(text)?,
            program: Program::default(),
            vars: FxHashMap::default(),
            resources: FxHashMap::default(),
            depth: 0,
        };
        parser.program.entry = parser.program.graph.add_node(());
        parser.tokens.skip_breaks();
        while parser.declaration()? {
            parser.tokens.end_statement()?;
        }
        if matches!(parser.tokens.peek(), Token::Number(_) | Token::Fixed("nodes")) {
            parser.edges()?;
        } else {
            parser.statements(parser.program.entry, None)?;
        }
        match parser.tokens.peek() {
            Token::End => Ok(parser.program),
            _ => Err(parser.tokens.expected("the end of the text")),
        }
    }
}

pub struct Parser {
    pub tokens: Tokens,
    pub program: Program,
    vars: FxHashMap<Name, Var>,
    resources: FxHashMap<Name, Resource>,
    depth: usize,
}

impl Parser {
    /// Whether there was one.
    fn declaration(&mut self) -> Parsed<bool> {
        if self.tokens.eat("resource") {
            return self.separated(",", Self::resource).map(|_| true);
        }
        let roles = [("input", Role::Input), ("local", Role::Local), ("flag", Role::Flag)];
        let Some((_, role)) = roles.into_iter().find(|(word, _)| self.tokens.eat(word)) else {
            return Ok(false);
        };
        let names = self.separated(",", |parser| parser.tokens.name())?;
        let mut range = Range::default();
        if self.tokens.eat(":") {
            [range.lo, range.hi] = self.interval(|parser| parser.tokens.integer())?;
        }
        if range.is_empty() {
            return Err(self.tokens.error("a variable's range must not be empty"));
        }
        for name in names {
            if self.vars.contains_key(&name) {
                return Err(self.tokens.error(format!("`{}` is declared twice", name.text)));
            }
            self.declare(name, role, range.clone());
        }
        Ok(true)
    }

    fn edges(&mut self) -> Parsed<()> {
        if self.tokens.eat("nodes") {
            let count = self.tokens.index("the number of nodes", MAX_NODES)?;
            self.grow_to(count);
            self.tokens.expect("entry")?;
            self.program.entry = self.node()?;
            self.tokens.end_statement()?;
        }
        while *self.tokens.peek() != Token::End {
            let from = self.node()?;
            self.tokens.expect("->")?;
            let to = self.node()?;
            self.tokens.expect(":")?;
            let step = self.step()?;
            self.program.graph.add_edge(from, to, step);
            self.tokens.end_statement()?;
        }
        Ok(())
    }

    fn node(&mut self) -> Parsed<Node> {
        let index = self.tokens.index("a node", MAX_NODES - 1)?;
        self.grow_to(index + 1);
        Ok(Node::new(index as usize))
    }

    fn grow_to(&mut self, count: u32) {
        while self.program.graph.node_count() < count as usize {
            self.program.graph.add_node(());
        }
    }

    fn declare(&mut self, name: Name, role: Role, range: Range) -> Var {
        let var = Var(self.program.vars.len() as u32);
        self.program.vars.push(VarInfo { name: name.text.clone(), role, range });
        self.vars.insert(name, var);
        var
    }

    pub fn read_var(&self, name: &Name) -> Parsed<Var> {
        let unknown =
            || self.tokens.error(format!("`{}` is neither declared nor written before this", name.text));
        self.vars.get(name).copied().ok_or_else(unknown)
    }

    /// A first write declares a local.
    pub fn written_var(&mut self, name: Name) -> Parsed<Var> {
        match self.vars.get(&name) {
            Some(&var) if self.program.is_input(var) => {
                Err(self.tokens.error(format!("`{}` is an input, so it cannot be written", name.text)))
            }
            Some(&var) => Ok(var),
            None => Ok(self.declare(name, Role::Local, Range::default())),
        }
    }

    /// A first mention declares a resource.
    pub fn resource(&mut self) -> Parsed<Resource> {
        let names = &mut self.program.resources;
        Ok(*self.resources.entry(self.tokens.name()?).or_insert_with_key(|name| {
            names.push(name.text.clone());
            Resource(names.len() as u32 - 1)
        }))
    }

    /// `lo..=hi`, `lo..` or `..=hi`.
    pub fn interval<T>(&mut self, limit: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<[Option<T>; 2]> {
        let lo = if self.tokens.sees("..=") { None } else { Some(limit(self)?) };
        if self.tokens.eat("..") {
            return Ok([lo, None]);
        }
        self.tokens.expect("..=")?;
        Ok([lo, Some(limit(self)?)])
    }

    /// One item or more.
    pub fn separated<T>(&mut self, by: &str, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.tokens.eat(by) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Guards each recursion of the grammar, so that no text overflows the stack.
    pub fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_DEPTH {
            return Err(self.tokens.error(format!("nested more than {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }
}

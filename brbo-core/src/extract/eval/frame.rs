//! The function being run, and its variables by name.

use std::rc::Rc;

use proc_macro2::Span;

use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::{Location, Mark, ScopeId, TraitId};
use crate::typing::Answers;

#[derive(Clone)]
pub struct Frame {
    pub scope: ScopeId,
    pub generics: Rc<Generics>,
    /// What rustc said of this code. Without that, types and callees are worked out on the way.
    pub answers: Option<Rc<Answers>>,
    pub bindings: Bindings,
    pub returns: Returns,
    pub output: Ty,
    pub labels: Vec<Label>,
    /// Whether this is the text of the function that the claim is on.
    pub own: bool,
    /// Whether a value of a known type may be used through a bound, which brings the crate's traits in without an import.
    pub bounded: bool,
    /// The functions being run, outermost first.
    pub stack: Rc<[FnId]>,
    pub calls: Rc<[Span]>,
}

#[derive(Clone, Copy)]
pub enum Returns {
    /// From the function that the claim is on.
    Finish,
    To(Exit),
    /// In a constant.
    Never,
}

/// A loop or a labelled block.
#[derive(Clone)]
pub struct Label {
    pub name: Option<Name>,
    pub end: Exit,
    /// A block has none.
    pub next_round: Option<Exit>,
    /// What is expected of a `break`'s value.
    pub want: Ty,
}

/// The names in scope, latest first.
#[derive(Clone, Default)]
pub struct Bindings(Option<Rc<(Entry, Bindings)>>);

#[derive(Clone)]
pub enum Entry {
    Variable(Name, Cell),
    /// An item of an inner block hides any variable of this name.
    Item(String),
    /// A `macro_rules!`, whose body sees the variables from here back.
    Macro(Location),
    /// The macro that an expansion's mark belongs to.
    Expansion(Mark, Location),
}

/// A name that a pattern has matched, not yet in scope.
#[derive(Clone)]
pub struct Binding {
    pub name: Name,
    pub value: Value,
    pub mutable: bool,
    pub span: Span,
    /// For a parameter of a generic type: the crate's traits that bound it.
    pub bounds: Option<Rc<[TraitId]>>,
    /// See [`CellInfo::pointers`].
    pub pointers: Option<usize>,
}

impl Frame {
    pub fn new(scope: ScopeId, generics: Rc<Generics>) -> Frame {
        Frame {
            scope,
            generics,
            answers: None,
            bindings: Bindings::default(),
            returns: Returns::Never,
            output: Ty::Unknown,
            labels: Vec::new(),
            own: false,
            bounded: false,
            stack: [].into(),
            calls: [].into(),
        }
    }
}

impl Bindings {
    pub fn push(&mut self, entry: Entry) {
        *self = Bindings(Some(Rc::new((entry, self.clone()))));
    }

    /// Drops an expansion that declared nothing, so that look-ups do not slow down with each call.
    pub fn end_expansion(&mut self, mark: Mark) {
        if let Some((Entry::Expansion(latest, _), earlier)) = self.0.as_deref()
            && *latest == mark
        {
            *self = earlier.clone();
        }
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> + Clone {
        std::iter::successors(self.0.as_deref(), |(_, rest)| rest.0.as_deref()).map(|(entry, _)| entry)
    }

    pub fn variables(&self) -> impl Iterator<Item = (&Name, Cell)> {
        self.entries().filter_map(|entry| match entry {
            Entry::Variable(name, cell) => Some((name, *cell)),
            _ => None,
        })
    }

    /// Follows macro hygiene: a name from a macro's body is looked up where the macro was defined.
    pub fn lookup(&self, name: &Name) -> Option<Cell> {
        let (mut marks, mut defined_at) = (name.marks.as_slice(), None);
        for entry in self.entries() {
            match entry {
                Entry::Variable(other, cell) if other.text == name.text && other.marks == marks => {
                    return Some(*cell);
                }
                Entry::Item(text) if *text == name.text => return None,
                Entry::Expansion(mark, definition) if marks.last() == Some(mark) => {
                    defined_at = Some(definition)
                }
                Entry::Macro(definition) if defined_at == Some(definition) => {
                    (marks, defined_at) = (&marks[..marks.len() - 1], None);
                }
                _ => {}
            }
        }
        None
    }
}

impl Extractor<'_> {
    pub fn within<T>(&mut self, frame: Frame, body: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, at) = (std::mem::replace(&mut self.host.frame, frame), self.at);
        let result = body(self);
        (self.host.frame, self.at) = (outer, at);
        result
    }

    pub fn bind(&mut self, binding: Binding) -> Eval<()> {
        self.bind_as(binding, false)
    }

    pub fn bind_parameter(&mut self, binding: Binding) -> Eval<()> {
        self.bind_as(binding, true)
    }

    fn bind_as(&mut self, binding: Binding, is_parameter: bool) -> Eval<()> {
        let Binding { name, value, mutable, span, bounds, pointers } = binding;
        self.check_room_for(&value)?;
        if !self.is_in_library() {
            self.graph.name_after(&value, &name.text);
        }
        let info = CellInfo {
            name: name.text.as_str().into(),
            immutable: !mutable,
            typed: is_parameter,
            bounds,
            pointers,
            ..CellInfo::default()
        };
        let cell = self.new_cell(info, value);
        self.note_binding(&name, cell, is_parameter);
        let at = self.at;
        self.move_to(span);
        let watched = self.watch(&name.text, cell, is_parameter);
        self.at = at;
        self.host.frame.bindings.push(Entry::Variable(name, cell));
        watched.and_then(|()| self.own_variable(cell))
    }

    pub fn bind_unwatched(&mut self, name: Name, value: Value) {
        let cell = self.new_cell(CellInfo { immutable: true, ..CellInfo::default() }, value);
        self.host.frame.bindings.push(Entry::Variable(name, cell));
    }
}

//! The left side of a rule, matched as the compiler does: every alternative at once, with no backtracking.

use std::ops::Range;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::fragment::{Fragment, Kinds};
use super::tokens::{self, is_punct};
use crate::source::{Edition, hygiene};

/// More alternatives than this at one token means a repetition that can match nothing.
const MAX_THREADS: usize = 10_000;

#[derive(Default)]
pub struct Matcher {
    steps: Vec<Step>,
    variables: Vec<Variable>,
}

struct Variable {
    /// With its hygiene marks.
    name: String,
    fragment: Fragment,
    /// How many repetitions it is in.
    depth: usize,
}

enum Step {
    Token(String),
    Open(Delimiter),
    /// The end of a group, or of the whole matcher.
    Close,
    Capture(usize),
    /// The start of a repetition, which gives its variables a new list.
    Enter {
        variables: Range<usize>,
        depth: usize,
        skip_to: Option<usize>,
    },
    /// Goes on with the next step and with this one.
    Fork(usize),
    Jump(usize),
}

/// What a variable matched.
pub enum Capture {
    One { trees: Vec<TokenTree>, size: usize },
    Many(Vec<Capture>),
}

/// The separator and the operator after `$(...)`.
pub struct Repetition<'a> {
    pub separator: &'a [TokenTree],
    operator: char,
}

impl<'a> Repetition<'a> {
    pub fn split_off(trees: &'a [TokenTree]) -> Option<(Self, &'a [TokenTree])> {
        let operator = |token: &[TokenTree]| {
            ['*', '+', '?'].into_iter().find(|&op| token.len() == 1 && is_punct(&token[0], op))
        };
        let (first, rest) = tokens::split_first(trees)?;
        if let Some(operator) = operator(first) {
            return Some((Self { separator: &[], operator }, rest));
        }
        let (second, rest) = tokens::split_first(rest)?;
        Some((Self { separator: first, operator: operator(second)? }, rest))
    }
}

impl Matcher {
    pub fn parse(tokens: TokenStream, edition: Edition) -> Option<Self> {
        let mut matcher = Self::default();
        matcher.compile(tokens, 0, edition)?;
        matcher.steps.push(Step::Close);
        Some(matcher)
    }

    pub fn variable(&self, name: &syn::Ident) -> Option<(usize, Fragment)> {
        let index = self.variables.iter().position(|variable| *name == variable.name)?;
        Some((index, self.variables[index].fragment))
    }

    fn compile(&mut self, tokens: TokenStream, depth: usize, edition: Edition) -> Option<()> {
        let trees: Vec<TokenTree> = tokens.into_iter().collect();
        let mut rest = trees.as_slice();
        while let Some((token, after)) = tokens::split_first(rest) {
            rest = match (token, after) {
                ([dollar], [TokenTree::Ident(name), _, TokenTree::Ident(kind), after @ ..])
                    if is_punct(dollar, '$') =>
                {
                    let fragment = Fragment::named(&hygiene::text(kind), edition)?;
                    self.steps.push(Step::Capture(self.variables.len()));
                    self.variables.push(Variable { name: name.to_string(), fragment, depth });
                    after
                }
                ([dollar], [TokenTree::Group(body), after @ ..]) if is_punct(dollar, '$') => {
                    let (repetition, after) = Repetition::split_off(after)?;
                    self.compile_repetition(body.stream(), &repetition, depth, edition)?;
                    after
                }
                ([TokenTree::Group(group)], _) => {
                    self.steps.push(Step::Open(group.delimiter()));
                    self.compile(group.stream(), depth, edition)?;
                    self.steps.push(Step::Close);
                    after
                }
                _ => {
                    self.steps.push(Step::Token(tokens::spelling(token)));
                    after
                }
            };
        }
        Some(())
    }

    fn compile_repetition(
        &mut self,
        body: TokenStream,
        repetition: &Repetition,
        depth: usize,
        edition: Edition,
    ) -> Option<()> {
        let (enter, first_variable) = (self.steps.len(), self.variables.len());
        self.steps.push(Step::Close);
        self.compile(body, depth + 1, edition)?;
        if repetition.operator != '?' {
            let separator = (!repetition.separator.is_empty())
                .then(|| Step::Token(tokens::spelling(repetition.separator)));
            self.steps.push(Step::Fork(self.steps.len() + 2 + usize::from(separator.is_some())));
            self.steps.extend(separator);
            self.steps.push(Step::Jump(enter + 1));
        }
        let skip_to = (repetition.operator != '+').then_some(self.steps.len());
        self.steps[enter] = Step::Enter { variables: first_variable..self.variables.len(), depth, skip_to };
        Some(())
    }

    /// What each variable matched, or `None` if the rule does not apply.
    pub fn run(&self, input: &[TokenTree], kinds: &Kinds) -> Result<Option<Vec<Capture>>, &'static str> {
        let mut run = Run { matcher: self, kinds, events: Vec::new() };
        match run.group(input, vec![Thread { step: 0, last_event: None }])?.as_slice() {
            [] => Ok(None),
            [thread] => Ok(Some(run.captures(*thread))),
            _ => Err(AMBIGUOUS),
        }
    }
}

const AMBIGUOUS: &str = "matches its arguments in more than one way";

/// One alternative.
#[derive(Clone, Copy)]
struct Thread {
    step: usize,
    last_event: Option<usize>,
}

impl Thread {
    fn at(self, step: usize) -> Self {
        Self { step, ..self }
    }

    fn next(self) -> Self {
        self.at(self.step + 1)
    }
}

/// A thread passed an `Enter` or a `Capture`. Threads share the events from before they forked.
struct Event {
    thread: Thread,
    trees: Vec<TokenTree>,
}

struct Run<'a> {
    matcher: &'a Matcher,
    kinds: &'a Kinds,
    events: Vec<Event>,
}

impl Run<'_> {
    /// Matches the contents of one group, and gives the threads that got past its end.
    fn group(
        &mut self,
        mut input: &[TokenTree],
        mut threads: Vec<Thread>,
    ) -> Result<Vec<Thread>, &'static str> {
        let Matcher { steps, variables } = self.matcher;
        while !threads.is_empty() {
            let waiting = self.advance_to_input(threads)?;
            let passing = |test: &dyn Fn(&Step) -> bool| -> Vec<Thread> {
                waiting
                    .iter()
                    .filter(|thread| test(&steps[thread.step]))
                    .map(|thread| thread.next())
                    .collect()
            };
            let Some((token, rest)) = tokens::split_first(input) else {
                return Ok(passing(&|step| matches!(step, Step::Close)));
            };
            let literal = if let [TokenTree::Group(group)] = token {
                passing(&|step| matches!(step, Step::Open(delimiter) if *delimiter == group.delimiter()))
            } else {
                passing(&|step| matches!(step, Step::Token(text) if *text == tokens::spelling(token)))
            };
            let mut capturing = waiting.iter().filter_map(|&thread| match steps[thread.step] {
                Step::Capture(variable) => Some((thread, variables[variable].fragment)),
                _ => None,
            });
            let mut next_capture = || capturing.find(|(_, fragment)| fragment.may_begin(token, self.kinds));
            (threads, input) = match (next_capture(), next_capture(), token) {
                (None, _, [TokenTree::Group(group)]) if !literal.is_empty() => {
                    (self.group(&group.stream().into_iter().collect::<Vec<_>>(), literal)?, rest)
                }
                (None, ..) => (literal, rest),
                (Some((thread, fragment)), None, _) if literal.is_empty() => {
                    let length =
                        fragment.length(input, self.kinds).ok_or("has arguments that brbo cannot parse")?;
                    (vec![self.record(thread, tokens::detached(&input[..length])).next()], &input[length..])
                }
                _ => return Err(AMBIGUOUS),
            };
            if self.events.len() > super::MAX_TOKENS {
                return Err("has too many arguments");
            }
        }
        Ok(threads)
    }

    /// Follows every step that needs no input.
    fn advance_to_input(&mut self, mut pending: Vec<Thread>) -> Result<Vec<Thread>, &'static str> {
        let mut waiting = Vec::new();
        for _ in 0..MAX_THREADS {
            let Some(thread) = pending.pop() else { return Ok(waiting) };
            match self.matcher.steps[thread.step] {
                Step::Enter { skip_to, .. } => {
                    let entered = self.record(thread, Vec::new());
                    pending.push(entered.next());
                    pending.extend(skip_to.map(|step| entered.at(step)));
                }
                Step::Fork(step) => pending.extend([thread.next(), thread.at(step)]),
                Step::Jump(step) => pending.push(thread.at(step)),
                _ => waiting.push(thread),
            }
        }
        Err(AMBIGUOUS)
    }

    fn record(&mut self, thread: Thread, trees: Vec<TokenTree>) -> Thread {
        self.events.push(Event { thread, trees });
        Thread { last_event: Some(self.events.len() - 1), ..thread }
    }

    fn captures(&mut self, thread: Thread) -> Vec<Capture> {
        let Matcher { steps, variables } = self.matcher;
        let mut captures: Vec<Capture> = variables.iter().map(|_| Capture::Many(Vec::new())).collect();
        let history: Vec<usize> =
            std::iter::successors(thread.last_event, |&at| self.events[at].thread.last_event).collect();
        for at in history.into_iter().rev() {
            let event = &mut self.events[at];
            match &steps[event.thread.step] {
                Step::Enter { variables, depth, .. } => {
                    captures[variables.clone()]
                        .iter_mut()
                        .for_each(|slot| slot.put(*depth, Capture::Many(Vec::new())));
                }
                &Step::Capture(variable) => {
                    let size = tokens::count(event.trees.iter().cloned());
                    let trees = std::mem::take(&mut event.trees);
                    captures[variable].put(variables[variable].depth, Capture::One { trees, size });
                }
                _ => {}
            }
        }
        captures
    }
}

impl Capture {
    /// Adds to the latest list at `depth`.
    fn put(&mut self, depth: usize, value: Self) {
        match (depth, self) {
            (1, Self::Many(list)) => list.push(value),
            (2.., Self::Many(list)) => {
                if let Some(latest) = list.last_mut() {
                    latest.put(depth - 1, value);
                }
            }
            (_, slot) => *slot = value,
        }
    }
}

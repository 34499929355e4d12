//! Reads structured code (`if`, `while`, `loop`, `break`, `continue`, `return`) into edges.

use super::Parsed;
use super::parse::Parser;
use super::tokens::Token;
use crate::ir::{Command, Node, Step};

/// Where `continue` and `break` go.
#[derive(Clone, Copy)]
pub struct Enclosing {
    head: Node,
    exit: Node,
}

impl Parser {
    /// Reads up to a closing brace or the end, and gives the node that the code runs to from `at`.
    pub fn statements(&mut self, mut at: Node, enclosing: Option<Enclosing>) -> Parsed<Node> {
        self.tokens.skip_breaks();
        while !matches!(self.tokens.peek(), Token::End | Token::Fixed("}")) {
            at = self.nested(|parser| parser.statement(at, enclosing))?;
            self.tokens.skip_breaks();
        }
        Ok(at)
    }

    fn statement(&mut self, at: Node, enclosing: Option<Enclosing>) -> Parsed<Node> {
        if self.tokens.eat("if") {
            return self.conditional(at, enclosing);
        }
        if self.tokens.sees("while") || self.tokens.sees("loop") {
            return self.repetition(at);
        }
        let after = if let Some(jump) = ["break", "continue"].into_iter().find(|word| self.tokens.eat(word)) {
            let Enclosing { head, exit } =
                enclosing.ok_or_else(|| self.tokens.error(format!("`{jump}` is outside any loop")))?;
            self.jump(at, if jump == "break" { exit } else { head });
            self.program.graph.add_node(())
        } else if self.tokens.eat("return") {
            self.program.graph.add_node(())
        } else {
            let step = self.step()?;
            self.append(at, step)
        };
        self.tokens.end_statement()?;
        Ok(after)
    }

    fn conditional(&mut self, at: Node, enclosing: Option<Enclosing>) -> Parsed<Node> {
        let [yes, mut no] = self.condition(at)?;
        let yes = self.block(yes, enclosing)?;
        self.tokens.skip_breaks();
        if self.tokens.eat("else") {
            no = if self.tokens.eat("if") {
                self.nested(|parser| parser.conditional(no, enclosing))?
            } else {
                self.block(no, enclosing)?
            };
        }
        let join = self.append(yes, Command::Skip.into());
        self.jump(no, join);
        Ok(join)
    }

    fn repetition(&mut self, at: Node) -> Parsed<Node> {
        let head = self.append(at, Command::Skip.into());
        let [body, exit] = if self.tokens.eat("while") {
            self.condition(head)?
        } else {
            self.tokens.expect("loop")?;
            [head, self.program.graph.add_node(())]
        };
        let end = self.block(body, Some(Enclosing { head, exit }))?;
        self.jump(end, head);
        Ok(exit)
    }

    fn block(&mut self, at: Node, enclosing: Option<Enclosing>) -> Parsed<Node> {
        self.tokens.expect("{")?;
        let end = self.statements(at, enclosing)?;
        self.tokens.expect("}").map(|()| end)
    }

    /// Reads `*`, or comparisons joined by `&&` and `||`. Gives the nodes where it holds and where it does not.
    fn condition(&mut self, mut at: Node) -> Parsed<[Node; 2]> {
        if self.tokens.eat("*") {
            return Ok([(); 2].map(|()| self.append(at, Command::Skip.into())));
        }
        let yes = self.program.graph.add_node(());
        loop {
            let no = self.program.graph.add_node(());
            let atoms = self.separated("&&", Self::atom)?;
            let count = atoms.len();
            for (index, atom) in atoms.into_iter().enumerate() {
                let next = if index + 1 == count { yes } else { self.program.graph.add_node(()) };
                let negated = atom.negated();
                self.program.graph.add_edge(at, next, Command::Assume(atom).into());
                self.program.graph.add_edge(at, no, Command::Assume(negated).into());
                at = next;
            }
            if !self.tokens.eat("||") {
                return Ok([yes, no]);
            }
            at = no;
        }
    }

    fn append(&mut self, at: Node, step: Step) -> Node {
        let after = self.program.graph.add_node(());
        self.program.graph.add_edge(at, after, step);
        after
    }

    fn jump(&mut self, from: Node, to: Node) {
        self.program.graph.add_edge(from, to, Command::Skip.into());
    }
}

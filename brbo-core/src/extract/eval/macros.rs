//! Macro calls: the crate's own are expanded, and the standard ones are known.

use syn::{Expr, Pat, Stmt};

use super::frame::Entry;
use super::place::Access;
use crate::extract::AssumptionKind;
use crate::extract::eval::Extractor;
use crate::extract::models::Ready;
use crate::extract::prelude::*;
use crate::source::MacroCall;
use crate::typing::{Called, Invocation, Selection, macro_span};

impl<'a> Extractor<'a> {
    fn invocation(&mut self, call: &'a syn::Macro) -> &'a Invocation {
        self.host.caches.expansions.of(self.host.frame.scope, call)
    }

    pub fn is_std_macro(&self, call: &syn::Macro) -> bool {
        matches!(
            self.sources.expand(self.host.frame.scope, call, &Default::default()),
            MacroCall::Std(_) | MacroCall::Assume
        )
    }

    /// Lets the names of an expansion find the variables that its macro's definition sees.
    fn enter_expansion(&mut self, invocation: &Invocation) -> Option<()> {
        let MacroCall::Expanded { mark, definition, .. } = &invocation.call else { return None };
        self.host.frame.bindings.push(Entry::Expansion(*mark, self.sources.locate(*definition)));
        Some(())
    }

    pub fn expansion_as_expr(&mut self, call: &'a syn::Macro) -> Option<&'a Expr> {
        let invocation = self.invocation(call);
        let expr = invocation.as_expr()?;
        self.enter_expansion(invocation).map(|()| expr)
    }

    pub fn expansion_as_pattern(&mut self, call: &'a syn::Macro) -> Option<&'a Pat> {
        let invocation = self.invocation(call);
        self.enter_expansion(invocation).and(invocation.pattern.as_ref())
    }

    pub fn macro_call(&mut self, call: &'a syn::Macro, want: &Ty, is_statement: bool) -> Eval {
        let invocation = self.invocation(call);
        match (&invocation.call, &invocation.body) {
            (MacroCall::Expanded { mark, .. }, Some(body)) => {
                self.enter_expansion(invocation);
                let calls = self.host.frame.calls.clone();
                self.host.frame.calls = calls.iter().copied().chain([macro_span(call)]).collect();
                // An expression macro may end in a semicolon, which is ignored.
                let value = match body.stmts.as_slice() {
                    [Stmt::Expr(expr, _)] if !is_statement => self.eval(expr, want),
                    statements => self.statements(statements, want),
                };
                self.host.frame.calls = calls;
                self.host.frame.bindings.end_expansion(*mark);
                value
            }
            (MacroCall::Std(name), _) => self.std_macro(name, call, invocation, want),
            // It compiles to `debug_assert!`, and only the user's own is believed.
            (MacroCall::Assume, _) if self.sources.is_external_text(macro_span(call)) => {
                self.std_macro("debug_assert", call, invocation, want)
            }
            (MacroCall::Assume, _) => self.assume_macro(call, invocation),
            (MacroCall::Foreign(path), _) => match &invocation.select {
                Some(select) => self.select_macro(select, want),
                None => self.foreign_macro(path, call, invocation, is_statement),
            },
            (MacroCall::Failed(reason), _) => {
                self.refuse(format!("this macro could not be expanded: {reason}"), "write its expansion out")
            }
            (MacroCall::Expanded { .. }, None) => {
                self.refuse("the expansion of this macro does not parse", "write its expansion out")
            }
        }
    }

    fn assume_macro(&mut self, call: &syn::Macro, invocation: &'a Invocation) -> Eval {
        let Some(condition) = invocation.args().and_then(|args| args.first().copied()) else {
            return self.refuse("this `assume!` has no condition", "give it one");
        };
        let location = self.sources.locate(macro_span(call));
        let text = syn::spanned::Spanned::span(condition)
            .source_text()
            .unwrap_or_else(|| quote::quote!(#condition).to_string());
        self.take_for_granted(AssumptionKind::Assume, text, location.clone());
        let (first_cell, first_write) = (self.next_cell(), self.written.len());
        let assumed = self.premise(location, |this| {
            this.scoped(|this| {
                this.assume_passes(|this, fail| this.condition(condition, fail)).map(|()| Value::Absent)
            })
            .map(drop)
        });
        if self.written[first_write..].iter().any(|target| target.cell < first_cell) {
            return self.refuse(
                "this `assume!` changes something, but release builds do not run it",
                "compute the value first, in a `let`",
            );
        }
        assumed.map(|()| Value::unit())
    }

    fn std_macro(&mut self, name: &str, call: &'a syn::Macro, invocation: &'a Invocation, want: &Ty) -> Eval {
        let text = || Ty::text(SeqKind::Str).shared();
        match name {
            "cfg" => {
                return Ok(self
                    .sources
                    .eval_cfg(self.host.frame.scope, call.tokens.clone())
                    .filter(|_| !call.tokens.to_string().contains("debug_assertions"))
                    .map_or_else(|| self.unknown_bool(), Value::from));
            }
            "line" | "column" => return self.fresh(&Ty::Int(Some(IntTy::U32)), None),
            "stringify" | "file" | "module_path" | "env" | "include_str" | "option_env" | "include_bytes" => {
                let ty = match name {
                    "option_env" => text().option(),
                    "include_bytes" => Ty::text(SeqKind::Array).shared(),
                    _ => text(),
                };
                let origin = self.unmodelled(
                    format!("the length of `{name}!` is not read"),
                    "bind it to a name and state its length with `assume!`",
                );
                return self.fresh(&ty, origin);
            }
            _ => {}
        }
        let Some(args) = invocation.args() else {
            return self
                .refuse(format!("the arguments of `{name}!` do not parse"), "bind them to variables first");
        };
        match (name, args.as_slice()) {
            ("vec", [item, count]) if invocation.repeats => {
                let seq = self.copies_of(SeqKind::Vec, item, count, want)?;
                Ok(self.requested(seq.clone(), &seq.len).into())
            }
            ("vec", items) => Ok(self.list(SeqKind::Vec, items.iter().copied(), want)?.into()),
            ("matches", [scrutinee]) => {
                let Some(pattern) = &invocation.pattern else {
                    return self.refuse("this `matches!` has no pattern", "give it one");
                };
                let operand = self.operand(scrutinee, super::pattern::access_for(pattern), &Ty::Unknown)?;
                self.passes(|this, fail| this.match_and_bind(pattern, &operand, fail))
            }
            ("format", _) => {
                self.format_pieces(&args).and_then(|pieces| self.written_out(&pieces)).map(Value::from)
            }
            ("format_args", _) => self.format_pieces(&args).and_then(|pieces| self.deferred(pieces)),
            ("write" | "writeln", [sink, format @ ..]) => {
                let (written, sink) = (*sink, self.base(sink, Access::Write, &Ty::Unknown)?.operand);
                let is_counted = self.counts_streams
                    && self.peel(sink.clone()).and_then(|to| self.load(&to))?.as_stream().is_some();
                let is_standard = self.writes_by_standard_trait(written, is_counted);
                let pieces = self.format_pieces(format)?;
                if !is_standard {
                    let origin = self.unread("write_fmt");
                    self.escape_operand(&sink, origin)?;
                    return Ok(Value::Unknown(Ty::Unknown, origin));
                }
                self.write_formatted(&sink, pieces, name == "writeln")
            }
            ("print" | "println" | "eprint" | "eprintln", _) => self.peek_at(&args).map(|()| Value::unit()),
            ("panic" | "unreachable" | "todo" | "unimplemented", _) => self.panic(&args),
            ("assert" | "assert_eq" | "assert_ne", _) => self.assertion(name, &args),
            ("debug_assert" | "debug_assert_eq" | "debug_assert_ne", _) => {
                // Builds differ, so it gives no fact; it only matters if it changes something.
                let (start, first_cell, first_write, watched) =
                    (self.checkpoint(), self.next_cell(), self.written.len(), self.notes.watched.len());
                self.until(|this, skipped| {
                    this.may_jump(Why::Contents, skipped)?;
                    this.as_trial(|this| this.assertion(&name["debug_".len()..], &args).map(drop))
                })?;
                if self.notes.watched.len() == watched
                    && self.written[first_write..].iter().all(|target| target.cell >= first_cell)
                    && !self.jumped_since(&start)
                {
                    self.roll_back(start);
                }
                Ok(Value::unit())
            }
            ("pin", [value]) => self.pin_macro(value),
            ("ready", [poll]) => self.ready_macro(poll),
            ("dbg", []) => Ok(Value::unit()),
            ("dbg", [value]) => self.eval(value, want),
            ("try", [value]) => self.eval(value, &Ty::Unknown).and_then(|value| self.question_mark(value)),
            ("addr_of" | "addr_of_mut", [place]) => self.raw_address(place),
            ("concat", _) => {
                let mut bytes = Some(Vec::new());
                for arg in args {
                    let part = self.eval(arg, &Ty::Unknown).and_then(|part| self.referent(&part))?;
                    bytes = bytes
                        .zip(if let Value::Seq(seq) = &part { seq.as_str() } else { None })
                        .map(|(all, part)| [&all, part.as_bytes()].concat());
                }
                match bytes {
                    Some(bytes) => Ok(Value::from(Seq::literal(SeqKind::Str, &bytes)).shared()),
                    None => {
                        let origin = self.unread("concat!");
                        self.fresh(&text(), origin)
                    }
                }
            }
            _ => self.foreign_macro(&["std".to_owned(), name.to_owned()], call, invocation, false),
        }
    }

    /// `write!` calls whatever method named `write_fmt` its first argument has.
    fn writes_by_standard_trait(&self, sink: &Expr, is_counted: bool) -> bool {
        let Some(implicit) = self.host.frame.answers.as_ref().and_then(|answers| answers.implicit(sink))
        else {
            return true;
        };
        !implicit.is_mixed
            && self.instantiated_all(&implicit.callees).iter().all(|callee| match &callee.target {
                Called::Trait(call) => {
                    // A counted trait object is taken to obey its trait, whichever impl it has.
                    let selection = self.types.select(call, None);
                    call.is_standard()
                        && (selection == Selection::Outside || is_counted && selection == Selection::Virtual)
                }
                Called::Inherent { ty, .. } => {
                    ty.opaque().is_some_and(|formatter| formatter.kind == OpaqueKind::Std)
                }
                _ => false,
            })
    }

    /// Evaluates the arguments of a macro that only borrows them.
    pub fn peek_at(&mut self, args: &[&'a Expr]) -> Eval<()> {
        let is_watched = self.counts_streams || self.host.limits.duty.is_some();
        let mut shown = Vec::new();
        if is_watched && matches!(args.first(), Some(Expr::Lit(_))) {
            let holes = self.format_pieces(args)?.into_iter();
            shown.extend(
                holes.filter_map(|piece| if let Ready::Hole(value, _) = piece { Some(value) } else { None }),
            );
        } else {
            for &arg in args {
                let value = if let Expr::Assign(named) = arg { &*named.right } else { arg };
                let operand = self.operand(value, Access::Read, &Ty::Unknown)?;
                shown.extend(is_watched.then(|| self.load(&operand)).transpose()?);
            }
        }
        shown.iter().try_for_each(|value| self.show_to_impl(value, None))
    }

    fn panic(&mut self, message: &[&'a Expr]) -> Eval {
        self.peek_at(message)?;
        Err(Stop::Diverged)
    }

    fn assertion(&mut self, name: &str, args: &[&'a Expr]) -> Eval {
        let tested = if name == "assert" { 1 } else { 2 }.min(args.len());
        let holds = |this: &mut Self, fail| {
            match args[..tested] {
                [condition] => this.condition(condition, fail)?,
                [left, right] => {
                    let left =
                        this.operand(left, Access::Read, &Ty::Unknown).and_then(|left| this.load(&left))?;
                    let right = this
                        .operand(right, Access::Read, &Ty::Unknown)
                        .and_then(|right| this.load(&right))?;
                    let same = this.equal(&left, &right, name == "assert_eq")?;
                    this.require_true(&same, fail)?;
                }
                _ => {}
            }
            Ok(Value::unit())
        };
        self.attempt(holds, |this| this.panic(&args[tested..]))
    }
}

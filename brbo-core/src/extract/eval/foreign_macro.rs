//! Macros of other crates, whose source is not read.

use super::mentions::Mentions;
use crate::extract::AssumptionKind;
use crate::extract::eval::Extractor;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;
use crate::typing::Invocation;
use crate::typing::bare;
use crate::typing::{macro_span, plain_name};

/// Stands for any of the crates that export the macros of `futures`.
const FUTURES: &str = "futures::";

impl<'a> Extractor<'a> {
    pub fn foreign_macro(
        &mut self,
        path: &[String],
        call: &'a syn::Macro,
        invocation: &'a Invocation,
        is_statement: bool,
    ) -> Eval {
        let (package, name) =
            (path.first().map_or("", String::as_str), path.last().map_or("", String::as_str));
        // A macro that `#[macro_use]` imports is known only if it has the name of its crate, as `smallvec!` has.
        let package = match path {
            [_] => self.sources.foreign_package(self.host.scope(), name).unwrap_or_default(),
            _ => package,
        };
        self.types.note_package(package);
        let package = if self.sources.has_known_futures_macros(package) { FUTURES } else { package };
        match (package, name, invocation.args().as_deref()) {
            ("log" | "tracing", "trace" | "debug" | "info" | "warn" | "error", Some(args)) => {
                self.log_event(package, args).map(|()| Value::unit())
            }
            ("anyhow" | "eyre", "anyhow" | "eyre" | "format_err", Some(args)) => {
                self.peek_at(args).map(|()| Value::UNTRACKED)
            }
            ("smallvec", "smallvec", Some([item, count])) if invocation.repeats => {
                Ok(self.copies_of(SeqKind::SmallVec, item, count, &Ty::Unknown)?.into())
            }
            ("smallvec", "smallvec", Some(items)) => {
                Ok(self.list(SeqKind::SmallVec, items.iter().copied(), &Ty::Unknown)?.into())
            }
            ("anyhow" | "eyre", "bail", Some(args)) => self.bail(args),
            ("anyhow" | "eyre", "ensure", Some([condition, message @ ..])) => self.attempt(
                |this, fail| this.condition(condition, fail).map(|()| Value::unit()),
                |this| this.bail(message),
            ),
            ("tokio" | FUTURES, "join", Some(futures)) => self.join_macro(futures),
            ("tokio" | FUTURES, "try_join", Some(futures)) => self.try_join_macro(futures),
            (FUTURES, "ready", Some([poll])) => self.ready_macro(poll),
            ("tokio", "pin", Some(names)) | (FUTURES, "pin_mut", Some(names))
                if names.iter().all(|name| plain_name(name).is_some()) =>
            {
                let origin =
                    self.unmodelled("a pinned value is not followed", "await the future where it is made");
                self.forget_mentioned(name, call, true, origin).map(|()| Value::unit())
            }
            _ => self.unknown_macro(name, call, is_statement),
        }
    }

    /// If the event is enabled, its message is evaluated first, and then the target and fields written before it.
    fn log_event(&mut self, package: &str, args: &[&'a syn::Expr]) -> Eval<()> {
        let is_template = |arg: &&syn::Expr| matches!(bare(arg), syn::Expr::Lit(_) | syn::Expr::Macro(_));
        let (fields, message) = args.split_at(args.iter().position(is_template).unwrap_or(0));
        // Before these releases, `log` took the target first, and `tracing` could evaluate everything twice.
        let is_old =
            self.sources.uses_release_before(package, if package == "log" { "0.4.0" } else { "0.1.30" });
        let in_order = [message, fields].concat();
        let optional_steps =
            if is_old { vec![message, fields, message, fields] } else { vec![&in_order[..]] };
        optional_steps.into_iter().try_for_each(|step| {
            self.until(|this, skipped| {
                this.may_jump(Why::Contents, skipped).and_then(|()| this.peek_at(step))
            })
        })
    }

    fn bail(&mut self, message: &[&'a syn::Expr]) -> Eval {
        self.peek_at(message)?;
        self.return_value(Value::UNTRACKED.err())
    }

    /// It may change or shadow the variables that it is given, and jump wherever code in its place could.
    fn unknown_macro(&mut self, name: &str, call: &syn::Macro, is_statement: bool) -> Eval {
        let origin = self.unmodelled(
            format!("the macro `{name}!` is from another crate, so its expansion is not known"),
            "call it from a small function with a `trusted` claim, or keep the buffer out of its arguments",
        );
        let text = format!("`{name}!` uses no variable that its arguments do not name");
        self.take_for_granted(AssumptionKind::Contract, text, self.sources.locate(macro_span(call)));
        self.forget_mentioned(name, call, is_statement, origin)?;
        let unknown = Value::Unknown(Ty::Unknown, origin);
        let exits: Vec<_> = self
            .host
            .frame
            .labels
            .iter()
            .flat_map(|label| [Some(label.end), label.next_round])
            .flatten()
            .collect();
        for exit in exits {
            self.until(|this, stays| {
                this.may_jump(Why::Contents, stays).and_then(|()| this.jump(exit, unknown.clone()))
            })?;
        }
        if !matches!(self.host.frame.returns, super::Returns::Never) {
            self.until(|this, stays| {
                this.may_jump(origin.into(), stays).and_then(|()| this.return_value(unknown.clone()))
            })?;
        }
        Ok(unknown)
    }

    /// Forgets the variables that a macro's arguments name. One that is a statement may also shadow them.
    fn forget_mentioned(
        &mut self,
        name: &str,
        call: &syn::Macro,
        is_statement: bool,
        origin: Origin,
    ) -> Eval<()> {
        self.check_unknown_macro(name, call)?;
        let mentions = Mentions::in_tokens(self, call.tokens.clone());
        let cells = mentions.cells();
        if self.host.frame.own
            && self
                .host
                .plan
                .as_ref()
                .is_some_and(|plan| plan.watched().any(|name| name != "self" && mentions.names(name)))
        {
            return Err(Stop::Refused(
                self.reason(origin).unwrap_or_else(|| self.unsupported(name, "")).into(),
            ));
        }
        for &cell in &cells {
            self.escape_operand(&Operand::At(cell.into()), origin)?;
        }
        let unknown = Value::Unknown(Ty::Unknown, origin);
        if is_statement {
            let named: Vec<_> = self
                .host
                .frame
                .bindings
                .variables()
                .filter(|(_, cell)| cells.contains(cell))
                .map(|(name, _)| name.clone())
                .collect();
            named.into_iter().for_each(|name| self.bind_unwatched(name, unknown.clone()));
        }
        Ok(())
    }
}

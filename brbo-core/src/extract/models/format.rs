//! Writing what a format string stands for.

use super::widths::Spec;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;
use crate::source::Owner;
use crate::typing::TraitRef;

/// A piece with its arguments evaluated.
pub enum Ready {
    Text(Seq),
    Hole(Value, Spec<Poly>),
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// `to_string`.
    pub fn displayed(&mut self, value: &Value) -> Eval<Seq> {
        self.written_out(&[Ready::Hole(value.clone(), Spec::default())])
    }

    /// `format!`.
    pub fn written_out(&mut self, pieces: &[Ready]) -> Eval<Seq> {
        let text = self.scoped(|this| {
            let place = this.temporary(Seq::bytes(SeqKind::String, 0).into());
            this.assume_passes(|this, error| this.write_pieces(&place, pieces, error))?;
            this.read(&place)
        })?;
        let text = self.coerce(text, &Ty::text(SeqKind::String))?;
        Ok(Seq { room: None, ..self.seq_of_value(&text)? })
    }

    /// `format_args!`. An impl of `Display` may fail or panic, so it only runs if the value is written somewhere.
    pub fn deferred(&mut self, pieces: Vec<Ready>) -> Eval {
        let mut parts = Vec::new();
        for piece in pieces {
            parts.push(match piece {
                Ready::Text(text) => text.into(),
                Ready::Hole(value, spec) => {
                    let value = self.referent(&value)?;
                    match self.rendered(&value, &spec)? {
                        Some(text) => text.into(),
                        None if spec.is_plain() => self.freeze(&value)?.shared(),
                        None => {
                            let origin = self.unrendered(&value);
                            self.show_to_impl(&value, origin).map(|()| Value::Unknown(Ty::Unknown, origin))?
                        }
                    }
                }
            });
        }
        Ok(Value::compound(Shape::Arguments, parts))
    }

    /// An impl that a model leaves out, such as `Display`, sees the value, and can use a stream or a lock through a `&`.
    pub fn show_to_impl(&mut self, value: &Value, origin: Origin) -> Eval<()> {
        H::show(self, value).and_then(|()| self.escape_handles(value, origin))
    }

    fn unrendered(&mut self, value: &Value) -> Origin {
        value.origin().or_else(|| {
            self.unmodelled(
                "how long this value is when formatted is not known",
                "format its fields instead, or call its `to_string` and describe that with `#[bound(trusted, describes_callee, ..)]`",
            )
        })
    }

    /// `write!` and `writeln!`.
    pub fn write_formatted(&mut self, sink: &Operand, mut pieces: Vec<Ready>, newline: bool) -> Eval {
        pieces.extend(newline.then(|| Ready::Text(Seq::literal(SeqKind::Str, b"\n"))));
        let direct = |this: &mut Self| {
            let place = this.sink(sink)?;
            this.attempt(
                |this, error| this.write_pieces(&place, &pieces, error).map(|()| Value::unit().ok()),
                |_| Ok(Value::UNTRACKED.err()),
            )
        };
        self.or_else(direct, |this, _| {
            let mut runs_own_impl = false;
            for piece in &pieces {
                if let Ready::Hole(value, _) = piece {
                    runs_own_impl |= this.referent(value)?.any(&mut |part| part.adt().is_some());
                }
            }
            if !runs_own_impl {
                return this.write_rendered(sink, &pieces);
            }
            this.attempt(
                |this, early| {
                    this.may_jump(Why::Contents, early).and_then(|()| this.write_rendered(sink, &pieces))
                },
                |this| this.write_before_panic(sink),
            )
        })
    }

    /// For a writer that is not a buffer: puts the whole text together, and then hands it over.
    fn write_rendered(&mut self, sink: &Operand, pieces: &[Ready]) -> Eval {
        let text = self.temporary(Seq::bytes(SeqKind::String, 0).into());
        let complete = self.passes(|this, error| this.write_pieces(&text, pieces, error))?;
        let text = self.seq_at(&text)?;
        let mut result = self.write_through(sink, &text)?;
        if pieces
            .iter()
            .any(|piece| matches!(piece, Ready::Hole(value, _) if self.may_display_by_hand(value)))
        {
            result = self.after_unheeded_error(sink, result)?;
        }
        self.attempt(
            |this, error| this.require_true(&complete, error).map(|()| result),
            |_| Ok(Value::UNTRACKED.err()),
        )
    }

    /// The runs in which a `Display` impl would panic. The writer has had some text by then, and may have failed on it.
    fn write_before_panic(&mut self, sink: &Operand) -> Eval {
        let origin = self.unmodelled(
            "a `Display` impl may panic after it has given this writer any text",
            "format into a `String` first, and write that",
        );
        let text = self.fresh(&Ty::text(SeqKind::Str), origin).and_then(|any| self.seq_of_value(&any))?;
        let result = self.write_through(sink, &text)?;
        self.until(|this, failed| this.unwrap_any(result, failed).and(Err(Stop::Diverged)))?;
        self.after_unheeded_error(sink, Value::UNTRACKED.err())
    }

    fn may_display_by_hand(&self, value: &Value) -> bool {
        value.any(&mut |part| {
            self.type_of(part).any(&mut |ty| ty.adt().is_some() || ty.opaque().is_some())
                || matches!(part, Value::Unknown(Ty::Unknown, _))
        })
    }

    /// A `Display` impl of the crate's need not stop when the writer fails, nor pass the error on.
    fn after_unheeded_error(&mut self, sink: &Operand, result: Value) -> Eval {
        self.attempt(
            |this, failed| this.unwrap_any(result, failed).map(|_| Value::unit().ok()),
            |this| {
                let origin = this.unmodelled(
                    "a `Display` impl may go on writing after this writer has failed",
                    "format into a `String` first, and write that",
                );
                this.escape_operand(sink, origin)?;
                this.fallible(Value::unit())
            },
        )
    }

    /// Then `value.fmt(f)` means `Display`: with another `fmt` in scope too, it would not compile.
    pub fn is_in_display_impl(&mut self) -> bool {
        let Some(Owner::Impl(block)) = self.host.function().map(|function| self.sources[function].owner)
        else {
            return false;
        };
        matches!(&self.types.header(block).of_trait, Some(TraitRef::Std(name)) if name == "Display")
    }

    /// `Display::fmt(value, formatter)`.
    pub fn display_into(&mut self, value: &Operand, args: &[Value]) -> Eval {
        let (value, [formatter]) = (self.load(value)?, args) else { return self.decline() };
        // Most iterators have no `Display`, so `Debug` may be meant after all.
        if matches!(value.shape(), Some(Shape::Iter(_))) {
            return self.decline();
        }
        let place = self.sink(&Operand::Value(formatter.clone()))?;
        let pieces = [Ready::Hole(value, Spec::default())];
        self.attempt(
            |this, error| this.write_pieces(&place, &pieces, error).map(|()| Value::unit().ok()),
            |_| Ok(Value::UNTRACKED.err()),
        )
    }

    /// Appends to a buffer, or writes to a counted stream, which may fail.
    fn write_piece(&mut self, place: &Place, text: &Seq, error: Exit) -> Eval<()> {
        match self.read(place)?.as_stream() {
            Some(stream) => self.write_to_stream(&stream, &text.len, error),
            None => self.append(place, text),
        }
    }

    fn write_pieces(&mut self, place: &Place, pieces: &[Ready], error: Exit) -> Eval<()> {
        for piece in pieces {
            let (value, spec) = match piece {
                Ready::Text(text) => {
                    self.write_piece(place, text, error)?;
                    continue;
                }
                Ready::Hole(value, spec) => (self.referent(value)?, spec),
            };
            let own_impl = value
                .adt()
                .filter(|_| spec.is_plain())
                .and_then(|_| self.std_impl(&self.type_of(&value), "Display", "fmt", None));
            if let Some(callee) = own_impl {
                let formatter = self.temporary(Value::compound(Shape::Formatter, [place.clone().into()]));
                let result =
                    self.call_function(callee, vec![value.shared(), formatter.into()], &Ty::Unknown)?;
                self.unwrap_any(result, error)?;
            } else if value.shape() == Some(Shape::Arguments) && spec.is_plain() {
                let inner = value.parts().iter().map(|part| Ready::Hole(part.clone(), Spec::default()));
                self.write_pieces(place, &inner.collect::<Vec<_>>(), error)?;
            } else if let Some(text) = self.rendered(&value, spec)? {
                self.write_piece(place, &text, error)?;
            } else {
                let origin = self.unrendered(&value);
                self.show_to_impl(&value, origin)?;
                let any =
                    self.fresh(&Ty::text(SeqKind::Str), origin).and_then(|any| self.seq_of_value(&any))?;
                self.write_piece(place, &any, error)?;
                self.may_jump(Why::Contents, error)?;
            }
        }
        Ok(())
    }
}

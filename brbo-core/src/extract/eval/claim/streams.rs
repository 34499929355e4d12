//! The writers and readers that a claim names. Each count of bytes is a hidden `&mut` parameter.

use super::bound::Entry;
use crate::extract::eval::{Binding, Extractor, parameter_name};
use crate::extract::prelude::*;
use crate::spec::{self, Direction, Root};

/// One of a callee's streams, while its claims stand in for its body.
pub(super) struct Relay<'a> {
    place: &'a spec::Place,
    /// What the callee has written and consumed so far.
    callees: Counters,
    /// How much of that has been passed on to the caller's.
    passed_on: [Poly; 2],
    callers: Callers,
}

enum Callers {
    /// The caller counts this stream too. It is kept here, out of the callee's reach, until the call ends.
    Counted {
        at: Target,
        stream: Value,
    },
    Buffer(Place),
    Unknown,
}

fn counter_of(stream: &spec::Stream, counters: &Counters) -> Binding {
    let counter = if stream.direction == Direction::Written { &counters.written } else { &counters.consumed };
    let name = Name { text: stream.counter.to_string(), marks: Vec::new() };
    Binding {
        name,
        value: counter.clone().into(),
        mutable: false,
        span: stream.place.span,
        bounds: None,
        pointers: None,
    }
}

fn position_of(place: &spec::Place, signature: &syn::Signature) -> Option<usize> {
    let Root::Name(name) = &place.root else { return None };
    signature.inputs.iter().position(|input| parameter_name(input).as_ref() == Some(name))
}

impl<'a> Extractor<'a> {
    /// Makes the arguments count what passes through the `streams` in them.
    pub(super) fn count_streams(
        &mut self,
        streams: &[&'a spec::Stream],
        signature: &syn::Signature,
        arguments: &mut [Value],
    ) -> Eval<Vec<Binding>> {
        let mut hidden: Vec<Binding> = Vec::new();
        for stream in streams {
            self.at = stream.place.span;
            let Some(index) = position_of(&stream.place, signature) else { return self.not_a_stream(stream) };
            let holder = self.temporary(arguments[index].clone());
            let Some(target) = self.stream_in(Operand::At(holder.clone()), &stream.place)? else {
                return self.not_a_stream(stream);
            };
            let value = self.peek(&target);
            let counters = match (value.as_stream(), self.type_of(&value)) {
                (Some(counted), _) => counted.counters,
                (None, ty @ Ty::Opaque(_)) if !self.may_have_own_io(&ty) => {
                    let counters = self.new_counters();
                    self.put(&target, Stream { counters: counters.clone(), is_buffered: false }.typed(ty));
                    counters
                }
                _ => return self.not_a_stream(stream),
            };
            // The parameter's own cell is the stream's only home from here on.
            arguments[index] = self.read(&holder)?;
            self.put(&holder.targets[0], Value::Absent);
            let counter = counter_of(stream, &counters);
            if hidden.iter().all(|known| known.name != counter.name) {
                hidden.push(counter);
            }
        }
        self.counts_streams |= !streams.is_empty();
        Ok(hidden)
    }

    /// Whether it is a trait object, and the crate makes some such object a reader or a writer with code of its own.
    fn may_have_own_io(&self, ty: &Ty) -> bool {
        let has_object =
            |ty: &Ty| ty.any(&mut |part| part.opaque().is_some_and(|it| it.kind == OpaqueKind::Dyn));
        let is_for_object = |ty: &Ty| ty.peeled().adt().is_none() && has_object(ty);
        has_object(ty)
            && ["read", "write", "write_str", "poll_read", "poll_write", "advance_mut"].iter().any(|name| {
                self.types
                    .candidates(name)
                    .iter()
                    .any(|own| own.header.of_trait.is_some() && is_for_object(&own.header.self_ty))
            })
    }

    fn not_a_stream<T>(&self, stream: &spec::Stream) -> Eval<T> {
        self.give_up(
            format!("`{}` is not a writer or a reader of a generic, `dyn` or another crate's type that the function may change", stream.place),
            "for a `Vec`, a `String` or a slice, bound its length; for a struct, name the field that holds the stream",
        )
    }

    fn new_counters(&mut self) -> Counters {
        let [written, consumed, ahead] = [(); 3].map(|()| self.temporary(Value::int(0, None)));
        Counters { written, consumed, ahead }
    }

    /// Where the fields of `place` lead from `argument`, if that is one place that may be changed.
    fn stream_in(&mut self, argument: Operand, place: &spec::Place) -> Eval<Option<Target>> {
        let mut is_owned = !matches!(self.load(&argument)?, Value::Mut(_));
        let mut operand = self.peel(argument)?;
        for field in &place.fields {
            let holder = self.load(&operand)?;
            // A parameter's `Drop` impl is not followed, and may use the stream.
            if is_owned && self.has_destructor(&holder) {
                return Ok(None);
            }
            let Some(index) = self.position_in(&holder, field) else { return Ok(None) };
            let part = self.part_of(&operand, index)?;
            is_owned &= !matches!(self.load(&part)?, Value::Mut(_));
            operand = self.peel(part)?;
        }
        Ok(match operand {
            Operand::At(Place { targets, .. }) if targets.len() == 1 => targets.into_iter().next(),
            _ => None,
        })
    }

    pub(super) fn bytes_so_far(&mut self, stream: &spec::Stream, entry: &Entry) -> Eval<Poly> {
        let name = stream.counter.to_string();
        match entry.counters.iter().find(|counter| counter.name.text == name) {
            Some(counter) => Ok(self.integer(counter.value.clone())?.poly),
            None => self.decline(),
        }
    }

    /// Gives the callee's `streams` counters of their own, and takes what they stand for out of the arguments.
    pub(super) fn relay_streams(
        &mut self,
        streams: &[&'a spec::Stream],
        signature: &syn::Signature,
        arguments: &mut [Value],
    ) -> Eval<(Vec<Relay<'a>>, Vec<Binding>)> {
        let (mut relays, mut hidden) = (Vec::<Relay>::new(), Vec::new());
        for stream in streams {
            let place = &stream.place;
            if let Some(index) =
                position_of(place, signature).filter(|_| relays.iter().all(|relay| relay.place != place))
            {
                let is_only_written = streams
                    .iter()
                    .all(|other| other.place != *place || other.direction == Direction::Written);
                let callers = self.callers_stream(&mut arguments[index], place, is_only_written)?;
                relays.push(Relay {
                    place,
                    callees: self.new_counters(),
                    passed_on: Default::default(),
                    callers,
                });
            }
            hidden.extend(
                relays
                    .iter()
                    .find(|relay| relay.place == place)
                    .map(|relay| counter_of(stream, &relay.callees)),
            );
        }
        Ok((relays, hidden))
    }

    fn callers_stream(
        &mut self,
        argument: &mut Value,
        place: &spec::Place,
        is_only_written: bool,
    ) -> Eval<Callers> {
        // A stream that is passed by value may be kept, and used after the call.
        if !matches!(argument, Value::Mut(_)) {
            return Ok(Callers::Unknown);
        }
        let Some(at) = self.stream_in(Operand::Value(argument.clone()), place)? else {
            return Ok(Callers::Unknown);
        };
        let stream = self.peek(&at);
        if stream.as_stream().is_some_and(|stream| !stream.is_buffered) {
            self.put(&at, Value::Unknown(self.type_of(&stream), None));
            return Ok(Callers::Counted { at, stream });
        }
        let is_plain = is_only_written && place.fields.is_empty() && !self.tracks_capacity;
        match self.sink(&Operand::Value(argument.clone())) {
            // The callee could also read from a `VecDeque` or a `BytesMut`.
            Ok(buffer)
                if is_plain
                    && matches!(self.read(&buffer)?, Value::Seq(seq) if matches!(seq.kind, SeqKind::Vec | SeqKind::String)) =>
            {
                *argument = self.stand_in(Value::UNTRACKED).into();
                Ok(Callers::Buffer(buffer))
            }
            Ok(_) | Err(Stop::Declined(_)) => Ok(Callers::Unknown),
            Err(other) => Err(other),
        }
    }

    /// The callee's counts may be anything, until its claims say otherwise.
    pub(super) fn forget_counts(&mut self, relays: &[Relay], origin: Origin) -> Eval<()> {
        let counters = relays.iter().flat_map(|relay| [&relay.callees.written, &relay.callees.consumed]);
        counters.into_iter().try_for_each(|counter| self.scramble(counter, origin))
    }

    /// Passes on to the caller's streams what the callee has moved since the last time.
    pub(super) fn pass_counts_on(&mut self, relays: &mut [Relay]) -> Eval<()> {
        for Relay { callees, passed_on, callers, .. } in relays {
            let now = [self.count_at(&callees.written)?, self.count_at(&callees.consumed)?];
            let [written, consumed] = [&now[0] - &passed_on[0], &now[1] - &passed_on[1]];
            *passed_on = now;
            match callers {
                Callers::Counted { stream, .. } => {
                    let Some(Stream { counters, .. }) = stream.as_stream() else { continue };
                    self.count_more(&counters.written, written)?;
                    // What the caller had only looked at is not new when the callee gets it.
                    let seen = self.count_at(&counters.ahead)?;
                    let seen = self.pick(0, seen, Why::Contents);
                    self.count_more(&counters.consumed, consumed - seen)?;
                }
                Callers::Buffer(buffer) => {
                    let bytes = self.seq_at(buffer)?;
                    self.assume(ge(&bytes.len + &written, 0))?;
                    self.write(buffer, bytes.resized(&bytes.len + written).into())?;
                }
                Callers::Unknown => {}
            }
        }
        Ok(())
    }

    /// Puts the caller's streams back where they were.
    pub(super) fn end_relays(&mut self, relays: Vec<Relay>) -> Eval<()> {
        for relay in relays {
            let Callers::Counted { at, stream } = relay.callers else { continue };
            let Some(Stream { counters, .. }) = stream.as_stream() else { continue };
            // The callee may have looked at bytes without taking them.
            let ahead = self.pick_in(at_least(0), Why::Contents);
            self.write(&counters.ahead, Value::int(ahead, None))?;
            self.put(&at, stream.clone());
            if self.peek(&at) != stream {
                self.escape(&stream)?;
            }
        }
        Ok(())
    }
}

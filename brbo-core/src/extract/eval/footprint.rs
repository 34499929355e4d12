//! Which fields of its `&mut` arguments a callee may write, for calls that are not inlined.
//!
//! The body runs once on unknown arguments and is rolled back. A recursive call inside it is taken to write
//! what has been found so far, until a run finds nothing new. Where that fails, the text of the body decides.

use std::rc::Rc;

use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::typing::Callee;

const MAX_ROUNDS: usize = 8;
/// How many functions' footprints may be under way at once.
const MAX_PENDING: usize = 4;

#[derive(Clone, PartialEq)]
pub struct Write {
    argument: usize,
    path: Vec<usize>,
}

/// `None` if the callee may write anything.
pub type Footprint = Option<Rc<[Write]>>;

#[derive(Default)]
pub struct Footprints {
    known: Vec<(Callee, Footprint)>,
    pending: Vec<(Callee, Footprint)>,
}

impl Extractor<'_> {
    pub fn footprint(&mut self, callee: &Callee, args: &[Value]) -> Eval<Footprint> {
        Ok(self.footprint_by_running(callee, args)?.or_else(|| self.footprint_by_text(callee, args)))
    }

    /// Less exact than a run, but it does not matter how large the callee is.
    pub fn footprint_by_text(&mut self, callee: &Callee, args: &[Value]) -> Footprint {
        let mut writes = Vec::new();
        for (argument, arg) in args.iter().enumerate() {
            let id = self.type_of(arg).arg(0).adt().filter(|_| self.has_fields(arg));
            match id.and_then(|id| self.touched_fields(callee.function, argument, id)) {
                Some(fields) => {
                    writes.extend(fields.into_iter().map(|field| Write { argument, path: vec![field] }))
                }
                None => writes.push(Write { argument, path: Vec::new() }),
            }
        }
        Some(writes.into())
    }

    fn footprint_by_running(&mut self, callee: &Callee, args: &[Value]) -> Eval<Footprint> {
        // The trial run only sees writes through a parameter that it knows to be a `&mut`.
        let parameters = self.types.parameter_types(callee);
        let is_hidden = |(arg, ty): (&Value, &Ty)| self.has_fields(arg) && !matches!(ty, Ty::Mut(_));
        if args.iter().zip(&parameters).any(is_hidden) {
            return Ok(None);
        }
        let Footprints { known, pending } = &self.host.caches.footprints;
        if let Some((_, footprint)) = known.iter().chain(pending).find(|(other, _)| other == callee) {
            return Ok(footprint.clone());
        }
        if !args.iter().any(|arg| self.has_fields(arg))
            || pending.len() == MAX_PENDING
            || self.sources[callee.function].rewritten_by.is_some()
        {
            return Ok(None);
        }
        let (mut assumed, mut settled) = (Rc::<[Write]>::default(), None);
        for _ in 0..MAX_ROUNDS {
            self.host.caches.footprints.pending.push((callee.clone(), Some(assumed.clone())));
            let found = self.trial_run(callee);
            self.host.caches.footprints.pending.pop();
            let Some(mut found) = found? else { break };
            found.retain(|write| !assumed.contains(write));
            if found.is_empty() {
                settled = Some(assumed);
                break;
            }
            assumed = assumed.iter().cloned().chain(found).collect();
        }
        // One that rests on another's guess is not final.
        if self.host.caches.footprints.pending.is_empty() || settled.is_none() {
            self.host.caches.footprints.known.push((callee.clone(), settled.clone()));
        }
        Ok(settled)
    }

    fn has_fields(&self, arg: &Value) -> bool {
        matches!(self.type_of(arg), Ty::Mut(target) if matches!(*target, Ty::Compound(Shape::Struct(_), _)))
    }

    fn trial_run(&mut self, callee: &Callee) -> Eval<Option<Vec<Write>>> {
        let (start, first_write, mut args) = (self.checkpoint(), self.written.len(), Vec::new());
        let ran = self.as_trial(|this| {
            for ty in this.types.parameter_types(callee) {
                args.push(this.fresh(&ty, None)?);
            }
            let result = this.inline_within_limits(callee, args.clone())?;
            this.escape_to(&result, None)
        });
        self.roll_back(start);
        match ran {
            Err(Stop::Refused(reason)) => return Err(Stop::Refused(reason)),
            Err(Stop::Declined(_)) => return self.spend().map(|()| None),
            Ok(()) | Err(Stop::Diverged) => {}
        }
        let mut writes = Vec::new();
        for target in &self.written[first_write..] {
            let is_written =
                |arg: &Value| matches!(arg, Value::Mut(place) if place.targets[0].cell == target.cell);
            let write = args
                .iter()
                .position(is_written)
                .map(|argument| Write { argument, path: target.path.to_vec() });
            writes.extend(write.filter(|write| !writes.contains(write)));
        }
        Ok(Some(writes))
    }

    /// Forgets what a callee with this footprint can change through its argument number `index`.
    pub fn escape_argument(
        &mut self,
        index: usize,
        arg: &Value,
        footprint: &Footprint,
        origin: Origin,
    ) -> Eval<()> {
        match (arg, footprint) {
            (Value::Mut(place), Some(writes))
                if place.targets.len() == 1
                    && matches!(self.peek(&place.targets[0]).shape(), Some(Shape::Struct(_))) =>
            {
                let paths: Vec<_> = writes
                    .iter()
                    .filter(|write| write.argument == index)
                    .map(|write| write.path.as_slice())
                    .collect();
                self.escape_fields(place, &paths, origin)
            }
            _ => self.escape_to(arg, origin),
        }
    }

    fn escape_fields(&mut self, place: &Place, written: &[&[usize]], origin: Origin) -> Eval<()> {
        let value = self.peek(&place.targets[0]);
        if matches!(value.shape(), Some(Shape::Struct(_) | Shape::Tuple))
            && written.iter().all(|path| !path.is_empty())
        {
            return (0..value.parts().len()).try_for_each(|index| {
                let inner: Vec<_> =
                    written.iter().filter(|path| path[0] == index).map(|path| &path[1..]).collect();
                self.escape_fields(&place.part(index), &inner, origin)
            });
        }
        // The trial run knew these by their type only, and so could use them without a write.
        let has_hidden_state = value.any(&mut |part| {
            let is_data = |shape| {
                matches!(
                    shape,
                    Shape::Tuple
                        | Shape::Struct(_)
                        | Shape::Enum(_)
                        | Shape::Boxed
                        | Shape::Counted
                        | Shape::Cow
                )
            };
            part.shape().is_some_and(|shape| !is_data(shape))
        });
        if written.is_empty() && !has_hidden_state {
            self.escape_to(&value, origin)
        } else {
            self.scramble(place, origin)
        }
    }
}

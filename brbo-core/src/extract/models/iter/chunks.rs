//! Iterators over the chunks and the windows of a slice.

use super::super::borrowed;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// `owner` is absent unless the chunks are mutable.
    pub fn chunks(&mut self, seq: &Seq, size: Value, exact: bool, owner: Value) -> Eval {
        let size = self.size(size)?;
        self.assume(ge(&size, 1))?;
        let full = self.quotient(&seq.len, &size);
        let (left, count, remainder) = if exact {
            let rest = self.remainder(&seq.len, &size)?;
            let (left, rest) = self.split(&seq.shuffled(), &(&seq.len - rest))?;
            (left, full.clone(), rest.view().into())
        } else {
            (seq.shuffled(), self.quotient_up(&seq.len, &size), Value::Absent)
        };
        let [size, full, count] = [size, full, count].map(|number| self.usize(number));
        Ok(Iter::Chunks { backwards: false, left: left.view().into(), size, full, count, remainder, owner }
            .into())
    }

    /// Each window is of the kind that `seq` is.
    pub fn windows(&mut self, seq: Seq, size: Poly) -> Eval {
        self.assume(ge(&size, 1))?;
        let count = self.max(&seq.len - &size + 1, 0);
        Ok(Iter::Windows { slice: seq.into(), size: self.usize(size), count: self.usize(count) }.into())
    }

    pub(super) fn next_chunk(&mut self, chunks: Iter<Slot>, end: Exit) -> Eval {
        let Iter::Chunks {
            backwards,
            left: slice,
            size,
            full: full_slot,
            count: count_slot,
            remainder,
            owner,
        } = chunks
        else {
            return self.decline();
        };
        let left = self.seq_of_value(slice.value)?;
        let size = self.size(size.value.clone())?;
        let (full, count) = (self.size(full_slot.value.clone())?, self.size(count_slot.value.clone())?);
        self.attempt(
            |this, empty| this.require_element(&left, empty).map(|()| Value::Absent),
            |this| {
                this.assume(le(&count, 0))?;
                this.assume(le(&full, 0))?;
                this.leave(end)
            },
        )?;
        self.assume(ge(&count, 1))?;
        let whole = |this: &mut Self| {
            this.assume(ge(&full, 1))?;
            this.assume(ge(&left.len, &size))?;
            this.add_to(&full_slot.place, -1)?;
            Ok(this.usize(&size))
        };
        let short = |this: &mut Self| {
            let len = if backwards {
                &left.len - this.product(&full, &size)
            } else {
                this.assume(le(&count, 1))?;
                left.len.clone()
            };
            this.assume(ge(&len, 1))?;
            this.assume(lt(&len, &size))?;
            Ok(this.usize(len))
        };
        let len = match (remainder.value, backwards) {
            (Value::Absent, false) => self.branch(ge(&full, 1), whole, short)?,
            (Value::Absent, true) => self.branch(ge(&full, &count), whole, short)?,
            _ => whole(self)?,
        };
        let len = self.size(len)?;
        let (chunk, rest) = self.split(&left, &len)?;
        self.write(&slice.place, rest.into())?;
        self.add_to(&count_slot.place, -1)?;
        if *owner.value == Value::Absent {
            return Ok(borrowed(chunk));
        }
        let owner = self.pointee(owner.value)?;
        Ok(self.lend_slice(&owner, chunk)?.into())
    }
}

//! Iterators over the chunks and the windows of a slice.

use super::super::borrowed;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

const LEFT: usize = 0;
const SIZE: usize = 1;
const FULL: usize = 2;
pub(super) const COUNT: usize = 3;
pub(super) const REMAINDER: usize = 4;
const OWNER: usize = 5;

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
        let parts =
            [left.view().into(), self.usize(size), self.usize(full), self.usize(count), remainder, owner];
        Ok(Value::iter(IterKind::Chunks { backwards: false }, parts))
    }

    /// Each window is of the kind that `seq` is.
    pub fn windows(&mut self, seq: Seq, size: Poly) -> Eval {
        self.assume(ge(&size, 1))?;
        let count = self.max(&seq.len - &size + 1, 0);
        Ok(Value::iter(IterKind::Windows, [seq.into(), self.usize(size), self.usize(count)]))
    }

    pub(super) fn next_chunk(&mut self, place: &Place, parts: &[Value], backwards: bool, end: Exit) -> Eval {
        let left = self.seq_of_value(&parts[LEFT])?;
        let size = self.size(parts[SIZE].clone())?;
        let (full, count) = (self.size(parts[FULL].clone())?, self.size(parts[COUNT].clone())?);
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
            this.add_to(&place.part(FULL), -1)?;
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
        let len = match (&parts[REMAINDER], backwards) {
            (Value::Absent, false) => self.branch(ge(&full, 1), whole, short)?,
            (Value::Absent, true) => self.branch(ge(&full, &count), whole, short)?,
            _ => whole(self)?,
        };
        let len = self.size(len)?;
        let (chunk, rest) = self.split(&left, &len)?;
        self.write(&place.part(LEFT), rest.into())?;
        self.add_to(&place.part(COUNT), -1)?;
        if parts[OWNER] == Value::Absent {
            return Ok(borrowed(chunk));
        }
        let owner = self.pointee(&parts[OWNER])?;
        Ok(self.lend_slice(&owner, chunk)?.into())
    }
}

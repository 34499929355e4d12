//! The destructors of elements and of overwritten values. One may grow what it owns before that goes.

use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// Shows the claim what dropping any one element of `seq`, which is at `place`, does to the sums over it.
    /// The element is gone afterwards, so execution goes on as if this had not happened.
    pub fn drop_an_element(&mut self, place: &Place, seq: &Seq) -> Eval<()> {
        if !self.host.claim().watches_variables || seq.stats.is_empty() || !self.runs_destructor(&seq.elem) {
            return Ok(());
        }
        self.until(|this, goes_on| {
            this.may_jump(Why::Contents, goes_on)?;
            this.assume(ge(&seq.len, 1))?;
            let element = this.draw(seq)?;
            let element = this.lend_element(place, element)?;
            this.run_destructors(&element).and(Err(Stop::Diverged))
        })
    }

    /// The same for each collection in the value at `place`, which is about to be overwritten.
    pub fn drop_elements_within(&mut self, place: &Place, value: &Value) -> Eval<()> {
        match (value, value.shape()) {
            (Value::Seq(seq), _) => self.drop_an_element(place, seq),
            (_, Some(Shape::Struct(_) | Shape::Tuple | Shape::Boxed)) => {
                let mut fields = value.parts().iter().enumerate();
                fields.try_for_each(|(index, field)| self.drop_elements_within(&place.part(index), field))
            }
            _ => Ok(()),
        }
    }

    /// Shows the claim what the `Drop` impls in the value at `place` do before it is overwritten.
    pub fn drop_overwritten(&mut self, place: &Place, value: &Value) -> Eval<()> {
        if !value.any(&mut |part| self.has_destructor(part)) {
            return Ok(());
        }
        if value.borrows() {
            let origin = self.unmodelled(
                "this assignment runs a `Drop` impl that can change what the old value borrows",
                "keep each such value in a variable of its own",
            );
            return self.scramble(place, origin);
        }
        if !self.host.claim().watches_variables {
            return Ok(());
        }
        self.until(|this, goes_on| {
            this.may_jump(Why::Contents, goes_on)?;
            this.run_destructors(place).and(Err(Stop::Diverged))
        })
    }

    fn run_destructors(&mut self, place: &Place) -> Eval<()> {
        self.spend()?;
        let value = self.read(place)?;
        let ty = self.type_of(&value);
        if !self.runs_destructor(&ty) {
            return Ok(());
        }
        let own = self.std_impl(&ty, "Drop", "drop", None);
        let has_plain_parts = matches!(value.shape(), Some(Shape::Struct(_) | Shape::Tuple | Shape::Boxed));
        if !has_plain_parts || own.is_none() && self.has_destructor(&value) {
            let origin = self.unmodelled(
                "this drops a value whose `Drop` impl may change it first",
                "bound the size `at_exit`, or put the claim on `drop`",
            );
            return self.scramble(place, origin);
        }
        if let Some(destructor) = own {
            self.call_function(destructor, vec![place.clone().into()], &Ty::Unknown)?;
        }
        (0..value.parts().len()).try_for_each(|field| self.run_destructors(&place.part(field)))
    }

    /// Whether dropping a value of the type may run a `Drop` impl of the crate's.
    pub fn runs_destructor(&self, ty: &Ty) -> bool {
        self.owns_type(ty, &|part| part.adt().is_some_and(|id| self.types.implements(id, "Drop", "drop")))
    }
}

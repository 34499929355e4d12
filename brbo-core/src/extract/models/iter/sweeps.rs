//! A maximum is only a ceiling on the elements. A pass over a whole input also meets an element that reaches it.

use crate::extract::machine::{Peak, Sweep};
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// Runs `pass`, which alone takes items from `iterator`.
    pub(super) fn sweeping<T>(
        &mut self,
        iterator: &Place,
        pass: impl FnOnce(&mut Self) -> Eval<T>,
    ) -> Eval<T> {
        let Some((source, input)) = self.whole_input(iterator)? else { return pass(self) };
        let mut peaks = Vec::new();
        for (stat, total) in &input.stats {
            if let Stat::Max(measure) = stat
                && self.wanted.contains(stat)
                && self.stat_range(stat, &input.elem).is_natural()
                // A map keeps the name of its contents while its keys stay. Only a sum shows a new value.
                && (input.kind != SeqKind::Map || input.stats.contains_key(&Stat::Sum(measure.clone())))
            {
                let so_far = self.temporary(super::sources::counter(0, Some(self.usize)));
                peaks.push(Peak { measure: measure.clone(), of_input: total.clone(), so_far });
            }
        }
        self.sweeps.push(Sweep { source, peaks, latest: None });
        let result = pass(self);
        self.sweeps.pop();
        result
    }

    /// The innermost source of `iterator` and its elements, if they are those of an input as it came.
    fn whole_input(&mut self, iterator: &Place) -> Eval<Option<(Place, Seq)>> {
        let value = self.read(iterator)?;
        match value.iter_at(iterator) {
            Some(Iter::Map { source, .. } | Iter::Cloned { source, .. } | Iter::Enumerate { source, .. }) => {
                self.whole_input(&source.place)
            }
            Some(Iter::Items {
                how: Yield::Shared | Yield::Owned,
                left: Slot { value: Value::Seq(left), .. },
                ..
            }) => {
                let Contents::Same(contents) = left.contents else { return Ok(None) };
                let input = self.input_seqs.get(&contents);
                let unchanged = input.filter(|input| input.len == left.len && input.stats == left.stats);
                Ok(unchanged.map(|input| (iterator.clone(), input.clone())))
            }
            _ => Ok(None),
        }
    }

    /// Records that the iterator at `source` gave `element`.
    pub(super) fn swept(&mut self, source: &Place, element: &Value) -> Eval<()> {
        let Some(sweep) = self.sweeps.iter_mut().find(|sweep| sweep.source == *source) else { return Ok(()) };
        sweep.latest = Some(element.clone());
        for peak in sweep.peaks.clone() {
            let (before, size) = (self.counter(&peak.so_far)?, self.measure(element, &peak.measure)?);
            let after = self.max(before.poly, size);
            self.write(&peak.so_far, Value::int(after, before.ty))?;
        }
        Ok(())
    }

    /// States what holds once the iterator at `source` has ended.
    pub(super) fn end_sweep(&mut self, source: &Place) -> Eval<()> {
        let sweep = self.sweeps.iter().find(|sweep| sweep.source == *source);
        for peak in sweep.map(|sweep| sweep.peaks.clone()).unwrap_or_default() {
            let reached = self.counter(&peak.so_far)?.poly;
            self.assume(ge(reached, peak.of_input))?;
        }
        Ok(())
    }

    /// The code takes a maximum of `numbers`. If one is the length of an element, that maximum is worth tracking.
    pub fn want_maximum(&mut self, numbers: [&Poly; 2]) -> Eval<()> {
        let Some(element) = self.sweeps.last().and_then(|sweep| sweep.latest.clone()) else { return Ok(()) };
        for measure in self.sizes_in(&self.type_of(&element), &Route::new(), 0) {
            if matches!(measure, Measure::Read(_, Reading::Len))
                && numbers.contains(&&self.measure(&element, &measure)?)
            {
                self.wanted.insert(Stat::Max(measure));
            }
        }
        Ok(())
    }
}

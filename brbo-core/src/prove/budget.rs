//! Limits on a search. Work is counted, so that a verdict does not depend on the machine.

use std::cell::Cell;
use std::time::Instant;

use super::Reason;

/// A result that needed more than the budget allows.
pub type Limited<T> = Result<T, Reason>;

/// One unit is about one operation on a rational number.
pub struct Budget<'a> {
    allowed: u64,
    spent: Cell<u64>,
    deadline: Option<Instant>,
    /// Says, given the work so far, that the search is pointless.
    is_futile: Option<&'a dyn Fn(u64) -> bool>,
    /// What the budgets around this one had spent when it began.
    spent_outside: u64,
}

impl<'a> Budget<'a> {
    /// The clock is read, and `is_futile` asked, once in this many units.
    const CLOCK_PERIOD: u64 = 1 << 16;

    pub fn new(allowed: u64, deadline: Option<Instant>) -> Self {
        Budget { allowed, spent: Cell::new(0), deadline, is_futile: None, spent_outside: 0 }
    }

    /// Ends the search with [`Reason::NoProof`] once `is_futile` says so.
    pub fn unless(self, is_futile: &'a dyn Fn(u64) -> bool) -> Self {
        Budget { is_futile: Some(is_futile), ..self }
    }

    pub fn spend(&self, units: usize) -> Limited<()> {
        let before = self.spent.get();
        let after = before.saturating_add(units as u64);
        self.spent.set(after);
        if after > self.allowed {
            Err(Reason::Budget)
        } else if before / Self::CLOCK_PERIOD == after / Self::CLOCK_PERIOD {
            Ok(())
        } else if self.is_futile.is_some_and(|is_futile| is_futile(self.spent_outside + after)) {
            Err(Reason::NoProof)
        } else {
            self.check_clock()
        }
    }

    pub fn check_clock(&self) -> Limited<()> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Reason::Deadline)
        } else {
            Ok(())
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    pub fn left(&self) -> u64 {
        self.allowed.saturating_sub(self.spent.get())
    }

    /// Gives `work` at most `allowed` units of this budget. `None` if it needs more.
    pub fn within<T>(&self, allowed: u64, work: impl FnOnce(&Budget) -> Limited<T>) -> Limited<Option<T>> {
        let spent_outside = self.spent_outside + self.spent();
        let part = Budget { allowed: allowed.min(self.left()), spent: Cell::new(0), spent_outside, ..*self };
        let result = work(&part);
        self.spent.set(self.spent.get().saturating_add(part.spent.get().min(part.allowed)));
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Reason::Budget) if self.left() > 0 => Ok(None),
            Err(reason) => Err(reason),
        }
    }
}

//! Limits on a search. Work is counted, so that a verdict does not depend on the machine.

use std::cell::Cell;
use std::time::Instant;

use super::Reason;

/// A result that needed more than the budget allows.
pub type Limited<T> = Result<T, Reason>;

/// One unit is about one operation on a rational number.
pub struct Budget {
    allowed: u64,
    spent: Cell<u64>,
    deadline: Option<Instant>,
}

impl Budget {
    /// The clock is read once in this many units.
    const CLOCK_PERIOD: u64 = 1 << 16;

    pub fn new(allowed: u64, deadline: Option<Instant>) -> Self {
        Budget { allowed, spent: Cell::new(0), deadline }
    }

    pub fn spend(&self, units: usize) -> Limited<()> {
        let before = self.spent.get();
        let after = before.saturating_add(units as u64);
        self.spent.set(after);
        if after > self.allowed {
            Err(Reason::Budget)
        } else if before / Self::CLOCK_PERIOD != after / Self::CLOCK_PERIOD {
            self.check_clock()
        } else {
            Ok(())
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
        let part = Budget::new(allowed.min(self.left()), self.deadline);
        let result = work(&part);
        self.spent.set(self.spent.get().saturating_add(part.spent.get().min(part.allowed)));
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Reason::Budget) if self.left() > 0 => Ok(None),
            Err(reason) => Err(reason),
        }
    }
}

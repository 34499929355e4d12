//! Ways to break a limit that do not look like a write to its field in a method.

use std::cell::RefCell;
use std::ops::DerefMut;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use brbo_macros::bound;

#[bound(self.level <= 4)] // fails: LOUD
pub struct InConstant {
    level: usize,
}

impl InConstant {
    pub const fn new() -> Self {
        InConstant { level: 0 }
    }
}

pub const LOUD: InConstant = {
    let mut value = InConstant::new();
    value.level = 9;
    value
};

#[bound(self.level <= 4)] // fails: loud_by_another_name()
pub struct Renamed {
    level: usize,
}

fn at_level(wanted: usize) -> Renamed {
    Renamed { level: wanted }
}

pub fn quiet() -> Renamed {
    at_level(1)
}

use self::at_level as make;

pub fn loud_by_another_name() -> Renamed {
    make(9)
}

#[bound(self.level <= 4)] // fails: through_a_pointer(&mut value)
#[derive(Default)]
pub struct Pointee {
    level: usize,
}

pub fn through_a_pointer(mut pointer: impl DerefMut<Target = Pointee>) {
    pointer.level = 9;
}

#[bound(self.level <= 4)] // fails: `keep` sees 9
#[derive(Default)]
pub struct Watched {
    level: usize,
}

impl Watched {
    pub fn filter(&mut self, items: &mut Vec<u8>, keep: fn(&Watched) -> bool) {
        self.level = 9;
        items.retain(|_| keep(self));
        self.level = 0;
    }
}

#[bound(self.level <= 4)] // fails: the copy has the level that was asked for
#[derive(Clone, Copy, Default)]
pub struct Copied {
    level: usize,
}

impl Copied {
    pub fn sample(&mut self, wanted: usize) -> Vec<Copied> {
        self.level = wanted;
        let copies = std::slice::from_ref(self).to_vec();
        self.level = 0;
        copies
    }
}

#[bound(self.level <= 4)] // fails: the `Debug` impl sees the level that was asked for
#[derive(Debug, Default)]
pub struct Printed {
    level: usize,
}

impl Printed {
    pub fn preview(&mut self, wanted: usize) {
        self.level = wanted;
        println!("{self:?}");
        self.level = 0;
    }
}

#[bound(self.weight <= 100)] // holds
#[derive(Default)]
pub struct Parcel {
    weight: usize,
}

impl Parcel {
    pub fn fill(&mut self) {
        self.weight = 50;
    }
}

#[bound(sum(self.parcels, |p| p.weight) <= 4)] // fails: new().first().fill()
pub struct Shelf {
    parcels: Vec<Parcel>,
}

impl Shelf {
    pub fn new() -> Self {
        Shelf { parcels: vec![Parcel::default()] }
    }

    pub fn first(&mut self) -> &mut Parcel {
        &mut self.parcels[0]
    }
}

#[bound(self.bytes.len() <= self.room)] // fails: the view from `wider` fills the buffer past the first one's room
pub struct View<'a> {
    bytes: &'a mut Vec<u8>,
    room: usize,
}

impl View<'_> {
    pub fn wider(&mut self) -> View<'_> {
        View { bytes: &mut *self.bytes, room: self.room.saturating_add(1) }
    }
}

#[bound(self.items.len() <= 1)] // fails: publish(), and then two pushes through `alias`
#[derive(Default)]
pub struct Aliased {
    items: Rc<RefCell<Vec<u8>>>,
    pub alias: Rc<RefCell<Vec<u8>>>,
}

impl Aliased {
    pub fn publish(&mut self) {
        self.alias = self.items.clone();
    }
}

#[bound(self.level <= 4)] // fails: after_poison on a mutex that its caller has poisoned
#[derive(Default)]
pub struct Locked {
    level: usize,
}

pub fn after_poison(lock: &Mutex<Locked>) {
    if let Err(poisoned) = lock.lock() {
        poisoned.into_inner().level = 9;
    }
}

#[bound(self.level <= 4)] // fails: from_raw(9)
pub struct Forged {
    level: usize,
}

pub fn from_raw(raw: usize) -> Forged {
    unsafe { std::mem::transmute(raw) }
}

#[bound(self.jobs.len() <= self.most)] // holds
#[bound(self.jobs.len() < self.most)] // fails: new(0)
#[derive(Clone)]
pub struct Backlog {
    jobs: Arc<Mutex<Vec<u32>>>,
    most: usize,
}

impl Backlog {
    pub fn new(most: usize) -> Self {
        Backlog { jobs: Arc::new(Mutex::new(Vec::new())), most }
    }

    pub fn offer(&self, job: u32) {
        let mut jobs = self.jobs.lock().unwrap();
        if jobs.len() < self.most {
            jobs.push(job);
        }
    }
}

#[bound(self.jobs.len() <= 1)] // fails: two pushes through the second handle
pub struct SharedEarly {
    jobs: Arc<Mutex<Vec<u32>>>,
}

pub fn with_a_second_handle() -> (SharedEarly, Arc<Mutex<Vec<u32>>>) {
    let jobs = Arc::new(Mutex::new(Vec::new()));
    let handle = Arc::clone(&jobs);
    (SharedEarly { jobs }, handle)
}

#[bound(self.items.len() <= 1)] // fails: a `T` whose `eq` pushes twice
#[derive(Default)]
pub struct Compared {
    items: RefCell<Vec<u8>>,
}

pub fn compare<T: PartialEq<RefCell<Vec<u8>>>>(compared: &Compared, other: T) -> bool {
    other == compared.items
}

#[bound(self.inner.items.len() <= 1)] // fails: format!("{value:?}")
#[derive(Debug, Default)]
pub struct Outer {
    inner: Noisy,
}

#[derive(Default)]
struct Noisy {
    items: RefCell<Vec<u8>>,
}

impl std::fmt::Debug for Noisy {
    fn fmt(&self, _: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.items.borrow_mut().extend([1, 2]);
        Ok(())
    }
}

#[bound(self.items.len() <= self.most)] // holds
pub struct Suspended {
    items: RefCell<Vec<u8>>,
    most: usize,
}

impl Suspended {
    #[bound(return <= self.most)] // fails: called from `count_without_a_cap` with one item
    fn count(&mut self) -> usize {
        self.items.borrow().len()
    }

    pub fn count_without_a_cap(&mut self) -> usize {
        let most = self.most;
        self.most = 0;
        let count = self.count();
        self.most = most;
        count
    }
}

#[bound(self.level <= 4)] // fails: the constant that is named like the derived function
#[derive(Default)]
pub struct Namesake {
    level: usize,
}

#[allow(non_upper_case_globals)]
pub const default: Namesake = Namesake { level: 9 };

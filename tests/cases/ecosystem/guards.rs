//! What a guard gives access to is known for as long as the guard is held, and no longer.

use std::cell::{RefCell, RefMut};
use std::sync::{Condvar, Mutex, RwLock};

use brbo_macros::bound;

#[bound(return.len() <= 10)] // holds
#[bound(return.len() <= 9)] // fails: 10 items
pub fn latest(shared: &Mutex<Vec<u8>>) -> Vec<u8> {
    let mut items = shared.lock().unwrap();
    items.truncate(10);
    items.clone()
}

#[bound(return.len() <= 10)] // fails: another thread pushes in between
pub fn locked_twice(shared: &Mutex<Vec<u8>>) -> Vec<u8> {
    shared.lock().unwrap().truncate(10);
    shared.lock().unwrap().clone()
}

#[bound(return.len() <= 0)] // fails: another thread pushes during the wait
pub fn after_a_wait(shared: &Mutex<Vec<u8>>, changed: &Condvar) -> Vec<u8> {
    let mut items = shared.lock().unwrap();
    items.clear();
    items = changed.wait(items).unwrap();
    items.clone()
}

pub struct State {
    names: Vec<String>,
}

#[bound(return.len() <= 4)] // holds
#[bound(return.len() <= 3)] // fails: 4 names
pub fn if_few(state: &RwLock<State>) -> Option<Vec<String>> {
    let state = state.read().ok()?;
    if state.names.len() > 4 { None } else { Some(state.names.to_vec()) }
}

fn add_one(items: &mut Vec<u8>) {
    items.push(0);
}

#[bound(return.len() <= 1)] // holds
#[bound(return.len() <= 0)] // fails: always
pub fn through_a_coercion(cell: &RefCell<Vec<u8>>) -> Vec<u8> {
    let mut items = cell.borrow_mut();
    *items = Vec::new();
    add_one(&mut items);
    std::mem::take(&mut *items)
}

#[bound(return.len() <= 0)] // fails: always
pub fn through_map(cell: &RefCell<Vec<u8>>) -> Vec<u8> {
    let mut items = cell.borrow_mut();
    items.clear();
    let items = RefMut::map(items, |items| {
        items.push(0);
        items
    });
    items.clone()
}

#[bound(return.len() <= 0)] // fails: always
pub fn two_guards_in_turn(cell: &RefCell<Vec<u8>>) -> Vec<u8> {
    let mut items = cell.borrow_mut();
    items.clear();
    drop(items);
    cell.borrow_mut().push(0);
    items = cell.borrow_mut();
    items.clone()
}

#[bound(return.len() <= 10)] // holds
#[bound(return.len() <= 9)] // fails: 10 items
pub async fn across_an_await(shared: &tokio::sync::Mutex<Vec<u8>>) -> Vec<u8> {
    let mut items = shared.lock().await;
    items.truncate(10);
    tokio::task::yield_now().await;
    items.clone()
}

#[bound(return.len() <= 10)] // holds
#[bound(return.len() <= 9)] // fails: 10 items
pub fn without_poisoning(shared: &parking_lot::RwLock<Vec<u8>>) -> Vec<u8> {
    let mut items = shared.write();
    items.truncate(10);
    items.clone()
}

#[bound(return.len() <= 0)] // fails: always
pub fn unlocked_for_a_while(shared: &parking_lot::Mutex<Vec<u8>>) -> Vec<u8> {
    let mut items = shared.lock();
    items.clear();
    parking_lot::MutexGuard::unlocked(&mut items, || shared.lock().push(0));
    items.clone()
}

#[bound(out.len() <= old(out.len()))] // fails: always
pub fn a_borrow_outlives_the_guard(out: &mut Vec<u8>) {
    let slot = Mutex::new(None);
    let mut guard = slot.lock().unwrap();
    *guard = Some(&mut *out);
    drop(guard);
    slot.into_inner().unwrap().unwrap().push(0);
}

//! `describes_callee`. A description applies in its whole crate, so these cases have one of their own.

use std::fmt::Display;
use std::net::{IpAddr, Ipv6Addr};
use std::num::Wrapping;
use std::path::Path;
use std::sync::mpsc::TryRecvError;
use std::time::Duration;

use brbo_macros::bound;
use tokio::io::{AsyncReadExt, DuplexStream};

#[bound(trusted, describes_callee, return.len() <= 29)]
fn message(value: &TryRecvError) -> String {
    value.to_string()
}

#[bound(return.len() <= 30)] // holds
#[bound(return.len() <= 29)] // fails: an empty channel
pub fn as_a_method(value: TryRecvError) -> String {
    let mut text = value.to_string();
    text.push(':');
    text
}

#[bound(return.len() <= 29)] // holds
pub fn by_path(value: TryRecvError) -> String {
    ToString::to_string(&value)
}

#[bound(return.len() <= 29)] // holds
pub fn as_a_value(value: Option<&TryRecvError>) -> Option<String> {
    value.map(TryRecvError::to_string)
}

#[bound(return.len() <= 29)] // fails: another type
pub fn at_another_type(value: Ipv6Addr) -> String {
    value.to_string()
}

#[bound(return.len() <= 29)] // fails: any type
pub fn at_a_parameter_of_the_same_name<TryRecvError: Display>(value: TryRecvError) -> String {
    value.to_string()
}

macro_rules! shown {
    ($value:expr) => {
        $value.to_string()
    };
}

#[bound(return.1.len() <= 29)] // fails: the macro's second copy has another type
pub fn in_a_macro(short: TryRecvError, long: IpAddr) -> (String, String) {
    (shown!(short), shown!(long))
}

// brbo's own types do not keep the arguments of a type that has no model.
#[bound(trusted, describes_callee, return.len() <= 3)]
fn wrapped_byte(value: &Wrapping<u8>) -> String {
    value.to_string()
}

#[bound(return.0.len() <= 3)] // holds
#[bound(return.1.len() <= 3)] // fails
pub fn wrapped(small: Wrapping<u8>, large: Wrapping<u64>) -> (String, String) {
    (small.to_string(), large.to_string())
}

// The type shows only in the turbofish.
#[bound(trusted, describes_callee, return.len() <= 2)]
fn name_of_a_byte() -> &'static str {
    std::any::type_name::<u8>()
}

#[bound(return.0.len() <= 2)] // holds
#[bound(return.1.len() <= 2)] // fails
pub fn type_names() -> (&'static str, &'static str) {
    (std::any::type_name::<u8>(), std::any::type_name::<u128>())
}

// Generic callees.

#[bound(trusted, describes_callee, return.len() <= 40)]
fn short_json<T>(value: &T) -> serde_json::Result<String>
where
    T: serde::Serialize + ?Sized,
{
    serde_json::to_string_pretty(value)
}

#[bound(return.len() <= 80)] // holds
#[bound(return.len() <= 2)] // fails
pub fn two_values(pause: Duration, text: &str) -> serde_json::Result<String> {
    Ok(serde_json::to_string_pretty(&pause)? + &serde_json::to_string_pretty(text)?)
}

#[bound(trusted, describes_callee, return.len() <= 4096)]
fn small_file(path: impl AsRef<Path>) -> std::io::Result<Vec<u8>> {
    std::fs::read(path)
}

#[bound(return.len() <= 8192)] // holds
#[bound(return.len() <= 4096)] // fails
pub fn two_files(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut both = std::fs::read(path)?;
    both.extend(std::fs::read("other")?);
    Ok(both)
}

/// Its JSON is short.
pub trait Tiny {}

impl Tiny for bool {}

#[bound(trusted, describes_callee, return.len() <= 5)]
fn tiny_json<T: serde::Serialize + Tiny>(value: &T) -> serde_json::Result<Vec<u8>> {
    serde_json::to_vec_pretty(value)
}

#[bound(return.len() <= 5)] // fails: the bound of the description does not hold
pub fn outside_its_bounds(value: u64) -> serde_json::Result<Vec<u8>> {
    serde_json::to_vec_pretty(&value)
}

#[bound(trusted, describes_callee, return.len() <= 7)]
fn tiny_name<T: Tiny>(value: &T) -> &'static str {
    std::any::type_name_of_val(value)
}

#[bound(return.0.len() <= 7)] // holds
#[bound(return.1.len() <= 7)] // fails
pub fn bounds_of_the_crate(flag: bool, pause: Duration) -> (&'static str, &'static str) {
    (std::any::type_name_of_val(&flag), std::any::type_name_of_val(&pause))
}

pub trait Codec {
    fn encode(&self, out: &mut Vec<u8>);
}

#[bound(trusted, describes_callee, out.len() <= old(out.len()) + 8)]
fn any_codec<C: Codec + ?Sized>(codec: &C, out: &mut Vec<u8>) {
    codec.encode(out)
}

#[bound(out.len() <= old(out.len()) + 16)] // holds
#[bound(out.len() <= old(out.len()) + 8)] // fails
pub fn any_impl(generic: impl Codec, object: &dyn Codec, out: &mut Vec<u8>) {
    generic.encode(out);
    object.encode(out);
}

// Parameters in another order, and a buffer that the callee changes.

fn pad(count: usize, out: &mut Vec<u8>, fill: fn(&mut Vec<u8>, usize)) {
    fill(out, count);
}

#[bound(trusted, describes_callee, out.len() <= old(out.len()) + count)]
fn padding(fill: fn(&mut Vec<u8>, usize), out: &mut Vec<u8>, count: usize) {
    pad(count, out, fill);
}

#[bound(out.len() <= old(out.len()) + 7)] // holds
#[bound(out.len() <= old(out.len()) + 6)] // fails
pub fn reordered(out: &mut Vec<u8>, fill: fn(&mut Vec<u8>, usize)) {
    pad(3, out, fill);
    pad(4, out, fill);
}

pub struct Pair {
    left: Vec<u8>,
    right: Vec<u8>,
}

impl Pair {
    fn grow_both(&mut self) {
        self.left.push(0);
        self.right.push(0);
    }

    #[bound(trusted, describes_callee, self.left.len() <= old(self.left.len()) + 1)]
    fn growing(&mut self) {
        self.grow_both()
    }

    #[bound(self.left.len() <= old(self.left.len()) + 1)] // holds
    #[bound(self.right.len() <= old(self.right.len()))] // fails: the description says nothing of it
    pub fn other_fields(&mut self) {
        self.grow_both();
    }
}

// Futures.

#[bound(trusted, describes_callee, out.len() <= old(out.len()) + 64)]
async fn short_stream(stream: &mut DuplexStream, out: &mut Vec<u8>) -> std::io::Result<usize> {
    stream.read_to_end(out).await
}

#[bound(out.len() <= 64)] // holds
#[bound(out.len() <= 63)] // fails
pub async fn awaited(stream: &mut DuplexStream) -> std::io::Result<Vec<u8>> {
    let mut out = Vec::new();
    stream.read_to_end(&mut out).await?;
    Ok(out)
}

fn eager(out: &mut Vec<u8>) -> std::future::Ready<()> {
    out.push(0);
    std::future::ready(())
}

#[bound(trusted, describes_callee, out.len() <= old(out.len()) + 1)]
async fn eagerly(out: &mut Vec<u8>) {
    eager(out).await
}

#[bound(out.len() <= old(out.len()))] // fails: the callee pushes before it is polled
pub fn never_awaited(out: &mut Vec<u8>) {
    drop(eager(out));
}

// Descriptions that are proved.

fn countdown(out: &mut Vec<u8>, n: usize) {
    if n > 0 {
        out.push(0);
        countdown(out, n - 1);
    }
}

#[bound(describes_callee, out.len() <= old(out.len()) + n)] // holds
fn counting_down(out: &mut Vec<u8>, n: usize) {
    countdown(out, n)
}

#[bound(out.len() <= old(out.len()) + 2 * n)] // holds
#[bound(out.len() <= old(out.len()) + n)] // fails
pub fn twice(out: &mut Vec<u8>, n: usize) {
    countdown(out, n);
    countdown(out, n);
}

#[bound(describes_callee, return.len() <= 1)] // fails: it does not follow from itself
fn circular(address: &IpAddr) -> String {
    address.to_string()
}

#[bound(describes_callee, return.len() <= 1)] // fails: nor from another description
fn also_circular(address: &IpAddr) -> String {
    address.to_string()
}

#[bound(return.len() <= 1)] // fails: its description does
pub fn leans_on_a_failed_one(address: IpAddr) -> String {
    address.to_string()
}

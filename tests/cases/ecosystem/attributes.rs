//! Attribute macros that run a body as it is written.

use async_trait::async_trait;
use brbo_macros::bound;
use tracing::instrument;

#[async_trait]
pub trait Handler: Sync {
    async fn handle(&self, payload: &[u8]) -> Vec<u8>;

    #[bound(return.len() <= 2)] // holds
    #[bound(return.len() <= 1)] // fails: always
    async fn greet(&self) -> Vec<u8> {
        vec![1, 2]
    }
}

pub struct Echo;

#[async_trait]
impl Handler for Echo {
    #[bound(return.len() <= payload.len() + 5)] // holds
    #[bound(return.len() <= payload.len() + 4)] // fails: always
    async fn handle(&self, payload: &[u8]) -> Vec<u8> {
        let mut reply = b"echo ".to_vec();
        reply.extend_from_slice(payload);
        reply
    }
}

#[bound(return.len() <= payload.len() + 5)] // holds
#[bound(return.len() <= payload.len() + 4)] // fails: always
pub async fn through_a_boxed_future(payload: &[u8]) -> Vec<u8> {
    Echo.handle(payload).await
}

#[bound(return.len() <= payload.len() + 5)] // fails: a handler that says more
pub async fn through_any_handler(handler: &dyn Handler, payload: &[u8]) -> Vec<u8> {
    handler.handle(payload).await
}

#[async_trait]
pub trait Store {
    async fn put(&mut self, item: String, times: usize) -> std::io::Result<()>;
}

#[derive(Debug)]
pub struct Log {
    lines: Vec<String>,
}

#[async_trait]
impl Store for Log {
    #[instrument(skip(self), fields(held = self.lines.len()), err)]
    #[bound(self.lines.len() <= old(self.lines.len()) + times)] // holds
    #[bound(self.lines.len() <= old(self.lines.len()) + 1)] // fails: times = 2
    async fn put(&mut self, item: String, mut times: usize) -> std::io::Result<()> {
        while times > 0 {
            self.lines.push(item.clone());
            times -= 1;
        }
        Ok(())
    }
}

#[tracing::instrument(skip_all)]
#[bound(out.len() <= payload.len() + 1)] // holds
#[bound(out.len() <= payload.len())] // fails: always
pub fn instrumented(payload: &[u8]) -> Vec<u8> {
    let mut out = vec![1];
    out.extend_from_slice(payload);
    out
}

#[bound(return.len() <= name.len() + 1)] // holds
#[bound(return.len() <= name.len())] // fails: always
#[instrument(level = "debug", ret, fields(name.size = name.len(), shown = ?id))]
pub async fn instrumented_after_the_claim(name: &str, id: u32) -> String {
    format!("{name}!")
}

#[instrument(skip_all, fields(pushed = ?out.push(0)))]
#[bound(out.len() <= old(out.len()))] // fails: when the span is enabled
pub fn grows_in_a_field(out: &mut Vec<u8>) {}

#[instrument(skip_all, fields(changed = ?(size = 9)))]
#[bound(return.len() <= size)] // fails: size = 0, when the span is enabled
pub fn assigns_in_a_field(mut size: usize) -> Vec<u8> {
    vec![0; size]
}

#[bound(out.len() <= old(out.len()))] // fails: when the span is enabled
pub fn calls_one_that_grows_in_a_field(out: &mut Vec<u8>) {
    grows_in_a_field(out);
}

#[bound(names.len() <= 16)] // holds
#[bound(names.len() <= 15)] // fails: 16 arguments
#[tokio::main(flavor = "current_thread")]
pub async fn entry(args: Vec<String>) -> usize {
    let names: Vec<String> = args.into_iter().take(16).collect();
    names.len()
}

#[tokio::main(flavor = "current_thread")]
#[bound(out.len() <= old(out.len()) + 1)] // holds
pub async fn blocking_push(out: &mut Vec<u8>) {
    out.push(0);
}

#[bound(out.len() <= old(out.len()) + 1)] // holds
#[bound(out.len() <= old(out.len()))] // fails: always, since the callee is not async any more
pub fn calls_a_main(out: &mut Vec<u8>) {
    blocking_push(out);
}

#[instrument(skip_all, fields(size = measure(out)))]
#[bound(out.len() <= old(out.len()))] // fails: `measure` pushes, and the span is enabled
pub fn calls_a_pointer_in_a_field(out: &mut Vec<u8>, measure: fn(&mut Vec<u8>) -> usize) {}

pub struct Parent(pub Vec<u8>);

impl From<&mut Parent> for Option<tracing::Id> {
    fn from(parent: &mut Parent) -> Self {
        parent.0.push(0);
        None
    }
}

#[instrument(skip_all, parent = parent)]
#[bound(parent.0.len() <= old(parent.0.len()))] // fails: when the span is enabled
pub fn converts_its_parent(parent: &mut Parent) {}

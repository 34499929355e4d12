//! The `project()` of `pin-project` and `pin-project-lite`.

use std::future::Future;
use std::pin::Pin;
use std::task::{Context, Poll};

use brbo_macros::bound;
use futures::ready;
use pin_project::{pin_project, pinned_drop};

pin_project_lite::pin_project! {
    /// Notes each poll.
    #[project = TracedFields]
    pub struct Traced<F> { #[pin] inner: F, #[pin] polls: Vec<u8>, results: Vec<u8> }
}

impl<F: Future<Output = u8>> Traced<F> {
    #[bound(self.polls.len() <= old(self.polls.len()) + 1)] // holds
    #[bound(self.results.len() <= old(self.results.len()) + 1)] // holds
    #[bound(self.polls.len() <= old(self.polls.len()))] // fails
    #[bound(self.results.len() <= old(self.results.len()))] // fails
    pub fn poll(self: Pin<&mut Self>, context: &mut Context) -> Poll<()> {
        let mut this = self.project();
        this.polls.push(0);
        this.results.push(ready!(this.inner.poll(context)));
        Poll::Ready(())
    }

    #[bound(at_exit(self.results.len() == 2))] // holds
    #[bound(at_exit(self.results.len() == 1))] // fails
    pub fn destructured(mut self: Pin<&mut Self>) {
        let TracedFields { results, .. } = self.as_mut().project();
        *results = vec![0];
        self.project().results.push(0);
    }

    #[bound(self.polls.len() <= old(self.polls.len()))] // fails
    pub fn replaced(self: Pin<&mut Self>) {
        self.project().polls.set(vec![0]);
    }
}

#[pin_project]
pub struct Buffered<F>(#[pin] F, Vec<u8>);

impl<F: Future> Buffered<F> {
    #[bound(requires(self.1.len() <= 8), self.1.len() <= 8)] // holds
    #[bound(requires(self.1.len() <= 7), self.1.len() <= 7)] // fails
    pub fn poll(self: Pin<&mut Self>, context: &mut Context) {
        let this = self.project();
        while this.1.len() < 8 {
            this.1.push(0);
        }
        let _ = this.0.poll(context);
    }
}

#[pin_project(project = StateFields)]
pub enum State<F> {
    Waiting(#[pin] F),
    Filling { bytes: Vec<u8> },
}

#[bound(return.len() == 1)] // holds
#[bound(return.len() == 0)] // fails
pub fn through_an_enum() -> Vec<u8> {
    let mut state = State::<u8>::Filling { bytes: Vec::new() };
    match Pin::new(&mut state).project() {
        StateFields::Waiting(_) => {}
        StateFields::Filling { bytes } => bytes.push(0),
    }
    match state {
        State::Filling { bytes } => bytes,
        State::Waiting(_) => Vec::new(),
    }
}

#[pin_project(PinnedDrop)]
pub struct Closing<'a> {
    out: &'a mut Vec<u8>,
}

#[pinned_drop]
impl PinnedDrop for Closing<'_> {
    fn drop(self: Pin<&mut Self>) {
        self.project().out.push(0);
    }
}

pin_project_lite::pin_project! {
    pub struct ClosingToo<'a> { out: &'a mut Vec<u8> }

    impl PinnedDrop for ClosingToo<'_> {
        fn drop(this: Pin<&mut Self>) {
            this.project().out.push(0);
        }
    }
}

#[bound(a.len() <= old(a.len()))] // fails
#[bound(b.len() <= old(b.len()))] // fails
pub fn with_a_pinned_drop(a: &mut Vec<u8>, b: &mut Vec<u8>) {
    let _closing = Closing { out: a };
    let _closing_too = ClosingToo { out: b };
}

#[pin_project]
pub enum Unnamed {
    Only(Vec<u8>),
}

impl Unnamed {
    fn project(self: Pin<&mut Self>, out: &mut Vec<u8>) {
        out.push(0);
    }

    #[bound(out.len() <= old(out.len()))] // fails: the macro writes no `project` for this enum
    pub fn with_its_own_method(self: Pin<&mut Self>, out: &mut Vec<u8>) {
        self.project(out);
    }
}

pub struct Handmade(Vec<u8>);

impl Handmade {
    fn project(self: Pin<&mut Self>) {
        self.get_mut().0.push(0);
    }

    #[bound(self.0.len() <= old(self.0.len()))] // fails
    pub fn with_its_own_method(self: Pin<&mut Self>) {
        self.project();
    }
}

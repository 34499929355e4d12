//! What is noted down on the way, and the finished extraction.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use petgraph::graph::NodeIndex;
use proc_macro2::Span;
use rustc_hash::FxHashMap;

use crate::extract::prelude::*;
use crate::extract::{
    Assumption, AssumptionKind, CalleeSize, Descent, Extraction, Harmless, Lemma, Overflows, Premise, Site,
    Unconfirmed, Unsupported,
};
use crate::ir::Program;
use crate::source::{Location, ScopeId};

/// Why a number is not known.
#[derive(Clone, Copy)]
pub enum Why {
    Choice,
    Contents,
    /// Whether a panic unwinds.
    Panic,
    Unmodelled(SiteId),
}

impl From<Origin> for Why {
    fn from(origin: Origin) -> Why {
        origin.map_or(Why::Contents, Why::Unmodelled)
    }
}

#[derive(Default)]
pub struct Notes {
    sites: Vec<RawSite>,
    assumptions: Vec<Assumption>,
    pub premises: Vec<Premise>,
    pub leans_on: BTreeSet<Lemma>,
    pub inlined_claims: bool,
    pub recursive: bool,
    pub descents: BTreeMap<Var, Descent>,
    pub overflows: Overflows,
    /// Whether a trial run is under way whose findings will outlast it.
    pub is_in_trial: bool,
    pub unconfirmed: BTreeSet<Unconfirmed>,
    /// Where names were resolved, so that unread imports there can be listed.
    pub scopes: BTreeSet<ScopeId>,
    /// The name of each binding that has been watched.
    pub watched: Vec<Rc<str>>,
}

/// Most sites are rolled back, so their spans are only looked up at the end.
#[derive(Clone)]
struct RawSite {
    span: Span,
    calls: Rc<[Span]>,
    kind: SiteKind,
    forgets: Option<CalleeSize>,
}

impl<'a, H: Host<'a>> Machine<'a, H> {
    pub fn site(&mut self, kind: SiteKind) -> SiteId {
        self.notes.sites.push(RawSite {
            span: self.at,
            calls: self.host.calls().clone(),
            kind,
            forgets: None,
        });
        SiteId(self.notes.sites.len() as u32 - 1)
    }

    /// A copy of `site` that says which size is made unknown there.
    pub fn site_forgetting(&mut self, site: SiteId, size: CalleeSize) -> SiteId {
        let copy = RawSite { forgets: Some(size), ..self.notes.sites[site.0 as usize].clone() };
        self.notes.sites.push(copy);
        SiteId(self.notes.sites.len() as u32 - 1)
    }

    /// Marks the code being run as the reason why some values are unknown.
    pub fn unmodelled(&mut self, what: impl Into<String>, help: impl Into<String>) -> Origin {
        self.blame(self.unsupported(what, help))
    }

    pub fn blame(&mut self, reason: Unsupported) -> Origin {
        Some(self.site(SiteKind::Unmodelled(reason)))
    }

    pub fn reason(&self, origin: Origin) -> Option<Unsupported> {
        match &self.notes.sites[origin?.0 as usize].kind {
            SiteKind::Unmodelled(reason) => Some(reason.clone()),
            _ => None,
        }
    }

    /// Whether the unknown code at `origin` is to be taken for harmless in this way.
    pub fn is_harmless(&self, origin: Origin, how: fn(Location) -> Harmless) -> bool {
        !self.options.harmless.is_empty()
            && self.reason(origin).is_some_and(|reason| self.options.harmless.contains(&how(reason.location)))
    }

    pub fn take_for_granted(&mut self, kind: AssumptionKind, text: String, location: Location) {
        let assumption = Assumption { kind, text, location };
        if !self.notes.assumptions.contains(&assumption) {
            self.notes.assumptions.push(assumption);
        }
    }

    /// Runs `fact`, which blocks where it does not hold, and notes it for the test of vacuity.
    pub fn premise(&mut self, location: Location, fact: impl FnOnce(&mut Self) -> Eval<()>) -> Eval<()> {
        let before = self.state.node;
        let result = fact(self);
        let after = if result.is_ok() { self.state.node } else { self.graph.node() };
        self.notes.premises.push(Premise {
            location,
            before: NodeIndex::new(before),
            after: NodeIndex::new(after),
        });
        result
    }

    pub fn into_extraction(mut self) -> Extraction {
        for scope in std::mem::take(&mut self.notes.scopes) {
            for import in self.sources.unread_imports(scope) {
                self.take_for_granted(AssumptionKind::Import, import.text, import.location);
            }
        }
        for id in self.types.inspected_adts() {
            for assumed in self.sources.assumptions_about(id) {
                self.take_for_granted(AssumptionKind::Contract, assumed.text, assumed.location);
            }
        }
        let Machine { sources, graph, notes, inputs, steps, .. } = self;
        let vars = graph.vars.into_iter().map(|var| var.info).collect();
        let mut program = Program { vars, resources: graph.resources, ..Program::default() };
        (0..graph.nodes).for_each(|_| _ = program.graph.add_node(()));
        let (mut sites, mut ids) = (Vec::new(), FxHashMap::default());
        for mut edge in graph.edges {
            edge.step.site = edge.step.site.map(|raw| {
                let RawSite { span, calls, kind, forgets } = &notes.sites[raw.0 as usize];
                let calls = calls.iter().map(|&call| sources.locate(call)).collect();
                *ids.entry(Site {
                    location: sources.locate(*span),
                    calls,
                    kind: kind.clone(),
                    forgets: forgets.clone(),
                })
                .or_insert_with_key(|site| {
                    sites.push(site.clone());
                    SiteId(sites.len() as u32 - 1)
                })
            });
            program.graph.add_edge(NodeIndex::new(edge.from), NodeIndex::new(edge.to), edge.step);
        }
        Extraction {
            program,
            sites,
            inputs: inputs.list,
            assumptions: notes.assumptions,
            leans_on: notes.leans_on,
            inlined_claims: notes.inlined_claims,
            recursive: notes.recursive,
            descents: notes.descents,
            is_cut_off: false,
            too_large: BTreeSet::new(),
            steps,
            unconfirmed: notes.unconfirmed,
            premises: notes.premises,
            calls: Default::default(),
            overflows: notes.overflows,
        }
    }

    pub fn unread(&mut self, name: &str) -> Origin {
        let help = if name.ends_with('!') {
            "call it from a small function with a `trusted` claim that says what it does"
        } else {
            "write a function whose body is only this call, and say what it does with \
             `#[bound(trusted, describes_callee, ..)]`"
        };
        self.unmodelled(format!("`{name}` is not modelled"), help)
    }
}

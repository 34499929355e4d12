//! Finds the bodies of an item among the files of a dump, and reads each file at most once.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::handlers::{Handler, Handling};
use super::{Body, MirDump, Type};

/// A function or a constant as rustc compiled it.
#[derive(Debug)]
pub struct Item {
    pub is_in_impl: bool,
    pub body: Body,
    /// The closures, `async` blocks and anonymous constants in it.
    pub inner: Vec<Body>,
}

/// The items of one name.
#[derive(Default)]
pub struct Items {
    pub read: Vec<Item>,
    /// Why another could not be read.
    pub error: Option<String>,
}

pub struct Dump {
    files: Arc<dyn MirDump>,
    /// The files of each item, by the item's name and then by its path.
    index: OnceCell<FxHashMap<String, BTreeMap<String, ItemFiles>>>,
    read: RefCell<FxHashMap<String, Rc<Items>>>,
    handlers: RefCell<FxHashMap<String, Rc<[Handler]>>>,
}

#[derive(Default)]
struct ItemFiles {
    own: Option<String>,
    inner: Vec<String>,
}

impl Dump {
    pub fn new(files: Arc<dyn MirDump>) -> Dump {
        Dump { files, index: OnceCell::new(), read: RefCell::default(), handlers: RefCell::default() }
    }

    /// Every function and constant of this name, in whatever module or impl.
    pub fn items_named(&self, name: &str) -> Rc<Items> {
        let read_all = || {
            let all = self.index.get_or_init(|| self.make_index()).get(name).into_iter().flatten();
            let read_item = |(path, files): (&String, &ItemFiles)| {
                let is_in_impl = path.rsplit('-').nth(1).is_some_and(|owner| owner.starts_with("{impl"));
                let inner = files.inner.iter().map(|file| self.body(file)).collect::<Result<_, String>>();
                files.own.as_ref().map(|own| Ok(Item { is_in_impl, body: self.body(own)?, inner: inner? }))
            };
            let mut items = Items::default();
            for item in all.filter_map(read_item) {
                match item {
                    Ok(item) => items.read.push(item),
                    Err(error) => items.error = Some(error),
                }
            }
            Rc::new(items)
        };
        self.read.borrow_mut().entry(name.to_owned()).or_insert_with(read_all).clone()
    }

    /// For each function of this name in an impl, whoever wrote it, the bare name of the type that its first
    /// parameter is or refers to. `None` if the dump cannot tell.
    pub fn receivers_of(&self, method: &str) -> Option<Vec<String>> {
        let bare_name = |item: &Item| match item.body.signature.split_last()?.1.first()? {
            Type::Shared(ty) | Type::Mut(ty) => ty.name().map(str::to_owned),
            ty => ty.name().map(str::to_owned),
        };
        let items = Some(self.items_named(method)).filter(|items| items.error.is_none())?;
        let has_files = self.index.get().is_some_and(|index| !index.is_empty());
        has_files.then(|| items.read.iter().filter(|item| item.is_in_impl).filter_map(bare_name).collect())
    }

    /// Every function and constant whose code, or that of a closure in it, mentions a type of this name.
    pub fn handlers_of(&self, ty: &str) -> Result<Rc<[Handler]>, String> {
        if let Some(known) = self.handlers.borrow().get(ty) {
            return Ok(known.clone());
        }
        let (index, mut handlers) = (self.index.get_or_init(|| self.make_index()), Vec::new());
        // A tuple struct's constructor is a body too, but only runs where another body names it.
        for (name, items) in index.iter().filter(|(name, _)| !name.starts_with("{constructor")) {
            for ItemFiles { own, inner } in items.values() {
                let mut handling = Handling::default();
                for file in own.iter().chain(inner) {
                    handling.add(&self.text(file)?, ty);
                }
                if let Some(file) = own.iter().chain(inner).next().filter(|_| handling.mentions) {
                    handlers.push(handling.in_item(name, &self.body(file)?));
                }
            }
        }
        if index.is_empty() {
            return Err("rustc's output has no bodies".to_owned());
        }
        handlers.sort_by_key(|handler| handler.end.as_ref().map(|span| (span.file.clone(), span.end)));
        Ok(self.handlers.borrow_mut().entry(ty.to_owned()).or_insert(handlers.into()).clone())
    }

    fn text(&self, file: &str) -> Result<String, String> {
        self.files.read(file).map_err(|error| format!("rustc's output could not be read: {error}"))
    }

    fn body(&self, file: &str) -> Result<Body, String> {
        Body::parse(&self.text(file)?)
            .map_err(|line| format!("rustc's output has a form that brbo does not know, at `{line}`"))
    }

    /// A file is called `CRATE.module-{impl#0}-name-{closure#0}.PASS.built.after.mir`.
    fn make_index(&self) -> FxHashMap<String, BTreeMap<String, ItemFiles>> {
        let mut index: FxHashMap<String, BTreeMap<String, ItemFiles>> = FxHashMap::default();
        let mut names = self.files.names();
        names.sort();
        for file in names.iter().filter(|file| file.ends_with(".built.after.mir")) {
            let whole = file.split('.').nth(1).unwrap_or_default();
            let mut path = whole;
            while let Some((outer, last)) = path.rsplit_once('-')
                && (last.starts_with("{closure") || last.starts_with("{constant"))
            {
                path = outer;
            }
            // Items of one name in different blocks of a function are numbered, as in `name#1`.
            let last = path.rsplit('-').next().unwrap_or(path).trim_start_matches("r#");
            let name = last.split('#').next().unwrap_or(last);
            let files = index.entry(name.to_owned()).or_default().entry(path.to_owned()).or_default();
            if path == whole { files.own = Some(file.clone()) } else { files.inner.push(file.clone()) }
        }
        index
    }
}

//! The files that the compiler read and the loader did not, such as the modules that a procedural macro declares.

use std::path::Path;

use super::modules::Directory;
use super::sightings::Why;
use super::{Context, Loader};

impl Loader<'_> {
    pub fn search_leftover_files(&mut self, root: &Context) {
        let files = self.files;
        for path in files.compiled().iter().filter(|path| path.extension() == Some("rs".as_ref())) {
            if self.opened.contains(&files.canonical(path)) || self.is_included_as_data(path) {
                continue;
            }
            let mut context = root.clone();
            if let Ok(tokens) = self.enter_file(path, Directory::of_file(path), &mut context) {
                let reason = "is in a file that only a macro of another crate leads to";
                self.skip(tokens, &context, Why::Unread(reason.into()));
                self.search_skipped_code();
            }
        }
    }

    /// An example that the documentation quotes is not part of the crate.
    fn is_included_as_data(&self, path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let names_it = |call: &str| call.split([';', ']']).next().is_some_and(|call| call.contains(&*name));
        self.opened.iter().filter_map(|file| self.files.read(file).ok()).any(|text| {
            ["include_str!", "include_bytes!"].iter().any(|start| text.split(start).skip(1).any(names_it))
        })
    }
}

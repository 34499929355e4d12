//! Finds a dependency's package from its source, since the compiler is told neither its name nor its version.

use std::path::Path;

use toml::{Table, Value};

pub struct Package {
    pub name: String,
    pub version: String,
}

impl Package {
    /// The package whose library is named `library` and starts at the file `root`.
    pub fn of(library: &str, root: &Path) -> Option<Self> {
        let read =
            |folder: &Path| std::fs::read_to_string(folder.join("Cargo.toml")).ok()?.parse::<Table>().ok();
        let mut manifests = root.ancestors().skip(1).filter_map(read);
        let own = manifests.next()?;
        let package = own.get("package")?;
        let name = package.get("name")?.as_str()?;
        let renamed = own.get("lib").and_then(|lib| lib.get("name")?.as_str());
        if renamed.unwrap_or(name).replace('-', "_") != library {
            return None;
        }
        let version = match package.get("version") {
            None => "0.0.0".to_owned(),
            Some(Value::String(version)) => version.clone(),
            // A package that names its workspace need not lie inside it.
            Some(_) if package.get("workspace").is_some() => return None,
            Some(_inherited) => {
                let workspace = own.get("workspace").cloned();
                let workspace =
                    workspace.or_else(|| manifests.find_map(|mut outer| outer.remove("workspace")))?;
                workspace.get("package")?.get("version")?.as_str()?.to_owned()
            }
        };
        Some(Package { name: name.to_owned(), version })
    }
}

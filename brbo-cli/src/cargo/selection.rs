//! Which members `-p`, `--workspace` and `--exclude` choose. Cargo has already rejected what it does not accept.

use anyhow::Result;
use cargo_metadata::{Metadata, Package};

use crate::args::Packages;

pub fn packages<'a>(metadata: &'a Metadata, flags: &Packages) -> Result<Vec<&'a Package>> {
    let members = metadata.workspace_packages();
    if flags.workspace {
        return Ok(members.into_iter().filter(|member| !any_names(&flags.exclude, member)).collect());
    }
    if flags.package.is_empty() {
        return Ok(metadata.workspace_default_packages());
    }
    for spec in &flags.package {
        anyhow::ensure!(
            members.iter().any(|member| names(spec, member)),
            "`{spec}` is not a member of this workspace; check it from its own folder"
        );
    }
    Ok(members.into_iter().filter(|member| any_names(&flags.package, member)).collect())
}

fn any_names(specs: &[String], package: &Package) -> bool {
    specs.iter().any(|spec| names(spec, package))
}

/// A spec is a glob, a name, `name@version` with all or the first numbers of the version, or a package id.
fn names(spec: &str, package: &Package) -> bool {
    let (name, version) = if spec.contains("://") {
        let folder = |id: &str| id.trim_start_matches("path+").split('#').next().map(str::to_owned);
        if folder(spec) != folder(&package.id.repr) {
            return false;
        }
        super::name_and_version(spec)
    } else if spec.contains(['*', '?', '[', ']']) {
        return glob::Pattern::new(spec).is_ok_and(|pattern| pattern.matches(&package.name));
    } else {
        spec.split_once(['@', ':']).unwrap_or((spec, ""))
    };
    let may_be_left_out = |rest: &str| {
        rest.is_empty() || rest.starts_with('+') || rest.starts_with('.') && package.version.pre.is_empty()
    };
    name == package.name.as_str()
        && (version.is_empty()
            || package.version.to_string().strip_prefix(version).is_some_and(may_be_left_out))
}

//! Paths and the system's strings on Unix, and bytes that are partly text.
use brbo_macros::bound;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

#[bound(return.len() <= root.len() + name.len() + 6)] // holds
#[bound(return.len() <= root.len() + name.len() + 5)] // fails: root = "a", name = "b"
#[bound(return.len() >= root.len())] // fails: root = "aaaaaaaa", name = "/"
pub fn blob_path(root: &str, name: &str) -> OsString {
    let mut path = Path::new(root).join(name);
    path.set_extension("blob");
    path.into_os_string()
}

#[bound(path.len() <= root.as_os_str().len() + sum(parts, |p| p.len() + 1))] // holds
#[bound(path.len() <= root.as_os_str().len() + sum(parts, |p| p.len()))] // fails: root = "a", parts = ["b"]
pub fn nested(root: &Path, parts: &[PathBuf]) -> PathBuf {
    let mut path = root.to_owned();
    for part in parts {
        path.push(part);
    }
    path
}

fn within(root: impl AsRef<Path>, name: &str) -> PathBuf {
    root.as_ref().join(name)
}

#[bound(return.len() == 6)] // holds
#[bound(return.len() <= 5)] // fails: always
pub fn literal() -> PathBuf {
    within("/tmp", "a")
}

#[bound(return.len() == 2)] // holds
#[bound(return.len() >= 3)] // fails: always
pub fn absolute(root: PathBuf) -> PathBuf {
    root.join("/a")
}

#[bound(at_exit(path.len() <= old(path.len())))] // holds
#[bound(at_exit(path.len() < old(path.len())))] // fails: path = "/"
pub fn up(path: &mut PathBuf) {
    path.pop();
}

#[bound(return.len() <= path.len() + 1 + name.len())] // holds
#[bound(return.len() <= path.len() + name.len())] // fails: path = "..", name = "a"
pub fn sibling(path: &Path, name: &OsStr) -> PathBuf {
    path.with_file_name(name)
}

#[bound(return.len() <= path.len() + 4)] // holds
#[bound(return.len() <= path.len() + 3)] // fails: path = "a"
pub fn backup_name(path: &Path) -> OsString {
    let mut name = path.file_name().map(OsStr::to_os_string).unwrap_or_default();
    name.push(".bak");
    name
}

#[bound(return.len() <= 3 * path.len() + 2)] // holds
#[bound(return.len() <= 2 * path.len() + 2)] // fails: path = b"\xff"
pub fn shown(path: &Path) -> String {
    format!("<{}>", path.display())
}

#[bound(return.len() <= root.len() + 1 + name.len())] // holds
#[bound(return.len() <= root.len() + name.len())] // fails: root = "a", name = "b"
pub fn as_text(root: String, name: &str) -> String {
    PathBuf::from(root).join(name).to_string_lossy().into_owned()
}

#[bound(return.len() <= root.len() + 1 + name.len())] // fails: root = "", name = b"\xff"
pub fn not_text(root: &str, name: &OsStr) -> String {
    Path::new(root).join(name).to_string_lossy().into_owned()
}

#[bound(return.len() <= path.len())] // holds
#[bound(return.len() == path.len())] // fails: path = b"\xff"
pub fn if_text(path: &Path) -> String {
    path.to_str().unwrap_or("").to_owned()
}

#[bound(return.len() <= a.len())] // fails: a = "a", b = "a/"
pub fn equal_paths(a: PathBuf, b: PathBuf) -> PathBuf {
    if a == b { b } else { a }
}

#[bound(path.len() <= old(path.len()))] // fails: always
pub fn through_the_string(path: &mut PathBuf) {
    path.as_mut_os_string().push("a");
}

#[bound(path.len() <= old(path.len()))] // fails: always
pub fn extended(path: &mut PathBuf) {
    path.extend(["a"]);
}

#[bound(no_realloc(path))] // fails: always
pub fn reallocated(root: &str) -> PathBuf {
    let path = String::from(root);
    let mut path = PathBuf::from(path);
    path.push("a");
    path
}

#[bound(out.len() <= raw.len())] // holds
#[bound(out.len() == raw.len())] // fails: raw = [0xff]
pub fn valid_only(raw: &[u8]) -> String {
    let mut out = String::new();
    for chunk in raw.utf8_chunks() {
        out.push_str(chunk.valid());
    }
    out
}

#[bound(out.len() <= 3 * raw.len())] // holds
#[bound(out.len() <= 2 * raw.len())] // fails: raw = [0xff]
pub fn repaired(raw: &[u8]) -> String {
    let mut out = String::new();
    for chunk in raw.utf8_chunks() {
        out.push_str(chunk.valid());
        if !chunk.invalid().is_empty() {
            out.push('\u{fffd}');
        }
    }
    out
}

fn beside(path: &Path) -> PathBuf {
    path.join("a")
}

#[bound(sum(out, |p| p.len()) <= sum(roots, |r| r.len() + 2))] // holds
#[bound(sum(out, |p| p.len()) <= sum(roots, |r| r.len() + 1))] // fails: roots = ["b"]
pub fn each_beside(roots: &[&Path]) -> Vec<PathBuf> {
    let mut out = Vec::new();
    for root in roots {
        out.push(beside(root));
    }
    out
}

#[bound(return.len() <= sum(names, |n| n.len()))] // fails: names = ["a", "b"]
pub fn collected(names: &[&str]) -> PathBuf {
    names.iter().collect()
}

#[bound(return.len() <= path.len())] // fails: path = "/" has one component
pub fn per_component(path: &Path) -> Vec<u8> {
    let mut out = Vec::new();
    for _ in path {
        out.extend([0, 0]);
    }
    out
}

#[bound(return.len() == 2 * name.len())] // holds
#[bound(return.len() <= name.len())] // fails: name = "a"
pub fn unix_bytes(name: &OsStr) -> Vec<u8> {
    use std::os::unix::ffi::{OsStrExt, OsStringExt};
    let mut bytes = name.to_os_string().into_vec();
    bytes.extend_from_slice(name.as_bytes());
    bytes
}

//! Sums whose closure reads the element of an enclosing one.
use brbo_macros::bound;

pub struct Section {
    pub name: String,
    pub keys: Vec<String>,
}

#[bound(flat.len() <= sum(config, |s| sum(s.keys, |k| s.name.len() + k.len() + 2)))] // holds
#[bound(flat.len() <= sum(config, |s| sum(s.keys, |k| s.name.len() + k.len() + 1)))] // fails: one key
#[bound(flat.len() <= sum(config, |s| sum(s.keys, |k| 2 * k.len() + 2)))] // fails: section "a" with the key ""
#[bound(flat.len() <= sum(config, |s| sum(s.keys, |k| 2 * s.name.len() + 2)))] // fails: section "" with the key "a"
#[bound(flat.len() <= sum(config, |s| sum(s.keys, |k| k.len() + 2 - s.name.len())))] // fails: section "a" with one key
#[bound(flat.len() <= sum(config, |s| sum(s.keys, |k| s.name.len().max(k.len()) + 2)))] // fails: section "a" with the key "a"
pub fn qualified_keys(config: &[Section]) -> String {
    let mut flat = String::new();
    for section in config {
        for key in &section.keys {
            flat += &section.name;
            flat.push('.');
            flat += key;
            flat.push(' ');
        }
    }
    flat
}

#[bound(out.len() <= sum(stems, |s| sum(endings, |e| s.len() + e.len())))] // holds
#[bound(out.len() <= sum(stems, |s| sum(endings, |e| s.len() * e.len())))] // fails: stems = ["a"], endings = [""]
#[bound(out.len() <= sum(stems, |s| sum(endings, |s| 2 * s.len())))] // fails: stems = ["a"], endings = [""]
pub fn all_pairs(stems: &[&str], endings: &[&str]) -> String {
    let mut out = String::new();
    for stem in stems {
        for ending in endings {
            out += stem;
            out += ending;
        }
    }
    out
}

#[bound(out.len() <= sum(config, |s| sum(s.keys, |k| s.name.len() * k.len())))] // holds
#[bound(out.len() <= sum(config, |s| sum(s.keys, |k| s.name.len() + k.len())))] // fails: section "abc" with the key "abc"
pub fn stretched(config: &[Section]) -> String {
    let mut out = String::new();
    for section in config {
        for key in &section.keys {
            out += &key.repeat(section.name.len());
        }
    }
    out
}

//! Text utilities, builders and small algorithms, in styles that the other sets do not use.
#![allow(clippy::needless_range_loop)]
use brbo_macros::bound;
use std::collections::HashMap;
use std::path::Path;

#[bound(slug.len() <= title.len())] // holds
#[bound(slug.len() <= title.len() / 2)] // fails: title = "a"
pub fn slugify(title: &str) -> String {
    let mut slug: String =
        title.chars().map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '-' }).collect();
    while slug.ends_with('-') {
        slug.pop();
    }
    slug
}

#[bound(return.len() <= 3 * word.len())] // holds
#[bound(return.len() <= word.len())] // fails: word = "ŉ"
pub fn capitalize(word: &str) -> String {
    let mut chars = word.chars();
    match chars.next() {
        None => String::new(),
        Some(first) => first.to_uppercase().collect::<String>() + chars.as_str(),
    }
}

#[bound(return.len() <= 26)] // holds
#[bound(return.len() <= 25)] // fails: n = u64::MAX
pub fn with_commas(n: u64) -> String {
    let digits = n.to_string();
    let mut grouped = String::new();
    for (i, d) in digits.chars().enumerate() {
        if i > 0 && (digits.len() - i) % 3 == 0 {
            grouped.push(',');
        }
        grouped.push(d);
    }
    grouped
}

#[bound(digits.len() <= 10)] // holds
#[bound(digits.len() <= 9)] // fails: n = u32::MAX
pub fn decimal_digits(mut n: u32) -> Vec<u8> {
    let mut digits = Vec::new();
    loop {
        digits.push((n % 10) as u8);
        n /= 10;
        if n == 0 {
            break;
        }
    }
    digits.reverse();
    digits
}

#[bound(all.len() <= sum(parts, |p| p.len()))] // holds
#[bound(all.len() <= max(parts, |p| p.len()))] // fails: parts = ["a", "b"]
pub fn concat_by_index(parts: &[String]) -> String {
    let mut all = String::new();
    for i in 0..parts.len() {
        if !parts[i].is_empty() {
            all += &parts[i];
        }
    }
    all
}

#[bound(return.len() <= sum(items, |i| i.as_ref().len()) + count(items) * sep.len())] // holds
#[bound(return.len() <= sum(items, |i| i.as_ref().len()) + sep.len())] // fails: three items, sep = ","
pub fn join_any<I>(items: I, sep: &str) -> String
where
    I: IntoIterator,
    I::Item: AsRef<str>,
{
    let mut iter = items.into_iter();
    let Some(first) = iter.next() else { return String::new() };
    iter.fold(first.as_ref().to_owned(), |acc, item| acc + sep + item.as_ref())
}

#[derive(Default)]
pub struct Select {
    sql: String,
    conditions: usize,
}

impl Select {
    fn table(name: &str) -> Self {
        Self { sql: format!("SELECT * FROM {name}"), ..Default::default() }
    }

    fn filter(mut self, column: &str) -> Self {
        self.sql += if self.conditions == 0 { " WHERE " } else { " AND " };
        self.sql += column;
        self.sql += " = ?";
        self.conditions += 1;
        self
    }
}

#[bound(return.len() <= 16 + table.len() + sum(columns, |c| c.len() + 9))] // holds
#[bound(return.len() <= 14 + table.len() + sum(columns, |c| c.len() + 9))] // fails: columns = ["a"]
pub fn select_where(table: &str, columns: &[&str]) -> String {
    columns.iter().fold(Select::table(table), |query, column| query.filter(column)).sql
}

#[bound(groups.len() <= words.len())] // holds
#[bound(sum(groups, |(_, g)| g.len()) <= words.len())] // holds
#[bound(groups.len() <= 1)] // fails: words = ["a", "bb"]
pub fn by_length<'a>(words: &[&'a str]) -> HashMap<usize, Vec<&'a str>> {
    let mut groups: HashMap<usize, Vec<&str>> = HashMap::new();
    for word in words {
        groups.entry(word.len()).or_default().push(word);
    }
    groups
}

#[bound(merged.len() <= spans.len())] // holds
#[bound(merged.len() < spans.len())] // fails: spans = []
pub fn merge_spans(mut spans: Vec<(u32, u32)>) -> Vec<(u32, u32)> {
    let mut merged: Vec<(u32, u32)> = Vec::new();
    spans.sort_unstable_by_key(|span| span.0);
    for (start, end) in spans {
        match merged.last_mut() {
            Some((_, last)) if start <= *last => *last = end.max(*last),
            _ => merged.push((start, end)),
        }
    }
    merged
}

#[bound(sum(table, |row| row.len()) <= (a.len() + 1) * (b.len() + 1))] // holds
#[bound(sum(table, |row| row.len()) <= a.len() * b.len() + 1)] // fails: a = "x"
pub fn common_subsequence(a: &[u8], b: &[u8]) -> usize {
    let mut table = vec![vec![0usize; b.len() + 1]; a.len() + 1];
    for (i, x) in a.iter().enumerate() {
        for (j, y) in b.iter().enumerate() {
            table[i + 1][j + 1] = if x == y { table[i][j] + 1 } else { table[i][j + 1].max(table[i + 1][j]) };
        }
    }
    table[a.len()][b.len()]
}

struct Words<'a>(&'a str);

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<Self::Item> {
        self.0 = self.0.trim_start();
        if self.0.is_empty() {
            return None;
        }
        let first = self.0.chars().next()?.len_utf8();
        let end = self.0[first..].find(char::is_whitespace).map_or(self.0.len(), |i| i + first);
        let (word, rest) = self.0.split_at(end);
        self.0 = rest;
        Some(word)
    }
}

#[bound(return.len() <= text.len())] // holds
#[bound(return.len() <= text.len() / 2)] // fails: text = "a"
pub fn owned_words(text: &str) -> Vec<String> {
    Words(text).map(Into::into).collect()
}

#[bound(found.len() <= limit)] // holds
#[bound(found.len() <= 1)] // fails: two such files, limit = 2
pub fn rust_files(folder: &Path, limit: usize) -> std::io::Result<Vec<std::path::PathBuf>> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(folder)?.flatten() {
        if found.len() >= limit {
            eprintln!("stopping after {} files", found.len());
            break;
        }
        let path = entry.path();
        if path.extension().is_some_and(|e| e == "rs") {
            found.push(path);
        }
    }
    Ok(found)
}

#[bound(bar.len() <= 3 * width + 7)] // holds
#[bound(bar.len() <= width + 7)] // fails: done = 100, width = 1
pub fn progress_bar(done: u8, width: usize) -> String {
    let percent = done.min(100);
    let filled = (width as f64 * f64::from(percent) / 100.0).round() as usize;
    let filled = filled.clamp(0, width);
    let bar = format!("[{}{}] {percent:>3}%", "█".repeat(filled), " ".repeat(width - filled));
    bar
}

#[bound(return.len() <= secret.len())] // holds
#[bound(return.len() <= 4)] // fails: secret = "abcde"
pub fn mask(secret: &str) -> String {
    let shown = secret.chars().count().saturating_sub(4);
    secret.chars().enumerate().map(|(i, c)| if i < shown { '*' } else { c }).collect()
}

#[bound(return.0.len() + return.1.len() == values.len())] // holds
#[bound(return.0.len() <= values.len() / 2)] // fails: values = [0]
pub fn split_by_parity(values: &[i32]) -> (Vec<i32>, Vec<i32>) {
    values.iter().partition(|v| *v % 2 == 0)
}

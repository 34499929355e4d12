//! Three common mistakes, each under the claim that its author had in mind. `cargo brbo` fails here on purpose.

use brbo_macros::bound;

/// Forgets that `&quot;` is longer than `&lt;`.
#[bound(out.len() <= 4 * text.len())]
pub fn escape(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            '<' => out.push_str("&lt;"),
            '"' => out.push_str("&quot;"),
            _ => out.push(c),
        }
    }
    out
}

/// Lets a four-byte packet ask for four gigabytes.
#[bound(allocated(body) <= packet.len())]
pub fn frame_body(packet: &[u8]) -> Vec<u8> {
    let declared = u32::from_be_bytes([packet[0], packet[1], packet[2], packet[3]]) as usize;
    let mut body = Vec::with_capacity(declared);
    body.extend(packet[4..].iter().take(declared));
    body
}

/// Leaves the separator out of the capacity, and so allocates twice.
#[bound(no_realloc(key))]
pub fn cache_key(namespace: &str, id: &str) -> String {
    let mut key = String::with_capacity(namespace.len() + id.len());
    key.push_str(namespace);
    key.push(':');
    key.push_str(id);
    key
}

//! Wire formats and parsers, in styles that the other sets do not use.
use brbo_macros::bound;
use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::fmt::{self, Display, Write as _};
use std::io::{self, Read, Write};

#[bound(out.len() <= 3 * input.len())] // holds
#[bound(out.len() <= 2 * input.len())] // fails: input = " "
pub fn percent_encode(input: &str) -> String {
    input.bytes().fold(String::new(), |mut out, b| {
        match b {
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'-' | b'_' => out.push(b as char),
            _ => write!(out, "%{b:02X}").unwrap(),
        }
        out
    })
}

#[bound(return.len() <= 2 * field.len() + 2)] // holds
#[bound(return.len() <= field.len() + 2)] // fails: field = "\""
pub fn csv_field(field: &str) -> Cow<'_, str> {
    if field.contains([',', '"', '\n']) {
        Cow::Owned(["\"", &field.replace('"', "\"\""), "\""].concat())
    } else {
        field.into()
    }
}

pub enum Resp {
    Simple(String),
    Int(i64),
    Bulk(Vec<u8>),
    Null,
}

#[bound(return.len() <= payload.len() + 25)] // holds
#[bound(return.len() <= payload.len() + 5)] // fails: payload = []
pub fn bulk_string(payload: &[u8]) -> io::Result<Vec<u8>> {
    let mut wire = Vec::new();
    write!(wire, "${}\r\n", payload.len())?;
    wire.write_all(payload)?;
    wire.write_all(b"\r\n")?;
    Ok(wire)
}

struct Reader<'a> {
    bytes: &'a [u8],
    pos: usize,
}

impl<'a> Reader<'a> {
    fn u8(&mut self) -> Option<u8> {
        let b = *self.bytes.get(self.pos)?;
        self.pos += 1;
        Some(b)
    }

    fn take(&mut self, n: usize) -> Option<&'a [u8]> {
        let slice = self.bytes.get(self.pos..self.pos.checked_add(n)?)?;
        self.pos += n;
        Some(slice)
    }

    fn done(&self) -> bool {
        self.pos >= self.bytes.len()
    }
}

pub struct Tlv {
    pub tag: u8,
    pub value: Vec<u8>,
}

#[bound(2 * records.len() + sum(records, |r| r.value.len()) <= packet.len())] // holds
#[bound(3 * records.len() <= packet.len())] // fails: packet = [1, 0]
pub fn parse_tlv(packet: &[u8]) -> Option<Vec<Tlv>> {
    let mut reader = Reader { bytes: packet, pos: 0 };
    let mut records = vec![];
    while !reader.done() {
        let tag = reader.u8()?;
        let len = reader.u8()?;
        records.push(Tlv { tag, value: reader.take(len.into())?.to_owned() });
    }
    Some(records)
}

#[bound(frame.len() <= 2 * packet.len() + 2)] // holds
#[bound(frame.len() <= 2 * packet.len() + 1)] // fails: packet = []
pub fn slip(packet: &[u8]) -> Vec<u8> {
    const END: u8 = 0xC0;
    const ESC: u8 = 0xDB;
    let frame: Vec<u8> = std::iter::once(END)
        .chain(packet.iter().flat_map(|&b| match b {
            END => vec![ESC, 0xDC],
            ESC => vec![ESC, 0xDD],
            other => vec![other],
        }))
        .chain([END])
        .collect();
    frame
}

#[bound(body.len() <= 65536)] // holds
#[bound(body.len() <= 65535)] // fails: a header of 65536
pub fn read_message(stream: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut header = [0; 4];
    stream.read_exact(&mut header)?;
    let len = u32::from_le_bytes(header) as usize;
    if !(1..=1 << 16).contains(&len) {
        return Err(io::Error::new(io::ErrorKind::InvalidData, format!("bad length {len}")));
    }
    let mut body = vec![0; len];
    stream.read_exact(&mut body)?;
    Ok(body)
}

#[bound(data.len() <= limit)] // holds
#[bound(data.len() < limit)] // fails: limit = 0
pub fn slurp<R: Read>(mut source: R, limit: usize) -> io::Result<Vec<u8>> {
    let mut data = Vec::new();
    let mut chunk = [0u8; 512];
    loop {
        match source.read(&mut chunk) {
            Ok(0) => break Ok(data),
            Ok(n) if data.len() + n > limit => break Err(io::Error::other("too long")),
            Ok(n) => data.extend(&chunk[..n]),
            Err(e) if e.kind() == io::ErrorKind::Interrupted => {}
            Err(e) => break Err(e),
        }
    }
}

#[bound(headers.len() <= head.len() / 2 + 1)] // holds
#[bound(headers.len() <= head.len() / 3)] // fails: head = ":"
pub fn parse_headers(head: &str) -> HashMap<String, String> {
    let mut headers = HashMap::new();
    for (name, value) in head.lines().map_while(|line| line.split_once(':')) {
        match headers.entry(name.trim().to_ascii_lowercase()) {
            Entry::Vacant(slot) => {
                slot.insert(value.trim().to_string());
            }
            Entry::Occupied(mut slot) => slot.get_mut().push_str(value),
        }
    }
    headers
}

pub struct Version(pub u8, pub u8, pub u16);

impl Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.0, self.1)?;
        if self.2 != 0 {
            f.write_char('.')?;
            self.2.fmt(f)?;
        }
        Ok(())
    }
}

#[bound(return.len() <= product.len() + 14)] // holds
#[bound(return.len() <= product.len() + 13)] // fails: version = Version(255, 255, 65535)
pub fn user_agent(product: &str, version: &Version) -> String {
    format!("{product}/{version}")
}

#[bound(return.len() <= sum(params, |(k, v)| k.len() + v.len() + 2))] // holds
#[bound(return.len() <= sum(params, |(k, v)| k.len() + v.len() + 1))] // fails: two pairs
pub fn query_string(params: &BTreeMap<String, String>) -> String {
    params.iter().map(|(k, v)| format!("{k}={v}")).collect::<Vec<_>>().join("&")
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Text,
    Escape,
    Csi,
}

#[bound(plain.len() <= text.len())] // holds
#[bound(plain.len() < text.len())] // fails: text = "a"
pub fn strip_ansi(text: &str) -> String {
    let mut mode = Mode::Text;
    let mut plain = String::with_capacity(text.len());
    for c in text.chars() {
        mode = match (mode, c) {
            (Mode::Text, '\x1b') => Mode::Escape,
            (Mode::Escape, '[') => Mode::Csi,
            (Mode::Escape, _) => {
                plain.extend(['\x1b', c]);
                Mode::Text
            }
            (Mode::Csi, '@'..='~') => Mode::Text,
            (Mode::Csi, _) => Mode::Csi,
            (Mode::Text, _) => {
                plain.push(c);
                mode
            }
        };
    }
    plain
}

pub struct BitWriter {
    bytes: Vec<u8>,
    pending: u64,
    filled: u32,
}

impl BitWriter {
    #[bound(requires(self.filled < 8 && width <= 32), self.bytes.len() <= old(self.bytes.len()) + 4)] // holds
    #[bound(requires(self.filled < 8 && width <= 32), self.bytes.len() <= old(self.bytes.len()) + 3)] // fails: width = 32
    pub fn put(&mut self, value: u32, width: u32) {
        self.pending |= u64::from(value) << self.filled;
        self.filled += width;
        while self.filled >= 8 {
            self.bytes.push(self.pending as u8);
            self.pending >>= 8;
            self.filled -= 8;
        }
    }
}

trait Encode {
    fn encode(&self, out: &mut Vec<u8>);
}

impl Encode for u16 {
    fn encode(&self, out: &mut Vec<u8>) {
        out.extend(self.to_be_bytes());
    }
}

impl Encode for str {
    fn encode(&self, out: &mut Vec<u8>) {
        (self.len() as u16).encode(out);
        out.extend(self.bytes());
    }
}

impl<T: Encode> Encode for [T] {
    fn encode(&self, out: &mut Vec<u8>) {
        (self.len() as u16).encode(out);
        self.iter().for_each(|item| item.encode(out));
    }
}

#[bound(return.len() == topic.len() + 2 * ids.len() + 4)] // holds
#[bound(return.len() == topic.len() + ids.len() + 4)] // fails: ids = [1]
pub fn subscribe(topic: &str, ids: &[u16]) -> Vec<u8> {
    let mut packet = Vec::new();
    topic.encode(&mut packet);
    ids.encode(&mut packet);
    packet
}

#[bound(seen.len() <= links.len())] // holds
#[bound(queue.len() <= links.len() + 1)] // holds
#[bound(queue.len() <= 1)] // fails: links = [(0, 1), (0, 2)]
pub fn neighbours(start: u32, links: &[(u32, u32)]) -> VecDeque<u32> {
    let mut seen = HashSet::new();
    let mut queue = VecDeque::from([start]);
    for &(from, to) in links {
        if from == start && seen.insert(to) {
            queue.push_back(to);
        }
    }
    queue
}

pub struct LineCodec {
    buffer: Vec<u8>,
    max: usize,
}

impl LineCodec {
    #[bound(sum(lines, |l| l.len()) + self.buffer.len() <= old(self.buffer.len()) + incoming.len())] // holds
    #[bound(at_exit(self.buffer.len() <= self.max))] // holds
    #[bound(self.buffer.len() <= self.max)] // fails: max = 0, incoming = [1]
    pub fn feed(&mut self, incoming: &[u8]) -> Vec<Vec<u8>> {
        self.buffer.extend_from_slice(incoming);
        let mut lines = Vec::new();
        while let Some(end) = self.buffer.iter().position(|b| *b == b'\n') {
            let line: Vec<_> = self.buffer.drain(..=end).collect();
            lines.push(line);
        }
        if self.buffer.len() > self.max {
            self.buffer.clear();
        }
        lines
    }
}

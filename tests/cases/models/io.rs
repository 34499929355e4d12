//! Readers, writers and channels.

use std::io::{self, BufRead, BufReader, BufWriter, Cursor, Read, Write};
use std::net::TcpStream;
use std::sync::mpsc::Receiver;

use brbo_macros::bound;

#[bound(at_exit(out.len() == old(out.len()) + 2 * bytes.len() + 2))] // holds
#[bound(out.len() <= old(out.len()) + 2 * bytes.len() + 1)] // fails: always
pub fn writing(out: &mut Vec<u8>, bytes: &[u8]) -> io::Result<()> {
    let written = out.write(bytes)?;
    let mut buffered = BufWriter::new(out);
    buffered.write_all(&bytes[..written])?;
    write!(buffered, "\r\n")?;
    buffered.flush()
}

#[bound(return.len() == body.len() + 4)] // holds
#[bound(return.len() == body.len() + 6)] // fails: always
pub fn cursor_overwrites(body: &[u8]) -> io::Result<Vec<u8>> {
    let mut cursor = Cursor::new(Vec::new());
    write!(cursor, "....")?;
    cursor.write_all(body)?;
    cursor.set_position(0);
    cursor.write_all(b"ok")?;
    Ok(cursor.into_inner())
}

#[bound(return.len() == packet.len() - 4)] // holds
#[bound(return.len() <= packet.len() - 5)] // fails: packet = [0; 4]
pub fn cursor_reads(packet: &[u8]) -> io::Result<Vec<u8>> {
    let (mut cursor, mut header, mut body) = (Cursor::new(packet), [0; 4], Vec::new());
    cursor.read_exact(&mut header)?;
    cursor.read_to_end(&mut body)?;
    Ok(body)
}

#[bound(return.len() == packet.len().saturating_sub(2))] // holds
#[bound(return.len() == packet.len())] // fails: packet = [0]
pub fn slice_reads(mut packet: &[u8]) -> io::Result<Vec<u8>> {
    packet.read(&mut [0; 2])?;
    Ok(packet.to_vec())
}

#[bound(out.len() <= old(out.len()) + limit)] // holds
#[bound(out.len() < old(out.len()) + limit)] // fails: limit = 0
pub fn limited(reader: impl Read, limit: u64, out: &mut Vec<u8>) -> io::Result<u64> {
    let mut reader = BufReader::new(reader.take(limit));
    reader.read_until(0, out)?;
    io::copy(&mut reader, out)
}

#[bound(return.len() <= limit)] // holds
#[bound(return.len() <= limit / 2)] // fails: "a", limit = 1
pub fn limited_lines(reader: impl BufRead, limit: u64) -> io::Result<String> {
    let mut out = String::new();
    for line in reader.take(limit).lines() {
        out += &line?;
    }
    Ok(out)
}

#[bound(return.len() <= 10)] // holds
#[bound(sum(return, |l| l.len()) <= 1000)] // fails: one long line
pub fn first_lines(reader: impl BufRead) -> io::Result<Vec<String>> {
    reader.lines().take(10).collect()
}

#[bound(return.len() <= 80)] // holds
#[bound(line.len() <= 80)] // fails: one long line
pub fn checked_too_late(stream: TcpStream) -> io::Result<String> {
    let mut line = String::new();
    if BufReader::new(stream).read_line(&mut line)? > 80 {
        return Err(io::ErrorKind::InvalidData.into());
    }
    Ok(line)
}

#[bound(return.len() <= 16)] // holds
#[bound(return.len() <= 15)] // fails: 16 bytes
pub fn standard_reader(stream: &mut TcpStream) -> io::Result<Vec<u8>> {
    Ok(vec![0; stream.read(&mut [0; 16])?])
}

#[bound(return.len() <= 16)] // fails: a reader that reports 17
pub fn any_reader(reader: impl Read) -> io::Result<Vec<u8>> {
    Ok(vec![0; reader.take(100).read(&mut [0; 16])?])
}

#[bound(return.len() <= 4 * (n + 1))] // holds
#[bound(return.len() <= 4 * n)] // fails: one char, n = 0
pub fn receiving(inbox: &Receiver<char>, n: usize) -> Option<String> {
    let mut batch = String::from(inbox.recv().ok()?);
    batch.extend(inbox.try_iter().take(n));
    Some(batch)
}

#[bound(return.len() == packet.len() - 1)] // holds
#[bound(return.len() == packet.len())] // fails: packet = [0]
pub fn lending_the_buffer(mut packet: &[u8]) -> io::Result<Vec<u8>> {
    packet.consume(1);
    Ok(packet.fill_buf()?.to_vec())
}

#[bound(return.len() <= data.len())] // holds
#[bound(return.len() == 0)] // fails: a line end, then more than the buffer holds
pub fn short_write(data: &[u8]) -> io::Result<&[u8]> {
    let written = io::LineWriter::new(Vec::new()).write(data)?;
    Ok(&data[written..])
}

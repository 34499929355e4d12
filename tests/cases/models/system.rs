//! Files, sockets, channels, clocks and the process. Their models give types, on which later calls depend.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, BufRead, Read};
use std::net::{TcpListener, TcpStream, UdpSocket};
use std::path::Path;
use std::sync::mpsc::{Receiver, SyncSender};
use std::time::{Duration, Instant, SystemTime};
use std::{env, process};

use brbo_macros::bound;

#[bound(return.len() <= 20 + 5 + 3)] // holds
#[bound(return.len() <= 20 + 5 + 2)] // fails: a file of 10^19 bytes that is removed once it is open
pub fn files(name: &str) -> io::Result<String> {
    let mut file = File::open(name)?.try_clone()?;
    let read = file.read(&mut [0; 100])?;
    Ok(format!("{}{}{read}", file.metadata()?.len(), Path::new(name).exists()))
}

#[bound(return.len() <= 5 + 1 + 1)] // holds
#[bound(return.len() <= 5 + 1)] // fails: a peer on port 10000
pub fn sockets(local: &str, remote: &str) -> io::Result<String> {
    let listener = TcpListener::bind(local)?;
    let mut line = listener.accept()?.1.port().to_string();
    for stream in listener.incoming().take(1) {
        line += &stream?.read(&mut [0; 9])?.to_string();
    }
    Ok(line + &TcpStream::connect(remote)?.read(&mut [0; 9])?.to_string())
}

#[bound(return.len() <= 2 * 4 + 5)] // holds
#[bound(return.len() <= 2 * 4 + 4)] // fails: two chars of four bytes, and a full outbox
pub fn channels(inbox: &Receiver<char>, outbox: &SyncSender<char>, wait: Duration) -> Option<String> {
    let (first, second) = (inbox.recv_timeout(wait).ok()?, inbox.try_recv().ok()?);
    Some(format!("{first}{second}{}", outbox.try_send(first).is_ok()))
}

#[bound(return.len() <= 3 + 6 + 9 + 16)] // holds
#[bound(return.len() <= 3 + 6 + 9 + 15)] // fails: times that are 0.9 s apart
pub fn clocks(epoch: SystemTime, hasher: &DefaultHasher) -> Option<String> {
    let (since, taken) = (SystemTime::now().duration_since(epoch).ok()?, Instant::now().elapsed());
    let hash = hasher.finish();
    Some(format!("{}{}{}{hash:x}", since.subsec_millis(), taken.subsec_micros(), since.subsec_nanos()))
}

#[bound(return.len() == 8)] // holds
#[bound(return.len() == 4)] // fails: always
pub fn seconds(time: Duration) -> Vec<u8> {
    time.as_secs_f64().to_le_bytes().to_vec()
}

#[bound(return.len() <= 7 * n)] // holds
#[bound(return.len() <= 6 * n)] // fails: n = 1, where each source has an item
pub fn listings(path: &Path, n: usize) -> io::Result<Vec<()>> {
    let mut all: Vec<_> = fs::read_dir(path)?.take(n).map(drop).collect();
    all.extend(path.components().take(n).map(drop));
    all.extend(path.ancestors().take(n).map(drop));
    all.extend(path.iter().take(n).map(drop));
    all.extend(env::args().take(n).map(drop));
    all.extend(env::vars().take(n).map(drop));
    all.extend(io::stdin().lock().split(0).take(n).map(drop));
    Ok(all)
}

#[bound(return.len() <= 3 * limit)] // holds
#[bound(return.len() < 3 * limit)] // fails: limit = 0, empty files
pub fn whole_contents(name: &str, limit: usize) -> io::Result<Vec<u8>> {
    let (bytes, text) = (fs::read(name)?, fs::read_to_string(name)?);
    let setting = env::var(name).unwrap_or_default();
    if bytes.len() > limit {
        process::exit(1);
    } else if text.len() > limit {
        process::abort();
    } else if setting.len() > limit {
        unsafe { std::hint::unreachable_unchecked() }
    }
    Ok([&bytes[..], text.as_bytes(), setting.as_bytes()].concat())
}

#[bound(return.len() <= 512 + 5 + 3 + 10)] // holds
#[bound(return.len() <= 512 + 5 + 3)] // fails: full datagrams from port 10000
pub fn datagrams(local: &str) -> io::Result<String> {
    let (socket, mut packet) = (UdpSocket::bind(local)?, [0; 512]);
    let (len, sender) = socket.recv_from(&mut packet)?;
    Ok(format!("{}{}{}{}", "*".repeat(len), sender.port(), socket.recv(&mut packet)?, process::id()))
}

//! A decoder for length-prefixed frames. The length comes from the peer, and must not decide what is allocated.

use std::io::{self, Read};

use brbo_macros::bound;

pub const MAX_FRAME: usize = 64 * 1024;

/// Reads one frame: a big-endian `u32`, then that many bytes.
#[bound(allocated(body) <= MAX_FRAME)]
pub fn read_frame(mut peer: impl Read) -> io::Result<Vec<u8>> {
    let mut header = [0; 4];
    peer.read_exact(&mut header)?;
    let declared = u32::from_be_bytes(header) as usize;
    if declared > MAX_FRAME {
        return Err(io::Error::new(io::ErrorKind::InvalidData, "the frame is too long"));
    }
    let mut body = vec![0; declared];
    peer.read_exact(&mut body)?;
    Ok(body)
}

/// Joins the bodies of the frames in `packet`, each of which has a one-byte length. `None` if one is cut short.
#[bound(joined.len() <= packet.len())]
pub fn join_frames(packet: &[u8]) -> Option<Vec<u8>> {
    let mut joined = Vec::new();
    let mut rest = packet;
    while let Some((&declared, after)) = rest.split_first() {
        let body = after.get(..usize::from(declared))?;
        joined.extend_from_slice(body);
        rest = &after[body.len()..];
    }
    Some(joined)
}

#[test]
fn decodes_frames_and_refuses_bad_lengths() {
    assert_eq!(read_frame(&[0, 0, 0, 2, 7, 8, 9][..]).unwrap(), [7, 8]);
    assert_eq!(read_frame(&[0xff; 4][..]).unwrap_err().kind(), io::ErrorKind::InvalidData);
    assert_eq!(join_frames(&[1, 7, 0, 2, 8, 9]), Some(vec![7, 8, 9]));
    assert_eq!(join_frames(&[3, 7]), None);
}

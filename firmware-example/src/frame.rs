//! Checked frames: a version, a tag, a postcard message and a CRC-32, in COBS between zero bytes.

use polyduct_kernel::image::checksum;
use serde::{Deserialize, Serialize};

use crate::protocol::Refusal;

/// The version of the frames and their messages.
pub const VERSION: u8 = 1;
/// The most bytes of a frame before COBS.
pub const MAX_FRAME: usize = 512;
/// The tag of a reply to a frame whose own tag cannot be trusted.
pub const NO_TAG: u8 = 0;

const MAX_ENCODED: usize = cobs::max_encoding_length(MAX_FRAME);
const CHECKSUM: usize = 4;

/// Sends a message as one frame. The zero before it ends whatever noise the line has carried.
#[inline(never)]
pub fn send(tag: u8, message: &impl Serialize, mut out: impl FnMut(&[u8])) -> Result<(), Refusal> {
    let (mut plain, mut encoded) = ([0; MAX_FRAME], [0; MAX_ENCODED]);
    let body = postcard::to_slice(&(VERSION, tag, message), &mut plain[..MAX_FRAME - CHECKSUM]);
    let body = body.map_err(|_| Refusal::TooLarge)?;
    let (sum, end) = (checksum(body), body.len());
    plain[end..][..CHECKSUM].copy_from_slice(&sum.to_le_bytes());
    let length = cobs::encode(&plain[..end + CHECKSUM], &mut encoded);
    [&[0], &encoded[..length], &[0]].into_iter().for_each(&mut out);
    Ok(())
}

/// Gathers bytes into frames.
pub struct Inbox {
    bytes: [u8; MAX_ENCODED],
    /// It counts on past the end of `bytes`.
    length: usize,
}

impl Default for Inbox {
    fn default() -> Self {
        Self { bytes: [0; MAX_ENCODED], length: 0 }
    }
}

impl Inbox {
    /// Takes a byte, and says whether it ends a frame, which must then be opened.
    pub fn push(&mut self, byte: u8) -> bool {
        if byte == 0 {
            return self.length > 0;
        }
        if let Some(place) = self.bytes.get_mut(self.length) {
            *place = byte;
        }
        self.length = self.length.saturating_add(1);
        false
    }

    /// The tag and the message of the frame that has just ended.
    pub fn open<'a, T: Deserialize<'a>>(&'a mut self) -> (u8, Result<T, Refusal>) {
        match self.checked() {
            Ok(&[VERSION, tag, ref body @ ..]) => match postcard::take_from_bytes(body) {
                Ok((message, [])) => (tag, Ok(message)),
                _ => (tag, Err(Refusal::UnknownRequest)),
            },
            Ok(_) => (NO_TAG, Err(Refusal::UnknownRequest)),
            Err(refusal) => (NO_TAG, Err(refusal)),
        }
    }

    fn checked(&mut self) -> Result<&[u8], Refusal> {
        let length = core::mem::take(&mut self.length);
        let frame = self.bytes.get_mut(..length).ok_or(Refusal::TooLarge)?;
        let length = cobs::decode_in_place(frame).map_err(|_| Refusal::CorruptFrame)?;
        match frame.get(..length).and_then(<[u8]>::split_last_chunk) {
            Some((body, &sum)) if checksum(body) == u32::from_le_bytes(sum) => Ok(body),
            _ => Err(Refusal::CorruptFrame),
        }
    }
}

//! The stored form of a past: [`MAGIC`], [`VERSION`] as a big-endian word, and then records.
//!
//! | Part of a record | Holds |
//! |---|---|
//! | 2 bytes | [`MARKER`], by which the next record is found after damage |
//! | 4 bytes | The length of the head, big-endian |
//! | 4 bytes | The CRC-32 of the head, big-endian |
//! | The head | A [`Record`], in postcard |
//! | After a turn's head | Its state and then its text, each deflated. Opening a past reads neither. |

use std::io;

use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_to_vec_with_limit;
use serde::{Deserialize, Serialize};

use super::{Moment, MomentId, Note, PastError, Storage};

/// Version 1 of the terminal's autosave began so too, which is how an earlier throck knows that this is a later one.
const MAGIC: &[u8] = b"throck autosave\n";
/// Postcard goes by position, so any change to a type in a record needs a new version, and the old one must still be read.
const VERSION: u32 = 2;
const HEADER_LEN: usize = MAGIC.len() + 4;
const MARKER: [u8; 2] = [0xF7, 0x9A];
const FRAME_LEN: usize = MARKER.len() + 8;
const MAX_HEAD_BYTES: usize = 1 << 20;
/// The most that a state or a text may unpack to.
pub(super) const MAX_BODY_BYTES: usize = 1 << 30;
/// How much is read at once while the records are looked through.
const WINDOW: usize = 16 << 10;
/// Deflate's quickest level. A turn waits for it.
const LEVEL: u8 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Record {
    Turn(Turn),
    /// The player has gone to this moment.
    Moved(MomentId),
    /// A name is given to a moment, or taken away.
    Mark(String, Option<MomentId>),
    Note(Note),
    Command(String),
    Fact(String, Vec<u8>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Turn {
    pub id: MomentId,
    /// Where undo goes from it.
    pub parent: Option<MomentId>,
    /// The moment that its text carries on from. Unlike a parent, that may be an interlude.
    pub previous: Option<MomentId>,
    /// How many deltas lead to its state, the last of them from that of `previous`. With none, it is stored whole.
    pub deltas: u32,
    pub moment: Moment,
    pub state: Body,
    pub text: Body,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Body {
    pub len: u32,
    checksum: u32,
}

impl Body {
    pub fn of(packed: &[u8]) -> Body {
        Body { len: packed.len() as u32, checksum: crc32fast::hash(packed) }
    }
}

impl Turn {
    pub fn bodies_len(&self) -> u64 {
        u64::from(self.state.len) + u64::from(self.text.len)
    }
}

pub(super) fn pack(bytes: &[u8]) -> Vec<u8> {
    if bytes.is_empty() { Vec::new() } else { compress_to_vec(bytes, LEVEL) }
}

pub(super) fn unpack(packed: &[u8]) -> Result<Vec<u8>, PastError> {
    if packed.is_empty() {
        return Ok(Vec::new());
    }
    decompress_to_vec_with_limit(packed, MAX_BODY_BYTES).map_err(|_| PastError::Damaged)
}

/// The first `stored` bytes are in the storage, and the rest wait in `unsaved`. So a full disk costs no undo.
pub(super) struct Log {
    pub storage: Box<dyn Storage>,
    stored: u64,
    unsaved: Vec<u8>,
}

impl Log {
    /// Whatever the storage has stays there until this is first saved.
    pub fn new(storage: Box<dyn Storage>) -> Log {
        Log { storage, stored: 0, unsaved: [MAGIC, &VERSION.to_be_bytes()].concat() }
    }

    /// Gives each sound record to `take`, with the place of its bodies. Says too whether turns may be missing at the end.
    pub fn open(storage: Box<dyn Storage>, mut take: impl FnMut(Record, u64)) -> Result<(Log, bool), PastError> {
        let mut reader = Reader { size: storage.size()?, storage: &*storage, start: 0, bytes: Vec::new() };
        let version = reader.get(0, HEADER_LEN)?.and_then(|header| header.strip_prefix(MAGIC)?.try_into().ok());
        match version.map(u32::from_be_bytes) {
            Some(VERSION) => {}
            Some(other @ 1..) => return Err(PastError::Version(other)),
            _ => return Err(PastError::Damaged),
        }
        let (mut at, mut stored, mut is_damaged) = (HEADER_LEN as u64, HEADER_LEN as u64, false);
        while at < reader.size {
            match reader.record_at(at)? {
                Some((record, bodies, end)) => {
                    is_damaged &= !matches!(record, Record::Turn(_));
                    take(record, bodies);
                    (at, stored) = (end, end);
                }
                None => (at, is_damaged) = (at + 1, true),
            }
        }
        Ok((Log { storage, stored, unsaved: Vec::new() }, is_damaged))
    }

    pub fn len(&self) -> u64 {
        self.stored + self.unsaved.len() as u64
    }

    /// Returns the place of its bodies.
    pub fn push(&mut self, record: &Record, bodies: &[&[u8]]) -> u64 {
        let head = postcard::to_stdvec(record).expect("a vector takes any bytes");
        let (len, checksum) = ((head.len() as u32).to_be_bytes(), crc32fast::hash(&head).to_be_bytes());
        self.unsaved.extend_from_slice(&[&MARKER[..], &len, &checksum, &head].concat());
        let place = self.len();
        bodies.iter().for_each(|body| self.unsaved.extend_from_slice(body));
        place
    }

    /// A body as it was packed.
    pub fn body(&self, place: u64, body: Body) -> Result<Vec<u8>, PastError> {
        let mut packed = vec![0; body.len as usize];
        match place.checked_sub(self.stored) {
            Some(offset) => self.unsaved.read(offset, &mut packed)?,
            None => self.storage.read(place, &mut packed)?,
        }
        if crc32fast::hash(&packed) == body.checksum { Ok(packed) } else { Err(PastError::Damaged) }
    }

    pub fn save(&mut self) -> io::Result<()> {
        match self.stored {
            _ if self.unsaved.is_empty() => {}
            0 => self.storage.replace(&self.unsaved)?,
            stored => self.storage.append(stored, &self.unsaved)?,
        }
        (self.stored, self.unsaved) = (self.len(), Vec::new());
        Ok(())
    }
}

/// The part of a storage that was read last.
struct Reader<'a> {
    storage: &'a dyn Storage,
    size: u64,
    start: u64,
    bytes: Vec<u8>,
}

impl Reader<'_> {
    /// `None` past the end.
    fn get(&mut self, at: u64, len: usize) -> io::Result<Option<&[u8]>> {
        if at + len as u64 > self.size {
            return Ok(None);
        }
        if at < self.start || at + len as u64 > self.start + self.bytes.len() as u64 {
            self.bytes.resize((len.max(WINDOW) as u64).min(self.size - at) as usize, 0);
            self.storage.read(at, &mut self.bytes)?;
            self.start = at;
        }
        Ok(Some(&self.bytes[(at - self.start) as usize..][..len]))
    }

    /// A whole record, with the start and the end of its bodies.
    fn record_at(&mut self, at: u64) -> io::Result<Option<(Record, u64, u64)>> {
        let words = self.get(at, FRAME_LEN)?.and_then(|frame| frame.strip_prefix(&MARKER));
        let Some(&[len, checksum]) = words.map(|words| words.as_chunks::<4>().0) else { return Ok(None) };
        let (len, head_start) = (u32::from_be_bytes(len) as usize, at + FRAME_LEN as u64);
        let head = if len <= MAX_HEAD_BYTES { self.get(head_start, len)? } else { None };
        let head = head.filter(|head| crc32fast::hash(head).to_be_bytes() == checksum);
        let Some(record) = head.and_then(|head| postcard::from_bytes(head).ok()) else { return Ok(None) };
        let bodies = head_start + len as u64;
        let end = bodies + if let Record::Turn(turn) = &record { turn.bodies_len() } else { 0 };
        Ok((end <= self.size).then_some((record, bodies, end)))
    }
}

//! The container of a snapshot: an IFF form of type `THRK`.
//!
//! | Chunk | Holds |
//! |---|---|
//! | `Vers` | [`VERSION`], in four bytes |
//! | `Stry` | The story's [`id`](crate::Story::id) |
//! | `Mach` | The machine |
//! | `Glk ` | Windows, streams and requests |
//! | `CRC ` | The CRC-32 of the contents of the three before it |

use throck_formats::iff::{self, Id};

use crate::{RestoreError, Story};

const FORM_TYPE: Id = *b"THRK";

/// Any change to how a machine or a display is stored needs a new version, and the old one must still be read.
const VERSION: u32 = 1;

pub(crate) struct Parts<'a> {
    pub(crate) machine: &'a [u8],
    pub(crate) display: &'a [u8],
}

pub(crate) fn is_snapshot(bytes: &[u8]) -> bool {
    iff::form_type(bytes) == Some(FORM_TYPE)
}

impl<'a> Parts<'a> {
    fn checksum(&self, story_id: &[u8]) -> [u8; 4] {
        let mut hasher = crc32fast::Hasher::new();
        [story_id, self.machine, self.display].into_iter().for_each(|part| hasher.update(part));
        hasher.finalize().to_be_bytes()
    }

    pub(crate) fn write(&self, story: &Story) -> Vec<u8> {
        let id = story.id().as_bytes();
        let mut form = iff::Writer::new(&FORM_TYPE);
        form.chunk(b"Vers", &VERSION.to_be_bytes()).chunk(b"Stry", id);
        form.chunk(b"Mach", self.machine).chunk(b"Glk ", self.display).chunk(b"CRC ", &self.checksum(id));
        form.finish()
    }

    pub(crate) fn read(story: &Story, bytes: &'a [u8]) -> Result<Parts<'a>, RestoreError> {
        let chunks = iff::chunks(bytes).ok().filter(|_| is_snapshot(bytes)).ok_or(RestoreError::NotASnapshot)?;
        let chunk = |id: &Id| {
            let found = chunks.clone().flatten().find(|chunk| chunk.id == *id);
            found.map(|chunk| chunk.data).ok_or(RestoreError::Damaged)
        };
        match chunk(b"Vers")?.try_into().map(u32::from_be_bytes) {
            Ok(VERSION) => {}
            Ok(later @ 1..) => return Err(RestoreError::Version(later)),
            _ => return Err(RestoreError::Damaged),
        }
        let (id, parts) = (chunk(b"Stry")?, Parts { machine: chunk(b"Mach")?, display: chunk(b"Glk ")? });
        if chunk(b"CRC ")? != parts.checksum(id) {
            return Err(RestoreError::Damaged);
        }
        if id == story.id().as_bytes() { Ok(parts) } else { Err(RestoreError::OtherStory) }
    }
}

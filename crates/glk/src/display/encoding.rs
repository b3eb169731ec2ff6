//! How characters are stored in files and resources (Glk 5.6.3).

use serde::{Deserialize, Serialize};

use crate::unicode::{to_char, to_latin1};

const MAX_UTF8_LEN: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Encoding {
    Latin1,
    Utf8,
    BigEndianWords,
}

impl Encoding {
    pub fn new(unicode: bool, is_text: bool) -> Self {
        match (unicode, is_text) {
            (false, _) => Self::Latin1,
            (true, true) => Self::Utf8,
            (true, false) => Self::BigEndianWords,
        }
    }

    /// The bytes in one step of a stream's position.
    pub fn unit(self) -> usize {
        if self == Self::BigEndianWords { 4 } else { 1 }
    }

    pub fn encode(self, code: u32, space: &mut [u8; 4]) -> &[u8] {
        match self {
            Self::Latin1 => {
                space[0] = to_latin1(code);
                &space[..1]
            }
            Self::Utf8 => to_char(code).encode_utf8(space).as_bytes(),
            Self::BigEndianWords => {
                *space = code.to_be_bytes();
                space
            }
        }
    }

    /// Reads the character at `position`, and moves past it. Bytes that are not UTF-8 are read as U+FFFD.
    #[inline]
    pub fn decode(self, bytes: &[u8], position: &mut usize) -> Option<u32> {
        let rest = bytes.get(*position..)?;
        let (code, len) = match self {
            Self::Latin1 => ((*rest.first()?).into(), 1),
            Self::BigEndianWords => (u32::from_be_bytes(*rest.first_chunk()?), 4),
            Self::Utf8 => {
                let chunk = rest[..rest.len().min(MAX_UTF8_LEN)].utf8_chunks().next()?;
                match chunk.valid().chars().next() {
                    Some(character) => (character.into(), character.len_utf8()),
                    None => (char::REPLACEMENT_CHARACTER.into(), chunk.invalid().len()),
                }
            }
        };
        *position += len;
        Some(code)
    }
}

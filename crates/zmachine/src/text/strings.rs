//! Decoding strings (§3.2 to §3.6). Each is decoded once, until the memory that it came from changes.

use std::ops::Range;

use throck_memory::Memory;

use super::NEWLINE;
use crate::{FaultKind, Story, header};

/// The memo question for a string's place in the cache. Property numbers are the questions below it.
const STRING: u32 = 1 << 16;
/// When the cache holds more than this it starts again.
const MAX_CACHE_BYTES: usize = 1 << 20;
/// The most words that one string may take, with its abbreviations.
const MAX_STRING_WORDS: u32 = 1 << 17;

/// Decoded strings as ZSCII. Only the memory's memos know which is which, so dropping those empties the cache.
#[derive(Default)]
pub(crate) struct StringCache {
    text: Vec<u8>,
    strings: Vec<Range<u32>>,
}

/// A forked memory has no memos.
impl Clone for StringCache {
    fn clone(&self) -> StringCache {
        StringCache::default()
    }
}

impl StringCache {
    pub(crate) fn get(&mut self, memory: &mut Memory, story: &Story, address: u32) -> Result<&[u8], FaultKind> {
        let index = match memory.memo(address, STRING) {
            Some(index) => index,
            None => self.add(memory, story, address)?,
        };
        let place = &self.strings[index as usize];
        Ok(&self.text[place.start as usize..place.end as usize])
    }

    fn add(&mut self, memory: &mut Memory, story: &Story, address: u32) -> Result<u32, FaultKind> {
        if self.text.len() + size_of_val(&self.strings[..]) > MAX_CACHE_BYTES {
            *self = StringCache::default();
            memory.forget_memos();
        }
        let (start, index) = (self.text.len() as u32, self.strings.len() as u32);
        Decoder { memory, story, text: &mut self.text, words_left: MAX_STRING_WORDS }.decode(address, false)?;
        self.strings.push(start..self.text.len() as u32);
        memory.memoize(address, STRING, index);
        Ok(index)
    }
}

/// What the next Z-character means.
#[derive(Clone, Copy)]
enum Expecting {
    Letter { alphabet: u8 },
    Abbreviation { bank: u8 },
    HighBits,
    LowBits { high: u8 },
}

struct Decoder<'a> {
    memory: &'a mut Memory,
    story: &'a Story,
    text: &'a mut Vec<u8>,
    words_left: u32,
}

impl Decoder<'_> {
    fn decode(&mut self, start: u32, is_abbreviation: bool) -> Result<(), FaultKind> {
        let (mut address, mut locked, mut expecting) = (start, 0, Expecting::Letter { alphabet: 0 });
        loop {
            let word = self.memory.read_u16(address)?;
            self.words_left = self.words_left.checked_sub(1).ok_or(FaultKind::BadString(start))?;
            address += 2;
            for z_character in [word >> 10, word >> 5, word].map(|bits| bits as u8 & 0x1F) {
                let plain = Expecting::Letter { alphabet: locked };
                expecting = match expecting {
                    Expecting::Letter { alphabet } => self.letter(alphabet, z_character, &mut locked),
                    Expecting::Abbreviation { .. } if is_abbreviation => return Err(FaultKind::BadString(start)),
                    Expecting::Abbreviation { bank } => self.expand(32 * bank + z_character).map(|()| plain)?,
                    Expecting::HighBits => Expecting::LowBits { high: z_character },
                    Expecting::LowBits { high } => {
                        self.text.push(high << 5 | z_character);
                        plain
                    }
                };
            }
            if word & 0x8000 != 0 {
                if start < self.story.static_start {
                    self.memory.watch(start, address - start);
                }
                return Ok(());
            }
        }
    }

    /// Versions 1 and 2 shift from the `locked` alphabet, and can change it (§3.2.2).
    #[inline(always)]
    fn letter(&mut self, alphabet: u8, z_character: u8, locked: &mut u8) -> Expecting {
        match (z_character, self.story.version) {
            (6, _) if alphabet == 2 => return Expecting::HighBits,
            (6.., _) => self.text.push(self.story.charset.letter(alphabet, z_character)),
            (0, _) => self.text.push(b' '),
            (1, 1) => self.text.push(NEWLINE),
            (1, _) | (2 | 3, 3..) => return Expecting::Abbreviation { bank: z_character - 1 },
            (2 | 3, _) => return Expecting::Letter { alphabet: (*locked + z_character - 1) % 3 },
            (4 | 5, 3..) => return Expecting::Letter { alphabet: z_character - 3 },
            (4 | 5, _) => *locked = (*locked + z_character - 3) % 3,
        }
        Expecting::Letter { alphabet: *locked }
    }

    fn expand(&mut self, abbreviation: u8) -> Result<(), FaultKind> {
        let entry = u32::from(self.story.word(header::ABBREVIATIONS)) + 2 * u32::from(abbreviation);
        self.memory.watch(entry, 2);
        self.decode(2 * u32::from(self.memory.read_u16(entry)?), true)
    }
}

//! Decoding strings (§3.2 to §3.6). Each is decoded once, until the memory that it came from changes.

use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use throck_memory::Memory;

use super::NEWLINE;
use crate::{FaultKind, Story, header};

/// When the cache holds more than this it starts again.
const MAX_CACHE_BYTES: usize = 1 << 20;
/// The most words that one string may take, with its abbreviations.
const MAX_STRING_WORDS: u32 = 1 << 17;

/// Decoded strings as ZSCII. The memory watches what they were decoded from.
#[derive(Default)]
pub(crate) struct StringCache {
    text: Vec<u8>,
    /// The place in `text` of the string at each address.
    places: FxHashMap<u32, Range<u32>>,
    /// The memory's generation of memos when these were decoded.
    generation: u64,
    /// Without this, every string is decoded afresh.
    keeps: bool,
}

/// A forked memory watches nothing.
impl Clone for StringCache {
    fn clone(&self) -> StringCache {
        StringCache::new(self.keeps)
    }
}

impl StringCache {
    pub(crate) fn new(keeps: bool) -> StringCache {
        StringCache { keeps, ..StringCache::default() }
    }

    pub(crate) fn get(&mut self, memory: &mut Memory, story: &Story, address: u32) -> Result<&[u8], FaultKind> {
        let size = self.text.len() + self.places.len() * size_of::<(u32, Range<u32>)>();
        if !self.keeps || self.generation != memory.memo_generation() || size > MAX_CACHE_BYTES {
            *self = StringCache { generation: memory.memo_generation(), ..StringCache::new(self.keeps) };
        }
        let place = match self.places.entry(address) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(unknown) => {
                let start = self.text.len() as u32;
                Decoder { memory, story, text: &mut self.text, words_left: MAX_STRING_WORDS }.decode(address, false)?;
                unknown.insert(start..self.text.len() as u32)
            }
        };
        Ok(&self.text[place.start as usize..place.end as usize])
    }
}

impl Story {
    /// The first `len` characters of whatever reads as a string at a packed address outside dynamic memory, in order.
    pub fn string_starts(&self, len: usize) -> Vec<String> {
        let mut memory = Memory::new(Arc::clone(&self.image), self.len, 0..self.static_start);
        let addresses = (0..=u16::MAX).map(|packed| self.string_address(packed));
        let start_of = |address| {
            let mut text = Vec::new();
            let mut decoder = Decoder { memory: &mut memory, story: self, text: &mut text, words_left: len as u32 };
            let is_whole = decoder.decode(address, false).is_ok();
            (is_whole || text.len() >= len).then(|| self.charset.decode(&text[..len.min(text.len())]))
        };
        addresses.filter(|address| (self.static_start..self.len).contains(address)).filter_map(start_of).collect()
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
            for z_character in [(word >> 10) as u8 & 0x1F, (word >> 5) as u8 & 0x1F, word as u8 & 0x1F] {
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

//! The words that a story knows.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::Family;
use crate::bytes::number;
use crate::source::{Source, Strings, header};

/// The type byte of a word on Glulx.
const GLULX_WORD: u8 = 0x60;
/// The longest entry that is looked for there.
const MAX_GLULX_ENTRY: u32 = 256;

/// The bits of an entry's first byte of data.
mod flag {
    pub const INFORM_VERB: u32 = 0x01;
    pub const INFORM_META: u32 = 0x02;
    pub const INFORM_PLURAL: u32 = 0x04;
    pub const PREPOSITION: u32 = 0x08;
    pub const ZIL_DIRECTION: u32 = 0x10;
    pub const ZIL_ADJECTIVE: u32 = 0x20;
    pub const ZIL_VERB: u32 = 0x40;
    pub const NOUN: u32 = 0x80;
    /// These say which of a ZIL word's parts of speech has the first of its two values.
    pub const ZIL_FIRST: u32 = 0x03;
}

/// One word. A part of speech is set only where the dictionary says so.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Word {
    /// Its letters, as many as the dictionary keeps.
    pub text: String,
    /// Whether it can start a command.
    pub is_verb: bool,
    /// Whether it can name a thing.
    pub is_noun: bool,
    /// Whether it can go before a noun. Inform has no such class.
    pub is_adjective: bool,
    /// Whether it stands in some verb's pattern.
    pub is_preposition: bool,
    /// Whether it is a direction. Inform has those as nouns.
    pub is_direction: bool,
    /// Whether it names several things.
    pub is_plural: bool,
    /// Whether it is a verb that acts outside the world, such as SAVE.
    pub is_meta: bool,
    #[serde(skip)]
    pub(crate) address: u32,
    #[serde(skip)]
    pub(crate) numbers: Numbers,
}

/// What tables know a word by, in each part of speech.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Numbers {
    pub(crate) verb: u32,
    pub(crate) preposition: u32,
    pub(crate) adjective: u32,
}

/// A story's dictionary.
#[derive(Clone, Debug, Default)]
pub struct Dictionary {
    /// In order of address.
    words: Vec<Word>,
    by_text: BTreeMap<String, usize>,
    /// How many letters of a word count.
    resolution: usize,
    /// Where the table starts.
    pub(crate) address: u32,
}

impl Dictionary {
    pub(crate) fn read(source: Source, family: Family, strings: &mut Strings, after: u32) -> Dictionary {
        let read = match source.version() {
            Some(version) => read_z_code(source, version, family, strings),
            None => read_glulx(source, after),
        };
        let mut dictionary = read.unwrap_or_default();
        dictionary.by_text = dictionary.words.iter().map(|word| word.text.clone()).zip(0..).collect();
        dictionary
    }

    /// All the words, in the story's order.
    pub fn words(&self) -> &[Word] {
        &self.words
    }

    /// The word that the story would take `typed` for.
    pub fn find(&self, typed: &str) -> Option<&Word> {
        let typed = typed.to_lowercase();
        let cut = |len: usize| typed.char_indices().nth(len).map_or(typed.as_str(), |(at, _)| &typed[..at]);
        let mut index = self.by_text.get(cut(self.resolution));
        // On the Z-machine, what is not a letter takes the room of two or more.
        let others = cut(self.resolution).chars().filter(|c| !c.is_ascii_lowercase()).count();
        for len in (self.resolution.saturating_sub(others).max(1)..self.resolution).rev() {
            index = index
                .or_else(|| self.by_text.get(cut(len)).filter(|_| typed.chars().count() + others > self.resolution));
        }
        self.words.get(*index?)
    }

    /// The word whose entry is at this address.
    pub(crate) fn at(&self, address: u32) -> Option<&Word> {
        self.words.get(self.words.binary_search_by_key(&address, |word| word.address).ok()?)
    }

    /// Whether a word may have been cut short.
    pub(crate) fn is_full_length(&self, word: &Word) -> bool {
        word.text.chars().count() >= self.resolution
    }
}

impl Word {
    fn of_inform(text: String, address: u32, [flags, verb, preposition]: [u32; 3]) -> Word {
        let has = |bit| flags & bit != 0;
        Word {
            is_verb: has(flag::INFORM_VERB),
            is_noun: has(flag::NOUN),
            is_preposition: has(flag::PREPOSITION),
            is_plural: has(flag::INFORM_PLURAL),
            is_meta: has(flag::INFORM_META),
            numbers: Numbers { verb, preposition, adjective: 0 },
            text,
            address,
            ..Word::default()
        }
    }

    fn of_zil(text: String, address: u32, [flags, first, second]: [u32; 3]) -> Word {
        let has = |bit| flags & bit != 0;
        let value = |part| if flags & flag::ZIL_FIRST == part { first } else { second };
        Word {
            is_verb: has(flag::ZIL_VERB),
            is_noun: has(flag::NOUN),
            is_adjective: has(flag::ZIL_ADJECTIVE),
            is_preposition: has(flag::PREPOSITION),
            is_direction: has(flag::ZIL_DIRECTION),
            numbers: Numbers { verb: value(1), preposition: value(0), adjective: value(2) },
            text,
            address,
            ..Word::default()
        }
    }
}

fn read_z_code(source: Source, version: u8, family: Family, strings: &mut Strings) -> Option<Dictionary> {
    let (image, address) = (source.image(), source.header(header::DICTIONARY));
    let Strings::ZCode(strings) = strings else { return None };
    let rest = address + 1 + number(image, address, 1)?;
    let (entry_len, count) = (number(image, rest, 1)?, (number(image, rest + 1, 2)? as i16).unsigned_abs());
    let (text_len, resolution) = if version <= 3 { (4, 6) } else { (6, 9) };
    let data_len = entry_len.checked_sub(text_len).filter(|_| address != 0)?;
    let word = |index: u32| {
        let address = rest + 3 + index * entry_len;
        let text = strings.word(address, text_len)?;
        let byte = |index: u32| number(image, address + text_len + index, 1).filter(|_| index < data_len).unwrap_or(0);
        Some(match family {
            // Infocom's last parser has other data.
            Family::Zil if version != 6 => Word::of_zil(text, address, [0, 1, 2].map(byte)),
            _ if family.is_inform() => Word::of_inform(text, address, [0, 1, 2].map(byte)),
            _ => Word { text, address, ..Word::default() },
        })
    };
    Some(Dictionary {
        words: (0..count.into()).filter_map(word).collect(),
        resolution,
        address,
        ..Dictionary::default()
    })
}

/// Inform puts the dictionary last: a count, and entries of one length, which only the file's padding follows.
fn read_glulx(source: Source, after: u32) -> Option<Dictionary> {
    let (image, end) = (source.image(), source.ram().end);
    let is_word = |at: u32| image.get(at as usize) == Some(&GLULX_WORD);
    let shape = |first: u32| {
        let count = source.word(first - 4).filter(|&count| count > 0 && count < end)?;
        let fits = |&len: &u32| {
            let rest = u64::from(end - first).checked_sub(u64::from(count) * u64::from(len));
            rest.is_some_and(|padding| padding < 256) && (0..count).all(|index| is_word(first + index * len))
        };
        Some((first, count, (8..MAX_GLULX_ENTRY).find(fits)?))
    };
    let (first, count, entry_len) = (after.max(4)..end).filter(|&at| is_word(at)).find_map(shape)?;
    let entries = image[first as usize..].chunks_exact(entry_len as usize).take(count as usize);
    // Wide characters are aligned, and their entries end with two spare bytes.
    let is_wide = entry_len.is_multiple_of(4) && entries.clone().all(|entry| entry[1..5] == [0; 4]);
    let (start, letter_len, data_len) = if is_wide { (4, 4, 8) } else { (1, 1, 6) };
    let resolution = entry_len.checked_sub(start + data_len)? / letter_len;
    let word = |(entry, address): (&[u8], u32)| {
        let letters = crate::bytes::numbers(entry, start, letter_len, resolution).take_while(|&code| code != 0);
        let field = |index: u32| number(entry, entry_len - data_len + 2 * index, 2).unwrap_or(0);
        Word::of_inform(letters.filter_map(char::from_u32).collect(), address, [0, 1, 2].map(field))
    };
    let words = entries.zip((first..).step_by(entry_len as usize)).map(word).collect();
    Some(Dictionary { words, resolution: resolution as usize, address: first - 4, ..Dictionary::default() })
}

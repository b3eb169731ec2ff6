//! Inform's grammar tables: versions 1, 2 and 3 on the Z-machine, and the one of Glulx.

use std::collections::BTreeMap;

use super::{Pattern, Token, usual};
use crate::Dictionary;
use crate::bytes::{number, numbers};
use crate::source::Source;

/// The token that ends a line.
const END: u32 = 15;
/// The bit of a token's type that makes it an alternative to the word before.
const ALTERNATIVE: u32 = 0x10;
const REVERSED: u32 = 0x400;
const ACTION_BITS: u32 = 0x3FF;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Version {
    One,
    Two,
    Three,
    Glulx,
}

/// The patterns of each verb, by its place in the table. On Glulx the table lies between `after` and the dictionary.
pub(super) fn read(source: Source, dictionary: &Dictionary, after: u32) -> Option<BTreeMap<u32, Vec<Pattern>>> {
    let read = |version, table: u32, count: u32| {
        let starts: Vec<u32> = numbers(source.image(), table, source.word_len(), count).collect();
        Reader::new(source, dictionary, version).verbs(&starts)
    };
    if source.version().is_some() {
        let table = source.ram().end;
        let count = source.word(table)?.checked_sub(table)? / 2;
        return [Version::Two, Version::One, Version::Three]
            .into_iter()
            .find_map(|version| read(version, table, count));
    }
    (after..dictionary.address).rev().find_map(|at| {
        let count = source.word(at).filter(|count| (1..=0xFFFF).contains(count))?;
        (source.word(at + 4)? == at + 4 + 4 * count).then(|| read(Version::Glulx, at + 4, count))?
    })
}

struct Reader<'a> {
    image: &'a [u8],
    dictionary: &'a Dictionary,
    version: Version,
    at: u32,
    /// In version 3, the words that lines refer to by their place.
    prepositions: Vec<u32>,
}

impl<'a> Reader<'a> {
    fn new(source: Source<'a>, dictionary: &'a Dictionary, version: Version) -> Reader<'a> {
        // Their table ends where the dictionary starts, and follows its own count.
        let table = |count: u32| {
            let start = dictionary.address.checked_sub(2 * count + 2)?;
            let words: Vec<u32> = numbers(source.image(), start + 2, 2, count).collect();
            (source.word(start)? == count && words.iter().all(|&word| dictionary.at(word).is_some())).then_some(words)
        };
        let prepositions = (1..256).filter(|_| version == Version::Three).find_map(table).unwrap_or_default();
        Reader { image: source.image(), dictionary, version, at: 0, prepositions }
    }

    /// No table says which version it is, but only in the right one does each verb end where the next starts.
    fn verbs(&mut self, starts: &[u32]) -> Option<BTreeMap<u32, Vec<Pattern>>> {
        self.at = *starts.first()?;
        let verb = |(index, &start): (u32, &u32)| {
            (self.at == start).then_some(())?;
            Some((index, (0..self.next(1)?).map(|_| self.line()).collect::<Option<_>>()?))
        };
        (0..).zip(starts).map(verb).collect()
    }

    fn next(&mut self, len: u32) -> Option<u32> {
        self.at += len;
        number(self.image, self.at - len, len)
    }

    fn line(&mut self) -> Option<Pattern> {
        if self.version == Version::One {
            return self.early_line();
        }
        let head = self.next(2)?;
        let (action, is_reversed, data_len) = match self.version {
            Version::Glulx => (head, self.next(1)? & 1 != 0, 4),
            version => (head & ACTION_BITS, head & REVERSED != 0, if version == Version::Two { 2 } else { 1 }),
        };
        let mut tokens = Vec::new();
        for _ in 0..if self.version == Version::Three { head >> 11 } else { 64 } {
            let kind = self.next(1)?;
            if kind == END && self.version != Version::Three {
                break;
            }
            let data = self.next(data_len)?;
            match (self.token(kind & 0xF, data)?, tokens.last_mut()) {
                (Token::Word(more), Some(Token::Word(words))) if kind & ALTERNATIVE != 0 => words.extend(more),
                (token, _) => tokens.push(token),
            }
        }
        Some(Pattern { tokens, action, is_reversed })
    }

    fn token(&self, kind: u32, data: u32) -> Option<Token> {
        Some(match kind {
            1 => elementary(data)?,
            2 => {
                let address =
                    if self.version == Version::Three { *self.prepositions.get(data as usize)? } else { data };
                Token::Word(vec![usual::spelt_out(self.dictionary, self.dictionary.at(address)?)])
            }
            3..=5 => Token::Filtered,
            6 => Token::Routine,
            _ => return None,
        })
    }

    /// A count of the slots, six tokens padded with zeros, and the action.
    fn early_line(&mut self) -> Option<Pattern> {
        let (mut slots, mut tokens) = (self.next(1).filter(|&slots| slots <= 6)?, Vec::new());
        for _ in 0..6 {
            let token = match self.next(1)? {
                0 if slots == 0 => continue,
                code @ 0..16 => elementary(code)?,
                48..80 => Token::Routine,
                ..180 => Token::Filtered,
                code => {
                    let mut words = self.dictionary.words().iter();
                    let word = words.find(|word| word.is_preposition && word.numbers.preposition == code)?;
                    Token::Word(vec![usual::spelt_out(self.dictionary, word)])
                }
            };
            slots = slots.checked_sub(token.is_slot().into())?;
            tokens.push(token);
        }
        Some(Pattern { tokens, action: self.next(1)?, is_reversed: false })
    }
}

fn elementary(code: u32) -> Option<Token> {
    Some(match code {
        0 => Token::Noun,
        1 => Token::Held,
        2 | 5 => Token::Multi,
        3 | 4 => Token::MultiHeld,
        6 => Token::Creature,
        8 => Token::Number,
        7 | 9 => Token::Topic,
        _ => return None,
    })
}

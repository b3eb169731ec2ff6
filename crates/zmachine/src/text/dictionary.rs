//! Encoding words (§3.7), finding them in a dictionary, and splitting a line into them (§13).

use std::cmp::Ordering;

use crate::{FaultKind, Machine, Story, header};

/// The short commands that players expect, and that many of Infocom's early stories lack or use as nouns.
const SHORT_COMMANDS: [(u8, &[u8]); 4] = [(b'x', b"examine"), (b'g', b"again"), (b'z', b"wait"), (b'o', b"oops")];

/// In the first byte of the last word of a string.
const END_BIT: u8 = 0x80;

/// A word as a dictionary holds it: 4 bytes up to version 3, and 6 after.
fn encode(story: &Story, word: &[u8]) -> Vec<u8> {
    let len = if story.version <= 3 { 6 } else { 9 };
    let alphabet_of = |zscii: u8| story.charset.find(zscii).map_or(2, |(alphabet, _)| alphabet);
    let (mut z_characters, mut locked) = (Vec::with_capacity(4 * len), 0);
    for (index, &zscii) in word.iter().enumerate().take(len) {
        let alphabet = alphabet_of(zscii);
        match (alphabet + 3 - locked) % 3 {
            0 => {}
            shift if story.version >= 3 => z_characters.push(3 + shift),
            // Two in a row from one alphabet take a shift lock (§3.7.1).
            shift if word.get(index + 1).is_some_and(|&next| alphabet_of(next) == alphabet) => {
                z_characters.push(3 + shift);
                locked = alphabet;
            }
            shift => z_characters.push(1 + shift),
        }
        match story.charset.find(zscii) {
            Some((_, z_character)) => z_characters.push(z_character),
            None => z_characters.extend([6, zscii >> 5, zscii & 0x1F]),
        }
    }
    z_characters.resize(len, 5);
    let triples = z_characters.as_chunks().0.iter();
    let mut bytes: Vec<u8> = triples.flat_map(|&[a, b, c]| [a << 2 | b >> 3, b << 5 | c]).collect();
    bytes[len / 3 * 2 - 2] |= END_BIT;
    bytes
}

struct Dictionary {
    separators: Vec<u8>,
    entry_len: u32,
    /// Negative if the entries are not sorted.
    count: i16,
    entries: u32,
}

impl Machine {
    fn dictionary(&self, address: u32) -> Result<Dictionary, FaultKind> {
        let separators = self.memory.slice(address + 1, self.memory.read_u8(address)?.into())?.to_vec();
        let rest = address + 1 + separators.len() as u32;
        let (entry_len, count) = (self.memory.read_u8(rest)?.into(), self.memory.read_u16(rest + 1)? as i16);
        Ok(Dictionary { separators, entry_len, count, entries: rest + 3 })
    }

    /// The address of a word's entry, or 0.
    fn look_up(&mut self, dictionary: &Dictionary, word: &[u8]) -> Result<u16, FaultKind> {
        let key = encode(&self.story, word);
        let (mut low, mut high) = (0, dictionary.count.max(0) as u32);
        while low < high {
            let index = (low + high) / 2;
            let entry = dictionary.entries + index * dictionary.entry_len;
            match self.memory.slice(entry, key.len() as u32)?.cmp(&key) {
                Ordering::Equal => return Ok(entry as u16),
                Ordering::Greater => high = index,
                Ordering::Less => low = index + 1,
            }
        }
        Ok(self.scan(dictionary, &key).unwrap_or(0))
    }

    /// Tries every entry, since a dictionary that claims to be sorted may not be. Infocom's compiler left the end bit off
    /// a word that it cut in the middle of a character (§3, remarks), and sorted it as if the bit were there.
    fn scan(&mut self, dictionary: &Dictionary, key: &[u8]) -> Option<u16> {
        let count = dictionary.count.unsigned_abs();
        self.charge_for(count.into());
        let mut unended = key.to_vec();
        unended[key.len() - 2] &= !END_BIT;
        let (memory, mut found) = (self.memory.bytes(), None);
        for entry in (0..u32::from(count)).map(|index| dictionary.entries + index * dictionary.entry_len) {
            let Some(word) = memory.get(entry as usize..entry as usize + key.len()) else { break };
            match word {
                _ if word[..2] != key[..2] => {}
                _ if word == key => return Some(entry as u16),
                _ if word == unended => found = found.or(Some(entry as u16)),
                _ => {}
            }
        }
        found
    }

    /// The text in a text buffer, and how far into the buffer it starts.
    fn buffered_text(&self, buffer: u32) -> Result<(Vec<u8>, usize), FaultKind> {
        if self.story.version >= 5 {
            return Ok((self.memory.slice(buffer + 2, self.memory.read_u8(buffer + 1)?.into())?.to_vec(), 2));
        }
        let rest = self.memory.bytes().iter().skip(buffer as usize + 1).take(u8::MAX.into());
        Ok((rest.copied().take_while(|&zscii| zscii != 0).collect(), 1))
    }

    /// `@tokenise`. A `dictionary` of 0 is the story's own.
    pub(crate) fn tokenise(
        &mut self,
        text: u16,
        parse: u16,
        dictionary: u16,
        skip_unknown: bool,
    ) -> Result<(), FaultKind> {
        let address = if dictionary == 0 { self.story.word(header::DICTIONARY) } else { dictionary };
        let dictionary = self.dictionary(address.into())?;
        let (text, mut position) = self.buffered_text(text.into())?;
        let (parse, mut found, mut starts_command) = (u32::from(parse), 0, true);
        let room = self.memory.read_u8(parse)?;
        let stands_alone = |zscii: &u8| *zscii == b' ' || dictionary.separators.contains(zscii);
        for word in text.chunk_by(|a, b| !stands_alone(a) && !stands_alone(b)) {
            if word != b" " && found < room {
                let mut entry = self.look_up(&dictionary, word)?;
                if starts_command
                    && self.story.is_early_infocom()
                    && let Some((_, command)) = SHORT_COMMANDS.iter().find(|(letter, _)| word == [*letter])
                {
                    entry = Some(self.look_up(&dictionary, command)?).filter(|&long| long != 0).unwrap_or(entry);
                }
                if entry != 0 || !skip_unknown {
                    let [high, low] = entry.to_be_bytes();
                    self.memory
                        .overwrite(parse + 2 + 4 * u32::from(found), &[high, low, word.len() as u8, position as u8])?;
                }
                (found, starts_command) = (found + 1, word == b".");
            }
            position += word.len();
        }
        Ok(self.memory.write_u8(parse + 1, found)?)
    }

    pub(crate) fn encode_text(&mut self, text: u16, len: u16, to: u16) -> Result<(), FaultKind> {
        let encoded = encode(&self.story, self.memory.slice(text.into(), len.into())?);
        Ok(self.memory.overwrite(to.into(), &encoded)?)
    }
}

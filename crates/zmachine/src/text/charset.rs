//! A story's alphabets (§3.5) and its translation between ZSCII and Unicode (§3.8).

use throck_glk::unicode::narrow_input;

use crate::header;

pub(crate) const NEWLINE: u8 = 13;
const FIRST_EXTRA: usize = 155;
const MAX_EXTRAS: usize = 97;
const DEFAULT_EXTRAS: &str = "äöüÄÖÜß»«ëïÿËÏáéíóúýÁÉÍÓÚÝàèìòùÀÈÌÒÙâêîôûÂÊÎÔÛåÅøØãñõÃÑÕæÆçÇþðÞÐ£œŒ¡¿";

/// Z-characters 6 to 31 in each alphabet. The first place of the third is the escape, and stands for nothing.
type Alphabets = [[u8; 26]; 3];
const DEFAULT_ALPHABETS: Alphabets =
    [*b"abcdefghijklmnopqrstuvwxyz", *b"ABCDEFGHIJKLMNOPQRSTUVWXYZ", *b"\0\r0123456789.,!?_#'\"/\\-:()"];
const VERSION_1_PUNCTUATION: [u8; 26] = *b"\x000123456789.,!?_#'\"/\\<-:()";

/// Whether a story may print this: control codes would act on the player's terminal (§3.8.5.4.5).
pub(crate) fn is_printable(character: char) -> bool {
    !character.is_control()
}

#[derive(Debug)]
pub(crate) struct Charset {
    alphabets: Alphabets,
    /// For each code, what it prints as. NUL is nothing.
    unicode: [char; 256],
    /// The codes that stand for half of a UTF-16 pair, with that half. Few stories have any.
    surrogates: Vec<(u8, u16)>,
}

impl Charset {
    /// A table that lies outside the story is ignored.
    pub(crate) fn new(story: &[u8]) -> Charset {
        let version = story[0];
        let word = |at: usize| story.get(at..)?.first_chunk().map(|&word| usize::from(u16::from_be_bytes(word)));
        let pointer = |at: usize| word(at).filter(|&address| version >= 5 && address != 0);

        let mut alphabets = DEFAULT_ALPHABETS;
        if version == 1 {
            alphabets[2] = VERSION_1_PUNCTUATION;
        }
        if let Some(table) = pointer(header::ALPHABET as usize).and_then(|at| story.get(at..at + 3 * 26)) {
            alphabets.as_flattened_mut().copy_from_slice(table);
            alphabets[2][..2].copy_from_slice(&[0, NEWLINE]);
        }

        let mut unicode = std::array::from_fn(|code| match code as u8 {
            NEWLINE => '\n',
            code @ b' '..=b'~' => char::from(code),
            // Tab and sentence space belong to version 6, but Zork I has a stray tab.
            9 | 11 if version == 6 => ' ',
            0 | 9 | 11 => '\0',
            _ => char::REPLACEMENT_CHARACTER,
        });
        let index = usize::from(header::extension::UNICODE_TABLE);
        let table = pointer(header::EXTENSION as usize)
            .filter(|&extension| word(extension) >= Some(index))
            .and_then(|extension| pointer(extension + 2 * index))
            .and_then(|table| story.get(table + 1..)?.get(..2 * usize::from(story[table])));
        let extras = &mut unicode[FIRST_EXTRA..][..MAX_EXTRAS];
        let mut surrogates = Vec::new();
        match table {
            None => extras.iter_mut().zip(DEFAULT_EXTRAS.chars()).for_each(|(slot, character)| *slot = character),
            Some(table) => {
                for (index, (slot, &word)) in extras.iter_mut().zip(table.as_chunks().0).enumerate() {
                    let unit = u16::from_be_bytes(word);
                    let character = char::from_u32(unit.into());
                    surrogates.extend(character.is_none().then_some(((FIRST_EXTRA + index) as u8, unit)));
                    *slot = character.filter(|&character| is_printable(character)).unwrap_or(*slot);
                }
            }
        }
        Charset { alphabets, unicode, surrogates }
    }

    /// What a code prints as, if anything.
    #[inline]
    pub(crate) fn to_unicode(&self, zscii: u8) -> Option<char> {
        Some(self.unicode[usize::from(zscii)]).filter(|&character| character != '\0')
    }

    pub(crate) fn to_zscii(&self, character: char) -> Option<u8> {
        match character {
            '\n' => Some(NEWLINE),
            ' '..='~' => Some(character as u8),
            char::REPLACEMENT_CHARACTER => None,
            _ => (FIRST_EXTRA..FIRST_EXTRA + MAX_EXTRAS)
                .find(|&code| self.unicode[code] == character)
                .map(|code| code as u8),
        }
    }

    #[inline]
    pub(crate) fn has_surrogates(&self) -> bool {
        !self.surrogates.is_empty()
    }

    /// As [`Charset::to_unicode`], but it may be half of a pair.
    pub(crate) fn to_utf16(&self, zscii: u8) -> Option<u16> {
        let surrogate = self.surrogates.iter().find(|(code, _)| *code == zscii);
        surrogate.map(|&(_, unit)| unit).or_else(|| self.to_unicode(zscii).map(|character| character as u16))
    }

    /// The code for a character, or the two for its halves.
    pub(crate) fn codes_of(&self, character: char) -> Option<Vec<u8>> {
        let code_of = |unit: &u16| self.surrogates.iter().find(|(_, half)| half == unit).map(|&(code, _)| code);
        match self.to_zscii(character) {
            Some(code) => Some(vec![code]),
            None => character.encode_utf16(&mut [0; 2]).iter().map(code_of).collect(),
        }
    }

    /// The codes for what a player typed, in lower case if that is asked for or is all that the story has.
    pub(crate) fn encode_input(&self, typed: &str, in_lower_case: bool) -> Vec<u8> {
        let codes_of = |character: char| {
            let lower = character.to_lowercase().next().unwrap_or(character);
            let cases = if in_lower_case { [lower, character] } else { [character, lower] };
            cases.into_iter().find_map(|character| self.codes_of(character))
        };
        let narrowed = narrow_input(typed.chars(), |character| codes_of(character).is_some());
        narrowed.chars().filter_map(codes_of).flatten().collect()
    }

    /// The text that codes print as.
    pub(crate) fn decode(&self, zscii: &[u8]) -> String {
        String::from_utf16_lossy(&zscii.iter().filter_map(|&code| self.to_utf16(code)).collect::<Vec<_>>())
    }

    /// `z_character` is from 6 to 31.
    #[inline]
    pub(super) fn letter(&self, alphabet: u8, z_character: u8) -> u8 {
        self.alphabets[usize::from(alphabet)][usize::from(z_character - 6)]
    }

    /// The alphabet and Z-character for a code, unless it needs the escape.
    pub(super) fn find(&self, zscii: u8) -> Option<(u8, u8)> {
        let place = self.alphabets.as_flattened().iter().position(|&letter| letter == zscii && zscii != 0)?;
        Some(((place / 26) as u8, (place % 26 + 6) as u8))
    }
}

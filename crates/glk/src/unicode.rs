//! Case and normalisation (Glk 2.5 and 2.6). Words that are not Unicode characters pass through unchanged.

use unicode_normalization::UnicodeNormalization;

/// `glk_char_to_lower`.
pub fn latin1_to_lower(byte: u8) -> u8 {
    if matches!(byte, b'A'..=b'Z' | 0xC0..=0xD6 | 0xD8..=0xDE) { byte + 0x20 } else { byte }
}

/// `glk_char_to_upper`.
pub fn latin1_to_upper(byte: u8) -> u8 {
    if matches!(byte, b'a'..=b'z' | 0xE0..=0xF6 | 0xF8..=0xFE) { byte - 0x20 } else { byte }
}

/// The Latin-1 byte for a character, or `?` if there is none.
#[inline]
pub fn to_latin1(character: u32) -> u8 {
    u8::try_from(character).unwrap_or(b'?')
}

/// The character with this code, or U+FFFD if there is none.
#[inline]
pub fn to_char(code: u32) -> char {
    char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// `glk_buffer_to_lower_case_uni`.
pub fn lower_case(text: &[u32]) -> Vec<u32> {
    map_runs(text, |run, result| result.extend(run.flat_map(char::to_lowercase).map(u32::from)))
}

/// `glk_buffer_to_upper_case_uni`.
pub fn upper_case(text: &[u32]) -> Vec<u32> {
    map_runs(text, |run, result| result.extend(run.flat_map(char::to_uppercase).map(u32::from)))
}

/// `glk_buffer_to_title_case_uni`.
pub fn title_case(text: &[u32], lower_rest: bool) -> Vec<u32> {
    let Some((&first, rest)) = text.split_first() else { return Vec::new() };
    let mut result = match char::from_u32(first).map(unicode_case_mapping::to_titlecase) {
        None | Some([0, ..]) => vec![first],
        Some(title) => title.into_iter().filter(|&code| code != 0).collect(),
    };
    result.extend(if lower_rest { lower_case(rest) } else { rest.to_vec() });
    result
}

/// `glk_buffer_canon_decompose_uni`: Normalization Form D.
pub fn decompose(text: &[u32]) -> Vec<u32> {
    map_runs(text, |run, result| result.extend(run.nfd().map(u32::from)))
}

/// `glk_buffer_canon_normalize_uni`: Normalization Form C.
pub fn normalize(text: &[u32]) -> Vec<u32> {
    map_runs(text, |run, result| result.extend(run.nfc().map(u32::from)))
}

/// Converts each run of valid characters, and copies what lies between them.
fn map_runs(text: &[u32], convert: impl Fn(&mut dyn Iterator<Item = char>, &mut Vec<u32>)) -> Vec<u32> {
    let is_invalid = |code: &u32| char::from_u32(*code).is_none();
    let mut result = Vec::with_capacity(text.len());
    for run in text.split_inclusive(is_invalid) {
        convert(&mut run.iter().copied().filter_map(char::from_u32), &mut result);
        result.extend(run.last().copied().filter(is_invalid));
    }
    result
}

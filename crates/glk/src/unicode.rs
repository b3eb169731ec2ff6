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

/// What a typewriter has for a typographic mark, such as a phone or a word processor puts into a command. It may be
/// empty, for a mark that cannot be seen.
fn plain_form(character: char) -> Option<String> {
    let plain = match character {
        '‘' | '’' | '‚' | '‛' | '′' | '‹' | '›' | '´' | 'ʼ' | 'ʻ' => "'",
        '“' | '”' | '„' | '‟' | '″' | '«' | '»' => "\"",
        '\u{2010}'..='\u{2015}' | '−' => "-",
        '⁄' => "/",
        '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => "",
        // That leaves the ellipsis, the spaces, ligatures and full-width letters.
        _ => return Some(character.nfkc().collect::<String>()).filter(|plain| plain.is_ascii()),
    };
    Some(plain.into())
}

/// Typed text in the characters that a story `has`: accents are joined to their letters, and any other character becomes
/// its plain form, as `"` is of `“`, or else `?`.
pub fn narrow_input(typed: impl Iterator<Item = char>, has: impl Fn(char) -> bool) -> String {
    let typed: String = typed.collect();
    if typed.chars().all(&has) {
        return typed;
    }
    let mut narrowed = String::new();
    for character in typed.nfc() {
        match has(character) {
            true => narrowed.push(character),
            false => narrowed += plain_form(character).as_deref().unwrap_or("?"),
        }
    }
    narrowed
}

/// The same for a key, which stays one character.
pub fn narrow_key(key: char, has: impl Fn(char) -> bool) -> char {
    narrow_input(std::iter::once(key), has).parse().unwrap_or('?')
}

pub(crate) fn is_latin1(character: char) -> bool {
    u8::try_from(character).is_ok()
}

//! The keys that are not characters, in Glk and in ZSCII (§3.8.2 to §3.8.4).

use std::ops::RangeInclusive;

use throck_glk::keycode;
use throck_glk::unicode::narrow_key;

use crate::Story;
use crate::text::NEWLINE;

const DELETE: u8 = 8;
const ESCAPE: u8 = 27;
pub(super) const CLICK: u8 = 254;
/// In a table of terminating characters, every function key (§10.5.2.1).
pub(super) const ANY_FUNCTION_KEY: u8 = 255;

/// The arrows and F1 to F12.
pub(super) const FUNCTION_KEYS: RangeInclusive<u8> = 129..=144;
const ARROWS: [u32; 4] = [keycode::UP, keycode::DOWN, keycode::LEFT, keycode::RIGHT];

/// `zscii` is one of [`FUNCTION_KEYS`].
pub(super) fn keycode_of(zscii: u8) -> u32 {
    let index = zscii - FUNCTION_KEYS.start();
    ARROWS.get(usize::from(index)).copied().unwrap_or_else(|| keycode::FUNC1 - u32::from(index - 4))
}

pub(super) fn function_key(key: u32) -> Option<u8> {
    FUNCTION_KEYS.into_iter().find(|&zscii| keycode_of(zscii) == key)
}

/// What `@read_char` gives for a key, or `None` if the story should not hear of it.
pub(super) fn zscii_of(story: &Story, key: u32) -> Option<u8> {
    match (key, char::from_u32(key)) {
        (keycode::RETURN | 13, _) => Some(NEWLINE),
        (keycode::DELETE | 8 | 127, _) => Some(DELETE),
        (_, Some(character)) if key != 27 => Some(zscii_of_character(story, character)),
        // Infocom's version 4 interpreters had no such keys, and Bureaucracy would print them.
        _ if story.version == 4 => None,
        (keycode::ESCAPE | 27, _) => Some(ESCAPE),
        _ => Some(function_key(key).unwrap_or(b'?')),
    }
}

pub(super) fn zscii_of_character(story: &Story, character: char) -> u8 {
    let to_zscii = |character| story.charset.to_zscii(character);
    to_zscii(narrow_key(character, |character| to_zscii(character).is_some())).unwrap_or(b'?')
}

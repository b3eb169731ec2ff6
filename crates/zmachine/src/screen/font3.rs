//! The character graphics font (§16), as the nearest Unicode characters.

/// Codes 32 to 126: arrows and lines, the walls and corners of rooms, gauges, signs, runes, and reversed signs.
/// Unicode has no wall with a passage leaving it, and no single corner pixel.
const GLYPHS: &str = concat!(
    " ←→╱╲ ──││┴┬├┤└┌┐┘└┌┐┘",
    "█▀▄▌▐▄▀▌▐▝▗▖▘▝▗▖▘····▔▁▏▕",
    " ▏▎▍▌▋▊▉█▕▏",
    "╳┼↑↓↕⎕?",
    "ᚪᛒᛇᛞᛖᚠᚷᚻᛁᛄᛦᛚᛗᚾᚩᛈᚳᚱᛋᛏᚢᛠᚹᛉᚥᛟ",
    "↑↓↕?",
);

/// What a character looks like in font 3, and whether that is in reverse video.
pub(crate) fn glyph(character: char) -> (char, bool) {
    let glyph = (character as usize).checked_sub(32).and_then(|index| GLYPHS.chars().nth(index));
    (glyph.unwrap_or(character), ('{'..='~').contains(&character))
}

//! What throck knows of Inform's runtime: its routines, its heap and its debug files.

pub mod debug;

/// Keeps a story's or a file's text from acting on a terminal.
fn printable(character: char) -> char {
    if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') { '\u{fffd}' } else { character }
}

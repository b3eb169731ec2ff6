//! What throck knows of Inform's runtime: its routines, its heap and its debug files.

pub mod code;
pub mod debug;
pub mod doctor;
mod facts;
mod intrinsics;
mod place;
mod proof;
mod recognise;
mod routine;
mod runtime;
mod survey;
pub mod watch;

pub use intrinsics::{EntryLayout, Remembered};
pub use proof::{Disproof, Proof};
#[doc(hidden)]
pub use recognise::{Fingerprints, LearnError, Sample};
/// The earlier name of [`Intrinsic`].
pub use runtime::Intrinsic as Native;
pub use runtime::{Acceleration, Intrinsic, Runtime, STACK_MARGIN_WORDS};
pub use survey::{HeapFacts, Survey};

/// Keeps a story's or a file's text from acting on a terminal.
fn printable(character: char) -> char {
    if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') { '\u{fffd}' } else { character }
}

/// The start of a user's text, fit to quote on one line.
fn one_line(text: &str) -> String {
    shortened(text, 60)
}

fn shortened(text: &str, max_characters: usize) -> String {
    let cut = text.chars().nth(max_characters).map(|_| '…');
    text.chars().take(max_characters).map(printable).chain(cut).collect()
}

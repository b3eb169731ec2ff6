//! All that has been shown since the first turn, and the file that follows it.

use std::io;

use serde::{Deserialize, Serialize};
use throck::{FileName, Host};

use crate::files::disk;
use crate::log::Log;

/// The most text that is kept for a transcript that has not yet been asked for. Past it, the oldest goes.
const MAX_TRANSCRIPT_BYTES: usize = 16 << 20;
/// A log forgets many pieces at a time, so they must be small beside its limit.
const MAX_PIECE_BYTES: usize = 8 << 10;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Transcript {
    pieces: Log<String>,
    file: Option<FileName>,
}

impl Transcript {
    /// After an error, the file is no longer followed.
    pub fn add(&mut self, text: &str) -> io::Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        let mut rest = text;
        while !rest.is_empty() {
            let cut = (MAX_PIECE_BYTES..rest.len()).find(|&at| rest.is_char_boundary(at)).unwrap_or(rest.len());
            self.pieces.push(rest[..cut].to_owned(), MAX_TRANSCRIPT_BYTES);
            rest = &rest[cut..];
        }
        let Some(file) = &self.file else { return Ok(()) };
        disk().append(file, text.as_bytes()).inspect_err(|_| self.file = None)
    }

    pub fn text(&self) -> String {
        self.pieces.iter().map(String::as_str).collect()
    }

    /// A newline, if the text so far does not end in one.
    pub fn line_end(&self) -> &'static str {
        if self.pieces.last().is_none_or(|last| last.ends_with('\n')) { "" } else { "\n" }
    }

    /// Writes the text so far to `file`, and from then on whatever is added. Returns what to tell the player.
    pub fn follow(&mut self, file: FileName) -> String {
        match disk().write(&file, self.text().as_bytes()) {
            Ok(()) => format!("Writing the transcript to {}.", crate::files::shown(self.file.insert(file))),
            Err(error) => format!("Cannot write to {}: {error}", crate::files::shown(&file)),
        }
    }
}

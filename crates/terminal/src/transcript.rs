//! All that has been shown since the first turn, and the file that follows it.

use std::io;

use serde::Deserialize;
use throck::{FileName, Host};

use crate::files::disk;
use crate::log::Log;

/// The most text that is kept for a transcript that has not yet been asked for. Past it, the oldest goes.
pub(crate) const MAX_TRANSCRIPT_BYTES: usize = 16 << 20;
/// A log forgets many pieces at a time, so they must be small beside its limit.
const MAX_PIECE_BYTES: usize = 8 << 10;

/// It holds this sitting, and the past has those before. An autosave of version 1 held it whole.
#[derive(Clone, Debug, Default, Deserialize)]
pub(crate) struct Transcript {
    pieces: Log<String>,
    file: Option<FileName>,
    /// The number of the first piece that has not been taken for the past.
    #[serde(skip)]
    untaken: usize,
    /// Whether it carries on from a prompt of an earlier sitting.
    #[serde(skip)]
    is_resumed: bool,
}

impl Transcript {
    pub fn resumed(file: Option<FileName>) -> Transcript {
        Transcript { file, is_resumed: true, ..Transcript::default() }
    }

    pub fn file(&self) -> Option<&FileName> {
        self.file.as_ref()
    }

    /// What has been added since the last call.
    pub fn take_new(&mut self) -> String {
        let numbers = self.untaken..self.pieces.numbers().end;
        self.untaken = numbers.end;
        numbers.filter_map(|number| self.pieces.get(number)).map(String::as_str).collect()
    }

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

    /// The end of the text, with its lines in reverse.
    pub fn last_lines(&self, count: usize) -> String {
        self.pieces
            .iter()
            .rev()
            .flat_map(|piece| piece.lines().rev())
            .filter(|line| !line.is_empty())
            .take(count)
            .collect()
    }

    /// A newline, if the text so far does not end in one.
    pub fn line_end(&self) -> &'static str {
        if self.pieces.last().map_or(!self.is_resumed, |last| last.ends_with('\n')) { "" } else { "\n" }
    }

    /// Writes `so_far` to `file`, and from then on whatever is added. Returns what to tell the player.
    pub fn follow(&mut self, file: FileName, so_far: &str) -> String {
        match disk().write(&file, so_far.as_bytes()) {
            Ok(()) => format!("Writing the transcript to {}.", crate::files::shown(self.file.insert(file))),
            Err(error) => format!("Cannot write to {}: {error}", crate::files::shown(&file)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn past_its_limit_the_oldest_text_goes() {
        let (mut transcript, filler) = (Transcript::default(), "x".repeat(1 << 20));
        transcript.add("first").unwrap();
        (0..20).for_each(|_| transcript.add(&filler).unwrap());
        transcript.add("last").unwrap();
        let text = transcript.text();
        assert!((8 << 20..=17 << 20).contains(&text.len()), "{} bytes", text.len());
        assert!(!text.starts_with("first") && text.ends_with("last"));
    }
}

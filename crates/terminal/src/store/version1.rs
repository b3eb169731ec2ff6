//! Autosaves of version 1, which held only the last turn: [`MAGIC`], the version and a CRC-32 of the rest as big-endian
//! words, then [`Autosave`] in postcard. The one before it is in a file of its own.

use std::ffi::OsString;
use std::time::SystemTime;

use serde::Deserialize;
use throck::WindowId;
use throck::past::{Moment, Past, PastError, Pause, State};

use super::summary::{self, milliseconds};
use super::text::Text;
use crate::screen::Buffer;
use crate::transcript::Transcript;

const MAGIC: &[u8] = b"throck autosave\n\0\0\0\x01";

#[derive(Debug, Deserialize)]
pub(super) struct Autosave {
    _title: String,
    path: OsString,
    place: String,
    turn: u32,
    saved: SystemTime,
    #[serde(with = "serde_bytes")]
    snapshot: Vec<u8>,
    buffers: Vec<(WindowId, Buffer)>,
    transcript: Transcript,
    commands: Vec<String>,
    typed: String,
}

impl Autosave {
    pub fn from_bytes(bytes: &[u8]) -> Result<Autosave, PastError> {
        let parts = bytes.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk);
        let sound = parts.filter(|(checksum, body)| **checksum == crc32fast::hash(body).to_be_bytes());
        sound.and_then(|(_, body)| postcard::from_bytes(body).ok()).ok_or(PastError::Damaged)
    }

    /// Makes it the first moment of `past`.
    pub fn add_to(self, past: &mut Past) {
        let mut moment = Moment::new(self.turn, "", Pause::Line);
        (moment.place, moment.time) = (self.place, milliseconds(self.saved));
        let mut state = State::new(self.snapshot);
        state.extras.insert(super::TYPED.into(), self.typed.into());
        past.record(moment, &state, &Text::new(self.transcript.text(), &self.buffers, &[]).to_bytes());
        self.commands.iter().for_each(|command| past.add_command(command));
        summary::set_story(past, self.path.as_ref());
        summary::set_transcript_file(past, self.transcript.file());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &[u8] = include_bytes!("../../tests/samples/version-1.autosave");

    #[test]
    fn every_cut_and_every_changed_byte_is_noticed() {
        assert!(Autosave::from_bytes(SAMPLE).is_ok());
        for at in 0..SAMPLE.len() {
            let mut changed = SAMPLE.to_vec();
            changed[at] ^= 0x10;
            assert!(Autosave::from_bytes(&changed).is_err() && Autosave::from_bytes(&SAMPLE[..at]).is_err());
        }
    }
}

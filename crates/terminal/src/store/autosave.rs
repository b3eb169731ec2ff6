//! The autosave file: [`MAGIC`], a version and a CRC-32 of the rest as big-endian words, then [`Autosave`] in postcard.

use std::path::PathBuf;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use throck::WindowId;

use crate::screen::Buffer;
use crate::transcript::Transcript;

const MAGIC: &[u8] = b"throck autosave\n";
/// Postcard goes by position, so any change to a type in here needs a new version, and the old one must still be read.
const VERSION: u32 = 1;

#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum AutosaveError {
    #[error("it is damaged")]
    Damaged,
    #[error("it was written by a later throck")]
    Version,
    #[error("{0}")]
    Unreadable(String),
}

/// What a list of games shows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub title: String,
    /// The story's file.
    #[serde(with = "any_path")]
    pub path: PathBuf,
    /// The start of the status line, which is usually the room.
    pub place: String,
    pub turn: u32,
    pub saved: SystemTime,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Autosave {
    pub summary: Summary,
    #[serde(with = "serde_bytes")]
    pub snapshot: Vec<u8>,
    /// The snapshot has only the latest text.
    pub buffers: Vec<(WindowId, Buffer)>,
    pub transcript: Transcript,
    pub commands: Vec<String>,
    pub typed: String,
}

/// Serde refuses a path that is not Unicode, which would cost the player the whole autosave.
mod any_path {
    use std::ffi::OsString;
    use std::path::{Path, PathBuf};

    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
        path.as_os_str().serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<PathBuf, D::Error> {
        OsString::deserialize(deserializer).map(PathBuf::from)
    }
}

impl Autosave {
    pub fn to_bytes(&self) -> postcard::Result<Vec<u8>> {
        // A snapshot may be large, so it is copied only once.
        let mut bytes = Vec::with_capacity(postcard::experimental::serialized_size(self)? + MAGIC.len() + 8);
        bytes.extend([MAGIC, &VERSION.to_be_bytes(), &[0; 4]].concat());
        let mut bytes = postcard::to_extend(self, bytes)?;
        let (header, body) = bytes.split_at_mut(MAGIC.len() + 8);
        header[MAGIC.len() + 4..].copy_from_slice(&crc32fast::hash(body).to_be_bytes());
        Ok(bytes)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Autosave, AutosaveError> {
        let word = |bytes| <[u8]>::split_first_chunk(bytes).map(|(word, rest)| (u32::from_be_bytes(*word), rest));
        match bytes.strip_prefix(MAGIC).and_then(word).and_then(|(version, rest)| Some((version, word(rest)?))) {
            Some((VERSION, (checksum, body))) if checksum == crc32fast::hash(body) => {
                postcard::from_bytes(body).map_err(|_| AutosaveError::Damaged)
            }
            Some((version, _)) if version > VERSION => Err(AutosaveError::Version),
            _ => Err(AutosaveError::Damaged),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &[u8] = include_bytes!("../../tests/samples/version-1.autosave");

    #[test]
    fn a_file_of_version_1_still_opens() {
        let Autosave { summary, buffers, commands, typed, transcript, .. } = Autosave::from_bytes(SAMPLE).unwrap();
        assert_eq!((&*summary.title, &*summary.place, summary.turn), ("lamp", "Jetty", 2));
        assert_eq!((commands, &*typed), (vec!["take rod".to_owned(), "south".to_owned()], "fi"));
        assert_eq!(buffers[0].1.find("Taken.").len(), 1);
        assert!(transcript.text().contains(">take rod\nTaken.\n"));
    }

    #[test]
    fn every_cut_and_every_changed_byte_is_noticed() {
        for at in 0..SAMPLE.len() {
            let mut changed = SAMPLE.to_vec();
            changed[at] ^= 0x10;
            let is_version = (MAGIC.len()..MAGIC.len() + 4).contains(&at);
            let expected = if is_version { AutosaveError::Version } else { AutosaveError::Damaged };
            assert_eq!(Autosave::from_bytes(&changed).unwrap_err(), expected);
            assert_eq!(Autosave::from_bytes(&SAMPLE[..at]).unwrap_err(), AutosaveError::Damaged);
        }
    }
}

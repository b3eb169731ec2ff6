//! What can go wrong.

use std::io;
use std::path::Path;

use crate::debug::{DebugFileError, Whereabouts};
use crate::{InputError, Mismatch, OpenError};

/// Any failure of this crate. Each message is one line.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file cannot be read, or holds no story.
    #[error(transparent)]
    Open(#[from] OpenError),
    /// The story is damaged, or too large.
    #[error(transparent)]
    Load(#[from] LoadError),
    /// The story did something illegal. What it printed first can still be taken.
    #[error(transparent)]
    Fault(#[from] Fault),
    /// The story is not waiting for such input.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A command was given while the story wanted neither a line, a key nor a file name. Most often it has ended,
    /// which [`Session::has_ended`](crate::Session::has_ended) tells.
    #[error("the story has ended, or else is not waiting for the keyboard")]
    NoKeyboardRequest,
    /// A save or a snapshot was refused. The game in progress is untouched.
    #[error(transparent)]
    Restore(#[from] RestoreError),
    /// A debug file cannot be used.
    #[error(transparent)]
    DebugFile(#[from] DebugFileError),
    /// The engines disagree, which is a defect in throck.
    #[error(transparent)]
    Mismatch(#[from] Mismatch),
}

impl Error {
    /// The message as a line about a file: its path, a colon and the reason.
    pub fn about(&self, path: &Path) -> String {
        let (start, message) = (format!("{}: ", path.display()), self.to_string());
        if message.starts_with(&start) { message } else { start + &message }
    }

    /// The system's own errors do not say which file they mean.
    pub(crate) fn with_path(self, path: &Path) -> Error {
        match &self {
            Error::Open(OpenError::Io(cause)) => OpenError::Io(io::Error::new(cause.kind(), self.about(path))).into(),
            _ => self,
        }
    }
}

/// Why a machine refuses a story.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The Z-machine's reason.
    #[error(transparent)]
    ZCode(#[from] throck_zmachine::LoadError),
    /// Glulx's reason.
    #[error(transparent)]
    Glulx(#[from] throck_glulx::LoadError),
}

/// An illegal act that stopped the story.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind}, in @{instruction} at {address:#x}{whereabouts}")]
#[non_exhaustive]
pub struct Fault {
    /// What was wrong.
    pub kind: FaultKind,
    /// The name of the instruction.
    pub instruction: &'static str,
    /// The address of the instruction.
    pub address: u32,
    /// The routines and source lines, as far as they are known.
    pub whereabouts: Box<Whereabouts>,
}

/// What was wrong, in each machine's own terms.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FaultKind {
    /// On the Z-machine.
    #[error(transparent)]
    ZCode(#[from] throck_zmachine::FaultKind),
    /// On Glulx.
    #[error(transparent)]
    Glulx(#[from] throck_glulx::FaultKind),
}

/// Why a save or a snapshot was refused. Each message reads well after the file's name and a colon.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RestoreError {
    /// The bytes are of another kind.
    #[error("it is not a snapshot")]
    NotASnapshot,
    /// The snapshot is cut short, or its checksum is wrong.
    #[error("it is damaged")]
    Damaged,
    /// The snapshot has this version, which a later throck wrote.
    #[error("it was written by a later throck, in snapshot version {0}")]
    Version(u32),
    /// The snapshot belongs elsewhere.
    #[error("it was saved from another story, or another build of this one")]
    OtherStory,
    /// A story's own save can be restored only once the story has reached a prompt, and it did not.
    #[error("the story did not reach its first prompt")]
    NoPrompt,
    /// The session runs a C Glk program, whose state throck cannot see.
    #[error("this game can be saved and restored only by its own commands")]
    NotAStory,
    /// The Z-machine refused the save.
    #[error(transparent)]
    ZCode(#[from] throck_zmachine::RestoreError),
    /// The Z-machine refused its part of the snapshot.
    #[error(transparent)]
    ZCodeSnapshot(#[from] throck_zmachine::SnapshotError),
    /// Glulx refused the save, or its part of the snapshot.
    #[error(transparent)]
    Glulx(#[from] throck_glulx::RestoreError),
    /// The snapshot's windows and streams make no sense.
    #[error(transparent)]
    Display(#[from] throck_glk::SnapshotError),
}

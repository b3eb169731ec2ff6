//! The choices that a server is started with.

use std::path::PathBuf;

use crate::protocol::{Metrics, Support};

/// How a [`Server`](super::Server) behaves. The default waits for `init`, and plays until the story ends.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// Makes [`serve`](super::Server::serve) start a new game at this size, without waiting for `init`.
    pub fixed_metrics: Option<Metrics>,
    /// Features that the front end has, whether or not its `init` says so.
    pub support: Support,
    /// Gives each picture the URL of this, then `pict-`, its number, and `.png` or `.jpeg`.
    pub resource_url: Option<String>,
    /// Drops the folders and the suffix from each file name that the player gives.
    pub plain_file_names: bool,
    /// The file for the story's transcript. The front end is then not asked for one.
    pub transcript_name: Option<String>,
    /// A save to restore once the front end has introduced itself.
    pub restore: Option<Vec<u8>>,
    /// Commands to type before the first update.
    pub commands: Vec<String>,
    /// A file that is given a [snapshot](crate::Session::snapshot) before each update, and removed when the story ends.
    pub autosave: Option<PathBuf>,
    /// Spares the autosave after an `arrange` event, except in single-turn mode.
    pub autosave_skips_arrange: bool,
    /// Makes [`serve`](super::Server::serve) return after one reply.
    pub single_turn: bool,
}

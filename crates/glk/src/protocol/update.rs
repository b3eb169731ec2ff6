//! What a front end receives: windows, requests for input, the timer and sound.

use serde::{Deserialize, Serialize, Serializer};

use super::{Content, Style, is_default, key_name};
use crate::{ChannelId, WindowId};

/// The answer to one event, as it leaves in JSON.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Reply<'a> {
    /// What has changed.
    Update(&'a Update),
    /// The event was refused, or the story has failed.
    Error {
        /// Why.
        message: &'a str,
        /// What a story that has failed did first. Its fields stand beside the message.
        #[serde(flatten)]
        last: Option<&'a Update>,
    },
}

/// All that has changed since the last update.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Update {
    /// Counts updates from 1. A refresh repeats the last number.
    #[serde(rename = "gen")]
    pub generation: u32,
    /// Whether it describes everything afresh, and so repeats text that was sent before.
    #[serde(skip)]
    pub is_refresh: bool,
    /// Every window, newest first, if any has been opened, closed or moved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub windows: Option<Vec<Window>>,
    /// Text that was printed to a buffer and then, before this update, erased by a clear or a close. GlkOte never shows
    /// it. A front end that wants to shows each entry in order, before `windows` and `content` take effect.
    #[serde(skip)]
    pub erased: Vec<Content>,
    /// The windows whose contents have changed, newest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub content: Vec<Content>,
    /// Every window that is waiting for input, newest first.
    pub input: Vec<InputRequest>,
    /// The file that the story wants the player to choose. Until then it takes no other input.
    #[serde(rename = "specialinput", skip_serializing_if = "Option::is_none")]
    pub file_prompt: Option<FilePrompt>,
    /// If the timer has changed, its new interval in milliseconds, or `Some(None)` if it has stopped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timer: Option<Option<u32>>,
    /// Whether the story started the timer afresh, perhaps with the interval that it had.
    #[serde(skip)]
    pub timer_restarted: bool,
    /// Every sound channel, if any has been made, dropped or given something to do.
    #[serde(rename = "schannels", skip_serializing_if = "Option::is_none")]
    pub channels: Option<Vec<Channel>>,
    /// Whether the story has ended.
    #[serde(skip_serializing_if = "is_default")]
    pub exit: bool,
    /// What the player should be told apart from the story, such as why a file could not be written.
    #[serde(skip)]
    pub notices: Vec<String>,
}

/// A window, and where it is in the units of the [`Metrics`](super::Metrics).
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Window {
    pub id: WindowId,
    #[serde(flatten)]
    pub kind: WindowKind,
    /// The number that the story opened it with.
    pub rock: u32,
    pub left: i32,
    pub top: i32,
    pub width: i32,
    pub height: i32,
    /// How the story would like its styles to look. They never change.
    #[serde(rename = "stylehints", skip_serializing_if = "is_default")]
    pub hints: StyleHints,
}

/// What a window shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum WindowKind {
    /// Flowing text.
    Buffer,
    /// Characters in fixed cells.
    Grid {
        /// Cells across.
        #[serde(rename = "gridwidth")]
        columns: u32,
        /// Cells down.
        #[serde(rename = "gridheight")]
        rows: u32,
    },
    /// A canvas, at first white.
    Graphics {
        /// Pixels across.
        #[serde(rename = "graphwidth")]
        width: u32,
        /// Pixels down.
        #[serde(rename = "graphheight")]
        height: u32,
    },
    /// Nothing.
    #[serde(rename = "unknown")]
    Blank,
}

/// A story's wishes for how styles look (Glk 5.5.1).
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct StyleHints(Vec<(Style, u32, i32)>);

impl StyleHints {
    /// The value of one [`stylehint`](crate::stylehint) for a style, if the story gave one.
    pub fn get(&self, style: Style, hint: u32) -> Option<i32> {
        self.0.iter().find(|entry| (entry.0, entry.1) == (style, hint)).map(|entry| entry.2)
    }

    pub(crate) fn set(&mut self, style: Style, hint: u32, value: Option<i32>) {
        self.0.retain(|entry| (entry.0, entry.1) != (style, hint));
        self.0.extend(value.map(|value| (style, hint, value)));
    }
}

/// The input that one window is waiting for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct InputRequest {
    /// The window.
    pub id: WindowId,
    /// The generation in which the keyboard request was made. While it stays the same, so does the request.
    #[serde(rename = "gen")]
    pub generation: u32,
    /// What it wants from the keyboard.
    #[serde(flatten)]
    pub keyboard: Option<Keyboard>,
    /// Where in a grid the typing goes.
    #[serde(flatten)]
    pub cursor: Option<Cursor>,
    /// Whether it wants a link to be followed.
    #[serde(skip_serializing_if = "is_default")]
    pub hyperlink: bool,
    /// Whether it wants a click.
    #[serde(skip_serializing_if = "is_default")]
    pub mouse: bool,
}

/// What a window wants from the keyboard.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Keyboard {
    /// One key.
    Char,
    /// A line.
    Line {
        /// The most characters that it takes.
        #[serde(rename = "maxlen")]
        max_len: u32,
        /// What has been typed already.
        #[serde(skip_serializing_if = "String::is_empty")]
        initial: String,
        /// The [`keycode`](crate::keycode)s that end it, beside Return.
        #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "key_names")]
        terminators: Vec<u32>,
    },
}

fn key_names<S: Serializer>(keys: &[u32], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(keys.iter().filter_map(|&key| key_name(key)))
}

/// A cell of a grid. It may lie outside the window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cursor {
    /// The column, from 0.
    #[serde(rename = "xpos")]
    pub x: u32,
    /// The row, from 0.
    #[serde(rename = "ypos")]
    pub y: u32,
}

/// A request that the player choose a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "type", rename = "fileref_prompt")]
#[non_exhaustive]
pub struct FilePrompt {
    /// What will be done with it.
    #[serde(rename = "filemode")]
    pub mode: FileMode,
    /// What it holds.
    #[serde(rename = "filetype")]
    pub kind: FileKind,
    /// Tells this story from others, for a front end that lists only its files. A server fills it in.
    #[serde(rename = "gameid", skip_serializing_if = "Option::is_none")]
    pub game_id: Option<String>,
}

/// What will be done with a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs, reason = "the names say it all")]
pub enum FileMode {
    Read,
    Write,
    ReadWrite,
    WriteAppend,
}

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FileKind {
    /// Whatever the story likes.
    Data,
    /// A saved game.
    Save,
    /// A transcript.
    Transcript,
    /// A record of commands.
    Command,
}

impl FileKind {
    /// The suffix for such a file, with its dot (Glk 6.1).
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Data => ".glkdata",
            Self::Save => ".glksave",
            Self::Transcript | Self::Command => ".txt",
        }
    }
}

/// A sound channel. It starts silent, unpaused and at full volume; one that is no longer listed falls silent.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Channel {
    /// The channel.
    pub id: ChannelId,
    /// What to do, in order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ops: Vec<SoundOp>,
}

/// Something for a sound channel to do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "op", rename_all = "lowercase")]
#[non_exhaustive]
pub enum SoundOp {
    /// Replaces what is playing.
    Play {
        /// The sound's resource number.
        #[serde(rename = "snd")]
        sound: u32,
        /// How many times to play it; `u32::MAX` is for ever.
        repeats: u32,
        /// Unless it is 0, send [`Input::SoundFinished`](super::Input::SoundFinished) after the last time.
        notify: u32,
    },
    /// Stops what is playing.
    Stop,
    /// Holds what is playing, or will be.
    Pause,
    /// Carries on.
    Unpause,
    /// Changes the volume, cutting short any earlier change.
    Volume {
        /// 1.0 is full volume.
        #[serde(rename = "vol")]
        volume: f64,
        /// How long the change takes.
        #[serde(rename = "dur")]
        milliseconds: u32,
        /// Unless it is 0, send [`Input::VolumeFinished`](super::Input::VolumeFinished) afterwards.
        notify: u32,
    },
}

//! The values that cross the [`Glk`](crate::Glk) trait.

use serde::{Deserialize, Serialize};

use crate::imagerule;

macro_rules! object_ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        ///
        /// The number is the one that a Glulx story sees. No object has the number 0.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            /// The id with this number, or `None` for 0, which is Glk's null.
            pub fn new(number: u32) -> Option<Self> {
                (number != 0).then_some(Self(number))
            }
        }

        impl From<u32> for $name {
            fn from(number: u32) -> Self {
                Self(number)
            }
        }

        impl From<$name> for u32 {
            fn from(id: $name) -> u32 {
                id.0
            }
        }
    )*};
}

object_ids! {
    /// Names a window.
    WindowId;
    /// Names a stream.
    StreamId;
    /// Names a file reference.
    FileRefId;
    /// Names a sound channel.
    ChannelId;
}

/// Why a machine stopped running.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stop {
    /// The story waits for input or another event.
    WantsEvent,
    /// The story waits for the player to choose a file.
    WantsFileName,
    /// The fuel is spent. Running again carries on.
    OutOfFuel,
    /// The story has finished.
    Ended,
}

/// Something that happened, as the story hears of it (Glk 4).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the variants' own lines describe their fields")]
pub enum Event {
    /// The timer's interval has passed.
    Timer,
    /// A key was pressed: a character or a [`keycode`](crate::keycode).
    Char { window: WindowId, key: u32 },
    /// A line was entered. `terminator` is 0 for Return, or else the [`keycode`](crate::keycode) that ended it.
    Line { window: WindowId, text: Vec<u32>, terminator: u32 },
    /// A cell of a grid, or a pixel of a graphics window, was clicked.
    Mouse { window: WindowId, x: u32, y: u32 },
    /// Sizes changed in `window` and below it, or everywhere.
    Arrange { window: Option<WindowId> },
    /// Graphics were lost in `window` and below it, or everywhere.
    Redraw { window: Option<WindowId> },
    /// A sound played to its end.
    SoundNotify { sound: u32, notify: u32 },
    /// A link was followed.
    Hyperlink { window: WindowId, link: u32 },
    /// A change of volume finished.
    VolumeNotify { notify: u32 },
}

/// A run of characters to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Text<'a> {
    /// Rust text.
    Str(&'a str),
    /// One character a byte. Binary data travels this way too.
    Latin1(&'a [u8]),
    /// One code point a word. The words need not be valid Unicode.
    Unicode(&'a [u32]),
}

impl Text<'_> {
    /// Visits each character, and returns how many there were.
    #[inline]
    pub fn for_each(self, mut visit: impl FnMut(u32)) -> usize {
        match self {
            Self::Str(text) => text.chars().fold(0, |count, character| {
                visit(character.into());
                count + 1
            }),
            Self::Latin1(bytes) => {
                bytes.iter().for_each(|&byte| visit(byte.into()));
                bytes.len()
            }
            Self::Unicode(words) => {
                words.iter().copied().for_each(visit);
                words.len()
            }
        }
    }

    /// How many characters there are.
    #[inline]
    pub fn count(self) -> usize {
        match self {
            Self::Str(text) => text.chars().count(),
            Self::Latin1(bytes) => bytes.len(),
            Self::Unicode(words) => words.len(),
        }
    }
}

/// The contents of a memory stream.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Cells {
    /// Latin-1 characters, or bytes.
    Bytes(Vec<u8>),
    /// Unicode characters, or words.
    Words(Vec<u32>),
}

/// What a stream leaves behind when it is closed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Closed {
    /// Characters read.
    pub read_count: u32,
    /// Characters written, counting those that did not fit.
    pub write_count: u32,
    /// For a writable memory stream, its cells from the first to the last one that it was given or that was written.
    pub cells: Option<Cells>,
    /// For a file stream, whether what was written could not be stored.
    pub failed: bool,
}

/// How a pair window divides its space (Glk 3.3).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Arrangement {
    /// A sum of [`winmethod`](crate::winmethod) values.
    pub method: u32,
    /// A percentage, or a count in the key window's units.
    pub size: u32,
    /// The window in whose units a fixed size is measured.
    pub key: Option<WindowId>,
}

/// A rectangle of pixels in a graphics window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Rect {
    pub x: i32,
    pub y: i32,
    pub width: u32,
    pub height: u32,
}

/// The size at which to draw a picture (Glk 7.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ImageScale {
    /// Pixels, or a 16.16 fraction of the window's width, as `rule` says.
    pub width: u32,
    /// Pixels, or a 16.16 multiple of the picture's own aspect ratio, as `rule` says.
    pub height: u32,
    /// A sum of [`imagerule`](crate::imagerule) values.
    pub rule: u32,
    /// The largest width, as a 16.16 fraction of the window's; 0 for no limit. By default, the window's width.
    pub max_width: Option<u32>,
}

impl ImageScale {
    /// The picture's own size.
    pub const ORIGINAL: Self =
        Self { width: 0, height: 0, rule: imagerule::WIDTH_ORIG | imagerule::HEIGHT_ORIG, max_width: None };

    /// A size in pixels.
    pub fn fixed(width: u32, height: u32) -> Self {
        Self { width, height, rule: imagerule::WIDTH_FIXED | imagerule::HEIGHT_FIXED, max_width: None }
    }
}

/// A moment, counted from the start of 1970 in UTC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Time {
    /// Whole seconds.
    pub seconds: i64,
    /// The fraction of a second, from 0 to 999,999.
    pub microseconds: i32,
}

/// An illegal Glk call, which was ignored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("glk_{call}: {kind}")]
pub struct Misuse {
    /// The function's name, without `glk_`.
    pub call: &'static str,
    /// What was wrong.
    pub kind: MisuseKind,
}

/// What was wrong with a Glk call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum MisuseKind {
    #[error("no such window")]
    NoSuchWindow,
    #[error("no such stream")]
    NoSuchStream,
    #[error("no such file reference")]
    NoSuchFileRef,
    #[error("no such sound channel")]
    NoSuchChannel,
    #[error("there is no current stream")]
    NoCurrentStream,
    #[error("the window is of the wrong type")]
    WrongWindowType,
    #[error("the stream is not open for this")]
    WrongStreamMode,
    #[error("the window is waiting for a line of input")]
    LineInputPending,
    #[error("the window is already waiting for the keyboard")]
    InputAlreadyRequested,
    #[error("{0}")]
    BadArgument(&'static str),
    #[error("too many {0}")]
    TooMany(&'static str),
}

//! How much a story can make a [`Display`](crate::Display) hold. Past a limit a call fails or its output is dropped,
//! and that is reported as a [`Misuse`](crate::Misuse).

/// Open windows, counting pair windows. It bounds the nesting of windows, and of echo streams, too.
pub const MAX_WINDOWS: usize = 255;
/// Open streams, counting those of windows.
pub const MAX_STREAMS: usize = 4096;
/// File references.
pub const MAX_FILE_REFS: usize = 4096;
/// Sound channels.
pub const MAX_CHANNELS: usize = 256;
/// Files that are open or temporary.
pub const MAX_OPEN_FILES: usize = 32;
/// The size of one file.
pub const MAX_FILE_BYTES: usize = 64 << 20;
/// All open files, temporary files and memory streams together. A snapshot has a copy of each.
pub const MAX_HELD_BYTES: usize = 64 << 20;
/// The part of that which temporary files may take. They last from turn to turn, so every snapshot pays for them.
pub const MAX_TEMPORARY_BYTES: usize = 16 << 20;
/// The files that a story names itself and writes, in one sitting.
pub const MAX_OWN_FILES: usize = 1024;
/// The size of those files together.
pub const MAX_OWN_BYTES: usize = 256 << 20;
/// The characters of a file's name that a story can choose. Any more are dropped.
pub const MAX_FILE_NAME_CHARS: usize = 100;
/// The capacity of all open memory streams together, in cells. [`MAX_HELD_BYTES`] bounds what they hold.
pub const MAX_MEMORY_STREAM_CELLS: usize = 256 << 20;
/// Output between two updates, by about what it takes to hold and to send. A byte of text counts as one, a control
/// character as 6, a line break, change of style, drawing or sound as 64, and erased text or a picture as 256 more.
pub const MAX_OUTPUT_PER_UPDATE: usize = 16 << 20;
/// The text that a request for a line starts with, in characters. Any more is dropped.
pub const MAX_INITIAL_CHARS: usize = 4096;
/// The rows of a grid, and its columns.
pub const MAX_GRID_SIDE: u32 = 2048;
/// Events that the story has not yet asked for.
pub const MAX_QUEUED_EVENTS: usize = 1024;
/// The text that a buffer window keeps for a refresh: at least this, in whole lines if it can, and at most twice this.
pub const SCROLLBACK_BYTES: usize = 8 << 10;
/// The drawing operations that a graphics window keeps for a refresh: at least this, and at most twice this.
pub const GRAPHICS_HISTORY: usize = 8 << 10;

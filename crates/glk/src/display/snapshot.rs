//! A display as bytes. A snapshot is untrusted, so all that the other modules rely on is checked here.

use super::Core;
use super::memory::MemoryStream;
use super::stream::Backing;
use super::window::Body;
use crate::WindowId;
use crate::limits::*;

/// The first byte of a snapshot. The rest is `Core` in postcard's format, so any change to its fields needs a new one.
const VERSION: u8 = 1;

/// Why bytes could not be made into a display.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum SnapshotError {
    #[error("the display's snapshot has version {0}, and only version {VERSION} can be read")]
    Version(u8),
    #[error("the display's snapshot is damaged: its {0} cannot be read")]
    Damaged(&'static str),
}

impl Core {
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_extend(self, vec![VERSION]).expect("every sequence in a display knows its length")
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, SnapshotError> {
        let mut core: Self = match bytes {
            [VERSION, rest @ ..] => match postcard::take_from_bytes(rest) {
                Ok((core, [])) => core,
                _ => return Err(SnapshotError::Damaged("contents")),
            },
            [version, ..] => return Err(SnapshotError::Version(*version)),
            [] => return Err(SnapshotError::Damaged("version")),
        };
        let check = |is_valid: bool, part| if is_valid { Ok(()) } else { Err(SnapshotError::Damaged(part)) };
        check(core.windows.is_valid(MAX_WINDOWS) && core.is_tree_valid(), "windows")?;
        check(core.erased.iter().all(|(_, buffer)| buffer.is_valid()), "erased text")?;
        check(core.streams.is_valid(MAX_STREAMS) && core.are_streams_valid(), "streams")?;
        let total = |size: fn(&MemoryStream) -> usize| {
            core.streams.values().fold(0, |total: usize, stream| match &stream.backing {
                Backing::Memory(memory) => total.saturating_add(size(memory)),
                _ => total,
            })
        };
        let cells = total(MemoryStream::capacity);
        core.memory_stream_bytes = total(MemoryStream::bytes);
        // An older snapshot may hold more than `MAX_HELD_BYTES`. It opens, and can then only shrink.
        check(cells <= MAX_MEMORY_STREAM_CELLS, "memory streams")?;
        check(core.files.is_valid(MAX_OPEN_FILES) && core.files.values().all(|file| file.is_valid()), "files")?;
        let are_names_valid = core.filerefs.values().all(|reference| reference.target.is_valid());
        check(core.filerefs.is_valid(MAX_FILE_REFS) && are_names_valid, "file references")?;
        check(core.channels.is_valid(MAX_CHANNELS), "sound channels")?;
        Ok(core)
    }

    /// Whether the windows make one tree, each with sound contents and its own stream.
    fn is_tree_valid(&self) -> bool {
        let mut unvisited: Vec<(WindowId, Option<WindowId>)> = self.root.iter().map(|&root| (root, None)).collect();
        let mut count = 0;
        // Each window names one parent and no pair names a child twice, so none is visited twice.
        while let Some((id, parent)) = unvisited.pop() {
            let Some(window) = self.windows.get(id).filter(|window| window.parent == parent) else { return false };
            let is_body_valid = match &window.body {
                Body::Pair(split) => {
                    unvisited.extend(split.children.map(|child| (child, Some(id))));
                    split.children[0] != split.children[1]
                }
                Body::Blank => true,
                Body::Buffer(buffer) => buffer.is_valid(),
                Body::Grid(grid) => grid.is_valid(),
                Body::Graphics(canvas) => canvas.is_valid(),
            };
            let backing = self.streams.get(window.stream).map(|stream| &stream.backing);
            if !is_body_valid || !matches!(backing, Some(Backing::Window(owner)) if *owner == id) {
                return false;
            }
            count += 1;
        }
        count == self.windows.len()
    }

    fn are_streams_valid(&self) -> bool {
        self.streams.iter().all(|(id, stream)| match &stream.backing {
            Backing::Window(window) => self.windows.get(*window).is_some_and(|window| window.stream.0 == id),
            Backing::Memory(memory) => memory.is_valid(),
            Backing::Encoded { .. } => stream.file().is_none_or(|file| self.files.get(file).is_some()),
        })
    }
}

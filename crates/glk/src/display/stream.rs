//! Streams of every kind: opening, closing, reading, writing and seeking (Glk 5).

use serde::{Deserialize, Serialize};

use super::encoding::Encoding;
use super::memory::MemoryStream;
use super::{Call, Core};
use crate::limits::{MAX_FILE_BYTES, MAX_STREAMS, MAX_WINDOWS};
use crate::unicode::to_latin1;
use crate::{Cells, Closed, MisuseKind, StreamId, Text, WindowId, filemode, seekmode};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Stream {
    pub backing: Backing,
    rock: u32,
    is_readable: bool,
    is_writable: bool,
    read_count: u32,
    write_count: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Backing {
    Window(WindowId),
    Memory(MemoryStream),
    /// `position` counts bytes.
    Encoded {
        source: Source,
        encoding: Encoding,
        position: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Source {
    /// An id in `Core::files`.
    File(u32),
    Resource(u32),
}

impl Stream {
    pub fn new(backing: Backing, is_readable: bool, is_writable: bool, rock: u32) -> Self {
        Self { backing, rock, is_readable, is_writable, read_count: 0, write_count: 0 }
    }

    pub fn counts(&self) -> Closed {
        Closed { read_count: self.read_count, write_count: self.write_count, ..Closed::default() }
    }

    pub fn file(&self) -> Option<u32> {
        if let Backing::Encoded { source: Source::File(file), .. } = self.backing { Some(file) } else { None }
    }
}

/// The place that a seek asks for, given the mark and the end.
fn seek_target(offset: i64, mode: u32, mark: usize, end: usize) -> i64 {
    offset.saturating_add(match mode {
        seekmode::CURRENT => mark as i64,
        seekmode::END => end as i64,
        _ => 0,
    })
}

/// The bytes behind a file or resource stream. It is a macro so that it borrows only the fields that it reads.
macro_rules! bytes_of {
    ($core:expr, $source:expr) => {
        match $source {
            Source::File(file) => $core.files.get(file).map_or(&[][..], |file| file.contents()),
            Source::Resource(number) => $core.outside.resources.data(number).map_or(&[][..], |data| data.bytes),
        }
    };
}

impl Core {
    #[inline]
    pub fn stream(&mut self, id: StreamId) -> Call<&mut Stream> {
        self.streams.get_mut(id).ok_or(MisuseKind::NoSuchStream)
    }

    pub fn check_room_for_stream(&self) -> Call<()> {
        if self.streams.len() < MAX_STREAMS { Ok(()) } else { Err(MisuseKind::TooMany("streams")) }
    }

    pub fn stream_open_memory(&mut self, cells: Cells, capacity: u32, mode: u32, rock: u32) -> Call<Option<StreamId>> {
        if !matches!(mode, filemode::READ | filemode::WRITE | filemode::READ_WRITE) {
            return Err(MisuseKind::BadArgument("a memory stream is for reading, writing or both"));
        }
        self.check_room_for_stream()?;
        let mut stream = MemoryStream::new(cells, capacity as usize);
        if !self.outside.are_memory_streams_exempt && !stream.fit(self.files.room(self.memory_stream_bytes)) {
            return Err(MisuseKind::TooMany("cells in memory streams"));
        }
        self.memory_stream_bytes += stream.bytes();
        let stream = Stream::new(Backing::Memory(stream), mode != filemode::WRITE, mode != filemode::READ, rock);
        Ok(Some(self.streams.insert(stream)))
    }

    pub fn stream_open_resource(&mut self, number: u32, unicode: bool, rock: u32) -> Call<Option<StreamId>> {
        self.check_room_for_stream()?;
        let Some(data) = self.outside.resources.data(number) else { return Ok(None) };
        let encoding = Encoding::new(unicode, data.is_text);
        let backing = Backing::Encoded { source: Source::Resource(number), encoding, position: 0 };
        Ok(Some(self.streams.insert(Stream::new(backing, true, false, rock))))
    }

    pub fn stream_close(&mut self, id: StreamId) -> Call<Closed> {
        if let Backing::Window(_) = self.stream(id)?.backing {
            return Err(MisuseKind::BadArgument("a window's stream closes only with the window"));
        }
        let stream = self.remove_stream(id).ok_or(MisuseKind::NoSuchStream)?;
        let mut closed = stream.counts();
        if let Some(file) = stream.file() {
            closed.failed = !self.store_file(file);
            self.drop_unused_files();
        } else if let Backing::Memory(memory) = stream.backing {
            self.memory_stream_bytes -= memory.bytes();
            closed.cells = stream.is_writable.then(|| memory.into_cells());
        }
        Ok(closed)
    }

    pub fn remove_stream(&mut self, id: StreamId) -> Option<Stream> {
        self.current.take_if(|current| *current == id);
        self.windows.values_mut().for_each(|window| _ = window.echo.take_if(|echo| *echo == id));
        self.streams.remove(id)
    }

    pub fn stream_commit(&mut self, id: StreamId) -> Call<bool> {
        let stream = self.stream(id)?;
        Ok(match (&stream.backing, stream.file()) {
            _ if !stream.is_writable => false,
            (Backing::Memory(memory), _) => !memory.has_overflowed(),
            (_, Some(file)) => self.store_file(file),
            _ => true,
        })
    }

    pub fn stream_iterate(&mut self, after: Option<StreamId>) -> Call<Option<(StreamId, u32)>> {
        Ok(self.streams.iterate(after, |stream| stream.rock))
    }

    pub fn stream_get_rock(&mut self, id: StreamId) -> Call<u32> {
        Ok(self.stream(id)?.rock)
    }

    pub fn stream_set_position(&mut self, id: StreamId, offset: i32, mode: u32) -> Call<()> {
        match &mut self.streams.get_mut(id).ok_or(MisuseKind::NoSuchStream)?.backing {
            Backing::Window(_) => {}
            Backing::Memory(memory) => memory.seek(seek_target(offset.into(), mode, memory.position(), memory.len())),
            Backing::Encoded { source, encoding, position } => {
                let end = bytes_of!(self, *source).len();
                let target = seek_target(i64::from(offset) * encoding.unit() as i64, mode, *position, end);
                // As in C, a file's mark can pass its end, and a write there fills the gap with zeros.
                let limit = if matches!(source, Source::File(_)) { MAX_FILE_BYTES } else { end };
                *position = target.clamp(0, limit as i64) as usize;
            }
        }
        Ok(())
    }

    pub fn stream_get_position(&mut self, id: StreamId) -> Call<u32> {
        Ok(match &self.stream(id)?.backing {
            Backing::Window(_) => 0,
            Backing::Memory(memory) => memory.position() as u32,
            Backing::Encoded { encoding, position, .. } => (position / encoding.unit()) as u32,
        })
    }

    pub fn stream_set_current(&mut self, id: Option<StreamId>) -> Call<()> {
        if let Some(id) = id {
            self.stream(id)?;
        }
        self.current = id;
        Ok(())
    }

    pub fn stream_get_current(&mut self) -> Call<Option<StreamId>> {
        Ok(self.current)
    }

    /// Stories print a character at a time, so this has its own copy of the usual path, made for one character.
    #[inline]
    pub fn put_char(&mut self, character: u32) -> Call<()> {
        let (id, text) = (self.current.ok_or(MisuseKind::NoCurrentStream)?, Text::Unicode(&[character]));
        self.put_without_echo(id, text)?.map_or(Ok(()), |echo| self.put_stream(echo, text))
    }

    /// Whether `count` characters for the current stream surely do the same in one call as in one each.
    pub fn is_far_from_limits(&self, count: usize) -> bool {
        match self.current.and_then(|id| self.streams.get(id)).map(|stream| &stream.backing) {
            Some(Backing::Memory(_)) => true,
            Some(Backing::Window(window)) => {
                self.windows.get(*window).is_some_and(|window| window.echo.is_none()) && self.budget.allows_text(count)
            }
            _ => false,
        }
    }

    pub fn put(&mut self, text: Text<'_>) -> Call<()> {
        self.put_stream(self.current.ok_or(MisuseKind::NoCurrentStream)?, text)
    }

    #[inline(never)]
    pub fn put_stream(&mut self, mut id: StreamId, text: Text<'_>) -> Call<()> {
        for _ in 0..=MAX_WINDOWS {
            let Some(echo) = self.put_without_echo(id, text)? else { break };
            id = echo;
        }
        Ok(())
    }

    /// Writes to one stream, and returns the stream that it echoes to.
    #[inline(always)]
    fn put_without_echo(&mut self, id: StreamId, text: Text<'_>) -> Call<Option<StreamId>> {
        let stream = self.streams.get_mut(id).ok_or(MisuseKind::NoSuchStream)?;
        if !stream.is_writable {
            return Err(MisuseKind::WrongStreamMode);
        }
        stream.write_count = stream.write_count.wrapping_add(text.count() as u32);
        match &mut stream.backing {
            Backing::Memory(memory) => memory.put(text),
            Backing::Window(window) => {
                let window_id = *window;
                let mut window = self.windows.get_mut(window_id).ok_or(MisuseKind::NoSuchWindow)?;
                if window.requests.check_no_line().is_err() {
                    self.cancel_line_after_click(window_id)?;
                    window = self.windows.get_mut(window_id).ok_or(MisuseKind::NoSuchWindow)?;
                }
                window.put(text, window.format, &mut self.budget)?;
                return Ok(window.echo);
            }
            Backing::Encoded { source: Source::File(file), encoding, position } => {
                self.files.put(*file, text, *encoding, position, self.outside.counted(self.memory_stream_bytes))?;
            }
            Backing::Encoded { .. } => {}
        }
        Ok(None)
    }

    pub fn get_bytes(&mut self, id: StreamId, buffer: &mut [u8], one_line: bool) -> Call<usize> {
        self.get(id, buffer, one_line, to_latin1)
    }

    pub fn get_words(&mut self, id: StreamId, buffer: &mut [u32], one_line: bool) -> Call<usize> {
        self.get(id, buffer, one_line, |code| code)
    }

    fn get<T>(&mut self, id: StreamId, buffer: &mut [T], one_line: bool, narrow: impl Fn(u32) -> T) -> Call<usize> {
        let stream = self.streams.get_mut(id).ok_or(MisuseKind::NoSuchStream)?;
        let count = match &mut stream.backing {
            Backing::Memory(memory) if stream.is_readable => fill(buffer, one_line, || memory.get(), narrow),
            Backing::Encoded { source, encoding, position } if stream.is_readable => {
                let bytes = bytes_of!(self, *source);
                fill(buffer, one_line, || encoding.decode(bytes, position), narrow)
            }
            _ => return Err(MisuseKind::WrongStreamMode),
        };
        stream.read_count = stream.read_count.wrapping_add(count as u32);
        Ok(count)
    }
}

fn fill<T>(
    buffer: &mut [T],
    one_line: bool,
    mut next: impl FnMut() -> Option<u32>,
    narrow: impl Fn(u32) -> T,
) -> usize {
    for (count, cell) in buffer.iter_mut().enumerate() {
        let Some(code) = next() else { return count };
        *cell = narrow(code);
        if one_line && code == u32::from(b'\n') {
            return count + 1;
        }
    }
    buffer.len()
}

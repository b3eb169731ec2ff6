//! What we keep on a C library's behalf: its objects' numbers, and the buffers that it has been lent.

use std::collections::HashMap;

use throck_glk::unicode::to_latin1;
use throck_glk::{
    Cells, ChannelId, Event, FileRefId, Misuse, MisuseKind, StreamId, Text, WindowId, evtype, filemode, wintype,
};

use super::ffi::{self, Channel, FileRef, Stream, Window};
use super::objects::Objects;

/// The longest line that a story can ask for, in characters.
const MAX_LINE: u32 = 1 << 16;

/// The C Glk library that we are linked with. There must be one at most.
#[derive(Default)]
pub struct CGlk {
    pub(super) windows: Objects<Window>,
    pub(super) streams: Objects<Stream>,
    pub(super) files: Objects<FileRef>,
    pub(super) channels: Objects<Channel>,
    pub(super) opened: HashMap<StreamId, Opened>,
    pub(super) keyboard: HashMap<WindowId, Request>,
    /// The stream that the library reads resources from. A story must not find it, as it could then close it.
    pub(super) blorb: Option<Stream>,
    pub(super) misuse: Option<Misuse>,
}

/// A stream that is not a window's.
pub struct Opened {
    pub mode: u32,
    /// The library holds a pointer to these cells until the stream is closed.
    pub memory: Option<Cells>,
    /// How many of the cells were given or are known to have been written.
    pub filled: u32,
}

/// What a window wants from the keyboard.
pub enum Request {
    Key,
    /// The library holds a pointer to these cells until the line is entered or cancelled.
    Line(Cells),
}

/// A length as C takes it. No slice that a machine passes is longer than its memory, whose size is a `u32`.
pub fn len<T>(slice: &[T]) -> u32 {
    u32::try_from(slice.len()).unwrap_or(u32::MAX)
}

/// Defines the look-up of each class, which notes a misuse in `call` if there is no such object.
macro_rules! look_ups {
    ($($name:ident($id:ty) -> $handle:ty, $class:ident, $missing:ident;)*) => {$(
        pub(super) fn $name(&mut self, call: &'static str, id: $id) -> Option<$handle> {
            self.$class.get(id).or_else(|| self.refuse(call, MisuseKind::$missing))
        }
    )*};
}

impl CGlk {
    look_ups! {
        window(WindowId) -> Window, windows, NoSuchWindow;
        stream(StreamId) -> Stream, streams, NoSuchStream;
        file(FileRefId) -> FileRef, files, NoSuchFileRef;
        channel(ChannelId) -> Channel, channels, NoSuchChannel;
    }

    pub(super) fn refuse<T>(&mut self, call: &'static str, kind: MisuseKind) -> Option<T> {
        self.misuse.get_or_insert(Misuse { call, kind });
        None
    }

    /// Looks up an argument that may be null. The outer `None` is a misuse.
    pub(super) fn nullable<Id, Handle>(
        &mut self,
        look_up: fn(&mut Self, &'static str, Id) -> Option<Handle>,
        call: &'static str,
        id: Option<Id>,
    ) -> Option<Option<Handle>> {
        id.map_or(Some(None), |id| look_up(self, call, id).map(Some))
    }

    pub(super) fn window_of_type(&mut self, call: &'static str, id: WindowId, types: &[u32]) -> Option<Window> {
        let window = self.window(call, id)?;
        let fits = types.contains(&ffi::glk_window_get_type(window));
        if fits { Some(window) } else { self.refuse(call, MisuseKind::WrongWindowType) }
    }

    /// The stream with this id, or by default the current one.
    pub(super) fn output(&mut self, call: &'static str, id: Option<StreamId>) -> Option<Stream> {
        match id {
            Some(id) => self.stream(call, id),
            None => ffi::glk_stream_get_current().or_else(|| self.refuse(call, MisuseKind::NoCurrentStream)),
        }
    }

    pub(super) fn write(&mut self, id: Option<StreamId>, text: Text<'_>) {
        let Some(stream) = self.output("put_buffer", id) else { return };
        match text {
            Text::Str(text) => text.chars().for_each(|c| ffi::glk_put_char_stream_uni(stream, c.into())),
            // SAFETY: the library only reads the slice, and only during the call.
            Text::Latin1(text) => unsafe { ffi::glk_put_buffer_stream(stream, text.as_ptr(), len(text)) },
            // SAFETY: as above.
            Text::Unicode(text) => unsafe { ffi::glk_put_buffer_stream_uni(stream, text.as_ptr(), len(text)) },
        }
    }

    /// Some libraries abort on a mode that they do not know.
    pub(super) fn mode(&mut self, call: &'static str, mode: u32) -> Option<u32> {
        let known = matches!(mode, filemode::READ | filemode::WRITE | filemode::READ_WRITE | filemode::WRITE_APPEND);
        if known { Some(mode) } else { self.refuse(call, MisuseKind::BadArgument("no such file mode")) }
    }

    pub(super) fn adopt(&mut self, stream: Option<Stream>, opened: Opened) -> Option<StreamId> {
        let id = self.streams.id(stream)?;
        self.opened.insert(id, opened);
        Some(id)
    }

    /// Notes how far a memory stream has been written, before its mark moves back or it is closed.
    pub(super) fn note_position(&mut self, id: StreamId, stream: Stream) {
        if let Some(opened) = self.opened.get_mut(&id).filter(|opened| opened.memory.is_some()) {
            opened.filled = opened.filled.max(ffi::glk_stream_get_position(stream));
        }
    }

    /// The window, if it can take a new request for the keyboard.
    pub(super) fn idle_window(&mut self, call: &'static str, id: WindowId, types: &[u32]) -> Option<Window> {
        if self.keyboard.contains_key(&id) {
            return self.refuse(call, MisuseKind::InputAlreadyRequested);
        }
        self.window_of_type(call, id, types)
    }

    pub(super) fn request_line(&mut self, id: WindowId, max_len: u32, initial: &[u32], unicode: bool) -> bool {
        let types = [wintype::TEXT_BUFFER, wintype::TEXT_GRID];
        let Some(window) = self.idle_window("request_line_event", id, &types) else { return false };
        let max_len = max_len.min(MAX_LINE);
        let typed = len(initial).min(max_len);
        let mut words = initial.to_vec();
        words.resize(max_len as usize, 0);
        let cells = if unicode {
            // SAFETY: the buffer has `max_len` cells, and stays in `keyboard`, unresized, while the request lasts.
            unsafe { ffi::glk_request_line_event_uni(window, words.as_mut_ptr(), max_len, typed) };
            Cells::Words(words)
        } else {
            let mut bytes: Vec<u8> = words.into_iter().map(to_latin1).collect();
            // SAFETY: as above.
            unsafe { ffi::glk_request_line_event(window, bytes.as_mut_ptr(), max_len, typed) };
            Cells::Bytes(bytes)
        };
        self.keyboard.insert(id, Request::Line(cells));
        true
    }

    /// Takes back a line's buffer, which the library has done with.
    pub(super) fn finish_line(&mut self, window: WindowId, count: u32) -> Option<Vec<u32>> {
        match self.keyboard.remove(&window)? {
            Request::Line(Cells::Words(words)) => Some(words.into_iter().take(count as usize).collect()),
            Request::Line(Cells::Bytes(bytes)) => Some(bytes.into_iter().take(count as usize).map(u32::from).collect()),
            Request::Key => None,
        }
    }

    /// Translates an event. One of a library's own kinds gives `None`, since a story could make nothing of it.
    pub(super) fn event(&mut self, &ffi::Event { kind, window, val1, val2 }: &ffi::Event) -> Option<Event> {
        let window = self.windows.id(window);
        Some(match kind {
            evtype::TIMER => Event::Timer,
            evtype::CHAR_INPUT => {
                self.keyboard.remove(&window?);
                Event::Char { window: window?, key: val1 }
            }
            evtype::LINE_INPUT => {
                Event::Line { window: window?, text: self.finish_line(window?, val1)?, terminator: val2 }
            }
            evtype::MOUSE_INPUT => Event::Mouse { window: window?, x: val1, y: val2 },
            evtype::ARRANGE => Event::Arrange { window },
            evtype::REDRAW => Event::Redraw { window },
            evtype::SOUND_NOTIFY => Event::SoundNotify { sound: val1, notify: val2 },
            evtype::HYPERLINK => Event::Hyperlink { window: window?, link: val1 },
            evtype::VOLUME_NOTIFY => Event::VolumeNotify { notify: val2 },
            _ => return None,
        })
    }
}

/// Reads characters up to and including a newline. `glk_get_line_stream` would need room for a final zero.
pub fn read_line<T>(buffer: &mut [T], mut next: impl FnMut() -> i32, cell: fn(u32) -> T) -> usize {
    for (count, slot) in buffer.iter_mut().enumerate() {
        let character = next();
        if character == -1 {
            return count;
        }
        *slot = cell(character as u32);
        if character == i32::from(b'\n') {
            return count + 1;
        }
    }
    buffer.len()
}

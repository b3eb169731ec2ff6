//! Our [`Glk`] trait over a C library's functions.

use std::task::Poll;

use throck_glk::{
    Arrangement, Cells, ChannelId, Closed, Event, FULL_VOLUME, FileRefId, Glk, ImageScale, Misuse, MisuseKind, Rect,
    StreamId, Text, Time, WindowId, filemode, gestalt, wintype,
};

use super::ffi::{self, Counts};
use super::state::{CGlk, Opened, Request, len, read_line};

/// Defines methods that look up their first argument and pass the others on. After a misuse they answer the default.
macro_rules! forward {
    ($($class:ident: $name:ident($id:ty $(, $argument:ident: $type:ty)*) $(-> $result:ty)? = $function:ident;)*) => {$(
        fn $name(&mut self, id: $id $(, $argument: $type)*) $(-> $result)? {
            let call = |object| ffi::$function(object $(, $argument.into())*);
            self.$class(stringify!($name), id).map_or_else(Default::default, call)
        }
    )*};
}

/// Defines the methods that step through a class.
macro_rules! iterate {
    ($($class:ident, $objects:ident: $name:ident($id:ty) = $function:ident;)*) => {$(
        fn $name(&mut self, after: Option<$id>) -> Option<($id, u32)> {
            let mut rock = 0;
            let next = ffi::$function(self.nullable(Self::$class, stringify!($name), after)?, &mut rock);
            Some((self.$objects.id(next)?, rock))
        }
    )*};
}

impl Glk for CGlk {
    forward! {
        window: window_get_rock(WindowId) -> u32 = glk_window_get_rock;
        window: window_get_type(WindowId) -> u32 = glk_window_get_type;
        window: window_clear(WindowId) = glk_window_clear;
        window: window_flow_break(WindowId) = glk_window_flow_break;
        window: window_set_background_color(WindowId, color: u32) = glk_window_set_background_color;
        window: set_echo_line_event(WindowId, echo: bool) = glk_set_echo_line_event;
        window: request_mouse_event(WindowId) = glk_request_mouse_event;
        window: cancel_mouse_event(WindowId) = glk_cancel_mouse_event;
        window: request_hyperlink_event(WindowId) = glk_request_hyperlink_event;
        window: cancel_hyperlink_event(WindowId) = glk_cancel_hyperlink_event;
        stream: stream_get_rock(StreamId) -> u32 = glk_stream_get_rock;
        stream: stream_get_position(StreamId) -> u32 = glk_stream_get_position;
        stream: set_style_stream(StreamId, style: u32) = glk_set_style_stream;
        file: fileref_get_rock(FileRefId) -> u32 = glk_fileref_get_rock;
        file: fileref_delete_file(FileRefId) = glk_fileref_delete_file;
        channel: schannel_get_rock(ChannelId) -> u32 = glk_schannel_get_rock;
        channel: schannel_stop(ChannelId) = glk_schannel_stop;
    }

    iterate! {
        window, windows: window_iterate(WindowId) = glk_window_iterate;
        file, files: fileref_iterate(FileRefId) = glk_fileref_iterate;
        channel, channels: schannel_iterate(ChannelId) = glk_schannel_iterate;
    }

    fn take_misuse(&mut self) -> Option<Misuse> {
        self.misuse.take()
    }

    fn gestalt_ext(&mut self, selector: u32, value: u32, extra: &mut [u32]) -> u32 {
        match selector {
            gestalt::GARGLK_TEXT if !cfg!(feature = "gargoyle") => 0,
            gestalt::DRAW_IMAGE_SCALE if !cfg!(feature = "image2") => 0,
            // SAFETY: the library writes within the slice, and only during the call.
            _ => unsafe { ffi::glk_gestalt_ext(selector, value, extra.as_mut_ptr(), len(extra)) },
        }
    }

    /// The library stores its files itself, once `glk_main` returns.
    fn exit(&mut self) {}

    fn window_open(&mut self, split: Option<WindowId>, how: u32, size: u32, kind: u32, rock: u32) -> Option<WindowId> {
        let split = self.nullable(Self::window, "window_open", split)?;
        self.windows.id(ffi::glk_window_open(split, how, size, kind, rock))
    }

    fn window_close(&mut self, window: WindowId) -> Closed {
        let mut counts = Counts::default();
        if let Some(window) = self.window("window_close", window) {
            ffi::glk_window_close(window, &mut counts);
            self.windows.forget_unlisted(|after| ffi::glk_window_iterate(after, &mut 0));
            self.streams.forget_unlisted(|after| ffi::glk_stream_iterate(after, &mut 0));
            self.keyboard.retain(|&window, _| self.windows.get(window).is_some());
        }
        Closed { read_count: counts.read, write_count: counts.written, ..Closed::default() }
    }

    fn window_get_root(&mut self) -> Option<WindowId> {
        self.windows.id(ffi::glk_window_get_root())
    }

    fn window_get_parent(&mut self, window: WindowId) -> Option<WindowId> {
        let window = self.window("window_get_parent", window)?;
        self.windows.id(ffi::glk_window_get_parent(window))
    }

    fn window_get_sibling(&mut self, window: WindowId) -> Option<WindowId> {
        let window = self.window("window_get_sibling", window)?;
        self.windows.id(ffi::glk_window_get_sibling(window))
    }

    fn window_get_size(&mut self, window: WindowId) -> (u32, u32) {
        let mut size = (0, 0);
        if let Some(window) = self.window("window_get_size", window) {
            ffi::glk_window_get_size(window, &mut size.0, &mut size.1);
        }
        size
    }

    fn window_set_arrangement(&mut self, pair: WindowId, Arrangement { method, size, key }: Arrangement) {
        let call = "window_set_arrangement";
        if let (Some(pair), Some(key)) = (self.window(call, pair), self.nullable(Self::window, call, key)) {
            ffi::glk_window_set_arrangement(pair, method, size, key);
        }
    }

    fn window_get_arrangement(&mut self, pair: WindowId) -> Arrangement {
        let (mut method, mut size, mut key) = (0, 0, None);
        if let Some(pair) = self.window_of_type("window_get_arrangement", pair, &[wintype::PAIR]) {
            ffi::glk_window_get_arrangement(pair, &mut method, &mut size, &mut key);
        }
        Arrangement { method, size, key: self.windows.id(key) }
    }

    fn window_move_cursor(&mut self, window: WindowId, x: u32, y: u32) {
        if let Some(window) = self.window_of_type("window_move_cursor", window, &[wintype::TEXT_GRID]) {
            ffi::glk_window_move_cursor(window, x, y);
        }
    }

    fn window_get_stream(&mut self, window: WindowId) -> Option<StreamId> {
        let window = self.window("window_get_stream", window)?;
        self.streams.id(ffi::glk_window_get_stream(window))
    }

    fn window_set_echo_stream(&mut self, window: WindowId, stream: Option<StreamId>) {
        let call = "window_set_echo_stream";
        if let (Some(window), Some(stream)) = (self.window(call, window), self.nullable(Self::stream, call, stream)) {
            ffi::glk_window_set_echo_stream(window, stream);
        }
    }

    fn window_get_echo_stream(&mut self, window: WindowId) -> Option<StreamId> {
        let window = self.window("window_get_echo_stream", window)?;
        self.streams.id(ffi::glk_window_get_echo_stream(window))
    }

    fn set_window(&mut self, window: Option<WindowId>) {
        if let Some(window) = self.nullable(Self::window, "set_window", window) {
            ffi::glk_set_window(window);
        }
    }

    fn stream_open_file(&mut self, file: FileRefId, mode: u32, unicode: bool, rock: u32) -> Option<StreamId> {
        let (file, mode) = (self.file("stream_open_file", file)?, self.mode("stream_open_file", mode)?);
        // Some libraries show the player a warning for a missing file, though asking is no mistake.
        if mode == filemode::READ && ffi::glk_fileref_does_file_exist(file) == 0 {
            return None;
        }
        let open = if unicode { ffi::glk_stream_open_file_uni } else { ffi::glk_stream_open_file };
        self.adopt(open(file, mode, rock), Opened { mode, memory: None, filled: 0 })
    }

    fn stream_open_memory(&mut self, mut cells: Cells, capacity: u32, mode: u32, rock: u32) -> Option<StreamId> {
        let mode = self.mode("stream_open_memory", mode)?;
        let stream = match &mut cells {
            Cells::Bytes(bytes) => {
                bytes.resize(capacity as usize, 0);
                // SAFETY: the buffer has `capacity` cells, and stays in `opened`, unresized, until the stream is closed.
                unsafe { ffi::glk_stream_open_memory(bytes.as_mut_ptr(), capacity, mode, rock) }
            }
            Cells::Words(words) => {
                words.resize(capacity as usize, 0);
                // SAFETY: as above.
                unsafe { ffi::glk_stream_open_memory_uni(words.as_mut_ptr(), capacity, mode, rock) }
            }
        };
        let filled = if mode == filemode::WRITE { 0 } else { capacity };
        self.adopt(stream, Opened { mode, memory: Some(cells), filled })
    }

    fn stream_open_resource(&mut self, number: u32, unicode: bool, rock: u32) -> Option<StreamId> {
        let open = if unicode { ffi::glk_stream_open_resource_uni } else { ffi::glk_stream_open_resource };
        self.adopt(open(number, rock), Opened { mode: filemode::READ, memory: None, filled: 0 })
    }

    fn stream_close(&mut self, id: StreamId) -> Closed {
        let Some(stream) = self.stream("stream_close", id) else { return Closed::default() };
        self.note_position(id, stream);
        let Some(Opened { mode, mut memory, filled }) = self.opened.remove(&id) else {
            return self
                .refuse("stream_close", MisuseKind::BadArgument("the stream is a window's"))
                .unwrap_or_default();
        };
        let mut counts = Counts::default();
        ffi::glk_stream_close(stream, &mut counts);
        self.streams.forget(stream);
        match &mut memory {
            Some(Cells::Bytes(bytes)) => bytes.truncate(filled as usize),
            Some(Cells::Words(words)) => words.truncate(filled as usize),
            None => {}
        }
        let cells = memory.filter(|_| mode != filemode::READ);
        Closed { read_count: counts.read, write_count: counts.written, cells, failed: false }
    }

    /// C Glk has no way to tell of a failed write.
    fn stream_commit(&mut self, stream: StreamId) -> bool {
        self.stream("stream_commit", stream).is_some()
            && self.opened.get(&stream).is_none_or(|opened| opened.mode != filemode::READ)
    }

    fn stream_iterate(&mut self, after: Option<StreamId>) -> Option<(StreamId, u32)> {
        let mut rock = 0;
        let mut next = ffi::glk_stream_iterate(self.nullable(Self::stream, "stream_iterate", after)?, &mut rock);
        if next.is_some() && next == self.blorb {
            next = ffi::glk_stream_iterate(next, &mut rock);
        }
        Some((self.streams.id(next)?, rock))
    }

    fn stream_set_position(&mut self, id: StreamId, position: i32, seekmode: u32) {
        if let Some(stream) = self.stream("stream_set_position", id) {
            self.note_position(id, stream);
            ffi::glk_stream_set_position(stream, position, seekmode);
        }
    }

    fn stream_set_current(&mut self, stream: Option<StreamId>) {
        if let Some(stream) = self.nullable(Self::stream, "stream_set_current", stream) {
            ffi::glk_stream_set_current(stream);
        }
    }

    fn stream_get_current(&mut self) -> Option<StreamId> {
        self.streams.id(ffi::glk_stream_get_current())
    }

    fn put_char(&mut self, character: u32) {
        if let Some(stream) = self.output("put_char", None) {
            ffi::glk_put_char_stream_uni(stream, character);
        }
    }

    fn put(&mut self, text: Text<'_>) {
        self.write(None, text);
    }

    fn put_stream(&mut self, stream: StreamId, text: Text<'_>) {
        self.write(Some(stream), text);
    }

    fn get_bytes(&mut self, stream: StreamId, buffer: &mut [u8], one_line: bool) -> usize {
        match self.stream("get_buffer_stream", stream) {
            Some(stream) if one_line => read_line(buffer, || ffi::glk_get_char_stream(stream), |c| c as u8),
            // SAFETY: the library writes within the slice, and only during the call.
            Some(stream) => unsafe { ffi::glk_get_buffer_stream(stream, buffer.as_mut_ptr(), len(buffer)) as usize },
            None => 0,
        }
    }

    fn get_words(&mut self, stream: StreamId, buffer: &mut [u32], one_line: bool) -> usize {
        match self.stream("get_buffer_stream_uni", stream) {
            Some(stream) if one_line => read_line(buffer, || ffi::glk_get_char_stream_uni(stream), |c| c),
            // SAFETY: the library writes within the slice, and only during the call.
            Some(stream) => unsafe {
                ffi::glk_get_buffer_stream_uni(stream, buffer.as_mut_ptr(), len(buffer)) as usize
            },
            None => 0,
        }
    }

    fn set_style(&mut self, style: u32) {
        if let Some(stream) = self.output("set_style", None) {
            ffi::glk_set_style_stream(stream, style);
        }
    }

    fn set_hyperlink(&mut self, stream: Option<StreamId>, link: u32) {
        if let Some(stream) = self.output("set_hyperlink", stream) {
            ffi::glk_set_hyperlink_stream(stream, link);
        }
    }

    fn unput(&mut self, text: &[u32]) -> u32 {
        super::extensions::unput(text)
    }

    fn set_colors(&mut self, stream: Option<StreamId>, foreground: u32, background: u32) {
        if let Some(stream) = self.output("set_zcolors", stream) {
            super::extensions::set_colors(stream, foreground, background);
        }
    }

    fn set_reverse_video(&mut self, stream: Option<StreamId>, reverse: bool) {
        if let Some(stream) = self.output("set_reversevideo", stream) {
            super::extensions::set_reverse_video(stream, reverse);
        }
    }

    fn stylehint_set(&mut self, wintype: u32, style: u32, hint: u32, value: Option<i32>) {
        match value {
            Some(value) => ffi::glk_stylehint_set(wintype, style, hint, value),
            None => ffi::glk_stylehint_clear(wintype, style, hint),
        }
    }

    fn style_distinguish(&mut self, window: WindowId, first: u32, second: u32) -> bool {
        self.window("style_distinguish", window)
            .is_some_and(|window| ffi::glk_style_distinguish(window, first, second) != 0)
    }

    fn style_measure(&mut self, window: WindowId, style: u32, hint: u32) -> Option<u32> {
        let mut result = 0;
        (ffi::glk_style_measure(self.window("style_measure", window)?, style, hint, &mut result) != 0).then_some(result)
    }

    fn fileref_create_temp(&mut self, usage: u32, rock: u32) -> Option<FileRefId> {
        self.files.id(ffi::glk_fileref_create_temp(usage, rock))
    }

    fn fileref_create_by_name(&mut self, usage: u32, name: &str, rock: u32) -> Option<FileRefId> {
        let mut name: Vec<u8> = name.chars().map(|c| u8::try_from(c).unwrap_or(b'_')).chain([0]).collect();
        // SAFETY: the name ends in a zero, and is used only during the call.
        self.files.id(unsafe { ffi::glk_fileref_create_by_name(usage, name.as_mut_ptr(), rock) })
    }

    fn fileref_create_by_prompt(&mut self, usage: u32, mode: u32, rock: u32) -> Poll<Option<FileRefId>> {
        Poll::Ready(self.files.id(ffi::glk_fileref_create_by_prompt(usage, mode, rock)))
    }

    fn fileref_create_from_fileref(&mut self, usage: u32, file: FileRefId, rock: u32) -> Option<FileRefId> {
        let file = self.file("fileref_create_from_fileref", file)?;
        self.files.id(ffi::glk_fileref_create_from_fileref(usage, file, rock))
    }

    fn fileref_destroy(&mut self, file: FileRefId) {
        if let Some(file) = self.file("fileref_destroy", file) {
            ffi::glk_fileref_destroy(file);
            self.files.forget(file);
        }
    }

    fn fileref_does_file_exist(&mut self, file: FileRefId) -> bool {
        self.file("fileref_does_file_exist", file).is_some_and(|file| ffi::glk_fileref_does_file_exist(file) != 0)
    }

    fn select(&mut self) -> Option<Event> {
        let mut event = ffi::Event::default();
        ffi::glk_select(&mut event);
        self.event(&event)
    }

    fn select_poll(&mut self) -> Option<Event> {
        let mut event = ffi::Event::default();
        ffi::glk_select_poll(&mut event);
        self.event(&event)
    }

    fn request_timer_events(&mut self, milliseconds: u32) {
        // A library without timers may warn even when one is only stopped.
        if self.gestalt(gestalt::TIMER, 0) != 0 {
            ffi::glk_request_timer_events(milliseconds);
        }
    }

    fn request_line_event(&mut self, window: WindowId, max_len: u32, initial: &[u32], unicode: bool) -> bool {
        self.request_line(window, max_len, initial, unicode)
    }

    fn cancel_line_event(&mut self, id: WindowId) -> Option<Vec<u32>> {
        let window = self.window("cancel_line_event", id)?;
        let Request::Line(_) = self.keyboard.get(&id)? else { return None };
        let mut event = ffi::Event::default();
        ffi::glk_cancel_line_event(window, &mut event);
        self.finish_line(id, event.val1)
    }

    fn set_terminators_line_event(&mut self, window: WindowId, keycodes: &[u32]) {
        if let Some(window) = self.window("set_terminators_line_event", window) {
            // SAFETY: the library copies the slice during the call.
            unsafe { ffi::glk_set_terminators_line_event(window, keycodes.as_ptr(), len(keycodes)) };
        }
    }

    fn request_char_event(&mut self, id: WindowId, unicode: bool) {
        let types = [wintype::TEXT_BUFFER, wintype::TEXT_GRID, wintype::GRAPHICS];
        if let Some(window) = self.idle_window("request_char_event", id, &types) {
            (if unicode { ffi::glk_request_char_event_uni } else { ffi::glk_request_char_event })(window);
            self.keyboard.insert(id, Request::Key);
        }
    }

    fn cancel_char_event(&mut self, id: WindowId) {
        if let (Some(window), Some(Request::Key)) = (self.window("cancel_char_event", id), self.keyboard.get(&id)) {
            ffi::glk_cancel_char_event(window);
            self.keyboard.remove(&id);
        }
    }

    fn image_get_info(&mut self, image: u32) -> Option<(u32, u32)> {
        let mut size = (0, 0);
        (ffi::glk_image_get_info(image, &mut size.0, &mut size.1) != 0).then_some(size)
    }

    fn image_draw(&mut self, window: WindowId, image: u32, x: i32, y: i32, scale: ImageScale) -> bool {
        let Some(window) = self.window("image_draw", window) else { return false };
        if scale == ImageScale::ORIGINAL {
            ffi::glk_image_draw(window, image, x, y) != 0
        } else if scale == ImageScale::fixed(scale.width, scale.height) {
            ffi::glk_image_draw_scaled(window, image, x, y, scale.width, scale.height) != 0
        } else {
            super::extensions::draw_by_rule(window, image, x, y, scale)
        }
    }

    fn window_fill_rect(&mut self, window: WindowId, color: Option<u32>, Rect { x, y, width, height }: Rect) {
        match (self.window_of_type("window_fill_rect", window, &[wintype::GRAPHICS]), color) {
            (Some(window), Some(color)) => ffi::glk_window_fill_rect(window, color, x, y, width, height),
            (Some(window), None) => ffi::glk_window_erase_rect(window, x, y, width, height),
            (None, _) => {}
        }
    }

    fn schannel_create(&mut self, rock: u32, volume: u32) -> Option<ChannelId> {
        self.channels.id(match volume {
            FULL_VOLUME => ffi::glk_schannel_create(rock),
            _ => ffi::glk_schannel_create_ext(rock, volume),
        })
    }

    fn schannel_destroy(&mut self, channel: ChannelId) {
        if let Some(channel) = self.channel("schannel_destroy", channel) {
            ffi::glk_schannel_destroy(channel);
            self.channels.forget(channel);
        }
    }

    fn schannel_play(&mut self, channel: ChannelId, sound: u32, repeats: u32, notify: u32) -> bool {
        self.channel("schannel_play", channel)
            .is_some_and(|channel| ffi::glk_schannel_play_ext(channel, sound, repeats, notify) != 0)
    }

    fn schannel_play_multi(&mut self, sounds: &[(ChannelId, u32)], notify: u32) -> u32 {
        let known = sounds.iter().filter_map(|&(id, sound)| Some((self.channel("schannel_play_multi", id)?, sound)));
        let (channels, sounds): (Vec<_>, Vec<_>) = known.unzip();
        // SAFETY: the library only reads the slices, and only during the call.
        unsafe {
            ffi::glk_schannel_play_multi(channels.as_ptr(), len(&channels), sounds.as_ptr(), len(&sounds), notify)
        }
    }

    fn schannel_set_paused(&mut self, channel: ChannelId, paused: bool) {
        if let Some(channel) = self.channel("schannel_pause", channel) {
            (if paused { ffi::glk_schannel_pause } else { ffi::glk_schannel_unpause })(channel);
        }
    }

    fn schannel_set_volume(&mut self, channel: ChannelId, volume: u32, milliseconds: u32, notify: u32) {
        match (self.channel("schannel_set_volume", channel), milliseconds, notify) {
            (Some(channel), 0, 0) => ffi::glk_schannel_set_volume(channel, volume),
            (Some(channel), ..) => ffi::glk_schannel_set_volume_ext(channel, volume, milliseconds, notify),
            (None, ..) => {}
        }
    }

    fn sound_load_hint(&mut self, sound: u32, load: bool) {
        ffi::glk_sound_load_hint(sound, load.into());
    }

    fn current_time(&mut self) -> Time {
        let mut now = ffi::TimeValue::default();
        ffi::glk_current_time(&mut now);
        Time { seconds: seconds_of(&now), microseconds: now.microseconds }
    }

    fn utc_offset(&mut self, seconds: i64) -> i32 {
        let mut time = ffi::TimeValue { high: (seconds >> 32) as i32, low: seconds as u32, microseconds: 0 };
        let mut local = ffi::Date::default();
        ffi::glk_time_to_date_local(&time, &mut local);
        ffi::glk_date_to_time_utc(&local, &mut time);
        seconds_of(&time).checked_sub(seconds).and_then(|offset| offset.try_into().ok()).unwrap_or(0)
    }
}

fn seconds_of(time: &ffi::TimeValue) -> i64 {
    i64::from(time.high) << 32 | i64::from(time.low)
}

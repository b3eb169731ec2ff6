//! Makes [`Display`] a [`Glk`]: each call goes to the core, and an illegal one is logged and given a default result.

use std::task::Poll;

use super::{Call, Display, capabilities};
use crate::{
    Arrangement, Cells, ChannelId, Closed, Event, FileRefId, Glk, ImageScale, Misuse, MisuseKind, Rect, StreamId, Text,
    Time, WindowId,
};

impl Display {
    #[inline]
    fn forgive<T: Default>(&mut self, call: &'static str, result: Call<T>) -> T {
        result.unwrap_or_else(|kind| {
            self.note_misuse(call, kind);
            T::default()
        })
    }

    #[cold]
    fn note_misuse(&mut self, call: &'static str, kind: MisuseKind) {
        let misuse = Misuse { call, kind };
        self.misuse.get_or_insert(misuse);
        if !self.is_quiet && !self.logged.contains(&misuse) {
            log::warn!("{misuse}");
            self.logged.push(misuse);
        }
    }
}

macro_rules! forward_to_core {
    ($($name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        fn $name(&mut self, $($argument: $type),*) $(-> $result)? {
            let result = self.core.$name($($argument),*);
            self.forgive(stringify!($name), result)
        }
    )*};
}

impl Glk for Display {
    fn take_misuse(&mut self) -> Option<Misuse> {
        self.misuse.take()
    }

    fn put_chars(&mut self, characters: &[u32]) {
        if !characters.is_empty() && self.core.is_far_from_limits(characters.len()) {
            let result = self.core.put(Text::Unicode(characters));
            self.forgive("put_char", result)
        } else {
            characters.iter().for_each(|&character| self.put_char(character));
        }
    }

    /// A story may well try a file of its own and do without it, so only the player's choice gets a notice.
    fn report_refused_save(&mut self, stream: StreamId, reason: &dyn std::error::Error) {
        match self.core.chosen_file_of(stream) {
            Some(name) => self.core.notify("restore from", &name, reason),
            None => log::warn!("cannot restore the game: {reason}"),
        }
    }

    fn gestalt_ext(&mut self, selector: u32, value: u32, extra: &mut [u32]) -> u32 {
        capabilities::answer(self.core.support, selector, value, extra)
    }

    fn exit(&mut self) {
        self.core.has_ended = true;
        self.core.store_files();
    }

    fn fileref_create_by_prompt(&mut self, usage: u32, mode: u32, rock: u32) -> Poll<Option<FileRefId>> {
        let answer = self.core.fileref_create_by_prompt(usage, mode, rock);
        answer.map(|result| self.forgive("fileref_create_by_prompt", result))
    }

    fn current_time(&mut self) -> Time {
        self.core.outside.host.now()
    }

    fn utc_offset(&mut self, seconds: i64) -> i32 {
        self.core.outside.utc_offset.unwrap_or_else(|| self.core.outside.host.utc_offset(seconds))
    }

    forward_to_core! {
        window_open(split: Option<WindowId>, method: u32, size: u32, wintype: u32, rock: u32) -> Option<WindowId>;
        window_close(window: WindowId) -> Closed;
        window_iterate(after: Option<WindowId>) -> Option<(WindowId, u32)>;
        window_get_root() -> Option<WindowId>;
        window_get_rock(window: WindowId) -> u32;
        window_get_type(window: WindowId) -> u32;
        window_get_parent(window: WindowId) -> Option<WindowId>;
        window_get_sibling(window: WindowId) -> Option<WindowId>;
        window_get_size(window: WindowId) -> (u32, u32);
        window_set_arrangement(pair: WindowId, arrangement: Arrangement);
        window_get_arrangement(pair: WindowId) -> Arrangement;
        window_clear(window: WindowId);
        window_move_cursor(window: WindowId, x: u32, y: u32);
        window_get_stream(window: WindowId) -> Option<StreamId>;
        window_set_echo_stream(window: WindowId, stream: Option<StreamId>);
        window_get_echo_stream(window: WindowId) -> Option<StreamId>;
        set_window(window: Option<WindowId>);
        stream_open_file(file: FileRefId, mode: u32, unicode: bool, rock: u32) -> Option<StreamId>;
        stream_open_memory(cells: Cells, capacity: u32, mode: u32, rock: u32) -> Option<StreamId>;
        stream_open_resource(number: u32, unicode: bool, rock: u32) -> Option<StreamId>;
        stream_close(stream: StreamId) -> Closed;
        stream_commit(stream: StreamId) -> bool;
        stream_iterate(after: Option<StreamId>) -> Option<(StreamId, u32)>;
        stream_get_rock(stream: StreamId) -> u32;
        stream_set_position(stream: StreamId, position: i32, seekmode: u32);
        stream_get_position(stream: StreamId) -> u32;
        stream_set_current(stream: Option<StreamId>);
        stream_get_current() -> Option<StreamId>;
        put_char(character: u32);
        put(text: Text<'_>);
        put_stream(stream: StreamId, text: Text<'_>);
        unput(text: &[u32]) -> u32;
        get_bytes(stream: StreamId, buffer: &mut [u8], one_line: bool) -> usize;
        get_words(stream: StreamId, buffer: &mut [u32], one_line: bool) -> usize;
        set_style(style: u32);
        set_style_stream(stream: StreamId, style: u32);
        set_hyperlink(stream: Option<StreamId>, link: u32);
        set_colors(stream: Option<StreamId>, foreground: u32, background: u32);
        set_reverse_video(stream: Option<StreamId>, reverse: bool);
        stylehint_set(wintype: u32, style: u32, hint: u32, value: Option<i32>);
        style_distinguish(window: WindowId, first: u32, second: u32) -> bool;
        style_measure(window: WindowId, style: u32, hint: u32) -> Option<u32>;
        fileref_create_temp(usage: u32, rock: u32) -> Option<FileRefId>;
        fileref_create_by_name(usage: u32, name: &str, rock: u32) -> Option<FileRefId>;
        fileref_create_from_fileref(usage: u32, file: FileRefId, rock: u32) -> Option<FileRefId>;
        fileref_destroy(file: FileRefId);
        fileref_iterate(after: Option<FileRefId>) -> Option<(FileRefId, u32)>;
        fileref_get_rock(file: FileRefId) -> u32;
        fileref_delete_file(file: FileRefId);
        fileref_does_file_exist(file: FileRefId) -> bool;
        select() -> Option<Event>;
        select_poll() -> Option<Event>;
        request_timer_events(milliseconds: u32);
        request_line_event(window: WindowId, max_len: u32, initial: &[u32], unicode: bool) -> bool;
        cancel_line_event(window: WindowId) -> Option<Vec<u32>>;
        set_echo_line_event(window: WindowId, echo: bool);
        set_terminators_line_event(window: WindowId, keycodes: &[u32]);
        request_char_event(window: WindowId, unicode: bool);
        cancel_char_event(window: WindowId);
        request_mouse_event(window: WindowId);
        cancel_mouse_event(window: WindowId);
        request_hyperlink_event(window: WindowId);
        cancel_hyperlink_event(window: WindowId);
        image_get_info(image: u32) -> Option<(u32, u32)>;
        image_draw(window: WindowId, image: u32, x: i32, y: i32, scale: ImageScale) -> bool;
        window_flow_break(window: WindowId);
        window_fill_rect(window: WindowId, color: Option<u32>, rect: Rect);
        window_set_background_color(window: WindowId, color: u32);
        schannel_create(rock: u32, volume: u32) -> Option<ChannelId>;
        schannel_destroy(channel: ChannelId);
        schannel_iterate(after: Option<ChannelId>) -> Option<(ChannelId, u32)>;
        schannel_get_rock(channel: ChannelId) -> u32;
        schannel_play(channel: ChannelId, sound: u32, repeats: u32, notify: u32) -> bool;
        schannel_stop(channel: ChannelId);
        schannel_set_paused(channel: ChannelId, paused: bool);
        schannel_set_volume(channel: ChannelId, volume: u32, milliseconds: u32, notify: u32);
    }
}

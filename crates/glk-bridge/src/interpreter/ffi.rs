//! The functions that we take from a C Glk library: those of `glk.h`, `glkstart.h` and `gi_blorb.h`.
//!
//! A function is marked safe if all that it needs is live objects, which is what [`Objects`](super::objects::Objects)
//! gives out. Null is `None`.

use std::ffi::{c_char, c_void};
use std::ptr::NonNull;

macro_rules! handles {
    ($($name:ident)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(transparent)]
        pub struct $name(NonNull<c_void>);
    )*};
}

handles!(Window Stream FileRef Channel);

#[derive(Default)]
#[repr(C)]
pub struct Event {
    pub kind: u32,
    pub window: Option<Window>,
    pub val1: u32,
    pub val2: u32,
}

#[derive(Default)]
#[repr(C)]
pub struct Counts {
    pub read: u32,
    pub written: u32,
}

#[derive(Default)]
#[repr(C)]
pub struct TimeValue {
    pub high: i32,
    pub low: u32,
    pub microseconds: i32,
}

/// A `glkdate_t`, which we only pass from one function to another.
#[derive(Default)]
#[repr(C)]
pub struct Date([i32; 8]);

unsafe extern "C" {
    pub fn glkunix_set_base_file(path: *mut c_char);
    pub fn glkunix_stream_open_pathname(path: *mut c_char, text_mode: u32, rock: u32) -> Option<Stream>;
    pub safe fn giblorb_set_resource_map(stream: Stream) -> u32;

    pub safe fn glk_tick();
    pub fn glk_gestalt_ext(selector: u32, value: u32, extra: *mut u32, len: u32) -> u32;

    pub safe fn glk_window_open(split: Option<Window>, method: u32, size: u32, kind: u32, rock: u32) -> Option<Window>;
    pub safe fn glk_window_close(window: Window, counts: &mut Counts);
    pub safe fn glk_window_iterate(after: Option<Window>, rock: &mut u32) -> Option<Window>;
    pub safe fn glk_window_get_root() -> Option<Window>;
    pub safe fn glk_window_get_rock(window: Window) -> u32;
    pub safe fn glk_window_get_type(window: Window) -> u32;
    pub safe fn glk_window_get_parent(window: Window) -> Option<Window>;
    pub safe fn glk_window_get_sibling(window: Window) -> Option<Window>;
    pub safe fn glk_window_get_size(window: Window, width: &mut u32, height: &mut u32);
    pub safe fn glk_window_set_arrangement(pair: Window, method: u32, size: u32, key: Option<Window>);
    pub safe fn glk_window_get_arrangement(pair: Window, method: &mut u32, size: &mut u32, key: &mut Option<Window>);
    pub safe fn glk_window_clear(window: Window);
    pub safe fn glk_window_move_cursor(window: Window, x: u32, y: u32);
    pub safe fn glk_window_get_stream(window: Window) -> Option<Stream>;
    pub safe fn glk_window_set_echo_stream(window: Window, stream: Option<Stream>);
    pub safe fn glk_window_get_echo_stream(window: Window) -> Option<Stream>;
    pub safe fn glk_set_window(window: Option<Window>);

    pub safe fn glk_stream_open_file(file: FileRef, mode: u32, rock: u32) -> Option<Stream>;
    pub safe fn glk_stream_open_file_uni(file: FileRef, mode: u32, rock: u32) -> Option<Stream>;
    pub fn glk_stream_open_memory(buffer: *mut u8, len: u32, mode: u32, rock: u32) -> Option<Stream>;
    pub fn glk_stream_open_memory_uni(buffer: *mut u32, len: u32, mode: u32, rock: u32) -> Option<Stream>;
    pub safe fn glk_stream_open_resource(number: u32, rock: u32) -> Option<Stream>;
    pub safe fn glk_stream_open_resource_uni(number: u32, rock: u32) -> Option<Stream>;
    pub safe fn glk_stream_close(stream: Stream, counts: &mut Counts);
    pub safe fn glk_stream_iterate(after: Option<Stream>, rock: &mut u32) -> Option<Stream>;
    pub safe fn glk_stream_get_rock(stream: Stream) -> u32;
    pub safe fn glk_stream_set_position(stream: Stream, position: i32, seekmode: u32);
    pub safe fn glk_stream_get_position(stream: Stream) -> u32;
    pub safe fn glk_stream_set_current(stream: Option<Stream>);
    pub safe fn glk_stream_get_current() -> Option<Stream>;

    pub safe fn glk_put_char_stream_uni(stream: Stream, character: u32);
    pub fn glk_put_buffer_stream(stream: Stream, text: *const u8, len: u32);
    pub fn glk_put_buffer_stream_uni(stream: Stream, text: *const u32, len: u32);
    pub safe fn glk_get_char_stream(stream: Stream) -> i32;
    pub fn glk_get_buffer_stream(stream: Stream, buffer: *mut u8, len: u32) -> u32;
    pub fn glk_get_buffer_stream_uni(stream: Stream, buffer: *mut u32, len: u32) -> u32;
    pub safe fn glk_get_char_stream_uni(stream: Stream) -> i32;

    pub safe fn glk_set_style_stream(stream: Stream, style: u32);
    pub safe fn glk_set_hyperlink_stream(stream: Stream, link: u32);
    pub safe fn glk_stylehint_set(kind: u32, style: u32, hint: u32, value: i32);
    pub safe fn glk_stylehint_clear(kind: u32, style: u32, hint: u32);
    pub safe fn glk_style_distinguish(window: Window, first: u32, second: u32) -> u32;
    pub safe fn glk_style_measure(window: Window, style: u32, hint: u32, result: &mut u32) -> u32;

    pub safe fn glk_fileref_create_temp(usage: u32, rock: u32) -> Option<FileRef>;
    pub fn glk_fileref_create_by_name(usage: u32, name: *mut u8, rock: u32) -> Option<FileRef>;
    pub safe fn glk_fileref_create_by_prompt(usage: u32, mode: u32, rock: u32) -> Option<FileRef>;
    pub safe fn glk_fileref_create_from_fileref(usage: u32, file: FileRef, rock: u32) -> Option<FileRef>;
    pub safe fn glk_fileref_destroy(file: FileRef);
    pub safe fn glk_fileref_iterate(after: Option<FileRef>, rock: &mut u32) -> Option<FileRef>;
    pub safe fn glk_fileref_get_rock(file: FileRef) -> u32;
    pub safe fn glk_fileref_delete_file(file: FileRef);
    pub safe fn glk_fileref_does_file_exist(file: FileRef) -> u32;

    pub safe fn glk_select(event: &mut Event);
    pub safe fn glk_select_poll(event: &mut Event);
    pub safe fn glk_request_timer_events(milliseconds: u32);
    pub fn glk_request_line_event(window: Window, buffer: *mut u8, len: u32, initial_len: u32);
    pub fn glk_request_line_event_uni(window: Window, buffer: *mut u32, len: u32, initial_len: u32);
    pub safe fn glk_cancel_line_event(window: Window, event: &mut Event);
    pub safe fn glk_set_echo_line_event(window: Window, echo: u32);
    pub fn glk_set_terminators_line_event(window: Window, keycodes: *const u32, len: u32);
    pub safe fn glk_request_char_event(window: Window);
    pub safe fn glk_request_char_event_uni(window: Window);
    pub safe fn glk_cancel_char_event(window: Window);
    pub safe fn glk_request_mouse_event(window: Window);
    pub safe fn glk_cancel_mouse_event(window: Window);
    pub safe fn glk_request_hyperlink_event(window: Window);
    pub safe fn glk_cancel_hyperlink_event(window: Window);

    pub safe fn glk_image_get_info(image: u32, width: &mut u32, height: &mut u32) -> u32;
    pub safe fn glk_image_draw(window: Window, image: u32, x: i32, y: i32) -> u32;
    pub safe fn glk_image_draw_scaled(window: Window, image: u32, x: i32, y: i32, width: u32, height: u32) -> u32;
    #[cfg(feature = "image2")]
    pub safe fn glk_image_draw_scaled_ext(
        window: Window,
        image: u32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        rule: u32,
        max_width: u32,
    ) -> u32;
    pub safe fn glk_window_flow_break(window: Window);
    pub safe fn glk_window_erase_rect(window: Window, left: i32, top: i32, width: u32, height: u32);
    pub safe fn glk_window_fill_rect(window: Window, color: u32, left: i32, top: i32, width: u32, height: u32);
    pub safe fn glk_window_set_background_color(window: Window, color: u32);

    pub safe fn glk_schannel_create(rock: u32) -> Option<Channel>;
    pub safe fn glk_schannel_create_ext(rock: u32, volume: u32) -> Option<Channel>;
    pub safe fn glk_schannel_destroy(channel: Channel);
    pub safe fn glk_schannel_iterate(after: Option<Channel>, rock: &mut u32) -> Option<Channel>;
    pub safe fn glk_schannel_get_rock(channel: Channel) -> u32;
    pub safe fn glk_schannel_play_ext(channel: Channel, sound: u32, repeats: u32, notify: u32) -> u32;
    pub fn glk_schannel_play_multi(
        channels: *const Channel,
        len: u32,
        sounds: *const u32,
        same: u32,
        notify: u32,
    ) -> u32;
    pub safe fn glk_schannel_stop(channel: Channel);
    pub safe fn glk_schannel_pause(channel: Channel);
    pub safe fn glk_schannel_unpause(channel: Channel);
    pub safe fn glk_schannel_set_volume(channel: Channel, volume: u32);
    pub safe fn glk_schannel_set_volume_ext(channel: Channel, volume: u32, milliseconds: u32, notify: u32);
    pub safe fn glk_sound_load_hint(sound: u32, load: u32);

    pub safe fn glk_current_time(time: &mut TimeValue);
    pub safe fn glk_time_to_date_local(time: &TimeValue, date: &mut Date);
    pub safe fn glk_date_to_time_utc(date: &Date, time: &mut TimeValue);
}

#[cfg(feature = "gargoyle")]
unsafe extern "C" {
    pub safe fn garglk_set_zcolors_stream(stream: Stream, foreground: u32, background: u32);
    pub safe fn garglk_set_reversevideo_stream(stream: Stream, reverse: u32);
    pub fn garglk_unput_string_count_uni(text: *const u32) -> u32;
}

//! The functions that every Glk library has.

use std::task::Poll;

use glk::gidispatch::RetainableBuffer;
use glk::traits::Base;
use glk::types::{self as c, event_t, frefid_t, stream_result_t, strid_t, winid_t};
use throck_glk::{Arrangement, Closed, Display, Event, Glk, Stop, Text, WindowId, evtype, filemode, unicode};

use super::Handlers;
use super::lent::{self, Borrower, Buffer, handle, id, nullable, report_changes, widen};
use super::thread::{spend_fuel, wait_for, with_display};

impl Base for Handlers {
    forward! {
        window_get_root() -> winid_t => window_get_root(), handle;
        window_get_size(win: winid_t) -> (u32, u32) => window_get_size(id(win));
        window_get_rock(win: winid_t) -> u32 => window_get_rock(id(win));
        window_get_type(win: winid_t) -> c::wintype => window_get_type(id(win)), c::wintype;
        window_get_parent(win: winid_t) -> winid_t => window_get_parent(id(win)), handle;
        window_get_sibling(win: winid_t) -> winid_t => window_get_sibling(id(win)), handle;
        window_iterate(win: winid_t) -> (winid_t, u32) => window_iterate(nullable(win)), with_rock;
        window_clear(win: winid_t) => window_clear(id(win));
        window_move_cursor(win: winid_t, x: u32, y: u32) => window_move_cursor(id(win), x, y);
        window_get_stream(win: winid_t) -> strid_t => window_get_stream(id(win)), handle;
        window_set_echo_stream(win: winid_t, str: strid_t) => window_set_echo_stream(id(win), nullable(str));
        window_get_echo_stream(win: winid_t) -> strid_t => window_get_echo_stream(id(win)), handle;
        set_window(win: winid_t) => set_window(nullable(win));
        window_open(split: winid_t, method: c::winmethod, size: u32, kind: c::wintype, rock: u32) -> winid_t
            => window_open(nullable(split), method.0, size, kind.0, rock), created;
        window_set_arrangement(win: winid_t, method: c::winmethod, size: u32, key: winid_t)
            => window_set_arrangement(id(win), Arrangement { method: method.0, size, key: nullable(key) });

        stream_open_file(file: frefid_t, mode: c::filemode, rock: u32) -> strid_t
            => stream_open_file(id(file), mode.0, false, rock), created;
        stream_iterate(str: strid_t) -> (strid_t, u32) => stream_iterate(nullable(str)), with_rock;
        stream_get_rock(str: strid_t) -> u32 => stream_get_rock(id(str));
        stream_set_position(str: strid_t, at: i32, from: c::seekmode) => stream_set_position(id(str), at, from.0);
        stream_get_position(str: strid_t) -> u32 => stream_get_position(id(str));
        stream_set_current(str: strid_t) => stream_set_current(nullable(str));
        stream_get_current() -> strid_t => stream_get_current(), handle;
        put_char(character: u8) => put_char(character.into());
        put_char_stream(str: strid_t, character: u8) => put_stream(id(str), Text::Latin1(&[character]));
        put_buffer(text: &[u8]) => put(Text::Latin1(text));
        put_buffer_stream(str: strid_t, text: &[u8]) => put_stream(id(str), Text::Latin1(text));

        set_style(style: c::style) => set_style(style.0);
        set_style_stream(str: strid_t, style: c::style) => set_style_stream(id(str), style.0);
        stylehint_set(kind: c::wintype, style: c::style, hint: c::stylehint, value: i32)
            => stylehint_set(kind.0, style.0, hint.0, Some(value));
        stylehint_clear(kind: c::wintype, style: c::style, hint: c::stylehint)
            => stylehint_set(kind.0, style.0, hint.0, None);
        style_distinguish(win: winid_t, first: c::style, second: c::style) -> u32
            => style_distinguish(id(win), first.0, second.0), u32::from;
        style_measure(win: winid_t, style: c::style, hint: c::stylehint) -> Option<u32>
            => style_measure(id(win), style.0, hint.0);

        fileref_create_temp(usage: c::fileusage, rock: u32) -> frefid_t => fileref_create_temp(usage.0, rock), created;
        fileref_create_by_name(usage: c::fileusage, name: &[u8], rock: u32) -> frefid_t
            => fileref_create_by_name(usage.0, &glk::latin1::to_string(name), rock), created;
        fileref_create_from_fileref(usage: c::fileusage, file: frefid_t, rock: u32) -> frefid_t
            => fileref_create_from_fileref(usage.0, id(file), rock), created;
        fileref_destroy(file: frefid_t) => fileref_destroy(id(file)), report_changes;
        fileref_iterate(file: frefid_t) -> (frefid_t, u32) => fileref_iterate(nullable(file)), with_rock;
        fileref_get_rock(file: frefid_t) -> u32 => fileref_get_rock(id(file));
        fileref_delete_file(file: frefid_t) => fileref_delete_file(id(file));
        fileref_does_file_exist(file: frefid_t) -> u32 => fileref_does_file_exist(id(file)), u32::from;

        gestalt(selector: c::gestalt, value: u32, extra: &mut [u32]) -> u32 => gestalt_ext(selector.0, value, extra);
        request_timer_events(milliseconds: u32) => request_timer_events(milliseconds);
        request_char_event(win: winid_t) => request_char_event(id(win), false);
        cancel_char_event(win: winid_t) => cancel_char_event(id(win));
        request_mouse_event(win: winid_t) => request_mouse_event(id(win));
        cancel_mouse_event(win: winid_t) => cancel_mouse_event(id(win));
    }

    /// The front ends deal with interruptions themselves.
    fn set_interrupt_handler(&mut self, _handler: Option<unsafe extern "C" fn()>) {}

    fn tick(&mut self) {
        spend_fuel();
    }

    fn char_to_lower(&mut self, character: u8) -> u8 {
        unicode::latin1_to_lower(character)
    }

    fn char_to_upper(&mut self, character: u8) -> u8 {
        unicode::latin1_to_upper(character)
    }

    fn window_get_arrangement(&mut self, win: winid_t) -> (u32, u32, winid_t) {
        let Arrangement { method, size, key } = with_display(|display| display.window_get_arrangement(id(win)));
        (method, size, handle(key))
    }

    fn window_close(&mut self, win: winid_t) -> stream_result_t {
        let before = lent::all(Display::window_iterate);
        let closed = with_display(|display| display.window_close(id(win)));
        let after = lent::all(Display::window_iterate);
        for gone in before.into_iter().filter(|window| !after.contains(window)) {
            lent::take(Borrower::Line(gone));
        }
        report_changes(counts(&closed))
    }

    fn stream_open_memory(&mut self, buffer: &mut RetainableBuffer<u8>, mode: c::filemode, rock: u32) -> strid_t {
        open_memory(Buffer::Bytes(lent::retain(buffer)), mode, rock)
    }

    fn stream_close(&mut self, str: strid_t) -> stream_result_t {
        let closed = with_display(|display| display.stream_close(id(str)));
        let result = counts(&closed);
        match (lent::take(Borrower::Stream(id(str))), closed.cells) {
            (Some(buffer), Some(cells)) => _ = buffer.fill(&widen(cells)),
            (_, cells) => super::unix::store(id(str), cells),
        }
        report_changes(result)
    }

    fn get_char_stream(&mut self, str: strid_t) -> i32 {
        read_one(str, Display::get_bytes).map_or(-1, i32::from)
    }

    fn get_line_stream(&mut self, str: strid_t, buffer: &mut [u8]) -> u32 {
        read_line(str, buffer, Display::get_bytes)
    }

    fn get_buffer_stream(&mut self, str: strid_t, buffer: &mut [u8]) -> u32 {
        with_display(|display| display.get_bytes(id(str), buffer, false)) as u32
    }

    fn fileref_create_by_prompt(&mut self, usage: c::fileusage, mode: c::filemode, rock: u32) -> frefid_t {
        created(wait_for(Stop::WantsFileName, |display| {
            match display.fileref_create_by_prompt(usage.0, mode.0, rock) {
                Poll::Ready(file) => Some(file),
                Poll::Pending => None,
            }
        }))
    }

    fn select(&mut self) -> event_t {
        deliver(Some(wait_for(Stop::WantsEvent, Display::select)))
    }

    fn select_poll(&mut self) -> event_t {
        spend_fuel();
        deliver(with_display(Display::select_poll))
    }

    fn request_line_event(&mut self, win: winid_t, buffer: &mut RetainableBuffer<u8>, typed: u32) {
        request_line(win, Buffer::Bytes(lent::retain(buffer)), typed);
    }

    fn cancel_line_event(&mut self, win: winid_t) -> event_t {
        let text = with_display(|display| display.cancel_line_event(id(win)));
        deliver(text.map(|text| Event::Line { window: id(win), text, terminator: 0 }))
    }
}

pub fn created<T>(id: Option<impl Into<u32>>) -> *mut T {
    report_changes(handle(id))
}

pub fn with_rock<T>(next: Option<(impl Into<u32>, u32)>) -> (*mut T, u32) {
    let (id, rock) = next.unzip();
    (handle(id), rock.unwrap_or(0))
}

fn counts(closed: &Closed) -> stream_result_t {
    stream_result_t { readcount: closed.read_count, writecount: closed.write_count }
}

type Reader<T> = fn(&mut Display, throck_glk::StreamId, &mut [T], bool) -> usize;

pub fn read_one<T: Copy + Default>(str: strid_t, read: Reader<T>) -> Option<T> {
    let mut cell = [T::default()];
    (with_display(|display| read(display, id(str), &mut cell, false)) == 1).then_some(cell[0])
}

/// Reads a line, and ends it with a zero.
pub fn read_line<T: Default>(str: strid_t, buffer: &mut [T], read: Reader<T>) -> u32 {
    let Some(room) = buffer.len().checked_sub(1) else { return 0 };
    let count = with_display(|display| read(display, id(str), &mut buffer[..room], true));
    buffer[count] = T::default();
    count as u32
}

pub fn open_memory(buffer: Buffer, mode: c::filemode, rock: u32) -> strid_t {
    let cells = buffer.cells(if mode.0 == filemode::WRITE { 0 } else { buffer.len() });
    let stream = with_display(|display| display.stream_open_memory(cells, buffer.len(), mode.0, rock));
    if let Some(stream) = stream {
        lent::keep(Borrower::Stream(stream), buffer);
    }
    created(stream)
}

pub fn request_line(win: winid_t, buffer: Buffer, typed: u32) {
    let (initial, unicode) = (widen(buffer.cells(typed)), matches!(buffer, Buffer::Words(_)));
    if with_display(|display| display.request_line_event(id(win), buffer.len(), &initial, unicode)) {
        lent::keep(Borrower::Line(id(win)), buffer);
    }
}

/// An event in C's form. A line goes into the buffer that was lent for it.
fn deliver(event: Option<Event>) -> event_t {
    let (type_, window, val1, val2): (_, Option<WindowId>, _, _) = match event {
        None => (evtype::NONE, None, 0, 0),
        Some(Event::Timer) => (evtype::TIMER, None, 0, 0),
        Some(Event::Char { window, key }) => (evtype::CHAR_INPUT, Some(window), key, 0),
        Some(Event::Line { window, text, terminator }) => {
            let count = lent::take(Borrower::Line(window)).map_or(0, |buffer| buffer.fill(&text));
            (evtype::LINE_INPUT, Some(window), count, terminator)
        }
        Some(Event::Mouse { window, x, y }) => (evtype::MOUSE_INPUT, Some(window), x, y),
        Some(Event::Arrange { window }) => (evtype::ARRANGE, window, 0, 0),
        Some(Event::Redraw { window }) => (evtype::REDRAW, window, 0, 0),
        Some(Event::SoundNotify { sound, notify }) => (evtype::SOUND_NOTIFY, None, sound, notify),
        Some(Event::Hyperlink { window, link }) => (evtype::HYPERLINK, Some(window), link, 0),
        Some(Event::VolumeNotify { notify }) => (evtype::VOLUME_NOTIFY, None, 0, notify),
    };
    event_t { type_, win: handle(window), val1, val2 }
}

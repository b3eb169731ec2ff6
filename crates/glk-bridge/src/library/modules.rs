//! Glk's optional modules, except for dates.

use glk::garglk::{GarGlkText, zcolor};
use glk::gidispatch::RetainableBuffer;
use glk::traits::{Hyperlinks, Image, LineEcho, LineTerminators, ResourceStream, Sound, Sound2, Unicode, UnicodeNorm};
use glk::types::{filemode, frefid_t, schanid_t, strid_t, winid_t};
use throck_glk::{Display, FULL_VOLUME, Glk, ImageScale, Rect, Text, unicode};

use super::Handlers;
use super::base::{created, open_memory, read_line, read_one, request_line, with_rock};
use super::lent::{self, Buffer, id, nullable, report_changes};
use super::thread::with_display;

impl LineEcho for Handlers {
    forward! { set_echo_line_event(win: winid_t, echo: u32) => set_echo_line_event(id(win), echo != 0); }
}

impl LineTerminators for Handlers {
    forward! { set_terminators_line_event(win: winid_t, keys: &[u32]) => set_terminators_line_event(id(win), keys); }
}

/// Converts the first `count` characters in place, and returns the whole result's length, even if it did not fit.
fn convert(buffer: &mut [u32], count: u32, conversion: impl FnOnce(&[u32]) -> Vec<u32>) -> u32 {
    let result = conversion(&buffer[..buffer.len().min(count as usize)]);
    buffer.iter_mut().zip(&result).for_each(|(cell, &character)| *cell = character);
    result.len() as u32
}

impl Unicode for Handlers {
    forward! {
        put_char_uni(character: u32) => put_char(character);
        put_buffer_uni(text: &[u32]) => put(Text::Unicode(text));
        put_char_stream_uni(str: strid_t, character: u32) => put_stream(id(str), Text::Unicode(&[character]));
        put_buffer_stream_uni(str: strid_t, text: &[u32]) => put_stream(id(str), Text::Unicode(text));
        stream_open_file_uni(file: frefid_t, mode: filemode, rock: u32) -> strid_t
            => stream_open_file(id(file), mode.0, true, rock), created;
        request_char_event_uni(win: winid_t) => request_char_event(id(win), true);
    }

    fn buffer_to_lower_case_uni(&mut self, buffer: &mut [u32], count: u32) -> u32 {
        convert(buffer, count, unicode::lower_case)
    }

    fn buffer_to_upper_case_uni(&mut self, buffer: &mut [u32], count: u32) -> u32 {
        convert(buffer, count, unicode::upper_case)
    }

    fn buffer_to_title_case_uni(&mut self, buffer: &mut [u32], count: u32, lower_rest: u32) -> u32 {
        convert(buffer, count, |text| unicode::title_case(text, lower_rest != 0))
    }

    fn get_char_stream_uni(&mut self, str: strid_t) -> i32 {
        read_one(str, Display::get_words).map_or(-1, |character| character as i32)
    }

    fn get_buffer_stream_uni(&mut self, str: strid_t, buffer: &mut [u32]) -> u32 {
        with_display(|display| display.get_words(id(str), buffer, false)) as u32
    }

    fn get_line_stream_uni(&mut self, str: strid_t, buffer: &mut [u32]) -> u32 {
        read_line(str, buffer, Display::get_words)
    }

    fn stream_open_memory_uni(&mut self, buffer: &mut RetainableBuffer<u32>, mode: filemode, rock: u32) -> strid_t {
        open_memory(Buffer::Words(lent::retain(buffer)), mode, rock)
    }

    fn request_line_event_uni(&mut self, win: winid_t, buffer: &mut RetainableBuffer<u32>, typed: u32) {
        request_line(win, Buffer::Words(lent::retain(buffer)), typed);
    }
}

impl UnicodeNorm for Handlers {
    fn buffer_canon_decompose_uni(&mut self, buffer: &mut [u32], count: u32) -> u32 {
        convert(buffer, count, unicode::decompose)
    }

    fn buffer_canon_normalize_uni(&mut self, buffer: &mut [u32], count: u32) -> u32 {
        convert(buffer, count, unicode::normalize)
    }
}

impl Image for Handlers {
    forward! {
        image_draw(win: winid_t, image: u32, x: i32, y: i32) -> u32
            => image_draw(id(win), image, x, y, ImageScale::ORIGINAL), u32::from;
        image_draw_scaled(win: winid_t, image: u32, x: i32, y: i32, width: u32, height: u32) -> u32
            => image_draw(id(win), image, x, y, ImageScale::fixed(width, height)), u32::from;
        image_get_info(image: u32) -> Option<(u32, u32)> => image_get_info(image);
        window_flow_break(win: winid_t) => window_flow_break(id(win));
        window_erase_rect(win: winid_t, x: i32, y: i32, width: u32, height: u32)
            => window_fill_rect(id(win), None, Rect { x, y, width, height });
        window_fill_rect(win: winid_t, color: u32, x: i32, y: i32, width: u32, height: u32)
            => window_fill_rect(id(win), Some(color), Rect { x, y, width, height });
        window_set_background_color(win: winid_t, color: u32) => window_set_background_color(id(win), color);
    }
}

/// From Glk 0.7.6, which is newer than glk-rs.
#[unsafe(no_mangle)]
extern "C" fn glk_image_draw_scaled_ext(
    win: winid_t,
    image: u32,
    x: i32,
    y: i32,
    width: u32,
    height: u32,
    rule: u32,
    max_width: u32,
) -> u32 {
    let scale = ImageScale { width, height, rule, max_width: Some(max_width) };
    with_display(|display| display.image_draw(id(win), image, x, y, scale)).into()
}

impl Sound for Handlers {
    forward! {
        schannel_create(rock: u32) -> schanid_t => schannel_create(rock, FULL_VOLUME), created;
        schannel_destroy(channel: schanid_t) => schannel_destroy(id(channel)), report_changes;
        schannel_iterate(channel: schanid_t) -> (schanid_t, u32) => schannel_iterate(nullable(channel)), with_rock;
        schannel_get_rock(channel: schanid_t) -> u32 => schannel_get_rock(id(channel));
        schannel_play(channel: schanid_t, sound: u32) -> u32 => schannel_play(id(channel), sound, 1, 0), u32::from;
        schannel_play_ext(channel: schanid_t, sound: u32, repeats: u32, notify: u32) -> u32
            => schannel_play(id(channel), sound, repeats, notify), u32::from;
        schannel_stop(channel: schanid_t) => schannel_stop(id(channel));
        schannel_set_volume(channel: schanid_t, volume: u32) => schannel_set_volume(id(channel), volume, 0, 0);
        sound_load_hint(sound: u32, load: u32) => sound_load_hint(sound, load != 0);
    }
}

impl Sound2 for Handlers {
    forward! {
        schannel_create_ext(rock: u32, volume: u32) -> schanid_t => schannel_create(rock, volume), created;
        schannel_pause(channel: schanid_t) => schannel_set_paused(id(channel), true);
        schannel_unpause(channel: schanid_t) => schannel_set_paused(id(channel), false);
        schannel_set_volume_ext(channel: schanid_t, volume: u32, milliseconds: u32, notify: u32)
            => schannel_set_volume(id(channel), volume, milliseconds, notify);
    }

    fn schannel_play_multi(&mut self, channels: &[schanid_t], sounds: &[u32], notify: u32) -> u32 {
        let pairs: Vec<_> = channels.iter().zip(sounds).map(|(&channel, &sound)| (id(channel), sound)).collect();
        with_display(|display| display.schannel_play_multi(&pairs, notify))
    }
}

impl Hyperlinks for Handlers {
    forward! {
        set_hyperlink(link: u32) => set_hyperlink(None, link);
        set_hyperlink_stream(str: strid_t, link: u32) => set_hyperlink(Some(id(str)), link);
        request_hyperlink_event(win: winid_t) => request_hyperlink_event(id(win));
        cancel_hyperlink_event(win: winid_t) => cancel_hyperlink_event(id(win));
    }
}

impl ResourceStream for Handlers {
    forward! {
        stream_open_resource(number: u32, rock: u32) -> strid_t => stream_open_resource(number, false, rock), created;
        stream_open_resource_uni(number: u32, rock: u32) -> strid_t
            => stream_open_resource(number, true, rock), created;
    }
}

impl GarGlkText for Handlers {
    forward! {
        garglk_set_zcolors(text: zcolor, back: zcolor) => set_colors(None, text.0, back.0);
        garglk_set_zcolors_stream(str: strid_t, text: zcolor, back: zcolor)
            => set_colors(Some(id(str)), text.0, back.0);
        garglk_set_reversevideo(reverse: u32) => set_reverse_video(None, reverse != 0);
        garglk_set_reversevideo_stream(str: strid_t, reverse: u32) => set_reverse_video(Some(id(str)), reverse != 0);
    }
}

/// From Gargoyle.
///
/// # Safety
/// `text` must end in a zero.
#[unsafe(no_mangle)]
unsafe extern "C" fn garglk_unput_string_count_uni(text: *const u32) -> u32 {
    // SAFETY: nothing is read beyond the zero.
    let text: Vec<_> = (0..).map(|index| unsafe { *text.add(index) }).take_while(|&character| character != 0).collect();
    with_display(|display| display.unput(&text))
}

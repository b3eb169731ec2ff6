//! Answers to `glk_gestalt` (Glk 1.7). Given the same support, they are RemGlk's.

use super::requests::can_terminate_line;
use crate::protocol::{Support, key_name};
use crate::{gestalt, keycode, wintype};

const GLK_VERSION: u32 = 0x0000_0706;

pub(super) fn answer(support: Support, selector: u32, value: u32, extra: &mut [u32]) -> u32 {
    let is_printable = matches!(value, 32..127 | 160..0x20_0000);
    let can_draw_in_type = value == wintype::TEXT_BUFFER || (value == wintype::GRAPHICS && support.graphics_windows);
    let is_so = match selector {
        gestalt::VERSION => return GLK_VERSION,
        gestalt::CHAR_OUTPUT => {
            if let Some(glyph_count) = extra.first_mut() {
                *glyph_count = 1;
            }
            return if is_printable { gestalt::CHAR_OUTPUT_EXACT_PRINT } else { gestalt::CHAR_OUTPUT_CANNOT_PRINT };
        }
        // A front end that offers terminators has a whole keyboard. Of others, we promise only what RemGlk does.
        gestalt::LINE_INPUT => is_printable && (value < 127 || support.terminators),
        gestalt::CHAR_INPUT => {
            is_printable || value == keycode::RETURN || (support.terminators && key_name(value).is_some())
        }
        gestalt::LINE_TERMINATORS => support.terminators,
        gestalt::LINE_TERMINATOR_KEY if support.terminators => can_terminate_line(value),
        gestalt::LINE_TERMINATOR_KEY => matches!(value, keycode::ESCAPE | keycode::FUNC12..=keycode::FUNC1),
        gestalt::TIMER => support.timer,
        gestalt::GRAPHICS | gestalt::GRAPHICS_TRANSPARENCY => support.graphics,
        gestalt::DRAW_IMAGE => support.graphics && can_draw_in_type,
        gestalt::DRAW_IMAGE_SCALE => support.graphics && support.graphics_scaling && can_draw_in_type,
        gestalt::HYPERLINKS | gestalt::HYPERLINK_INPUT => support.hyperlinks,
        gestalt::SOUND | gestalt::SOUND2 | gestalt::SOUND_VOLUME | gestalt::SOUND_NOTIFY | gestalt::SOUND_MUSIC => {
            support.sound
        }
        gestalt::GARGLK_TEXT => support.colors,
        gestalt::KEYS_AS_LINES => support.keys_as_lines,
        gestalt::OVERLAYS => support.overlays,
        gestalt::MOUSE_INPUT
        | gestalt::UNICODE
        | gestalt::UNICODE_NORM
        | gestalt::LINE_INPUT_ECHO
        | gestalt::DATE_TIME
        | gestalt::RESOURCE_STREAM => true,
        _ => false,
    };
    is_so.into()
}

//! Functions that only some libraries have. A feature says that they can be linked; without it they do nothing.
#![allow(unused_variables, reason = "they are used under the features")]

use throck_glk::ImageScale;

use super::ffi;

pub fn unput(text: &[u32]) -> u32 {
    #[cfg(feature = "gargoyle")]
    // SAFETY: the text ends in a zero, and is read only during the call.
    return unsafe { ffi::garglk_unput_string_count_uni([text, &[0]].concat().as_ptr()) };
    #[cfg(not(feature = "gargoyle"))]
    0
}

pub fn set_colors(stream: ffi::Stream, foreground: u32, background: u32) {
    #[cfg(feature = "gargoyle")]
    ffi::garglk_set_zcolors_stream(stream, foreground, background);
}

pub fn set_reverse_video(stream: ffi::Stream, reverse: bool) {
    #[cfg(feature = "gargoyle")]
    ffi::garglk_set_reversevideo_stream(stream, reverse.into());
}

pub fn draw_by_rule(window: ffi::Window, image: u32, x: i32, y: i32, scale: ImageScale) -> bool {
    let ImageScale { width, height, rule, max_width } = scale;
    #[cfg(feature = "image2")]
    return ffi::glk_image_draw_scaled_ext(window, image, x, y, width, height, rule, max_width.unwrap_or(0x10000)) != 0;
    #[cfg(not(feature = "image2"))]
    false
}

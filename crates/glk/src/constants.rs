//! The numbers that the Glk specification assigns, grouped and named as it names them.
#![allow(missing_docs, reason = "the specification documents each of these names")]

/// Questions for `Glk::gestalt` (Glk 1.7).
pub mod gestalt {
    pub const VERSION: u32 = 0;
    pub const CHAR_INPUT: u32 = 1;
    pub const LINE_INPUT: u32 = 2;
    pub const CHAR_OUTPUT: u32 = 3;
    pub const CHAR_OUTPUT_CANNOT_PRINT: u32 = 0;
    pub const CHAR_OUTPUT_APPROX_PRINT: u32 = 1;
    pub const CHAR_OUTPUT_EXACT_PRINT: u32 = 2;
    pub const MOUSE_INPUT: u32 = 4;
    pub const TIMER: u32 = 5;
    pub const GRAPHICS: u32 = 6;
    pub const DRAW_IMAGE: u32 = 7;
    pub const SOUND: u32 = 8;
    pub const SOUND_VOLUME: u32 = 9;
    pub const SOUND_NOTIFY: u32 = 10;
    pub const HYPERLINKS: u32 = 11;
    pub const HYPERLINK_INPUT: u32 = 12;
    pub const SOUND_MUSIC: u32 = 13;
    pub const GRAPHICS_TRANSPARENCY: u32 = 14;
    pub const UNICODE: u32 = 15;
    pub const UNICODE_NORM: u32 = 16;
    pub const LINE_INPUT_ECHO: u32 = 17;
    pub const LINE_TERMINATORS: u32 = 18;
    pub const LINE_TERMINATOR_KEY: u32 = 19;
    pub const DATE_TIME: u32 = 20;
    pub const SOUND2: u32 = 21;
    pub const RESOURCE_STREAM: u32 = 22;
    pub const GRAPHICS_CHAR_INPUT: u32 = 23;
    pub const DRAW_IMAGE_SCALE: u32 = 24;
    /// Gargoyle's colours and reverse video.
    pub const GARGLK_TEXT: u32 = 0x1100;
    /// throck's own: whether a key costs the player a line of input.
    pub const KEYS_AS_LINES: u32 = 0x7468_0001;
    /// throck's own: whether a window can be opened [over](super::winmethod::OVER) another.
    pub const OVERLAYS: u32 = 0x7468_0002;
}

/// Event types, as a Glulx story sees them (Glk 4).
pub mod evtype {
    pub const NONE: u32 = 0;
    pub const TIMER: u32 = 1;
    pub const CHAR_INPUT: u32 = 2;
    pub const LINE_INPUT: u32 = 3;
    pub const MOUSE_INPUT: u32 = 4;
    pub const ARRANGE: u32 = 5;
    pub const REDRAW: u32 = 6;
    pub const SOUND_NOTIFY: u32 = 7;
    pub const HYPERLINK: u32 = 8;
    pub const VOLUME_NOTIFY: u32 = 9;
}

/// Keys that are not characters (Glk 2.4).
pub mod keycode {
    pub const UNKNOWN: u32 = 0xFFFF_FFFF;
    pub const LEFT: u32 = 0xFFFF_FFFE;
    pub const RIGHT: u32 = 0xFFFF_FFFD;
    pub const UP: u32 = 0xFFFF_FFFC;
    pub const DOWN: u32 = 0xFFFF_FFFB;
    pub const RETURN: u32 = 0xFFFF_FFFA;
    pub const DELETE: u32 = 0xFFFF_FFF9;
    pub const ESCAPE: u32 = 0xFFFF_FFF8;
    pub const TAB: u32 = 0xFFFF_FFF7;
    pub const PAGE_UP: u32 = 0xFFFF_FFF6;
    pub const PAGE_DOWN: u32 = 0xFFFF_FFF5;
    pub const HOME: u32 = 0xFFFF_FFF4;
    pub const END: u32 = 0xFFFF_FFF3;
    pub const FUNC1: u32 = 0xFFFF_FFEF;
    pub const FUNC2: u32 = 0xFFFF_FFEE;
    pub const FUNC3: u32 = 0xFFFF_FFED;
    pub const FUNC4: u32 = 0xFFFF_FFEC;
    pub const FUNC5: u32 = 0xFFFF_FFEB;
    pub const FUNC6: u32 = 0xFFFF_FFEA;
    pub const FUNC7: u32 = 0xFFFF_FFE9;
    pub const FUNC8: u32 = 0xFFFF_FFE8;
    pub const FUNC9: u32 = 0xFFFF_FFE7;
    pub const FUNC10: u32 = 0xFFFF_FFE6;
    pub const FUNC11: u32 = 0xFFFF_FFE5;
    pub const FUNC12: u32 = 0xFFFF_FFE4;
    pub const COUNT: u32 = 28;
}

/// Text styles (Glk 5.5).
pub mod style {
    pub const NORMAL: u32 = 0;
    pub const EMPHASIZED: u32 = 1;
    pub const PREFORMATTED: u32 = 2;
    pub const HEADER: u32 = 3;
    pub const SUBHEADER: u32 = 4;
    pub const ALERT: u32 = 5;
    pub const NOTE: u32 = 6;
    pub const BLOCK_QUOTE: u32 = 7;
    pub const INPUT: u32 = 8;
    pub const USER1: u32 = 9;
    pub const USER2: u32 = 10;
    pub const COUNT: u32 = 11;
}

/// Window types (Glk 3.5).
pub mod wintype {
    pub const ALL_TYPES: u32 = 0;
    pub const PAIR: u32 = 1;
    pub const BLANK: u32 = 2;
    pub const TEXT_BUFFER: u32 = 3;
    pub const TEXT_GRID: u32 = 4;
    pub const GRAPHICS: u32 = 5;
}

/// How a pair window divides its space (Glk 3.2).
pub mod winmethod {
    pub const LEFT: u32 = 0x00;
    pub const RIGHT: u32 = 0x01;
    pub const ABOVE: u32 = 0x02;
    pub const BELOW: u32 = 0x03;
    pub const DIR_MASK: u32 = 0x0F;
    pub const FIXED: u32 = 0x10;
    pub const PROPORTIONAL: u32 = 0x20;
    pub const DIVISION_MASK: u32 = 0xF0;
    pub const BORDER: u32 = 0x000;
    pub const NO_BORDER: u32 = 0x100;
    pub const BORDER_MASK: u32 = 0x100;
    /// throck's own: the new window lies over the old, which keeps all its space.
    pub const OVER: u32 = 0x4000_0000;
}

/// What a file is for (Glk 6).
pub mod fileusage {
    pub const DATA: u32 = 0x00;
    pub const SAVED_GAME: u32 = 0x01;
    pub const TRANSCRIPT: u32 = 0x02;
    pub const INPUT_RECORD: u32 = 0x03;
    pub const TYPE_MASK: u32 = 0x0F;
    pub const TEXT_MODE: u32 = 0x100;
    pub const BINARY_MODE: u32 = 0x000;
}

/// How a stream is opened (Glk 5).
pub mod filemode {
    pub const WRITE: u32 = 0x01;
    pub const READ: u32 = 0x02;
    pub const READ_WRITE: u32 = 0x03;
    pub const WRITE_APPEND: u32 = 0x05;
}

/// Where a seek counts from (Glk 5.4).
pub mod seekmode {
    pub const START: u32 = 0;
    pub const CURRENT: u32 = 1;
    pub const END: u32 = 2;
}

/// Style hints and their values (Glk 5.5.1).
pub mod stylehint {
    pub const INDENTATION: u32 = 0;
    pub const PARA_INDENTATION: u32 = 1;
    pub const JUSTIFICATION: u32 = 2;
    pub const SIZE: u32 = 3;
    pub const WEIGHT: u32 = 4;
    pub const OBLIQUE: u32 = 5;
    pub const PROPORTIONAL: u32 = 6;
    pub const TEXT_COLOR: u32 = 7;
    pub const BACK_COLOR: u32 = 8;
    pub const REVERSE_COLOR: u32 = 9;
    pub const COUNT: u32 = 10;
    pub const JUST_LEFT_FLUSH: u32 = 0;
    pub const JUST_LEFT_RIGHT: u32 = 1;
    pub const JUST_CENTERED: u32 = 2;
    pub const JUST_RIGHT_FLUSH: u32 = 3;
}

/// Where a picture sits in a text buffer (Glk 7.3).
pub mod imagealign {
    pub const INLINE_UP: u32 = 0x01;
    pub const INLINE_DOWN: u32 = 0x02;
    pub const INLINE_CENTER: u32 = 0x03;
    pub const MARGIN_LEFT: u32 = 0x04;
    pub const MARGIN_RIGHT: u32 = 0x05;
}

/// How a picture is scaled (Glk 7.1).
pub mod imagerule {
    pub const WIDTH_ORIG: u32 = 0x01;
    pub const WIDTH_FIXED: u32 = 0x02;
    pub const WIDTH_RATIO: u32 = 0x03;
    pub const WIDTH_MASK: u32 = 0x03;
    pub const HEIGHT_ORIG: u32 = 0x04;
    pub const HEIGHT_FIXED: u32 = 0x08;
    pub const ASPECT_RATIO: u32 = 0x0C;
    pub const HEIGHT_MASK: u32 = 0x0C;
}

/// Values for `Glk::set_colors` beside `0x00RRGGBB`, from Gargoyle's extension.
pub mod zcolor {
    pub const TRANSPARENT: u32 = 0xFFFF_FFFC;
    pub const CURSOR: u32 = 0xFFFF_FFFD;
    pub const CURRENT: u32 = 0xFFFF_FFFE;
    pub const DEFAULT: u32 = 0xFFFF_FFFF;
}

/// A sound channel's volume at full strength (Glk 8.3).
pub const FULL_VOLUME: u32 = 0x10000;

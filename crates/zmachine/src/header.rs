//! The header (§11): where its fields are, and what the interpreter says in it.

use throck_glk::{Glk, gestalt, wintype};

use crate::screen::{self, Screen, Size};
use crate::{FaultKind, Machine};

pub const LEN: usize = 64;

pub const FLAGS1: u32 = 0x01;
pub const RELEASE: u32 = 0x02;
pub const START: u32 = 0x06;
pub const DICTIONARY: u32 = 0x08;
pub const OBJECTS: u32 = 0x0A;
pub const GLOBALS: u32 = 0x0C;
pub const STATIC_START: u32 = 0x0E;
pub const FLAGS2: u32 = 0x10;
pub const SERIAL: u32 = 0x12;
pub const ABBREVIATIONS: u32 = 0x18;
pub const FILE_LENGTH: u32 = 0x1A;
pub const CHECKSUM: u32 = 0x1C;
const INTERPRETER: u32 = 0x1E;
const SCREEN_CELLS: u32 = 0x20;
const SCREEN_WIDTH: u32 = 0x22;
const SCREEN_HEIGHT: u32 = 0x24;
const FONT_SIZE: u32 = 0x26;
pub const ROUTINE_OFFSET: u32 = 0x28;
pub const STRING_OFFSET: u32 = 0x2A;
const DEFAULT_COLOURS: u32 = 0x2C;
pub const TERMINATORS: u32 = 0x2E;
/// In version 6, the width of what was last printed to stream 3.
pub const TEXT_WIDTH: u32 = 0x30;
const STANDARD: u32 = 0x32;
pub const ALPHABET: u32 = 0x34;
pub const EXTENSION: u32 = 0x36;
/// The player's name, which only Infocom's own testers had.
pub const USER_NAME: u32 = 0x38;

/// Bits of Flags 1, up to version 3.
pub mod early_flags1 {
    pub const TIME_GAME: u8 = 0x02;
    pub const NO_STATUS_LINE: u8 = 0x10;
    pub const CAN_SPLIT: u8 = 0x20;
    pub const PROPORTIONAL_FONT: u8 = 0x40;
}

/// Bits of Flags 1, from version 4 on.
mod flags1 {
    pub const COLOURS: u8 = 0x01;
    pub const PICTURES: u8 = 0x02;
    pub const STYLES: u8 = 0x1C;
    pub const SOUND: u8 = 0x20;
    pub const TIMED_INPUT: u8 = 0x80;
}

/// Bits of Flags 2.
pub mod flags2 {
    pub const TRANSCRIPT: u16 = 0x001;
    pub const FIXED_PITCH: u16 = 0x002;
    pub const REDRAW: u16 = 0x004;
    pub const MOUSE: u16 = 0x020;
    pub const SOUND: u16 = 0x080;
    pub const MENUS: u16 = 0x100;
}

/// Words of the header extension table (§11.1.7).
pub mod extension {
    pub const MOUSE_X: u16 = 1;
    pub const MOUSE_Y: u16 = 2;
    pub const UNICODE_TABLE: u16 = 3;
    pub const FLAGS3: u16 = 4;
    pub const TRUE_FOREGROUND: u16 = 5;
    pub const TRUE_BACKGROUND: u16 = 6;
}

/// DECSystem-20, version C. Stories print these and choose their screen handling by them, so they are Bocfel's, and
/// transcripts agree.
const INTERPRETER_ID: [u8; 2] = [1, b'C'];
/// The Blorbs of Infocom's version 6 stories hold the pictures of their IBM PC editions.
const IBM_PC: [u8; 2] = [6, b'C'];

impl Machine {
    pub(crate) fn flags2(&self) -> u16 {
        self.memory.read_u16(FLAGS2).unwrap_or(0)
    }

    pub(crate) fn set_flags2(&mut self, mask: u16, bits: u16) -> Result<(), FaultKind> {
        self.set_header_word(FLAGS2, self.flags2() & !mask | bits & mask)
    }

    /// Leaves the page clean if the word is right already.
    pub(crate) fn set_header_word(&mut self, field: u32, value: u16) -> Result<(), FaultKind> {
        Ok(self.memory.overwrite(field, &value.to_be_bytes())?)
    }

    /// Does nothing unless the story has room for this word in dynamic memory.
    pub(crate) fn set_extension_word(&mut self, index: u16, value: u16) {
        let table = u32::from(self.story.word(EXTENSION));
        if self.story.version >= 5 && table != 0 && self.memory.read_u16(table).is_ok_and(|len| index <= len) {
            self.set_header_word(table + 2 * u32::from(index), value).ok();
        }
    }

    /// Fills in the interpreter's fields, as is due at the start and after each restore (§6.1.2.2).
    pub(crate) fn write_header(&mut self, glk: &mut dyn Glk) -> Result<(), FaultKind> {
        let version = self.story.version;
        self.write_flags1(glk)?;
        self.set_header_word(STANDARD, 0x0101)?;
        if version >= 4 {
            let id = if version == 6 && self.story.blorb.is_some() { IBM_PC } else { INTERPRETER_ID };
            self.set_header_word(INTERPRETER, u16::from_be_bytes(id))?;
        }
        if version >= 5 {
            let unless = |possible: bool, bit: u16| if possible { 0 } else { bit };
            let refused = unless(glk.gestalt(gestalt::MOUSE_INPUT, wintype::TEXT_GRID) != 0, flags2::MOUSE)
                | unless(glk.gestalt(gestalt::SOUND, 0) != 0, flags2::SOUND)
                | unless(version != 6, flags2::MENUS);
            self.set_flags2(refused, 0)?;
            // Colour 1 is "the default", whatever the display makes that.
            let (foreground, background) = if version == 6 { screen::DEFAULT_COLOURS } else { (1, 1) };
            self.set_header_word(DEFAULT_COLOURS, background << 8 | foreground)?;
            self.set_extension_word(extension::FLAGS3, 0);
            self.set_extension_word(extension::TRUE_FOREGROUND, 0x0000);
            self.set_extension_word(extension::TRUE_BACKGROUND, 0x7FFF);
        }
        self.write_screen_size(glk)
    }

    fn write_flags1(&mut self, glk: &mut dyn Glk) -> Result<(), FaultKind> {
        let version = self.story.version;
        let mut flags = self.memory.read_u8(FLAGS1)?;
        let mut set = |bits: u8, on: bool| flags = if on { flags | bits } else { flags & !bits };
        if let (3, Screen::Split(screen)) = (version, &self.state.screen) {
            set(early_flags1::NO_STATUS_LINE, !screen.has_status_line());
            set(early_flags1::CAN_SPLIT, screen.has_upper_window());
            set(early_flags1::PROPORTIONAL_FONT, false);
        }
        if version >= 4 {
            set(flags1::STYLES, true);
            set(flags1::TIMED_INPUT, glk.gestalt(gestalt::TIMER, 0) != 0);
        }
        if version >= 5 {
            set(flags1::COLOURS, glk.gestalt(gestalt::GARGLK_TEXT, 0) != 0);
        }
        if version == 6 {
            set(flags1::PICTURES, glk.gestalt(gestalt::GRAPHICS, 0) != 0);
            set(flags1::SOUND, glk.gestalt(gestalt::SOUND, 0) != 0);
        }
        Ok(self.memory.overwrite(FLAGS1, &[flags])?)
    }

    pub(crate) fn write_screen_size(&mut self, glk: &mut dyn Glk) -> Result<(), FaultKind> {
        let Size { cells: (columns, rows), cell: (across, down) } = self.state.screen.size(glk);
        if self.story.version >= 4 {
            // 255 rows would mean a screen without end (§8.4.1).
            self.set_header_word(SCREEN_CELLS, rows.min(254) << 8 | columns.min(255))?;
        }
        if self.story.version >= 5 {
            self.set_header_word(SCREEN_WIDTH, columns.saturating_mul(across.into()))?;
            self.set_header_word(SCREEN_HEIGHT, rows.saturating_mul(down.into()))?;
            // This is version 6's order. The others have the reverse, but their cells are one unit each way.
            self.set_header_word(FONT_SIZE, u16::from_be_bytes([down, across]))?;
        }
        Ok(())
    }
}

//! A story of either machine, as it was loaded.

use std::ops::Range;

use crate::bytes::number;

/// The story that tables are read from.
#[derive(Clone, Copy, Debug)]
pub enum Source<'a> {
    /// One for the Z-machine.
    ZCode(&'a throck_zmachine::Story),
    /// One for Glulx.
    Glulx(&'a throck_glulx::Story),
}

/// Words of the Z-machine's header (Standard §11).
pub(crate) mod header {
    pub const DICTIONARY: u32 = 0x08;
    pub const GLOBALS: u32 = 0x0C;
    pub const STATIC_START: u32 = 0x0E;
    pub const ABBREVIATIONS: u32 = 0x18;
}

impl<'a> Source<'a> {
    pub(crate) fn image(self) -> &'a [u8] {
        match self {
            Source::ZCode(story) => story.image(),
            Source::Glulx(story) => story.image(),
        }
    }

    /// The bytes in a word.
    pub(crate) fn word_len(self) -> u32 {
        if matches!(self, Source::ZCode(_)) { 2 } else { 4 }
    }

    /// The Z-machine's version, if it is for that.
    pub(crate) fn version(self) -> Option<u8> {
        if let Source::ZCode(story) = self { Some(story.version()) } else { None }
    }

    pub(crate) fn word(self, address: u32) -> Option<u32> {
        number(self.image(), address, self.word_len())
    }

    /// A word of the header, which the machine has checked is there.
    pub(crate) fn header(self, field: u32) -> u32 {
        self.word(field).unwrap_or(0)
    }

    /// The part of the image that the story can change.
    pub(crate) fn ram(self) -> Range<u32> {
        match self {
            Source::ZCode(_) => 0x40..self.header(header::STATIC_START),
            Source::Glulx(story) => story.ram_start()..self.image().len() as u32,
        }
    }

    pub(crate) fn strings(self) -> Strings<'a> {
        match self {
            Source::ZCode(story) => Strings::ZCode(Box::new(throck_zmachine::Strings::new(story))),
            Source::Glulx(story) => Strings::Glulx(Box::new(throck_glulx::Strings::new(story))),
        }
    }
}

/// Decodes a story's text.
pub(crate) enum Strings<'a> {
    ZCode(Box<throck_zmachine::Strings<'a>>),
    Glulx(Box<throck_glulx::Strings>),
}

impl Strings<'_> {
    /// The string at a byte address.
    pub(crate) fn at(&mut self, address: u32) -> Option<String> {
        match self {
            Strings::ZCode(strings) => strings.at(address),
            Strings::Glulx(strings) => strings.at(address),
        }
    }

    /// The string that a word of the story stands for, unless that is 0.
    pub(crate) fn valued(&mut self, value: u32) -> Option<String> {
        match self {
            _ if value == 0 => None,
            Strings::ZCode(strings) => strings.packed(value as u16),
            Strings::Glulx(strings) => strings.at(value),
        }
    }
}

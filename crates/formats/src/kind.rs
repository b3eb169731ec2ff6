//! What a file is, judged by its first bytes.

use std::fmt;

use byteorder::{BigEndian, ByteOrder};

use crate::iff::{self, Id};
use crate::{blorb, quetzal, text};

/// How much of a file [`Kind::of`] looks at.
pub(crate) const SNIFF_BYTES: usize = 512;

const Z_HEADER_BYTES: usize = 64;

/// The machine that a story is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    /// The Z-machine, of any version.
    ZCode,
    /// Glulx.
    Glulx,
}

/// Something that people mistake for a story. It displays as a phrase: "a TADS 3 game".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Foreign {
    /// A game for the system of this name.
    Game(&'static str),
    /// A Quetzal save.
    SavedGame,
    /// HTML.
    WebPage,
    /// Any other text.
    Text,
    /// A PDF document.
    Pdf,
    /// An archive of this kind, which has to be unpacked first.
    Archive(&'static str),
    /// A program for an operating system.
    Program,
}

impl fmt::Display for Foreign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Foreign::Game(system) if system.starts_with('A') => write!(f, "an {system} game"),
            Foreign::Game(system) => write!(f, "a {system} game"),
            Foreign::SavedGame => f.write_str("a saved game"),
            Foreign::WebPage => f.write_str("a web page"),
            Foreign::Text => f.write_str("a text file"),
            Foreign::Pdf => f.write_str("a PDF document"),
            Foreign::Archive(kind) => write!(f, "a {kind} archive"),
            Foreign::Program => f.write_str("a program"),
        }
    }
}

impl Foreign {
    /// The system that a Blorb's executable chunk of this type is for.
    pub(crate) fn of_chunk(id: &Id) -> Option<Foreign> {
        Some(Foreign::Game(match id {
            b"TAD2" => "TADS 2",
            b"TAD3" => "TADS 3",
            b"HUGO" => "Hugo",
            b"ALAN" => "Alan",
            b"ADRI" => "ADRIFT",
            b"LEVE" => "Level 9",
            b"AGT " => "AGT",
            b"MAGS" => "Magnetic Scrolls",
            b"ADVS" => "AdvSys",
            b"EXEC" => return Some(Foreign::Program),
            _ => return None,
        }))
    }
}

const SIGNATURES: &[(&[u8], Kind)] = &[
    (b"Glul\0", Kind::Story(Format::Glulx)),
    (b"PK\x03\x04", Kind::Zip),
    (b"PK\x05\x06", Kind::Zip),
    (b"TADS2 bin", Kind::Foreign(Foreign::Game("TADS 2"))),
    (b"T3-image", Kind::Foreign(Foreign::Game("TADS 3"))),
    (b"\x3C\x42\x3F\xC9\x6A\x87\xC2\xCF", Kind::Foreign(Foreign::Game("ADRIFT"))),
    (b"ALAN", Kind::Foreign(Foreign::Game("Alan"))),
    (b"\x58\xC7\xC1\x51", Kind::Foreign(Foreign::Game("AGT"))),
    (b"MaSc", Kind::Foreign(Foreign::Game("Magnetic Scrolls"))),
    (b"%PDF-", Kind::Foreign(Foreign::Pdf)),
    (b"\x1F\x8B", Kind::Foreign(Foreign::Archive("gzip"))),
    (b"Rar!", Kind::Foreign(Foreign::Archive("RAR"))),
    (b"7z\xBC\xAF", Kind::Foreign(Foreign::Archive("7-Zip"))),
    (b"\x7FELF", Kind::Foreign(Foreign::Program)),
    (b"MZ", Kind::Foreign(Foreign::Program)),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Story(Format),
    Blorb,
    Zip,
    Foreign(Foreign),
    Unknown,
}

impl Kind {
    pub(crate) fn of(file: &[u8]) -> Kind {
        let start = &file[..file.len().min(SNIFF_BYTES)];
        if let Some((_, kind)) = SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)) {
            return *kind;
        }
        match iff::form_type(start) {
            Some(blorb::FORM_TYPE) => Kind::Blorb,
            Some(quetzal::FORM_TYPE) => Kind::Foreign(Foreign::SavedGame),
            _ if is_z_code(start) => Kind::Story(Format::ZCode),
            _ if is_hugo(start) => Kind::Foreign(Foreign::Game("Hugo")),
            _ => kind_of_text(start).map_or(Kind::Unknown, Kind::Foreign),
        }
    }
}

/// Z-code has no signature, and early headers have no length or checksum. But the header, the
/// objects and the globals all lie in dynamic memory (Standard §1.1, §6.2, §12.1).
fn is_z_code(start: &[u8]) -> bool {
    if !matches!(start.first(), Some(1..=8)) {
        return false;
    }
    // With less than this, it is for the machine to say that the story is cut short.
    if start.len() < 0x10 {
        return true;
    }
    let [objects, globals, static_base] = [0x0A, 0x0C, 0x0E].map(|at| usize::from(BigEndian::read_u16(&start[at..])));
    static_base >= Z_HEADER_BYTES && objects <= static_base && globals <= static_base
}

/// Hugo has no signature either: a version number, two bytes, and a date such as `09-30-05`.
fn is_hugo(start: &[u8]) -> bool {
    matches!(start, [10..=39, _, _, a, b, b'-' | b'/', c, d, b'-' | b'/', e, f, ..]
        if [a, b, c, d, e, f].into_iter().all(u8::is_ascii_digit))
}

fn kind_of_text(start: &[u8]) -> Option<Foreign> {
    let text = text::decode(start).to_ascii_lowercase();
    if text.is_empty() || text.chars().any(|c| c.is_ascii_control() && !c.is_whitespace()) {
        return None;
    }
    let is_page = ["<!doctype html", "<html", "<head", "<body", "<script"].iter().any(|tag| text.contains(tag));
    Some(if is_page { Foreign::WebPage } else { Foreign::Text })
}

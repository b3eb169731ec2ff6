//! A release for the web. Inform's templates keep the story as base64 in a script, which a page loads, and Parchment can
//! put it in the page itself. No script is run: the story is the string that decodes to one.

use std::path::{Component, Path};

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use crate::kind::{Kind, SNIFF_BYTES};
use crate::source::Source;
use crate::story_file::{Contents, MAX_STORY_BYTES, OpenError, source_of};

/// The digits that hold enough of a file to tell what it is.
const SNIFF_DIGITS: usize = SNIFF_BYTES.div_ceil(3) * 4;
/// The most strings that are decoded. The others in a page are its pictures, fonts and engines, which are shorter.
const MAX_TRIES: usize = 16;
const GZIP: &[u8] = b"\x1F\x8B";
/// How the name of a story's file ends, apart from any `.js`.
const STORY_SUFFIXES: [&str; 12] =
    ["z3", "z4", "z5", "z6", "z7", "z8", "ulx", "blb", "blorb", "zblorb", "gblorb", "glb"];

fn is_digit(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'+' || byte == b'/'
}

/// The digits of a string that may be wrapped, or escaped as in JSON.
fn digits(string: &[u8]) -> impl Iterator<Item = u8> {
    let is_escaped_break = |at: usize| at > 0 && string[at - 1] == b'\\' && matches!(string[at], b'n' | b'r');
    (0..string.len()).filter(move |&at| is_digit(string[at]) && !is_escaped_break(at)).map(|at| string[at])
}

/// The story in a script or a page, if there is one.
pub(crate) fn story_in(text: &[u8]) -> Option<Result<Contents, OpenError>> {
    let strings = text.split(|&byte| !is_digit(byte) && !matches!(byte, b'\r' | b'\n' | b'\\'));
    let mut strings: Vec<&[u8]> =
        strings.filter(|string| string.len() >= SNIFF_DIGITS && may_hold_story(string)).collect();
    strings.sort_by_key(|string| std::cmp::Reverse(string.len()));
    strings.into_iter().take(MAX_TRIES).find_map(|string| {
        let file = unpack(decode(string, usize::MAX)?)?;
        is_story(&file).then(|| Contents::of(Source::Memory(file.into())))
    })
}

fn decode(string: &[u8], max_digits: usize) -> Option<Vec<u8>> {
    STANDARD_NO_PAD.decode(digits(string).take(max_digits).collect::<Vec<u8>>()).ok()
}

fn is_story(file: &[u8]) -> bool {
    matches!(Kind::of(file), Kind::Story(_) | Kind::Blorb)
}

fn may_hold_story(string: &[u8]) -> bool {
    let start = decode(string, SNIFF_DIGITS).unwrap_or_default();
    // Z-code has no signature, and other data can start as it does. But its serial number is text.
    let is_z_header = |start: &[u8]| {
        start.get(0x12..0x18).is_some_and(|serial| serial.iter().all(|&byte| byte == 0 || byte.is_ascii_graphic()))
    };
    start.starts_with(GZIP) || (is_story(&start) && (start[0] > 8 || is_z_header(&start)))
}

/// Undoes gzip, if the file has that and holds a story.
#[cfg(feature = "zip")]
fn unpack(file: Vec<u8>) -> Option<Vec<u8>> {
    use std::io::Read;

    if !file.starts_with(GZIP) {
        return Some(file);
    }
    let (mut packed, mut unpacked) = (flate2::read::GzDecoder::new(&file[..]), Vec::new());
    packed.by_ref().take(SNIFF_BYTES as u64).read_to_end(&mut unpacked).ok().filter(|_| is_story(&unpacked))?;
    packed.take(MAX_STORY_BYTES as u64).read_to_end(&mut unpacked).ok()?;
    Some(unpacked)
}

#[cfg(not(feature = "zip"))]
fn unpack(file: Vec<u8>) -> Option<Vec<u8>> {
    Some(file)
}

/// Whether a file is named as a story, or as a script that holds one.
pub(crate) fn is_named_as_story(name: &str) -> bool {
    let suffix = name.strip_suffix(".js").unwrap_or(name).rsplit_once('.').map(|(_, suffix)| suffix);
    suffix.is_some_and(|suffix| STORY_SUFFIXES.iter().any(|known| suffix.eq_ignore_ascii_case(known)))
}

/// The first story that a page names in its own folder, or below that.
pub(crate) fn story_loaded_by(page: &Path) -> Option<Result<Contents, OpenError>> {
    let source = page.is_file().then(|| source_of(page).ok())?.filter(|source| source.len() <= MAX_STORY_BYTES)?;
    let text = source.image(0, source.len()).ok()?;
    let names = text.split(|&byte| byte == b'"' || byte == b'\'').filter_map(|name| str::from_utf8(name).ok());
    let path = names.filter(|name| is_named_as_story(name)).find_map(|name| {
        let name = name.replace("%20", " ");
        let is_below =
            Path::new(&name).components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        Some(page.parent()?.join(name)).filter(|path| is_below && path.is_file())
    })?;
    Some(source_of(&path).and_then(Contents::of))
}

//! What a story file says of itself.

use crate::blorb::Usage;
use crate::{Format, Story};

/// Facts about a story. The title and its like are the author's text: clean them before they reach a terminal.
///
/// ```
/// let info = throck::Story::open("../../story-tests/lamp.z5")?.info();
/// assert_eq!((info.version.as_str(), info.release), ("5", Some(1)));
/// # Ok::<(), throck::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The machine that it is for.
    pub format: Format,
    /// The version of that machine, such as `5` or `3.1.2`.
    pub version: String,
    /// Its release number.
    pub release: Option<u16>,
    /// Its serial number, by custom the date of the build.
    pub serial: Option<String>,
    /// The checksum in its header.
    pub checksum: u32,
    /// Its identifier under the Treaty of Babel.
    pub ifid: String,
    /// Its title, from its Blorb.
    pub title: Option<String>,
    /// Its author, from its Blorb.
    pub author: Option<String>,
    /// Its subtitle, from its Blorb.
    pub headline: Option<String>,
    /// What made it, such as `Inform 6.41`.
    pub compiler: Option<String>,
    /// The dialect of its Flex heap, if it has one.
    pub dialect: Option<&'static str>,
    /// The routines of Inform's runtime that run natively, by Inform's names.
    pub native_routines: Vec<&'static str>,
    /// How many pictures it has.
    pub pictures: usize,
    /// How many sounds it has.
    pub sounds: usize,
}

impl Info {
    pub(crate) fn of(story: &Story) -> Info {
        let (header, survey) = (Header::of(story), story.survey().clone());
        let metadata = story.blorb().and_then(|blorb| blorb.metadata()).cloned().unwrap_or_default();
        let count = |usage| story.blorb().map_or(0, |blorb| blorb.numbers(usage).count());
        Info {
            format: header.format,
            ifid: metadata.ifid.or_else(|| branded_ifid(header.body)).unwrap_or_else(|| header.legacy_ifid()),
            release: header.build.as_ref().map(|build| build.0),
            serial: header.build.map(|build| build.1),
            version: header.version,
            checksum: header.checksum,
            title: metadata.title,
            author: metadata.author,
            headline: metadata.headline,
            compiler: with_inform7(header.compiler, &survey),
            dialect: survey.heap.map(|heap| heap.dialect.name()),
            native_routines: survey.native_routines,
            pictures: count(Usage::Picture),
            sounds: count(Usage::Sound),
        }
    }
}

/// The fields that identify a story. Its machine has already checked that the header is there.
pub(crate) struct Header<'a> {
    format: Format,
    version: String,
    /// Release and serial number.
    build: Option<(u16, String)>,
    checksum: u32,
    compiler: Option<String>,
    /// The story without padding.
    pub(crate) body: &'a [u8],
}

impl Header<'_> {
    pub(crate) fn of(story: &Story) -> Header<'_> {
        let (bytes, format) = (story.bytes(), story.format());
        let number = |at: usize, len| bytes[at..at + len].iter().fold(0, |sum, &byte| sum << 8 | u32::from(byte));
        let plain = |&byte: &u8| if byte.is_ascii_alphanumeric() { char::from(byte) } else { '-' };
        let build =
            |release, serial: usize| (number(release, 2) as u16, bytes[serial..][..6].iter().map(plain).collect());
        let body = |len: u32| bytes.get(..len as usize).filter(|body| !body.is_empty()).unwrap_or(bytes);
        match format {
            Format::ZCode => Header {
                format,
                version: bytes[0].to_string(),
                build: Some(build(0x02, 0x12)),
                checksum: number(0x1C, 2),
                compiler: match &bytes[0x38..0x40] {
                    [_, _, _, _, b'Z', b'A', b'P', b'F'] => Some("ZILF".into()),
                    [b'D', b'i', b'a', ..] | [_, b'D', b'i', b'a', ..] => Some("Dialog".into()),
                    stamp => inform_version(&stamp[4..]),
                },
                body: body(number(0x1A, 2) << [1, 1, 1, 2, 2, 3, 3, 3][usize::from(bytes[0] - 1)]),
            },
            Format::Glulx => {
                let is_inform = bytes[36..].starts_with(b"Info");
                Header {
                    format,
                    version: format!("{}.{}.{}", number(4, 2), bytes[6], bytes[7]),
                    build: is_inform.then(|| build(52, 54)),
                    checksum: number(32, 4),
                    compiler: inform_version(&bytes[44..48]).filter(|_| is_inform),
                    body: body(number(12, 4)),
                }
            }
        }
    }

    /// The IFID of a story that carries none (Treaty of Babel, "The IFID for a legacy story file").
    pub(crate) fn legacy_ifid(&self) -> String {
        let checksum = self.checksum;
        match (self.format, &self.build) {
            (Format::ZCode, Some((release, serial))) => {
                let is_dated = serial.starts_with(|c: char| c.is_ascii_digit() && c != '8') && serial != "000000";
                let ending = if is_dated { format!("-{checksum:04X}") } else { String::new() };
                format!("ZCODE-{release}-{serial}{ending}")
            }
            (_, Some((release, serial))) => format!("GLULX-{release}-{serial}-{checksum:08X}"),
            (_, None) => format!("GLULX-{:08X}-{checksum:08X}", self.body.len()),
        }
    }
}

/// Inform 7 compiles through Inform 6, and only that is named in the header.
fn with_inform7(compiler: Option<String>, survey: &throck_inform::Survey) -> Option<String> {
    if !survey.is_inform7 {
        return compiler;
    }
    let inform7 = format!("Inform 7 {}", survey.releases.join(" or "));
    Some(format!("{}{}", inform7.trim_end(), compiler.map(|inform6| format!(" ({inform6})")).unwrap_or_default()))
}

fn inform_version(stamp: &[u8]) -> Option<String> {
    matches!(stamp, [b'6', b'.', b'0'..=b'9', b'0'..=b'9']).then(|| format!("Inform {}", stamp.escape_ascii()))
}

/// The IFID that a compiler has written into the story as `UUID://...//`.
fn branded_ifid(story: &[u8]) -> Option<String> {
    const BRAND: &[u8] = b"UUID://";
    let rest = &story[story.windows(BRAND.len()).position(|bytes| bytes == BRAND)? + BRAND.len()..];
    let (ifid, after) = rest.split_at(rest.iter().position(|&byte| !byte.is_ascii_alphanumeric() && byte != b'-')?);
    (after.starts_with(b"//") && (8..64).contains(&ifid.len())).then(|| ifid.escape_ascii().to_string())
}

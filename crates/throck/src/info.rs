//! What a story file says of itself.

use crate::blorb::Usage;
use crate::compiler::Origin;
use crate::{Format, Story};

/// What comes before an IFID in a story.
pub(crate) const BRAND: &[u8] = b"UUID://";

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
    /// What made it, such as `Inform 6.41` or `Inform 7 6M62 (Inform 6.33)`, if the story shows that.
    pub compiler: Option<String>,
    /// The dialect of its Flex heap, if it has one, or `unknown`. A dialect is named after a release, and others share it.
    pub dialect: Option<&'static str>,
    /// The routines of Inform's runtime that have intrinsics, by Inform's names.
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
        let brand = branded_ifid(header.body).filter(|_| header.may_be_branded());
        let Origin { compiler, dialect } = Origin::of(story);
        Info {
            format: header.format,
            ifid: metadata.ifid.or(brand).unwrap_or_else(|| header.legacy_ifid()),
            release: header.build.as_ref().map(|build| build.0),
            serial: header.build.map(|build| build.1),
            version: header.version,
            checksum: header.checksum,
            title: metadata.title,
            author: metadata.author,
            headline: metadata.headline,
            compiler,
            dialect,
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
    /// The story without padding.
    body: &'a [u8],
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
                body: body(number(0x1A, 2) << [1, 1, 1, 2, 2, 3, 3, 3][usize::from(bytes[0] - 1)]),
            },
            Format::Glulx => {
                let is_inform = bytes[36..].starts_with(b"Info");
                Header {
                    format,
                    version: format!("{}.{}.{}", number(4, 2), bytes[6], bytes[7]),
                    build: is_inform.then(|| build(52, 54)),
                    checksum: number(32, 4),
                    body: body(number(12, 4)),
                }
            }
        }
    }

    /// The Treaty of Babel looks for no brand in a Z-machine story from before 2006.
    fn may_be_branded(&self) -> bool {
        let serial = self.build.as_ref().map(|(_, serial)| serial.as_bytes());
        self.format == Format::Glulx || !matches!(serial, Some([b'8' | b'9', ..] | [b'0', b'0'..=b'5', ..]))
    }

    /// The IFID of a story that carries none (Treaty of Babel, "The IFID for a legacy story file").
    fn legacy_ifid(&self) -> String {
        self.name(&["000000", "999999"])
    }

    /// Snapshots and the folders of autosaves hold this, so it must never change, even where the IFID is corrected.
    pub(crate) fn id(&self) -> String {
        format!("{}-{:08X}", self.name(&["000000"]), crc32fast::hash(self.body))
    }

    /// A Z-machine story's name ends in its checksum if its serial number is a date, but not one of the 1980s.
    fn name(&self, not_dates: &[&str]) -> String {
        let checksum = self.checksum;
        match (self.format, &self.build) {
            (Format::ZCode, Some((release, serial))) => {
                let is_dated =
                    serial.starts_with(|c: char| c.is_ascii_digit() && c != '8') && !not_dates.contains(&&**serial);
                let ending = if is_dated { format!("-{checksum:04X}") } else { String::new() };
                format!("ZCODE-{release}-{serial}{ending}")
            }
            (_, Some((release, serial))) => format!("GLULX-{release}-{serial}-{checksum:08X}"),
            (_, None) => format!("GLULX-{:08X}-{checksum:08X}", self.body.len()),
        }
    }
}

/// The IFID that a compiler has written into the story as `UUID://...//`.
fn branded_ifid(story: &[u8]) -> Option<String> {
    let mut rests = (0..story.len()).filter_map(|at| story[at..].strip_prefix(BRAND));
    rests.find_map(|rest| {
        let len = rest.iter().take(64).position(|&byte| !byte.is_ascii_alphanumeric() && byte != b'-')?;
        (rest[len..].starts_with(b"//") && len >= 8).then(|| rest[..len].escape_ascii().to_string())
    })
}

//! What made a story.
//!
//! The header names only the last tool, and Inform 7 compiles through Inform 6. Its runtime does not tell the release
//! either, since several releases share one. But every story holds its release as a string, for the banner.

use throck_inform::Survey;

use crate::info::BRAND;
use crate::{Format, Story};

/// How the heap's routines start their complaints, where there is a heap.
const HEAP_COMPLAINT: &str = "*** BlkValue";
/// The name of a dialect of Flex that we do not know.
const UNKNOWN_DIALECT: &str = "unknown";

#[derive(Debug)]
pub(crate) struct Origin {
    pub(crate) compiler: Option<String>,
    pub(crate) dialect: Option<&'static str>,
}

impl Origin {
    pub(crate) fn of(story: &Story) -> Origin {
        // Every release of Inform 7 writes a brand, if only an empty one.
        let is_branded = story.bytes().windows(BRAND.len()).any(|bytes| bytes == BRAND);
        let (survey, stamp) = (story.survey(), Stamp::of(story));
        let known_dialect = survey.heap.map(|heap| heap.dialect.name());
        let last_tool = stamp.map(Stamp::name);
        let (Some(Stamp::Inform6(_)), Some(inform6), true) = (stamp, &last_tool, is_branded) else {
            return Origin { compiler: last_tool, dialect: known_dialect };
        };
        let strings = story.code().string_starts(HEAP_COMPLAINT.len());
        let compiler = match inform7_release(&strings, survey) {
            Some(release) => format!("Inform 7 {release} ({inform6})"),
            None if survey.is_inform7 => format!("Inform 7 ({inform6})"),
            None => return Origin { compiler: last_tool, dialect: known_dialect },
        };
        let has_heap = strings.iter().any(|start| start == HEAP_COMPLAINT)
            || survey.native_routines.iter().any(|name| name.starts_with("Heap"));
        Origin { compiler: Some(compiler), dialect: known_dialect.or(has_heap.then_some(UNKNOWN_DIALECT)) }
    }
}

/// The mark that a compiler leaves in the header.
#[derive(Clone, Copy, Debug)]
enum Stamp {
    /// With the digits after the point.
    Inform6([u8; 2]),
    Dialog,
    Zilf,
}

impl Stamp {
    fn of(story: &Story) -> Option<Stamp> {
        let stamp = match story.format() {
            Format::ZCode => &story.bytes()[0x38..0x40],
            Format::Glulx => story.bytes()[36..].strip_prefix(b"Info")?.get(..8)?,
        };
        match *stamp {
            [_, b'D', b'i', b'a', ..] | [b'D', b'i', b'a', ..] => Some(Stamp::Dialog),
            [.., b'Z', b'A', b'P', b'F'] => Some(Stamp::Zilf),
            [.., b'6', b'.', tens @ b'0'..=b'9', units @ b'0'..=b'9'] => Some(Stamp::Inform6([tens, units])),
            _ => None,
        }
    }

    fn name(self) -> String {
        match self {
            Stamp::Inform6(digits) => format!("Inform 6.{}", digits.escape_ascii()),
            Stamp::Dialog => "Dialog".into(),
            Stamp::Zilf => "ZILF".into(),
        }
    }
}

/// The compiler's own string comes before any of the author's that looks like it.
fn inform7_release<'a>(strings: &'a [String], survey: &Survey) -> Option<&'a str> {
    let is_build = |text: &str| matches!(text.as_bytes(), [b'3'..=b'6', b'A'..=b'Z', b'0'..=b'9', b'0'..=b'9']);
    // Any story might hold a number such as 10.1.2, so the code must bear that out.
    let is_version = |text: &str| {
        let numbers: Option<Vec<u8>> = text.split('.').map(|number| number.parse().ok()).collect();
        survey.is_inform7 && matches!(numbers.as_deref(), Some([10..20, _, _]))
    };
    let mut releases = strings.iter().map(String::as_str).filter(|text| is_build(text) || is_version(text));
    let fits_runtime = |text: &&str| survey.releases.iter().any(|release| text.starts_with(release));
    releases.clone().find(fits_runtime).or_else(|| releases.next())
}

//! Corrections to published builds, which a strict machine does without.
//!
//! They change only code in static or high memory, which no save holds. Each keeps its routine's locals, and leaves
//! every place that a call returns to, so a save or a snapshot goes both ways between a corrected story and the
//! published one. The addresses were learned from Bocfel's table of patches.

use crate::Story;

/// Release, serial number and checksum.
type Build = (u16, &'static [u8; 6], u16);

/// One mistake, in each of the builds that have it.
struct Correction {
    /// The bytes as published. Where they are not found, nothing is changed.
    old: &'static [u8],
    /// As many bytes again.
    new: &'static [u8],
    places: &'static [(Build, &'static [u32])],
}

/// `@read_char 1 local1 -> sp` at the start of a routine. The machine waits for that many seconds, and then returns from
/// the routine.
const PAUSE: &[u8] = &[0xF6, 0x6F, 0x01, 0x01, 0x00];
const NOP: u8 = 0xB4;

const BEYOND_ZORK_47: Build = (47, b"870915", 0x3FF4);
const BEYOND_ZORK_49: Build = (49, b"870917", 0x24D6);
const BEYOND_ZORK_51: Build = (51, b"870923", 0x0CBE);
const BEYOND_ZORK_57: Build = (57, b"871221", 0xC5AD);
const BEYOND_ZORK_60: Build = (60, b"880610", 0xA49D);
const BUREAUCRACY_86: Build = (86, b"870212", 0xE024);
const BUREAUCRACY_116: Build = (116, b"870602", 0xFC65);
const BUREAUCRACY_160: Build = (160, b"880521", 0x07F0);
const JOURNEY_51: Build = (51, b"890522", 0x4F59);
const JOURNEY_54: Build = (54, b"890526", 0x5707);
const JOURNEY_77: Build = (77, b"890616", 0xB136);
const JOURNEY_79: Build = (79, b"890627", 0xFF04);
const JOURNEY_83: Build = (83, b"890706", 0xD2B8);
const STATIONFALL_87: Build = (87, b"870326", 0x71AE);
const STATIONFALL_107: Build = (107, b"870430", 0x2871);

const CORRECTIONS: &[Correction] = &[
    // Bureaucracy paces some of its scenes by counting down from a figure that suited each computer of 1987, which now
    // takes no time. The routine, whose first act is to read the interpreter's number, becomes a true pause.
    Correction {
        old: &[0x10, 0x00, 0x1E, 0x00, 0xD0],
        new: PAUSE,
        places: &[(BUREAUCRACY_86, &[0x21291]), (BUREAUCRACY_116, &[0x212D5]), (BUREAUCRACY_160, &[0x212CD])],
    },
    // On a narrow screen Journey adds " essence" to each name in Praxix's pouch. From release 51 those names end in that
    // word already, so the `@print` goes.
    Correction {
        old: &[0xB2, 0x80, 0x3E],
        new: &[NOP; 3],
        places: &[
            (JOURNEY_51, &[0x9D9F]),
            (JOURNEY_54, &[0x9E2F]),
            (JOURNEY_77, &[0xA09F]),
            (JOURNEY_79, &[0xA10B]),
            (JOURNEY_83, &[0xA0EF]),
        ],
    },
    // Journey's routine for changing the font gives up when it is asked for font 1, so prose stays in fixed pitch. The
    // branch that returns now goes to the `@set_font 1` that the routine ends with.
    Correction {
        old: &[0x40],
        new: &[0x4B],
        places: &[
            (JOURNEY_51, &[0x471F]),
            (JOURNEY_54, &[0x4727]),
            (JOURNEY_77, &[0x474F]),
            (JOURNEY_79, &[0x4757]),
            (JOURNEY_83, &[0x4757]),
        ],
    },
    // Stationfall asks object 12 for the property with an object's number, where it means that object's property 12.
    Correction { old: &[0x31, 0x0C, 0x73], new: &[0x51, 0x73, 0x0C], places: &[(STATIONFALL_87, &[0xD3D4])] },
    Correction { old: &[0x31, 0x0C, 0x77], new: &[0x51, 0x77, 0x0C], places: &[(STATIONFALL_107, &[0xE3FE])] },
    // When Beyond Zork changes the words by which the circlet is known, it passes the dictionary's entry for "circlet" in
    // place of the object, four times, and the words stay as they were. Each operand becomes the object's number.
    Correction {
        old: &[0xA3, 0x9A],
        new: &[0x01, 0x86],
        places: &[(BEYOND_ZORK_47, &[0x2F8E6, 0x2F8F0, 0x2F902, 0x2F90C])],
    },
    Correction {
        old: &[0xA3, 0x9C],
        new: &[0x01, 0x86],
        places: &[(BEYOND_ZORK_49, &[0x2F8B6, 0x2F8C0, 0x2F8D2, 0x2F8DC])],
    },
    Correction {
        old: &[0xA3, 0x8D],
        new: &[0x01, 0x86],
        places: &[(BEYOND_ZORK_51, &[0x2F762, 0x2F76C, 0x2F77E, 0x2F788])],
    },
    Correction {
        old: &[0xA3, 0xBA],
        new: &[0x01, 0x87],
        places: &[(BEYOND_ZORK_57, &[0x2FC72, 0x2FC7C, 0x2FC8E, 0x2FC98])],
    },
    Correction {
        old: &[0xA3, 0xC0],
        new: &[0x01, 0x87],
        places: &[(BEYOND_ZORK_60, &[0x2FBFE, 0x2FC08, 0x2FC1A, 0x2FC24])],
    },
];

/// A story's bytes with its corrections.
pub(crate) struct Corrected {
    pub(crate) bytes: Vec<u8>,
    /// The address of its [`PAUSE`].
    pub(crate) pause: Option<u32>,
}

/// `None` if there is nothing to correct.
pub(crate) fn correct(story: &Story) -> Option<Corrected> {
    let identity = story.identity();
    let is_this = |&(release, serial, checksum): &Build| {
        let [release, checksum] = [release, checksum].map(u16::to_be_bytes);
        release.iter().chain(serial).chain(&checksum).eq(&identity)
    };
    let mut corrected = None;
    for Correction { old, new, places } in CORRECTIONS {
        for &address in places.iter().filter(|(build, _)| is_this(build)).flat_map(|(_, addresses)| *addresses) {
            let code = story.image.get(address as usize..).filter(|_| address >= story.static_start);
            if code.is_some_and(|code| code.starts_with(old)) {
                let Corrected { bytes, pause } =
                    corrected.get_or_insert_with(|| Corrected { bytes: story.image.to_vec(), pause: None });
                bytes[address as usize..][..new.len()].copy_from_slice(new);
                *pause = pause.or((*new == PAUSE).then_some(address));
            }
        }
    }
    corrected
}

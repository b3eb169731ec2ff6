//! A story file, and all that follows from its header.

use std::sync::{Arc, OnceLock};

use throck_formats::blorb::Blorb;
use throck_inform::Runtime;
use throck_memory::Image;

use crate::compile::CodeCache;
use crate::corrections::{self, Corrected};
use crate::header;
use crate::objects::ObjectTable;
use crate::runtime::{Intrinsics, Rom};
use crate::text::Charset;

/// The most of a file that packed addresses can reach, with the largest offset of versions 6 and 7.
const MAX_STORY_BYTES: usize = 1 << 20;

/// Why a file cannot be played as a Z-machine story.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The first byte is not from 1 to 8.
    #[error("there is no Z-machine version {0}")]
    Version(u8),
    /// The file is shorter than its header says, or than a header.
    #[error("the story is cut short: it has {actual} of {expected} bytes")]
    CutShort {
        /// The length that it should have.
        expected: usize,
        /// The length that it has.
        actual: usize,
    },
    /// The header puts this part where it cannot be.
    #[error("the story is damaged: its {0} is out of range")]
    OutOfRange(&'static str),
}

/// A parsed story, which any number of machines can share.
#[derive(Debug)]
pub struct Story {
    /// What is run, which may have corrections.
    pub(crate) image: Arc<Image>,
    /// The file as it was loaded.
    published: Arc<Image>,
    corrected: OnceLock<Option<Arc<Story>>>,
    /// The address of the instruction that a correction has made a pause.
    pub(crate) pause: Option<u32>,
    pub(crate) version: u8,
    /// The bytes of `image` that count as memory.
    pub(crate) len: u32,
    /// The end of dynamic memory.
    pub(crate) static_start: u32,
    /// Where variable 0 would be if it were a global. It may wrap.
    variables: u32,
    pub(crate) objects: ObjectTable,
    pub(crate) charset: Charset,
    pub(crate) code: CodeCache,
    pub(crate) blorb: Option<Arc<Blorb>>,
    pub(crate) intrinsics: Intrinsics,
    packing_shift: u32,
    routine_offset: u32,
    string_offset: u32,
}

impl Story {
    /// Checks a story's header.
    pub fn new(image: Arc<Image>) -> Result<Story, LoadError> {
        let cut_short = |expected| LoadError::CutShort { expected, actual: image.len() };
        let head: &[u8; header::LEN] = image.first_chunk().ok_or(cut_short(header::LEN))?;
        let word = |at: u32| u32::from(u16::from_be_bytes([head[at as usize], head[at as usize + 1]]));
        let version = head[0];
        let packing_shift = match version {
            1..=3 => 1,
            4..=7 => 2,
            8 => 3,
            _ => return Err(LoadError::Version(version)),
        };
        let offset = |at| if matches!(version, 6 | 7) { word(at) * 8 } else { 0 };
        let (static_start, variables) = (word(header::STATIC_START), word(header::GLOBALS).wrapping_sub(32));
        let story = Story {
            intrinsics: Intrinsics::new(Runtime::new(Box::new(Rom {
                image: Arc::clone(&image),
                static_start,
                variables,
            }))),
            version,
            len: image.len().min(MAX_STORY_BYTES) as u32,
            static_start,
            variables,
            objects: ObjectTable::new(version, word(header::OBJECTS), word(header::STATIC_START)),
            charset: Charset::new(&image),
            code: CodeCache::default(),
            blorb: None,
            packing_shift,
            routine_offset: offset(header::ROUTINE_OFFSET),
            string_offset: offset(header::STRING_OFFSET),
            image: Arc::clone(&image),
            published: Arc::clone(&image),
            corrected: OnceLock::new(),
            pause: None,
        };
        if story.stated_len() > image.len() {
            return Err(cut_short(story.stated_len()));
        }
        if !(header::LEN as u32..=story.len).contains(&story.static_start) {
            return Err(LoadError::OutOfRange("dynamic memory"));
        }
        let start = story.word(header::START);
        if start == 0 || (if version == 6 { story.routine_address(start) } else { start.into() }) >= story.len {
            return Err(LoadError::OutOfRange("first instruction"));
        }
        Ok(story)
    }

    /// Adds the story's Blorb. Glk plays and draws what is in it, but the machine needs to know which sounds are music
    /// and how pictures scale.
    #[must_use]
    pub fn with_blorb(self, blorb: Option<Arc<Blorb>>) -> Story {
        Story { blorb, ..self }
    }

    /// The version of the Z-machine that it is for, from 1 to 8.
    pub fn version(&self) -> u8 {
        self.version
    }

    /// The file as it was loaded.
    #[expect(clippy::misnamed_getters, reason = "corrections are not part of the file")]
    pub fn image(&self) -> &Arc<Image> {
        &self.published
    }

    /// The story with its corrections, or itself if it has none.
    pub(crate) fn corrected(self: Arc<Story>) -> Arc<Story> {
        let corrected = self.corrected.get_or_init(|| {
            let Corrected { bytes, pause } = corrections::correct(&self)?;
            let story = Story::new(Arc::new(Image::new(bytes))).ok()?;
            Some(Arc::new(Story { published: Arc::clone(&self.published), blorb: self.blorb.clone(), pause, ..story }))
        });
        corrected.clone().unwrap_or(self)
    }

    /// What is known of the Inform runtime in it.
    #[inline]
    pub fn runtime(&self) -> &Runtime {
        &self.intrinsics.runtime
    }

    /// The same, to teach it other fingerprints before any machine runs.
    #[doc(hidden)]
    pub fn runtime_mut(&mut self) -> &mut Runtime {
        &mut self.intrinsics.runtime
    }

    /// The byte address of the routine with this packed address (§1.2.3).
    #[inline(always)]
    pub fn routine_address(&self, packed: u16) -> u32 {
        (u32::from(packed) << self.packing_shift) + self.routine_offset
    }

    pub(crate) fn string_address(&self, packed: u16) -> u32 {
        (u32::from(packed) << self.packing_shift) + self.string_offset
    }

    /// The address of a global, whose `variable` is 16 or more.
    #[inline(always)]
    pub(crate) fn global_address(&self, variable: u8) -> u32 {
        self.variables.wrapping_add(2 * u32::from(variable))
    }

    /// A word of the header as it was loaded.
    pub(crate) fn word(&self, field: u32) -> u16 {
        u16::from_be_bytes([self.image[field as usize], self.image[field as usize + 1]])
    }

    pub(crate) fn original_dynamic_memory(&self) -> &[u8] {
        &self.image[..self.static_start as usize]
    }

    /// Static and high memory, which never change.
    pub(crate) fn rom(&self) -> &[u8] {
        &self.image[self.static_start as usize..self.len as usize]
    }

    /// Release, serial number and checksum, as a save holds them.
    pub(crate) fn identity(&self) -> Vec<u8> {
        let field = |at: u32, len: usize| &self.image[at as usize..][..len];
        [field(header::RELEASE, 2), field(header::SERIAL, 6), field(header::CHECKSUM, 2)].concat()
    }

    /// The length in the header (§11.1.6). The oldest stories have 0 there.
    fn stated_len(&self) -> usize {
        usize::from(self.word(header::FILE_LENGTH)) << if self.version >= 6 { 3 } else { self.packing_shift }
    }

    pub(crate) fn checksum_is_right(&self) -> bool {
        let body = self.published.get(header::LEN..self.stated_len()).unwrap_or_default();
        body.iter().fold(0_u16, |sum, &byte| sum.wrapping_add(byte.into())) == self.word(header::CHECKSUM)
    }

    /// Whether it is one of Infocom's stories from before version 5, as told by a serial number of the 1980s.
    pub(crate) fn is_early_infocom(&self) -> bool {
        self.version <= 2 || (self.version <= 4 && self.image[header::SERIAL as usize] == b'8')
    }
}

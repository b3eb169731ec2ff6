//! A loaded story file, and its header (Glulx 1.4).

use std::sync::{Arc, Once};

use throck_inform::Runtime;
use throck_memory::{Image, Memory};

use crate::compile::CodeCache;
use crate::runtime::Rom;
use crate::stand_ins::StandIns;
use crate::strings;

/// The largest stack that a story gets, in bytes, whatever its header asks for.
pub const MAX_STACK: u32 = 16 << 20;
const HEADER_SIZE: usize = 36;
const SUPPORTED_VERSIONS: std::ops::RangeInclusive<u32> = 0x0002_0000..=0x0003_01FF;

/// Why a file cannot be played as Glulx.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum LoadError {
    #[error("it is not a Glulx story")]
    NotGlulx,
    #[error("it needs Glulx {}.{}, and only 2.0 to 3.1 are supported", .0 >> 16, .0 >> 8 & 0xFF)]
    Version(u32),
    #[error("it is cut short: it has {found} of {expected} bytes")]
    CutShort { found: usize, expected: usize },
    #[error("its header is damaged: the parts of memory are out of order")]
    BadMemoryMap,
    #[error("it needs {needed} bytes of memory, and the limit is {limit}")]
    TooLarge { needed: u32, limit: u32 },
    #[error("it needs {0} bytes of memory, and the system will not give that much")]
    NoRoom(u32),
}

/// A Glulx story, shared by all the machines that play it.
#[derive(Debug)]
pub struct Story {
    pub(crate) image: Arc<Image>,
    pub(crate) ram_start: u32,
    pub(crate) end_mem: u32,
    pub(crate) stack_size: u32,
    pub(crate) start_function: u32,
    pub(crate) string_table: u32,
    runtime: Runtime,
    pub(crate) stand_ins: StandIns,
    pub(crate) code: CodeCache,
    stored_at_zero: Once,
}

/// An image without the bytes that follow the story in its file.
struct Trimmed(Arc<Image>, usize);

impl AsRef<[u8]> for Trimmed {
    fn as_ref(&self) -> &[u8] {
        &self.0[..self.1]
    }
}

impl Story {
    /// Checks the header.
    ///
    /// # Errors
    /// The image is not Glulx, is too new, is cut short or has an impossible memory map.
    pub fn new(image: Arc<Image>) -> Result<Story, LoadError> {
        if !image.starts_with(b"Glul") {
            return Err(LoadError::NotGlulx);
        }
        let cut_short = |expected| LoadError::CutShort { found: image.len(), expected };
        let header = image.get(..HEADER_SIZE).ok_or(cut_short(HEADER_SIZE))?.as_chunks().0;
        let [version, ram_start, ext_start, end_mem, stack_size, start_function, string_table] =
            std::array::from_fn(|index| u32::from_be_bytes(header[index + 1]));
        if !SUPPORTED_VERSIONS.contains(&version) {
            return Err(LoadError::Version(version));
        }
        if ram_start < 256 || ext_start < ram_start || end_mem < ext_start {
            return Err(LoadError::BadMemoryMap);
        }
        let image = match ext_start as usize {
            stored if stored > image.len() => return Err(cut_short(stored)),
            stored if stored < image.len() => Arc::new(Image::new(Trimmed(image, stored))),
            _ => image,
        };
        let runtime = Runtime::new(Box::new(Rom { image: Arc::clone(&image), ram_start }));
        Ok(Story {
            runtime,
            stand_ins: StandIns::default(),
            stored_at_zero: Once::new(),
            image,
            ram_start,
            end_mem,
            stack_size: stack_size.min(MAX_STACK),
            start_function,
            string_table,
            code: CodeCache::default(),
        })
    }

    /// The story file, up to EXTSTART.
    pub fn image(&self) -> &Arc<Image> {
        &self.image
    }

    /// What is known of the Inform runtime in it.
    #[inline]
    pub fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    /// The same, to teach it other fingerprints before any machine runs.
    #[doc(hidden)]
    pub fn runtime_mut(&mut self) -> &mut Runtime {
        &mut self.runtime
    }

    /// The first address of RAM.
    pub fn ram_start(&self) -> u32 {
        self.ram_start
    }

    /// The part of memory that never changes.
    pub(crate) fn rom(&self) -> &[u8] {
        &self.image[..self.ram_start as usize]
    }

    /// RAM as the story file has it.
    pub(crate) fn initial_ram(&self) -> &[u8] {
        &self.image[self.ram_start as usize..]
    }

    /// Early releases of Superglus compiled a result that is to be thrown away as a store to address 0.
    #[cold]
    pub(crate) fn note_store_at_zero(&self) {
        self.stored_at_zero
            .call_once(|| log::warn!("a result is stored at address 0; this and any more like it are dropped"));
    }

    /// The first `len` characters of whatever in ROM reads as a compressed string, in address order.
    pub fn string_starts(&self, len: usize) -> Vec<String> {
        let memory = Memory::new(Arc::clone(&self.image), self.image.len() as u32, 0..0);
        let addresses = (0..).zip(self.rom()).filter(|&(_, &byte)| byte == 0xE1).map(|(address, _)| address);
        addresses.filter_map(|address| strings::start_of(&memory, self.string_table, address, len)).collect()
    }

    /// Whether the checksum in the header is right.
    pub fn checksum_matches(&self) -> bool {
        let words = self.image.as_chunks().0;
        let claimed = u32::from_be_bytes(words[8]);
        let sum = words.iter().fold(0u32, |sum, word| sum.wrapping_add(u32::from_be_bytes(*word)));
        sum.wrapping_sub(claimed) == claimed
    }
}

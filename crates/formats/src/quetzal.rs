//! Quetzal 1.4 saves: the container and the memory chunks, which both machines share.
//!
//! Each machine reads and writes its own `IFhd`, `Stks` and `MAll`.
//!
//! ```
//! use throck_formats::quetzal::{self, Save};
//!
//! let (original, played) = ([1, 2, 3, 4], [1, 2, 9, 4]);
//! let mut file = quetzal::writer();
//! file.chunk(b"IFhd", b"identity").chunk(b"CMem", &quetzal::compress(&played, &original));
//! let file = quetzal::seal(file);
//!
//! let save = Save::parse(&file)?;
//! assert_eq!(save.require(b"IFhd")?, b"identity");
//! assert_eq!(save.memory()?.expand(&original, 4)?, played);
//! # Ok::<(), quetzal::QuetzalError>(())
//! ```

use crate::iff::{self, Id, IffError};

/// The type of a Quetzal form.
pub const FORM_TYPE: Id = *b"IFZS";

/// Our own chunk, which other interpreters skip: [`CHECKSUMS_VERSION`], then the type and CRC-32 of each other chunk.
/// Each type is backwards, so that a tool that searches the file for a chunk does not stop here.
const CHECKSUMS: Id = *b"ThCk";
const CHECKSUMS_VERSION: [u8; 4] = 1u32.to_be_bytes();

/// The most unchanged bytes that one pair of compressed bytes stands for.
const LONGEST_RUN: usize = 256;

/// Why a save cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum QuetzalError {
    /// The file is of another kind.
    #[error("it is not a saved game")]
    NotASave,
    /// The container is damaged.
    #[error(transparent)]
    Iff(#[from] IffError),
    /// A chunk that every save has is absent.
    #[error("it has no '{}' chunk", .0.escape_ascii())]
    Missing(Id),
    /// The memory chunk does not describe a memory of the story's size.
    #[error("its memory is damaged or of the wrong size")]
    BadMemory,
    /// The system refused the memory to unpack it in.
    #[error("there is not enough memory to unpack it")]
    NoRoom,
    /// The save has changed since we wrote it.
    #[error("it is damaged: its checksum is wrong")]
    BadChecksum,
}

/// Starts a save. `IFhd` must be its first chunk (§5.4).
pub fn writer() -> iff::Writer {
    iff::Writer::new(&FORM_TYPE)
}

/// Finishes a save with checksums, by which [`Save::parse`] refuses it once it is damaged.
pub fn seal(save: iff::Writer) -> Vec<u8> {
    let file = save.finish();
    let chunks: Vec<_> = iff::chunks(&file).into_iter().flatten().flatten().collect();
    let sums = chunks.iter().flat_map(|chunk| [backwards(chunk.id), checksum(chunk.data)]);
    let sums: Vec<u8> = std::iter::once(CHECKSUMS_VERSION).chain(sums).flatten().collect();
    let mut sealed = writer();
    for (index, chunk) in chunks.iter().enumerate() {
        // They do not go last, where a damaged length could hide them and leave all the rest.
        if index + 1 == chunks.len() {
            sealed.chunk(&CHECKSUMS, &sums);
        }
        sealed.chunk(&chunk.id, chunk.data);
    }
    sealed.finish()
}

fn backwards([a, b, c, d]: Id) -> Id {
    [d, c, b, a]
}

fn checksum(data: &[u8]) -> [u8; 4] {
    crc32fast::hash(data).to_be_bytes()
}

/// A save whose container is sound. Chunks that nobody asks for are ignored.
#[derive(Clone, Debug)]
pub struct Save<'a>(iff::Chunks<'a>);

impl<'a> Save<'a> {
    /// Checks the container, and our checksums if it has them.
    pub fn parse(file: &'a [u8]) -> Result<Save<'a>, QuetzalError> {
        if iff::form_type(file) != Some(FORM_TYPE) {
            return Err(QuetzalError::NotASave);
        }
        let chunks = iff::chunks(file)?;
        chunks.clone().try_for_each(|chunk| chunk.map(drop))?;
        Some(Save(chunks)).filter(Save::is_intact).ok_or(QuetzalError::BadChecksum)
    }

    /// A tool may have added chunks, moved them or unpacked the memory.
    fn is_intact(&self) -> bool {
        let Some(sums) = self.chunk(&CHECKSUMS).and_then(|sums| sums.strip_prefix(&CHECKSUMS_VERSION)) else {
            return true;
        };
        // Our saves have four other chunks at most, and each entry costs a walk of the file.
        sums.as_chunks::<4>().0.as_chunks::<2>().0.iter().take(8).all(|[id, sum]| match self.chunk(&backwards(*id)) {
            Some(data) => checksum(data) == *sum,
            None => backwards(*id) == *b"CMem" && self.chunk(b"UMem").is_some(),
        })
    }

    /// The data of the first chunk of this type.
    pub fn chunk(&self, id: &Id) -> Option<&'a [u8]> {
        self.0.clone().flatten().find(|chunk| chunk.id == *id).map(|chunk| chunk.data)
    }

    /// As [`Save::chunk`], for a chunk that must be there.
    pub fn require(&self, id: &Id) -> Result<&'a [u8], QuetzalError> {
        self.chunk(id).ok_or(QuetzalError::Missing(*id))
    }

    /// The `CMem` chunk, or else the `UMem` chunk.
    pub fn memory(&self) -> Result<SavedMemory<'a>, QuetzalError> {
        match self.chunk(b"UMem") {
            Some(data) if self.chunk(b"CMem").is_none() => Ok(SavedMemory { data, compressed: false }),
            _ => Ok(SavedMemory { data: self.require(b"CMem")?, compressed: true }),
        }
    }
}

/// A memory chunk of either kind.
#[derive(Clone, Copy, Debug)]
pub struct SavedMemory<'a> {
    data: &'a [u8],
    compressed: bool,
}

impl<'a> SavedMemory<'a> {
    /// Splits off the size of memory, which Glulx puts first. Check it before expanding to it.
    pub fn split_size(self) -> Result<(u32, SavedMemory<'a>), QuetzalError> {
        let (size, data) = self.data.split_first_chunk().ok_or(QuetzalError::BadMemory)?;
        Ok((u32::from_be_bytes(*size), SavedMemory { data, ..self }))
    }

    /// The `len` bytes of memory. `original` is that memory as the story file has it, and counts
    /// as zeros past its end.
    pub fn expand(self, original: &[u8], len: usize) -> Result<Vec<u8>, QuetzalError> {
        match self.compressed {
            true => decompress(self.data, original, len),
            false if self.data.len() == len => padded(self.data, len),
            false => Err(QuetzalError::BadMemory),
        }
    }
}

/// The body of a `CMem` chunk (§3.2): `memory` XORed with `original`, with runs of zeros counted.
/// `original` counts as zeros past its end.
pub fn compress(memory: &[u8], original: &[u8]) -> Vec<u8> {
    const BLOCK: usize = 64;
    let mut out = Vec::new();
    let mut run = 0;
    for (index, block) in memory.chunks(BLOCK).enumerate() {
        let known = original.get(index * BLOCK..).unwrap_or_default();
        if known.starts_with(block) || (known.is_empty() && [0; BLOCK].starts_with(block)) {
            run += block.len();
            continue;
        }
        for (at, byte) in block.iter().enumerate() {
            let change = byte ^ known.get(at).unwrap_or(&0);
            if change == 0 {
                run += 1;
                continue;
            }
            while run > 0 {
                let part = run.min(LONGEST_RUN);
                out.extend([0, (part - 1) as u8]);
                run -= part;
            }
            out.push(change);
        }
    }
    // A last run is left out (§3.4).
    out
}

/// `start`, cut or padded with zeros to `len` bytes.
fn padded(start: &[u8], len: usize) -> Result<Vec<u8>, QuetzalError> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(len).map_err(|_| QuetzalError::NoRoom)?;
    bytes.extend_from_slice(&start[..start.len().min(len)]);
    bytes.resize(len, 0);
    Ok(bytes)
}

/// The inverse of [`compress`]. It makes exactly `len` bytes, and refuses data that describes more (§3.5).
pub fn decompress(data: &[u8], original: &[u8], len: usize) -> Result<Vec<u8>, QuetzalError> {
    let mut memory = padded(original, len)?;
    let (mut at, mut data) = (0, data.iter());
    while let Some(&change) = data.next() {
        if change == 0 {
            at += usize::from(*data.next().ok_or(QuetzalError::BadMemory)?);
        }
        *memory.get_mut(at).ok_or(QuetzalError::BadMemory)? ^= change;
        at += 1;
    }
    Ok(memory)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn runs_are_split_at_256_and_the_last_is_dropped() {
        let mut memory = vec![7; 1000];
        memory[300] = 6;
        assert_eq!(compress(&memory, &[7; 1000]), [0, 255, 0, 43, 1]);
    }

    #[test]
    fn too_much_data_and_half_a_run_are_refused() {
        assert_eq!(decompress(&[0, 3], &[], 4), Ok(vec![0; 4]));
        for data in [&[0, 4][..], &[0, 3, 1], &[1, 0]] {
            assert_eq!(decompress(data, &[], 4), Err(QuetzalError::BadMemory));
        }
    }

    #[test]
    fn uncompressed_memory_is_read_among_extra_chunks() {
        let mut file = writer();
        file.chunk(b"ANNO", b"odd").chunk(b"UMem", &[0, 0, 1, 0, 5, 6]).chunk(b"IntD", b"");
        let file = file.finish();
        let save = Save::parse(&file).unwrap();
        let (size, memory) = save.memory().unwrap().split_size().unwrap();
        assert_eq!((size, memory.expand(&[1, 1], 2)), (256, Ok(vec![5, 6])));
        assert_eq!(memory.expand(&[], 3), Err(QuetzalError::BadMemory));
        assert_eq!(save.require(b"Stks"), Err(QuetzalError::Missing(*b"Stks")));
        assert_eq!(Save::parse(b"Dear diary, today").unwrap_err(), QuetzalError::NotASave);
    }

    #[test]
    fn no_flipped_bit_changes_what_a_sealed_save_holds() {
        let mut file = writer();
        file.chunk(b"IFhd", &[1; 13]).chunk(b"CMem", &[2; 31]).chunk(b"MAll", &[3; 8]).chunk(b"Stks", &[4; 16]);
        let file = seal(file);
        let game = |file: &[u8]| {
            Save::parse(file).map(|save| [b"IFhd", b"CMem", b"MAll", b"Stks"].map(|id| save.chunk(id).map(Vec::from)))
        };
        let whole = game(&file).unwrap();
        for bit in 0..8 * file.len() {
            let mut damaged = file.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            // No machine takes a save that lacks its stack.
            assert!(game(&damaged).ok().is_none_or(|it| it == whole || it[3].is_none()), "bit {bit}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn memory_survives_compression(
            original in prop::collection::vec(any::<u8>(), 0..900),
            len in 1..1500usize,
            writes in prop::collection::vec(any::<(usize, u8)>(), 0..20),
        ) {
            let mut memory = original.clone();
            memory.resize(len, 0);
            for (at, value) in writes {
                memory[at % len] = value;
            }
            prop_assert_eq!(decompress(&compress(&memory, &original), &original, len), Ok(memory));
        }
    }
}

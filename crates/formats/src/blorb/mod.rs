//! Blorb 2.0: a story's pictures, sounds and data, and often the story itself.
//!
//! Only the index is read at first. A resource that proves to be damaged counts as missing, with a log line.

mod optional;
mod palette;
mod resource;
mod scaling;

use std::collections::BTreeMap;
use std::fs::File;
use std::path::Path;
use std::sync::OnceLock;

use byteorder::{BigEndian, ByteOrder};
use bytes::Bytes;
pub use resource::{Data, Picture, PictureFormat, Sound, SoundFormat};
pub use scaling::Resolution;
use throck_memory::Image;

use crate::iff::{self, CHUNK_HEADER, FORM_HEADER, Id};
use crate::source::Source;

/// The type of a Blorb's form.
pub const FORM_TYPE: Id = *b"IFRS";

/// The largest chunk that is read.
pub const MAX_CHUNK_BYTES: usize = 512 << 20;

/// The most chunks that are searched for an optional one.
const MAX_CHUNKS: usize = 1 << 18;

const INDEX_ENTRY_BYTES: usize = 12;

/// Why a Blorb, or a chunk in it, cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BlorbError {
    /// The file is of another kind.
    #[error("it is not a Blorb")]
    NotBlorb,
    /// There is no `RIdx` chunk.
    #[error("the Blorb has no resource index")]
    NoIndex,
    /// A chunk runs past the end of the file.
    #[error("the Blorb is cut short: it has {has} bytes and needs {needs}")]
    CutShort {
        /// The length of the file.
        has: usize,
        /// Where the chunk ends.
        needs: usize,
    },
    /// A chunk is larger than [`MAX_CHUNK_BYTES`].
    #[error("the Blorb has a chunk of more than {} MiB", MAX_CHUNK_BYTES >> 20)]
    TooLarge,
    /// The file could not be read.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// What a resource is for. Each usage numbers its resources separately.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Usage {
    /// `Pict`
    Picture,
    /// `Snd `
    Sound,
    /// `Data`
    Data,
    /// `Exec`
    Executable,
}

impl Usage {
    /// Reads the usage and the number that start an entry of `RIdx` or `RDes`.
    fn key(entry: &[u8]) -> Option<(Usage, u32)> {
        let usage = match entry.first_chunk()? {
            b"Pict" => Usage::Picture,
            b"Snd " => Usage::Sound,
            b"Data" => Usage::Data,
            b"Exec" => Usage::Executable,
            _ => return None,
        };
        Some((usage, BigEndian::read_u32(entry.get(4..8)?)))
    }
}

/// Where a chunk is. Its data may run past the end of a damaged file.
#[derive(Clone, Copy, Debug)]
struct Place {
    id: Id,
    offset: usize,
    len: usize,
}

impl Place {
    fn end(self) -> usize {
        self.offset.saturating_add(CHUNK_HEADER).saturating_add(self.len)
    }
}

#[derive(Debug)]
struct Entry {
    offset: usize,
    /// Stories ask for a picture's size far more often than it is drawn.
    picture_size: OnceLock<Option<(u32, u32)>>,
}

/// An open Blorb. Share it through an `Arc`.
#[derive(Debug)]
pub struct Blorb {
    source: Source,
    index: BTreeMap<(Usage, u32), Entry>,
    optional: OnceLock<optional::Chunks>,
}

impl Blorb {
    /// Reads the index of a Blorb in memory. Resources are slices of `file`, not copies.
    pub fn parse(file: impl Into<Bytes>) -> Result<Blorb, BlorbError> {
        Blorb::from_source(Source::Memory(file.into()))
    }

    /// Reads the index of a Blorb in a file, and its resources when they are used.
    pub fn open(path: &Path) -> Result<Blorb, BlorbError> {
        Blorb::from_source(Source::of_file(File::open(path)?, path)?)
    }

    pub(crate) fn from_source(source: Source) -> Result<Blorb, BlorbError> {
        if iff::form_type(&source.read(0, FORM_HEADER)?) != Some(FORM_TYPE) {
            return Err(BlorbError::NotBlorb);
        }
        let mut blorb = Blorb { source, index: BTreeMap::new(), optional: OnceLock::new() };
        blorb.place(FORM_HEADER)?;
        let place = blorb.places().find(|place| place.id == *b"RIdx").ok_or(BlorbError::NoIndex)?;
        // The chunk's length says how many entries there are, whatever its count claims.
        for entry in blorb.read(place)?.get(4..).unwrap_or_default().chunks_exact(INDEX_ENTRY_BYTES) {
            if let Some(key) = Usage::key(entry) {
                let offset = BigEndian::read_u32(&entry[8..]) as usize;
                blorb.index.entry(key).or_insert(Entry { offset, picture_size: OnceLock::new() });
            }
        }
        Ok(blorb)
    }

    /// The file that it reads from, unless it is in memory.
    pub fn path(&self) -> Option<&Path> {
        if let Source::File { path, .. } = &self.source { Some(path) } else { None }
    }

    /// The numbers of the resources of one usage, in order.
    pub fn numbers(&self, usage: Usage) -> impl Iterator<Item = u32> + '_ {
        self.index.range((usage, 0)..=(usage, u32::MAX)).map(|((_, number), _)| *number)
    }

    /// The chunk type and the bytes of the story, if there is one.
    pub fn executable(&self) -> Result<Option<(Id, Image)>, BlorbError> {
        let place = match self.numbers(Usage::Executable).next() {
            Some(number) => Some(self.place(self.index[&(Usage::Executable, number)].offset)?),
            None => self.places().find(|place| matches!(&place.id, b"ZCOD" | b"GLUL")),
        };
        let Some(place) = place else { return Ok(None) };
        let (start, len) = self.extent(place)?;
        Ok(Some((place.id, self.source.image(start, len)?)))
    }

    /// Which story the resources are for (`IFhd`).
    pub(crate) fn game_identifier(&self) -> Option<Bytes> {
        self.read(self.places().find(|place| place.id == *b"IFhd")?).ok()
    }

    /// A resource's chunk type and bytes. A nested form, such as AIFF, keeps its header.
    fn resource(&self, usage: Usage, number: u32) -> Option<(Id, Bytes)> {
        let offset = self.index.get(&(usage, number))?.offset;
        let found = self.place(offset).and_then(|place| Ok((place.id, self.read(place)?)));
        found.inspect_err(|error| log::warn!("skipping {usage:?} resource {number}: {error}")).ok()
    }

    fn place(&self, offset: usize) -> Result<Place, BlorbError> {
        match *self.source.read(offset, CHUNK_HEADER)? {
            [a, b, c, d, ref len @ ..] if len.len() == 4 => {
                Ok(Place { id: [a, b, c, d], offset, len: BigEndian::read_u32(len) as usize })
            }
            _ => Err(BlorbError::CutShort { has: self.source.len(), needs: offset.saturating_add(CHUNK_HEADER) }),
        }
    }

    /// Every chunk, up to the first that makes no sense. The form's own length is often wrong, and is ignored.
    fn places(&self) -> impl Iterator<Item = Place> + '_ {
        let at = |offset| self.place(offset).ok().filter(|place| place.id.iter().all(|c| (b' '..=b'~').contains(c)));
        // Some tools leave out the padding after a chunk of odd length.
        let next = move |last: &Place| at(last.end().checked_next_multiple_of(2)?).or_else(|| at(last.end()));
        std::iter::successors(at(FORM_HEADER), next).take(MAX_CHUNKS)
    }

    fn read(&self, place: Place) -> Result<Bytes, BlorbError> {
        let (start, len) = self.extent(place)?;
        Ok(self.source.read(start, len)?)
    }

    /// The start and length of a chunk's bytes, if they can be read.
    fn extent(&self, place: Place) -> Result<(usize, usize), BlorbError> {
        if place.end() > self.source.len() {
            return Err(BlorbError::CutShort { has: self.source.len(), needs: place.end() });
        }
        if place.len > MAX_CHUNK_BYTES {
            return Err(BlorbError::TooLarge);
        }
        let start = if place.id == *b"FORM" { place.offset } else { place.offset + CHUNK_HEADER };
        Ok((start, place.end() - start))
    }
}

/// Makes a Blorb of `resources` (usage, number, chunk type, data), followed by `optional` chunks.
pub fn write(resources: &[(&Id, u32, &Id, &[u8])], optional: &[(&Id, &[u8])]) -> Vec<u8> {
    let mut index = (resources.len() as u32).to_be_bytes().to_vec();
    let mut offset = FORM_HEADER + CHUNK_HEADER + index.len() + resources.len() * INDEX_ENTRY_BYTES;
    for (usage, number, _, data) in resources {
        index.extend([**usage, number.to_be_bytes(), (offset as u32).to_be_bytes()].as_flattened());
        offset += CHUNK_HEADER + data.len().next_multiple_of(2);
    }
    let mut form = iff::Writer::new(&FORM_TYPE);
    form.chunk(b"RIdx", &index);
    for (id, data) in resources.iter().map(|&(_, _, id, data)| (id, data)).chain(optional.iter().copied()) {
        form.chunk(id, data);
    }
    form.finish()
}

//! IFF: a `FORM` of typed chunks, the container of Blorb and Quetzal.

use byteorder::{BigEndian, ByteOrder};

/// The four characters that give a chunk's or a form's type.
pub type Id = [u8; 4];

/// Bytes before a chunk's data: its type and its length.
pub const CHUNK_HEADER: usize = 8;
/// Bytes before a form's first chunk.
pub const FORM_HEADER: usize = 12;

/// Why bytes are not a whole IFF form.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum IffError {
    /// The bytes do not start with `FORM`.
    #[error("it is not an IFF file")]
    NotIff,
    /// A chunk runs past the end of the bytes.
    #[error("it is cut short in its '{}' chunk", .0.escape_ascii())]
    CutShort(Id),
}

/// One chunk of a form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chunk<'a> {
    /// Its type.
    pub id: Id,
    /// Where its header starts, from the start of the file.
    pub offset: usize,
    /// Its contents, without header or padding.
    pub data: &'a [u8],
}

impl<'a> Chunk<'a> {
    /// The chunk whose header is at `offset`, or `None` if there is no room for a header.
    pub fn at(file: &'a [u8], offset: usize) -> Option<Result<Chunk<'a>, IffError>> {
        let (id, rest) = file.get(offset..)?.split_first_chunk::<4>()?;
        let (len, rest) = rest.split_first_chunk::<4>()?;
        let data = rest.get(..BigEndian::read_u32(len) as usize);
        Some(data.map(|data| Chunk { id: *id, offset, data }).ok_or(IffError::CutShort(*id)))
    }
}

/// The type of the form that `file` starts with, if it starts with one.
pub fn form_type(file: &[u8]) -> Option<Id> {
    file.strip_prefix(b"FORM")?.get(4..8)?.try_into().ok()
}

/// The chunks of a form, in order. It ends after an error.
///
/// Bytes after the form's stated length are ignored, and a last chunk may lack its padding.
#[derive(Clone, Debug)]
pub struct Chunks<'a> {
    file: &'a [u8],
    next: usize,
    end: usize,
}

/// Starts reading the form at the start of `file`.
pub fn chunks(file: &[u8]) -> Result<Chunks<'_>, IffError> {
    form_type(file).ok_or(IffError::NotIff)?;
    let end = (BigEndian::read_u32(&file[4..]) as usize).saturating_add(CHUNK_HEADER);
    Ok(Chunks { file, next: FORM_HEADER, end })
}

impl<'a> Iterator for Chunks<'a> {
    type Item = Result<Chunk<'a>, IffError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.end.saturating_sub(self.next) < CHUNK_HEADER {
            return None;
        }
        // Some writers count the form's own header in its length, so that much may be missing.
        let missing = self.end.saturating_sub(self.file.len());
        let found = Chunk::at(self.file, self.next)
            .or_else(|| (missing > CHUNK_HEADER).then_some(Err(IffError::CutShort(*b"FORM"))));
        self.next = match &found {
            Some(Ok(chunk)) => self.next + CHUNK_HEADER + chunk.data.len().next_multiple_of(2),
            _ => self.end,
        };
        found
    }
}

/// Writes a form, chunk by chunk.
#[derive(Clone, Debug)]
pub struct Writer(Vec<u8>);

impl Writer {
    /// Starts a form of the given type.
    pub fn new(form_type: &Id) -> Writer {
        Writer([b"FORM".as_slice(), &[0; 4], form_type].concat())
    }

    /// Appends a chunk, padded to an even length.
    pub fn chunk(&mut self, id: &Id, data: &[u8]) -> &mut Writer {
        // A vector would double for the small chunk that follows a huge one, so grow by an eighth.
        let needed = CHUNK_HEADER + data.len() + 1;
        if needed > self.0.capacity() - self.0.len() {
            self.0.reserve_exact(needed + self.0.len() / 8);
        }
        self.0.extend_from_slice(id);
        self.0.extend_from_slice(&(data.len() as u32).to_be_bytes());
        self.0.extend_from_slice(data);
        self.0.resize(self.0.len().next_multiple_of(2), 0);
        self
    }

    /// The finished file.
    pub fn finish(mut self) -> Vec<u8> {
        let len = (self.0.len() - CHUNK_HEADER) as u32;
        BigEndian::write_u32(&mut self.0[4..], len);
        self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Vec<u8> {
        let mut form = Writer::new(b"TEST");
        form.chunk(b"odd ", b"abc").chunk(b"none", b"").chunk(b"last", b"z");
        form.finish()
    }

    fn read(file: &[u8]) -> Result<Vec<(Id, &[u8])>, IffError> {
        chunks(file)?.map(|chunk| chunk.map(|chunk| (chunk.id, chunk.data))).collect()
    }

    #[test]
    fn chunks_are_padded_and_read_back() {
        let file = sample();
        assert_eq!(&file[..24], b"FORM\0\0\0\x22TESTodd \0\0\0\x03abc\0");
        assert_eq!(read(&file).unwrap(), [(*b"odd ", &b"abc"[..]), (*b"none", b""), (*b"last", b"z")]);
    }

    #[test]
    fn trailing_bytes_and_a_missing_last_pad_do_no_harm() {
        let file = sample();
        assert_eq!(read(&[&file[..], &[0x1A; 100]].concat()), read(&file));
        assert_eq!(read(&file[..file.len() - 1]), read(&file));
    }

    #[test]
    fn a_form_cut_anywhere_else_is_an_error() {
        let file = sample();
        for len in 0..file.len() - 8 {
            assert!(read(&file[..len]).is_err(), "cut to {len} bytes");
        }
        assert_eq!(read(&file[..file.len() - 2]), Err(IffError::CutShort(*b"last")));
    }
}

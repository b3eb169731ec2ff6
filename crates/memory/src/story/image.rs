//! A story's bytes as loaded.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Deref;

/// A story's bytes as loaded, shared by every memory made from it.
pub struct Image {
    /// Points into `_owner`, and is kept here so that an access does not ask which kind that is.
    bytes: *const [u8],
    _owner: std::sync::Arc<dyn AsRef<[u8]> + Send + Sync>,
    #[cfg(target_os = "linux")]
    pub(super) sharing: super::sharing::Sharing,
}

#[allow(unsafe_code)]
// SAFETY: `bytes` is a shared borrow of `_owner`, which is `Send` and `Sync`.
unsafe impl Send for Image {}
#[allow(unsafe_code)]
// SAFETY: as for `Send`.
unsafe impl Sync for Image {}

impl Image {
    /// Wraps any owner of bytes, such as a `Vec<u8>` or a part of a shared Blorb.
    pub fn new(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Image {
        let owner = std::sync::Arc::new(bytes);
        Image {
            bytes: (*owner).as_ref(),
            _owner: owner,
            #[cfg(target_os = "linux")]
            sharing: Default::default(),
        }
    }

    /// Reads the next `len` bytes of a file.
    pub fn read(file: &File, len: usize) -> io::Result<Image> {
        #[cfg(target_os = "linux")]
        if let Ok(start) = io::Seek::stream_position(&mut &*file) {
            if let Some((sharing, bytes)) = super::sharing::Sharing::read(file, len) {
                return Ok(Image { sharing, ..Image::new(bytes) });
            }
            io::Seek::seek(&mut &*file, io::SeekFrom::Start(start))?;
        }
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(len)?;
        if file.take(len as u64).read_to_end(&mut bytes)? < len {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Ok(Image::new(bytes))
    }
}

impl Deref for Image {
    type Target = [u8];

    #[inline(always)]
    #[allow(unsafe_code)]
    fn deref(&self) -> &[u8] {
        // SAFETY: `_owner` stays alive and in place, and is never borrowed mutably.
        unsafe { &*self.bytes }
    }
}

impl PartialEq for Image {
    fn eq(&self, other: &Image) -> bool {
        **self == **other
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Image({} bytes)", self.len())
    }
}

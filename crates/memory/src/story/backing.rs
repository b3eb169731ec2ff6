//! The bytes behind a memory. On Linux, the memories of one story share its image copy-on-write.

use std::ops::{Deref, DerefMut};

/// A story's bytes as loaded, shared by every memory made from it.
pub struct Image {
    bytes: Box<dyn AsRef<[u8]> + Send + Sync>,
    #[cfg(target_os = "linux")]
    sharing: linux::Sharing,
}

impl Image {
    /// Wraps any owner of bytes, such as a `Vec<u8>` or a part of a shared Blorb.
    pub fn new(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Image {
        Image {
            bytes: Box::new(bytes),
            #[cfg(target_os = "linux")]
            sharing: linux::Sharing::default(),
        }
    }
}

impl Deref for Image {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        (*self.bytes).as_ref()
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Image({} bytes)", self.len())
    }
}

/// A private copy of an image, padded with zeros.
pub(super) struct Backing {
    /// Points into `_owner`, and is kept here so that an access does not ask which kind that is.
    bytes: *mut [u8],
    _owner: Box<dyn Send + Sync>,
}

#[allow(unsafe_code)]
// SAFETY: `bytes` is the only way to an allocation that `_owner` owns, so this acts as a `Box<[u8]>`.
unsafe impl Send for Backing {}
#[allow(unsafe_code)]
// SAFETY: as for `Send`.
unsafe impl Sync for Backing {}

impl Backing {
    pub(super) fn new(image: &Image, capacity: usize) -> Backing {
        #[cfg(target_os = "linux")]
        if let Some(map) = image.sharing.map(image, capacity) {
            return Backing::owned_by(map);
        }
        let mut bytes = vec![0; capacity];
        let used = image.len().min(capacity);
        bytes[..used].copy_from_slice(&image[..used]);
        Backing::owned_by(bytes)
    }

    /// The bytes of `owner` must stay in place when it moves.
    fn owned_by(mut owner: impl DerefMut<Target = [u8]> + Send + Sync + 'static) -> Backing {
        Backing { bytes: &raw mut *owner, _owner: Box::new(owner) }
    }
}

impl Deref for Backing {
    type Target = [u8];

    #[inline(always)]
    #[allow(unsafe_code)]
    fn deref(&self) -> &[u8] {
        // SAFETY: `_owner` keeps the bytes alive and is never used to reach them.
        unsafe { &*self.bytes }
    }
}

impl DerefMut for Backing {
    #[inline(always)]
    #[allow(unsafe_code)]
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: as for `deref`, and `&mut self` makes the borrow unique.
        unsafe { &mut *self.bytes }
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::fs::File;
    use std::io::Write;
    use std::sync::{Mutex, PoisonError};

    use memmap2::{MmapMut, MmapOptions};
    use rustix::fs::{MemfdFlags, memfd_create};

    /// Below this, copying is cheaper than the system calls.
    const SMALLEST_SHARED: usize = 192 * 1024;

    /// An in-memory file that holds the image and then zeros, with its length.
    #[derive(Default)]
    pub(super) struct Sharing(Mutex<Option<(File, usize)>>);

    impl Sharing {
        /// `None` where sharing does not pay or the system refuses it.
        pub(super) fn map(&self, image: &[u8], capacity: usize) -> Option<MmapMut> {
            if image.len() < SMALLEST_SHARED {
                return None;
            }
            let mut shared = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            if shared.is_none() {
                let mut file = File::from(memfd_create("throck-story", MemfdFlags::CLOEXEC).ok()?);
                file.write_all(image).ok()?;
                *shared = Some((file, image.len()));
            }
            let (file, len) = shared.as_mut()?;
            if *len < capacity {
                file.set_len(capacity as u64).ok()?;
                *len = capacity;
            }
            #[allow(unsafe_code)]
            // SAFETY: only this value holds the file, and from here on it only appends zeros to it.
            unsafe { MmapOptions::new().len(capacity).map_copy(&*file) }.ok()
        }
    }
}

//! The bytes behind a memory.

use std::alloc::{Layout, alloc_zeroed, handle_alloc_error};
use std::ops::{Deref, DerefMut};

use super::Image;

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
        Backing::try_new(image, capacity).unwrap_or_else(|| handle_alloc_error(layout_of(capacity)))
    }

    /// `None` if the system has no room.
    pub(super) fn try_new(image: &Image, capacity: usize) -> Option<Backing> {
        #[cfg(target_os = "linux")]
        if let Some(map) = image.sharing.map(image, capacity) {
            return Some(Backing::owned_by(map));
        }
        let used = image.len().min(capacity);
        if capacity - used > used / 2 {
            let mut bytes = zeros(capacity)?;
            bytes[..used].copy_from_slice(&image[..used]);
            return Some(Backing::owned_by(bytes));
        }
        // The allocator might spend longer on zeroing it all than we do on these few.
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(capacity).ok()?;
        bytes.extend_from_slice(&image[..used]);
        bytes.resize(capacity, 0);
        Some(Backing::owned_by(bytes))
    }

    /// The bytes of `owner` must stay in place when it moves.
    fn owned_by(mut owner: impl DerefMut<Target = [u8]> + Send + Sync + 'static) -> Backing {
        Backing { bytes: &raw mut *owner, _owner: Box::new(owner) }
    }
}

fn layout_of(len: usize) -> Layout {
    Layout::array::<u8>(len.clamp(1, isize::MAX as usize)).expect("the length has been clamped")
}

/// Unlike `try_reserve` and then `resize`, this leaves the pages untouched.
#[allow(unsafe_code)]
fn zeros(len: usize) -> Option<Vec<u8>> {
    let layout = Some(layout_of(len)).filter(|layout| layout.size() >= len)?;
    // SAFETY: the layout's size is not zero.
    let bytes = unsafe { alloc_zeroed(layout) };
    // SAFETY: the global allocator gave these bytes, with this layout, and all are initialised.
    (!bytes.is_null()).then(|| unsafe { Vec::from_raw_parts(bytes, len, layout.size()) })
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

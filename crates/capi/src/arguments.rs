//! Checking what C passes in, and handing bytes out.

use std::ffi::{CStr, c_char, c_void};
use std::mem::MaybeUninit;
use std::{ptr, slice};

use crate::error::{Failure, Outcome};

/// Bytes that the caller owns, and gives back to throck_buffer_free. A zero follows them, so text is a C string too.
#[derive(Debug)]
#[repr(C)]
pub struct Buffer {
    /// The bytes.
    pub data: *mut c_char,
    /// How many there are, without the zero.
    pub len: usize,
}

impl Default for Buffer {
    fn default() -> Buffer {
        Buffer { data: ptr::null_mut(), len: 0 }
    }
}

impl Buffer {
    pub(crate) fn new(bytes: impl Into<Vec<u8>>) -> Buffer {
        let mut bytes = bytes.into();
        let len = bytes.len();
        bytes.push(0);
        Buffer { data: Box::into_raw(bytes.into_boxed_slice()).cast(), len }
    }
}

/// Frees a buffer's bytes and empties it. It may be NULL, or empty already.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn throck_buffer_free(buffer: Option<&mut Buffer>) {
    if let Some(Buffer { data, len }) = buffer.map(std::mem::take).filter(|buffer| !buffer.data.is_null()) {
        // SAFETY: `Buffer::new` made this box.
        drop(unsafe { Box::from_raw(ptr::slice_from_raw_parts_mut(data.cast::<u8>(), len + 1)) });
    }
}

pub(crate) fn required<T>(argument: Option<T>, name: &str) -> Outcome<T> {
    argument.ok_or_else(|| Failure::argument(format!("{name} is NULL")))
}

/// Empties an output, so that a caller who frees it after an error does no harm.
pub(crate) fn output<'a, T: Default>(place: Option<&'a mut MaybeUninit<T>>, name: &str) -> Outcome<&'a mut T> {
    Ok(required(place, name)?.write(T::default()))
}

/// # Safety
/// `text` must be null or end in a zero.
pub(crate) unsafe fn optional_text<'a>(text: *const c_char, name: &str) -> Outcome<Option<&'a str>> {
    // SAFETY: the caller's promise.
    let text = (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_str());
    text.transpose().map_err(|_| Failure::argument(format!("{name} is not UTF-8")))
}

/// # Safety
/// As for [`optional_text`].
pub(crate) unsafe fn text<'a>(text: *const c_char, name: &str) -> Outcome<&'a str> {
    // SAFETY: the caller's promise.
    required(unsafe { optional_text(text, name) }?, name)
}

/// # Safety
/// `data` must be null or lead to `len` bytes.
pub(crate) unsafe fn bytes<'a>(data: *const c_void, len: usize, name: &str) -> Outcome<&'a [u8]> {
    match len {
        0 => Ok(&[]),
        _ if data.is_null() => required(None, name),
        _ if isize::try_from(len).is_err() => Err(Failure::argument(format!("{name} cannot be {len} bytes long"))),
        // SAFETY: the caller's promise.
        _ => Ok(unsafe { slice::from_raw_parts(data.cast(), len) }),
    }
}

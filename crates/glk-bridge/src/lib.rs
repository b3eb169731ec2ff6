//! C Glk, both ways. Each feature makes this crate a static library for C to link with; see `docs/c.md`.
//!
//! - `library`: we are the Glk library. A C Glk program runs on throck's front ends, through glk-rs.
//! - `interpreter`: we are the program. Both machines run as `glk_main` on a C Glk library.
#![cfg(any(feature = "library", feature = "interpreter"))]
#![allow(unsafe_code, reason = "this crate is the border with C")]

#[cfg(feature = "interpreter")]
mod interpreter;
#[cfg(feature = "library")]
mod library;

use std::ffi::{CStr, c_char, c_int};

/// A `glkunix_startup_t`: a command line.
#[repr(C)]
struct Startup {
    argc: c_int,
    argv: *mut *mut c_char,
}

impl Startup {
    /// # Safety
    /// `argv` must hold `argc` strings that end in a zero.
    unsafe fn arguments(&self) -> Vec<&CStr> {
        // SAFETY: the caller's promise.
        (0..self.argc.max(0) as usize).map(|index| unsafe { CStr::from_ptr(*self.argv.add(index)) }).collect()
    }
}

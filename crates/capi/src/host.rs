//! Files and a clock that C supplies.

use std::ffi::{CString, c_int};
use std::{io, ptr};

use throck::{FileName, Host, Time};

use crate::Options;
use crate::arguments::bytes;

const MICROSECONDS_PER_SECOND: i64 = 1_000_000;

pub(crate) struct CallbackHost {
    /// Only the context and the functions are used.
    pub callbacks: Options,
    /// Does whatever has no callback.
    pub fallback: Box<dyn Host>,
}

// SAFETY: callbacks run only within a call on the session, so it is the C caller who chooses their thread.
unsafe impl Send for CallbackHost {}

/// Makes a call that takes a file's name and returns an errno value.
fn with_name(name: &FileName, call: impl FnOnce(&CString) -> c_int) -> io::Result<()> {
    match call(&CString::new(name.as_str())?) {
        0 => Ok(()),
        errno => Err(io::Error::from_raw_os_error(errno)),
    }
}

impl Host for CallbackHost {
    fn fork(&self) -> Box<dyn Host> {
        Box::new(CallbackHost { callbacks: self.callbacks, fallback: self.fallback.fork() })
    }

    fn read(&self, name: &FileName) -> io::Result<Vec<u8>> {
        let Some(read) = self.callbacks.read_file else { return self.fallback.read(name) };
        let (mut data, mut len) = (ptr::null(), 0);
        // SAFETY: the arguments are those that the header describes.
        with_name(name, |name| unsafe { read(self.callbacks.context, name.as_ptr(), &mut data, &mut len) })?;
        // SAFETY: the header asks the callback for `len` bytes that outlive its return.
        let contents = unsafe { bytes(data, len, "the file's data") };
        contents.map(Vec::from).map_err(|failure| io::Error::other(failure.1))
    }

    fn write(&mut self, name: &FileName, contents: &[u8]) -> io::Result<()> {
        let Some(write) = self.callbacks.write_file else { return self.fallback.write(name, contents) };
        let (data, len) = (contents.as_ptr().cast(), contents.len());
        // SAFETY: the arguments are those that the header describes.
        with_name(name, |name| unsafe { write(self.callbacks.context, name.as_ptr(), data, len) })
    }

    fn delete(&mut self, name: &FileName) -> io::Result<()> {
        let Some(delete) = self.callbacks.delete_file else { return self.fallback.delete(name) };
        // SAFETY: the arguments are those that the header describes.
        with_name(name, |name| unsafe { delete(self.callbacks.context, name.as_ptr()) })
    }

    fn append(&mut self, name: &FileName, more: &[u8]) -> io::Result<()> {
        match self.callbacks.write_file {
            Some(_) => self.write(name, &[&self.read(name)?, more].concat()),
            None => self.fallback.append(name, more),
        }
    }

    fn exists(&self, name: &FileName) -> bool {
        if self.callbacks.read_file.is_some() { self.read(name).is_ok() } else { self.fallback.exists(name) }
    }

    fn check_writable(&self, name: &FileName) -> io::Result<()> {
        self.fallback.check_writable(name)
    }

    fn now(&self) -> Time {
        let Some(now) = self.callbacks.now else { return self.fallback.now() };
        // SAFETY: the argument is the one that the header describes.
        let now = unsafe { now(self.callbacks.context) };
        Time {
            seconds: now.div_euclid(MICROSECONDS_PER_SECOND),
            microseconds: now.rem_euclid(MICROSECONDS_PER_SECOND) as i32,
        }
    }

    fn utc_offset(&self, seconds: i64) -> i32 {
        match self.callbacks.utc_offset {
            // SAFETY: the arguments are those that the header describes.
            Some(utc_offset) => unsafe { utc_offset(self.callbacks.context, seconds) },
            None => self.fallback.utc_offset(seconds),
        }
    }
}

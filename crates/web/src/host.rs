//! Files, the clock and standard input and output, all from JavaScript.

use std::io::{self, ErrorKind, Read, Write};

use throck::{FileName, Host, Time};

use crate::bridge::{give, take, take_text};

/// In the order of `FILE_OPERATIONS` in `js/engine/bridge.ts`.
#[repr(u32)]
enum Operation {
    Read,
    Write,
    Append,
    Delete,
    Exists,
}

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Takes the contents and the name that were last given. It returns 0, or 1 for no such file, or else queues a
    /// reason.
    safe fn file(operation: Operation, is_chosen: bool) -> u32;
    /// Milliseconds since 1970.
    safe fn now() -> f64;
    /// Seconds ahead of UTC, at so many seconds since 1970.
    safe fn utc_offset(seconds: f64) -> i32;
    /// Waits for at most `len` bytes, and queues them. It queues none at the end.
    safe fn read_input(len: usize);
    /// Writes what was last given, and says whether it could.
    safe fn write_output() -> bool;
}

/// The host of whichever session JavaScript is calling. So a fork needs none of its own here.
pub struct JsHost;

fn request(operation: Operation, name: &FileName, contents: &[u8]) -> io::Result<()> {
    give(contents);
    give(name.as_str());
    match file(operation, matches!(name, FileName::Chosen(_))) {
        0 => Ok(()),
        1 => Err(ErrorKind::NotFound.into()),
        _ => Err(io::Error::other(take_text())),
    }
}

impl Host for JsHost {
    fn fork(&self) -> Box<dyn Host> {
        Box::new(JsHost)
    }

    fn read(&self, name: &FileName) -> io::Result<Vec<u8>> {
        request(Operation::Read, name, &[]).map(|()| take())
    }

    fn write(&mut self, name: &FileName, contents: &[u8]) -> io::Result<()> {
        request(Operation::Write, name, contents)
    }

    fn append(&mut self, name: &FileName, more: &[u8]) -> io::Result<()> {
        request(Operation::Append, name, more)
    }

    fn delete(&mut self, name: &FileName) -> io::Result<()> {
        request(Operation::Delete, name, &[])
    }

    fn exists(&self, name: &FileName) -> bool {
        request(Operation::Exists, name, &[]).is_ok()
    }

    fn now(&self) -> Time {
        let microseconds = (now() * 1e3) as i64;
        Time { seconds: microseconds.div_euclid(1_000_000), microseconds: microseconds.rem_euclid(1_000_000) as i32 }
    }

    fn utc_offset(&self, seconds: i64) -> i32 {
        utc_offset(seconds as f64)
    }
}

/// The pipes of the session that JavaScript is calling.
pub struct Pipe;

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_input(buffer.len());
        take().as_slice().read(buffer)
    }
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        give(bytes);
        if write_output() { Ok(bytes.len()) } else { Err(ErrorKind::BrokenPipe.into()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

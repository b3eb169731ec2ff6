//! Reading a whole file, up to a limit.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

/// Reads a file of at most `limit` bytes, which is a whole number of MiB.
///
/// # Errors
/// The file cannot be read, or is too large; the error then names the limit. Only a pipe or a device is read to find
/// that out.
pub fn read_bounded(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let too_large = || {
        let reason = format!("it is larger than the limit of {} MiB", limit >> 20);
        io::Error::new(ErrorKind::FileTooLarge, reason)
    };
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    let len = usize::try_from(file.metadata()?.len()).ok().filter(|&len| len <= limit).ok_or_else(too_large)?;
    bytes.try_reserve_exact(len)?;
    if file.take(limit as u64 + 1).read_to_end(&mut bytes)? > limit { Err(too_large()) } else { Ok(bytes) }
}

//! Where a past is kept.

use std::io;

/// A run of bytes that outlasts the program: a file, or a browser's database.
pub trait Storage {
    /// How many bytes it has.
    ///
    /// # Errors
    /// It cannot be reached.
    fn size(&self) -> io::Result<u64>;

    /// Fills `buffer` with the bytes from `offset` on.
    ///
    /// # Errors
    /// There are too few, or it cannot be reached.
    fn read(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()>;

    /// Adds bytes at `offset`. That is its end, unless a write was cut short; then what lies past it goes.
    ///
    /// # Errors
    /// It is full, or cannot be reached. What lies before `offset` must be unharmed.
    fn append(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()>;

    /// Replaces all that it has, whole or not at all. This starts a game, and ends a purge.
    ///
    /// # Errors
    /// It is full, or cannot be reached.
    fn replace(&mut self, bytes: &[u8]) -> io::Result<()>;
}

impl Storage for Vec<u8> {
    fn size(&self) -> io::Result<u64> {
        Ok(self.len() as u64)
    }

    fn read(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let rest = usize::try_from(offset).ok().and_then(|offset| self.get(offset..));
        io::Read::read_exact(&mut rest.unwrap_or_default(), buffer)
    }

    fn append(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.truncate(offset.try_into().unwrap_or(usize::MAX));
        self.extend_from_slice(bytes);
        Ok(())
    }

    fn replace(&mut self, bytes: &[u8]) -> io::Result<()> {
        Storage::append(self, 0, bytes)
    }
}

//! Input from a program that answers at once, such as a test driver. Going to sleep and being woken for each event would
//! take a good part of a turn, so we first look out for the next one for a moment.

use std::io::{self, IoSliceMut, Read};
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use rustix::io::{Errno, ReadWriteFlags, preadv2, read};

const MOMENT: Duration = Duration::from_micros(400);
/// An event that comes within the moment earns one credit, and a later one costs several. With none left the front end
/// is a person's, or the machine is busy, and we look out no more.
const MAX_CREDIT: u8 = 16;
const COST_OF_LATENESS: u8 = 4;
/// The offset that makes `preadv2` read as `read` does.
const CURRENT_POSITION: u64 = u64::MAX;

/// It reads from the descriptor, past any buffer that `R` has.
pub struct QuickInput<R> {
    input: R,
    credit: u8,
}

impl<R: AsFd> QuickInput<R> {
    pub fn new(input: R) -> QuickInput<R> {
        QuickInput { input, credit: MAX_CREDIT }
    }

    /// `None` if nothing came within the moment, or if this input or kernel cannot be read without waiting.
    fn look_out(&mut self, buffer: &mut [u8]) -> Option<usize> {
        let start = Instant::now();
        loop {
            // The front end is often waiting for this very processor.
            std::thread::yield_now();
            match preadv2(&self.input, &mut [IoSliceMut::new(buffer)], CURRENT_POSITION, ReadWriteFlags::NOWAIT) {
                Ok(count) => {
                    self.credit = MAX_CREDIT.min(self.credit + 1);
                    return Some(count);
                }
                Err(Errno::AGAIN) if start.elapsed() < MOMENT => {}
                Err(_) => {
                    self.credit = self.credit.saturating_sub(COST_OF_LATENESS);
                    return None;
                }
            }
        }
    }
}

impl<R: AsFd> Read for QuickInput<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // Linux 5.9 and 5.10 may give no bytes before the end (readv(2), BUGS), so only a plain read ends the input.
        match (self.credit > 0).then(|| self.look_out(buffer)).flatten() {
            Some(count @ 1..) => Ok(count),
            _ => Ok(read(&self.input, buffer)?),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Seek, Write, pipe, read_to_string};

    use super::{COST_OF_LATENESS, MAX_CREDIT, QuickInput};

    #[test]
    fn a_slow_front_end_uses_up_its_credit_and_is_still_read_to_the_end() {
        let (reader, mut writer) = pipe().unwrap();
        let mut input = QuickInput::new(reader);
        (0..MAX_CREDIT.div_ceil(COST_OF_LATENESS)).for_each(|_| assert_eq!(input.look_out(&mut [0; 8]), None));
        assert_eq!(input.credit, 0);
        writer.write_all(b"late").unwrap();
        drop(writer);
        let mut text = String::new();
        input.read_to_string(&mut text).unwrap();
        assert_eq!((text.as_str(), input.credit), ("late", 0));
    }

    #[test]
    fn a_pipe_and_a_file_are_read_in_order_to_their_ends() {
        let (reader, mut writer) = pipe().unwrap();
        let mut file = tempfile::tempfile().unwrap();
        let text = "0123456789".repeat(300);
        writer.write_all(text.as_bytes()).unwrap();
        drop(writer);
        file.write_all(text.as_bytes()).unwrap();
        file.rewind().unwrap();
        assert_eq!(read_to_string(QuickInput::new(reader)).unwrap(), text);
        assert_eq!(read_to_string(QuickInput::new(file)).unwrap(), text);
    }
}

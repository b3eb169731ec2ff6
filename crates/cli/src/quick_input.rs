//! Input from a program that answers at once, such as a test driver. Going to sleep and being woken for each event would
//! take a good part of a turn, so we first look out for the next one for a moment.

use std::io::{self, Read};
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

const MOMENT: Duration = Duration::from_micros(400);
/// An event that comes within the moment earns one credit, and a later one costs several. With none left the front end
/// is a person's, or the machine is busy, and we look out no more.
const MAX_CREDIT: u8 = 16;
const COST_OF_LATENESS: u8 = 4;

pub struct QuickInput<R> {
    input: R,
    credit: u8,
}

impl<R: Read + AsFd> QuickInput<R> {
    pub fn new(input: R) -> QuickInput<R> {
        QuickInput { input, credit: MAX_CREDIT }
    }

    /// An error counts as ready, and is left for the read to report.
    fn is_ready(&self) -> bool {
        poll(&mut [PollFd::new(&self.input, PollFlags::IN)], Some(&Timespec::default())) != Ok(0)
    }

    fn look_out(&mut self) {
        let start = Instant::now();
        while start.elapsed() < MOMENT {
            if self.is_ready() {
                self.credit = MAX_CREDIT.min(self.credit + 1);
                return;
            }
            // The front end is often waiting for this very processor.
            std::thread::yield_now();
        }
        self.credit = self.credit.saturating_sub(COST_OF_LATENESS);
    }
}

impl<R: Read + AsFd> Read for QuickInput<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.credit > 0 {
            self.look_out();
        }
        self.input.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Write, pipe};

    use super::{COST_OF_LATENESS, MAX_CREDIT, QuickInput};

    #[test]
    fn a_slow_front_end_uses_up_its_credit_and_is_still_read_to_the_end() {
        let (reader, mut writer) = pipe().unwrap();
        let mut input = QuickInput::new(reader);
        (0..MAX_CREDIT.div_ceil(COST_OF_LATENESS)).for_each(|_| input.look_out());
        assert_eq!(input.credit, 0);
        writer.write_all(b"late").unwrap();
        drop(writer);
        let mut text = String::new();
        input.read_to_string(&mut text).unwrap();
        assert_eq!((text.as_str(), input.credit), ("late", 0));
    }

    #[test]
    fn waiting_input_and_the_end_of_input_are_both_seen() {
        let (reader, mut writer) = pipe().unwrap();
        let mut input = QuickInput::new(reader);
        assert!(!input.is_ready());
        writer.write_all(b"x").unwrap();
        assert!(input.is_ready());
        assert_eq!(input.read(&mut [0; 8]).unwrap(), 1);
        drop(writer);
        assert!(input.is_ready());
    }
}

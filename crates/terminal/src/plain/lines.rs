//! The player's lines: a script first, and then standard input, in any encoding and with any line ending.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Instant;

use throck_formats::text::{Encoding, decode};

/// A line longer than this is cut.
const MAX_LINE_BYTES: usize = 64 << 10;
/// UTF-16 comes only from files, and is read whole, up to this.
const MAX_UTF16_BYTES: u64 = 64 << 20;

pub(super) enum Next {
    Line(String),
    TimedOut,
    End,
}

/// Splits a stream into lines, and gives all that one read completes.
struct Splitter<R> {
    input: R,
    partial: Vec<u8>,
    has_begun: bool,
    is_after_return: bool,
}

impl<R: Read> Splitter<R> {
    fn new(input: R) -> Splitter<R> {
        Splitter { input, partial: Vec::new(), has_begun: false, is_after_return: false }
    }

    /// No lines means that the input has ended. So does a failure to read, as on a closed terminal.
    fn batch(&mut self) -> Vec<String> {
        let (mut lines, mut chunk) = (Vec::new(), vec![0; MAX_LINE_BYTES]);
        while lines.is_empty() {
            let len = match self.input.read(&mut chunk) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Ok(0) | Err(_) => return decode(&std::mem::take(&mut self.partial)).lines().map(Into::into).collect(),
                Ok(len) => len,
            };
            if !std::mem::replace(&mut self.has_begun, true) && Encoding::of(&chunk[..len]) != Encoding::Bytes {
                chunk.truncate(len);
                _ = self.input.by_ref().take(MAX_UTF16_BYTES).read_to_end(&mut chunk);
                return decode(&chunk).lines().map(Into::into).collect();
            }
            for &byte in &chunk[..len] {
                match (byte, std::mem::replace(&mut self.is_after_return, byte == b'\r')) {
                    (b'\n', true) => {}
                    (b'\n' | b'\r', _) => lines.push(decode(&std::mem::take(&mut self.partial))),
                    _ if self.partial.len() < MAX_LINE_BYTES => self.partial.push(byte),
                    _ => {}
                }
            }
        }
        lines
    }
}

enum Source {
    Direct(Splitter<io::Stdin>),
    /// Once a read has needed a deadline, a thread does the reading.
    Threaded(Receiver<Vec<String>>),
    Ended,
}

pub(super) struct Lines {
    ready: VecDeque<String>,
    /// How many of `ready` are from the script.
    scripted: usize,
    was_scripted: bool,
    source: Source,
}

impl Lines {
    pub(super) fn new(script: Vec<String>) -> Lines {
        Lines {
            scripted: script.len(),
            ready: script.into(),
            was_scripted: false,
            source: Source::Direct(Splitter::new(io::stdin())),
        }
    }

    /// The lines that have come and not been taken.
    pub(super) fn ready(&self) -> impl ExactSizeIterator<Item = &String> {
        self.ready.iter()
    }

    /// Whether the last line came from the script.
    pub(super) fn was_scripted(&self) -> bool {
        self.was_scripted
    }

    pub(super) fn next(&mut self, deadline: Option<Instant>) -> Next {
        if self.ready.is_empty() {
            let Some(batch) = self.read(deadline) else { return Next::TimedOut };
            if batch.is_empty() {
                self.source = Source::Ended;
            }
            self.ready = batch.into();
        }
        self.was_scripted = self.scripted > 0;
        self.scripted = self.scripted.saturating_sub(1);
        self.ready.pop_front().map_or(Next::End, Next::Line)
    }

    fn read(&mut self, deadline: Option<Instant>) -> Option<Vec<String>> {
        self.source = match std::mem::replace(&mut self.source, Source::Ended) {
            Source::Direct(mut splitter) if deadline.is_some() => {
                let (sender, receiver) = sync_channel(0);
                std::thread::spawn(move || while sender.send(splitter.batch()).is_ok() {});
                Source::Threaded(receiver)
            }
            other => other,
        };
        match (&mut self.source, deadline) {
            (Source::Direct(splitter), _) => Some(splitter.batch()),
            (Source::Threaded(receiver), None) => Some(receiver.recv().unwrap_or_default()),
            (Source::Threaded(receiver), Some(deadline)) => {
                match receiver.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                    Err(RecvTimeoutError::Timeout) => None,
                    batch => Some(batch.unwrap_or_default()),
                }
            }
            (Source::Ended, _) => Some(Vec::new()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_ending_may_be_split_between_reads() {
        let mut splitter = Splitter::new(b"n\r".chain(&b"\n\ncaf"[..]).chain(&b"\xE9\rlast"[..]));
        let batches = std::iter::from_fn(|| Some(splitter.batch()).filter(|batch| !batch.is_empty()));
        assert_eq!(batches.flatten().collect::<Vec<_>>(), ["n", "", "café", "last"]);
    }
}

//! Splits a stream of bytes into events, and finds its feet again after one that is malformed.

use std::io::{self, Read};

use serde::de::IgnoredAny;
use serde_json::Deserializer;

use crate::protocol::ClientEvent;

/// The longest event that is read.
pub const MAX_EVENT_BYTES: usize = 1 << 20;
const READ_BYTES: usize = 16 << 10;

/// An event, or why some bytes were not one.
pub(super) type Parsed = Result<ClientEvent, String>;

/// An event may span lines, and need not end with a newline.
pub(super) struct EventReader<R> {
    input: R,
    chunk: Vec<u8>,
    unparsed: Vec<u8>,
    /// Whether the rest of an overlong line is still to come.
    is_skipping_line: bool,
}

impl<R: Read> EventReader<R> {
    pub fn new(input: R) -> Self {
        Self { input, chunk: vec![0; READ_BYTES], unparsed: Vec::new(), is_skipping_line: false }
    }

    /// Gives `None` at the end of the input.
    pub fn next(&mut self) -> io::Result<Option<Parsed>> {
        loop {
            self.unparsed.drain(..self.unparsed.len() - self.unparsed.trim_ascii_start().len());
            if let Some((parsed, len)) = parse_first(&self.unparsed) {
                self.unparsed.drain(..len);
                return Ok(Some(if len > MAX_EVENT_BYTES { too_long() } else { parsed }));
            }
            if self.unparsed.len() > MAX_EVENT_BYTES {
                self.is_skipping_line = !self.unparsed.ends_with(b"\n");
                self.unparsed.clear();
                return Ok(Some(too_long()));
            }
            if !self.read_more()? {
                let was_cut_short = !std::mem::take(&mut self.unparsed).is_empty();
                return Ok(was_cut_short.then(|| Err("the input ends within it".into())));
            }
        }
    }

    fn read_more(&mut self) -> io::Result<bool> {
        let count = match self.input.read(&mut self.chunk) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(true),
            result => result?,
        };
        let mut fresh = &self.chunk[..count];
        if self.is_skipping_line {
            let line = lines(fresh).next().unwrap_or_default();
            self.is_skipping_line = !line.ends_with(b"\n");
            fresh = &fresh[line.len()..];
        }
        self.unparsed.extend_from_slice(fresh);
        Ok(count > 0)
    }
}

fn too_long() -> Parsed {
    Err(format!("it is longer than {MAX_EVENT_BYTES} bytes"))
}

/// Parses bytes that are known to be one event.
pub(super) fn parse(event: &[u8]) -> Parsed {
    if event.len() > MAX_EVENT_BYTES {
        too_long()
    } else {
        serde_json::from_slice(event).map_err(|error| error.to_string())
    }
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n')
}

/// The first event and its length, or `None` if more must be read.
fn parse_first(bytes: &[u8]) -> Option<(Parsed, usize)> {
    let mut events = Deserializer::from_slice(bytes).into_iter::<ClientEvent>();
    let error = match events.next()? {
        Ok(event) => return Some((Ok(event), events.byte_offset())),
        Err(error) => error,
    };
    let mut values = Deserializer::from_slice(bytes).into_iter::<IgnoredAny>();
    match values.next()? {
        Ok(_) => Some((Err(error.to_string()), values.byte_offset())),
        Err(error) if error.is_eof() => is_abandoned(bytes).then(|| (Err("it is cut short".into()), bytes.len())),
        Err(error) => Some((Err(error.to_string()), broken_len(bytes, error.line(), error.column()))),
    }
}

/// Whether unfinished JSON is one whole line that ends where nobody would break a line. Its sender is then waiting for
/// an answer, and to wait for more would leave both sides stuck.
fn is_abandoned(bytes: &[u8]) -> bool {
    bytes.ends_with(b"\n")
        && lines(bytes).count() == 1
        && !matches!(bytes.trim_ascii_end().last(), Some(b',' | b':' | b'{' | b'['))
}

/// How much to skip of JSON that has a syntax error at this place: up to the next line that could start an event.
fn broken_len(bytes: &[u8], error_line: usize, error_column: usize) -> usize {
    // An error in the first column of a later line means that the lines before it were never finished.
    let surely_broken = if error_column <= 1 { (error_line - 1).max(1) } else { error_line };
    let is_continuation = |line: &[u8]| matches!(line[0], b' ' | b'\t' | b'}' | b']' | b'"');
    let broken = lines(bytes).enumerate().take_while(|&(index, line)| index < surely_broken || is_continuation(line));
    broken.map(|(_, line)| line.len()).sum()
}

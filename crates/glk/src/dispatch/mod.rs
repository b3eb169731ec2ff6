//! Glulx's `@glk` opcode: numbered calls whose arguments are addresses in story memory.
#![allow(clippy::unit_arg, reason = "`nothing(call)` keeps each function without a result to one arm of a table")]

mod arguments;
mod clock;
mod events;
mod media;
mod streams;
mod text;
mod windows;

use serde::{Deserialize, Serialize};

use self::arguments::{Array, Call};
use crate::{Glk, Stop, StreamId, WindowId};

/// The parts of a Glulx machine that Glk calls read and write.
pub trait Guest {
    /// The size of story memory.
    fn memory_size(&self) -> u32;
    /// `len` bytes of story memory, if they are all in range.
    fn slice(&self, address: u32, len: u32) -> Option<&[u8]>;
    /// `len` bytes of story memory, if they are all in range and writable.
    fn slice_mut(&mut self, address: u32, len: u32) -> Option<&mut [u8]>;
    /// Pushes a word on the stack, and says whether there was room.
    fn push(&mut self, value: u32) -> bool;
    /// Pops a word from the stack, if the frame has one.
    fn pop(&mut self) -> Option<u32>;
    /// Hears that a call does about as much work as moving this many bytes, so that a loop of such calls can be stopped.
    fn note_work(&self, _bytes: u32) {}
}

/// How a call ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It returned this; 0 if the function has no result.
    Value(u32),
    /// It has no answer yet, and changed nothing in the guest. Stop, and make the same call again later.
    Wait(Stop),
    /// It was `glk_exit`. [`Glk::exit`] has been called.
    Exit,
}

/// A call that cannot be made at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum DispatchError {
    #[error("there is no Glk function {0:#x}")]
    UnknownFunction(u32),
    #[error("Glk function {selector:#x} takes {expected} arguments, but was given {given}")]
    ArgumentCount { selector: u32, expected: usize, given: usize },
    #[error("a Glk argument refers to {len} bytes at {address:#x}, which are out of range or read-only")]
    BadAddress { address: u32, len: u32 },
    #[error("the Glk argument {0:#x} is not an unencoded string of the right kind")]
    BadString(u32),
    #[error("the stack overflowed in a Glk call")]
    StackOverflow,
    #[error("the stack underflowed in a Glk call")]
    StackUnderflow,
}

/// Makes Glk calls for one Glulx machine, and remembers the arrays that Glk has been lent.
///
/// Like Glk's own state, it is untouched by restart, restore and undo, and belongs in a snapshot.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Dispatcher {
    /// Where each line that is being typed will go.
    lines: Vec<(WindowId, Array)>,
    /// Where each writable memory stream will go, oldest first. They nearly always close in the reverse order.
    streams: Vec<(StreamId, Array)>,
    /// The storage of the last Unicode memory stream, kept for the next.
    #[serde(skip)]
    spare_words: Vec<u32>,
}

/// The value of a function that has no result.
const NOTHING: u32 = 0;

impl Dispatcher {
    /// Calls the Glk function numbered `selector` (Glk 12.1.6). `args` is in the function's own order.
    ///
    /// # Errors
    /// If there is no such function, or the arguments do not fit it. An id that names nothing is not an error here:
    /// Glk reports it as a [`Misuse`](crate::Misuse).
    pub fn call(
        &mut self,
        glk: &mut dyn Glk,
        guest: &mut impl Guest,
        selector: u32,
        args: &[u32],
    ) -> Result<Outcome, DispatchError> {
        let call = &mut Call { glk, guest, selector, args };
        let value = match selector {
            0x01 => {
                let [] = call.args()?;
                call.glk.exit();
                return Ok(Outcome::Exit);
            }
            // A story cannot give glk_set_interrupt_handler a function, and glk_tick has nothing to do.
            0x02 | 0x03 => NOTHING,
            0x04 | 0x05 => gestalt(call)?,
            0x62 => return streams::prompt(call),
            0xC0 => return self.select(call),
            0x20..=0x3F => self.window_call(call)?,
            0x40..=0x5F | 0x138..=0x13F => self.stream_call(call)?,
            0x60..=0x7F => streams::fileref_call(call)?,
            0x80..=0x9F | 0x128..=0x137 => text::transfer_call(call)?,
            0xA0..=0xAF | 0x120..=0x127 => text::case_call(call)?,
            0xB0..=0xBF | 0x100 | 0x101 | 0x1100..=0x1103 => text::style_call(call)?,
            0xC1..=0xDF | 0x102 | 0x103 | 0x140..=0x15F => self.event_call(call)?,
            0xE0..=0xEF => media::image_call(call)?,
            0xF0..=0xFF => media::sound_call(call)?,
            0x160..=0x16F => clock::clock_call(call)?,
            _ => return call.unknown(),
        };
        Ok(Outcome::Value(value))
    }
}

fn gestalt(call: &mut Call<'_, impl Guest>) -> Result<u32, DispatchError> {
    if call.selector == 0x04 {
        let [question, value] = call.args()?;
        return Ok(call.glk.gestalt(question, value));
    }
    let [question, value, address, len] = call.args()?;
    let array = call.array(address, len, true)?;
    let mut extra = call.read_codes(array)?;
    let answer = call.glk.gestalt_ext(question, value, &mut extra);
    call.write_codes(array, &extra)?;
    Ok(answer)
}

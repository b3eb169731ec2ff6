//! Saved games in Quetzal 1.4. Section numbers here are that standard's.

use std::sync::Arc;

use throck_formats::quetzal::{self, QuetzalError, Save};
use throck_glk::Glk;

use crate::interpreter::Exit;
use crate::stack::{Destination, Frame, Shape, Stack, words_of};
use crate::{FaultKind, Machine, Story, header};

/// In a frame's flags: its result is thrown away (§4.6).
const DISCARDS: u8 = 0x10;

/// Why a saved game was not restored. The machine is as it was.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RestoreError {
    /// The file is not a whole save.
    #[error(transparent)]
    Quetzal(#[from] QuetzalError),
    /// The release, serial number or checksum differs.
    #[error("it was saved from another story, or another release of this one")]
    WrongStory,
    /// The frames or the program counter make no sense.
    #[error("its stack is damaged")]
    BadStack,
    /// The save seemed sound, but the story could not go on from it.
    #[error("the story cannot go on from it: {0}")]
    Fault(#[from] FaultKind),
}

pub(super) struct Game {
    pub(super) memory: Vec<u8>,
    pub(super) stack: Stack,
    /// The address of the save instruction's store or branch (§5.8).
    pub(super) pc: u32,
}

/// `frames` has the innermost first.
pub(super) fn write(story: &Story, memory: &[u8], frames: Vec<Frame>, pc: u32) -> Vec<u8> {
    let mut stack = Vec::new();
    for Frame { return_pc, shape, values, .. } in frames.into_iter().rev() {
        let (discards, variable) = match shape.destination.variable() {
            Some(variable) => (0, variable),
            // Outside version 6 the first frame is a dummy, all zeros but for its stack (§4.11).
            None if shape.destination == Destination::NOWHERE && story.version != 6 => (0, 0),
            None => (DISCARDS, 0),
        };
        stack.extend(&return_pc.to_be_bytes()[1..]);
        stack.extend([discards | shape.locals, variable, !(u8::MAX << shape.arguments.min(7))]);
        stack.extend((values.len() as u16 - u16::from(shape.locals)).to_be_bytes());
        stack.extend(values.iter().flat_map(|&value| (value as u16).to_be_bytes()));
    }
    let mut file = quetzal::writer();
    file.chunk(b"IFhd", &[&story.identity(), &pc.to_be_bytes()[1..]].concat());
    file.chunk(b"CMem", &quetzal::compress(memory, story.original_dynamic_memory())).chunk(b"Stks", &stack);
    quetzal::seal(file)
}

pub(super) fn read(story: &Story, file: &[u8]) -> Result<Game, RestoreError> {
    let save = Save::parse(file)?;
    let Some(&[high, middle, low, ..]) = save.require(b"IFhd")?.strip_prefix(&story.identity()[..]) else {
        return Err(RestoreError::WrongStory);
    };
    let pc = u32::from_be_bytes([0, high, middle, low]);
    let memory = save.memory()?.expand(story.original_dynamic_memory(), story.static_start as usize)?;
    let stack = read_stack(story, save.require(b"Stks")?).filter(|_| pc < story.len).ok_or(RestoreError::BadStack)?;
    Ok(Game { memory, stack, pc })
}

fn read_stack(story: &Story, mut chunk: &[u8]) -> Option<Stack> {
    let mut stack = Stack::new();
    while !chunk.is_empty() {
        let (&[high, middle, low, flags, variable, given, count @ ..], rest) = chunk.split_first_chunk::<8>()?;
        let (return_pc, locals) = (u32::from_be_bytes([0, high, middle, low]), flags & 0x0F);
        let (values, rest) =
            rest.split_at_checked(2 * (usize::from(locals) + usize::from(u16::from_be_bytes(count))))?;
        let destination = match flags & DISCARDS {
            _ if stack.fp == 0 => Destination::NOWHERE,
            _ if return_pc >= story.len => return None,
            0 => Destination(variable.into()),
            _ => Destination::DISCARD,
        };
        stack.push_frame(
            return_pc,
            Shape { locals, arguments: given.trailing_ones() as u8, destination },
            &words_of(values),
        )?;
        chunk = rest;
    }
    (stack.fp != 0).then_some(stack)
}

impl Machine {
    /// The game as it is now, as a Quetzal save that any interpreter can restore. It goes on with the instruction that
    /// the machine is waiting at, so the prompt is not printed again.
    pub fn save_file(&self) -> Vec<u8> {
        // A save must point at the store or branch of a save instruction. So this one has an extra frame, which
        // returns to where we are, and points at any bytes that read as the end of such an instruction and a return.
        let stub: &[u8] = if self.story.version <= 3 { &[0xC1] } else { &[0x00, 0xB8] };
        let mut memory = self.dynamic_memory().to_vec();
        let pc = match self.story.rom().windows(stub.len()).position(|bytes| bytes == stub) {
            Some(offset) => self.story.static_start + offset as u32,
            None => {
                memory[header::USER_NAME as usize..][..stub.len()].copy_from_slice(stub);
                header::USER_NAME
            }
        };
        let shape = Shape { locals: 0, arguments: 0, destination: Destination::DISCARD };
        let extra = Frame { fp: 0, return_pc: self.pc, shape, values: &[] };
        write(&self.story, &memory, std::iter::once(extra).chain(self.stack.frames()).collect(), pc)
    }

    /// Restores a Quetzal save from outside the story, which goes on as after a restore of its own. Whatever the machine
    /// was waiting for is forgotten.
    pub fn restore_file(&mut self, glk: &mut dyn Glk, file: &[u8]) -> Result<(), RestoreError> {
        let story = Arc::clone(&self.story);
        let game = self.read_game(&story, file)?;
        self.open(glk)?;
        self.revive();
        match self.resume_game(glk, &story, game) {
            Err(Exit::Fault(kind)) => Err(kind.into()),
            _ => Ok(()),
        }
    }
}

//! Saved games, in Glulx's variant of Quetzal (Glulx 1.8).

use std::ops::Range;

use throck_formats::quetzal::{self, Save};
use throck_glk::Glk;
use throck_memory::chunk::GlulxHeap;

use super::RestoreError;
use crate::Machine;
use crate::decode::Operand;
use crate::interpret::system::RESTORED;
use crate::interpret::{Halt, Run};
use crate::machine::{IoSystem, Phase};
use crate::stack::Stack;

/// A save names its story by this many of its first bytes.
const IDENTITY_SIZE: usize = 128;

/// Whether the stub on top of a saved stack has somewhere to store the result of `@save`, and code to go on with.
fn can_resume(mut stack: Stack, ram: Range<u32>) -> bool {
    let Ok(stub) = stack.pop_stub() else { return false };
    let can_store = match stub.destination() {
        Some(Operand::Memory(address)) => (ram.start..ram.end.saturating_sub(3)).contains(&address),
        Some(Operand::Local(offset)) => stack.local(offset, 4).is_ok(),
        other => other.is_some(),
    };
    can_store && stub.pc < ram.end
}

impl Machine {
    /// The game as a save file. The stack must have a stub on top.
    pub(crate) fn to_quetzal(&self) -> Vec<u8> {
        let ram = &self.memory.bytes()[self.story.ram_start as usize..];
        let memory = [&self.memory.len().to_be_bytes()[..], &quetzal::compress(ram, self.story.initial_ram())].concat();
        let mut file = quetzal::writer();
        file.chunk(b"IFhd", &self.story.image[..IDENTITY_SIZE]).chunk(b"CMem", &memory);
        if self.heap.is_active() {
            file.chunk(b"MAll", &self.heap_chunk());
        }
        file.chunk(b"Stks", &self.stack.to_bytes());
        quetzal::seal(file)
    }

    /// Checks a save whole before it changes anything, and leaves its stub on top of the stack.
    pub(crate) fn load_quetzal(&mut self, file: &[u8]) -> Result<(), RestoreError> {
        let (save, story) = (Save::parse(file)?, &self.story);
        if save.require(b"IFhd")? != &story.image[..IDENTITY_SIZE] {
            return Err(RestoreError::OtherStory);
        }
        let (len, memory) = save.memory()?.split_size()?;
        if !(story.end_mem..=self.options.max_memory).contains(&len) || !self.memory.try_reserve(len) {
            return Err(RestoreError::BadMemory);
        }
        let ram = memory.expand(story.initial_ram(), (len - story.ram_start) as usize)?;
        let stack = Stack::from_bytes(story.stack_size, save.require(b"Stks")?).ok_or(RestoreError::BadStack)?;
        if !can_resume(stack.clone(), story.ram_start..len) {
            return Err(RestoreError::BadStack);
        }
        let heap = match save.chunk(b"MAll") {
            None | Some([]) => GlulxHeap::new(),
            Some(chunk) => self.read_heap(chunk, len).ok_or(RestoreError::BadHeap)?.0,
        };
        self.replace_ram(ram);
        (self.stack, self.heap) = (stack, heap);
        Ok(())
    }

    /// Restores a save from outside, as if the story had just run `@restore`.
    ///
    /// # Errors
    /// The save is damaged or belongs to another story. Nothing has changed.
    pub fn restore_file(&mut self, glk: &mut dyn Glk, file: &[u8]) -> Result<(), RestoreError> {
        let mut restored = self.clone();
        restored.load_quetzal(file)?;
        restored.fault = None;
        restored.settings.phase = Phase::Running;
        // A story can only have saved in this system.
        restored.settings.io_system = IoSystem::Glk;
        if let Err(Halt::Fault(kind) | Halt::BadResult(kind)) = Run::new(&mut restored, glk, 0).deliver(RESTORED) {
            return Err(RestoreError::CannotContinue(kind));
        }
        *self = restored;
        Ok(())
    }
}

//! The opcodes that save and restore: games, tables (§7.6) and undo.

mod quetzal;
mod snapshot;

pub use quetzal::RestoreError;
pub use snapshot::SnapshotError;
use throck_glk::{Glk, StreamId, Text, filemode, fileusage};

use crate::decode::Opcode;
use crate::interpreter::{Cpu, Exit};
use crate::output::{ask_for_file, open_file};
use crate::screen::Screen;
use crate::services::{Arguments, Reply};
use crate::stack::Stack;
use crate::{FaultKind, Machine, Story};

/// The longest save that is read. Other interpreters add transcripts and notes to theirs.
const MAX_SAVE_BYTES: usize = 16 << 20;
/// What a save stores when the story comes back to it.
const RESTORED: u32 = 2;

/// Writes a whole file, and says whether it is safe.
fn write_file(glk: &mut dyn Glk, file: StreamId, bytes: &[u8]) -> bool {
    glk.put_stream(file, Text::Latin1(bytes));
    glk.stream_commit(file) & !glk.stream_close(file).failed
}

fn read_file(glk: &mut dyn Glk, file: StreamId, max_len: usize) -> Vec<u8> {
    let (mut bytes, mut block) = (Vec::new(), [0; 4096]);
    while bytes.len() < max_len
        && let len @ 1.. = glk.get_bytes(file, &mut block, false)
    {
        bytes.extend_from_slice(&block[..len]);
    }
    bytes.truncate(max_len);
    bytes
}

/// The inverse of [`Machine::stack_bytes`].
fn parse_position(bytes: &[u8]) -> Option<(u32, Stack)> {
    let (pc, stack) = bytes.split_first_chunk()?;
    Some((u32::from_be_bytes(*pc), Stack::from_bytes(stack)?))
}

impl Machine {
    /// The frame of an interrupt routine cannot be restored (§6.1.1.3).
    fn can_save(&mut self) -> Result<bool, FaultKind> {
        let in_interrupt = self.state.input.is_in_interrupt();
        if in_interrupt {
            self.forgive(FaultKind::SaveInInterrupt)?;
        }
        Ok(!in_interrupt)
    }

    /// `tail` is the address of the instruction's store or branch.
    pub(crate) fn save_game(&mut self, glk: &mut dyn Glk, tail: u32) -> Result<Reply, Exit> {
        let file = if self.can_save()? { ask_for_file(glk, fileusage::SAVED_GAME, filemode::WRITE)? } else { None };
        self.charge_for(self.story.static_start as usize);
        let bytes = || quetzal::write(&self.story, self.dynamic_memory(), self.stack.frames().collect(), tail);
        Ok(Reply::of(file.is_some_and(|file| write_file(glk, file, &bytes()))))
    }

    pub(crate) fn restore_game(&mut self, glk: &mut dyn Glk, story: &Story) -> Result<Reply, Exit> {
        let Some(file) = ask_for_file(glk, fileusage::SAVED_GAME, filemode::READ)? else { return Ok(Reply::of(false)) };
        let game = self.read_game(story, &read_file(glk, file, MAX_SAVE_BYTES));
        let game = game.inspect_err(|error| glk.report_refused_save(file, error));
        glk.stream_close(file);
        match game {
            Ok(game) => self.resume_game(glk, story, game).map(|()| Reply::Moved),
            Err(_) => Ok(Reply::of(false)),
        }
    }

    /// Reads a save, and tries on a copy of the machine whether the story can go on from it.
    fn read_game(&self, story: &Story, file: &[u8]) -> Result<quetzal::Game, RestoreError> {
        let (game, mut trial) = (quetzal::read(story, file)?, self.clone());
        trial.memory.overwrite(0, &game.memory).map_err(FaultKind::from)?;
        match trial.resume_at(story, game.pc, game.stack.clone()) {
            Err(Exit::Fault(kind)) => Err(kind.into()),
            Err(Exit::MainReturned) => Err(FaultKind::MainReturned.into()),
            _ => Ok(game),
        }
    }

    fn resume_game(&mut self, glk: &mut dyn Glk, story: &Story, game: quetzal::Game) -> Result<(), Exit> {
        self.replace_memory(glk, |machine| Ok(machine.memory.overwrite(0, &game.memory)?))?;
        // §8.6.1.3
        if let (3, Screen::Split(screen)) = (story.version, &mut self.state.screen) {
            screen.unsplit(glk);
        }
        self.resume_at(story, game.pc, game.stack)
    }

    /// Finishes the save instruction whose store or branch is at `tail`.
    fn resume_at(&mut self, story: &Story, tail: u32, stack: Stack) -> Result<(), Exit> {
        (self.pc, self.stack) = (tail, stack);
        self.fuel = self.fuel.saturating_sub(1);
        let opcode = if story.version <= 3 { Opcode::SaveBranch } else { Opcode::SaveStore };
        Cpu::new(self, story).finish_at(opcode, RESTORED, tail)
    }

    fn dynamic_memory(&self) -> &[u8] {
        &self.memory.bytes()[..self.story.static_start as usize]
    }

    pub(crate) fn save_undo(&mut self, tail: u32) -> Result<Reply, Exit> {
        if !self.can_save()? {
            return Ok(Reply::of(false));
        }
        let position = [&tail.to_be_bytes()[..], &self.stack.to_bytes()].concat();
        self.charge_for(position.len());
        self.history.save(&mut self.memory, &position);
        Ok(Reply::of(!self.history.is_empty()))
    }

    pub(crate) fn restore_undo(&mut self, glk: &mut dyn Glk, story: &Story) -> Result<Reply, Exit> {
        let newest = self.history.states().last().filter(|_| self.history.can_restore(&self.memory));
        let Some((tail, stack)) = newest.and_then(parse_position) else {
            return Ok(Reply::of(false));
        };
        self.replace_memory(glk, |machine| Ok(machine.history.restore(&mut machine.memory)))?;
        self.resume_at(story, tail, stack).map(|()| Reply::Moved)
    }

    /// The file that the third operand names, unless there is none or the fourth asks for a prompt.
    fn open_table_file(&self, glk: &mut dyn Glk, arguments: Arguments, mode: u32) -> Result<Option<StreamId>, Exit> {
        let [_, _, name, prompt] = arguments.values;
        if name == 0 || prompt != 0 {
            return ask_for_file(glk, fileusage::DATA, mode);
        }
        let name = self.memory.slice(u32::from(name) + 1, self.memory.read_u8(name.into())?.into())?;
        // Names ignore case (§7.6.1.1). Glk makes them safe.
        let name: String = name.iter().filter_map(|&code| self.story.charset.to_unicode(code)).collect();
        let file = glk.fileref_create_by_name(fileusage::DATA, &name.to_lowercase(), 0);
        Ok(open_file(glk, file, fileusage::DATA, mode))
    }

    pub(crate) fn save_table(&mut self, glk: &mut dyn Glk, arguments: Arguments) -> Result<Reply, Exit> {
        let bytes = self.memory.slice(arguments.values[0].into(), arguments.values[1].into())?;
        let file = self.open_table_file(glk, arguments, filemode::WRITE)?;
        let saved = file.is_some_and(|file| write_file(glk, file, bytes));
        self.charge_for(bytes.len());
        Ok(Reply::of(saved))
    }

    pub(crate) fn restore_table(&mut self, glk: &mut dyn Glk, arguments: Arguments) -> Result<Reply, Exit> {
        let file = self.open_table_file(glk, arguments, filemode::READ)?;
        let bytes = file.map_or_else(Vec::new, |file| read_file(glk, file, arguments.values[1].into()));
        file.into_iter().for_each(|file| _ = glk.stream_close(file));
        self.memory.overwrite(arguments.values[0].into(), &bytes)?;
        self.charge_for(bytes.len());
        Ok(Reply::of(bytes.len() as u32))
    }
}

//! The output opcodes, in all three I/O systems (Glulx 1.3.4, 1.3.5 and 2.11).

use throck_glk::{Stop, Text};

use super::{Halt, Run, Step};
use crate::decode::Operand;
use crate::machine::IoSystem;
use crate::stack::Stub;
use crate::strings::{Cursor, Piece};
use crate::{FaultKind, Machine};

/// A string that yields this many pieces without a break is taken to be endless.
const MAX_PIECES: u32 = 1 << 24;

impl Run<'_> {
    /// Whether printing a character can neither run the story's code nor fault.
    #[inline]
    pub(crate) fn prints_plainly(&self) -> bool {
        self.machine.settings.io_system == IoSystem::Glk && !self.machine.options.strict
    }

    pub(super) fn print_character(&mut self, character: u32) -> Step {
        match self.machine.settings.io_system {
            IoSystem::Null => Ok(()),
            IoSystem::Glk => {
                self.printed.extend(self.is_proving.then_some(character));
                self.glk.put_char(character);
                self.check_misuse()
            }
            IoSystem::Filter => {
                let stub = Stub::storing(Operand::Constant(0), self.machine.pc);
                self.call(self.machine.settings.io_rock, &[character], stub)
            }
        }
    }

    /// To stop for a run-time problem, the machine goes back to `pc` and `top`, where the instruction began.
    pub(super) fn print_string(&mut self, address: u32, pc: u32, top: usize) -> Step {
        if self.print_whole_string(address) {
            return self.check_misuse();
        }
        let Machine { watch, strings, memory, settings, .. } = &mut *self.machine;
        if watch.stops_at_problems
            && strings.whole(memory, settings.string_table, address).is_some_and(|text| watch.stops_before(text))
        {
            (self.machine.pc, self.machine.stack.top) = (pc, top);
            return Err(Halt::Stop(Stop::OutOfFuel));
        }
        self.print(Cursor::start(&self.machine.memory, address)?)
    }

    /// Prints a string in one piece, if no story code has to run for it. Otherwise it prints nothing.
    #[inline]
    pub(crate) fn print_whole_string(&mut self, address: u32) -> bool {
        let machine = &mut *self.machine;
        if machine.settings.io_system != IoSystem::Glk {
            return false;
        }
        let Some(text) = machine.strings.whole(&machine.memory, machine.settings.string_table, address) else {
            return false;
        };
        if machine.watch.wants(text) {
            return false;
        }
        if !text.is_empty() {
            self.glk.put(Text::Unicode(text));
        }
        self.fuel = self.fuel.saturating_sub(text.len() as u64 / 16);
        true
    }

    /// Prints a piece at a time, with the stack as the specification has it.
    pub(super) fn print(&mut self, cursor: Cursor) -> Step {
        self.machine.stack.push_stub(Stub { kind: Stub::AFTER_STRING, detail: 0, pc: self.machine.pc })?;
        self.resume_printing(cursor)
    }

    /// Prints until the outermost string ends, or a function that it calls has begun.
    pub(super) fn resume_printing(&mut self, mut cursor: Cursor) -> Step {
        for _ in 0..MAX_PIECES {
            self.burn(1);
            let machine = &mut *self.machine;
            let (function, args) = match cursor.advance(&machine.memory, machine.settings.string_table, &mut 0)? {
                Piece::End => {
                    let stub = machine.stack.pop_stub()?;
                    if stub.kind == Stub::AFTER_STRING {
                        machine.pc = stub.pc;
                        return self.check_misuse();
                    }
                    cursor = Cursor::from_stub(stub).ok_or(FaultKind::BadCallStub)?;
                    continue;
                }
                Piece::Character(character) => match machine.settings.io_system {
                    IoSystem::Filter => (machine.settings.io_rock, vec![character]),
                    IoSystem::Null => continue,
                    IoSystem::Glk => {
                        self.glk.put_char(character);
                        continue;
                    }
                },
                Piece::Nested(inner) => {
                    machine.stack.push_stub(std::mem::replace(&mut cursor, inner).to_stub())?;
                    continue;
                }
                Piece::Reference { target, .. } if machine.memory.read_u8(target)? >= 0xE0 => {
                    let inner = Cursor::start(&machine.memory, target)?;
                    machine.stack.push_stub(std::mem::replace(&mut cursor, inner).to_stub())?;
                    continue;
                }
                Piece::Reference { target, arguments: None } => (target, Vec::new()),
                Piece::Reference { target, arguments: Some(list) } => {
                    let len = machine.memory.read_u32(list)?.saturating_mul(4);
                    let words = machine.memory.slice(list + 4, len)?.as_chunks().0;
                    (target, words.iter().copied().map(u32::from_be_bytes).collect())
                }
            };
            if self.call_built_in(function, &args)?.is_none() {
                self.machine.stack.push_stub(cursor.to_stub())?;
                return self.push_frame(function, &args);
            }
        }
        Err(FaultKind::EndlessString.into())
    }
}

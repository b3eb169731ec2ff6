//! Noticing the strings with which Inform announces a run-time problem.

use throck_glk::Glk;

use crate::decode::Opcode;
use crate::services::Arguments;
use crate::{Machine, Story};

/// The string that an instruction prints. `tail` is the address just past its operands.
fn string_of(story: &Story, opcode: Opcode, tail: u32, arguments: Arguments) -> Option<u32> {
    match opcode {
        Opcode::Print | Opcode::PrintRet => Some(tail),
        Opcode::PrintPaddr => Some(story.string_address(arguments.values[0])),
        _ => None,
    }
}

impl Machine {
    /// Whether compiled code must leave this instruction to the interpreter.
    pub(crate) fn announces_problem(&mut self, story: &Story, opcode: Opcode, tail: u32, arguments: Arguments) -> bool {
        let Some(address) = string_of(story, opcode, tail, arguments) else { return false };
        self.strings.get(&mut self.memory, story, address).is_ok_and(|string| self.watch.wants(string))
    }

    /// Whether the interpreter must stop before it.
    pub(crate) fn stops_for_problem(&mut self, story: &Story, opcode: Opcode, tail: u32, arguments: Arguments) -> bool {
        let Some(address) = string_of(story, opcode, tail, arguments) else { return false };
        self.strings.get(&mut self.memory, story, address).is_ok_and(|string| self.watch.stops_before(string))
    }

    /// Sends what the story prints next to the main window, wherever it was going. This is for a fork, to learn what a
    /// story is printing where nobody would see it.
    pub fn print_to_main_window(&mut self, glk: &mut dyn Glk) {
        self.state.streams.reset();
        _ = self.screen_opcode(glk, Opcode::SetWindow, Arguments { values: [0; 4], count: 1 });
    }
}

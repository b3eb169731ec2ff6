//! The opcodes that the inner loop leaves alone: those that need Glk, and rare ones.

use throck_glk::{Glk, Stop, gestalt};

use crate::decode::{Instruction, Opcode, Operand};
use crate::interpreter::{Call, Cpu, Exit};
use crate::screen::Screen;
use crate::stack::Destination;
use crate::tables::write_words;
use crate::text::{NEWLINE, is_printable};
use crate::{FaultKind, Machine, Story};

/// The values of an instruction's operands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arguments {
    /// Zero past `count`.
    pub(crate) values: [u16; 4],
    pub(crate) count: usize,
}

impl Arguments {
    pub(crate) fn get(&self, index: usize) -> Option<u16> {
        (index < self.count).then(|| self.values[index])
    }
}

/// How a service leaves its instruction.
pub(crate) enum Reply {
    /// Done. The low half is stored, and a branch tests the whole for being other than zero.
    Value(u32),
    /// The program counter is somewhere else already.
    Moved,
}

impl Reply {
    pub(crate) const DONE: Reply = Reply::Value(0);

    pub(crate) fn of(value: impl Into<u32>) -> Reply {
        Reply::Value(value.into())
    }
}

impl Machine {
    /// Runs the instruction at `pc`, which is not a quick one.
    pub(crate) fn serve(&mut self, glk: &mut dyn Glk, story: &Story, instruction: &Instruction) -> Result<(), Exit> {
        let (opcode, sp) = (instruction.opcode, self.stack.sp);
        self.notice_flags(glk)?;
        let arguments = self.arguments(story, instruction)?;
        if self.watch.stops_at_problems && self.stops_for_problem(story, opcode, instruction.tail, arguments) {
            self.stack.sp = sp;
            return Err(Exit::Stop(Stop::OutOfFuel));
        }
        let reply = self.perform(glk, story, opcode, instruction.tail, arguments);
        // An instruction that waits or fails counts as not started.
        match reply {
            Err(Exit::Waiting | Exit::Stop(Stop::WantsFileName)) => self.stack.sp = sp,
            Err(Exit::Fault(_)) if !opcode.needs_whole_stack() => self.stack.sp = sp,
            _ => {}
        }
        match reply? {
            Reply::Value(_) if opcode == Opcode::PrintRet => Cpu::new(self, story).leave(1)?,
            Reply::Value(value) if opcode.stores() || opcode.branches() => {
                Cpu::new(self, story).finish_at(opcode, value, instruction.tail)?;
            }
            Reply::Value(_) => self.pc = instruction.next,
            Reply::Moved => {}
        }
        if story.version == 6 { self.call_newline_routine(glk, story) } else { Ok(()) }
    }

    /// A newline interrupt (§8.8.3.2.2) is called between instructions, not in the middle of a string.
    fn call_newline_routine(&mut self, glk: &mut dyn Glk, story: &Story) -> Result<(), Exit> {
        // Words wrap whole, so one that may be unfinished waits.
        if self.pending_text.contains([' ', '\n']) {
            self.flush(glk);
        }
        let (Screen::Windowed(stage), pc) = (&mut self.state.screen, self.pc) else { return Ok(()) };
        let Some(routine) = stage.take_due_routine() else { return Ok(()) };
        Cpu::new(self, story).call(Call::without_arguments(routine), Destination::DISCARD, pc)
    }

    fn arguments(&mut self, story: &Story, instruction: &Instruction) -> Result<Arguments, FaultKind> {
        let mut arguments = Arguments { values: [0; 4], count: instruction.operands().len() };
        let mut cpu = Cpu::new(self, story);
        for (value, &operand) in arguments.values.iter_mut().zip(instruction.operands()) {
            *value = match operand {
                Operand::Constant(constant) => constant,
                Operand::Variable(variable) => cpu.read(variable)?,
            };
        }
        Ok(arguments)
    }

    /// The opcodes that compute or print. Printed text piles up until one of the others needs it out of the way.
    /// `tail` is the address just past the operands.
    pub(crate) fn perform(
        &mut self,
        glk: &mut dyn Glk,
        story: &Story,
        opcode: Opcode,
        tail: u32,
        arguments: Arguments,
    ) -> Result<Reply, Exit> {
        use Opcode::*;
        let [a, b, c, d] = arguments.values;
        match opcode {
            Illegal => return Err(FaultKind::IllegalOpcode(self.memory.read_u8(self.pc)?).into()),
            Unknown => {}
            ShortNot => return Ok(Reply::of(!a)),
            LogShift => return Ok(Reply::of(shift(a.into(), b as i16))),
            ArtShift => return Ok(Reply::of(shift((a as i16).into(), b as i16))),
            Verify => {
                self.charge_for(story.len as usize);
                return Ok(Reply::of(story.checksum_is_right()));
            }
            Piracy => return Ok(Reply::of(true)),

            Catch => return Ok(Reply::of(self.depth())),
            Throw => return self.throw(story, a, b).map(|()| Reply::Moved),
            Pop => _ = Cpu::new(self, story).pop()?,
            PullStack if arguments.count == 0 => return Ok(Reply::of(Cpu::new(self, story).pop()?)),
            PullStack => {
                let address = self.pop_user_stack(a, 1)?;
                return Ok(Reply::of(self.memory.read_u16(address)?));
            }
            PopStack if arguments.count < 2 => (0..a).try_for_each(|_| Cpu::new(self, story).pop().map(drop))?,
            PopStack => _ = self.pop_user_stack(b, a)?,
            PushStack => return Ok(Reply::of(self.push_user_stack(b, a)?)),

            ScanTable => return Ok(Reply::of(self.scan_table(a, b, c, arguments.get(3).unwrap_or(0x82))?)),
            CopyTable => self.copy_table(a, b, c as i16)?,
            Tokenise => self.tokenise(a, b, c, d != 0)?,
            EncodeText => self.encode_text(a.wrapping_add(c), b, d)?,

            Print => self.print_string(glk, tail)?,
            PrintRet => {
                self.print_string(glk, tail)?;
                self.print(glk, &[NEWLINE])?;
            }
            PrintAddr => self.print_string(glk, a.into())?,
            PrintPaddr => self.print_string(glk, story.string_address(a))?,
            PrintObj => self.object_name(a)?.map_or(Ok(()), |name| self.print_string(glk, name))?,
            PrintChar => self.print(glk, &[a as u8])?,
            PrintNum => self.print(glk, (a as i16).to_string().as_bytes())?,
            PrintUnicode => self.print_unicode(glk, a)?,
            NewLine => self.print(glk, &[NEWLINE])?,

            _ => {
                self.flush(glk);
                return self.interact(glk, story, opcode, tail, arguments);
            }
        }
        Ok(Reply::DONE)
    }

    /// The opcodes that act on the world outside.
    fn interact(
        &mut self,
        glk: &mut dyn Glk,
        story: &Story,
        opcode: Opcode,
        tail: u32,
        arguments: Arguments,
    ) -> Result<Reply, Exit> {
        use Opcode::*;
        let [a, b, _, d] = arguments.values;

        match opcode {
            Quit => return Err(Exit::Stop(Stop::Ended)),
            Restart => return Ok(self.restart(glk).map(|()| Reply::Moved)?),
            Save if arguments.count > 0 => return self.save_table(glk, arguments),
            Restore if arguments.count > 0 => return self.restore_table(glk, arguments),
            SaveBranch | SaveStore | Save => return self.save_game(glk, tail),
            RestoreBranch | RestoreStore | Restore => return self.restore_game(glk, story),
            SaveUndo => return self.save_undo(tail),
            RestoreUndo => return self.restore_undo(glk, story),

            Sread | Aread => return self.read_line(glk, arguments),
            ReadChar => return self.read_key(arguments),
            InputStream => self.select_input_stream(glk, a as i16)?,
            OutputStream => self.select_output_stream(glk, arguments)?,
            SoundEffect => self.state.sounds.effect(glk, story, arguments),
            CheckUnicode => {
                let character = char::from_u32(a.into()).filter(|&character| is_printable(character));
                let prints = character.is_some() && glk.gestalt(gestalt::CHAR_OUTPUT, a.into()) != 0;
                let is_zscii = character.and_then(|character| story.charset.to_zscii(character)).is_some();
                let reads = is_zscii && glk.gestalt(gestalt::CHAR_INPUT, a.into()) != 0;
                return Ok(Reply::of(u8::from(prints) | u8::from(reads) << 1));
            }

            ShowStatus => self.show_status(glk)?,
            PrintTable => self.print_table(glk, a, b, arguments.get(2).unwrap_or(1), d)?,
            PrintForm => self.print_form(glk, a)?,
            GetCursor => {
                let (y, x) = self.state.screen.cursor();
                write_words(&mut self.memory, a, &[y, x])?;
            }
            _ => return Ok(self.screen_opcode(glk, opcode, arguments)?),
        }
        Ok(Reply::DONE)
    }

    /// How many routines are running. The first frame is a routine's only in version 6 (Quetzal §6.2).
    fn depth(&mut self) -> u16 {
        let frames = self.stack.frames().count();
        self.charge_for(frames);
        frames as u16 - u16::from(self.story.version != 6)
    }

    fn throw(&mut self, story: &Story, value: u16, depth: u16) -> Result<(), Exit> {
        let dropped = self.depth().checked_sub(depth).ok_or(FaultKind::NoSuchFrame(depth))?.into();
        let fp = self.stack.frames().nth(dropped).ok_or(FaultKind::NoSuchFrame(depth))?.fp;
        let interrupts =
            self.stack.frames().take(dropped).filter(|frame| frame.shape.destination == Destination::INTERRUPT);
        self.state.input.drop_interrupts(interrupts.count());
        (self.stack.fp, self.stack.sp) = (fp, self.stack.floor_at(fp));
        Cpu::new(self, story).leave(value)
    }
}

/// Shifts left, or right if `places` is negative. `value` has been extended with zeros or with its sign.
fn shift(value: i32, places: i16) -> u16 {
    match places {
        0..=15 => (value << places) as u16,
        -15..0 => (value >> -places) as u16,
        _ => (value >> 16) as u16,
    }
}

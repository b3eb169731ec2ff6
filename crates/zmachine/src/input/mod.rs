//! Input (§10): `@read` and `@read_char`, from the keyboard or from a file of commands.

mod keys;
mod record;
mod waiting;

use serde::{Deserialize, Serialize};
use throck_glk::{Glk, StreamId, filemode, fileusage};
use waiting::{Interrupt, Listening};

use crate::interpreter::Exit;
use crate::output::ask_for_file;
use crate::services::{Arguments, Reply};
use crate::text::{NEWLINE, is_printable};
use crate::{FaultKind, Machine};

/// The buffers of `@read`.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Line {
    text: u16,
    parse: u16,
    max_len: u8,
    /// What the player has typed so far.
    typed: Vec<u32>,
}

/// A read that is not finished.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Read {
    /// `None` for a single key.
    line: Option<Line>,
    /// Tenths of a second, and the routine to call each time that they pass. A pause has routine 0.
    timer: Option<(u16, u16)>,
}

impl Read {
    /// Whether it stands for a routine that was to take time by looping, and which returns when the time is up.
    fn is_pause(&self) -> bool {
        matches!(self.timer, Some((_, 0)))
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Input {
    /// The read at `pc`, if it is waiting.
    read: Option<Read>,
    /// What Glk has been asked for on its behalf.
    listening: Option<Listening>,
    /// One for each interrupt routine on the stack, innermost last.
    interrupts: Vec<Interrupt>,
    /// Input stream 1, while it is selected.
    commands: Option<StreamId>,
}

impl Input {
    pub(crate) fn is_waiting(&self) -> bool {
        self.read.is_some()
    }

    pub(crate) fn is_in_interrupt(&self) -> bool {
        !self.interrupts.is_empty()
    }

    /// A throw has passed over this many interrupt routines.
    pub(crate) fn drop_interrupts(&mut self, count: usize) {
        self.interrupts.truncate(self.interrupts.len().saturating_sub(count));
    }

    /// Forgets every read that is waiting or interrupted.
    pub(crate) fn abandon(&mut self, glk: &mut dyn Glk) {
        self.stop_listening(glk);
        self.read = None;
        self.interrupts.clear();
    }

    fn close_commands(&mut self, glk: &mut dyn Glk) {
        self.commands.take().into_iter().for_each(|file| _ = glk.stream_close(file));
    }
}

fn timer(tenths: u16, routine: u16) -> Option<(u16, u16)> {
    (tenths != 0 && routine != 0).then_some((tenths, routine))
}

impl Line {
    fn set_typed(&mut self, typed: impl Iterator<Item = char>) {
        self.typed =
            typed.filter(|&character| is_printable(character)).take(self.max_len.into()).map(u32::from).collect();
    }

    fn typed(&self) -> String {
        self.typed.iter().take(self.max_len.into()).filter_map(|&code| char::from_u32(code)).collect()
    }
}

impl Machine {
    pub(crate) fn select_input_stream(&mut self, glk: &mut dyn Glk, number: i16) -> Result<(), Exit> {
        let input = &mut self.state.input;
        match number {
            0 => input.close_commands(glk),
            1 if input.commands.is_some() => {}
            1 => input.commands = ask_for_file(glk, fileusage::INPUT_RECORD | fileusage::TEXT_MODE, filemode::READ)?,
            _ => self.forgive(FaultKind::NoSuchStream(number))?,
        }
        Ok(())
    }

    pub(crate) fn read_key(&mut self, arguments: Arguments) -> Result<Reply, Exit> {
        let [_, time, routine, _] = arguments.values;
        let timer = match self.story.pause == Some(self.pc) {
            true => Some((time.saturating_mul(10), 0)),
            false => timer(time, routine),
        };
        self.state.input.read = Some(Read { line: None, timer });
        Err(Exit::Waiting)
    }

    pub(crate) fn read_line(&mut self, glk: &mut dyn Glk, arguments: Arguments) -> Result<Reply, Exit> {
        let [text, parse, tenths, routine] = arguments.values;
        self.show_status(glk)?;
        let line = self.line_buffers(text, parse)?;
        if !line.typed.is_empty() {
            self.state.screen.take_back(glk, &line.typed);
        }
        let timer = timer(tenths, routine).filter(|_| self.story.version >= 4);
        self.state.input.read = Some(Read { line: Some(line), timer });
        Err(Exit::Waiting)
    }

    /// From version 5 on, a buffer may start with text in it. Before, it needs room for a final zero.
    fn line_buffers(&mut self, text: u16, parse: u16) -> Result<Line, FaultKind> {
        let size = self.memory.read_u8(text.into())?;
        if self.story.version <= 4 {
            return Ok(Line { text, parse, max_len: size.saturating_sub(1), typed: Vec::new() });
        }
        let preloaded = self.memory.read_u8(u32::from(text) + 1)?;
        if preloaded > size {
            self.forgive(FaultKind::OverfullBuffer(preloaded))?;
        }
        let mut line = Line { text, parse, max_len: size, typed: Vec::new() };
        line.set_typed(self.preloaded_text(&line)?.chars());
        Ok(line)
    }

    /// What the story put in the buffer, and has printed.
    fn preloaded_text(&self, line: &Line) -> Result<String, FaultKind> {
        let text = u32::from(line.text);
        let len = if self.story.version >= 5 { self.memory.read_u8(text + 1)?.min(line.max_len) } else { 0 };
        Ok(if len == 0 { String::new() } else { self.story.charset.decode(self.memory.slice(text + 2, len.into())?) })
    }

    /// Adds to the transcript what it lacks of a line. In version 6 that is left to the story (§7.1.1.1).
    fn transcribe_line(&self, glk: &mut dyn Glk, line: &Line, ending: &str) -> Result<(), FaultKind> {
        if self.story.version != 6 {
            let typed = line.typed();
            // A file cannot be unprinted, so a line whose start has been edited is given afresh.
            let rest = typed.strip_prefix(&self.preloaded_text(line)?).map_or(format!("\n{typed}"), str::to_owned);
            self.state.streams.transcribe(glk, &(rest + ending));
        }
        Ok(())
    }

    /// Stores and parses a finished line.
    fn accept_line(
        &mut self,
        glk: &mut dyn Glk,
        line: &Line,
        terminator: u8,
        shown_by_glk: bool,
    ) -> Result<(), FaultKind> {
        let typed = line.typed();
        let ending = if terminator == NEWLINE { "\n" } else { "" };
        self.state.screen.echo(glk, &format!("{typed}{ending}"), shown_by_glk);
        self.state.screen.answered(glk);
        self.transcribe_line(glk, line, ending)?;
        let mut zscii = self.story.charset.encode_input(&typed, true);
        zscii.truncate(line.max_len.into());
        self.store_line(line, &zscii)?;
        if line.parse != 0 {
            self.tokenise(line.text, line.parse, 0, false)?;
        }
        Ok(())
    }

    fn store_line(&mut self, line: &Line, zscii: &[u8]) -> Result<(), FaultKind> {
        let bytes = if self.story.version >= 5 { [&[zscii.len() as u8], zscii] } else { [zscii, &[0]] };
        Ok(self.memory.overwrite(u32::from(line.text) + 1, &bytes.concat())?)
    }
}

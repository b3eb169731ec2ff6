//! A read that waits: its requests to Glk, the events that come back, and the routines that interrupt it.

use serde::{Deserialize, Serialize};
use throck_glk::{Event, Glk, Stop, WindowId, gestalt};

use super::record::TICK;
use super::{Input, Read, keys};
use crate::decode::Operand;
use crate::header::{self, extension, flags2};
use crate::interpreter::{Call, Cpu, Exit};
use crate::screen::Screen;
use crate::stack::Destination;
use crate::text::NEWLINE;
use crate::{FaultKind, Machine, Story};

/// The requests that Glk holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Listening {
    window: WindowId,
    clickable: Vec<WindowId>,
    timed: bool,
    /// Whether Glk will show the line once it is entered.
    echoes: bool,
}

/// A read that is set aside while a routine runs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Interrupt {
    read: Read,
    /// A timer's routine can end the read, and a sound's cannot.
    by_timer: bool,
    window: u8,
}

impl Input {
    /// Withdraws the requests, and keeps what has been typed. Says whether Glk has shown that.
    pub(super) fn stop_listening(&mut self, glk: &mut dyn Glk) -> bool {
        let Some(listening) = self.listening.take() else { return false };
        match self.read.as_mut().and_then(|read| read.line.as_mut()) {
            Some(line) => {
                if let Some(typed) = glk.cancel_line_event(listening.window) {
                    line.set_typed(typed.into_iter().filter_map(char::from_u32));
                }
            }
            None => glk.cancel_char_event(listening.window),
        }
        listening.clickable.into_iter().for_each(|window| glk.cancel_mouse_event(window));
        if listening.timed {
            glk.request_timer_events(0);
        }
        listening.echoes
    }
}

impl Machine {
    /// Handles one event for the read that is waiting.
    pub(crate) fn await_input(&mut self, glk: &mut dyn Glk, story: &Story) -> Result<(), Exit> {
        if self.state.input.listening.is_none() {
            let input = &self.state.input;
            if let Some(pause) = input.read.as_ref().filter(|read| read.is_pause()) {
                if pause.timer == Some((0, 0)) || input.commands.is_some() || glk.gestalt(gestalt::TIMER, 0) == 0 {
                    return self.end_pause(glk, story);
                }
            } else if self.replay(glk, story)? {
                return Ok(());
            }
            self.listen(glk)?;
        }
        let event = glk.select().ok_or(Exit::Stop(Stop::WantsEvent))?;
        let input = &mut self.state.input;
        let Some(read) = &mut input.read else { return Ok(()) };
        let is_pause = read.is_pause();
        match (event, &mut read.line) {
            (Event::Timer | Event::Char { .. }, _) if is_pause => self.end_pause(glk, story),
            (Event::Line { text, terminator, .. }, Some(line)) => {
                line.set_typed(text.into_iter().filter_map(char::from_u32));
                self.end_read(glk, story, keys::function_key(terminator).unwrap_or(NEWLINE), None)
            }
            (Event::Char { window, key }, None) => match keys::zscii_of(story, key) {
                Some(key) => self.end_read(glk, story, key, None),
                None => {
                    glk.request_char_event(window, true);
                    Ok(())
                }
            },
            (Event::Mouse { window, x, y }, _) => {
                let Some(point) = self.state.screen.click(glk, window, x, y) else {
                    glk.request_mouse_event(window);
                    return Ok(());
                };
                self.end_read(glk, story, keys::CLICK, Some(point))
            }
            (Event::Timer, _) => read.timer.map_or(Ok(()), |(_, routine)| self.interrupt(glk, story, routine, true)),
            (Event::SoundNotify { notify, .. }, _) => match self.state.sounds.ended(glk, notify) {
                0 => Ok(()),
                routine => self.interrupt(glk, story, routine, false),
            },
            (Event::Arrange { .. } | Event::Redraw { .. }, _) => Ok(self.rearrange(glk)?),
            _ => Ok(()),
        }
    }

    fn rearrange(&mut self, glk: &mut dyn Glk) -> Result<(), FaultKind> {
        // Version 6 closes its panes and opens new ones, so its requests must be made again.
        if self.story.version == 6 {
            self.state.input.stop_listening(glk);
            self.set_flags2(flags2::REDRAW, flags2::REDRAW)?;
        }
        self.state.screen.rearranged(glk);
        self.write_screen_size(glk)?;
        self.show_status(glk)
    }

    /// The ZSCII codes other than Return that end a line (§10.5.2.1).
    fn terminators(&self) -> Vec<u8> {
        let table = usize::from(self.story.word(header::TERMINATORS));
        if self.story.version < 5 || table == 0 {
            return Vec::new();
        }
        let listed = || self.memory.bytes().iter().skip(table).take(256).take_while(|&&code| code != 0);
        let possible = keys::FUNCTION_KEYS.chain([keys::CLICK]);
        possible.filter(|&key| listed().any(|&code| code == key || code == keys::ANY_FUNCTION_KEY)).collect()
    }

    fn listen(&mut self, glk: &mut dyn Glk) -> Result<(), FaultKind> {
        self.state.sounds.end_turn();
        let Some(read) = &self.state.input.read else { return Ok(()) };
        let window = self.state.screen.prepare_input(glk, read.line.is_some()).ok_or(FaultKind::NoWindow)?;
        let terminators = self.terminators();
        let wants_clicks = self.story.version >= 5
            && self.flags2() & flags2::MOUSE != 0
            && (read.line.is_none() || terminators.contains(&keys::CLICK));
        let clickable = if wants_clicks { self.state.screen.clickable() } else { Vec::new() };
        let timer = read.timer.filter(|_| glk.gestalt(gestalt::TIMER, 0) != 0);

        // Glk's echo ends with a new line, which is wrong for a line that Return does not end.
        let may_be_cut_short =
            timer.is_some() || !terminators.is_empty() || self.state.sounds.may_interrupt() || self.story.version == 6;
        let echoes = !may_be_cut_short || glk.gestalt(gestalt::LINE_INPUT_ECHO, 0) == 0;
        if let Some(line) = &read.line {
            let keycodes = terminators.into_iter().filter(|&key| key != keys::CLICK).map(keys::keycode_of);
            let keycodes: Vec<u32> =
                keycodes.filter(|&key| glk.gestalt(gestalt::LINE_TERMINATOR_KEY, key) != 0).collect();
            glk.set_terminators_line_event(window, &keycodes);
            glk.set_echo_line_event(window, echoes);
            glk.request_line_event(window, line.max_len.into(), &line.typed, true);
        } else if !read.is_pause() || glk.gestalt(gestalt::KEYS_AS_LINES, 0) == 0 {
            glk.request_char_event(window, true);
        }
        clickable.iter().for_each(|&window| glk.request_mouse_event(window));
        if let Some((tenths, _)) = timer {
            glk.request_timer_events(u32::from(tenths) * 100);
        }
        self.state.input.listening = Some(Listening { window, clickable, timed: timer.is_some(), echoes });
        Ok(())
    }

    /// Ends the read with a key, or with the key that ended the line.
    pub(super) fn end_read(
        &mut self,
        glk: &mut dyn Glk,
        story: &Story,
        key: u8,
        click: Option<(u16, u16)>,
    ) -> Result<(), Exit> {
        let shown_by_glk = self.state.input.stop_listening(glk);
        let line = self.state.input.read.take().and_then(|read| read.line);
        self.state.sounds.end_turn();
        self.record(glk, line.as_ref(), key, click);
        click.into_iter().for_each(|point| self.note_click(point));
        match line {
            Some(line) => self.accept_line(glk, &line, key, shown_by_glk)?,
            None => self.state.screen.answered(glk),
        }
        self.finish_read(story, key)
    }

    /// Tells the story where a click was, as x and y from 1.
    fn note_click(&mut self, (x, y): (u16, u16)) {
        self.set_extension_word(extension::MOUSE_X, x);
        self.set_extension_word(extension::MOUSE_Y, y);
        if let Screen::Windowed(stage) = &mut self.state.screen {
            stage.press_mouse((x, y));
        }
    }

    /// Returns from the routine that the pause stands for.
    fn end_pause(&mut self, glk: &mut dyn Glk, story: &Story) -> Result<(), Exit> {
        self.state.input.stop_listening(glk);
        self.state.input.read = None;
        Cpu::new(self, story).leave(1)
    }

    /// Completes the instruction at `pc`, whose operands were left on the stack.
    fn finish_read(&mut self, story: &Story, result: u8) -> Result<(), Exit> {
        let instruction = self.instruction()?;
        let mut cpu = Cpu::new(self, story);
        for _ in instruction.operands().iter().filter(|&&operand| operand == Operand::Variable(0)) {
            cpu.pop()?;
        }
        cpu.finish_at(instruction.opcode, result.into(), instruction.tail)
    }

    /// Calls a routine that will return to the read. It may read too.
    pub(super) fn interrupt(
        &mut self,
        glk: &mut dyn Glk,
        story: &Story,
        routine: u16,
        by_timer: bool,
    ) -> Result<(), Exit> {
        self.state.input.stop_listening(glk);
        if let Some(read) = self.state.input.read.as_ref().filter(|_| by_timer) {
            self.record(glk, read.line.as_ref(), TICK, None);
        }
        let (input, screen, pc) = (&mut self.state.input, &mut self.state.screen, self.pc);
        input.interrupts.extend(input.read.take().map(|read| Interrupt { read, by_timer, window: screen.selected() }));
        Cpu::new(self, story).call(Call::without_arguments(routine), Destination::INTERRUPT, pc)
    }

    pub(crate) fn end_interrupt(&mut self, glk: &mut dyn Glk, story: &Story, result: u16) -> Result<(), Exit> {
        self.flush(glk);
        // With no record of it, the read simply starts again.
        let Some(Interrupt { read, by_timer, window }) = self.state.input.interrupts.pop() else { return Ok(()) };
        self.state.screen.reselect(window);
        if result == 0 || !by_timer {
            self.state.input.read = Some(read);
            return Ok(());
        }
        if let Some(line) = read.line {
            self.state.screen.echo(glk, &line.typed(), false);
            self.transcribe_line(glk, &line, "")?;
            self.store_line(&line, &[])?;
        }
        self.finish_read(story, 0)
    }
}

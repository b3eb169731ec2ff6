//! The screen (§8), mapped onto Glk windows. Version 6 has a model of its own.

mod font3;
mod pen;
mod split;
mod status;
mod upper;
mod v6;

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};
use split::SplitScreen;
use throck_glk::{Glk, WindowId};
pub(crate) use v6::DEFAULT_COLOURS;
use v6::Stage;

use crate::decode::Opcode;
use crate::services::{Arguments, Reply};
use crate::{FaultKind, Machine, Story};

/// The columns and rows that a story is told of when Glk knows none.
const DEFAULT_CELLS: (u16, u16) = (80, 24);

/// GlkOte names a window's CSS class after its rock. These are Bocfel's, so style sheets made for it keep working.
mod rock {
    pub(super) const MAIN: u32 = 1;
    pub(super) const UPPER: u32 = 2;
    pub(super) const STATUS: u32 = 3;
}

/// The size of the screen, each pair across and then down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Size {
    pub(crate) cells: (u16, u16),
    /// The units that one character takes (§8.4.2).
    pub(crate) cell: (u8, u8),
}

/// A window's columns and rows, or its pixels.
fn size_of(glk: &mut dyn Glk, window: WindowId) -> (u16, u16) {
    let (width, height) = glk.window_get_size(window);
    (width.min(i16::MAX as u32) as u16, height.min(i16::MAX as u32) as u16)
}

/// What input, output and the header need of either model.
pub(crate) trait Model {
    /// Opens the first windows.
    fn open(&mut self, glk: &mut dyn Glk, story: &Story) -> Result<(), FaultKind>;
    /// Goes back to the start, for a restart.
    fn reset(&mut self, glk: &mut dyn Glk);
    fn size(&self, glk: &mut dyn Glk) -> Size;
    /// Glk's windows have changed size.
    fn rearranged(&mut self, glk: &mut dyn Glk);

    /// Prints in the selected window. `fixed` is the header's fixed-pitch bit.
    fn print(&mut self, glk: &mut dyn Glk, text: &str, fixed: bool);
    /// Whether the selected window's text belongs in the transcript.
    fn is_transcribed(&self) -> bool;
    /// What `@get_cursor` gives: y and x, from 1.
    fn cursor(&self) -> (u16, u16);
    /// Moves the cursor down a line and to `x`, unless text flows in the selected window. Says whether it did.
    fn step_down(&mut self, glk: &mut dyn Glk, x: u16) -> bool;
    fn selected(&self) -> u8;
    /// Goes back to a window that an interrupt routine left.
    fn reselect(&mut self, window: u8);
    /// Brings Glk up to date with all that has been drawn.
    fn present(&mut self, _glk: &mut dyn Glk) {}

    /// Makes the window that takes the next input Glk's current one, with its cursor in place.
    fn prepare_input(&mut self, glk: &mut dyn Glk, is_line: bool) -> Option<WindowId>;
    /// Takes text that the story has printed and now offers for editing off the screen, since Glk will show it again.
    fn take_back(&mut self, glk: &mut dyn Glk, text: &[u32]);
    /// Shows what the player typed, unless a buffer has, and moves the cursor past it.
    fn echo(&mut self, glk: &mut dyn Glk, text: &str, shown_by_glk: bool);
    /// The player has typed something, and so has seen the screen.
    fn answered(&mut self, glk: &mut dyn Glk);
    fn clickable(&self) -> Vec<WindowId>;
    /// A click as x and y from 1, unless the story is not to hear of it.
    fn click(&mut self, glk: &mut dyn Glk, window: WindowId, x: u32, y: u32) -> Option<(u16, u16)>;
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Screen {
    Split(SplitScreen),
    Windowed(Box<Stage>),
}

impl Screen {
    pub(crate) fn new(version: u8) -> Screen {
        if version == 6 { Screen::Windowed(Box::default()) } else { Screen::Split(SplitScreen::default()) }
    }

    /// Whether it is safe to use, for one from a snapshot.
    pub(crate) fn is_valid(&self) -> bool {
        match self {
            Screen::Split(_) => true,
            Screen::Windowed(stage) => stage.is_valid(),
        }
    }
}

impl Deref for Screen {
    type Target = dyn Model;

    fn deref(&self) -> &Self::Target {
        match self {
            Screen::Split(screen) => screen,
            Screen::Windowed(stage) => &**stage,
        }
    }
}

impl DerefMut for Screen {
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            Screen::Split(screen) => screen,
            Screen::Windowed(stage) => &mut **stage,
        }
    }
}

impl Machine {
    /// The opcodes whose meaning depends on the model.
    pub(crate) fn screen_opcode(
        &mut self,
        glk: &mut dyn Glk,
        opcode: Opcode,
        arguments: Arguments,
    ) -> Result<Reply, FaultKind> {
        let outcome = match &mut self.state.screen {
            Screen::Split(screen) => screen.perform(glk, opcode, arguments),
            Screen::Windowed(stage) => stage.perform(glk, &self.story, &mut self.memory, opcode, arguments),
        };
        // Any of them may touch the whole screen.
        self.fuel = self.fuel.saturating_sub(1);
        if let Screen::Windowed(stage) = &self.state.screen {
            self.charge_for(stage.work_for(""));
        }
        match outcome {
            Ok(value) => Ok(Reply::of(value)),
            Err(kind @ FaultKind::Access(_)) => Err(kind),
            Err(kind) => self.forgive(kind).map(|()| Reply::DONE),
        }
    }
}

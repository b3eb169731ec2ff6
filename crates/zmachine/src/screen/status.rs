//! The status line of versions 1 to 3 (§8.2).

use throck_glk::Glk;

use super::pen::{Pen, REVERSE};
use super::{Screen, SplitScreen};
use crate::header::{self, early_flags1};
use crate::{FaultKind, Machine};

/// The right-hand side, at full length and for a narrow screen.
fn scores(is_time: bool, first: i16, second: i16) -> [String; 2] {
    if !is_time {
        return [format!("Score: {first}  Moves: {second} "), format!("{first}/{second} ")];
    }
    // Cutthroats shows 99:99 by setting the hour to 111.
    let hour = match first {
        0 => 12,
        13.. => first - 12,
        _ => first,
    };
    let half = if first < 12 { "am" } else { "pm" };
    [format!("Time: {hour}:{second:02}{half} "), format!("{first:02}:{second:02} ")]
}

impl Machine {
    pub(crate) fn show_status(&mut self, glk: &mut dyn Glk) -> Result<(), FaultKind> {
        let Screen::Split(SplitScreen { status: Some(window), .. }) = self.state.screen else { return Ok(()) };
        let global = |variable| self.memory.read_u16(self.story.global_address(variable));
        let (location, first, second) = (global(16)?, global(17)? as i16, global(18)? as i16);
        let is_time = self.story.version == 3 && self.memory.read_u8(header::FLAGS1)? & early_flags1::TIME_GAME != 0;
        // A story may ask a question before it has a location.
        let name = match if location == 0 { None } else { self.object_name(location)? } {
            Some(address) => self.strings.get(&mut self.memory, &self.story, address)?,
            None => &[],
        };
        let name = name.iter().filter_map(|&code| self.story.charset.to_unicode(code)).filter(|&c| c != '\n');

        let width = glk.window_get_size(window).0.min(u16::MAX.into()) as usize;
        let mut line: Vec<char> = std::iter::once(' ').chain(name).collect();
        let [long, short] = scores(is_time, first, second);
        let right = if line.len() + long.len() < width { long } else { short };
        let room = width.saturating_sub(right.len());
        line.truncate(room.saturating_sub(1));
        line.resize(room, ' ');
        let line: String = line.into_iter().chain(right.chars()).take(width).collect();

        if let Screen::Split(screen) = &mut self.state.screen {
            screen.printer.choose(glk, window, Pen { styles: REVERSE, ..Pen::default() });
        }
        glk.window_move_cursor(window, 0, 0);
        glk.put_str(&line);
        Ok(())
    }
}

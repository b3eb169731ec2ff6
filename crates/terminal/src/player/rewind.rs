//! Looking through the turns, back and forth and from branch to branch.

use throck::past::MomentId;
use throck::world::map::Map;

use super::reading::{Distance, scroll};
use super::{Flow, Player};
use crate::keeper::ReturnError;
use crate::map::map_of;
use crate::screen::{Scene, Screen, width_of};
use crate::store::text::buffers_at;
use crate::tty::{Event, Key};
use crate::widgets::Footer;

/// How much text a turn has to scroll back through while it is only looked at.
const PREVIEW_BYTES: usize = 128 << 10;
/// How many turns Ctrl-Left and Ctrl-Right move.
const STRIDE: usize = 25;

impl Player<'_> {
    pub(super) fn rewind(&mut self) -> Flow {
        let stop = self.keeper.past.stop();
        let mut line = stop.map(|stop| self.keeper.past.line_through(stop)).unwrap_or_default();
        let here = line.iter().position(|&id| Some(id) == stop).unwrap_or(0);
        if line.len() + usize::from(self.is_past_the_present()) < 2 && self.keeper.past.marks().next().is_none() {
            self.message = "There is no earlier turn.".into();
            return Ok(());
        }
        let mut at = here.saturating_sub(usize::from(!self.is_past_the_present()));
        while let Some(&id) = line.get(at) {
            let (ways, last) = (self.keeper.past.children(id).to_vec(), line.len() - 1);
            let way = ways.iter().position(|way| Some(way) == line.get(at + 1)).unwrap_or(0);
            let keys = if ways.len() > 1 { "← → ↑ ↓ Enter Esc" } else { "← → Enter Esc" };
            let (screen, text) = match self.screen_at(id) {
                Ok(screen) => (screen, self.caption(&line, at, (way, ways.len()))),
                Err(error) => (Screen::default(), format!("this turn cannot be shown: {error}")),
            };
            let map = self.console.map_area().and_then(|_| self.keeper.past.state(id).ok()).map(|state| map_of(&state));
            match self.show_moment(screen, &map.unwrap_or_default(), &text, keys)? {
                key @ (Key::Up | Key::Down) if ways.len() > 1 => {
                    let step = if key == Key::Down { 1 } else { ways.len() - 1 };
                    line = self.keeper.past.line_through(ways[(way + step) % ways.len()]);
                }
                Key::Left | Key::Ctrl('r') => at = at.saturating_sub(1),
                Key::Right => at = last.min(at + 1),
                Key::WordLeft => at = at.saturating_sub(STRIDE),
                Key::WordRight => at = last.min(at + STRIDE),
                Key::Home => at = 0,
                Key::End => at = last,
                Key::Tab => {
                    let Some(chosen) = self.choose_landmark()? else { continue };
                    line = self.keeper.past.line_through(chosen);
                    at = line.iter().position(|&id| id == chosen).unwrap_or(0);
                }
                Key::Enter => {
                    if self.go_to(id) {
                        // Redo then follows the branch that was on show.
                        [line[last], id].into_iter().for_each(|id| self.keeper.past.go_to(id));
                    }
                    break;
                }
                Key::Escape | Key::Char('q') => break,
                _ => {}
            }
        }
        Ok(())
    }

    /// The last pair says which of the ways on from there the line takes, and how many there are.
    fn caption(&self, line: &[MomentId], at: usize, (way, ways): (usize, usize)) -> String {
        let past = &self.keeper.past;
        let moment = |index: usize| past.moment(*line.get(index)?);
        let is_unkept = self.is_past_the_present() && past.stop().as_ref() == line.last();
        let turn = |index| moment(index).map_or(0, |moment| moment.turn);
        let end = if is_unkept { self.progress.turn } else { turn(line.len() - 1) };
        let mut text = format!("turn {}", turn(at));
        // After a restart the count begins again.
        text.extend((turn(at) <= end).then(|| format!(" of {end}")));
        text.extend(past.marks().filter(|&(_, id)| id == line[at]).map(|(name, _)| format!(", mark “{name}”")));
        text.extend((ways > 1).then(|| format!(", branch {} of {ways}", way + 1)));
        let deed = moment(at + 1).map(|next| &next.deed).or(self.progress.deed.as_ref().filter(|_| is_unkept));
        text.extend(deed.filter(|deed| !deed.is_empty()).map(|deed| format!(", before “{deed}”")));
        text
    }

    fn screen_at(&self, id: MomentId) -> Result<Screen, ReturnError> {
        let (mut ghost, mut screen) = (self.session.fork(), Screen::default());
        ghost.return_to(&self.keeper.past.state(id)?.snapshot)?;
        screen.apply(&ghost.refresh(), self.stage);
        screen.put_back(buffers_at(&self.keeper.past, id, PREVIEW_BYTES));
        screen.mark_read();
        Ok(screen)
    }

    /// Returns the first key that does not scroll.
    fn show_moment(&mut self, mut screen: Screen, map: &Map, text: &str, keys: &str) -> Flow<Key> {
        loop {
            let (mut frame, stage) = (self.console.blank_frame(), self.console.stage());
            Scene::of(&screen, stage).paint(&mut frame);
            // The keys matter more than the deed.
            let (room, mut text) = (stage.footer.width.saturating_sub(" REWIND  ".len() + width_of(keys) + 1), text);
            while width_of(text) > room
                && let Some((less, _)) = text.rsplit_once(", ")
            {
                text = less;
            }
            Footer { badge: "REWIND", text, keys: &format!("{keys} · Tab lists") }.draw(&mut frame, stage);
            self.draw_map(&mut frame, Some(map));
            self.console.show(frame)?;
            let (up, distance) = match self.console.wait(None)? {
                Some(Event::Key(key @ (Key::PageUp | Key::PageDown))) => (key == Key::PageUp, Distance::Page),
                Some(Event::Wheel { up, .. }) => (up, Distance::WHEEL),
                Some(Event::Key(key)) => return Ok(key),
                _ => continue,
            };
            if let Some(main) = screen.main().map(|main| main.id) {
                scroll(&mut screen, stage, main, up, distance);
            }
        }
    }
}

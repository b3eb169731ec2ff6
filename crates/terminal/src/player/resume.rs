//! Offering the games that were left, and taking one up again.

use super::map::MAP_IS_SHOWN;
use super::{Flow, Leave, Player};
use crate::Resume;
use crate::editor::History;
use crate::naming::title_of;
use crate::store::{Game, TYPED};
use crate::widgets::{Choice, Item, Menu};

impl Player<'_> {
    /// Finds the game that is to be played a place among the autosaves.
    pub(super) fn open_autosaves(&mut self, resume: Resume) -> Flow {
        let games = if resume == Resume::Never { Vec::new() } else { self.keeper.games() };
        if !self.offer(games, resume)? {
            self.keeper.start_new_game(self.session);
        }
        Ok(())
    }

    /// Says whether one was resumed. None is locked until it is chosen, so a second player is offered them too.
    fn offer(&mut self, mut games: Vec<Game>, resume: Resume) -> Flow<bool> {
        while !games.is_empty() {
            let items = games.iter().map(|game| Item::of_game("Resume", &game.summary));
            let mut menu =
                Menu::new(&self.title(), items.chain([Item::new("Start a new game", "N").with_shortcut('n')]));
            (menu.warning, menu.keys) = (self.keeper.notices.first().cloned(), "Enter chooses · Esc leaves");
            let is_decided = resume == Resume::Latest && menu.warning.is_none() && !games[0].summary.has_ended;
            let choice = if is_decided { Some(Choice::Item(0)) } else { self.console.choose(&mut menu, None)? };
            self.keeper.notices.clear();
            let game = match choice {
                Some(Choice::Item(index)) if index < games.len() => games.remove(index),
                Some(_) => break,
                None => return Err(Leave::Quit),
            };
            match self.keeper.resume(&game, self.session) {
                Ok((present, state)) => {
                    self.take_up(present, &state);
                    self.console.settings.map |= state.extras.contains_key(MAP_IS_SHOWN);
                    state
                        .extras
                        .get(TYPED)
                        .into_iter()
                        .for_each(|typed| self.line.set(&String::from_utf8_lossy(typed)));
                    self.history = History::new(self.keeper.past.commands().map(Into::into).collect());
                    let hint = if game.summary.has_ended { " /undo goes further back." } else { "" };
                    self.message = format!("Resumed at turn {}.{hint}", self.progress.turn);
                    return Ok(true);
                }
                Err(error) => self.keeper.notices.push(format!("Cannot resume that game: {error}.")),
            }
        }
        Ok(false)
    }

    pub(super) fn title(&self) -> String {
        title_of(self.session.story(), &self.path)
    }
}

//! Finding the variable by which Inform's libraries end a game.

use throck_world::Family;

use super::Study;
use crate::world::Wants;

/// Where Inform says whether the game is over.
#[derive(Clone, Copy, Debug)]
pub(in crate::world) struct Flags {
    /// `deadflag`: 0 while the game goes on.
    pub(in crate::world) dead: u32,
    /// Inform 7's `story_complete`, which "end the story finally" sets.
    pub(in crate::world) complete: Option<u32>,
}

impl Flags {
    pub(in crate::world) const DIED: u32 = 1;
    pub(in crate::world) const WON: u32 = 2;
}

impl Study<'_> {
    /// It is the first variable that ends the game in one way for a 2, and in another for a 1.
    pub(super) fn find_flags(&mut self) -> Option<Flags> {
        self.tables.family.is_inform().then_some(())?;
        let wait = &self.words.wait;
        let plain = self.fresh().ask(wait)?;
        let zeros = self.values().into_iter().filter(|&(_, value)| value == 0).map(|(variable, _)| variable);
        let found =
            zeros.take_while(|variable| self.tables.globals().contains(variable)).collect::<Vec<_>>().into_iter().find(
                |&variable| {
                    let mut reply = |value: u32| {
                        self.fresh();
                        // A story may take back an ending that is not final.
                        if let Some(complete) = self.completion_flag(variable) {
                            self.set(complete, 1);
                        }
                        self.set(variable, value).ask(wait).filter(|reply| *reply != plain)
                    };
                    let Some(won) = reply(Flags::WON) else { return false };
                    reply(Flags::DIED).is_none_or(|died| died != won)
                        && reply(Flags::WON).is_some()
                        && self.is_over(variable)
                },
            );
        let dead = found.or_else(|| self.global_named("deadflag"))?;
        log::debug!("deadflag is at {dead:x}");

        Some(Flags { dead, complete: self.completion_flag(dead) })
    }

    /// "End the story" sets `deadflag`, and then `story_complete`.
    fn completion_flag(&self, dead: u32) -> Option<u32> {
        self.tables.flag_set_after(dead).filter(|&flag| self.tables.family == Family::Inform7 && flag != dead)
    }

    fn is_over(&mut self, flag: u32) -> bool {
        let (is_still_set, prompt) = (self.word(flag) != 0, self.lab.game.moment());
        is_still_set && (self.lab.wants() != Wants::Line || !self.words.is_understood(&mut self.lab, &prompt))
    }
}

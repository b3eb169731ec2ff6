//! Finding out where a story keeps what matters, by experiments on a game of our own.
//!
//! That game starts afresh, so that all that is learned is the same in every process.

mod ending;
mod names;
mod noise;
mod opening;
mod player;
mod score;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

pub(super) use ending::Flags;
pub(super) use names::Namer;
pub(super) use opening::{Vocabulary, without_words};
pub(super) use player::Player;
pub(super) use score::{Reading, Scoring};
use throck_world::{Id, Mask, Source, Store, Tables, Template};

use super::Wants;
use super::lab::Lab;
use crate::machine::Code;
use crate::session::Moment;
use crate::{Options, Session, Story};

/// A story that has shown no player is tried again from the game in hand: at the first question that is asked of it,
/// the second, the fourth and so on, and from then on at every so many.
const RETRY_INTERVAL: u32 = 256;

/// All that has been learned of a story. Each part is found when it is first needed.
#[derive(Default)]
pub(crate) struct Knowledge {
    tables: OnceLock<Tables>,
    first: OnceLock<Bearings>,
    /// Takes the place of `first` if that found no player.
    later: OnceLock<Bearings>,
    questions: AtomicU32,
}

/// What the experiments have found.
pub(super) struct Bearings {
    /// Where they were made: the first prompt at which the story takes commands.
    pub(super) home: Moment,
    pub(super) vocabulary: Vocabulary,
    pub(super) player: Option<Player>,
    /// The object in which ZIL keeps its rooms.
    pub(super) room_holder: Option<Id>,
    scoring: OnceLock<Scoring>,
    flags: OnceLock<Option<Flags>>,
    namer: OnceLock<Namer>,
    templates: OnceLock<Vec<Template>>,
    mask: OnceLock<Mask>,
}

/// The means of one set of experiments.
struct Study<'a> {
    story: &'a Story,
    tables: &'a Tables,
    lab: Lab,
    home: &'a Moment,
    words: &'a Vocabulary,
}

impl<'a> Study<'a> {
    fn new(game: &'a Session, mut lab: Lab, home: &'a Moment, words: &'a Vocabulary) -> Study<'a> {
        /// A story whose variables have been tampered with may never stop, so it gets this many times its usual turn.
        const PATIENCE: u64 = 10;
        const LEAST_FUEL: u64 = 200_000;
        let spent = [&words.look, &words.inventory].map(|command| {
            lab.go_to(home).ask(command);
            lab.fuel_spent
        });
        lab.fuel = (PATIENCE * spent[0].max(spent[1])).clamp(LEAST_FUEL, lab.fuel);
        lab.go_to(home);
        Study { story: game.story(), tables: game.story().tables(), lab, home, words }
    }

    /// The game at home.
    fn fresh(&mut self) -> &mut Lab {
        self.lab.go_to(self.home)
    }

    fn word(&self, variable: u32) -> u32 {
        self.tables.word(self.lab.bytes(), variable)
    }

    fn set(&mut self, address: u32, value: u32) -> &mut Lab {
        self.lab.store(Store { address, len: self.tables.word_len(), value })
    }

    /// Each variable, with its value at home.
    fn values(&mut self) -> Vec<(u32, u32)> {
        self.fresh();
        self.tables.variables().map(|variable| (variable, self.word(variable))).collect()
    }

    /// A debug file is slow to read, so it is asked only for what the experiments did not find.
    fn global_named(&self, name: &str) -> Option<u32> {
        self.story.debug_symbols()?.globals().iter().find(|global| global.name == name).map(|global| global.address)
    }
}

impl Story {
    pub(super) fn tables(&self) -> &Tables {
        let source = match self.code() {
            Code::ZCode(story) => Source::ZCode(story),
            Code::Glulx(story) => Source::Glulx(story),
        };
        self.knowledge().tables.get_or_init(|| Tables::read(source, || self.survey().is_inform7))
    }
}

/// A game that forgives what it can, since the experiments break rules.
fn lenient_lab(game: &Session) -> Lab {
    Lab::new(game.story(), &Options { strict: false, ..game.options().clone() })
}

impl Bearings {
    #[inline]
    pub(super) fn of(game: &Session) -> &Bearings {
        let Knowledge { first, later, questions, .. } = game.story().knowledge();
        let first = first.get_or_init(|| opening::learn(game));
        if first.player.is_some() || game.story().tables().objects.ids().len() == 0 {
            return first;
        }
        if later.get().is_none() && game.world().wants() == Wants::Line {
            let count = questions.fetch_add(1, Ordering::Relaxed).wrapping_add(1);
            if count.is_power_of_two() || count.is_multiple_of(RETRY_INTERVAL) {
                let found = Bearings::at(game, game.moment());
                if found.player.is_some() {
                    later.get_or_init(|| found);
                }
            }
        }
        later.get().unwrap_or(first)
    }

    fn at(game: &Session, home: Moment) -> Bearings {
        let mut lab = lenient_lab(game);
        let vocabulary = Vocabulary::of(game.story().tables());
        let takes_commands = vocabulary.is_understood(&mut lab, &home);
        let mut study = Study::new(game, lab, &home, &vocabulary);
        let player = if takes_commands { study.find_player() } else { None };
        let room_holder = player.and_then(|player| study.find_room_holder(player));
        log::debug!("takes commands: {takes_commands}; player {player:x?}");
        let (scoring, flags, namer, templates, mask) = Default::default();
        Bearings { home, vocabulary, player, room_holder, scoring, flags, namer, templates, mask }
    }

    fn study<'a>(&'a self, game: &'a Session) -> Study<'a> {
        Study::new(game, lenient_lab(game), &self.home, &self.vocabulary)
    }

    #[inline]
    pub(super) fn scoring(&self, game: &Session) -> &Scoring {
        self.scoring.get_or_init(|| self.study(game).find_scoring())
    }

    #[inline]
    pub(super) fn flags(&self, game: &Session) -> Option<Flags> {
        *self.flags.get_or_init(|| self.study(game).find_flags())
    }

    pub(super) fn namer(&self, game: &Session) -> Namer {
        *self.namer.get_or_init(|| self.study(game).find_namer(self.player))
    }

    pub(super) fn templates(&self, game: &Session) -> &[Template] {
        self.templates.get_or_init(|| self.study(game).find_templates())
    }

    #[inline]
    pub(super) fn mask(&self, game: &Session) -> &Mask {
        self.mask.get_or_init(|| {
            let flags = self.flags(game).map(|flags| flags.dead);
            let player = if let Some(Player::Variable(variable)) = self.player { Some(variable) } else { None };
            let kept = [self.scoring(game).score.and_then(Reading::variable), flags, player];
            self.study(game).find_mask(self.templates(game), kept.into_iter().flatten())
        })
    }
}

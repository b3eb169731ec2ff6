//! A story's world: its rooms and things, the score, and what can be typed.
//!
//! It works for any parser game, from the story's tables and from experiments on private copies of the game. What is not
//! known is `None`. Looking never changes the game, its random numbers or its files.
//!
//! ```
//! use throck::{Options, Session, Story};
//!
//! let mut game = Session::new(&Story::open("../../story-tests/cellar.ulx")?, Options::default())?;
//! game.command("no")?;
//! game.command("take lamp")?;
//!
//! let world = game.world();
//! assert_eq!(world.name(world.location().unwrap()).unwrap(), "Kitchen");
//! assert_eq!(world.name(world.inventory()[0]).unwrap(), "brass lamp");
//! assert_eq!((world.score(), world.max_score(), world.ending()), (Some(0), Some(35), None));
//! # Ok::<(), throck::Error>(())
//! ```
//!
//! The first question about a story takes some hundreds of turns' time, and all its sessions share what is learned.

mod actions;
mod lab;
mod learn;
mod objects;
mod report;
mod scope;
mod trials;

use std::cell::{OnceCell, RefCell};
use std::fmt;

pub use actions::Actions;
use lab::Lab;
pub(crate) use learn::Knowledge;
use learn::{Bearings, Flags, Reading, Scoring};
pub use objects::{Attribute, Change, Object, Property};
pub use report::{Entry, FailedAction, Journal, Report, Thing};
use serde::Serialize;
pub use throck_world::prose::{Ending, Status, without_prompt};
pub use throck_world::{Family, Id, Noun, Pattern, Template, Token, Verb, Word, map};
use throck_world::{Tables, prose};
pub use trials::{Failure, Search, Trial};

use crate::Session;
use crate::plain::keyboard_request;
use crate::protocol::Keyboard;
pub use crate::script::Ending as ScriptEnding;
use crate::session::Moment;

/// What a story is waiting for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Wants {
    /// A line of text.
    Line,
    /// One key.
    Key,
    /// The name of a file.
    File,
    /// Nothing that can be typed: it has ended, is in the middle of a turn, or waits for a timer or a click.
    Nothing,
}

/// The games that a session keeps for experiments.
#[derive(Debug, Default)]
pub(crate) struct Labs(RefCell<Vec<Lab>>);

/// A view of a game as it stands. It costs nothing until it is asked something.
pub struct World<'a> {
    game: &'a Session,
    bearings: OnceCell<&'a Bearings>,
    now: OnceCell<Moment>,
}

impl Session {
    /// The game's world, as it stands. Look when the story has stopped of its own accord.
    pub fn world(&self) -> World<'_> {
        World { game: self, bearings: OnceCell::new(), now: OnceCell::new() }
    }
}

impl<'a> World<'a> {
    /// What the story was written in.
    pub fn family(&self) -> Family {
        self.tables().family
    }

    /// The player's object.
    pub fn player(&self) -> Option<Id> {
        self.bearings().player?.id(self.tables(), self.memory())
    }

    /// The room that holds the player, at any depth and even in the dark.
    pub fn location(&self) -> Option<Id> {
        let (tables, memory) = (self.tables(), self.memory());
        let rooms = self.bearings().room_holder;
        let holders = tables.holders(memory, self.player()?).take_while(|&holder| Some(holder) != rooms);
        // A few stories keep their rooms in other objects. The Z-machine's first global is the room by custom (§8.2).
        let is_custom_kept = tables.word_len() == 2 && matches!(tables.family, Family::Inform5 | Family::Inform6);
        let shown = tables.globals().first().filter(|_| is_custom_kept).map(|&global| tables.word(memory, global));
        holders.reduce(|inner, outer| if Some(inner) == shown { inner } else { outer })
    }

    /// What the player carries or wears directly.
    pub fn inventory(&self) -> Vec<Id> {
        self.player().map_or(Vec::new(), |player| self.children(player))
    }

    /// All that is in the room at any depth, hidden or not, but for the player and what they have.
    pub fn present(&self) -> Vec<Id> {
        let (tables, memory, Some(room)) = (self.tables(), self.memory(), self.location()) else { return Vec::new() };
        let mut present = tables.objects.descendants(memory, room);
        let player = self.player();
        present.retain(|&id| Some(id) != player && tables.holders(memory, id).all(|holder| Some(holder) != player));
        present
    }

    /// The score, if the story shows one.
    pub fn score(&self) -> Option<i32> {
        let (bearings, scoring) = (self.bearings(), self.scoring());
        if !scoring.must_ask {
            return self.read(scoring.score);
        }
        let command = bearings.vocabulary.score.as_ref().filter(|_| self.wants() == Wants::Line)?;
        Scoring::in_reply(&self.with_lab(|lab| lab.go_to(self.now()).ask(command))?)
    }

    /// The highest score, if the story says what that is.
    pub fn max_score(&self) -> Option<i32> {
        self.read(self.scoring().maximum)
    }

    /// The count of moves, as the story would show it.
    pub fn moves(&self) -> Option<i32> {
        self.read(self.scoring().moves)
    }

    /// How the game has ended, or `None` while it goes on. A game that offers to restart or quit has ended.
    pub fn ending(&self) -> Option<Ending> {
        let (tables, memory, reply) = (self.tables(), self.memory(), self.game.display().reply());
        let flags = self.bearings().flags(self.game);
        let dead = flags.map_or(0, |flags| tables.word(memory, flags.dead));
        let is_over = match dead {
            _ if self.game.display().has_ended() => true,
            0 => prose::offers_restart(reply) && self.wants() == Wants::Line && !self.takes_commands(),
            _ => prose::offers_restart(reply) || flags.is_some_and(|flags| !self.offers_revival(flags)),
        };
        let is_complete = flags.and_then(|flags| flags.complete).is_some_and(|flag| tables.word(memory, flag) != 0);
        let has_all_points =
            || self.max_score().is_some_and(|maximum| self.read(self.scoring().score) >= Some(maximum));
        is_over.then(|| match (dead, Ending::of_banner(reply)) {
            (Flags::DIED, _) => Ending::Lost,
            (Flags::WON, _) => Ending::Won,
            (_, Some(ending)) => ending,
            _ if is_complete || has_all_points() => Ending::Won,
            _ => Ending::Ended,
        })
    }

    /// Whether a story that has killed the player is asking whether to bring them back.
    fn offers_revival(&self, flags: Flags) -> bool {
        let is_revived = |lab: &mut Lab| {
            lab.go_to(self.now()).ask("yes").is_some() && self.tables().word(lab.bytes(), flags.dead) == 0
        };
        self.wants() == Wants::Line && self.with_lab(is_revived)
    }

    /// What the story is waiting for.
    pub fn wants(&self) -> Wants {
        if self.game.file_prompt().is_some() {
            return Wants::File;
        }
        match keyboard_request(&self.game.requests()).and_then(|request| request.keyboard.as_ref()) {
            _ if self.game.display().has_ended() => Wants::Nothing,
            Some(Keyboard::Line { .. }) => Wants::Line,
            Some(Keyboard::Char) => Wants::Key,
            None => Wants::Nothing,
        }
    }

    /// Whether the story waits for a command, and not for a key or for the answer to a question of its own. This plays
    /// three turns on a copy of the game.
    pub fn takes_commands(&self) -> bool {
        self.wants() == Wants::Line && self.with_lab(|lab| self.bearings().vocabulary.is_understood(lab, self.now()))
    }

    /// What the story has printed in its main window since the player last typed, without the prompt. It takes nothing
    /// from the next update.
    pub fn text(&self) -> String {
        without_prompt(self.game.display().reply()).replace('\u{FFFC}', "")
    }

    /// The status line in parts.
    pub fn status(&self) -> Status {
        Status::of(&self.game.status())
    }

    /// The words that the story knows.
    pub fn dictionary(&self) -> &'a [Word] {
        self.tables().dictionary.words()
    }

    /// The story's verbs and their patterns, unless its grammar is code, as Dialog's is.
    pub fn grammar(&self) -> Option<&'a [Verb]> {
        self.tables().grammar.as_deref()
    }

    /// The name of an action of the [grammar](World::grammar) in the story's source, which only Inform 6 and 7 keep.
    pub fn action_name(&self, action: u32) -> Option<&'a str> {
        self.tables().identifiers.actions.name(action)
    }

    /// A hash of where things are, their attributes and properties, and the story's variables. It leaves out the count
    /// of moves, what was typed, the screen and the random numbers, and is the same in every process.
    pub fn hash(&self) -> u64 {
        self.bearings().mask(self.game).hash(self.game.machine().memory())
    }

    fn tables(&self) -> &'a Tables {
        self.game.story().tables()
    }

    fn memory(&self) -> &'a [u8] {
        self.game.memory()
    }

    fn bearings(&self) -> &'a Bearings {
        self.bearings.get_or_init(|| Bearings::of(self.game))
    }

    fn scoring(&self) -> &'a Scoring {
        self.bearings().scoring(self.game)
    }

    fn read(&self, reading: Option<Reading>) -> Option<i32> {
        Some(reading?.value(self.tables(), self.memory()))
    }

    fn now(&self) -> &Moment {
        self.now.get_or_init(|| self.game.moment())
    }

    fn take_lab(&self) -> Lab {
        let kept = self.game.labs().0.borrow_mut().pop();
        let mut lab = kept.unwrap_or_else(|| Lab::new(self.game.story(), self.game.options()));
        lab.fuel = lab::TURN_FUEL;
        lab.look_through(self.game.host());
        lab
    }

    fn give_back(&self, lab: Lab) {
        self.game.labs().0.borrow_mut().push(lab);
    }

    fn with_lab<T>(&self, experiment: impl FnOnce(&mut Lab) -> T) -> T {
        let mut lab = self.take_lab();
        let result = experiment(&mut lab);
        self.give_back(lab);
        result
    }
}

impl fmt::Debug for World<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("World").field(self.game.story()).finish()
    }
}

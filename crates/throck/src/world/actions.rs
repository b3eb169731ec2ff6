//! Valid actions: the commands that change the world, one for each outcome.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use throck_memory::Memory;
use throck_world::prose::{self, Ending};
use throck_world::{Difference, Field, Id, Mask, Noun, Tables, Template, Token};

use super::lab::Lab;
use super::learn::{Vocabulary, without_words};
use super::{Failure, Search, Wants, World};
use crate::session::Moment;

/// The seeds with which a turn is let pass, to see what changes by chance.
const SEEDS: [u32; 3] = [1_000_003, 2_000_029, 3_000_017];
/// With no more nouns than this, every pair is tried. With more, one of the two must be something that can be moved.
const FEW_NOUNS: usize = 8;
/// A variable that this many verbs change tells no outcome from another.
const MANY_VERBS: usize = 4;
const ANSWERS: [&str; 11] = ["yes", "no", "1", "2", "3", "4", "5", "6", "7", "8", "9"];
const KEYS: [&str; 5] = ["space", "", "y", "n", "q"];

/// The commands that do something from here.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Actions {
    /// One for each distinct outcome, in the plainest words that lead to it.
    pub valid: Vec<String>,
    /// Those that faulted or never ended.
    pub failed: Vec<(String, Failure)>,
    /// How many commands were tried.
    pub tried: usize,
}

/// A command, and the place among the templates of the one that it was made from.
type Candidate = (usize, String);

/// A byte of memory, and the bits of it that have changed.
type Change = (u32, u8);

/// What a command did that an idle turn does not.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Outcome {
    changes: Vec<Change>,
    ending: Option<Ending>,
}

/// Tells what a command did from what would have happened anyway.
struct Judge<'a> {
    mask: &'a Mask,
    now: &'a Moment,
    before: &'a Memory,
    /// What commands that do nothing change, and how they end.
    idle: HashSet<Change>,
    idle_endings: Vec<Option<Ending>>,
    /// The bytes that change by chance.
    random: HashSet<u32>,
}

impl Judge<'_> {
    fn changes(&self, lab: &Lab) -> impl Iterator<Item = Change> + use<> {
        let differences = self.mask.differences(lab.memory(), self.before);
        differences.into_iter().flat_map(|it| (it.address..).zip(it.bits)).filter(|&(_, bits)| bits != 0)
    }

    fn calibrate(&mut self, lab: &mut Lab, words: &Vocabulary) {
        for command in [Vocabulary::NONSENSE, &words.inventory, &words.wait] {
            lab.go_to(self.now).ask(command);
            self.idle.extend(self.changes(lab));
            self.idle_endings.push(lab.game.world().ending());
        }
        let usual: HashSet<Change> = self.changes(lab).collect();
        for seed in SEEDS {
            lab.go_to(self.now).game.reseed(seed);
            lab.ask(&words.wait);
            self.random.extend(self.changes(lab).collect::<HashSet<_>>().symmetric_difference(&usual).map(|it| it.0));
        }
    }

    /// `None` for a command that does nothing.
    fn outcome(&self, lab: &mut Lab, command: &str) -> Option<Result<Outcome, Failure>> {
        let stop = lab.go_to(self.now).play(command).and_then(|stop| lab.press_on(stop, |_| {}));
        if let Some(failure) = Failure::of(lab, stop) {
            return Some(Err(failure));
        }
        let is_its_own = |change: &Change| !self.idle.contains(change) && !self.random.contains(&change.0);
        let outcome =
            Outcome { changes: self.changes(lab).filter(is_its_own).collect(), ending: lab.game.world().ending() };
        // A parser that asks for the rest of a command makes a note of the start.
        let is_only_note = || {
            let is_variable = |&change: &Change| {
                matches!(field_of(self.mask, lab.game.story().tables(), change), Some(Field::Variable(_)))
            };
            prose::without_prompt(lab.reply()).ends_with('?') && outcome.changes.iter().all(is_variable)
        };
        let is_idle = self.idle_endings.contains(&outcome.ending) && (outcome.changes.is_empty() || is_only_note());
        (!is_idle && lab.game.file_prompt().is_none()).then_some(Ok(outcome))
    }
}

fn field_of(mask: &Mask, tables: &Tables, (address, bits): Change) -> Option<Field> {
    mask.fields(tables, &[Difference { address, bits: [bits, 0, 0, 0, 0, 0, 0, 0] }]).first().copied()
}

impl World<'_> {
    /// The forms that a command can take: the directions, and one for each way to reach each action of the grammar.
    /// Those without slots come first. None acts outside the world, as SAVE does.
    pub fn templates(&self) -> &[Template] {
        self.bearings().templates(self.game)
    }

    /// The commands that are worth trying here: the [templates](World::templates), filled from the
    /// [scope](World::scope). Of two things, one is held. At a question or a key they are the likely answers.
    pub fn candidates(&self) -> Vec<String> {
        if let Some(answers) = self.answers() {
            return answers;
        }
        let nouns = self.scope();
        let held: Vec<bool> = nouns.iter().map(|noun| noun.is_held).collect();
        self.simple_commands(&nouns).into_iter().chain(self.paired_commands(&nouns, &held)).map(|it| it.1).collect()
    }

    /// The commands that would change the world from here, one for each distinct outcome. The game is left as it is.
    ///
    /// ```
    /// # use throck::{*, world::*};
    /// # let mut game = Session::new(&Story::open("../../story-tests/cellar.z5")?, Options::default())?;
    /// game.command("no")?;
    /// let actions = game.world().valid_actions(&Search::default());
    /// assert!(actions.valid.contains(&"take lamp".into()));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn valid_actions(&self, search: &Search) -> Actions {
        if let Some(answers) = self.answers() {
            return self.distinct_answers(&answers, search);
        }
        let words = &self.bearings().vocabulary;
        let (mask, now, before) = (self.bearings().mask(self.game), self.now(), self.game.machine().memory());
        let (idle, idle_endings, random) = Default::default();
        let mut judge = Judge { mask, now, before, idle, idle_endings, random };
        let nouns = self.with_lab(|lab| {
            lab.fuel = search.fuel;
            judge.calibrate(lab, words);
            self.scope_in(lab)
        });
        let try_all = |candidates: &[Candidate]| {
            self.each(candidates, search, |lab, candidate| Some((candidate.clone(), judge.outcome(lab, &candidate.1)?)))
        };
        let simple = self.simple_commands(&nouns);
        let mut results = try_all(&simple);
        let moved = self.moved_things(results.iter().filter_map(|(_, result)| result.as_ref().ok()));
        let is_movable = |noun: &Noun| noun.is_held || noun.id.is_some_and(|id| moved.contains(&id));
        let paired = self.paired_commands(&nouns, &nouns.iter().map(is_movable).collect::<Vec<_>>());
        results.extend(try_all(&paired));

        let (mut actions, mut outcomes) =
            (Actions { tried: simple.len() + paired.len(), ..Actions::default() }, Vec::new());
        for (candidate, result) in results {
            match result {
                Ok(outcome) => outcomes.push((candidate, outcome)),
                Err(failure) => actions.failed.push((candidate.1, failure)),
            }
        }
        actions.valid = self.distinct(outcomes);
        let does_time_tell = !judge.idle.is_empty() || judge.idle_endings.iter().any(Option::is_some);
        actions.valid.extend((does_time_tell && !actions.valid.contains(&words.wait)).then(|| words.wait.clone()));
        actions
    }

    /// What to try in place of commands, unless the story takes those.
    fn answers(&self) -> Option<Vec<String>> {
        let owned = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect::<Vec<_>>();
        match self.wants() {
            _ if self.ending().is_some() => Some(Vec::new()),
            Wants::Key => Some(owned(&[&KEYS[..], &ANSWERS[2..]].concat())),
            Wants::Line if self.takes_commands() => None,
            Wants::Line => {
                let question =
                    prose::without_prompt(self.game.display().reply()).lines().next_back().unwrap_or_default();
                let offered = prose::words(question).filter(|word| self.tables().dictionary.find(word).is_some());
                Some(owned(&ANSWERS).into_iter().chain(offered.map(str::to_lowercase)).collect())
            }
            _ => Some(Vec::new()),
        }
    }

    /// An answer may leave the world as it is and still lead on, so these are told apart by their replies.
    fn distinct_answers(&self, answers: &[String], search: &Search) -> Actions {
        let (mut actions, mut heard) = (Actions { tried: answers.len(), ..Actions::default() }, HashSet::new());
        let is_line = self.wants() == Wants::Line;
        let refusal = is_line.then(|| self.try_commands(&[Vocabulary::NONSENSE], search)).into_iter().flatten();
        heard.extend(refusal.map(|trial| (trial.hash, without_words(&trial.text, &trial.command))));
        for trial in self.try_commands(answers, search) {
            let reply = if is_line { without_words(&trial.text, &trial.command) } else { trial.text };
            match trial.failure {
                Some(failure) => actions.failed.push((trial.command, failure)),
                None => actions.valid.extend(heard.insert((trial.hash, reply)).then_some(trial.command)),
            }
        }
        // A question that takes any answer takes this one.
        actions
            .valid
            .extend(answers.first().filter(|_| actions.valid.is_empty() && actions.failed.is_empty()).cloned());
        actions
    }

    /// The phrases for a slot, each with its place among the nouns if it is one.
    fn fillers(&self, slot: &Token, nouns: &[Noun]) -> Vec<(Option<usize>, String)> {
        let (tables, memory) = (self.tables(), self.memory());
        let attributes = ["animate", "talkable"].map(|name| tables.identifiers.attributes.number(name));
        let is_creature =
            |id| attributes[0].is_none() || attributes.iter().flatten().any(|&it| tables.objects.has(memory, id, it));
        let fits = |noun: &Noun| match slot {
            Token::Number => false,
            Token::Creature => noun.id.is_none_or(is_creature),
            _ => true,
        };
        let others: Vec<String> = match slot {
            Token::Multi | Token::MultiHeld => self.bearings().vocabulary.all.iter().cloned().collect(),
            Token::Filtered | Token::Routine => tables.directions().into_iter().take(10).collect(),
            Token::Number => prose::numbers(self.game.display().reply())
                .iter()
                .take(4)
                .map(|it| it.1)
                .chain([1])
                .map(|it| it.to_string())
                .collect(),
            _ => Vec::new(),
        };
        let named = nouns
            .iter()
            .enumerate()
            .filter(|(_, noun)| fits(noun))
            .map(|(index, noun)| (Some(index), noun.phrase.clone()));
        named.chain(others.into_iter().map(|phrase| (None, phrase))).collect()
    }

    fn simple_commands(&self, nouns: &[Noun]) -> Vec<Candidate> {
        let (mut commands, mut fillers) = (Vec::new(), HashMap::new());
        for (index, template) in self.templates().iter().enumerate() {
            match template.slots() {
                [] => commands.push((index, template.fill(&[]))),
                [slot] => {
                    let fillers = fillers.entry(slot).or_insert_with(|| self.fillers(slot, nouns));
                    commands.extend(fillers.iter().map(|(_, phrase)| (index, template.fill(&[phrase]))));
                }
                _ => {}
            }
        }
        // A verb alone may be taken to mean some thing, and the command that names it is plainer.
        let directions = self.tables().directions();
        commands.sort_by_key(|(index, command)| {
            self.templates()[*index].slots().is_empty() && !directions.contains(command)
        });
        commands
    }

    fn paired_commands(&self, nouns: &[Noun], movable: &[bool]) -> Vec<Candidate> {
        let (mut commands, mut fillers) = (Vec::new(), HashMap::new());
        for (index, template) in self.templates().iter().enumerate() {
            let [first, second] = template.slots() else { continue };
            for slot in [first, second] {
                fillers.entry(slot).or_insert_with(|| self.fillers(slot, nouns));
            }
            let can_move = |noun: Option<usize>| noun.is_none_or(|noun| movable[noun]);
            let fits = |slot: &Token, noun| !matches!(slot, Token::Held | Token::MultiHeld) || can_move(noun);
            let needs_none = nouns.len() <= FEW_NOUNS || template.slots().contains(&Token::Creature);
            for (a, one) in fillers[first].iter().filter(|(noun, _)| fits(first, *noun)) {
                let suits = |&&(b, _): &&(Option<usize>, String)| {
                    *a != b && fits(second, b) && (needs_none || can_move(*a) || can_move(b))
                };
                commands.extend(
                    fillers[second].iter().filter(suits).map(|(_, other)| (index, template.fill(&[one, other]))),
                );
            }
        }
        commands
    }

    fn field_of(&self, change: Change) -> Option<Field> {
        field_of(self.bearings().mask(self.game), self.tables(), change)
    }

    fn moved_things<'o>(&self, outcomes: impl Iterator<Item = &'o Outcome>) -> BTreeSet<Id> {
        let changes: BTreeSet<Change> = outcomes.flat_map(|outcome| outcome.changes.iter().copied()).collect();
        let moved = |change| if let Field::Parent(id) = self.field_of(change)? { Some(id) } else { None };
        changes.into_iter().filter_map(moved).filter(|&id| Some(id) != self.player()).collect()
    }

    /// The first command for each outcome. A variable that the library uses for its own ends would make many of one.
    fn distinct(&self, outcomes: Vec<(Candidate, Outcome)>) -> Vec<String> {
        let mut verbs = BTreeMap::<Field, BTreeSet<usize>>::new();
        for ((template, _), outcome) in &outcomes {
            let fields = outcome.changes.iter().filter_map(|&change| self.field_of(change));
            fields.for_each(|field| _ = verbs.entry(field).or_default().insert(*template));
        }
        let score = self.bearings().scoring(self.game).score.and_then(|score| score.variable());
        let is_telling = |&change: &Change| match self.field_of(change) {
            Some(field @ Field::Variable(variable)) => Some(variable) == score || verbs[&field].len() < MANY_VERBS,
            _ => true,
        };
        let mut seen = HashSet::new();
        let firsts = outcomes.into_iter().filter_map(|((_, command), mut outcome)| {
            outcome.changes.retain(is_telling);
            seen.insert(outcome).then_some(command)
        });
        firsts.collect()
    }
}

//! Finding the routine that prints an object's name.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use throck_world::{Family, Id, Tables, prose};

use throck_zmachine::decode::{Instruction, Operand};

use super::{Player, Study};
use crate::machine::Code;
use crate::world::lab::Lab;

/// How many objects each routine is tried on.
const SAMPLES: usize = 8;
/// A name is shorter than this.
const MAX_NAME_BYTES: usize = 200;
/// The fuel for a routine that is only a candidate.
const TRIAL_FUEL: u64 = 300_000;

/// Dialog's register for where a predicate goes when it succeeds, by its place among the globals.
const CONTINUATION: usize = 2;
/// What is put there. It is no routine's address.
const SUCCESS: u32 = 1;
/// The variables below this one are the runtime's own.
const FIRST_ARGUMENT_AT_LEAST: u8 = 0x38;
const QUERY_FUEL: u64 = 2000;
const MAX_STEPS: usize = 32;

/// How to get an object's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::world) enum Namer {
    /// From its entry in the object table.
    Table,
    /// By a call of the routine at this address.
    Routine(u32),
    /// By a query of Dialog's, which takes its argument in a global.
    Predicate { routine: u32, register: u32 },
}

impl Namer {
    /// What the story prints for an object. This ends the game in `lab`.
    pub(in crate::world) fn print(self, lab: &mut Lab, id: Id) -> Option<String> {
        let text = match self {
            Namer::Table => return None,
            Namer::Routine(routine) => lab.call(routine, &[id]).map(|_| lab.reply().to_owned()),
            Namer::Predicate { routine, register } => query(lab, routine, register, id),
        }?;
        let name = text.trim();
        (!name.is_empty() && name.len() < MAX_NAME_BYTES && !name.contains('\n') && !name.contains("**"))
            .then(|| name.into())
    }
}

/// Each routine of a predicate returns the next, or 0 if it fails.
fn query(lab: &mut Lab, mut routine: u32, register: u32, id: Id) -> Option<String> {
    let (story, mut text) = (lab.game.story().clone(), String::new());
    let Code::ZCode(code) = story.code() else { return None };
    for (address, value) in [(*story.tables().globals().get(CONTINUATION)?, SUCCESS), (register, id)] {
        lab.store(throck_world::Store { address, len: 2, value });
    }
    for _ in 0..MAX_STEPS {
        let next = lab.call(routine, &[]).filter(|&next| next != 0)?;
        text.push_str(lab.reply());
        if next == SUCCESS {
            return Some(text);
        }
        routine = code.routine_address(next as u16);
    }
    None
}

impl Study<'_> {
    /// Of the routines that LOOK and INVENTORY enter, it is the one whose words best agree with those of each object.
    pub(super) fn find_namer(&mut self, player: Option<Player>) -> Namer {
        let (tables, words) = (self.tables, self.words);
        if tables.family == Family::Zil {
            return Namer::Table;
        }
        let memory = self.fresh().bytes();
        let player = player.and_then(|player| player.id(tables, memory));
        let room = player.and_then(|player| tables.holders(memory, player).last());
        let samples = samples(tables, memory, room);
        let mut tracer = Lab::tracing(self.story, self.lab.game.options());
        // A story may start by describing nothing, but INVENTORY names what is planted on the player.
        let planted = samples.last().zip(player).filter(|&(&thing, player)| thing != player && Some(thing) != room);
        let stores = planted
            .map_or(Vec::new(), |(&thing, player)| tables.objects.stores_to_move(self.lab.bytes(), thing, player));
        tracer.go_to(self.home);
        stores.into_iter().for_each(|store| _ = tracer.store(store));
        let examine = format!("{} me", self.words.examine);
        let routines = tracer.routines_of(&[&self.words.look, &self.words.inventory, &examine, "take all"]);
        let look = self.fresh().ask(&words.look).unwrap_or_default() + "\n" + &self.lab.game.status();
        self.lab.fuel = TRIAL_FUEL;
        let namers: Vec<Namer> = match tables.family {
            Family::Dialog => room.map_or(Vec::new(), |room| self.predicates(&routines, room, &look)),
            _ => routines.into_iter().map(Namer::Routine).collect(),
        };
        let rated = namers.into_iter().filter_map(|namer| Some((self.rate(namer, &samples, room, &look)?, namer)));
        let best = rated.collect::<Vec<_>>().into_iter().max_by_key(|&(rating, _)| rating).map(|(_, namer)| namer);
        let named = || self.story.debug_symbols()?.routines().iter().find(|routine| routine.name == "PrintShortName");
        log::debug!("names are printed by {best:x?}");
        best.or_else(|| named().map(|routine| Namer::Routine(routine.start.address))).unwrap_or(Namer::Table)
    }

    /// The queries that print the room's name.
    fn predicates(&mut self, routines: &BTreeSet<u32>, room: Id, look: &str) -> Vec<Namer> {
        let Some(register) = self.argument_register(routines) else { return Vec::new() };
        let namers = routines.iter().map(|&routine| Namer::Predicate { routine, register });
        self.lab.fuel = QUERY_FUEL;
        namers.filter(|namer| namer.print(self.fresh(), room).is_some_and(|name| is_heading(look, &name))).collect()
    }

    /// The register of a predicate's first argument has moved from release to release, but is what they most often read first.
    fn argument_register(&self, routines: &BTreeSet<u32>) -> Option<u32> {
        let (image, mut counts) = (self.story.bytes(), BTreeMap::<u8, usize>::new());
        for &routine in routines {
            let instruction = Instruction::decode(image, routine + 1, image[0])?;
            for &operand in instruction.operands() {
                if let Operand::Variable(variable @ FIRST_ARGUMENT_AT_LEAST..) = operand {
                    *counts.entry(variable).or_default() += 1;
                }
            }
        }
        let (variable, _) = counts.into_iter().max_by_key(|&(_, count)| count)?;
        self.tables.globals().get(usize::from(variable - 16)).copied()
    }

    fn rate(&mut self, namer: Namer, samples: &[Id], room: Option<Id>, look: &str) -> Option<Rating> {
        let (tables, mut names, mut fuel) = (self.tables, Vec::new(), 0);
        let mut right = 0;
        for (index, &id) in samples.iter().enumerate() {
            let name = namer.print(self.fresh(), id).unwrap_or_default();
            fuel += self.lab.fuel_spent;
            let nouns = tables.nouns(self.lab.bytes(), id);
            let is_its_word =
                |word: &str| tables.dictionary.find(word).is_some_and(|word| nouns.is_empty() || nouns.contains(&word));
            let is_right = match Some(id) == room {
                true => is_heading(look, &name),
                false => prose::words(&name).any(is_its_word),
            };
            right += usize::from(is_right && !name.starts_with('(') && !names.contains(&name));
            names.push(name);
            if index >= 2 && right == 0 {
                return None;
            }
        }
        let all = names.concat();
        let capitals = all.chars().filter(|letter| letter.is_uppercase()).count();
        (2 * right >= samples.len() && right > 1).then_some((right, Reverse((all.len(), capitals)), fuel))
    }
}

/// How many names are right, then how few articles and capitals come with them, then how much of the story's code has had
/// its say.
type Rating = (usize, Reverse<(usize, usize)>, u64);

/// Whether some line starts with a name, but for a capital that a story may give it there.
fn is_heading(text: &str, name: &str) -> bool {
    name.len() > 1 && text.lines().any(|line| line.trim_start().to_lowercase().starts_with(&name.to_lowercase()))
}

/// The room, and things from all over the story.
fn samples(tables: &Tables, memory: &[u8], room: Option<Id>) -> Vec<Id> {
    let is_thing = |&id: &Id| {
        let has_words = tables.family == Family::Dialog || !tables.nouns(memory, id).is_empty();
        has_words && tables.objects.parent(memory, id).is_some()
    };
    let things: Vec<Id> = tables.objects.ids().filter(is_thing).collect();
    let step = (things.len() / SAMPLES).max(1);
    room.into_iter().chain(things.into_iter().rev().step_by(step)).take(SAMPLES).collect()
}

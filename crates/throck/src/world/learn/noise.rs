//! Finding the parts of memory that are not the world: those that commands change though they do nothing.

use std::collections::{BTreeMap, BTreeSet};

use throck_world::{Family, Field, Id, Mask, Template};

use super::{Study, Vocabulary};
use crate::session::Moment;
use crate::world::lab::Lab;

/// A field that this many verbs change, while they move nothing and set no attribute, is the parser's.
const MANY_VERBS: usize = 3;
/// A property that is noise on this many objects is so on all.
const MANY_OBJECTS: usize = 3;
/// How many of the things in scope each verb is tried on.
const NOUNS: usize = 4;
/// How many turns are let pass, for the clocks to show.
const IDLE_TURNS: usize = 4;
/// Inform's libraries declare their parser's globals together, so those within this many of two others are its too.
const PARSER_GAP: usize = 12;

/// Compares a game before and after commands.
struct Scales<'a> {
    whole: &'a Mask,
    before: Lab,
}

impl Study<'_> {
    /// `kept` are variables that count whatever the experiments say.
    pub(super) fn find_mask(&mut self, templates: &[Template], kept: impl Iterator<Item = u32>) -> Mask {
        let (tables, image) = (self.tables, self.story.bytes());
        let whole = Mask::whole(tables, image);
        let mut scales = Scales { whole: &whole, before: Lab::new(self.story, self.lab.game.options()) };
        scales.before.go_to(self.home);
        let mut noise = self.refusal_noise(&mut scales, templates);
        if matches!(tables.family, Family::Inform5 | Family::Inform6) {
            let places: Vec<usize> = (0..tables.globals().len())
                .filter(|&it| noise.contains(&Field::Variable(tables.globals()[it])))
                .collect();
            let gaps =
                places.windows(2).filter(|pair| pair[1] - pair[0] <= PARSER_GAP).flat_map(|pair| pair[0]..pair[1]);
            noise.extend(gaps.map(|index| Field::Variable(tables.globals()[index])));
        }
        noise.extend(self.verb_noise(&mut scales, templates));
        noise.extend(self.idle_noise(&mut scales));
        let mut owners = BTreeMap::<u32, usize>::new();
        for field in &noise {
            if let Field::Property(_, number) = field {
                *owners.entry(*number).or_default() += 1;
            }
        }
        // The story's own clocks are kept in properties that other objects use for other things.
        for (number, _) in
            owners.into_iter().filter(|&(_, count)| count >= MANY_OBJECTS && tables.family == Family::Inform7)
        {
            noise.extend(tables.objects.ids().map(|id| Field::Property(id, number)));
        }
        let mut mask = whole.clone();
        noise.into_iter().for_each(|field| mask.leave_out(tables, image, field));
        kept.for_each(|variable| mask.put_back(tables, image, Field::Variable(variable)));
        mask
    }

    /// The fields that a command changes, from the moment that `scales` is at.
    fn changes(&mut self, scales: &Scales, from: &Moment, command: &str) -> Vec<Field> {
        if self.lab.go_to(from).ask(command).is_none() {
            return Vec::new();
        }
        scales.whole.fields(self.tables, &scales.whole.differences(self.lab.memory(), scales.before.memory()))
    }

    /// What the parser writes on its way to refusing a command, or to one that only looks.
    fn refusal_noise(&mut self, scales: &mut Scales, templates: &[Template]) -> BTreeSet<Field> {
        const ODD: &str = Vocabulary::NONSENSE;
        let Vocabulary { look, examine, all, .. } = self.words;
        let (all, long) = (all.as_deref().unwrap_or(ODD), [ODD; 24].join(" "));
        let odd = [
            format!("{examine} {long}"),
            format!("{ODD}, {look}"),
            format!("{examine} {all}"),
            format!("{examine} 12"),
        ];
        let chained = [
            format!("{ODD}. {look}"),
            format!("{examine} {ODD} and {ODD} then {look}"),
            format!("{examine} \"{ODD}\""),
        ];
        let verbs = templates.iter().filter(|it| !it.slots().is_empty()).map(|template| template.fill(&[ODD, ODD]));
        let commands =
            ["", ODD, &long, "oops", "again"].map(String::from).into_iter().chain(odd).chain(chained).chain(verbs);
        let mut counts = BTreeMap::<Field, usize>::new();
        for command in commands {
            let changes = self.changes(scales, self.home, &command);
            // A verb that takes any words may well have done something.
            let is_deed = changes.iter().any(|field| matches!(field, Field::Parent(_)));
            changes.into_iter().filter(|_| !is_deed).for_each(|field| *counts.entry(field).or_default() += 1);
        }
        counts.into_keys().filter(|field| matches!(field, Field::Variable(_) | Field::Property(..))).collect()
    }

    /// What many verbs change, or what any changes differently for each thing.
    fn verb_noise(&mut self, scales: &mut Scales, templates: &[Template]) -> BTreeSet<Field> {
        let nouns = self.fresh().game.world().scope();
        let step = (nouns.len() / NOUNS).max(1);
        let mut phrases: Vec<&str> = nouns.iter().step_by(step).take(NOUNS).map(|noun| noun.phrase.as_str()).collect();
        phrases.extend(self.words.all.as_deref().filter(|_| !phrases.is_empty()));
        let mut verbs = BTreeMap::<Field, BTreeSet<usize>>::new();
        let mut values = BTreeMap::<u32, BTreeSet<u32>>::new();
        for (index, template) in templates.iter().enumerate() {
            let count = if template.slots().is_empty() { 1 } else { phrases.len() };
            for first in 0..count {
                let pair =
                    [first, first + 1].map(|it| phrases.get(it % phrases.len().max(1)).copied().unwrap_or_default());
                let changes = self.changes(scales, self.home, &template.fill(&pair));
                for &field in &changes {
                    verbs.entry(field).or_default().insert(index);
                    if let Field::Variable(variable) = field {
                        values.entry(variable).or_default().insert(self.word(variable));
                    }
                }
            }
        }
        let is_noise = |(field, verbs): &(Field, BTreeSet<usize>)| match field {
            Field::Variable(variable) => verbs.len() > MANY_VERBS || values[variable].len() >= MANY_VERBS,
            Field::Property(..) => verbs.len() > 4 * MANY_VERBS,
            _ => false,
        };
        verbs.into_iter().filter(is_noise).map(|(field, _)| field).collect()
    }

    /// What changes while the player only looks and waits. An attribute is noise if that turns it both on and off.
    fn idle_noise(&mut self, scales: &mut Scales) -> BTreeSet<Field> {
        let Vocabulary { look, inventory, wait, examine, score, .. } = self.words;
        let (examine_me, twice) = (format!("{examine} me"), format!("{look}. {inventory}"));
        let round = [look, inventory, score.as_ref().unwrap_or(look), &examine_me, &twice, wait];
        let (mut noise, mut flips, mut from) =
            (BTreeSet::new(), BTreeMap::<(Id, u32), usize>::new(), self.home.clone());
        for command in round.into_iter().chain(std::iter::repeat_n(wait, IDLE_TURNS)).chain([look, inventory]) {
            scales.before.go_to(&from);
            for field in self.changes(scales, &from, command) {
                match field {
                    Field::Attribute(id, attribute) => *flips.entry((id, attribute)).or_default() += 1,
                    Field::Variable(_) | Field::Property(..) => _ = noise.insert(field),
                    _ => {}
                }
            }
            from = self.lab.game.moment();
        }
        for ((_, attribute), _) in flips.into_iter().filter(|&(_, count)| count >= 2) {
            noise.extend(self.tables.objects.ids().map(|id| Field::Attribute(id, attribute)));
        }
        noise
    }
}

//! All that can be read from a story without running it.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::Serialize;

use crate::bytes::{number, numbers};
use crate::grammar::{self, Verb};
use crate::source::{Source, header};
use crate::variables::Variables;
use crate::{Dictionary, Id, Identifiers, Objects, Slot, Word};

/// The property in which Inform lists the words that name an object.
const INFORM_NAME: u32 = 1;
/// A story that has put an object inside itself is followed this far.
const MAX_DEPTH: usize = 64;

/// What a story was written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Family {
    /// Infocom's language, by their compiler or by ZILF.
    Zil,
    /// Inform 5 or earlier.
    Inform5,
    /// Inform 6, with any library.
    Inform6,
    /// Inform 7, of any release.
    Inform7,
    /// Dialog.
    Dialog,
}

impl Family {
    /// Whether it is any version of Inform.
    pub fn is_inform(self) -> bool {
        matches!(self, Family::Inform5 | Family::Inform6 | Family::Inform7)
    }

    /// Its name in prose.
    pub fn name(self) -> &'static str {
        match self {
            Family::Zil => "ZIL",
            Family::Inform5 => "Inform 5",
            Family::Inform6 => "Inform 6",
            Family::Inform7 => "Inform 7",
            Family::Dialog => "Dialog",
        }
    }

    /// Inform 7 passes for Inform 6 here, and whatever else is for the Z-machine for ZIL.
    fn of(source: Source) -> Family {
        let (image, objects) = (source.image(), Objects::read(source, false));
        if source.version().is_none() {
            return Family::Inform6;
        }
        let first = objects.ids().next().and_then(|id| objects.table_name(image, &mut source.strings(), id));
        match (&image[0x38..0x40], first.as_deref(), &image[0x12..0x14]) {
            ([b'D', b'i', b'a', ..] | [_, b'D', b'i', b'a', ..], ..) => Family::Dialog,
            ([.., b'6', b'.', _, _], ..) | (_, Some("Class"), _) => Family::Inform6,
            ([.., b'Z', b'A', b'P', b'F'], ..) => Family::Zil,
            (_, Some("compass"), _) | (.., [b'9', b'3'..=b'6']) => Family::Inform5,
            _ => Family::Zil,
        }
    }
}

/// A story's tables. Where one cannot be found, it is empty.
#[derive(Debug)]
#[non_exhaustive]
pub struct Tables {
    /// What the story was written in.
    pub family: Family,
    /// Where its objects are.
    pub objects: Objects,
    /// Its words.
    pub dictionary: Dictionary,
    /// Its verbs, unless its grammar is code or is in a form that is not known.
    pub grammar: Option<Vec<Verb>>,
    /// Its names for properties, attributes and actions.
    pub identifiers: Identifiers,
    pub(crate) variables: Variables,
    /// Memory that holds what objects have beside their entries and properties.
    pub(crate) object_arrays: Range<u32>,
    /// By the object's index.
    table_names: Vec<Option<String>>,
    /// The properties that list an object's nouns and, in ZIL, its adjectives.
    nouns: Option<u32>,
    adjectives: Option<u32>,
    /// Up to version 3, ZIL lists adjectives by their numbers.
    has_adjective_numbers: bool,
    /// By the object's index, where Inform 7 notes what it is a part of.
    wholes: Vec<Option<u32>>,
}

impl Tables {
    /// Reads a story. `is_inform7` is asked only of one that has no names of its own to tell by.
    pub fn read(source: Source, is_inform7: impl FnOnce() -> bool) -> Tables {
        let (image, mut strings, mut family) = (source.image(), source.strings(), Family::of(source));
        let objects = Objects::read(source, family == Family::Inform6);
        let dictionary =
            Dictionary::read(source, family, &mut strings, objects.entries().end % source.ram().end.max(1));
        let grammar = grammar::read(source, family, &dictionary, objects.entries().end % source.ram().end.max(1));
        let actions = grammar.iter().flatten().flat_map(|verb| &verb.patterns).map(|pattern| pattern.action + 1).max();
        let identifiers = (family == Family::Inform6)
            .then(|| Identifiers::read(source, &objects, &mut strings, actions.unwrap_or(0)))
            .flatten()
            .unwrap_or_default();
        let has_rooms = identifiers.attributes.number("mark_as_room").is_some();
        if family == Family::Inform6 && (has_rooms || identifiers.attributes.is_empty() && is_inform7()) {
            family = Family::Inform7;
        }
        let mut variables = Variables::read(source, objects.entries());
        let mut object_arrays = 0..0;
        if family == Family::Dialog {
            // Its globals stop where the story's do, and a word for each object and variable follows.
            let end = 2 * source.word(source.header(header::ABBREVIATIONS)).unwrap_or(0);
            variables.globals.retain(|&global| global < end);
            object_arrays = variables.globals.last().map_or(0..0, |last| last + 2..end.min(source.ram().end));
        }
        if family != Family::Inform7 {
            variables.cells.clear();
        }
        let whole = identifiers.properties.number("component_parent");
        let whole_of = |id| Some(objects.properties(image, id).iter().find(|slot| Some(slot.number) == whole)?.address);
        let mut tables = Tables {
            table_names: objects.ids().map(|id| objects.table_name(image, &mut strings, id)).collect(),
            wholes: objects.ids().filter(|_| whole.is_some()).map(whole_of).collect(),
            nouns: family.is_inform().then_some(INFORM_NAME),
            adjectives: None,
            has_adjective_numbers: source.version().is_some_and(|version| version <= 3),
            family,
            objects,
            dictionary,
            grammar,
            identifiers,
            variables,
            object_arrays,
        };
        if family == Family::Zil {
            tables.nouns = tables.property_of_words(image, false);
            tables.adjectives = tables.property_of_words(image, true);
        }
        tables
    }

    /// ZIL numbers its properties afresh for each story. The one that lists words agrees most with the objects' names.
    fn property_of_words(&self, image: &[u8], is_adjectives: bool) -> Option<u32> {
        let mut agreements = BTreeMap::<u32, usize>::new();
        for id in self.objects.ids() {
            let name = self.table_name(id).unwrap_or_default();
            let named: Vec<&Word> = name.split(' ').filter_map(|word| self.dictionary.find(word)).collect();
            let named = if is_adjectives {
                &named[..named.len().saturating_sub(1)]
            } else {
                &named[named.len().saturating_sub(1)..]
            };
            for slot in self.objects.properties(image, id).into_iter().filter(|slot| Some(slot.number) != self.nouns) {
                let agrees = self.words_in(image, slot, is_adjectives).iter().any(|word| named.contains(word));
                *agreements.entry(slot.number).or_default() += usize::from(agrees);
            }
        }
        agreements.into_iter().filter(|&(_, count)| count > 0).max_by_key(|&(_, count)| count).map(|(number, _)| number)
    }

    fn words_in(&self, memory: &[u8], slot: Slot, is_adjectives: bool) -> Vec<&Word> {
        if is_adjectives && self.has_adjective_numbers {
            let numbered = |number| {
                self.dictionary.words().iter().filter(move |word| word.is_adjective && word.numbers.adjective == number)
            };
            return numbers(memory, slot.address, 1, slot.len).flat_map(numbered).collect();
        }
        self.objects.values(memory, slot).into_iter().filter_map(|value| self.dictionary.at(value)).collect()
    }

    fn listed_words(&self, memory: &[u8], id: Id, property: Option<u32>, is_adjectives: bool) -> Vec<&Word> {
        let slot = self.objects.properties(memory, id).into_iter().find(|slot| Some(slot.number) == property);
        slot.map_or(Vec::new(), |slot| self.words_in(memory, slot, is_adjectives))
    }

    /// The words that an object lists as its names. A story's code may accept others.
    pub fn nouns(&self, memory: &[u8], id: Id) -> Vec<&Word> {
        self.listed_words(memory, id, self.nouns, false)
    }

    /// The words that can only go before those.
    pub fn adjectives(&self, memory: &[u8], id: Id) -> Vec<&Word> {
        self.listed_words(memory, id, self.adjectives, true)
    }

    /// The name in an object's entry. ZIL prints it, Inform 6 often does, and Inform 7 and Dialog never do.
    pub fn table_name(&self, id: Id) -> Option<&str> {
        self.table_names.get(self.objects.index(id)?)?.as_deref()
    }

    /// An object's parent, or in Inform 7 what it is a part of.
    #[inline]
    pub fn holder(&self, memory: &[u8], id: Id) -> Option<Id> {
        self.objects.parent(memory, id).or_else(|| {
            let whole = self.word(memory, (*self.wholes.get(self.objects.index(id)?)?)?);
            self.objects.contains(whole).then_some(whole)
        })
    }

    /// What [holds](Tables::holder) an object, what holds that, and so on.
    pub fn holders<'a>(&'a self, memory: &'a [u8], id: Id) -> impl Iterator<Item = Id> + 'a {
        std::iter::successors(self.holder(memory, id), |&inner| self.holder(memory, inner)).take(MAX_DEPTH)
    }

    /// Whether an object is one of Inform's classes: its four metaclasses come first, and the first holds the rest.
    pub fn is_class(&self, memory: &[u8], id: Id) -> bool {
        let is_among = |count| move |id| self.objects.index(id).is_some_and(|index| index < count);
        matches!(self.family, Family::Inform6 | Family::Inform7)
            && (is_among(4)(id) || self.objects.parent(memory, id).is_some_and(is_among(1)))
    }

    /// Whether an object is one of Inform's directions, which its libraries keep in a compass.
    pub fn is_direction(&self, memory: &[u8], id: Id) -> bool {
        let holder = self.objects.parent(memory, id).and_then(|holder| self.table_name(holder));
        self.family.is_inform() && matches!(holder, Some("compass" | "Compass" | "(Compass)"))
    }

    /// The bytes in the machine's word.
    pub fn word_len(&self) -> u32 {
        self.objects.word_len()
    }

    /// The word at an address, or 0 if that is out of range.
    #[inline]
    pub fn word(&self, memory: &[u8], address: u32) -> u32 {
        number(memory, address, self.word_len()).unwrap_or(0)
    }

    /// The same, with its sign.
    #[inline]
    pub fn signed(&self, memory: &[u8], address: u32) -> i32 {
        let word = self.word(memory, address);
        if self.word_len() == 2 { (word as i16).into() } else { word as i32 }
    }

    /// The addresses of the story's globals, in order.
    pub fn globals(&self) -> &[u32] {
        &self.variables.globals
    }

    /// The addresses of all its variables: its globals, then the cells in which Inform 7 keeps an author's.
    pub fn variables(&self) -> impl Iterator<Item = u32> + Clone + '_ {
        self.variables.globals.iter().chain(&self.variables.cells).copied()
    }

    /// The global that the story's code most often sets to 0 or 1 straight after it has set this one.
    pub fn flag_set_after(&self, global: u32) -> Option<u32> {
        self.variables.followers.get(&global).copied()
    }
}

//! Objects in full, and how two worlds differ.

use serde::Serialize;
use throck_world::{Field, Id};

use super::World;
use super::lab::Lab;
use super::learn::Namer;

/// All that is known of one object.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Object {
    /// Its number on the Z-machine, and its address on Glulx.
    pub id: Id,
    /// What the story prints for it.
    pub name: Option<String>,
    /// The object that holds it.
    pub parent: Option<Id>,
    /// The words that it lists as its names, as far as the dictionary keeps their letters.
    pub words: Vec<String>,
    /// The attributes that it has.
    pub attributes: Vec<Attribute>,
    /// Its own properties.
    pub properties: Vec<Property>,
}

/// A flag of an object.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Attribute {
    /// Its number.
    pub number: u32,
    /// Its name in the story's source, which only Inform 6 and 7 keep.
    pub name: Option<String>,
}

/// A property of an object.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Property {
    /// Its number.
    pub number: u32,
    /// Its name in the story's source, which only Inform 6 and 7 keep.
    pub name: Option<String>,
    /// Its words, or its bytes if they do not make whole words.
    pub values: Vec<u32>,
}

/// One way in which a world differs from an earlier one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields' names say it all")]
pub enum Change {
    /// An object has another parent.
    Moved { object: Id, from: Option<Id>, to: Option<Id> },
    /// An object has gained or lost an attribute.
    Attribute { object: Id, attribute: Attribute, is_set: bool },
    /// A property had other values.
    Property { object: Id, property: Property, from: Vec<u32> },
    /// The score has changed.
    Score { from: i32, to: i32 },
    /// Some other variable has.
    Variable { address: u32, from: u32, to: u32 },
}

impl World<'_> {
    /// Every object, in the story's order. Inform's classes are among them.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = Id> + use<> {
        self.tables().objects.ids()
    }

    /// The object that holds this one.
    pub fn parent(&self, id: Id) -> Option<Id> {
        self.tables().objects.parent(self.memory(), id)
    }

    /// The objects that this one holds directly, in the story's order.
    pub fn children(&self, id: Id) -> Vec<Id> {
        self.tables().objects.children(self.memory(), id)
    }

    /// What the story would print for an object now. Except in ZIL, this runs the story's code on a copy of the game.
    pub fn name(&self, id: Id) -> Option<String> {
        self.names(&[id]).pop().flatten()
    }

    /// The same for many objects, which is quicker.
    pub fn names(&self, ids: &[Id]) -> Vec<Option<String>> {
        match self.bearings().namer(self.game) {
            Namer::Table => ids.iter().map(|&id| self.table_name(id)).collect(),
            _ => self.with_lab(|lab| ids.iter().map(|&id| self.name_in(lab, id)).collect()),
        }
    }

    pub(super) fn name_in(&self, lab: &mut Lab, id: Id) -> Option<String> {
        const NAME_FUEL: u64 = 1_000_000;
        let namer = self.bearings().namer(self.game);
        let fuel = std::mem::replace(&mut lab.fuel, NAME_FUEL);
        let is_printed =
            namer != Namer::Table && self.tables().objects.contains(id) && !self.tables().is_class(self.memory(), id);
        let printed = is_printed.then(|| namer.print(lab.go_to(self.now()), id)).flatten();
        lab.fuel = fuel;
        printed.or_else(|| self.table_name(id))
    }

    fn table_name(&self, id: Id) -> Option<String> {
        self.tables().table_name(id).map(str::trim).filter(|name| !name.is_empty()).map(Into::into)
    }

    /// All that is known of an object, if there is one with this id.
    pub fn object(&self, id: Id) -> Option<Object> {
        self.tables().objects.contains(id).then(|| self.describe(id, self.name(id)))
    }

    /// All that is known of every object.
    pub fn objects(&self) -> Vec<Object> {
        let ids: Vec<Id> = self.ids().collect();
        ids.iter().zip(self.names(&ids)).map(|(&id, name)| self.describe(id, name)).collect()
    }

    /// The words that an object lists as its names.
    pub fn words(&self, id: Id) -> Vec<String> {
        let (tables, memory) = (self.tables(), self.memory());
        tables
            .adjectives(memory, id)
            .into_iter()
            .chain(tables.nouns(memory, id))
            .map(|word| word.text.clone())
            .collect()
    }

    fn describe(&self, id: Id, name: Option<String>) -> Object {
        let (objects, memory) = (&self.tables().objects, self.memory());
        let attributes = (0..objects.attribute_count()).filter(|&number| objects.has(memory, id, number));
        let properties = objects.properties(memory, id).into_iter();
        Object {
            id,
            name,
            parent: self.parent(id),
            words: self.words(id),
            attributes: attributes.map(|number| self.attribute(number)).collect(),
            properties: properties.map(|slot| self.property(slot.number, objects.values(memory, slot))).collect(),
        }
    }

    fn attribute(&self, number: u32) -> Attribute {
        Attribute { number, name: self.tables().identifiers.attributes.name(number).map(Into::into) }
    }

    fn property(&self, number: u32, values: Vec<u32>) -> Property {
        Property { number, name: self.tables().identifiers.properties.name(number).map(Into::into), values }
    }

    /// How this world differs from another of the same story, in all that the [hash](World::hash) covers. Worlds of two
    /// stories cannot be compared, and give `None`.
    pub fn changes_since(&self, earlier: &World) -> Option<Vec<Change>> {
        (self.game.story().id() == earlier.game.story().id()).then_some(())?;
        let (tables, mask, now, then) =
            (self.tables(), self.bearings().mask(self.game), self.memory(), earlier.memory());
        let differences = mask.differences(self.game.machine().memory(), earlier.game.machine().memory());
        let score = self.bearings().scoring(self.game).score;
        let change = |field| {
            Some(match field {
                Field::Parent(object) => {
                    Change::Moved { object, from: earlier.parent(object), to: self.parent(object) }
                }
                Field::Attribute(object, number) => Change::Attribute {
                    object,
                    attribute: self.attribute(number),
                    is_set: tables.objects.has(now, object, number),
                },
                Field::Property(object, number) => {
                    let [to, from] = [now, then].map(|memory| tables.objects.property(memory, object, number));
                    Change::Property { object, property: self.property(number, to), from }
                }
                Field::Variable(address) => match score.filter(|score| score.variable() == Some(address)) {
                    Some(score) => Change::Score { from: score.value(tables, then), to: score.value(tables, now) },
                    None => {
                        Change::Variable { address, from: tables.word(then, address), to: tables.word(now, address) }
                    }
                },
                _ => return None,
            })
        };
        Some(mask.fields(tables, &differences).into_iter().filter_map(change).collect())
    }
}

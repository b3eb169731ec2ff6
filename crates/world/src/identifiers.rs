//! The names of properties, attributes and actions, which Inform 6 keeps for its error messages.

use std::collections::BTreeMap;

use crate::bytes::{find, numbers};
use crate::objects::Objects;
use crate::source::{Source, Strings};

/// Inform's limit on the Z-machine, and far more than any story has on Glulx.
const MAX_NAMES: u32 = 1 << 15;

/// Names by number.
#[derive(Clone, Debug, Default)]
pub struct Names(BTreeMap<u32, String>);

impl Names {
    /// The name of this number. One that was given several has them all, parted by `/`.
    pub fn name(&self, number: u32) -> Option<&str> {
        self.0.get(&number).map(String::as_str)
    }

    /// The number that has this name.
    pub fn number(&self, name: &str) -> Option<u32> {
        self.0.iter().find(|(_, names)| names.split('/').any(|it| it == name)).map(|(&number, _)| number)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn add(&mut self, source: Source, strings: &mut Strings, first: u32, address: u32, count: u32) {
        let values = numbers(source.image(), address, source.word_len(), count.min(MAX_NAMES));
        let names = (first..).zip(values).filter_map(|(number, value)| Some((number, strings.valued(value)?)));
        let is_identifier = |name: &str| name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '/'));
        self.0.extend(names.filter(|(_, name)| !name.is_empty() && is_identifier(name)));
    }
}

/// What a story calls its properties, attributes and actions. Other compilers keep no such names.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Identifiers {
    /// Of its properties.
    pub properties: Names,
    /// Of its attributes.
    pub attributes: Names,
    /// Of its actions.
    pub actions: Names,
}

impl Identifiers {
    /// They follow the table of classes, which starts with the first four objects and ends with a zero.
    pub(crate) fn read(source: Source, objects: &Objects, strings: &mut Strings, actions: u32) -> Option<Identifiers> {
        let len = source.word_len();
        let metaclasses = objects.ids().take(4).flat_map(|id| id.to_be_bytes().into_iter().skip(4 - len as usize));
        let last_table = objects.property_table(source.image(), objects.ids().last()?)?;
        let classes = find(source.image(), last_table, &metaclasses.collect::<Vec<u8>>())?;
        let count = numbers(source.image(), classes, len, MAX_NAMES).position(|class| class == 0)?;
        let (table, mut names) = (classes + (count as u32 + 1) * len, Identifiers::default());
        if source.version().is_some() {
            let properties = source.word(table).filter(|count| (64..MAX_NAMES).contains(count))?;
            names.properties.add(source, strings, 1, table + 2, properties - 1);
            names.attributes.add(source, strings, 0, table + 2 * properties, 48);
            names.actions.add(source, strings, 0, table + 2 * (properties + 48), actions);
        } else {
            let list = |index: u32| Some((source.word(table + 8 * index)?, source.word(table + 8 * index + 4)?));
            let (common, individual, attributes, actions) = (list(0)?, list(1)?, list(2)?, list(3)?);
            (common.0 == table + 32).then_some(())?;
            // The first individual property is `create`, and the stock of classes that has it is the only clue to its
            // number. So the usual one is taken, unless there are more common properties than that.
            let first_individual = throck_memory::objects::glulx::USUAL_FIRST_INDIVIDUAL;
            names.properties.add(source, strings, 0, common.0, common.1);
            if common.1 <= first_individual {
                names.properties.add(source, strings, first_individual, individual.0, individual.1);
            }
            names.attributes.add(source, strings, 0, attributes.0, attributes.1);
            names.actions.add(source, strings, 0, actions.0, actions.1);
        }
        (names.properties.name(1) == Some("name")).then_some(names)
    }
}

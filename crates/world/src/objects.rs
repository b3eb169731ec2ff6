//! The object tree, attributes and properties, on either machine.

use std::ops::Range;

use throck_memory::objects::{AttributeBit, Link, glulx, z};

use crate::bytes::{number, numbers};
use crate::source::{Source, Strings};

/// An object: its number on the Z-machine, and its address on Glulx.
pub type Id = u32;

/// The values of `NUM_ATTR_BYTES` that are looked for.
const ATTRIBUTE_BYTES: [u32; 9] = [7, 11, 15, 19, 23, 27, 31, 35, 39];
/// More properties than this on one object mean that its table is something else.
const MAX_PROPERTIES: usize = 4096;

#[derive(Clone, Copy, Debug)]
enum Layout {
    ZCode(z::Format),
    Glulx(glulx::Format),
}

/// Where a story's objects are. Both machines keep them in a row.
#[derive(Clone, Debug)]
pub struct Objects {
    layout: Layout,
    first_entry: u32,
    count: u32,
    /// Whether the Z-machine's properties go on in Inform's individual ones.
    has_individuals: bool,
}

/// Where one property of an object has its data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slot {
    /// The property's number.
    pub number: u32,
    /// The address of the data.
    pub address: u32,
    /// Its length in bytes.
    pub len: u32,
}

/// A number to be written to memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Store {
    /// Where.
    pub address: u32,
    /// In how many bytes.
    pub len: u32,
    /// What.
    pub value: u32,
}

impl Objects {
    pub(crate) fn read(source: Source, is_inform6: bool) -> Objects {
        match source.version() {
            Some(version) => Objects::read_z_code(source, version, is_inform6),
            None => Objects::read_glulx(source),
        }
    }

    /// Nothing counts the entries, but the first property table follows the last (Standard §12, remarks).
    fn read_z_code(source: Source, version: u8, has_individuals: bool) -> Objects {
        let table = z::ObjectTable::new(version, source.header(z::TABLE_POINTER), source.ram().end);
        let (format, mut end, mut count) = (table.format(), source.ram().end, 0);
        while let Some(entry) = table.entry(count + 1).filter(|entry| entry + format.entry_len() <= end) {
            let properties = source.word(entry + format.properties_offset()).unwrap_or(0);
            if properties < 0x40 || (table.first_entry()..entry + format.entry_len()).contains(&properties) {
                break;
            }
            end = if properties > entry { end.min(properties) } else { end };
            count += 1;
        }
        Objects {
            layout: Layout::ZCode(format),
            first_entry: table.first_entry(),
            count: count.into(),
            has_individuals,
        }
    }

    /// Each object leads to the next, and Inform always makes at least its four metaclasses.
    fn read_glulx(source: Source) -> Objects {
        let (image, ram) = (source.image(), source.ram());
        let chain = |first: u32, format: glulx::Format| {
            let is_linked = |&object: &u32| {
                image.get(object as usize).is_some_and(|&byte| glulx::is_object_type(byte))
                    && source.word(object + format.next_offset()) == Some(object + format.object_len())
            };
            (first..ram.end).step_by(format.object_len() as usize).take_while(is_linked).count() as u32 + 1
        };
        let starts = ram.clone().filter(|&at| glulx::is_object_type(image[at as usize]));
        let rows = starts.flat_map(|first| ATTRIBUTE_BYTES.map(|bytes| (first, glulx::Format::new(bytes))));
        let found = rows.map(|(first, format)| (first, format, chain(first, format))).find(|&(.., count)| count >= 4);
        let (first_entry, format, count) = found.unwrap_or((ram.end, glulx::Format::USUAL, 0));
        Objects { layout: Layout::Glulx(format), first_entry, count, has_individuals: false }
    }

    fn entry_len(&self) -> u32 {
        match self.layout {
            Layout::ZCode(format) => format.entry_len(),
            Layout::Glulx(format) => format.object_len(),
        }
    }

    pub(crate) fn word_len(&self) -> u32 {
        if matches!(self.layout, Layout::ZCode(_)) { 2 } else { 4 }
    }

    /// The addresses of all the entries.
    pub(crate) fn entries(&self) -> Range<u32> {
        self.first_entry..self.first_entry + self.count * self.entry_len()
    }

    /// Every object, in the story's order.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = Id> + Clone + use<> {
        let (first, step) = if self.word_len() == 2 { (1, 1) } else { (self.first_entry, self.entry_len()) };
        (0..self.count).map(move |index| first + index * step)
    }

    /// An object's place among the [`ids`](Objects::ids), if it is an object.
    #[inline]
    pub fn index(&self, id: Id) -> Option<usize> {
        let index = match self.layout {
            Layout::ZCode(_) => id.checked_sub(1)?,
            Layout::Glulx(format) => {
                let offset = id.checked_sub(self.first_entry)?;
                offset.is_multiple_of(format.object_len()).then(|| offset / format.object_len())?
            }
        };
        (index < self.count).then_some(index as usize)
    }

    /// Whether this value is an object.
    #[inline]
    pub fn contains(&self, id: Id) -> bool {
        self.index(id).is_some()
    }

    #[inline]
    fn entry(&self, id: Id) -> Option<u32> {
        Some(self.first_entry + self.index(id)? as u32 * self.entry_len())
    }

    /// The address and length of a link.
    #[inline]
    pub(crate) fn link_place(&self, id: Id, link: Link) -> Option<(u32, u32)> {
        let entry = self.entry(id)?;
        Some(match self.layout {
            Layout::ZCode(format) => (entry + format.link_offset(link), if format.is_small() { 1 } else { 2 }),
            Layout::Glulx(format) => (entry + format.link_offset(link), 4),
        })
    }

    #[inline]
    fn link(&self, memory: &[u8], id: Id, link: Link) -> Option<Id> {
        let (address, len) = self.link_place(id, link)?;
        number(memory, address, len).filter(|&other| self.contains(other))
    }

    /// The object that holds this one.
    #[inline]
    pub fn parent(&self, memory: &[u8], id: Id) -> Option<Id> {
        self.link(memory, id, Link::Parent)
    }

    /// The objects that this one holds, in the story's order. A chain that a story has broken is cut short.
    pub fn children(&self, memory: &[u8], id: Id) -> Vec<Id> {
        let mut children = Vec::new();
        let mut next = self.link(memory, id, Link::Child);
        while let Some(child) =
            next.filter(|child| children.len() < self.count as usize && children.first() != Some(child))
        {
            children.push(child);
            next = self.link(memory, child, Link::Sibling);
        }
        children
    }

    /// All that an object holds at any depth, each before what it holds.
    pub fn descendants(&self, memory: &[u8], id: Id) -> Vec<Id> {
        let (mut found, mut waiting) = (Vec::new(), vec![id]);
        while let Some(holder) = waiting.pop().filter(|_| found.len() < self.count as usize) {
            found.extend((holder != id).then_some(holder));
            waiting.extend(self.children(memory, holder).into_iter().rev().filter(|&child| child != id));
        }
        found
    }

    /// What it takes to make an object the first child of another.
    pub fn stores_to_move(&self, memory: &[u8], id: Id, to: Id) -> Vec<Store> {
        let store = |(id, link, value): (Id, Link, Option<Id>)| {
            let (address, len) = self.link_place(id, link)?;
            Some(Store { address, len, value: value.unwrap_or(0) })
        };
        let mut links = Vec::new();
        match self.parent(memory, id) {
            Some(parent) if parent == to => return Vec::new(),
            Some(parent) => {
                let younger = self.link(memory, id, Link::Sibling);
                let elder = self.children(memory, parent).into_iter().take_while(|&child| child != id).last();
                links.push(elder.map_or((parent, Link::Child, younger), |elder| (elder, Link::Sibling, younger)));
            }
            None => {}
        }
        let eldest = self.link(memory, to, Link::Child);
        links.extend([(id, Link::Parent, Some(to)), (id, Link::Sibling, eldest), (to, Link::Child, Some(id))]);
        links.into_iter().filter_map(store).collect()
    }

    /// How many attributes each object has.
    pub fn attribute_count(&self) -> u32 {
        match self.layout {
            Layout::ZCode(format) => format.attributes().into(),
            Layout::Glulx(format) => 8 * format.attribute_bytes(),
        }
    }

    /// The address of an attribute's byte, and its bit there.
    pub(crate) fn attribute_place(&self, id: Id, attribute: u32) -> Option<(u32, u8)> {
        let AttributeBit { offset, mask } = match self.layout {
            _ if attribute >= self.attribute_count() => return None,
            Layout::ZCode(format) => format.attribute(attribute as u16)?,
            Layout::Glulx(format) => format.attribute(attribute),
        };
        Some((self.entry(id)? + offset, mask))
    }

    /// Whether an object has an attribute.
    pub fn has(&self, memory: &[u8], id: Id, attribute: u32) -> bool {
        let place = self.attribute_place(id, attribute);
        place.is_some_and(|(address, mask)| memory.get(address as usize).is_some_and(|byte| byte & mask != 0))
    }

    pub(crate) fn property_table(&self, memory: &[u8], id: Id) -> Option<u32> {
        let offset = match self.layout {
            Layout::ZCode(format) => format.properties_offset(),
            Layout::Glulx(format) => format.properties_offset(),
        };
        number(memory, self.entry(id)? + offset, self.word_len()).filter(|&table| table != 0)
    }

    /// An object's own properties.
    pub fn properties(&self, memory: &[u8], id: Id) -> Vec<Slot> {
        let Some(table) = self.property_table(memory, id) else { return Vec::new() };
        let mut slots: Vec<Slot> = match self.layout {
            Layout::ZCode(format) => z_properties(memory, format, table).take(MAX_PROPERTIES).collect(),
            Layout::Glulx(_) => glulx_properties(memory, table).take(MAX_PROPERTIES).collect(),
        };
        let is_link = |slot: &Slot| self.has_individuals && slot.number == u32::from(z::inform::INDIVIDUALS_PROPERTY);
        if let Some(link) = slots.iter().position(is_link).map(|index| slots.remove(index)) {
            slots.extend(individuals(memory, number(memory, link.address, 2)).take(MAX_PROPERTIES));
        }
        slots.retain(|slot| u64::from(slot.address) + u64::from(slot.len) <= memory.len() as u64);
        slots
    }

    /// The words of a property, or its bytes if they do not make whole words.
    pub fn values(&self, memory: &[u8], slot: Slot) -> Vec<u32> {
        let len = if slot.len.is_multiple_of(self.word_len()) { self.word_len() } else { 1 };
        numbers(memory, slot.address, len, slot.len / len).collect()
    }

    /// The values of the property with this number, or none.
    pub fn property(&self, memory: &[u8], id: Id, number: u32) -> Vec<u32> {
        let slot = self.properties(memory, id).into_iter().find(|slot| slot.number == number);
        slot.map_or(Vec::new(), |slot| self.values(memory, slot))
    }

    /// The name that the object's entry gives, which a story may never print.
    pub(crate) fn table_name(&self, image: &[u8], strings: &mut Strings, id: Id) -> Option<String> {
        match self.layout {
            Layout::ZCode(_) => {
                let table = self.property_table(image, id)?;
                if number(image, table, 1)? == 0 { None } else { strings.at(table + 1) }
            }
            Layout::Glulx(format) => strings.valued(number(image, id + format.name_offset(), 4)?),
        }
    }
}

fn z_properties(memory: &[u8], format: z::Format, table: u32) -> impl Iterator<Item = Slot> {
    let read = move |at| format.property(at, |at| memory.get(at as usize).copied().ok_or(())).ok().flatten();
    let first = number(memory, table, 1).and_then(|words| read(format.first_property(table, words as u8)));
    let properties = std::iter::successors(first, move |property| read(property.end()));
    properties.map(|property| Slot { number: property.number.into(), address: property.data, len: property.len.into() })
}

fn individuals(memory: &[u8], table: Option<u32>) -> impl Iterator<Item = Slot> {
    let read = move |at: u32| {
        let id = number(memory, at, 2).filter(|&id| id != 0)? & !u32::from(z::inform::PRIVATE);
        let len = number(memory, at + z::inform::INDIVIDUAL_LEN_OFFSET, 1)?;
        Some(Slot { number: id, address: at + z::inform::INDIVIDUAL_DATA_OFFSET, len })
    };
    std::iter::successors(table.filter(|&table| table != 0).and_then(read), move |slot| read(slot.address + slot.len))
}

fn glulx_properties(memory: &[u8], table: u32) -> impl Iterator<Item = Slot> {
    use glulx::property::{DATA_OFFSET, NUMBER_OFFSET, WORDS_OFFSET, entry};
    (0..number(memory, table, 4).unwrap_or(0)).map_while(move |index| {
        let field = |offset, len| number(memory, entry(table, index).checked_add(offset)?, len);
        Some(Slot {
            number: field(NUMBER_OFFSET, 2)?,
            address: field(DATA_OFFSET, 4)?,
            len: 4 * field(WORDS_OFFSET, 2)?,
        })
    })
}

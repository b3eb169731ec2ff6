//! The Z-machine's object table (Standard §12), and the individual properties that Inform adds to it.

use super::{AttributeBit, Link};

/// The address of the word in the header that leads to the object table.
pub const TABLE_POINTER: u32 = 0x0A;

/// The shape of an object and of its properties, which changed with version 4.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    link_len: u8,
    entry_len: u8,
    attributes: u8,
    properties: u8,
}

/// One property of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Property {
    /// Its number.
    pub number: u16,
    /// The address of its data.
    pub data: u32,
    /// How many bytes of data it has.
    pub len: u8,
}

impl Property {
    /// Where the next one starts.
    #[inline(always)]
    pub const fn end(self) -> u32 {
        self.data + self.len as u32
    }
}

impl Format {
    /// Up to version 3 (§12.3.1).
    pub const SMALL: Format = Format { link_len: 1, entry_len: 9, attributes: 32, properties: 31 };
    /// From version 4 on (§12.3.2).
    pub const LARGE: Format = Format { link_len: 2, entry_len: 14, attributes: 48, properties: 63 };

    /// Whether this is [`Format::SMALL`], whose links are bytes and not words.
    #[inline(always)]
    pub const fn is_small(self) -> bool {
        self.link_len == 1
    }

    /// The bytes in an object's entry.
    #[inline(always)]
    pub const fn entry_len(self) -> u32 {
        self.entry_len as u32
    }

    /// How many attributes there are, numbered from 0.
    #[inline(always)]
    pub const fn attributes(self) -> u16 {
        self.attributes as u16
    }

    /// How many properties there are, numbered from 1.
    #[inline(always)]
    pub const fn properties(self) -> u16 {
        self.properties as u16
    }

    /// How far into the object table the default value of a property is. `number` is from 1 to [`Format::properties`].
    #[inline(always)]
    pub const fn default_offset(self, number: u16) -> u32 {
        2 * number.wrapping_sub(1) as u32
    }

    /// How far into the object table an object's entry is. `object` is from 1 on.
    #[inline(always)]
    pub const fn entry_offset(self, object: u16) -> u32 {
        2 * self.properties as u32 + object.wrapping_sub(1) as u32 * self.entry_len()
    }

    /// Where an attribute is in an entry, if there is such an attribute.
    #[inline(always)]
    pub const fn attribute(self, attribute: u16) -> Option<AttributeBit> {
        if attribute >= self.attributes() {
            return None;
        }
        Some(AttributeBit { offset: attribute as u32 / 8, mask: 0x80 >> (attribute % 8) })
    }

    /// Where a link is in an entry.
    #[inline(always)]
    pub const fn link_offset(self, link: Link) -> u32 {
        if self.is_small() { 4 + link as u32 } else { 6 + 2 * link as u32 }
    }

    /// Where in an entry the word is that leads to its property table.
    ///
    /// That table starts with a byte that counts the words of the short name, which follows.
    #[inline(always)]
    pub const fn properties_offset(self) -> u32 {
        self.entry_len() - 2
    }

    /// Where the first property is, in the property table at `table`, whose first byte is `name_words`.
    #[inline(always)]
    pub const fn first_property(self, table: u32, name_words: u8) -> u32 {
        table + 1 + 2 * name_words as u32
    }

    /// The length of a property's data, from the byte just before it (§12.4).
    #[inline(always)]
    pub const fn property_len(self, size: u8) -> u8 {
        match size {
            _ if self.is_small() => (size >> 5) + 1,
            0x80.. => (size.wrapping_sub(1) & 0x3F) + 1,
            _ => (size >> 6) + 1,
        }
    }

    /// The property that starts at `at`, or `None` where the list ends. `read` gives a byte of memory.
    #[inline(always)]
    pub fn property<E>(self, at: u32, mut read: impl FnMut(u32) -> Result<u8, E>) -> Result<Option<Property>, E> {
        let first = read(at)?;
        if first == 0 {
            return Ok(None);
        }
        let has_two_sizes = !self.is_small() && first >= 0x80;
        let (size, data) = if has_two_sizes { (read(at + 1)? | 0x80, at + 2) } else { (first, at + 1) };
        Ok(Some(Property { number: (first & self.properties).into(), data, len: self.property_len(size) }))
    }
}

/// Where one story's objects are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ObjectTable {
    format: Format,
    start: u32,
    first: u32,
    capacity: u16,
}

impl ObjectTable {
    /// From the header's version, address of the object table and start of static memory.
    pub fn new(version: u8, start: u32, static_start: u32) -> ObjectTable {
        let (format, most) = if version <= 3 { (Format::SMALL, 0xFF) } else { (Format::LARGE, 0xFFFF) };
        let first = start + format.entry_offset(1);
        let capacity = (static_start.saturating_sub(first) / format.entry_len()).min(most) as u16;
        ObjectTable { format, start, first, capacity }
    }

    /// The shape of its objects.
    #[inline(always)]
    pub const fn format(&self) -> Format {
        self.format
    }

    /// How many entries fit in dynamic memory. The header does not say how many there are.
    #[inline(always)]
    pub const fn capacity(&self) -> u16 {
        self.capacity
    }

    /// The address of the entry of object 1.
    #[inline(always)]
    pub const fn first_entry(&self) -> u32 {
        self.first
    }

    /// The address of an object's entry, unless it is 0 or beyond the capacity.
    #[inline(always)]
    pub fn entry(&self, object: u16) -> Option<u32> {
        let index = object.wrapping_sub(1);
        (index < self.capacity).then(|| self.first + u32::from(index) * self.format.entry_len())
    }

    /// The address of the word that is a property's default value, if there is such a property.
    #[inline(always)]
    pub fn default_value(&self, number: u16) -> Option<u32> {
        (1..=self.format.properties()).contains(&number).then(|| self.start + self.format.default_offset(number))
    }
}

/// What Inform 6 builds on the object table.
pub mod inform {
    /// The object `Class`, which is the parent of every class.
    pub const CLASS: u16 = 1;
    /// The class `Object`.
    pub const OBJECT: u16 = 2;
    /// The class `Routine`.
    pub const ROUTINE: u16 = 3;
    /// The class `String`.
    pub const STRING: u16 = 4;

    /// The common property that holds the address of an object's individual properties.
    ///
    /// Each of those is a word with its number, a byte with its length, and its data. A number of 0 ends the list.
    pub const INDIVIDUALS_PROPERTY: u16 = 3;
    /// The number of the first individual property.
    pub const FIRST_INDIVIDUAL: u16 = 64;
    /// The bit in an individual property's number that makes it private.
    pub const PRIVATE: u16 = 0x8000;
    /// Where the length is in an individual property.
    pub const INDIVIDUAL_LEN_OFFSET: u32 = 2;
    /// Where the data is in an individual property.
    pub const INDIVIDUAL_DATA_OFFSET: u32 = 3;
}

#[cfg(test)]
mod tests {
    use super::*;

    fn property(format: Format, bytes: &[u8]) -> Option<(u16, u32, u8)> {
        let property = format.property(0, |at| bytes.get(at as usize).copied().ok_or(())).unwrap();
        property.map(|Property { number, data, len }| (number, data, len))
    }

    #[test]
    fn size_bytes_are_read_as_the_standard_says() {
        assert_eq!(property(Format::SMALL, &[0]), None);
        assert_eq!(property(Format::SMALL, &[32 * 7 + 31]), Some((31, 1, 8)));
        assert_eq!(property(Format::LARGE, &[5]), Some((5, 1, 1)));
        assert_eq!(property(Format::LARGE, &[0x40 | 63]), Some((63, 1, 2)));
        assert_eq!(property(Format::LARGE, &[0x80 | 9, 0x80 | 6]), Some((9, 2, 6)));
        assert_eq!(property(Format::LARGE, &[0x80 | 9, 0x80]), Some((9, 2, 64)));
    }

    #[test]
    fn entries_follow_the_defaults_and_end_with_dynamic_memory() {
        let table = ObjectTable::new(3, 100, 100 + 62 + 2 * 9 + 8);
        assert_eq!([0, 1, 2, 3].map(|object| table.entry(object)), [None, Some(162), Some(171), None]);
        assert_eq!([0, 1, 31, 32].map(|number| table.default_value(number)), [None, Some(100), Some(160), None]);
        assert_eq!(ObjectTable::new(5, 100, 1000).entry(2), Some(100 + 126 + 14));
    }
}

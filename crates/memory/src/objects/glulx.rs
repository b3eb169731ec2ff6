//! The objects of Inform on Glulx, as the accelerated functions assume them (Glulx 2.17).
//!
//! An object is a type byte, its attributes, and six words: the next object in the story, its name, its property table,
//! its parent, its sibling and its child. Addresses wrap, as the story's own arithmetic does.

use super::{AttributeBit, Link};

/// The address of the word in the header that says where RAM starts. Every object is in RAM.
pub const RAM_START_POINTER: u32 = 8;
/// The bytes in the header, where nothing has a type.
pub const HEADER_LEN: u32 = 36;

/// The bits of a type byte that tell an object.
pub const OBJECT_TYPE_MASK: u8 = 0xF0;
/// What those bits are for an object.
pub const OBJECT_TYPE: u8 = 0x70;
/// Functions have the type bytes from this one up to [`FIRST_STRING_TYPE`].
pub const FIRST_FUNCTION_TYPE: u8 = 0xC0;
/// Strings have the type bytes from this one on.
pub const FIRST_STRING_TYPE: u8 = 0xE0;

/// The number of the first individual property, unless the story was compiled with another `INDIV_PROP_START`.
pub const USUAL_FIRST_INDIVIDUAL: u32 = 256;

/// Whether this is the first byte of an object.
#[inline(always)]
pub const fn is_object_type(byte: u8) -> bool {
    byte & OBJECT_TYPE_MASK == OBJECT_TYPE
}

/// The shape of one story's objects. Its methods give offsets from the start of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    attribute_bytes: u32,
}

impl Format {
    /// With the compiler's default `NUM_ATTR_BYTES`.
    pub const USUAL: Format = Format::new(7);
    /// Where the attributes start.
    pub const ATTRIBUTES_OFFSET: u32 = 1;

    /// For a story's `NUM_ATTR_BYTES`, which the compiler keeps three more than a multiple of four.
    #[inline(always)]
    pub const fn new(attribute_bytes: u32) -> Format {
        Format { attribute_bytes }
    }

    /// `NUM_ATTR_BYTES`.
    #[inline(always)]
    pub const fn attribute_bytes(self) -> u32 {
        self.attribute_bytes
    }

    /// Where an attribute is. Like the story's own code, this does not ask whether there are so many.
    #[inline(always)]
    pub const fn attribute(self, attribute: u32) -> AttributeBit {
        AttributeBit { offset: Format::ATTRIBUTES_OFFSET + attribute / 8, mask: 1 << (attribute % 8) }
    }

    /// Where the address of the story's next object is, or 0 for the last.
    #[inline(always)]
    pub const fn next_offset(self) -> u32 {
        self.attribute_bytes.wrapping_add(Format::ATTRIBUTES_OFFSET)
    }

    /// Where the address is of the string that names the object.
    #[inline(always)]
    pub const fn name_offset(self) -> u32 {
        self.next_offset().wrapping_add(4)
    }

    /// Where the address of the [property table](property) is, or 0 for none.
    #[inline(always)]
    pub const fn properties_offset(self) -> u32 {
        // The specification counts this one in whole words.
        (3 + self.attribute_bytes / 4).wrapping_mul(4)
    }

    /// Where the address of a linked object is, or 0 for none.
    #[inline(always)]
    pub const fn link_offset(self, link: Link) -> u32 {
        self.next_offset().wrapping_add(12 + 4 * link as u32)
    }

    /// The bytes in an object.
    #[inline(always)]
    pub const fn object_len(self) -> u32 {
        self.link_offset(Link::Child).wrapping_add(4)
    }
}

/// A property table is a word that counts its entries, and the entries in rising order of their numbers.
pub mod property {
    /// The bytes in an entry.
    pub const ENTRY_LEN: u32 = 10;
    /// Where an entry has its number, in 16 bits.
    pub const NUMBER_OFFSET: u32 = 0;
    /// Where it counts the words of its data, in 16 bits.
    pub const WORDS_OFFSET: u32 = 2;
    /// Where it has the address of its data.
    pub const DATA_OFFSET: u32 = 4;
    /// Where it has 16 bits of flags.
    pub const FLAGS_OFFSET: u32 = 8;
    /// The flag of a property that only its own object may see.
    pub const PRIVATE: u16 = 1;

    /// The address of an entry in the table at `table`.
    #[inline(always)]
    pub const fn entry(table: u32, index: u32) -> u32 {
        table.wrapping_add(4).wrapping_add(index.wrapping_mul(ENTRY_LEN))
    }
}

#[test]
fn the_words_of_an_object_follow_its_attributes() {
    for (format, first) in [(Format::USUAL, 8), (Format::new(11), 12)] {
        let links = [Link::Parent, Link::Sibling, Link::Child].map(|link| format.link_offset(link));
        assert_eq!(
            [format.next_offset(), format.name_offset(), format.properties_offset()],
            [first, first + 4, first + 8]
        );
        assert_eq!((links, format.object_len()), ([first + 12, first + 16, first + 20], first + 24));
    }
    assert_eq!(Format::USUAL.attribute(9), AttributeBit { offset: 2, mask: 2 });
}

//! Which bits of memory are the world, as against the parser's notes, the clock and the screen.

use std::collections::BTreeMap;

use throck_memory::objects::Link;
use throck_memory::{Memory, PAGE_SHIFT};

use crate::{Family, Id, Slot, Tables};

const PAGE: usize = 1 << PAGE_SHIFT;
/// Memory is compared in units of this many bytes, and a block of those is passed over at once.
const UNIT: usize = 8;
const BLOCK: usize = 64;

/// The attributes with which Inform's libraries mark objects for the length of one list or description.
const SCRATCH_ATTRIBUTES: [&str; 4] = ["workflag", "workflag2", "mentioned", "list_filter_permits"];

/// A part of the world.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Field {
    /// Where an object is.
    Parent(Id),
    /// One of its attributes.
    Attribute(Id, u32),
    /// One of its properties.
    Property(Id, u32),
    /// The variable at this address.
    Variable(u32),
}

/// Where a field is: the `bits` of `len` bytes.
#[derive(Clone, Copy, Debug)]
struct Place {
    len: u32,
    bits: u8,
    field: Field,
}

#[derive(Clone, Debug)]
struct MaskedPage {
    number: u32,
    bits: [u8; PAGE],
    image: [u8; PAGE],
}

/// The fields that count.
#[derive(Clone, Debug)]
pub struct Mask {
    /// By address, and then by bit. An object's attributes are one place.
    places: BTreeMap<u32, Place>,
    /// In rising order.
    pages: Vec<MaskedPage>,
}

/// The bytes of one unit of memory, and the bits of them that differ from another's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Difference {
    /// The address of the first.
    pub address: u32,
    /// In the order of memory.
    pub bits: [u8; UNIT],
}

impl Mask {
    /// Every field of the story. Its order of siblings is left out, since putting a thing back changes that.
    pub fn whole(tables: &Tables, image: &[u8]) -> Mask {
        let (objects, word_len) = (&tables.objects, tables.word_len());
        let mut places = BTreeMap::new();
        let mut add = |address, len, bits, field| _ = places.insert(address, Place { len, bits, field });
        let arrays = tables.object_arrays.clone().step_by(word_len as usize);
        tables.variables().chain(arrays).for_each(|address| add(address, word_len, 0xFF, Field::Variable(address)));
        for id in objects.ids() {
            objects
                .link_place(id, Link::Parent)
                .into_iter()
                .for_each(|(at, len)| add(at, len, 0xFF, Field::Parent(id)));
            for first in (0..objects.attribute_count()).step_by(8) {
                objects
                    .attribute_place(id, first)
                    .into_iter()
                    .for_each(|(at, _)| add(at, 1, 0xFF, Field::Attribute(id, first)));
            }
            for Slot { number, address, len } in objects.properties(image, id) {
                add(address, len, 0xFF, Field::Property(id, number));
            }
        }
        places.retain(|&address, place| u64::from(address) + u64::from(place.len) <= image.len() as u64);
        let mut pages: BTreeMap<usize, MaskedPage> = BTreeMap::new();
        for at in places.iter().flat_map(|(&address, place)| address as usize..(address + place.len) as usize) {
            let page = pages.entry(at / PAGE).or_insert_with(|| MaskedPage {
                number: (at / PAGE) as u32,
                bits: [0; PAGE],
                image: page_of(image, at / PAGE),
            });
            page.bits[at % PAGE] = 0xFF;
        }
        let mut mask = Mask { places, pages: pages.into_values().collect() };
        for attribute in SCRATCH_ATTRIBUTES.iter().filter_map(|name| tables.identifiers.attributes.number(name)) {
            objects.ids().for_each(|id| mask.leave_out(tables, image, Field::Attribute(id, attribute)));
        }
        if tables.family == Family::Inform7 {
            tables.globals().iter().for_each(|&global| mask.leave_out(tables, image, Field::Variable(global)));
        }
        mask
    }

    /// Makes a field count no longer.
    pub fn leave_out(&mut self, tables: &Tables, image: &[u8], field: Field) {
        self.set(tables, image, field, false);
    }

    /// Makes a field count again.
    pub fn put_back(&mut self, tables: &Tables, image: &[u8], field: Field) {
        self.set(tables, image, field, true);
    }

    fn set(&mut self, tables: &Tables, image: &[u8], field: Field, counts: bool) {
        let place = match field {
            Field::Parent(id) => tables.objects.link_place(id, Link::Parent).map(|(address, _)| (address, 0xFF)),
            Field::Attribute(id, attribute) => tables.objects.attribute_place(id, attribute),
            Field::Property(id, number) => tables
                .objects
                .properties(image, id)
                .iter()
                .find(|slot| slot.number == number)
                .map(|slot| (slot.address, 0xFF)),
            Field::Variable(address) => Some((address, 0xFF)),
        };
        let Some((address, bits, place)) = place.and_then(|(at, bits)| Some((at, bits, self.places.get_mut(&at)?)))
        else {
            return;
        };
        place.bits = if counts { place.bits | bits } else { place.bits & !bits };
        for at in address as usize..(address + place.len) as usize {
            if let Ok(index) = self.pages.binary_search_by_key(&(at / PAGE), |page| page.number as usize) {
                self.pages[index].bits[at % PAGE] = place.bits;
            }
        }
    }

    /// Tells `found` of each unit in which the two differ. `other` gives a page of the second memory.
    #[inline(always)]
    fn compare<'a>(
        &'a self,
        memory: &Memory,
        is_changed: impl Fn(u32) -> bool,
        other: impl Fn(&'a MaskedPage) -> Option<&'a [u8; PAGE]>,
        mut found: impl FnMut(u32, u64),
    ) {
        let (whole_pages, _) = memory.bytes().as_chunks::<PAGE>();
        for page in self.pages.iter().filter(|page| is_changed(page.number)) {
            let last;
            let now = match whole_pages.get(page.number as usize) {
                Some(now) => now,
                None => {
                    last = page_of(memory.bytes(), page.number as usize);
                    &last
                }
            };
            let [now, then, bits] =
                [now, other(page).unwrap_or(&page.image), &page.bits].map(|it| it.as_chunks::<BLOCK>().0);
            for (block, ((now, then), bits)) in now.iter().zip(then).zip(bits).enumerate() {
                let unit = |bytes: &[u8; BLOCK], index: usize| u64::from_le_bytes(bytes.as_chunks().0[index]);
                let units: [u64; BLOCK / UNIT] =
                    std::array::from_fn(|it| (unit(now, it) ^ unit(then, it)) & unit(bits, it));
                if units.iter().fold(0, |any, unit| any | unit) != 0 {
                    let start = page.number * PAGE as u32 + (block * BLOCK) as u32;
                    (start..).step_by(UNIT).zip(units).for_each(|(address, unit)| found(address, unit));
                }
            }
        }
    }

    /// A hash of the fields that count. It is the same on every platform.
    pub fn hash(&self, memory: &Memory) -> u64 {
        let mut sum = 0_u64;
        let add = |address, bits| sum = sum.wrapping_add(mix(address, bits));
        self.compare(memory, |page| memory.has_written(page), |_| None, add);
        sum
    }

    /// Where the fields that count differ between a memory and the bytes of another of the same story.
    pub fn differences(&self, memory: &Memory, other: &Memory) -> Vec<Difference> {
        let (mut differences, (pages, _)) = (Vec::new(), other.bytes().as_chunks::<PAGE>());
        self.compare(
            memory,
            |page| memory.has_written(page) || other.has_written(page),
            |page| pages.get(page.number as usize),
            |address, bits| differences.extend((bits != 0).then(|| Difference { address, bits: bits.to_le_bytes() })),
        );
        differences
    }

    /// The fields in which these differences lie, in order of address.
    pub fn fields(&self, tables: &Tables, differences: &[Difference]) -> Vec<Field> {
        let mut fields = Vec::new();
        let bytes = differences.iter().flat_map(|it| (it.address..).zip(it.bits)).filter(|&(_, bits)| bits != 0);
        for (address, bits) in bytes {
            match self.places.range(..=address).next_back().map(|(_, place)| place.field) {
                Some(Field::Attribute(id, first)) => {
                    let is_changed =
                        |&it: &u32| tables.objects.attribute_place(id, it).is_some_and(|(_, bit)| bits & bit != 0);
                    fields.extend((first..first + 8).filter(is_changed).map(|it| Field::Attribute(id, it)));
                }
                field => fields.extend(field.filter(|field| fields.last() != Some(field))),
            }
        }
        fields
    }
}

fn page_of(bytes: &[u8], page: usize) -> [u8; PAGE] {
    std::array::from_fn(|index| bytes.get(page * PAGE + index).copied().unwrap_or(0))
}

/// Zero for no bits, and otherwise as good as random.
#[inline(always)]
fn mix(address: u32, bits: u64) -> u64 {
    let folded = |a: u64, b: u64| {
        let product = u128::from(a) * u128::from(b);
        product as u64 ^ (product >> 64) as u64
    };
    let key = u64::from(address).wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1;
    folded(folded(bits, key), 0xBF58_476D_1CE4_E5B9)
}

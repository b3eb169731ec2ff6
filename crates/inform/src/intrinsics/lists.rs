//! Lists, since 6L02. Those of texts and of plain values can be changed here.

use std::ops::Range;

use super::call::Call;
use super::entries::Writer;
use super::word::Word;
use crate::facts::Fact;

// The entries of a list's long block.
const ITEM_KIND: i32 = 0;
const LENGTH: i32 = 1;
const FIRST_ITEM: i32 = 2;

/// How many entries a full list grows by.
const GROWTH: i32 = 16;

const BLOCK_KINDS: [Fact; 5] =
    [Fact::TextKind, Fact::RelationKind, Fact::ListKind, Fact::CombinationKind, Fact::StoredActionKind];

impl<const N: u32> Call<'_, N> {
    #[inline(always)]
    fn get(&mut self, list: Word<N>, entry: impl Into<Word<N>>) -> Option<Word<N>> {
        self.read([list, entry.into(), Word::ZERO])
    }

    #[inline(always)]
    pub(super) fn list_length(&mut self, [list]: [Word<N>; 1]) -> Option<Word<N>> {
        self.kind_of_value(list).filter(|&kind| Some(kind) == self.fact(Fact::ListKind))?;
        self.get(list, LENGTH)
    }

    pub(super) fn list_item(&mut self, [list, number, _forgives]: [Word<N>; 3]) -> Option<Word<N>> {
        self.list_length([list]).filter(|&length| number > 0 && number <= length)?;
        self.get(list, number - 1 + FIRST_ITEM)
    }

    fn is_block_kind(&self, kind: Word<N>) -> Option<bool> {
        let kind = self.weak_kind(kind)?;
        BLOCK_KINDS.iter().try_fold(false, |found, &block_kind| Some(found || self.fact(block_kind)? == kind))
    }

    /// Moves the item at each of `places` up by one.
    fn open_gap(&mut self, list: Word<N>, places: Range<i32>) -> Option<()> {
        let (mut reader, mut writer) = (self.reader(list)?, Writer::default());
        for index in places.rev().map(|place| Word::from(place) + FIRST_ITEM) {
            let item = self.entry(&mut reader, index)?;
            self.put(&mut writer, list, index + 1, item)?;
        }
        Some(())
    }

    /// Adds an item at the end, or else as entry `number`.
    pub(super) fn list_insert(&mut self, [list, mut item, has_place, number]: [Word<N>; 4]) -> Option<Word<N>> {
        let length = self.list_length([list])?;
        // Releases differ in when they copy a shared list, but that declines.
        self.mutable_block(list)?;
        let kind = self.get(list, ITEM_KIND)?;
        let place =
            Some(if has_place != 0 { number - 1 } else { length }).filter(|&place| place >= 0 && place <= length)?;
        let capacity = self.capacity([list])?;
        if length + FIRST_ITEM + 1 > capacity {
            self.set_capacity([list, capacity + GROWTH])?;
        }
        if self.is_block_kind(kind)? {
            let copy = self.create([kind, Word::ZERO])?;
            item = self.copy([copy, item])?;
        }
        self.open_gap(list, place.get()..length.get())?;
        self.set_entry(list, place + FIRST_ITEM, item)?;
        self.set_entry(list, LENGTH.into(), length + 1).map(|()| list)
    }

    pub(super) fn list_remove(&mut self, [list, first, last, _forgives]: [Word<N>; 4]) -> Option<Word<N>> {
        let length = self.list_length([list]).filter(|&length| first > 0 && first <= last && last <= length)?;
        let (kind, count) = (self.get(list, ITEM_KIND)?, last - first + 1);
        if self.is_block_kind(kind)? {
            for index in (first - 1).get()..last.get() {
                self.step()?;
                let item = self.get(list, Word::from(index) + FIRST_ITEM)?;
                self.free_value([item])?;
            }
        }
        self.copy_each([list, last + FIRST_ITEM], [list, first - 1 + FIRST_ITEM], length - last)?;
        self.set_entry(list, LENGTH.into(), length - count).map(|()| list)
    }
}

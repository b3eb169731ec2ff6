//! A set of Glk objects, found by id in constant time.

use serde::{Deserialize, Serialize};

const FIRST_SLOT_COUNT: usize = 8;
/// Ids stay positive, since stories compare them as signed numbers.
const LAST_ID: u32 = i32::MAX as u32;

/// Ids count upwards, so a newer object has a larger id and a stale id finds nothing.
///
/// The number of slots is a power of two, and an object lives in the slot that the low bits of its id name. An id whose
/// slot is taken is skipped. Doubling the slots cannot make two ids collide.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Table<T> {
    slots: Vec<Option<(u32, T)>>,
    len: usize,
    last_id: u32,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), len: 0, last_id: 0 }
    }
}

impl<T> Table<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    fn slot(&self, id: u32) -> usize {
        id as usize & self.slots.len().wrapping_sub(1)
    }

    #[inline]
    pub fn get(&self, id: impl Into<u32>) -> Option<&T> {
        let id = id.into();
        self.slots.get(self.slot(id))?.as_ref().filter(|entry| entry.0 == id).map(|entry| &entry.1)
    }

    #[inline]
    pub fn get_mut(&mut self, id: impl Into<u32>) -> Option<&mut T> {
        let id = id.into();
        let slot = self.slot(id);
        self.slots.get_mut(slot)?.as_mut().filter(|entry| entry.0 == id).map(|entry| &mut entry.1)
    }

    pub fn insert<Id: From<u32>>(&mut self, object: T) -> Id {
        if self.len * 2 >= self.slots.len() {
            self.grow();
        }
        loop {
            self.last_id = self.last_id % LAST_ID + 1;
            let slot = self.slot(self.last_id);
            if self.slots[slot].is_none() {
                self.slots[slot] = Some((self.last_id, object));
                self.len += 1;
                return self.last_id.into();
            }
        }
    }

    #[cold]
    fn grow(&mut self) {
        let slots = (0..FIRST_SLOT_COUNT.max(self.slots.len() * 2)).map(|_| None).collect();
        for entry in std::mem::replace(&mut self.slots, slots).into_iter().flatten() {
            let slot = self.slot(entry.0);
            self.slots[slot] = Some(entry);
        }
    }

    pub fn remove(&mut self, id: impl Into<u32>) -> Option<T> {
        let id = id.into();
        let slot = self.slot(id);
        let (_, object) = self.slots.get_mut(slot)?.take_if(|entry| entry.0 == id)?;
        self.len -= 1;
        Some(object)
    }

    /// In no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        self.slots.iter().flatten().map(|(id, object)| (*id, object))
    }

    /// In no particular order.
    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.iter().map(|(_, object)| object)
    }

    /// In no particular order.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.slots.iter_mut().flatten().map(|(_, object)| object)
    }

    /// A table with the same ids, and what `copy` makes of each object.
    pub fn map(&self, copy: impl Fn(&T) -> T) -> Self {
        let slots = self.slots.iter().map(|slot| slot.as_ref().map(|(id, object)| (*id, copy(object)))).collect();
        Self { slots, ..*self }
    }

    pub fn newest_first(&mut self) -> Vec<(u32, &mut T)> {
        let mut entries: Vec<_> = self.slots.iter_mut().flatten().map(|(id, object)| (*id, object)).collect();
        entries.sort_unstable_by_key(|entry| std::cmp::Reverse(entry.0));
        entries
    }

    /// One step of a `glk_*_iterate` loop, which goes from the newest object to the oldest.
    pub fn iterate<Id: From<u32> + Into<u32>>(&self, after: Option<Id>, rock: fn(&T) -> u32) -> Option<(Id, u32)> {
        let bound = after.map_or(u32::MAX, Into::into);
        let (id, object) = self.iter().filter(|entry| entry.0 < bound).max_by_key(|entry| entry.0)?;
        Some((id.into(), rock(object)))
    }

    /// Whether a table from a snapshot keeps the invariants, and holds at most `limit` objects.
    pub fn is_valid(&self, limit: usize) -> bool {
        let is_in_place = |(slot, entry): (usize, &Option<(u32, T)>)| {
            entry.as_ref().is_none_or(|&(id, _)| (1..=LAST_ID).contains(&id) && self.slot(id) == slot)
        };
        (self.slots.is_empty() || self.slots.len().is_power_of_two())
            && self.slots.len() <= 4 * limit
            && self.slots.iter().enumerate().all(is_in_place)
            && self.len == self.iter().count()
            && self.len <= limit
    }
}

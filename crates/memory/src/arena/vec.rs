//! A growable array in an arena.

use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

use super::Arena;

/// Like `Vec`, in an [`Arena`]. It grows in place while it is the newest allocation; otherwise its
/// old storage stays in the arena until the next release.
pub struct ArenaVec<'a, T: Copy> {
    arena: &'a Arena,
    /// Invariant: room for `capacity` items that only this value can reach; the first `len` are initialised.
    items: NonNull<T>,
    len: usize,
    capacity: usize,
}

impl<'a, T: Copy> ArenaVec<'a, T> {
    /// An empty array, which takes no space yet.
    #[inline]
    pub fn new(arena: &'a Arena) -> Self {
        ArenaVec { arena, items: NonNull::dangling(), len: 0, capacity: 0 }
    }

    /// An empty array with room for `capacity` items.
    #[inline]
    pub fn with_capacity(arena: &'a Arena, capacity: usize) -> Self {
        ArenaVec { arena, items: arena.alloc_array(capacity), len: 0, capacity }
    }

    /// Makes room for `more` items.
    #[inline]
    pub fn reserve(&mut self, more: usize) {
        if more > self.capacity - self.len {
            self.grow(more);
        }
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, more: usize) {
        let needed = self.len.checked_add(more).expect("the length of an arena array overflowed");
        let capacity = needed.max(self.capacity.saturating_mul(2)).max(8);
        let [old_bytes, new_bytes] = [self.capacity, capacity].map(|count| count.saturating_mul(size_of::<T>()));
        if !self.arena.extend_newest(self.items.cast(), old_bytes, new_bytes) {
            let items = self.arena.alloc_array(capacity);
            // SAFETY: the new storage is separate from the old, and holds more than `len` items.
            unsafe { items.copy_from_nonoverlapping(self.items, self.len) };
            self.items = items;
        }
        self.capacity = capacity;
    }

    /// Appends an item.
    #[inline]
    pub fn push(&mut self, item: T) {
        self.reserve(1);
        // SAFETY: `len` is now below `capacity`.
        unsafe { self.items.add(self.len).write(item) };
        self.len += 1;
    }

    /// Removes the last item.
    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        let last = *self.last()?;
        self.len -= 1;
        Some(last)
    }

    /// Appends items.
    #[inline]
    pub fn extend_from_slice(&mut self, items: &[T]) {
        self.reserve(items.len());
        // SAFETY: there is room past `len`, where no reference can point.
        unsafe { self.items.add(self.len).as_ptr().copy_from_nonoverlapping(items.as_ptr(), items.len()) };
        self.len += items.len();
    }

    /// Inserts an item before `index`. Panics if that is past the end.
    pub fn insert(&mut self, index: usize, item: T) {
        assert!(index <= self.len, "insertion past the end of an arena array");
        self.push(item);
        self[index..].rotate_right(1);
    }

    /// Removes the item at `index`, keeping the order. Panics if there is none.
    pub fn remove(&mut self, index: usize) -> T {
        let item = self[index];
        self.copy_within(index + 1.., index);
        self.len -= 1;
        item
    }

    /// Keeps only the items that pass a test.
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        let mut kept = 0;
        for index in 0..self.len {
            if keep(&self[index]) {
                self[kept] = self[index];
                kept += 1;
            }
        }
        self.len = kept;
    }

    /// Cuts the array to `len` items, or pads it with `fill`.
    #[inline]
    pub fn resize(&mut self, len: usize, fill: T) {
        self.truncate(len);
        self.extend(std::iter::repeat_n(fill, len - self.len));
    }

    /// Keeps at most the first `len` items.
    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Removes every item.
    #[inline]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// The items, for as long as the arena is borrowed.
    #[inline]
    pub fn into_slice(self) -> &'a mut [T] {
        // SAFETY: by the invariant, and the arena cannot release the storage while it is borrowed.
        unsafe { std::slice::from_raw_parts_mut(self.items.as_ptr(), self.len) }
    }
}

impl<T: Copy> Deref for ArenaVec<'_, T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: by the invariant.
        unsafe { std::slice::from_raw_parts(self.items.as_ptr(), self.len) }
    }
}

impl<T: Copy> DerefMut for ArenaVec<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: by the invariant, and `&mut self` makes the borrow unique.
        unsafe { std::slice::from_raw_parts_mut(self.items.as_ptr(), self.len) }
    }
}

impl<T: Copy> Extend<T> for ArenaVec<'_, T> {
    #[inline]
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        let items = items.into_iter();
        self.reserve(items.size_hint().0);
        items.for_each(|item| self.push(item));
    }
}

impl<'v, T: Copy> IntoIterator for &'v ArenaVec<'_, T> {
    type Item = &'v T;
    type IntoIter = std::slice::Iter<'v, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T: Copy + std::fmt::Debug> std::fmt::Debug for ArenaVec<'_, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.deref().fmt(f)
    }
}

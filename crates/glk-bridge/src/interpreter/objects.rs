//! The numbers by which a story knows a C library's objects.

use std::collections::HashMap;
use std::hash::Hash;
use std::iter;

/// The live objects of one class. A story may give any number, so no pointer is ever made from one.
pub struct Objects<Handle> {
    handles: HashMap<u32, Handle>,
    numbers: HashMap<Handle, u32>,
    newest: u32,
}

impl<Handle> Default for Objects<Handle> {
    fn default() -> Self {
        Self { handles: HashMap::new(), numbers: HashMap::new(), newest: 0 }
    }
}

impl<Handle: Copy + Eq + Hash> Objects<Handle> {
    /// The id of an object that the library has just returned, which is given one when it is first seen.
    pub fn id<Id: From<u32>>(&mut self, handle: Option<Handle>) -> Option<Id> {
        let handle = handle?;
        let number = self.numbers.entry(handle).or_insert_with(|| {
            self.newest = self.newest.wrapping_add(1);
            while self.newest == 0 || self.handles.contains_key(&self.newest) {
                self.newest = self.newest.wrapping_add(1);
            }
            self.handles.insert(self.newest, handle);
            self.newest
        });
        Some(Id::from(*number))
    }

    pub fn get(&self, id: impl Into<u32>) -> Option<Handle> {
        self.handles.get(&id.into()).copied()
    }

    pub fn forget(&mut self, handle: Handle) {
        if let Some(number) = self.numbers.remove(&handle) {
            self.handles.remove(&number);
        }
    }

    /// Forgets whatever the library's iterator no longer lists. It must be called before the library can use an
    /// address again.
    pub fn forget_unlisted(&mut self, next: impl Fn(Option<Handle>) -> Option<Handle>) {
        let live = iter::successors(next(None), |&handle| next(Some(handle)));
        self.numbers = live.filter_map(|handle| Some((handle, *self.numbers.get(&handle)?))).collect();
        self.handles.retain(|_, handle| self.numbers.contains_key(handle));
    }
}

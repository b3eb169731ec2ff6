//! Objects and buffers as a C program sees them, and the dispatch layer's registries of both (Glk 12.1).

use std::cell::RefCell;
use std::collections::HashMap;
use std::iter;
use std::num::NonZeroU32;

use glk::gidispatch::{self, DUMMY_ROCK, ObjRegistry, RetainableBuffer, RetainedBuffer, RetainedRegistry, class, rock};
use glk::types::{frefid_t, schanid_t, strid_t, winid_t};
use throck_glk::unicode::to_latin1;
use throck_glk::{Cells, Display, Glk, StreamId, WindowId};

use super::Handlers;
use super::thread::with_display;

/// A pointer that stands for an id, or null. It is never followed.
pub fn handle<T>(id: Option<impl Into<u32>>) -> *mut T {
    std::ptr::without_provenance_mut(id.map_or(0, Into::into) as usize)
}

/// The id behind a [`handle`]. Null gives one that no object has.
pub fn id<Id: From<u32>, T>(handle: *mut T) -> Id {
    Id::from(u32::try_from(handle.addr()).unwrap_or(u32::MAX))
}

/// The id behind a [`handle`] that may be null.
pub fn nullable<Id: From<u32>, T>(handle: *mut T) -> Option<Id> {
    NonZeroU32::new(id(handle)).map(|number| Id::from(number.get()))
}

/// A buffer that the program has lent. Dropping it gives it back.
pub enum Buffer {
    Bytes(RetainedBuffer<u8>),
    Words(RetainedBuffer<u32>),
}

impl Buffer {
    pub fn len(&self) -> u32 {
        match self {
            Self::Bytes(bytes) => bytes.len() as u32,
            Self::Words(words) => words.len() as u32,
        }
    }

    /// A copy of the first `count` cells. Later ones may never have been initialised.
    pub fn cells(&self, count: u32) -> Cells {
        let count = count.min(self.len()) as usize;
        match self {
            Self::Bytes(bytes) => Cells::Bytes(bytes[..count].to_vec()),
            Self::Words(words) => Cells::Words(words[..count].to_vec()),
        }
    }

    /// Writes as much as fits, from the start, and returns how much that was.
    pub fn fill(mut self, text: &[u32]) -> u32 {
        match &mut self {
            Self::Bytes(bytes) => iter::zip(bytes.iter_mut(), text).for_each(|(cell, &c)| *cell = to_latin1(c)),
            Self::Words(words) => iter::zip(words.iter_mut(), text).for_each(|(cell, &c)| *cell = c),
        }
        self.len().min(text.len() as u32)
    }
}

pub fn widen(cells: Cells) -> Vec<u32> {
    match cells {
        Cells::Bytes(bytes) => bytes.into_iter().map(u32::from).collect(),
        Cells::Words(words) => words,
    }
}

/// Who has a buffer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Borrower {
    Line(WindowId),
    Stream(StreamId),
}

#[derive(Default)]
struct Lent {
    objects: Option<ObjRegistry>,
    arrays: Option<RetainedRegistry>,
    /// By class and id.
    rocks: HashMap<(u32, u32), rock>,
    buffers: HashMap<Borrower, Buffer>,
}

thread_local! {
    // The registries are the program's own functions, so none is called while this is borrowed.
    static LENT: RefCell<Lent> = RefCell::default();
}

pub fn retain<T>(buffer: &mut RetainableBuffer<T>) -> RetainedBuffer<T> {
    LENT.with_borrow(|lent| lent.arrays).unwrap_or_else(RetainedRegistry::new).register(buffer)
}

pub fn keep(borrower: Borrower, buffer: Buffer) {
    drop(LENT.with_borrow_mut(|lent| lent.buffers.insert(borrower, buffer)));
}

pub fn take(borrower: Borrower) -> Option<Buffer> {
    LENT.with_borrow_mut(|lent| lent.buffers.remove(&borrower))
}

type Step<Id> = fn(&mut Display, Option<Id>) -> Option<(Id, u32)>;

/// Every object of one class.
pub fn all<Id: Copy>(next: Step<Id>) -> Vec<Id> {
    with_display(|display| {
        iter::successors(next(display, None), |&(id, _)| next(display, Some(id))).map(|(id, _)| id).collect()
    })
}

/// Tells the program's registry of the objects that have come and gone, and passes `result` on. One call can make or
/// end several, such as a window, its stream and its parent, so this compares lists.
pub fn report_changes<T>(result: T) -> T {
    fn numbered<Id: Into<u32>>(kind: class, ids: Vec<Id>) -> impl Iterator<Item = (u32, u32)> {
        ids.into_iter().rev().map(move |id| (kind.0, id.into()))
    }
    /// Calls a registry's method with the pointer type of the object's class.
    macro_rules! typed {
        ($registry:ident.$method:ident($object:expr $(, $rock:expr)?)) => {{
            let pointer: gidispatch::objref = handle(Some($object.1));
            match class($object.0) {
                class::Window => $registry.$method(pointer as winid_t $(, $rock)?),
                class::Stream => $registry.$method(pointer as strid_t $(, $rock)?),
                class::Fileref => $registry.$method(pointer as frefid_t $(, $rock)?),
                _ => $registry.$method(pointer as schanid_t $(, $rock)?),
            }
        }};
    }

    let Some(registry) = LENT.with_borrow(|lent| lent.objects) else { return result };
    let live: Vec<_> = numbered(class::Stream, all(Display::stream_iterate))
        .chain(numbered(class::Window, all(Display::window_iterate)))
        .chain(numbered(class::Fileref, all(Display::fileref_iterate)))
        .chain(numbered(class::Schannel, all(Display::schannel_iterate)))
        .collect();
    let gone: Vec<_> = LENT.with_borrow_mut(|lent| lent.rocks.extract_if(|object, _| !live.contains(object)).collect());
    for (object, rock) in gone {
        typed!(registry.unregister(object, rock));
    }
    for object in live.into_iter().filter(|object| LENT.with_borrow(|lent| !lent.rocks.contains_key(object))) {
        let rock = typed!(registry.register(object));
        LENT.with_borrow_mut(|lent| lent.rocks.insert(object, rock));
    }
    result
}

impl gidispatch::Handlers for Handlers {
    fn gidispatch_set_object_registry(&mut self, registry: ObjRegistry) {
        LENT.with_borrow_mut(|lent| (lent.objects, lent.rocks) = (Some(registry), HashMap::new()));
        report_changes(());
    }

    fn gidispatch_get_objrock(&mut self, object: gidispatch::objref, kind: u32) -> rock {
        LENT.with_borrow(|lent| lent.rocks.get(&(kind, id(object))).copied()).unwrap_or(DUMMY_ROCK)
    }

    fn gidispatch_set_retained_registry(&mut self, registry: RetainedRegistry) {
        LENT.with_borrow_mut(|lent| lent.arrays = Some(registry));
    }
}

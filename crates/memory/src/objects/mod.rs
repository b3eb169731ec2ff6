//! Where each machine keeps the parts of an object.
//!
//! This is address arithmetic alone. The interpreters, the translators, the intrinsics and the reader of a story's world
//! each reach memory in their own way, and all take the layout from here.

pub mod glulx;
pub mod z;

/// One of an object's three links in the object tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// The object that holds it.
    Parent,
    /// The next of its parent's children.
    Sibling,
    /// The first that it holds.
    Child,
}

/// Where an attribute is in its object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AttributeBit {
    /// Of its byte, from the start of the object.
    pub offset: u32,
    /// Its bit in that byte.
    pub mask: u8,
}

/// The common property in which Inform lists the classes of an object, a word each.
pub const CLASSES_PROPERTY: u16 = 2;

/// How many individual properties, from the first on, are Inform's own: `create`, `recreate`, `destroy`, `remaining`,
/// `copy`, `call`, `print` and `print_to_array`.
pub const BUILT_IN_PROPERTIES: u32 = 8;
/// The place of `call` among those. Routines provide it, and strings provide the two after it.
pub const CALL_PROPERTY: u32 = 5;

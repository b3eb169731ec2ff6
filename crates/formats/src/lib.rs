//! IFF, Blorb, Quetzal and iFiction, and recognising a story by its content.

pub mod iff;
pub mod quetzal;

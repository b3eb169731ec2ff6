//! A story's objects, dictionary and grammar, read from its memory, and the map of its rooms.
//!
//! Nothing here runs a story or does any I/O. What needs an experiment on a game is in `throck::world`.

pub mod map;

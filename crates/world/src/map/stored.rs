//! The map as bytes: a signature, a version, and then its fields in postcard's encoding.

use std::collections::HashSet;

use super::Map;
use super::observe::{MAX_ROOMS, MAX_WAYS};
use super::things::MAX_THINGS;
use super::walk::MAX_SENTENCES;

const SIGNATURE: &[u8] = b"TMAP";
/// A change to the fields of anything in a map needs a new version, and the old ones must still be read.
const VERSION: u8 = 1;

/// Why bytes could not be read as a map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MapError {
    /// They are no map, or are damaged.
    #[error("the stored map is damaged")]
    Damaged,
    /// A later release wrote them, in this version of the format.
    #[error("the stored map is of version {0}, which needs a later throck")]
    TooNew(u8),
}

impl Map {
    /// The map in a form that this and every later release reads.
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_extend(self, [SIGNATURE, &[VERSION]].concat()).expect("a map has nothing that cannot be encoded")
    }

    /// Reads what [`to_bytes`](Map::to_bytes) wrote.
    ///
    /// # Errors
    /// The bytes are damaged, or come from a later release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Map, MapError> {
        match bytes.strip_prefix(SIGNATURE) {
            Some([VERSION, fields @ ..]) => {
                postcard::from_bytes(fields).ok().filter(Map::is_whole).ok_or(MapError::Damaged)
            }
            Some(&[version, ..]) if version > VERSION => Err(MapError::TooNew(version)),
            _ => Err(MapError::Damaged),
        }
    }

    fn is_whole(&self) -> bool {
        let ids: HashSet<u32> = self.rooms.iter().map(|room| room.id).collect();
        let is_in_bounds = ids.len() <= MAX_ROOMS && self.ways.len() <= MAX_WAYS && self.things.len() <= MAX_THINGS;
        let is_in_bounds = is_in_bounds && self.sentences.len() <= MAX_SENTENCES;
        let has_both_ends = self.ways.iter().all(|way| ids.contains(&way.from) && ids.contains(&way.to));
        is_in_bounds && ids.len() == self.rooms.len() && has_both_ends
    }
}

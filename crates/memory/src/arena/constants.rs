//! The constant space: one block of immortal atoms, in which equal atoms are the same atom.

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::ops::Range;

use super::block::Block;
use super::{Arena, ArenaError};

/// Names bytes in an arena's constant space. No release makes it invalid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constant(u32);

#[derive(Debug, Default)]
pub(super) struct ConstantSpace {
    /// Made on first use.
    block: Option<Block>,
    /// Back to back from the start of the block. Their bytes are never written again.
    atoms: Vec<Range<usize>>,
    /// An atom whose hash is taken goes under the next free number.
    by_hash: HashMap<u64, Constant>,
}

impl ConstantSpace {
    pub(super) fn used(&self) -> usize {
        self.atoms.last().map_or(0, |atom| atom.end)
    }
}

impl Arena {
    /// Stores `bytes` for the life of the arena. Equal bytes give the same constant.
    ///
    /// # Errors
    /// The constant space, which does not grow, is full.
    pub fn intern(&self, bytes: &[u8]) -> Result<Constant, ArenaError> {
        let mut hash = self.constants.borrow().by_hash.hasher().hash_one(bytes);
        while let Some(&known) = self.constants.borrow().by_hash.get(&hash) {
            if self.constant(known) == Some(bytes) {
                return Ok(known);
            }
            hash = hash.wrapping_add(1);
        }
        let space = &mut *self.constants.borrow_mut();
        let (atom, size) = (space.used()..space.used() + bytes.len(), self.config.constant_space);
        let index = u32::try_from(space.atoms.len()).ok().filter(|_| atom.end <= size);
        let constant = Constant(index.ok_or(ArenaError::ConstantSpaceFull(size))?);
        let block = match &space.block {
            Some(block) => block,
            None => space.block.insert(Block::new(size, 1)?),
        };
        // SAFETY: the atom lies inside the block, past every byte that has been lent out.
        unsafe { block.start().add(atom.start).as_ptr().copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        space.atoms.push(atom);
        space.by_hash.insert(hash, constant);
        Ok(constant)
    }

    /// The bytes of a constant. One from another arena gives other bytes, or `None`.
    pub fn constant(&self, constant: Constant) -> Option<&[u8]> {
        let space = self.constants.borrow();
        let (block, atom) = (space.block.as_ref()?, space.atoms.get(constant.0 as usize)?);
        // SAFETY: `intern` wrote these bytes, nothing changes them, and the block lives as long as the arena.
        Some(unsafe { std::slice::from_raw_parts(block.start().add(atom.start).as_ptr(), atom.len()) })
    }
}

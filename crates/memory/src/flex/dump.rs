//! The debugging dumps, as a story would print them.

use super::{Flex, FlexRead, KIND_WORD, Result};

/// A dump of a chain stops after this many blocks.
const MOST_BLOCKS_SHOWN: usize = 100;

impl<M: FlexRead> Flex<M> {
    /// `FlexDebug`: the address and size of each block of a chain, and any that has the wrong kind.
    pub fn describe_chain(&self, block: u32) -> Result<String> {
        if block == 0 {
            return Ok("Block never created.\n".into());
        }
        let kind = self.field(block, KIND_WORD)?;
        let mut text = format!("Block {} (kov {}): ", self.signed(block), self.signed(kind));
        let (mut count, mut total) = (0, 0u32);
        let cut_short = self.walk(block, |block| {
            if count == MOST_BLOCKS_SHOWN {
                return Ok(Some(()));
            }
            let own_kind = self.field(block, KIND_WORD)?;
            if own_kind != kind {
                text += &format!("*Wrong kov={}* ", self.signed(own_kind));
            }
            let size = self.power(self.memory.byte(block)?.into());
            (count, total) = (count + 1, total.wrapping_add(size));
            text += &format!("{}({}) > ", self.signed(block), self.signed(size));
            Ok(None)
        })?;
        if cut_short.is_some() {
            return Ok(text + " ... and so on.\n");
        }
        let data = total.wrapping_sub(count as u32 * self.header_size(false));
        Ok(text + &format!("{} data in {} bytes\n", self.signed(data), self.signed(total)))
    }

    /// `FlexDebugDecomposition`: the sizes along a chain as a sum, up to but without `to`.
    pub fn decomposition(&self, from: u32, to: Option<u32>) -> Result<String> {
        let mut sizes = Vec::new();
        self.walk(from, |block| {
            if Some(block) == to {
                return Ok(Some(()));
            }
            sizes.push(self.signed(self.size(block)?).to_string());
            Ok(None)
        })?;
        Ok(sizes.join("+") + "\n")
    }

    /// `HeapDebug`: the free space in one line, or in `full` with the free list. `size` is as for
    /// [`Flex::initialise`].
    pub fn describe(&self, size: u32, full: bool) -> Result<String> {
        let free = self.signed(self.net_free_space(false)?);
        let size = self.signed(size.wrapping_add(16));
        if !full {
            return Ok(format!("{free} of {size} bytes free.\n"));
        }
        let (sum, map) = (self.decomposition(self.head, None)?, self.describe_chain(self.head)?);
        Ok(format!(
            "Managing a heap of initially {size} bytes.\n{free} bytes currently free.\n\
             Free space decomposition: {sum}Free space map: {map}"
        ))
    }
}

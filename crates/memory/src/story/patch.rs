//! The difference between two states of a memory, as bytes.
//!
//! A patch is the new size, then runs. A run is an address, its length less one as a byte, and the
//! new bytes; it stays within one page. Numbers are 32 bits, big-endian. Snapshots store patches,
//! so this layout must not change.

use super::PAGE;

const RUN_HEADER: usize = 5;

/// A patch that is cut short, or that does not fit the memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the stored memory is damaged, or does not fit this story")]
pub struct BadPatch;

pub(super) fn begin(len: u32) -> Vec<u8> {
    len.to_be_bytes().to_vec()
}

/// Adds the runs that turn the page `old`, which starts at `start`, into `new`.
pub(super) fn add_differences(patch: &mut Vec<u8>, start: usize, old: &[u8], new: &[u8]) {
    // Half of the pages that a turn saves end as they began.
    if old == new {
        return;
    }
    let (old_words, new_words) = (old.as_chunks::<8>().0, new.as_chunks::<8>().0);
    let difference = |word: usize| u64::from_le_bytes(old_words[word]) ^ u64::from_le_bytes(new_words[word]);
    let mut changed = 0u64;
    for (old, new) in old_words.iter().zip(new_words).rev() {
        changed = changed << 1 | u64::from(old != new);
    }
    while changed != 0 {
        let first = changed.trailing_zeros() as usize;
        let end = first + (changed >> first).trailing_ones() as usize;
        changed &= u64::MAX << end;
        // Trimmed to the bytes that differ, so that a run never touches read-only memory.
        let from = 8 * first + difference(first).trailing_zeros() as usize / 8;
        let to = 8 * end - 1 - difference(end - 1).leading_zeros() as usize / 8;
        let [a, b, c, d] = ((start + from) as u32).to_be_bytes();
        patch.extend_from_slice(&[a, b, c, d, (to - from) as u8]);
        patch.extend_from_slice(&new[from..=to]);
    }
}

/// A patch whose runs are known to be whole.
pub(super) struct Patch<'a> {
    pub(super) len: u32,
    runs: &'a [u8],
}

impl<'a> Patch<'a> {
    pub(super) fn parse(bytes: &'a [u8]) -> Result<Patch<'a>, BadPatch> {
        let (len, runs) = bytes.split_first_chunk().ok_or(BadPatch)?;
        let mut rest = runs;
        while !rest.is_empty() {
            let (at, run) = next_run(&mut rest).ok_or(BadPatch)?;
            if at % PAGE + run.len() > PAGE {
                return Err(BadPatch);
            }
        }
        Ok(Patch { len: u32::from_be_bytes(*len), runs })
    }

    /// The runs, cut at the new size: what lies past it is zero anyway.
    pub(super) fn runs(&self) -> impl Iterator<Item = (usize, &'a [u8])> + use<'a> {
        let (mut rest, len) = (self.runs, self.len as usize);
        std::iter::from_fn(move || next_run(&mut rest))
            .filter(move |(at, _)| *at < len)
            .map(move |(at, run)| (at, &run[..run.len().min(len - at)]))
    }
}

fn next_run<'a>(rest: &mut &'a [u8]) -> Option<(usize, &'a [u8])> {
    let (&[a, b, c, d, len], tail) = rest.split_first_chunk::<RUN_HEADER>()?;
    let (run, tail) = tail.split_at_checked(usize::from(len) + 1)?;
    *rest = tail;
    Some((u32::from_be_bytes([a, b, c, d]) as usize, run))
}

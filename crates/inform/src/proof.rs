//! The proof, call by call, that an intrinsic does what the story's own code does.

use throck_memory::Memory;

use crate::runtime::{Intrinsic, Runtime};

/// An intrinsic did something other than the story's code. This is a bug in throck.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum Disproof {
    #[error("intrinsic {routine} returned {native:#x}, and the story's code {story:#x}")]
    Result { routine: &'static str, native: u32, story: u32 },
    #[error("intrinsic {routine} left {native:#x} at {address:#x}, and the story's code {story:#x}")]
    Memory { routine: &'static str, address: u32, native: u8, story: u8 },
    #[error("intrinsic {routine} declined, but changed {address:#x}")]
    Declined { routine: &'static str, address: u32 },
    #[error("intrinsic {routine} returned, and the story's code did not")]
    NoReturn { routine: &'static str },
    #[error("intrinsic {routine} and the story's code printed differently, from character {index} on")]
    Text { routine: &'static str, index: usize },
}

/// What an intrinsic did with one call, while the story's code does the same call.
#[derive(Clone, Debug)]
pub struct Proof {
    routine: &'static str,
    result: u32,
    printed: Vec<u32>,
    /// In address order: address, old value, new value.
    changes: Vec<(u32, u8, u8)>,
}

impl Proof {
    /// Makes the call with the intrinsic and takes it back. Unless that declines, the machine must now run the
    /// story's code, with no intrinsics, and then [`Proof::finish`].
    pub fn begin(
        runtime: &Runtime,
        intrinsic: Intrinsic,
        arguments: &[u32],
        memory: &mut Memory,
    ) -> Result<Option<Proof>, Disproof> {
        let routine = runtime.name(intrinsic);
        memory.start_record();
        let mut printed = Vec::new();
        let result = runtime.call_printing(intrinsic, arguments, memory, &mut printed);
        let changes = changes(memory);
        log::trace!("{routine} {}", if result.is_some() { "is being proved" } else { "declines" });
        let Some(result) = result else {
            return changes.first().map_or(Ok(None), |&(address, ..)| Err(Disproof::Declined { routine, address }));
        };
        for &(address, old, new) in &changes {
            memory.write_u8(address, old).map_err(|_| Disproof::Memory {
                routine,
                address,
                native: new,
                story: old,
            })?;
        }
        memory.start_record();
        Ok(Some(Proof { routine, result, printed, changes }))
    }

    /// Compares the characters that the story's code has printed.
    pub fn check_text(&self, printed: &[u32]) -> Result<(), Disproof> {
        let index = self.printed.iter().zip(printed).take_while(|(ours, theirs)| ours == theirs).count();
        (self.printed == printed).then_some(()).ok_or(Disproof::Text { routine: self.routine, index })
    }

    /// Compares. `result` is what the story's code returned, or `None` if it stopped or faulted first.
    pub fn finish(self, result: Option<u32>, memory: &mut Memory) -> Result<(), Disproof> {
        let (routine, intrinsic, story) = (self.routine, self.changes, changes(memory));
        match result {
            None => return Err(Disproof::NoReturn { routine }),
            Some(story) if story != self.result => {
                return Err(Disproof::Result { routine, native: self.result, story });
            }
            Some(_) => {}
        }
        let value = |changes: &[(u32, u8, u8)], address, old| {
            changes.binary_search_by_key(&address, |change| change.0).map_or(old, |index| changes[index].2)
        };
        intrinsic.iter().chain(&story).try_for_each(|&(address, old, _)| {
            let (intrinsic, story) = (value(&intrinsic, address, old), value(&story, address, old));
            (intrinsic == story).then_some(()).ok_or(Disproof::Memory { routine, address, native: intrinsic, story })
        })
    }
}

fn changes(memory: &mut Memory) -> Vec<(u32, u8, u8)> {
    let record = memory.finish_record();
    record.into_iter().map(|(address, old)| (address, old, memory.read_u8(address).unwrap_or(0))).collect()
}

//! The seams that `throck-glk-bridge` needs. They are not part of the stable API.

use std::fmt::Debug;
use std::sync::Arc;

use throck_glk::{Display, Glk, Resources};

use crate::blorb::Blorb;
use crate::resources::BlorbResources;
use crate::{Error, Fault, Options, Stop, Story, machine};

/// Something other than a story that drives a [`Session`](crate::Session)'s display.
pub trait Program: Debug + Send {
    /// Runs until it waits, ends or has used up `fuel`.
    fn run(&mut self, display: &mut Display, fuel: &mut u64) -> Stop;
}

/// The story of a session that has a [`Program`]: a version 3 header, and `quit`.
pub(crate) fn blank_story() -> Story {
    const HEADER_LEN: u8 = 64;
    const QUIT: u8 = 0xBA;
    let mut bytes = vec![0; HEADER_LEN.into()];
    bytes[0] = 3;
    // High memory, the first instruction, the dictionary, the objects, the globals and static memory.
    [0x05, 0x07, 0x09, 0x0B, 0x0D, 0x0F].into_iter().for_each(|field| bytes[field] = HEADER_LEN);
    bytes[0x12..0x18].copy_from_slice(b"000000");
    bytes.resize(2 * usize::from(HEADER_LEN), QUIT);
    Story::from_bytes(bytes).expect("the blank story is well formed")
}

/// A Blorb as a display takes it.
pub fn resources_of(blorb: Arc<Blorb>) -> Arc<dyn Resources> {
    Arc::new(BlorbResources::new(blorb))
}

/// Either machine, with no display of its own.
#[derive(Debug)]
pub struct Machine(machine::Machine);

impl Machine {
    /// A machine at the start of `story`.
    pub fn new(story: &Story, options: &Options) -> Result<Machine, Error> {
        Ok(Machine(machine::Machine::new(story.code(), options)?))
    }

    /// Runs on any Glk until the story waits, ends or has used up `fuel`.
    pub fn run(&mut self, glk: &mut dyn Glk, mut fuel: u64) -> Result<Stop, Fault> {
        self.0.run(glk, &mut fuel)
    }
}

//! The stubs that compiled calls have left unwritten.

use crate::Story;
use crate::decode::Instruction;
use crate::stack::Stub;

const SLOTS: usize = 127;

/// The stubs of the calls that were last laid out, by their addresses. Every turn waits within the same few.
#[derive(Clone, Debug)]
pub(crate) struct CallStubs(Box<[Option<(u32, Stub)>; SLOTS]>);

impl Default for CallStubs {
    fn default() -> CallStubs {
        CallStubs(Box::new([None; SLOTS]))
    }
}

impl CallStubs {
    /// The stub that the compiled call at `pc` would have pushed.
    #[inline]
    pub(super) fn of(&mut self, story: &Story, pc: u32) -> Stub {
        match &mut self.0[pc as usize % SLOTS] {
            Some((known, stub)) if *known == pc => *stub,
            slot => slot.insert((pc, decode(story, pc))).1,
        }
    }
}

#[cold]
fn decode(story: &Story, pc: u32) -> Stub {
    let call = Instruction::decode(story.rom(), story.ram_start, pc).expect("it was compiled");
    Stub::storing(*call.used_operands().last().expect("a call has a destination"), call.next)
}

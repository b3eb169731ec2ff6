//! The work that compiled code asks the machine to do.

use throck_glk::{Outcome, Text};
use throck_inform::Intrinsic;
use throck_jit::QUESTION_BITS;

use super::remembered::FORGOTTEN;
use crate::decode::{MAX_OPERANDS, Opcode};
use crate::float;
use crate::interpret::{Run, Step};
use crate::machine::IoSystem;

/// The Glk functions that end the story or may wait, which only the interpreter can do.
pub(super) const STOPPING_GLK_CALLS: [u32; 3] = [0x01, 0x62, 0xC0];
/// As an argument of a Glk call, this stands for the stack.
const STACK_REFERENCE: u32 = u32::MAX;

macro_rules! helpers {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// A kind of work. With a 16-bit detail it makes the number that the compiler knows it by.
        #[derive(Clone, Copy, Debug)]
        pub(super) enum Helper {
            $($(#[$doc])* $name,)*
        }

        const HELPERS: &[Helper] = &[$(Helper::$name),*];
    };
}

helpers! {
    /// The detail is the function's number.
    Accelerated,
    /// The detail is the number of the accelerated function that a recognised routine equals.
    Veneer,
    /// The detail is the intrinsic.
    Intrinsic,
    /// Looks in the memo alone. The detail is the question's tag.
    Recall,
    Character,
    Number,
    String,
    /// The first argument is the selector.
    Glk,
    /// The detail is the opcode's number, here and for the next two.
    System,
    FirstFloat,
    SecondFloat,
}

impl Helper {
    pub(super) fn with(self, detail: u32) -> u32 {
        (self as u32) << 16 | detail
    }
}

impl Run<'_> {
    #[inline(always)]
    pub(super) fn help(&mut self, number: u32, args: &[u32], above: usize) -> Option<u32> {
        if number >> 16 != Helper::Intrinsic as u32 {
            return self.help_otherwise(number, args);
        }
        let result = self.call_intrinsic(Intrinsic::from_bits(number as u8)?, args, above);
        self.unless_halted(result)?
    }

    /// Kept apart, so that the many calls of intrinsics do not pay for its large frame.
    #[inline(never)]
    fn help_otherwise(&mut self, number: u32, args: &[u32]) -> Option<u32> {
        let (helper, detail) = (HELPERS[number as usize >> 16], number & 0xFFFF);
        match (helper, self.machine.settings.io_system) {
            (Helper::Accelerated, _) => return self.call_accelerated(detail, args[0], args[1]).ok(),
            (Helper::Veneer, _) => return self.call_veneer(detail, args),
            (Helper::Recall, _) => {
                return Some(
                    self.machine.memory.recall(args[0], detail << QUESTION_BITS | args[1]).unwrap_or(FORGOTTEN),
                );
            }
            (Helper::Intrinsic, _) => return None,
            (Helper::Character | Helper::Number | Helper::String, IoSystem::Filter) => return None,
            (Helper::Character | Helper::Number, IoSystem::Null) => {}
            (Helper::Character, IoSystem::Glk) => self.glk.put_char(args[0]),
            (Helper::Number, IoSystem::Glk) => {
                self.glk.put(Text::Latin1(itoa::Buffer::new().format(args[0] as i32).as_bytes()));
            }
            (Helper::String, _) => self.print_whole_string(args[0]).then_some(())?,
            (Helper::Glk, _) => return self.help_with_glk(args[0], &args[1..]),
            (Helper::System, _) => return self.evaluate_system(Opcode::from_number(detail)?, args).ok(),
            (Helper::FirstFloat | Helper::SecondFloat, _) => {
                let loads: [u32; MAX_OPERANDS] = std::array::from_fn(|index| args.get(index).copied().unwrap_or(0));
                let results = float::evaluate(Opcode::from_number(detail)?, &loads)?;
                return Some(results[usize::from(matches!(helper, Helper::SecondFloat))]);
            }
        }
        let checked = self.check_misuse();
        self.unless_halted(checked).map(|()| 0)
    }

    fn help_with_glk(&mut self, selector: u32, args: &[u32]) -> Option<u32> {
        if STOPPING_GLK_CALLS.contains(&selector) || args.contains(&STACK_REFERENCE) {
            return None;
        }
        let outcome = self.call_glk(selector, args);
        match self.unless_halted(outcome)? {
            Outcome::Value(value) => Some(value),
            Outcome::Wait(_) | Outcome::Exit => None,
        }
    }

    /// Work that has had an effect cannot be done again by the interpreter, so its fault is kept for that to report.
    fn unless_halted<T>(&mut self, result: Step<T>) -> Option<T> {
        result.map_err(|halt| self.hand_over.unwind_for(halt)).ok()
    }
}

//! The hand-over between a machine's interpreter and compiled code, which call each other.
//!
//! An interpreter that compiled code has called is *nested*. The frames below it lack their headers and linkage, so before
//! anything that needs the whole stack it stops, and they are unwound. The reason waits here meanwhile.

/// Deeper than this, the stack is unwound, which bounds the host's own.
const MAX_NESTING: u32 = 24;

/// The state of the hand-over during one run of a machine. `R` is a reason for its interpreter to stop.
#[derive(Debug)]
pub struct HandOver<R> {
    nesting: u32,
    /// Why compiled code is being unwound, or is about to be.
    reason: Option<R>,
    caller_is_at_fault: bool,
}

impl<R> Default for HandOver<R> {
    fn default() -> HandOver<R> {
        HandOver { nesting: 0, reason: None, caller_is_at_fault: false }
    }
}

impl<R> HandOver<R> {
    /// Runs a nested interpreter, for [`Guest::call`](crate::Guest::call) or [`Guest::resume`](crate::Guest::resume), and gives
    /// what they should. `own` finds the hand-over in the guest.
    ///
    /// `interpret` gives the frame's result, or else the reason to unwind unless it is here already. It is not run if there
    /// is such a reason, nor if nesting is too deep, for which the reason is `too_deep`.
    #[inline]
    pub fn nest<G>(
        guest: &mut G,
        own: impl Fn(&mut G) -> &mut HandOver<R>,
        too_deep: R,
        interpret: impl FnOnce(&mut G) -> Result<u32, Option<R>>,
    ) -> Option<u32> {
        let before = own(guest);
        debug_assert!(!before.caller_is_at_fault, "the frame at fault is laid out before anything runs");
        if before.reason.is_some() || before.nesting == MAX_NESTING {
            before.reason.get_or_insert(too_deep);
            return None;
        }
        before.nesting += 1;
        let result = interpret(guest);
        let after = own(guest);
        after.nesting -= 1;
        debug_assert!(result.is_err() || after.reason.is_none(), "a frame cannot return while it is being unwound");
        result.map_err(|reason| reason.map(|reason| after.unwind_for(reason))).ok()
    }

    /// Whether compiled code lies below the interpreter.
    #[inline]
    pub fn is_nested(&self) -> bool {
        self.nesting > 0
    }

    /// Keeps the reason why the guest is about to give compiled code `None`.
    #[inline]
    pub fn unwind_for(&mut self, reason: R) {
        self.reason = Some(reason);
    }

    /// The same for a call that could not start. That is the fault of its caller, which is the next frame to be laid out.
    #[inline]
    pub fn unwind_at_caller_for(&mut self, reason: R) {
        (self.reason, self.caller_is_at_fault) = (Some(reason), true);
    }

    /// For [`Guest::lay_out`](crate::Guest::lay_out): whether the frame is that caller, and so must become the current one.
    #[inline]
    pub fn take_blame(&mut self) -> bool {
        std::mem::take(&mut self.caller_is_at_fault)
    }

    /// Takes the reason, to act on it.
    #[inline]
    pub fn take_reason(&mut self) -> Option<R> {
        self.reason.take()
    }
}

#[cfg(test)]
mod tests {
    use super::{HandOver, MAX_NESTING};

    type Guest = (HandOver<&'static str>, u32);

    fn recurse(guest: &mut Guest) -> Option<u32> {
        let interpret = |guest: &mut Guest| {
            guest.1 += 1;
            recurse(guest).ok_or(None)
        };
        HandOver::nest(guest, |guest| &mut guest.0, "too deep", interpret)
    }

    #[test]
    fn nesting_is_bounded_and_the_reason_reaches_the_top() {
        let mut guest = Guest::default();
        assert_eq!(recurse(&mut guest), None);
        assert_eq!((guest.0.take_reason(), guest.0.is_nested(), guest.1), (Some("too deep"), false, MAX_NESTING));
    }

    #[test]
    fn nothing_runs_while_a_reason_waits() {
        let mut guest = Guest::default();
        guest.0.unwind_for("a fault");
        assert_eq!(recurse(&mut guest), None);
        assert_eq!((guest.0.take_reason(), guest.1), (Some("a fault"), 0));
    }
}

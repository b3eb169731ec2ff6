//! Deoptimisation: from compiled code back to the stack that the interpreter would have.
//!
//! A deopt point is a place where that may be needed. It knows its frames, inlined ones too, and which of their words
//! compiled code has not written because it knew what they hold.

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use crate::ir::{Slot, Value};
use crate::translate::Entry;
use crate::{Code, Frame, Guest};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DeoptId(pub(crate) u32);

/// One activation of a routine within a unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Activation {
    pub(crate) start: Slot,
    pub(crate) called: Option<(u32, u8)>,
    /// The call that it was inlined at.
    pub(crate) caller: Option<DeoptId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct DeoptPoint {
    pub(crate) pc: u32,
    pub(crate) top: Slot,
    pub(crate) activation: u16,
    /// Whether the code here was left out only because it had never run.
    pub(crate) is_unreached: bool,
    /// The run of `unwritten` that belongs to this activation.
    pub(crate) unwritten: (u32, u32),
}

#[derive(Debug, Default)]
pub(crate) struct DeoptMap {
    pub(crate) entry: Option<Entry>,
    /// How many more exits to unreached code it takes for the unit to be compiled again.
    pub(crate) patience: AtomicI32,
    pub(crate) points: Vec<DeoptPoint>,
    pub(crate) activations: Vec<Activation>,
    /// A slot and what it stands for. A slot that is stood for is itself written.
    pub(crate) unwritten: Vec<(Slot, Value)>,
}

impl DeoptMap {
    /// Takes the map, without its room to grow.
    pub(crate) fn finished(&mut self) -> DeoptMap {
        self.points.shrink_to_fit();
        self.activations.shrink_to_fit();
        self.unwritten.shrink_to_fit();
        std::mem::take(self)
    }

    /// The deopt point and the calls that it is inlined in, innermost first.
    pub(crate) fn chain(&self, deopt: DeoptId) -> impl Iterator<Item = (&DeoptPoint, &Activation)> {
        let entry = |id: DeoptId| {
            let deopt = &self.points[id.0 as usize];
            (deopt, &self.activations[usize::from(deopt.activation)])
        };
        std::iter::successors(Some(entry(deopt)), move |(_, activation)| activation.caller.map(entry))
    }

    pub(crate) fn unwritten_at(&self, point: &DeoptPoint) -> &[(Slot, Value)] {
        &self.unwritten[point.unwritten.0 as usize..point.unwritten.1 as usize]
    }

    /// Completes the frames of a unit whose slots start at `base`, and returns the innermost.
    pub(crate) fn lay_out(&self, guest: &mut impl Guest, deopt: DeoptId, base: usize, calling: bool) -> Frame {
        // Arguments of inlined calls lie where headers and linkage go, so all values are copied first.
        let slots = &mut guest.state().stack[base..];
        for (deopt, _) in self.chain(deopt) {
            for &(slot, value) in self.unwritten_at(deopt) {
                slots[usize::from(slot)] = match value {
                    Value::Constant(constant) => constant,
                    Value::Slot(source) => slots[usize::from(source)],
                };
            }
        }
        let mut frames = self.chain(deopt).map(|(deopt, activation)| Frame {
            start: base + usize::from(activation.start),
            top: base + usize::from(deopt.top),
            pc: deopt.pc,
            called: activation.called,
        });
        let innermost = frames.next().expect("a chain starts with its own point");
        debug_assert!(innermost.start <= innermost.top, "a frame ends after it starts");
        guest.lay_out(&innermost, calling);
        for frame in frames {
            debug_assert!(frame.top <= innermost.start, "a caller's values lie below what is inlined in it");
            guest.lay_out(&frame, true);
        }
        innermost
    }

    #[inline]
    pub(crate) fn is_outdated(&self) -> bool {
        self.patience.load(Relaxed) <= 0
    }

    /// Lets the interpreter finish a unit from `deopt`.
    pub(crate) fn exit(&self, code: &Code, guest: &mut impl Guest, deopt: DeoptId, base: usize) -> Option<u32> {
        let innermost = self.lay_out(guest, deopt, base, false);
        if self.points[deopt.0 as usize].is_unreached && !self.is_outdated() {
            code.note_reached(innermost.pc);
            if let (1, Some(entry)) = (self.patience.fetch_sub(1, Relaxed), self.entry) {
                code.compile_again(guest, entry);
            }
        }
        guest.resume(&innermost, base)
    }
}

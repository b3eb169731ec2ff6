//! How to get from compiled code back to the stack that the interpreter would have.
//!
//! A site is a place where that may be needed. It knows its frames, inlined ones too, and which of
//! their words compiled code has not written because it knew what they hold.

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use crate::ir::{Slot, Value};
use crate::translate::Entry;
use crate::{Code, Frame, Guest};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SiteId(pub(crate) u32);

/// One activation of a routine within a unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Activation {
    pub(crate) start: Slot,
    pub(crate) called: Option<(u32, u8)>,
    /// The call that it was inlined at.
    pub(crate) caller: Option<SiteId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub(crate) pc: u32,
    pub(crate) top: Slot,
    pub(crate) activation: u16,
    /// Whether the code here was left out only because it had never run.
    pub(crate) is_unreached: bool,
    /// The run of `unwritten` that belongs to this activation.
    pub(crate) unwritten: (u32, u32),
}

#[derive(Debug, Default)]
pub(crate) struct SiteMap {
    pub(crate) entry: Option<Entry>,
    /// How many more exits to unreached code it takes for the unit to be compiled again.
    pub(crate) patience: AtomicI32,
    pub(crate) sites: Vec<Site>,
    pub(crate) activations: Vec<Activation>,
    /// A slot and what it stands for. A slot that is stood for is itself written.
    pub(crate) unwritten: Vec<(Slot, Value)>,
}

impl SiteMap {
    /// Takes the map, without its room to grow.
    pub(crate) fn finished(&mut self) -> SiteMap {
        self.sites.shrink_to_fit();
        self.activations.shrink_to_fit();
        self.unwritten.shrink_to_fit();
        std::mem::take(self)
    }

    /// The site and the calls that it is inlined in, innermost first.
    fn chain(&self, site: SiteId) -> impl Iterator<Item = (&Site, &Activation)> {
        let entry = |id: SiteId| {
            let site = &self.sites[id.0 as usize];
            (site, &self.activations[usize::from(site.activation)])
        };
        std::iter::successors(Some(entry(site)), move |(_, activation)| activation.caller.map(entry))
    }

    /// Completes the frames of a unit whose slots start at `base`, and returns the innermost.
    pub(crate) fn lay_out(&self, guest: &mut impl Guest, site: SiteId, base: usize, calling: bool) -> Frame {
        // Arguments of inlined calls lie where headers and linkage go, so all values are copied first.
        let slots = &mut guest.state().stack[base..];
        for (site, _) in self.chain(site) {
            for &(slot, value) in &self.unwritten[site.unwritten.0 as usize..site.unwritten.1 as usize] {
                slots[usize::from(slot)] = match value {
                    Value::Constant(constant) => constant,
                    Value::Slot(source) => slots[usize::from(source)],
                };
            }
        }
        let mut frames = self.chain(site).map(|(site, activation)| Frame {
            start: base + usize::from(activation.start),
            top: base + usize::from(site.top),
            pc: site.pc,
            called: activation.called,
        });
        let innermost = frames.next().expect("a chain starts with its own site");
        guest.lay_out(&innermost, calling);
        frames.for_each(|frame| guest.lay_out(&frame, true));
        innermost
    }

    #[inline]
    pub(crate) fn is_outdated(&self) -> bool {
        self.patience.load(Relaxed) <= 0
    }

    /// Lets the interpreter finish a unit from `site`.
    pub(crate) fn exit(&self, code: &Code, guest: &mut impl Guest, site: SiteId, base: usize) -> Option<u32> {
        let innermost = self.lay_out(guest, site, base, false);
        if self.sites[site.0 as usize].is_unreached && !self.is_outdated() {
            code.note_reached(innermost.pc);
            if let (1, Some(entry)) = (self.patience.fetch_sub(1, Relaxed), self.entry) {
                code.compile_again(guest, entry);
            }
        }
        guest.resume(&innermost, base)
    }
}

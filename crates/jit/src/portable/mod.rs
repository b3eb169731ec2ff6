//! The portable back end: the intermediate code as compact bytecode, for wherever native code is not to be had.

mod bytecode;
mod fuse;
mod lower;
mod run;
mod step;

use std::sync::atomic::{AtomicPtr, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use throck_memory::arena::Arena;

use crate::MAX_ARGUMENTS;
use crate::code::Unit;
use crate::deopt::DeoptMap;
use crate::ir::Slot;
use crate::verify::Verified;
use lower::{Lowered, SCRATCH_SLOTS};

/// The most operations that one story gets. What comes after is interpreted.
const MAX_OPERATIONS: usize = 2 << 20;
const COMPUTED_BITS: u32 = 12;

/// A lowered unit.
struct Routine {
    body: Lowered,
    deopts: DeoptMap,
    /// Its address and count of arguments, unless it starts in the middle of a routine.
    called: Option<(u32, u8)>,
    /// Where each argument goes, and then zeros.
    parameters: [Slot; MAX_ARGUMENTS],
    extent: usize,
}

#[derive(Default)]
struct Owned {
    /// Never removed, so pointers to them are good for as long as the back end lives.
    routines: Vec<Arc<Routine>>,
    operations: usize,
}

pub(crate) struct Backend {
    owned: Mutex<Owned>,
    /// The latest routines that computed calls went to, by a hash of address and count of arguments.
    computed: Box<[AtomicPtr<Routine>]>,
}

impl Default for Backend {
    fn default() -> Backend {
        Backend { owned: Mutex::default(), computed: (0..1 << COMPUTED_BITS).map(|_| AtomicPtr::default()).collect() }
    }
}

impl Backend {
    /// `None` when there is no room for more code.
    pub(crate) fn compile(&self, arena: &Arena, program: Verified<'_>) -> Option<Unit> {
        let mut program = program.into_inner();
        let mut owned = self.owned.lock().unwrap_or_else(PoisonError::into_inner);
        if owned.operations > MAX_OPERATIONS {
            return None;
        }
        let (body, extent) = (lower::lower(arena, &program), usize::from(program.extent + SCRATCH_SLOTS));
        owned.operations += body.code.len();
        let called = program.address.map(|address| (address, program.parameters.len() as u8));
        let parameters = std::array::from_fn(|index| program.parameters.get(index).copied().unwrap_or(0));
        let routine = Arc::new(Routine { body, deopts: program.deopts.finished(), called, parameters, extent });
        let handle = Arc::as_ptr(&routine).expose_provenance();
        owned.routines.push(routine);
        Some(Unit { handle, extent })
    }

    /// The routine that one of this back end's units stands for.
    fn routine(&self, unit: Unit) -> &Routine {
        // SAFETY: a `Code` has one back end, and keeps only units that it made, which point at routines that it owns.
        unsafe { &*std::ptr::with_exposed_provenance(unit.handle) }
    }

    /// The routine that a link or a table entry of this back end points at, unless it has been replaced.
    #[inline(always)]
    fn linked(&self, link: &AtomicPtr<Routine>) -> Option<&Routine> {
        // SAFETY: links are null, or point at routines that this back end owns.
        unsafe { link.load(Ordering::Acquire).as_ref() }.filter(|routine| !routine.deopts.is_outdated())
    }

    #[inline(always)]
    fn computed(&self, address: u32, argument_count: u8) -> &AtomicPtr<Routine> {
        let hash = address.wrapping_add(argument_count.into()).wrapping_mul(0x9E37_79B1);
        &self.computed[(hash >> (32 - COMPUTED_BITS)) as usize]
    }
}

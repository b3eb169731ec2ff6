//! Native code: one pass over the intermediate code, with slots kept in registers between calls.
//!
//! Nothing here knows a processor. That is the work of a [`Target`], which has a folder of its own.

mod calls;
pub(crate) mod context;
mod emit;
mod joins;
pub(crate) mod links;
mod pages;
mod registers;
mod run;
pub(crate) mod target;

use std::io;
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use crossbeam_utils::CachePadded;
use rustc_hash::FxHashMap;
use throck_memory::arena::Arena;

use crate::Layout;
use crate::code::Unit;
use crate::deopt::{DeoptId, DeoptMap};
use crate::ir::Slot;
use crate::verify::Verified;
use context::Trampolines;
use links::MAX_CELLS;
use pages::{Pages, Writer};
use target::{SLOT_REGISTERS, Target};

/// The target for the processor that this is built for.
#[cfg(target_arch = "x86_64")]
type Assembler = crate::x64::X64;

/// A return address that the interpreter may take over from.
#[derive(Clone, Copy, Debug)]
struct Safepoint {
    offset: u32,
    deopt: DeoptId,
    /// After a call, the slot that the callee's frame started at.
    callee_frame: Slot,
    /// After a request, the slot that each register has not been written to.
    unsaved: [Slot; SLOT_REGISTERS],
}

/// All that is kept of a unit beside its code.
struct UnitMap {
    start: usize,
    /// In order of offset.
    safepoints: Box<[Safepoint]>,
    deopts: Arc<DeoptMap>,
}

/// How to call a routine with some count of arguments.
#[derive(Clone, Copy)]
struct Callee {
    cell: usize,
    /// Until it is, a call passes the routine's address for the linker.
    is_compiled: bool,
}

struct Linker {
    /// Kept for its allocations, and only while it is empty: half a unit, left by a panic, must never get to run.
    assembler: Option<Assembler>,
    writer: Writer,
    callees: FxHashMap<(u32, u8), Callee>,
}

pub(crate) struct Backend {
    pages: Pages,
    trampolines: Trampolines,
    linker: CachePadded<Mutex<Linker>>,
    /// In order of offset.
    units: RwLock<Vec<UnitMap>>,
    /// The safepoints that have been looked for, by offset. Every turn leaves through the same few.
    used_safepoints: Mutex<FxHashMap<usize, (Arc<DeoptMap>, Safepoint)>>,
    /// Tells its suspended calls from those of any other back end.
    identity: Arc<()>,
}

impl Backend {
    pub(crate) fn new() -> io::Result<Backend> {
        Assembler::check_processor()?;
        let ((pages, mut writer), mut assembler) = (Pages::new()?, Assembler::new());
        let trampolines = assembler.trampolines();
        writer.write(&pages, 0, &assembler.finish())?;
        let linker = Mutex::new(Linker { assembler: Some(assembler), writer, callees: FxHashMap::default() }).into();
        Ok(Backend {
            pages,
            trampolines,
            linker,
            units: RwLock::default(),
            used_safepoints: Mutex::default(),
            identity: Arc::default(),
        })
    }

    /// `None` when there is no room for more code.
    pub(crate) fn compile(&self, arena: &Arena, program: Verified<'_>, layout: &Layout) -> Option<Unit> {
        let mut program = program.into_inner();
        let linker = &mut *self.linker.lock().unwrap_or_else(PoisonError::into_inner);
        let start = linker.writer.end().next_multiple_of(Assembler::UNIT_ALIGNMENT);
        let mut assembler = linker.assembler.take().unwrap_or_else(Assembler::new);
        assembler.begin(start, program.code.len());
        let safepoints = emit::unit(self, linker, &mut assembler, arena, &program, layout)?;
        let code = assembler.finish();
        linker.assembler = Some(assembler);
        let written = linker.writer.write(&self.pages, start, &code);
        written.inspect_err(|error| log::info!("no more native code: {error}")).ok()?;
        log::debug!("compiled {:x?} to {:#x}, {} bytes", program.address, self.pages.base() + start, code.len());
        let deopts = Arc::new(program.deopts.finished());
        self.units.write().unwrap_or_else(PoisonError::into_inner).push(UnitMap { start, safepoints, deopts });
        if let Some(address) = program.address {
            let callee = self.callee(linker, address, program.parameters.len() as u8)?;
            callee.is_compiled = true;
            self.pages.links().set_cell(callee.cell, self.pages.base() + start);
        }
        Some(Unit { handle: start, extent: program.extent.into() })
    }

    /// Makes the next computed call of a routine ask for its code again.
    pub(crate) fn forget_computed(&self, address: u32, argument_count: u8) {
        self.pages.links().clear_computed(address, argument_count);
    }

    /// `None` when there is no room for another cell.
    fn callee<'a>(&self, linker: &'a mut Linker, address: u32, argument_count: u8) -> Option<&'a mut Callee> {
        let cell = Some(linker.callees.len()).filter(|cell| *cell < MAX_CELLS)?;
        Some(linker.callees.entry((address, argument_count)).or_insert_with(|| {
            let unlinked = self.trampolines.unlinked[usize::from(argument_count)];
            self.pages.links().set_cell(cell, self.pages.base() + unlinked);
            Callee { cell, is_compiled: false }
        }))
    }

    fn safepoint(&self, offset: usize) -> (Arc<DeoptMap>, Safepoint) {
        let mut used = self.used_safepoints.lock().unwrap_or_else(PoisonError::into_inner);
        used.entry(offset).or_insert_with(|| self.find_safepoint(offset)).clone()
    }

    #[cold]
    fn find_safepoint(&self, offset: usize) -> (Arc<DeoptMap>, Safepoint) {
        let units = self.units.read().unwrap_or_else(PoisonError::into_inner);
        let unit = &units[units.partition_point(|unit| unit.start < offset) - 1];
        let index = unit.safepoints.binary_search_by_key(&(offset as u32), |safepoint| safepoint.offset);
        (Arc::clone(&unit.deopts), unit.safepoints[index.expect("every request that can fail has a safepoint")])
    }
}

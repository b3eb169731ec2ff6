//! The x86-64 back end: one pass over the intermediate code, with slots kept in registers between calls.

mod access;
mod asm;
mod calls;
mod context;
mod emit;
mod joins;
mod links;
mod pages;
mod registers;
mod run;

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
use asm::Assembler;
use context::Thunks;
use links::MAX_CELLS;
use pages::Pages;

const UNIT_ALIGNMENT: usize = 32;

/// A return address that the interpreter may take over from.
#[derive(Clone, Copy, Debug)]
struct Point {
    offset: u32,
    deopt: DeoptId,
    /// After a call, the slot that the callee's frame started at.
    callee_frame: Slot,
    /// After a request, the slot that each register has not been written to.
    unsaved: [Slot; registers::COUNT],
}

/// All that is kept of a unit beside its code.
struct UnitMap {
    start: usize,
    /// In order of offset.
    points: Box<[Point]>,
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
    assembler: Assembler,
    /// Where the next unit goes.
    end: usize,
    callees: FxHashMap<(u32, u8), Callee>,
}

pub(crate) struct Backend {
    pages: Pages,
    thunks: Thunks,
    linker: CachePadded<Mutex<Linker>>,
    /// In order of offset.
    units: RwLock<Vec<UnitMap>>,
    /// The points that have been looked for, by offset. Every turn leaves through the same few.
    used_points: Mutex<FxHashMap<usize, (Arc<DeoptMap>, Point)>>,
    /// Tells its suspended calls from those of any other back end.
    identity: Arc<()>,
}

impl Backend {
    pub(crate) fn new() -> io::Result<Backend> {
        if !is_x86_feature_detected!("movbe") {
            return Err(io::Error::other("the processor lacks MOVBE"));
        }
        let (pages, mut assembler) = (Pages::new()?, Assembler::new(0));
        let thunks = Thunks::assemble(&mut assembler);
        let code = assembler.take().map_err(io::Error::other)?;
        pages.write(0, &code)?;
        let end = code.len().next_multiple_of(UNIT_ALIGNMENT);
        let linker = Mutex::new(Linker { assembler, end, callees: FxHashMap::default() }).into();
        Ok(Backend {
            pages,
            thunks,
            linker,
            units: RwLock::default(),
            used_points: Mutex::default(),
            identity: Arc::default(),
        })
    }

    /// `None` when there is no room for more code.
    pub(crate) fn compile(&self, arena: &Arena, program: Verified<'_>, layout: &Layout) -> Option<Unit> {
        let mut program = program.into_inner();
        let mut linker = self.linker.lock().unwrap_or_else(PoisonError::into_inner);
        let start = linker.end;
        linker.assembler.reserve_ops(24 * program.code.len() + 64);
        let points = emit::unit(self, &mut linker, arena, &program, layout);
        let code = linker.assembler.take().expect("every label is placed");
        let points = Box::from(&*points?);
        self.pages.write(start, &code).inspect_err(|error| log::info!("no more native code: {error}")).ok()?;
        log::debug!("compiled {:x?} to {:#x}, {} bytes", program.address, self.pages.base() + start, code.len());
        linker.end = (start + code.len()).next_multiple_of(UNIT_ALIGNMENT);
        let deopts = Arc::new(program.deopts.finished());
        self.units.write().unwrap_or_else(PoisonError::into_inner).push(UnitMap { start, points, deopts });
        if let Some(address) = program.address {
            let argument_count = program.parameters.len() as u8;
            let callee = self.callee(&mut linker, address, argument_count)?;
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
            self.pages.links().set_cell(cell, self.pages.base() + self.thunks.unlinked[usize::from(argument_count)]);
            Callee { cell, is_compiled: false }
        }))
    }

    fn point(&self, offset: usize) -> (Arc<DeoptMap>, Point) {
        let mut used = self.used_points.lock().unwrap_or_else(PoisonError::into_inner);
        used.entry(offset).or_insert_with(|| self.find_point(offset)).clone()
    }

    #[cold]
    fn find_point(&self, offset: usize) -> (Arc<DeoptMap>, Point) {
        let units = self.units.read().unwrap_or_else(PoisonError::into_inner);
        let unit = &units[units.partition_point(|unit| unit.start < offset) - 1];
        let index = unit.points.binary_search_by_key(&(offset as u32), |point| point.offset);
        (Arc::clone(&unit.deopts), unit.points[index.expect("every request that can fail has a point")])
    }
}

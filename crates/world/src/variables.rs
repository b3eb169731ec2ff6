//! Where a story keeps its variables: its globals, and the cells of arrays that its code names outright.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use throck_glulx::decode::{Function, Instruction, Opcode, Operand};

use crate::bytes::number;
use crate::source::{Source, header};

const Z_GLOBALS: u32 = 240;
/// Where Inform's first function is on Glulx, after the two headers.
const GLULX_CODE_START: u32 = 60;

/// The addresses of a story's variables, each a word long.
#[derive(Clone, Debug, Default)]
pub(crate) struct Variables {
    pub(crate) globals: Vec<u32>,
    /// Inform 7 keeps an author's variables in an array.
    pub(crate) cells: Vec<u32>,
    /// For each global, the one that is most often set to 0 or 1 straight after it.
    pub(crate) followers: BTreeMap<u32, u32>,
}

/// What an instruction does, as far as it matters here.
#[derive(Clone, Copy)]
enum Write {
    Global { address: u32, is_flag: bool },
    Cell(u32),
    Other,
}

impl Variables {
    /// `objects` is where the object table is, which holds no variables.
    pub(crate) fn read(source: Source, objects: Range<u32>) -> Variables {
        let (mut globals, mut cells) = (BTreeSet::new(), BTreeSet::new());
        let (mut pairs, mut last) = (BTreeMap::<(u32, u32), u32>::new(), None);
        let note = |write| match write {
            Write::Global { address, is_flag } => {
                globals.insert(address);
                if let Some(first) = last.replace(address).filter(|_| is_flag) {
                    *pairs.entry((first, address)).or_default() += 1;
                }
            }
            Write::Cell(address) => (_, last) = (cells.insert(address), None),
            Write::Other => last = None,
        };
        let (ram, len) = (source.ram(), source.word_len());
        let (table, arrays) = match source.version() {
            Some(version) => {
                let start = source.header(header::GLOBALS);
                let end = if objects.start > start { objects.start } else { ram.end }.min(start + 2 * Z_GLOBALS);
                z_writes(source, version, start, note);
                (start.max(ram.start)..end, end..ram.end)
            }
            None => {
                glulx_writes(source, note);
                let end = globals.range(..objects.start).next_back().map_or(ram.start, |last| last + len);
                (ram.start..end.min(ram.start + 0x4000), end..objects.start)
            }
        };
        let mut pairs: Vec<_> = pairs.into_iter().collect();
        pairs.sort_by_key(|&(_, count)| count);
        Variables {
            globals: table.clone().step_by(len as usize).filter(|address| address + len <= table.end).collect(),
            cells: cells.into_iter().filter(|&cell| arrays.contains(&cell) && cell + len <= arrays.end).collect(),
            followers: pairs.into_iter().map(|(pair, _)| pair).collect(),
        }
    }
}

/// Nothing says where the Z-machine's routines are, so this looks at every byte. What it finds in text by chance is rare.
fn z_writes(source: Source, version: u8, globals: u32, mut note: impl FnMut(Write)) {
    let global = |variable: u8| globals + 2 * u32::from(variable - 16);
    let mut code = &source.image()[source.ram().end as usize..];
    while !code.is_empty() {
        let (write, len) = match *code {
            [0x0D, variable @ 16..=255, value, ..] => {
                (Write::Global { address: global(variable), is_flag: value <= 1 }, 3)
            }
            [0xCD, 0x4F, variable @ 16..=255, _, _, ..] => {
                (Write::Global { address: global(variable), is_flag: false }, 5)
            }
            // `@storew` with a large constant and a small one. Only Inform 7 needs these, and it needs version 5.
            [0xE1, 0x13 | 0x17 | 0x1B, _, _, index, ..] if version >= 5 => {
                (Write::Cell(number(code, 2, 2).unwrap_or(0) + 2 * u32::from(index)), 5)
            }
            _ => (Write::Other, 1),
        };
        note(write);
        code = &code[len..];
    }
}

/// Inform's functions follow one another, and no instruction starts as a function does.
fn glulx_writes(source: Source, mut note: impl FnMut(Write)) {
    let ram_start = source.ram().start;
    let rom = &source.image()[..ram_start as usize];
    let mut at = GLULX_CODE_START;
    loop {
        if let Ok(function) = Function::decode(rom, at) {
            at = function.code;
        }
        let Ok(instruction) = Instruction::decode(rom, ram_start, at) else { return };
        let shape = instruction.opcode.shape();
        let mut stores = instruction.used_operands().iter().enumerate().filter(|(index, _)| shape.is_store(*index));
        note(match (instruction.opcode, instruction.operands, stores.next()) {
            (Opcode::Astore, [Operand::Constant(array), Operand::Constant(index), ..], _) => {
                Write::Cell(array.wrapping_add(index.wrapping_mul(4)))
            }
            (opcode, [value, ..], Some((_, &Operand::Memory(address)))) if address >= ram_start => {
                Write::Global { address, is_flag: opcode == Opcode::Copy && matches!(value, Operand::Constant(0 | 1)) }
            }
            _ => Write::Other,
        });
        at = instruction.next;
    }
}

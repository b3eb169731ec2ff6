//! A routine's normal form: its flow graph in a fixed order, with constants and globals taken out.
//!
//! Operand widths, branch sizes, the sense of tests, jumps, dead code and the order of blocks all
//! vanish, and those are what versions of Inform 6 differ in.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::code::{Code, Instruction, Operand, Target};

/// A routine is tested after this many instructions, against the first half of each opening and then all of it.
const STAGES: [(u32, u32); 2] = [(1, 0xFFFF_0000), (6, u32::MAX)];
/// No known routine is longer.
const MAX_LENGTH: u32 = 2048;
/// More jumps in a row than this are a loop.
const MAX_JUMPS: usize = 16;

/// A hash that never changes, since the fingerprints store it.
#[derive(Clone, Copy)]
pub(super) struct Hash(pub(super) u64);

impl Hash {
    pub(super) const START: Hash = Hash(0x243F_6A88_85A3_08D3);

    #[inline]
    pub(super) fn add(&mut self, tag: u32, value: u32) {
        let mixed = (self.0 ^ (u64::from(tag) << 32 | u64::from(value))).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        self.0 = mixed ^ mixed >> 29;
    }
}

/// A constant or a global that was taken out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Hole {
    pub(super) value: u32,
    pub(super) is_global: bool,
}

pub(super) struct Shape {
    /// Hashes of the header and the first instructions, a half for each stage.
    pub(super) opening: u32,
    pub(super) hash: u64,
    pub(super) holes: SmallVec<[Hole; 16]>,
}

impl Shape {
    /// The shape of the routine at `address`. Gives up as soon as no opening is `wanted` that has
    /// these bits under this mask.
    pub(super) fn of(code: &dyn Code, address: u32, wanted: impl Fn(u32, u32) -> bool) -> Option<Shape> {
        let entry = code.entry(address)?;
        let mut shape = Shape { opening: 0, hash: 0, holes: SmallVec::new() };
        let mut hash = Hash::START;
        hash.add(code.word_size().bytes(), entry.locals);
        let (mut numbers, mut count, mut tested) = (FxHashMap::default(), 0, 0);
        let mut pending = SmallVec::<[Target; 16]>::from_slice(&[Target::Address(entry.code)]);
        while let Some(target) = pending.pop() {
            let mut reached = None;
            match follow(code, target)? {
                (_, Instruction::Go(Target::Return(value) | Target::Address(value))) => {
                    hash.add(0, 0);
                    shape.holes.push(Hole { value, is_global: false });
                }
                (_, Instruction::Output) => hash.add(1, 0),
                (address, _) if numbers.contains_key(&address) => hash.add(2, numbers[&address]),
                (address, Instruction::Work { opcode, operands, taken, next }) => {
                    reached = Some((address, count));
                    hash.add(3, opcode);
                    operands.iter().for_each(|&operand| shape.add_operand(&mut hash, operand));
                    pending.extend(taken.into_iter().chain(next));
                }
            }
            count += 1;
            for (length, mask) in STAGES {
                if mask > tested && (count == length || pending.is_empty()) {
                    shape.opening |= hash.0 as u32 & mask & !tested;
                    tested = wanted(shape.opening, mask).then_some(mask)?;
                }
            }
            numbers.extend(reached);
            if count > MAX_LENGTH {
                return None;
            }
        }
        shape.hash = hash.0;
        Some(shape)
    }

    #[inline]
    fn add_operand(&mut self, hash: &mut Hash, operand: Operand) {
        match operand {
            Operand::Constant(value) | Operand::Global(value) => {
                let is_global = matches!(operand, Operand::Global(_));
                hash.add(4, is_global.into());
                self.holes.push(Hole { value, is_global });
            }
            Operand::Local(number) => hash.add(5, number),
            Operand::Stack => hash.add(6, 0),
            Operand::Discard => hash.add(7, 0),
        }
    }
}

/// The first instruction from `target` on that is not a jump, and its address.
#[inline]
fn follow(code: &dyn Code, mut target: Target) -> Option<(u32, Instruction)> {
    for _ in 0..MAX_JUMPS {
        let Target::Address(address) = target else { return Some((0, Instruction::Go(target))) };
        match code.instruction(address)? {
            Instruction::Go(onward) => target = onward,
            instruction => return Some((address, instruction)),
        }
    }
    None
}

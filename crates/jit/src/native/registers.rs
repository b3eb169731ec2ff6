//! Register allocation: which slots are in which registers at a point in the code.

use super::Assembler;
use super::target::{Place, Register, SLOT_REGISTERS as COUNT, Target};
use crate::ir::{Slot, Value};

const REGISTERS: [Register; COUNT] = Assembler::REGISTERS;
pub(super) const NO_SLOT: Slot = Slot::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Registers {
    slots: [Slot; COUNT],
    /// A bit for each register whose slot in the frame is stale.
    dirty: u8,
    /// The register to evict next. It goes round, so that the newest values go last.
    hand: u8,
}

impl Registers {
    pub(super) const EMPTY: Registers = Registers { slots: [NO_SLOT; COUNT], dirty: 0, hand: 0 };

    #[inline]
    fn find(&self, slot: Slot) -> Option<usize> {
        self.slots.iter().position(|held| *held == slot)
    }

    fn is_dirty(&self, index: usize) -> bool {
        self.dirty >> index & 1 != 0
    }

    #[inline]
    pub(super) fn place(&self, value: Value) -> Place {
        match value {
            Value::Constant(constant) => Place::Immediate(constant as i32),
            Value::Slot(slot) => self.find(slot).map_or(Place::Frame(slot), |index| Place::Register(REGISTERS[index])),
        }
    }

    /// For each register, the slot that it must be written to before the interpreter looks.
    pub(super) fn unsaved(&self) -> [Slot; COUNT] {
        std::array::from_fn(|index| if self.is_dirty(index) { self.slots[index] } else { NO_SLOT })
    }

    /// Says that register `index` holds `slot`, and no other does.
    pub(super) fn hold(&mut self, index: usize, slot: Slot, dirty: bool) {
        debug_assert_ne!(slot, NO_SLOT);
        self.forget(slot);
        self.slots[index] = slot;
        self.dirty = self.dirty & !(1 << index) | u8::from(dirty) << index;
    }

    /// Says that `slot` is in a register: the one that it is in, or else a free one.
    pub(super) fn want(&mut self, slot: Slot, dirty: bool) {
        if let Some(index) = self.find(slot).or_else(|| self.find(NO_SLOT)) {
            self.hold(index, slot, dirty);
        }
    }

    pub(super) fn forget(&mut self, slot: Slot) {
        self.retain(|held| held != slot);
    }

    /// Forgets the slots that fail the test, without writing them.
    #[inline]
    pub(super) fn retain(&mut self, keep: impl Fn(Slot) -> bool) {
        for (index, slot) in self.slots.iter_mut().enumerate() {
            if !keep(*slot) {
                *slot = NO_SLOT;
                self.dirty &= !(1 << index);
            }
        }
    }

    /// Gives `slot` the register that `source` is in, if `source` is dead from here on or is `slot` itself.
    pub(super) fn take_over(&mut self, source: Value, slot: Slot, live: Slot) -> Option<Register> {
        let Value::Slot(source) = source else { return None };
        let index = self.find(source).filter(|_| source == slot || source >= live)?;
        self.hold(index, slot, true);
        Some(REGISTERS[index])
    }

    /// A register for a new value of `slot`. It may be that of an operand, which stays there until it is overwritten.
    /// Slots from `live` on are dropped. Leaves the flags and the scratch registers alone.
    pub(super) fn define(&mut self, a: &mut Assembler, slot: Slot, live: Slot) -> Register {
        self.retain(|held| held < live || held == slot);
        let index = self.find(slot).or_else(|| self.find(NO_SLOT)).unwrap_or_else(|| {
            let index = usize::from(self.hand);
            self.hand = (index as u8 + 1) % COUNT as u8;
            if self.is_dirty(index) {
                a.spill(self.slots[index], Place::Register(REGISTERS[index]));
            }
            index
        });
        self.hold(index, slot, true);
        REGISTERS[index]
    }

    /// Whether `define` would find a register without evicting anything.
    pub(super) fn has_room(&self) -> bool {
        self.find(NO_SLOT).is_some()
    }

    /// The registers that must be written before control can go to code that expects `target`.
    fn to_write(self, target: &Registers, live: Slot) -> impl Iterator<Item = usize> {
        let stays_dirty = |slot| target.find(slot).is_some_and(|index| target.is_dirty(index));
        (0..COUNT)
            .filter(move |&index| self.is_dirty(index) && self.slots[index] < live && !stays_dirty(self.slots[index]))
    }

    /// Whether control can go straight to code that expects `target`.
    pub(super) fn suits(&self, target: &Registers, live: Slot) -> bool {
        let in_place = self.slots.iter().zip(target.slots).all(|(held, wanted)| wanted == NO_SLOT || *held == wanted);
        in_place && self.to_write(target, live).next().is_none()
    }

    /// Writes the slots that `target` does not hold dirty. Leaves the flags alone.
    pub(super) fn write_for(&mut self, a: &mut Assembler, target: &Registers, live: Slot) {
        for index in self.to_write(target, live) {
            a.spill(self.slots[index], Place::Register(REGISTERS[index]));
            self.dirty &= !(1 << index);
        }
    }

    /// Emits what makes the registers as `target` says. Leaves the flags alone.
    pub(super) fn conform(mut self, a: &mut Assembler, target: &Registers, live: Slot) {
        self.write_for(a, target, live);
        debug_assert!(self.to_write(target, live).next().is_none(), "no live slot is left stale");
        move_in_parallel(a, target.slots.map(|slot| (slot != NO_SLOT).then(|| self.place(Value::Slot(slot)))));
    }
}

/// Loads several registers at once, even if they are each other's sources. Leaves the flags alone.
pub(super) fn move_in_parallel(a: &mut Assembler, mut sources: [Option<Place>; COUNT]) {
    for (source, register) in sources.iter_mut().zip(REGISTERS) {
        source.take_if(|source| *source == Place::Register(register));
    }
    let spare = Some(Place::Register(Assembler::SPARE));
    while let Some(first) = sources.iter().position(Option::is_some) {
        let is_needed = |index: usize| sources.contains(&Some(Place::Register(REGISTERS[index])));
        match (first..COUNT).find(|&index| sources[index].is_some() && !is_needed(index)) {
            Some(index) => a.load(REGISTERS[index], sources[index].take().expect("it was just seen")),
            None => {
                debug_assert!(!sources.contains(&spare), "one cycle is done before the next is broken");
                let blocked = Place::Register(REGISTERS[first]);
                a.load(Assembler::SPARE, blocked);
                sources.iter_mut().filter(|source| **source == Some(blocked)).for_each(|source| *source = spare);
            }
        }
    }
}

//! Which slots are in which registers at a point in the code.

use super::asm::{self, Assembler, Place, REGISTERS, Register};
use crate::ir::{Slot, Value};

pub(super) const COUNT: usize = REGISTERS.len();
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

    /// A register for a new value of `slot`, when the operands have been read or are not in the way.
    /// Slots from `live` on are dropped. Leaves the flags and the scratch registers alone.
    pub(super) fn define(&mut self, a: &mut Assembler, slot: Slot, live: Slot) -> Register {
        self.retain(|held| held < live || held == slot);
        let index = self.find(slot).or_else(|| self.find(NO_SLOT)).unwrap_or_else(|| {
            let index = usize::from(self.hand);
            self.hand = (index as u8 + 1) % COUNT as u8;
            if self.is_dirty(index) {
                asm::store(a, self.slots[index], Place::Register(REGISTERS[index]));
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
            asm::store(a, self.slots[index], Place::Register(REGISTERS[index]));
            self.dirty &= !(1 << index);
        }
    }

    /// Emits what makes the registers as `target` says. Leaves the flags alone.
    pub(super) fn conform(mut self, a: &mut Assembler, target: &Registers, live: Slot) {
        self.write_for(a, target, live);
        asm::load_all(a, target.slots.map(|slot| (slot != NO_SLOT).then(|| self.place(Value::Slot(slot)))));
    }
}

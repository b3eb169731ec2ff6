//! Labels. The first jump to one settles which slots are in which registers there, and later ones conform.

use dynasmrt::DynamicLabel;
use throck_memory::arena::Arena;

use super::Assembler;
use super::emit::{Emitter, SlowPath};
use super::registers::Registers;
use super::target::Target;
use crate::ir::{Condition, Label, Op, Program, Slot, Value};

/// How many registers a loop may keep its own slots in. The rest are for its temporaries.
const LOOP_REGISTERS: usize = 5;
/// How many different slots are weighed for that.
const LOOP_CANDIDATES: usize = 24;

#[derive(Clone, Copy)]
pub(super) struct Join {
    label: DynamicLabel,
    registers: Option<Registers>,
    /// The operation that places it, and the last that jumps to it.
    position: usize,
    last_jump: usize,
    ways_in: u32,
}

impl Join {
    /// A join for each label, and for each operation the number of calls before it.
    pub(super) fn survey<'a>(
        arena: &'a Arena,
        a: &mut Assembler,
        program: &Program<'_>,
    ) -> (&'a mut [Join], &'a [u32]) {
        let unused = |_| Join { label: a.new_label(), registers: None, position: 0, last_jump: 0, ways_in: 0 };
        let joins = arena.alloc_slice_with(program.labels.len(), unused);
        let calls_before = arena.alloc_slice_fill(program.code.len() + 1, 0);
        let mut runs_on = true;
        for (index, instruction) in program.code.iter().enumerate() {
            if let Op::Label(label) = instruction.op {
                joins[label.0 as usize].position = index;
                joins[label.0 as usize].ways_in += u32::from(runs_on);
            } else if let Some(label) = instruction.op.target() {
                joins[label.0 as usize].last_jump = index;
                joins[label.0 as usize].ways_in += 1;
            }
            runs_on = instruction.op.continues();
            calls_before[index + 1] = calls_before[index] + u32::from(matches!(instruction.op, Op::Call { .. }));
        }
        (joins, calls_before)
    }
}

impl Emitter<'_> {
    /// The registers that `label` expects, and the slot from which nothing is live there.
    fn expected(&mut self, label: Label) -> (Registers, Slot) {
        let (join, live) = (self.joins[label.0 as usize], self.program.labels[label.0 as usize].live);
        let registers = join.registers.unwrap_or_else(|| {
            let mut registers = self.registers;
            registers.retain(|slot| slot < live);
            let end = join.position.max(join.last_jump);
            if join.ways_in > 1 && self.calls_before[self.index] != self.calls_before[end] {
                // Another way in will have lost its registers, and should not have to load them all again.
                Registers::EMPTY
            } else if join.last_jump > join.position {
                self.for_loop(registers, join, live)
            } else {
                registers
            }
        });
        self.joins[label.0 as usize].registers = Some(registers);
        (registers, live)
    }

    /// The registers for a loop that calls nothing: the slots that it uses most.
    fn for_loop(&self, mut registers: Registers, join: Join, live: Slot) -> Registers {
        // A slot, its count of uses, and whether the loop writes it.
        let mut uses: Vec<(Slot, u32, bool)> = Vec::with_capacity(LOOP_CANDIDATES);
        let mut count = |slot: Slot, written: bool| match uses.iter().position(|entry| entry.0 == slot) {
            Some(index) => uses[index] = (slot, uses[index].1 + 1 + u32::from(written), uses[index].2 | written),
            None if slot < live && uses.len() < LOOP_CANDIDATES => uses.push((slot, 1, written)),
            None => {}
        };
        for instruction in &self.program.code[join.position..=join.last_jump] {
            for value in instruction.op.operands().into_iter().flatten() {
                if let Value::Slot(slot) = value {
                    count(slot, false);
                }
            }
            instruction.op.result().into_iter().for_each(|slot| count(slot, true));
        }
        uses.sort_by_key(|entry| std::cmp::Reverse(entry.1));
        uses.truncate(LOOP_REGISTERS);
        registers.retain(|slot| uses.iter().any(|entry| entry.0 == slot));
        uses.into_iter().for_each(|(slot, _, written)| registers.want(slot, written));
        registers
    }

    pub(super) fn label(&mut self, label: Label, runs_on: bool) {
        let (expected, live) = self.expected(label);
        if runs_on {
            self.registers.conform(self.assembler, &expected, live);
        }
        self.registers = expected;
        self.assembler.bind(self.joins[label.0 as usize].label);
    }

    pub(super) fn jump(&mut self, label: Label) {
        let (expected, live) = self.expected(label);
        self.registers.conform(self.assembler, &expected, live);
        self.assembler.jump(self.joins[label.0 as usize].label);
    }

    /// Branches on the flags.
    pub(super) fn branch(&mut self, condition: Condition, label: Label) {
        let (expected, live) = self.expected(label);
        // What a call is about to write anyway is written on both paths, to spare the branch a detour.
        if expected == Registers::EMPTY {
            self.registers.write_for(self.assembler, &expected, live);
        }
        let target = match self.registers.suits(&expected, live) {
            true => self.joins[label.0 as usize].label,
            false => self.defer(SlowPath::Edge(label)),
        };
        self.assembler.jump_if(condition, target);
    }
}

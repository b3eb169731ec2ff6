//! Clears away the jumps and labels that translating in one pass leaves behind.

use throck_memory::arena::{Arena, ArenaVec};

use crate::ir::{Condition, Instruction, Label, LabelInfo, Op, Value};

pub(super) fn tidy(arena: &Arena, code: &mut ArenaVec<'_, Instruction>, labels: &[LabelInfo]) {
    let finals = final_targets(arena, code, labels);
    let uses = arena.alloc_slice_fill(labels.len(), 0u32);
    // A loop's label is first reached from above, so one pass finds all that can be reached.
    let mut reachable = true;
    let mut kept = 0;
    for index in 0..code.len() {
        let mut instruction = code[index];
        if let Op::Label(label) = instruction.op {
            reachable |= uses[label.0 as usize] > 0;
        }
        if reachable {
            if let Some(label) = instruction.op.target_mut() {
                *label = finals[label.0 as usize];
                uses[label.0 as usize] += 1;
            }
            reachable = instruction.op.continues();
            code[kept] = instruction;
            kept += 1;
        }
    }
    code.truncate(kept);
    kept = 0;
    for index in 0..code.len() {
        let instruction = code[index];
        if let Op::Label(label) = instruction.op {
            kept -= drop_jump_to_next(&mut code[..kept], label, labels, uses);
            if uses[label.0 as usize] == 0 {
                // What was dead at the label dies with the operation before it.
                if let Some(last) = code[..kept].last_mut() {
                    last.live = last.live.min(labels[label.0 as usize].live);
                }
                continue;
            }
        }
        code[kept] = instruction;
        kept += 1;
        kept -= fuse_test(&mut code[..kept], labels);
    }
    code.truncate(kept);
}

/// For each label, where control ends up after any labels and jumps that directly follow it.
fn final_targets<'a>(arena: &'a Arena, code: &[Instruction], labels: &[LabelInfo]) -> &'a [Label] {
    let finals = arena.alloc_slice_with(labels.len(), |index| Label(index as u32));
    let mut leads_to = None;
    for instruction in code.iter().rev() {
        leads_to = match instruction.op {
            Op::Jump(label) => Some(finals[label.0 as usize]),
            Op::Label(label) => {
                if !labels[label.0 as usize].is_loop {
                    finals[label.0 as usize] = leads_to.unwrap_or(label);
                }
                Some(finals[label.0 as usize])
            }
            _ => None,
        };
    }
    finals
}

/// Removes a jump to `label`, or a branch to it over a jump, from the end of `code`. Returns how many operations went.
fn drop_jump_to_next(code: &mut [Instruction], label: Label, labels: &[LabelInfo], uses: &mut [u32]) -> usize {
    match code {
        [.., Instruction { op: Op::Jump(next) | Op::Branch { label: next, .. }, .. }] if *next == label => {}
        [
            ..,
            Instruction { op: Op::Branch { condition, label: over, .. }, live },
            Instruction { op: Op::Jump(far), .. },
        ] if *over == label => {
            (*condition, *over, *live) = (condition.negated(), *far, labels[label.0 as usize].live);
        }
        _ => return 0,
    }
    uses[label.0 as usize] -= 1;
    let rest = code.len() - 1;
    1 + drop_jump_to_next(&mut code[..rest], label, labels, uses)
}

/// Joins a test or a mask with the branch that is its only use. Returns how many operations went.
fn fuse_test(code: &mut [Instruction], labels: &[LabelInfo]) -> usize {
    let [.., first, Instruction { op: Op::Branch { condition: sense, a: tested, b: Value::Constant(0), label }, live }] =
        code
    else {
        return 0;
    };
    let (to, condition, a, b) = match first.op {
        Op::Test { condition, to, a, b } => (to, condition, a, b),
        Op::Binary { op: crate::BinaryOp::And, to, a, b } => (to, Condition::SharesBits, a, b),
        _ => return 0,
    };
    let condition = match sense {
        _ if *tested != Value::Slot(to) || to < (*live).max(labels[label.0 as usize].live) => return 0,
        Condition::NotEqual => condition,
        Condition::Equal => condition.negated(),
        _ => return 0,
    };
    *first = Instruction { op: Op::Branch { condition, a, b, label: *label }, live: *live };
    1
}

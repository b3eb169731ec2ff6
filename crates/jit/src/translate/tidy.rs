//! Clears away the jumps and labels that translating in one pass leaves behind.

use throck_memory::arena::{Arena, ArenaVec};

use crate::deopt::DeoptPoint;
use crate::ir::{BinaryOp, Condition, Instruction, Label, LabelInfo, Op, Value};

pub(super) fn tidy(arena: &Arena, code: &mut ArenaVec<'_, Instruction>, labels: &[LabelInfo], deopts: &[DeoptPoint]) {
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
            // A branch over an exit is a guard and a jump, which leaves the exit out of the way.
            if let (Op::Branch { condition, a, b, label }, Some(&Instruction { op: Op::SideExit(deopt), live })) =
                (instruction.op, code.get(index + 1))
            {
                instruction = Instruction {
                    op: Op::Guard { condition: condition.negated(), a, b, deopt },
                    live: labels[label.0 as usize].live,
                };
                code[index + 1] = Instruction { op: Op::Jump(label), live };
            }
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
        kept -= fuse_test(&mut code[..kept], labels, deopts);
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

/// Joins a test or a mask with the branch or guard that is its only use. Returns how many operations went.
fn fuse_test(code: &mut [Instruction], labels: &[LabelInfo], deopts: &[DeoptPoint]) -> usize {
    let [.., first, second] = code else { return 0 };
    let (to, fused) = match first.op {
        Op::Test { condition, to, a, b } => (to, (condition, a, b)),
        Op::Binary { op: BinaryOp::And, to, a, b } => (to, (Condition::SharesBits, a, b)),
        _ => return 0,
    };
    let (condition, a, b, live_if_taken) = match &mut second.op {
        Op::Branch { condition, a, b, label } => (condition, a, b, labels[label.0 as usize].live),
        Op::Guard { condition, a, b, deopt } => (condition, a, b, deopts[deopt.0 as usize].top),
        _ => return 0,
    };
    let is_only_use = (*a, *b) == (Value::Slot(to), Value::Constant(0)) && to >= second.live.max(live_if_taken);
    (*condition, *a, *b) = match *condition {
        Condition::NotEqual if is_only_use => fused,
        Condition::Equal if is_only_use => (fused.0.negated(), fused.1, fused.2),
        _ => return 0,
    };
    *first = *second;
    1
}

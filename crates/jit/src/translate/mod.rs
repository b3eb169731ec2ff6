//! From a guest's instructions to intermediate code, in one pass over each routine.

mod builder;
mod frame;
mod inline;
mod outline;
mod results;
mod tidy;

use rustc_hash::FxHashMap;
use throck_memory::arena::{Arena, ArenaVec};

pub use builder::{Builder, Destination, Lookup, QUESTION_BITS, Unsupported};
use builder::{Current, Ending};
use frame::{FrameState, Results, Word};
pub(crate) use inline::Refusals;
use outline::Outline;

use crate::deopt::{Activation, DeoptMap};
use crate::ir::{Op, Program, Slot, Value};
use crate::profile::BranchProfile;
use crate::{Layout, ResumePoint, Routine, Source};

/// Larger routines are interpreted.
const MAX_INSTRUCTIONS: usize = 20_000;
/// Past these, the rest of a routine is left to the interpreter.
const MAX_OPS: usize = 60_000;
const MAX_SLOT: Slot = 480;
/// No unit's frames take more words than this.
pub(crate) const MAX_EXTENT: usize = 512;
/// Leaving for the interpreter costs about as much as translating this many instructions.
const WORK_PER_EXIT: i32 = 6;
/// Each local has a bit in [`Flow::writes`](crate::Flow::writes).
const MAX_LOCALS: u16 = 128;

/// Where a unit starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Entry {
    /// A routine is translated once for each count of arguments that it is called with.
    Call { address: u32, argument_count: u8 },
    /// On-stack replacement: the rest of a frame that the interpreter began.
    Osr(ResumePoint),
}

/// What a translation reads, and where it keeps its arrays.
pub(crate) struct Setting<'a, S> {
    pub(crate) arena: &'a Arena,
    pub(crate) source: &'a S,
    pub(crate) layout: &'a Layout,
    pub(crate) profile: &'a BranchProfile,
}

/// Translates the unit that starts at `entry`, unless it is better interpreted.
pub(crate) fn translate<'a>(
    setting: Setting<'a, impl Source>,
    refusals: &mut Refusals,
    entry: Entry,
) -> Option<Program<'a>> {
    let Setting { arena, source, layout, .. } = setting;
    let (routine, called) = match entry {
        Entry::Call { address, argument_count } => (source.routine(address)?, Some((address, argument_count))),
        Entry::Osr(ResumePoint { pc, header_words, locals, .. }) => {
            (Routine { code: pc, header_words, locals, stack_arguments: false }, None)
        }
    };
    if routine.locals > MAX_LOCALS || routine.header_words > MAX_SLOT {
        return None;
    }
    let outline = Outline::of(&setting, routine.code, routine.locals, MAX_INSTRUCTIONS)?;
    let returns = Results::new(Destination::Stack, 0);
    let mut frame = FrameState::new(arena, routine.header_words, routine.locals, outline, returns);
    let mut parameters = arena.vec();
    match entry {
        Entry::Osr(point) if point.depth > MAX_SLOT => return None,
        Entry::Osr(point) => (0..point.locals + point.depth).for_each(|_| frame.push(Word::Unknown)),
        Entry::Call { address, argument_count } => {
            let args = [Word::Unknown; crate::MAX_ARGUMENTS];
            fill_frame(&mut frame, source, address, routine, args.get(..argument_count.into())?);
            let count = usize::from(argument_count);
            parameters.extend((0..count).map(|index| match routine.stack_arguments {
                true => frame.slot(frame.locals + count - 1 - index),
                false => frame.slot(index.min(frame.locals)),
            }));
        }
    }
    let activations = vec![Activation { start: 0, called, caller: None }];
    let builder = Builder {
        arena,
        layout,
        image: source.image(),
        code: ArenaVec::with_capacity(arena, 2 * outline.size + 64),
        arguments: arena.vec(),
        labels: arena.vec(),
        deopts: DeoptMap { entry: Some(entry), activations, ..DeoptMap::default() },
        extent: frame.top() + 1,
        current: Current::new(routine.code, frame.len, 0, frame.top()),
        frame,
    };
    let mut translator =
        Translator { setting, refusals, builder, outlines: FxHashMap::default(), op_limit: MAX_OPS, work: 0 };
    translator.routine_body(routine.code);
    let mut builder = translator.builder;
    let Results { slot, constants, computed, .. } = builder.frame.returns;
    let constants = constants.into_iter().flatten().map(|(constant, label)| (Value::Constant(constant), label));
    for (value, label) in constants.chain(computed.map(|label| (Value::Slot(slot), label))) {
        builder.bind(label);
        builder.emit(Op::Return(value));
    }
    // Going in and out of such a loop every few turns would cost more than interpreting it.
    let is_futile = called.is_none() && builder.frame.unsettled_loop == Some(routine.code);
    if is_futile || usize::from(builder.extent) > MAX_EXTENT {
        return None;
    }
    builder.deopts.patience = (2 + translator.work as i32 / WORK_PER_EXIT).into();
    tidy::tidy(arena, &mut builder.code, &builder.labels, &builder.deopts.points);
    Some(Program {
        code: builder.code.into_slice(),
        arguments: builder.arguments.into_slice(),
        labels: builder.labels.into_slice(),
        address: called.map(|(address, _)| address),
        parameters: parameters.into_slice(),
        extent: builder.extent,
        #[cfg(native)]
        batched_helper: source.batched_helper(),
        deopts: builder.deopts,
    })
}

/// Gives a new frame its locals and arguments.
fn fill_frame(frame: &mut FrameState<'_>, source: &impl Source, address: u32, routine: Routine, args: &[Word]) {
    for index in 0..routine.locals {
        let argument = args.get(usize::from(index)).filter(|_| !routine.stack_arguments);
        frame.push(argument.copied().unwrap_or_else(|| Word::Unwritten(source.initial_local(address, index).into())));
    }
    if routine.stack_arguments {
        args.iter().rev().for_each(|word| frame.push(*word));
        frame.push(Word::Unwritten(Value::Constant(args.len() as u32)));
    }
    frame.argument_count = Some(args.len() as u8);
}

struct Translator<'a, 'r, S> {
    setting: Setting<'a, S>,
    refusals: &'r mut Refusals,
    builder: Builder<'a>,
    /// The routines that were considered for inlining.
    outlines: FxHashMap<u32, Outline<'a>>,
    /// When the code is this long, what remains of the current routine is left to the interpreter.
    op_limit: usize,
    /// How many instructions have been translated, those of failed inlining included.
    work: usize,
}

impl<S: Source> Translator<'_, '_, S> {
    /// Translates all that the current frame can reach from `entry`.
    fn routine_body(&mut self, entry: u32) {
        let mut next = Some(entry);
        loop {
            let builder = &mut self.builder;
            let pc = match next {
                Some(pc) if !builder.frame.has_join_by(pc) && !builder.frame.outline.is_header(pc) => pc,
                _ => {
                    if let Some(pc) = next {
                        builder.begin_instruction(pc);
                        builder.jump(pc);
                    }
                    let Some(pc) = builder.begin_next_join() else { return };
                    pc
                }
            };
            next = self.instruction(pc);
        }
    }

    /// Translates one instruction, and says where the code that was emitted last goes on.
    fn instruction(&mut self, pc: u32) -> Option<u32> {
        let builder = &mut self.builder;
        builder.begin_instruction(pc);
        if builder.frame.outline.is_unreached(pc) {
            let deopt = builder.unreached_deopt(pc);
            builder.emit(Op::SideExit(deopt));
            return None;
        }
        self.work += 1;
        let has_room = builder.code.len() < self.op_limit && builder.frame.top() < MAX_SLOT;
        if !has_room || self.setting.source.translate(pc, builder).is_err() {
            builder.exit();
        }
        let next = builder.current.next;
        match builder.current.ending {
            Ending::Leaves => return None,
            Ending::Continues => {}
            Ending::Chooses(results) => return self.take_results(results, next),
            Ending::Calls { callee, args, destination } => match self.inline(callee, args, destination) {
                Some(results) => return self.take_results(results, next),
                None => self.builder.finish_with_call(callee.into(), args, destination),
            },
        }
        self.builder.end_instruction();
        Some(next)
    }

    /// Goes on at `next` with each of the results.
    fn take_results(&mut self, results: Results, next: u32) -> Option<u32> {
        let frame = &self.builder.frame;
        let words = &*self.builder.arena.alloc_slice_copy(&frame.words[..frame.len]);
        let constants = results.constants.into_iter().flatten().map(|(constant, label)| (constant.into(), label));
        let cases = results.computed.map(|label| (Value::Slot(results.slot), label)).into_iter().chain(constants);
        let is_only_case = cases.clone().count() == 1;
        let tests_result = !is_only_case
            && !frame.outline.is_header(next)
            && self.setting.source.flow(next).is_some_and(|flow| flow.is_test && flow.writes == 0);
        let mut goes_on = None;
        // The computed result comes last, so that it can run straight on.
        for (value, label) in cases.rev() {
            if let Some(pc) = goes_on {
                self.builder.begin_instruction(pc);
                self.builder.jump(pc);
            }
            let builder = &mut self.builder;
            builder.frame.set_words(words);
            builder.begin_with_result(next, label);
            builder.assign(results.destination, value);
            builder.end_instruction();
            goes_on = if tests_result { self.instruction(next) } else { Some(next) };
        }
        goes_on
    }
}

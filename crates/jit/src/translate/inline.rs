//! Inlining: a callee is translated into its caller, and taken out again if it comes out too long.

use rustc_hash::FxHashMap;

use super::frame::{FrameState, Results, Word};
use super::outline::Outline;
use super::{Destination, MAX_LOCALS, MAX_SLOT, Translator, fill_frame};
use crate::deopt::Activation;
use crate::ir::{Arguments, Value};
use crate::{MAX_ARGUMENTS, Source};

/// Longer routines are not tried, however much their arguments might fold away.
const MAX_CALLEE_INSTRUCTIONS: usize = 20;
/// How many operations an inlined call may come to, outside a loop and in one. Calls are cheap, so on real games more
/// than this costs more to compile than it saves.
const OPS_ALLOWED: [usize; 2] = [6, 20];
const MAX_NESTING: u32 = 6;
/// A unit that has taken this many instructions' work inlines no more.
const MAX_WORK: usize = 6000;

/// After this many failures, outside loops or in them, a routine is no longer tried there.
const MAX_FAILURES: u8 = 2;

/// How often inlining each routine has failed, outside loops and in them.
#[derive(Default)]
pub(crate) struct Refusals(FxHashMap<u32, [u8; 2]>);

impl<S: Source> Translator<'_, '_, S> {
    /// Translates a call in place, and gives the ways in which it returns. `None` leaves all as it was.
    pub(super) fn inline(&mut self, address: u32, args: Arguments, destination: Destination) -> Option<Results> {
        let (source, builder) = (self.setting.source, &mut self.builder);
        let (arena, caller) = (builder.arena, &builder.frame);
        if caller.nesting == MAX_NESTING || self.work > MAX_WORK {
            return None;
        }
        let in_loop = caller.called_in_loop || caller.outline.loop_writes(builder.current.pc).is_some();
        let failures =
            self.refusals.0.entry(address).or_insert_with(|| [MAX_FAILURES * u8::from(source.is_built_in(address)); 2]);
        if failures[usize::from(in_loop)] >= MAX_FAILURES {
            return None;
        }
        let routine = source.routine(address).filter(|routine| routine.locals <= MAX_LOCALS)?;
        let start = caller.top() + builder.layout.link_words;
        let base = start.checked_add(routine.header_words).filter(|base| base + routine.locals < MAX_SLOT)?;
        let scan = || Outline::of(&self.setting, routine.code, routine.locals, MAX_CALLEE_INSTRUCTIONS);
        let Some(outline) = self.outlines.get(&address).copied().or_else(scan) else {
            *failures = [MAX_FAILURES; 2];
            return None;
        };
        self.outlines.insert(address, outline);

        // The arguments stay where they are, which must be below the callee's own locals.
        let values = &builder.arguments[args.start as usize..][..args.len.into()];
        if values.iter().any(|value| matches!(value, Value::Slot(slot) if *slot >= base)) {
            return None;
        }
        let mut words = [Word::Unknown; MAX_ARGUMENTS];
        words.iter_mut().zip(values).for_each(|(word, value)| *word = Word::Unwritten(*value));
        let mut frame = FrameState::new(arena, base, routine.locals, outline, Results::new(destination, caller.top()));
        fill_frame(&mut frame, source, address, routine, &words[..values.len()]);
        frame.nesting = caller.nesting + 1;
        frame.called_in_loop = in_loop;
        frame.activation = u16::try_from(builder.deopts.activations.len()).ok()?;
        let limit = builder.code.len() + OPS_ALLOWED[usize::from(in_loop && !outline.has_loops())];

        let before =
            (builder.code.len(), builder.labels.len(), builder.arguments.len(), builder.extent, builder.current);
        let deopts_before =
            (builder.deopts.points.len(), builder.deopts.activations.len(), builder.deopts.unwritten.len());
        let call = builder.deopt_with(builder.frame.len);
        builder.deopts.activations.push(Activation { start, called: Some((address, args.len)), caller: Some(call) });
        builder.extent = builder.extent.max(frame.top());
        let caller = std::mem::replace(&mut builder.frame, frame);
        let outer_limit = self.op_limit;
        self.op_limit = limit.min(outer_limit);
        self.routine_body(routine.code);
        self.op_limit = outer_limit;
        let builder = &mut self.builder;
        let callee = std::mem::replace(&mut builder.frame, caller);
        debug_assert_eq!(callee.nesting, builder.frame.nesting + 1, "an inlined call ends in its own frame");
        if builder.code.len() <= limit.min(outer_limit) {
            return Some(callee.returns);
        }
        self.refusals.0.entry(address).or_default()[usize::from(in_loop)] += u8::from(limit <= outer_limit);
        builder.code.truncate(before.0);
        builder.labels.truncate(before.1);
        builder.arguments.truncate(before.2);
        (builder.extent, builder.current) = (before.3, before.4);
        builder.deopts.points.truncate(deopts_before.0);
        builder.deopts.activations.truncate(deopts_before.1);
        builder.deopts.unwritten.truncate(deopts_before.2);
        None
    }
}

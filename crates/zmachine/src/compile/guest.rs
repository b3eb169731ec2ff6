//! The machine as compiled code sees it, and the interpreter's ways into compiled code.

use std::sync::Arc;

use throck_glk::{Glk, Stop};
use throck_jit::{Frame, Guest, HandOver, Outcome, ResumePoint, Source, State, Task};

use super::translate::ZSource;
use crate::interpreter::{Call, Cpu, Exit, interpret};
use crate::stack::{COUNTS, Destination, HEADER_WORDS};
use crate::{Machine, Story};

/// A machine while it runs.
pub(crate) struct Run<'a> {
    pub(crate) machine: &'a mut Machine,
    pub(crate) glk: &'a mut dyn Glk,
    pub(super) story: &'a Story,
    pub(super) hand_over: HandOver<Exit>,
}

/// The compiler's frames start at the last word of the header.
fn start_of(fp: u32) -> usize {
    (fp - COUNTS) as usize
}

fn fp_of(start: usize) -> u32 {
    start as u32 + COUNTS
}

impl<'a> Run<'a> {
    pub(crate) fn new(machine: &'a mut Machine, glk: &'a mut dyn Glk, story: &'a Story) -> Run<'a> {
        Run { machine, glk, story, hand_over: HandOver::default() }
    }

    /// Runs the story until something happens that is neither a service nor a hand-over.
    pub(crate) fn execute(&mut self) -> Exit {
        let mut step = Ok(());
        loop {
            step = match step {
                Ok(()) if self.machine.fuel == 0 => return Exit::Stop(Stop::OutOfFuel),
                Ok(()) => Err(interpret(self.machine, self.story)),
                Err(Exit::Service) => match self.machine.instruction() {
                    Ok(instruction) if self.hand_over.is_nested() && instruction.opcode.needs_whole_stack() => {
                        return Exit::Unwind;
                    }
                    Ok(instruction) => self.machine.serve(self.glk, self.story, &instruction),
                    Err(kind) => Err(kind.into()),
                },
                Err(Exit::Entered(routine)) => self.enter_compiled(Some(routine)),
                Err(Exit::Looped) => self.enter_compiled(None),
                Err(Exit::Unwind) if !self.hand_over.is_nested() => Ok(()),
                Err(exit) => return exit,
            };
        }
    }

    /// Has compiled code finish the current frame, if it is hot. The frame is new if its `routine` is given.
    fn enter_compiled(&mut self, routine: Option<u16>) -> Result<(), Exit> {
        if !self.can_hand_over() {
            return Ok(());
        }
        let code = Arc::clone(self.machine.code());
        let stack = &self.machine.stack;
        let (fp, shape) = (stack.fp, stack.shape_at(stack.fp));
        let outcome = match routine {
            Some(routine) => {
                // An argument that has no local counts only by being there.
                let arguments: [u32; 7] = std::array::from_fn(|index| stack[fp + index as u32]);
                code.call(self, routine.into(), &arguments[..shape.arguments.into()], start_of(fp))
            }
            None => {
                let (locals, depth) = (shape.locals.into(), (stack.sp - stack.floor_at(fp)) as u16);
                let point = ResumePoint { pc: self.machine.pc, header_words: COUNTS as u16, locals, depth };
                code.resume(self, point, start_of(fp))
            }
        };
        match outcome {
            Outcome::Cold => Ok(()),
            Outcome::Returned(value) => {
                self.machine.stack.fp = fp;
                Cpu::new(self.machine, self.story).leave(value as u16)
            }
            Outcome::Unwound => Err(self.hand_over.take_reason().unwrap_or(Exit::Unwind)),
        }
    }

    /// Compiled code does not say which instruction returned, so the return must be one that cannot fail. Nor does it
    /// note the routines that it enters.
    fn can_hand_over(&self) -> bool {
        let stack = &self.machine.stack;
        let (destination, caller) =
            (stack.destination_at(stack.fp), || stack.shape_at(stack.caller_of(stack.fp)).locals);
        self.story.can_deliver(destination, caller) && self.machine.entered.is_none()
    }

    /// Interprets until the frame whose destination is `COMPILED` returns.
    fn nest(&mut self) -> Option<u32> {
        let interpret = |run: &mut Self| match run.execute() {
            Exit::Returned(value) => Ok(value.into()),
            exit => Err(Some(exit)),
        };
        HandOver::nest(self, |run| &mut run.hand_over, Exit::Unwind, interpret)
    }

    /// Makes a frame that has been laid out the current one.
    fn adopt(&mut self, frame: &Frame) {
        debug_assert!(
            self.machine.stack.floor_at(fp_of(frame.start)) as usize <= frame.top,
            "the frame has been laid out"
        );
        (self.machine.pc, self.machine.stack.fp, self.machine.stack.sp) =
            (frame.pc, fp_of(frame.start), frame.top as u32);
    }
}

impl Guest for Run<'_> {
    fn source(&self) -> impl Source {
        ZSource { story: self.story, uses_intrinsics: self.machine.options.native_routines }
    }

    fn delegate(&self, task: Task) -> bool {
        let Machine { story, options, code: Some(code), worker: Some(worker), .. } = &*self.machine else {
            return false;
        };
        let (story, code, uses_intrinsics) = (Arc::clone(story), Arc::clone(code), options.native_routines);
        worker.submit(task, move |task| code.perform(&ZSource { story: &story, uses_intrinsics }, task))
    }

    #[inline(always)]
    fn state(&mut self) -> State<'_> {
        let Machine { memory, stack, fuel, .. } = self.machine;
        State { memory, stack: stack.usable_words(), fuel }
    }

    #[inline]
    fn helper(&mut self, helper: u32, args: &[u32], above: usize) -> Option<u32> {
        self.help(helper, args, above as u32)
    }

    fn call(&mut self, address: u32, args: &[u32], frame: usize) -> Option<u32> {
        self.machine.stack.sp = fp_of(frame) - HEADER_WORDS;
        let arguments = std::array::from_fn(|index| args.get(index).map_or(0, |&argument| argument as u16));
        let call = Call { routine: address as u16, arguments, count: args.len() as u8 };
        let started = Cpu::new(self.machine, self.story).call(call, Destination::COMPILED, 0);
        match started {
            // The compiler has counted this call already.
            Ok(()) | Err(Exit::Entered(_)) => return self.nest(),
            Err(Exit::Returned(value)) => return Some(value.into()),
            Err(fault @ Exit::Fault(_)) => self.hand_over.unwind_at_caller_for(fault),
            Err(exit) => self.hand_over.unwind_for(exit),
        }
        None
    }

    fn lay_out(&mut self, frame: &Frame, calling: bool) {
        let (source, fp) = (ZSource { story: self.story, uses_intrinsics: false }, fp_of(frame.start));
        if let Some((routine, arguments)) = frame.called {
            let locals = source.routine(routine).expect("it was compiled").locals;
            self.machine.stack.set_counts(fp, locals as u8, arguments);
        }
        if calling {
            let call = source.decode(frame.pc).expect("it was compiled");
            let destination = call.store.map_or(Destination::DISCARD, |variable| Destination(variable.into()));
            self.machine.stack.link(frame.top as u32 + HEADER_WORDS, call.next, fp, destination);
        }
        if self.hand_over.take_blame() {
            self.adopt(frame);
        }
    }

    fn resume(&mut self, innermost: &Frame, outermost: usize) -> Option<u32> {
        self.adopt(innermost);
        let fp = fp_of(outermost);
        let destination = self.machine.stack.redirect(fp, Destination::COMPILED);
        let result = self.nest();
        self.machine.stack.redirect(fp, destination);
        result
    }
}

//! The machine as compiled code sees it, and the interpreter's ways into compiled code.

use std::sync::Arc;

use throck_jit::{Code, Frame, Guest, HandOver, Outcome, ResumePoint, Source, State, Suspended, Task};

use super::translate::GlulxSource;
use crate::Machine;
use crate::decode::{Function, Instruction, opcode_at};
use crate::interpret::{Halt, Run, Step};
use crate::stack::{STUB_WORDS, Stack, Stub};

impl Run<'_> {
    #[inline(always)]
    fn with_code(&mut self, then: impl FnOnce(&Code, &mut Self) -> Outcome) -> Outcome {
        let code = Arc::clone(self.machine.code());
        then(&code, self)
    }

    fn result_of(&mut self, outcome: Outcome) -> Step<Option<u32>> {
        match outcome {
            Outcome::Cold => Ok(None),
            Outcome::Returned(value) => Ok(Some(value)),
            Outcome::Unwound => Err(Halt::Unwound),
        }
    }

    /// Runs a function whose stub is on top of the stack, if it is hot, and leaves the stub there.
    pub(crate) fn call_compiled(&mut self, address: u32, args: &[u32]) -> Step<Option<u32>> {
        if self.is_proving {
            return Ok(None);
        }
        let frame = self.machine.stack.top;
        let outcome = self.with_code(|code, run| code.call(run, address, args, frame));
        let result = self.result_of(outcome)?;
        self.machine.stack.top = frame;
        Ok(result)
    }

    /// Runs the rest of the current function, if it often comes to this place.
    pub(crate) fn resume_compiled(&mut self) -> Step {
        let (pc, stack) = (self.machine.pc, &self.machine.stack);
        let frame = stack.frame;
        let sizes = [stack.locals - frame, stack.values - stack.locals, stack.top - stack.values].map(u16::try_from);
        let [Ok(header_words), Ok(locals), Ok(depth)] = sizes else { return Ok(()) };
        if !self.can_finish(frame) {
            return Ok(());
        }
        let outcome =
            self.with_code(|code, run| code.resume(run, ResumePoint { pc, header_words, locals, depth }, frame));
        let Some(value) = self.result_of(outcome)? else { return Ok(()) };
        self.machine.stack.frame = frame;
        self.leave(value)
    }

    /// If the current function's callers were compiled, gives them its result. The outermost of them becomes the current
    /// one, and has returned what this gives.
    #[inline]
    pub(crate) fn return_into_compiled(&mut self, value: u32) -> Step<Option<u32>> {
        let stack = &self.machine.stack;
        let Some(outermost) = stack.suspended.waiting_for(stack.frame) else { return Ok(None) };
        if !self.can_finish(outermost) {
            self.machine.stack.suspended.clear();
            return Ok(None);
        }
        let outcome = self.with_code(|code, run| code.return_into(run, value));
        Ok(self.result_of(outcome)?.inspect(|_| self.machine.stack.frame = outermost))
    }

    /// Whether compiled code may run the rest of a frame that the interpreter has.
    fn can_finish(&self, frame: usize) -> bool {
        // A fault in the rest of a string would be blamed on the current instruction instead of the return.
        let is_in_string = self.machine.stack.stub_below(frame).is_some_and(|(stub, _)| stub.destination().is_none());
        !self.is_proving && (!is_in_string || self.floor == Some(frame))
    }

    /// Interprets until the frame at `floor` returns.
    fn nest(&mut self, floor: usize) -> Option<u32> {
        let outer = self.floor.replace(floor);
        debug_assert!(outer.is_none_or(|outer| outer <= floor), "an inner interpreter works further up the stack");
        let interpret = |run: &mut Self| match run.interpret() {
            Halt::Returned(value) => Ok(value),
            Halt::Unwound => Err(None),
            halt => Err(Some(halt)),
        };
        let result = HandOver::nest(self, |run| &mut run.hand_over, Halt::NeedsWholeStack, interpret);
        self.floor = outer;
        result
    }

    /// Makes a frame that has been laid out the current one.
    fn adopt(&mut self, frame: &Frame) {
        let stack = &mut self.machine.stack;
        let [len, locals] = [0, 1].map(|index| stack.words[frame.start + index] as usize / 4);
        (stack.frame, stack.locals, stack.values, stack.top) =
            (frame.start, frame.start + locals, frame.start + len, frame.top);
        debug_assert!(stack.locals <= stack.values && stack.values <= stack.top, "the frame has been laid out");
        self.machine.pc = frame.pc;
    }
}

impl Guest for Run<'_> {
    fn source(&self) -> impl Source {
        GlulxSource::of(self.machine)
    }

    #[inline(always)]
    fn state(&mut self) -> State<'_> {
        State { memory: &mut self.machine.memory, stack: &mut self.machine.stack.words, fuel: &mut self.fuel }
    }

    #[inline(always)]
    fn helper(&mut self, helper: u32, args: &[u32], above: usize) -> Option<u32> {
        self.help(helper, args, above)
    }

    fn helper_batch(&mut self, characters: &[u32]) {
        self.glk.put_chars(characters);
    }

    fn takes_batches(&self) -> bool {
        self.prints_plainly()
    }

    fn delegate(&self, task: Task) -> bool {
        let Machine { story, settings, options, code: Some(code), worker: Some(worker), .. } = &*self.machine else {
            return false;
        };
        let (story, code, acceleration) = (Arc::clone(story), Arc::clone(code), settings.acceleration.clone());
        let native_routines = options.native_routines;
        worker.submit(task, move |task| {
            code.perform(&GlulxSource { story: &story, acceleration: &acceleration, native_routines }, task);
        })
    }

    fn suspended(&mut self) -> Option<&mut Suspended> {
        Some(&mut self.machine.stack.suspended)
    }

    fn call(&mut self, address: u32, args: &[u32], frame: usize) -> Option<u32> {
        log::debug!("compiled code called {address:#x} in the interpreter");
        self.machine.stack.top = frame;
        // A fault may be waiting from a helper that then declined.
        let built_in = self.hand_over.take_reason().map_or_else(|| self.call_built_in(address, args), Err);
        let started = built_in.and_then(|result| match result {
            None => self.push_frame(address, args).map(|()| None),
            Some(_) => Ok(result),
        });
        match started {
            Ok(result) => result.or_else(|| self.nest(frame)),
            Err(halt) => {
                self.hand_over.unwind_at_caller_for(halt);
                None
            }
        }
    }

    fn lay_out(&mut self, frame: &Frame, calling: bool) {
        let Machine { story, stack: Stack { words, .. }, .. } = &mut *self.machine;
        if let Some((address, _)) = frame.called {
            let function = Function::decode(story.rom(), address).expect("it was compiled");
            function.write_header(story.rom(), &mut words[frame.start..]);
        }
        if calling {
            let call = Instruction::decode(story.rom(), story.ram_start, frame.pc).expect("it was compiled");
            let stub = Stub::storing(*call.used_operands().last().expect("a call has a destination"), call.next);
            words[frame.top..][..STUB_WORDS].copy_from_slice(&stub.words(frame.start));
        }
        if self.hand_over.take_blame() {
            self.adopt(frame);
        }
    }

    fn resume(&mut self, innermost: &Frame, outermost: usize) -> Option<u32> {
        self.adopt(innermost);
        log::debug!(
            "compiled code left at {:#x}, {:?}",
            innermost.pc,
            opcode_at(self.machine.memory.bytes(), innermost.pc)
        );
        self.nest(outermost)
    }
}

//! Branches, calls, returns and continuations (Glulx 1.3.3, 2.2, 2.6 and 2.7).

use throck_glk::Stop;

use super::{Halt, Run, Step};
use crate::FaultKind;
use crate::accel::Lookup;
use crate::decode::{Function, Operand, Target};
use crate::machine::{IoSystem, Phase};
use crate::stack::Stub;
use crate::strings::Cursor;

impl Run<'_> {
    /// Calls the start function on an empty stack.
    pub(super) fn start(&mut self) -> Step {
        self.machine.stack.top = 0;
        self.machine.stack.suspended.clear();
        self.push_frame(self.machine.story.start_function, &[])?;
        self.machine.settings.phase = Phase::Running;
        Ok(())
    }

    pub(super) fn quit(&mut self) -> Halt {
        self.machine.settings.phase = Phase::Ended;
        self.glk.exit();
        Halt::Stop(Stop::Ended)
    }

    #[inline]
    pub(super) fn branch(&mut self, taken: bool, offset: u32) -> Step {
        let next = match Target::of(offset, self.machine.pc) {
            _ if !taken => self.machine.pc,
            Target::Return(value) => return self.leave(value),
            Target::Address(address) => address,
        };
        self.machine.code().note_reached(next);
        self.machine.watch.note_reached(next);
        self.jump(next)
    }

    #[inline]
    pub(super) fn jump(&mut self, address: u32) -> Step {
        if std::mem::replace(&mut self.machine.pc, address) <= address {
            return Ok(());
        }
        self.burn(1);
        self.resume_compiled()
    }

    /// Pops `count` arguments and lends them, first argument first.
    pub(super) fn with_arguments<T>(&mut self, count: u32, then: impl FnOnce(&mut Self, &[u32]) -> Step<T>) -> Step<T> {
        let mut arguments = std::mem::take(&mut self.arguments);
        arguments.clear();
        arguments.extend(self.machine.stack.pop_many(count)?.iter().rev());
        let result = then(self, &arguments);
        self.arguments = arguments;
        result
    }

    pub(super) fn call(&mut self, address: u32, args: &[u32], stub: Stub) -> Step {
        if let Some(value) = self.call_built_in(address, args)? {
            return self.store_result(stub.destination().unwrap_or(Operand::Constant(0)), value);
        }
        self.machine.stack.push_stub(stub)?;
        match self.call_compiled(address, args)? {
            Some(value) => self.deliver(value),
            None => self.push_frame(address, args),
        }
    }

    pub(super) fn tail_call(&mut self, address: u32, args: &[u32]) -> Step {
        if let Some(value) = self.call_built_in(address, args)? {
            return self.leave(value);
        }
        self.machine.stack.top = self.machine.stack.frame;
        self.push_frame(address, args)
    }

    #[inline]
    fn note_entry(&mut self, address: u32) {
        self.machine.watch.note_reached(address);
        if let Some(entered) = &mut self.machine.entered {
            entered.insert(address);
        }
    }

    /// Starts a function on top of the stack.
    pub(crate) fn push_frame(&mut self, address: u32, args: &[u32]) -> Step {
        self.note_entry(address);
        let machine = &mut *self.machine;
        let function = Function::decode(machine.memory.bytes(), address)?;
        machine.stack.push_frame(&function, machine.memory.bytes(), args)?;
        machine.pc = function.code;
        self.burn(1 + (function.local_words + args.len() as u32) / 64);
        Ok(())
    }

    /// The result of a function that needs no frame, because it runs as Rust.
    #[inline]
    pub(crate) fn call_built_in(&mut self, address: u32, args: &[u32]) -> Step<Option<u32>> {
        self.note_entry(address);
        let argument = |index: usize| args.get(index).copied().unwrap_or(0);
        match self.machine.settings.acceleration.at(address) {
            Some(number) => self.call_accelerated(number, argument(0), argument(1)).map(Some),
            None => self.call_recognised(address, args),
        }
    }

    pub(crate) fn call_accelerated(&mut self, number: u32, object: u32, argument: u32) -> Step<u32> {
        let machine = &mut *self.machine;
        let cached = machine.options.may_cache();
        let mut lookup = Lookup::new(&mut machine.memory, &machine.settings.acceleration.parameters, number, cached);
        let result = lookup.call(object, argument)?;
        if machine.settings.io_system == IoSystem::Glk {
            lookup.complaints.iter().for_each(|complaint| self.glk.put_str(&format!("\n{complaint}\n")));
        }
        if let Some(complaint) = lookup.complaints.into_iter().next() {
            machine.watch.complained(complaint, &mut self.fuel);
        }
        Ok(result)
    }

    /// Returns from the current function.
    pub(crate) fn leave(&mut self, mut value: u32) -> Step {
        loop {
            if self.floor == Some(self.machine.stack.frame) {
                return Err(Halt::Returned(value));
            }
            let Some(result) = self.return_into_compiled(value)? else { break };
            value = result;
        }
        self.machine.stack.top = self.machine.stack.frame;
        if self.machine.stack.top == 0 { Err(self.quit()) } else { self.deliver(value) }
    }

    /// Pops a stub and goes on as it says.
    pub(crate) fn deliver(&mut self, value: u32) -> Step {
        let stub = self.machine.stack.pop_stub()?;
        if let Some(destination) = stub.destination() {
            self.machine.pc = stub.pc;
            return self.store_result(destination, value);
        }
        self.resume_printing(Cursor::from_stub(stub).ok_or(FaultKind::BadCallStub)?)
    }

    /// Which instruction of the callee returned is not known on every engine, so a fault here is the call's.
    fn store_result(&mut self, destination: Operand, value: u32) -> Step {
        self.store(destination, value)
            .map_err(|halt| if let Halt::Fault(kind) = halt { Halt::BadResult(kind) } else { halt })
    }

    pub(super) fn catch(&mut self, destination: Operand, offset: u32) -> Step {
        self.machine.stack.push_stub(Stub::storing(destination, self.machine.pc))?;
        self.store(destination, 4 * self.machine.stack.top as u32)?;
        self.branch(true, offset)
    }

    pub(super) fn throw(&mut self, value: u32, token: u32) -> Step {
        let (stack, position) = (&mut self.machine.stack, token as usize / 4);
        if !token.is_multiple_of(4) || position > stack.top || stack.stub_below(position).is_none() {
            return Err(FaultKind::BadCatchToken(token).into());
        }
        stack.top = position;
        stack.suspended.clear();
        self.burn(1);
        self.deliver(value)
    }
}

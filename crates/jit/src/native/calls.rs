//! Calls of routines and of helpers.

use dynasmrt::DynamicLabel;

use super::Assembler;
use super::context::{Request, helper_word, link};
use super::emit::{Emitter, SlowPath};
use super::links::Links;
use super::registers::{Registers, move_in_parallel};
use super::target::Target;
use crate::ir::{Arguments, Call, Slot, Value};

impl Emitter<'_> {
    /// Puts a helper's number and arguments where a request has them.
    pub(super) fn helper_arguments(&mut self, helper: u32, args: Arguments) {
        let places = self.program.arguments(args).iter().map(|&value| self.registers.place(value));
        self.assembler.request_arguments(helper_word(helper, args.len), places);
    }

    /// The call itself is a slow path, and alone has to give up the registers.
    pub(super) fn call_intrinsic(&mut self, helper: u32, callee: u32, call: Call) {
        self.helper_arguments(helper, call.args);
        self.request(Request::TryHelper, None);
        let back = self.assembler.new_label();
        let declined = self.defer(SlowPath::Declined { callee, call, back });
        self.assembler.jump_if(Assembler::DECLINED, declined);
        self.assembler.bind(back);
        self.registers = self.registers_across(call);
    }

    /// That slow path.
    pub(super) fn call_declined(&mut self, callee: u32, call: Call, back: DynamicLabel) -> Option<()> {
        let expected = self.registers_across(call);
        self.call(callee.into(), call)?;
        self.registers.conform(self.assembler, &expected, 0);
        self.assembler.jump(back);
        Some(())
    }

    /// The slots below this outlive the call.
    fn top_during(&self, call: Call) -> Slot {
        self.program.deopts.points[call.deopt.0 as usize].top
    }

    fn registers_across(&self, call: Call) -> Registers {
        let (mut registers, top) = (self.registers, self.top_during(call));
        registers.retain(|slot| slot < top);
        registers
    }

    /// `None` if there is no room for another callee.
    pub(super) fn call(&mut self, callee: Value, call: Call) -> Option<()> {
        let (Call { args, frame, deopt }, top) = (call, self.top_during(call));
        debug_assert!(top <= frame, "a callee's frame lies above its caller's values");
        let link = match callee {
            Value::Constant(address) => Some(*self.backend.callee(self.linker, address, args.len)?),
            Value::Slot(_) => None,
        };
        let (a, values) = (&mut *self.assembler, self.program.arguments(args));
        if !link.is_some_and(|callee| callee.is_compiled) {
            a.load(Assembler::CALLEE, self.registers.place(callee));
        }
        self.registers.write_for(a, &Registers::EMPTY, top);
        move_in_parallel(a, std::array::from_fn(|index| values.get(index).map(|value| self.registers.place(*value))));
        self.registers = Registers::EMPTY;
        a.move_frame(frame.into());
        match link {
            Some(callee) => a.call_cell(Links::cell_offset(callee.cell)),
            None => a.call_computed(Links::table_offset(args.len), link::COMPUTED as u8 | args.len),
        }
        self.safepoint(deopt, frame);
        self.assembler.move_frame(-i32::from(frame));
        Some(())
    }
}

//! Calls, returns, and instructions that reach their result in several ways.
//!
//! Each constant result gets its own label. Where the next instruction tests the result, that test is
//! translated once for each, and so folds away.

use super::builder::Ending;
use super::frame::Results;
use super::{Builder, Destination, Unsupported};
use crate::ir::{Arguments, Call, Condition, Label, Op, Value};

impl Builder<'_> {
    /// The label for a constant result, if there is room for one more.
    fn constant_label(&mut self, results: &mut Results, constant: u32) -> Option<Label> {
        let constant = if results.destination == Destination::Discard { 0 } else { constant };
        let entry = results.constants.iter_mut().find(|entry| entry.is_none_or(|(known, _)| known == constant))?;
        Some(entry.get_or_insert_with(|| (constant, self.new_label(results.slot))).1)
    }

    /// Goes to where `results` are dealt with if the condition holds. Returns whether it always does.
    fn produce_if(
        &mut self,
        results: &mut Results,
        value: Value,
        (condition, a, b): (Condition, Value, Value),
    ) -> bool {
        let known = condition.known(a, b);
        if known == Some(false) {
            return false;
        }
        let constant = value.constant().or((results.destination == Destination::Discard).then_some(0));
        if let Some(label) = constant.and_then(|constant| self.constant_label(results, constant)) {
            return self.branch_with(condition, a, b, |_| label);
        }
        let skip = self.label();
        self.skip_if(condition.negated(), a, b, skip);
        self.move_to(results.slot, value);
        let label = *results.computed.get_or_insert_with(|| self.new_label(results.slot + 1));
        self.emit(Op::Jump(label));
        self.bind(skip);
        known == Some(true)
    }

    /// Returns `value` from the routine if the condition holds.
    pub fn return_if(&mut self, condition: Condition, a: impl Into<Value>, b: impl Into<Value>, value: u32) {
        let mut returns = self.frame.returns;
        if self.produce_if(&mut returns, value.into(), (condition, a.into(), b.into())) {
            self.current.ending = Ending::Leaves;
        }
        self.frame.returns = returns;
    }

    /// Returns `value` from the routine.
    pub fn return_value(&mut self, value: Value) {
        if self.frame.nesting == 0 {
            self.emit(Op::Return(value));
        } else {
            let mut returns = self.frame.returns;
            self.produce_if(&mut returns, value, ALWAYS);
            self.frame.returns = returns;
        }
        self.current.ending = Ending::Leaves;
    }

    /// Ends the instruction with `value` for `destination` if the condition holds. After this, every path through the
    /// instruction must end in such a choice, for the same destination, and none may assign.
    pub fn choose_if(
        &mut self,
        condition: Condition,
        a: impl Into<Value>,
        b: impl Into<Value>,
        value: Value,
        destination: Destination,
    ) {
        let mut results = match self.current.ending {
            Ending::Chooses(results) => results,
            _ => Results::new(destination, self.frame.top()),
        };
        self.produce_if(&mut results, value, (condition, a.into(), b.into()));
        self.current.ending = Ending::Chooses(results);
    }

    /// As [`Builder::choose_if`], always.
    pub fn choose(&mut self, value: Value, destination: Destination) {
        self.choose_if(Condition::Equal, 0, 0, value, destination);
    }

    /// Calls a routine, which may be inlined. This ends the instruction.
    pub fn call(&mut self, callee: Value, args: &[Value], destination: Destination) -> Result<(), Unsupported> {
        let args = self.list(args)?;
        match callee {
            Value::Constant(callee) => self.current.ending = Ending::Calls { callee, args, destination },
            Value::Slot(_) => self.finish_with_call(callee, args, destination),
        }
        Ok(())
    }

    /// Calls a routine that `helper` stands in for, unless that declines. This ends the instruction.
    pub fn call_built_in(
        &mut self,
        helper: u32,
        callee: u32,
        args: &[Value],
        destination: Destination,
    ) -> Result<(), Unsupported> {
        let args = self.list(args)?;
        let call = self.prepare_call(args);
        let result = self.compute(|to| Op::CallIntrinsic { helper, callee, to, call });
        match self.current.ending {
            Ending::Chooses(_) => self.choose(result, destination),
            _ => _ = self.assign(destination, result),
        }
        Ok(())
    }

    pub(super) fn finish_with_call(&mut self, callee: Value, args: Arguments, destination: Destination) {
        let call = self.prepare_call(args);
        let result = self.compute(|to| Op::Call { callee, to, call });
        self.assign(destination, result);
        self.current.ending = Ending::Continues;
    }

    fn prepare_call(&mut self, args: Arguments) -> Call {
        let (deopt, frame) = (self.deopt_with(self.frame.len), self.frame.top() + self.layout.link_words);
        self.extent = self.extent.max(frame);
        Call { args, frame, deopt }
    }
}

const ALWAYS: (Condition, Value, Value) = (Condition::Equal, Value::Constant(0), Value::Constant(0));

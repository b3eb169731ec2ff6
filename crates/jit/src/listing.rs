//! Intermediate code as text, for the log and for tests.
//!
//! `s3` is a slot, `L1` a label, and `@0x40` the instruction at which an operation deoptimises. In braces after that are
//! the slots that have yet to be written then.

use std::fmt::{self, Display, Formatter};

use crate::deopt::DeoptId;
use crate::ir::{Address, Arguments, Call, Label, Op, Program, Value};

struct Operand(Value);

impl Display for Operand {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            Value::Slot(slot) => write!(f, "s{slot}"),
            Value::Constant(small) if (-256..256).contains(&(small as i32)) => write!(f, "{}", small as i32),
            Value::Constant(constant) => write!(f, "{constant:#x}"),
        }
    }
}

fn pair(a: Value, b: Value) -> String {
    format!("{}, {}", Operand(a), Operand(b))
}

fn place(Address { base, index, shift, narrow }: Address) -> String {
    let sum = match (index, shift) {
        (Value::Constant(0), _) => Operand(base).to_string(),
        (_, 0) => format!("{} + {}", Operand(base), Operand(index)),
        _ => format!("{} + {} << {shift}", Operand(base), Operand(index)),
    };
    format!("[{sum}{}]", if narrow { ", narrow" } else { "" })
}

impl Program<'_> {
    fn list(&self, args: Arguments) -> String {
        let values: Vec<_> = self.arguments(args).iter().map(|&value| Operand(value).to_string()).collect();
        format!("({})", values.join(", "))
    }

    /// Innermost frame first.
    fn state_at(&self, deopt: DeoptId) -> String {
        let frames = self.deopts.chain(deopt).map(|(point, _)| {
            let pairs = self.deopts.unwritten_at(point).iter();
            let pairs: Vec<_> = pairs.map(|&(slot, value)| format!("s{slot} = {}", Operand(value))).collect();
            let unwritten = if pairs.is_empty() { String::new() } else { format!(" {{{}}}", pairs.join(", ")) };
            format!("@{:#x}{unwritten}", point.pc)
        });
        frames.collect::<Vec<_>>().join(" in ")
    }

    fn rest_of_call(&self, Call { args, frame, deopt }: Call) -> String {
        format!("{} frame s{frame} {}", self.list(args), self.state_at(deopt))
    }

    fn line(&self, op: Op) -> String {
        let at = |deopt| self.state_at(deopt);
        match op {
            Op::Move { to, from } => format!("s{to} = {}", Operand(from)),
            Op::Spill { to, from } => format!("s{to} = spill {}", Operand(from)),
            Op::Binary { op, to, a, b } => format!("s{to} = {op:?} {}", pair(a, b)),
            Op::Divide { remainder, to, a, b, deopt } => {
                format!("s{to} = {} {} {}", if remainder { "Remainder" } else { "Divide" }, pair(a, b), at(deopt))
            }
            Op::Test { condition, to, a, b } => format!("s{to} = {condition:?} {}", pair(a, b)),
            Op::MemorySize { to } => format!("s{to} = memory size"),
            Op::Load { width, to, address, deopt } => format!("s{to} = {width:?} {} {}", place(address), at(deopt)),
            Op::Store { width, address, value, deopt } => {
                format!("{width:?} {} = {} {}", place(address), Operand(value), at(deopt))
            }
            Op::LoadFixed { width, to, address } => format!("s{to} = {width:?} [{address:#x}]"),
            Op::StoreFixed { width, address, value } => format!("{width:?} [{address:#x}] = {}", Operand(value)),
            Op::Memo { to, subject, question, tag, then_load, helper, deopt } => {
                let load = then_load.map_or(String::new(), |width| format!("{width:?} at "));
                format!("s{to} = {load}memo {tag:#x}({}) or helper {helper:#x} {}", pair(subject, question), at(deopt))
            }
            Op::Helper { helper, to, args, deopt } => {
                format!("s{to} = helper {helper:#x}{} {}", self.list(args), at(deopt))
            }
            Op::TryHelper { helper, to, args, declined: Label(label) } => {
                format!("s{to} = helper {helper:#x}{} or jump L{label}", self.list(args))
            }
            Op::Call { callee, to, call } => format!("s{to} = call {}{}", Operand(callee), self.rest_of_call(call)),
            Op::CallIntrinsic { helper, callee, to, call } => {
                format!("s{to} = helper {helper:#x} or call {callee:#x}{}", self.rest_of_call(call))
            }
            Op::Branch { condition, a, b, label: Label(label) } => {
                format!("jump L{label} if {condition:?} {}", pair(a, b))
            }
            Op::Guard { condition, a, b, deopt } => format!("exit if {condition:?} {} {}", pair(a, b), at(deopt)),
            Op::Jump(Label(label)) => format!("jump L{label}"),
            Op::Label(Label(label)) => format!("L{label}:"),
            Op::BurnFuel(deopt) => format!("burn fuel {}", at(deopt)),
            Op::SideExit(deopt) => format!("exit {}", at(deopt)),
            Op::Return(value) => format!("return {}", Operand(value)),
        }
    }
}

impl Display for Program<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let parameters: Vec<_> = self.parameters.iter().map(|slot| format!("s{slot}")).collect();
        writeln!(f, "unit({}) of {} slots", parameters.join(", "), self.extent)?;
        self.code.iter().try_for_each(|instruction| {
            let indent = if matches!(instruction.op, Op::Label(_)) { "" } else { "    " };
            writeln!(f, "{indent}{}", self.line(instruction.op))
        })
    }
}

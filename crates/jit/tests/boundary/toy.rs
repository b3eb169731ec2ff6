//! The least machine that can be compiled for. Its routines are closures, one for each instruction.

use std::sync::Arc;

use throck_jit::{
    BinaryOp, Builder, Code, Engine, Flow, Frame, Guest, Layout, Outcome, Routine, Source, State, Task, Unsupported,
};
use throck_memory::{Image, Memory};

/// Bytecode, and native code where there is any.
pub const ENGINES: [Engine; 2] = [Engine::Interpreter, Engine::Jit];
pub const MEMORY_LEN: u32 = 4096;
pub const STACK_WORDS: usize = 1 << 16;
/// What the toy's interpreter gives for anything that is left to it.
pub const INTERPRETED: u32 = 0xC01D;

type Instruction = Box<dyn Fn(&mut Builder<'_>)>;
type StackHook = Box<dyn FnMut(&mut Vec<u32>)>;

/// The address of an instruction is its place in the list. A routine can start at any, and has `locals` locals.
#[derive(Default)]
pub struct Program {
    instructions: Vec<(Flow, Instruction)>,
    pub locals: u16,
}

impl Program {
    /// A routine at address 0, of one instruction and one local.
    pub fn of(instruction: impl Fn(&mut Builder<'_>) + 'static) -> Program {
        Program { locals: 1, ..Program::default() }.then(Flow::default(), instruction)
    }

    pub fn then(mut self, flow: Flow, instruction: impl Fn(&mut Builder<'_>) + 'static) -> Program {
        let next = self.instructions.len() as u32 + 1;
        self.instructions.push((Flow { next, ..flow }, Box::new(instruction)));
        self
    }
}

pub fn doubling() -> Program {
    Program::of(|builder| {
        let sum = builder.binary(BinaryOp::Add, builder.local(0).unwrap(), builder.local(0).unwrap());
        builder.return_value(sum);
    })
}

impl Source for &Program {
    fn image(&self) -> &[u8] {
        &[]
    }

    fn routine(&self, address: u32) -> Option<Routine> {
        Some(Routine { code: address, header_words: 0, locals: self.locals, stack_arguments: false })
    }

    fn is_built_in(&self, _address: u32) -> bool {
        false
    }

    fn flow(&self, pc: u32) -> Option<Flow> {
        Some(self.instructions.get(pc as usize)?.0)
    }

    fn translate(&self, pc: u32, builder: &mut Builder<'_>) -> Result<(), Unsupported> {
        builder.set_next(pc + 1);
        self.instructions.get(pc as usize).map(|(_, instruction)| instruction(builder)).ok_or(Unsupported)
    }
}

pub fn layout() -> Layout {
    Layout { least_len: MEMORY_LEN, writable: 0..MEMORY_LEN, constant: 0..0, link_words: 1, memo_spacing: 0 }
}

pub fn memory_of(len: u32) -> Memory {
    Memory::new(Arc::new(Image::new([])), len, 0..len)
}

pub struct Toy {
    pub program: Program,
    pub memory: Memory,
    pub stack: Vec<u32>,
    pub fuel: u64,
    /// Runs whenever the compiler asks for the state.
    pub on_state: StackHook,
    /// Is every helper.
    pub on_helper: fn(&mut Toy),
    pub on_task: Box<dyn Fn(Task) -> bool>,
}

impl Toy {
    pub fn new(program: Program) -> Toy {
        let (memory, stack) = (memory_of(MEMORY_LEN), vec![0; STACK_WORDS]);
        let (on_state, on_task) = (Box::new(|_: &mut _| {}), Box::new(|_| false));
        Toy { program, memory, stack, fuel: i64::MAX as u64, on_state, on_helper: |_| {}, on_task }
    }

    /// Calls a routine until it has had every chance to be compiled.
    pub fn call_until_hot(&mut self, code: &Code, address: u32, args: &[u32]) -> Outcome {
        let mut outcomes = (0..100).map(|_| code.call(self, address, args, 0));
        outcomes.find(|outcome| *outcome != Outcome::Cold).unwrap_or(Outcome::Cold)
    }
}

impl Guest for Toy {
    fn source(&self) -> impl Source {
        &self.program
    }

    fn state(&mut self) -> State<'_> {
        (self.on_state)(&mut self.stack);
        State { memory: &mut self.memory, stack: &mut self.stack, fuel: &mut self.fuel }
    }

    fn helper(&mut self, _helper: u32, _args: &[u32], _above: usize) -> Option<u32> {
        (self.on_helper)(self);
        Some(0)
    }

    fn delegate(&self, task: Task) -> bool {
        (self.on_task)(task)
    }

    fn call(&mut self, _address: u32, _args: &[u32], _frame: usize) -> Option<u32> {
        Some(INTERPRETED)
    }

    fn lay_out(&mut self, _frame: &Frame, _calling: bool) {}

    fn resume(&mut self, _innermost: &Frame, _outermost: usize) -> Option<u32> {
        Some(INTERPRETED)
    }
}

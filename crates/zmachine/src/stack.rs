//! The stack (§6.3): frame headers, locals and evaluation stacks in one array.
//!
//! ```text
//! ... | return pc | caller's fp, destination | counts | locals ... | evaluation stack ... |
//!                                                     ^ fp         ^ floor                ^ sp
//! ```
//!
//! Every local and value on an evaluation stack is below 2^16.

use std::ops::{Index, IndexMut};

/// The size of the array. Any 16-bit index is within it.
const WORDS: usize = 1 << 16;
/// The most words that a story can use. A call may write scratch values above this.
pub(crate) const MAX_STACK_WORDS: u32 = WORDS as u32 - 32;
pub(crate) const MAX_LOCALS: u8 = 15;

/// The words of a frame's header, and how far below `fp` each is.
pub(crate) const HEADER_WORDS: u32 = 3;
const RETURN_PC: u32 = 3;
const CALLER: u32 = 2;
/// The counts of locals and of arguments.
pub(crate) const COUNTS: u32 = 1;
/// The words of a header that depend on the caller.
pub(crate) const LINK_WORDS: u32 = HEADER_WORDS - COUNTS;

/// Where a routine's result goes: a variable, or one of the constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Destination(pub(crate) u16);

impl Destination {
    pub(crate) const DISCARD: Destination = Destination(0x100);
    /// To the read that the routine interrupted.
    pub(crate) const INTERRUPT: Destination = Destination(0x101);
    /// The first frame, which has no caller.
    pub(crate) const NOWHERE: Destination = Destination(0x102);
    /// To the compiled code that is waiting for it. No frame has this between runs.
    pub(crate) const COMPILED: Destination = Destination(0x103);

    #[inline(always)]
    pub(crate) fn variable(self) -> Option<u8> {
        u8::try_from(self.0).ok()
    }
}

/// What a header says of its own routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) locals: u8,
    pub(crate) arguments: u8,
    pub(crate) destination: Destination,
}

impl Shape {
    fn pack(self) -> u32 {
        u32::from(self.locals) | u32::from(self.arguments) << 8 | u32::from(self.destination.0) << 16
    }

    fn unpack(word: u32) -> Shape {
        Shape { locals: word as u8, arguments: (word >> 8) as u8, destination: Destination((word >> 16) as u16) }
    }
}

/// One routine's part of the stack.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame<'a> {
    pub(crate) fp: u32,
    pub(crate) return_pc: u32,
    pub(crate) shape: Shape,
    /// The locals, then the evaluation stack.
    pub(crate) values: &'a [u32],
}

pub(crate) struct Stack {
    words: Box<[u32; WORDS]>,
    pub(crate) sp: u32,
    /// Zero while there is no frame.
    pub(crate) fp: u32,
}

impl Stack {
    /// A stack with no frame. Its pages are touched only as it grows.
    pub(crate) fn new() -> Stack {
        let words = vec![0; WORDS].into_boxed_slice().try_into().expect("the length is that of the array");
        Stack { words, sp: 0, fp: 0 }
    }

    /// The words below `sp`.
    pub(crate) fn used(&self) -> &[u32] {
        &self.words[..self.sp as usize]
    }

    pub(crate) fn clear(&mut self) {
        (self.sp, self.fp) = (0, 0);
    }

    #[inline(always)]
    pub(crate) fn shape_at(&self, fp: u32) -> Shape {
        let counts = self[fp.wrapping_sub(COUNTS)];
        Shape { locals: counts as u8, arguments: (counts >> 8) as u8, destination: self.destination_at(fp) }
    }

    #[inline(always)]
    pub(crate) fn destination_at(&self, fp: u32) -> Destination {
        Destination((self[fp.wrapping_sub(CALLER)] >> 16) as u16)
    }

    #[inline(always)]
    pub(crate) fn caller_of(&self, fp: u32) -> u32 {
        self[fp.wrapping_sub(CALLER)] & 0xFFFF
    }

    #[inline(always)]
    pub(crate) fn return_pc_at(&self, fp: u32) -> u32 {
        self[fp.wrapping_sub(RETURN_PC)]
    }

    /// Writes the part of the header at `fp` that depends on the caller.
    #[inline(always)]
    pub(crate) fn link(&mut self, fp: u32, return_pc: u32, caller: u32, destination: Destination) {
        self[fp - RETURN_PC] = return_pc;
        self[fp - CALLER] = caller | u32::from(destination.0) << 16;
    }

    /// Writes the rest of the header at `fp`.
    #[inline(always)]
    pub(crate) fn set_counts(&mut self, fp: u32, locals: u8, arguments: u8) {
        self[fp - COUNTS] = u32::from(locals) | u32::from(arguments) << 8;
    }

    /// Changes where the frame at `fp` returns its result, and gives the old place.
    pub(crate) fn redirect(&mut self, fp: u32, destination: Destination) -> Destination {
        let old = self.destination_at(fp);
        self.link(fp, self.return_pc_at(fp), self.caller_of(fp), destination);
        old
    }

    #[inline(always)]
    pub(crate) fn usable_words(&mut self) -> &mut [u32] {
        &mut self.words[..MAX_STACK_WORDS as usize]
    }

    /// Where the evaluation stack of the frame at `fp` starts.
    #[inline(always)]
    pub(crate) fn floor_at(&self, fp: u32) -> u32 {
        fp + u32::from(self.shape_at(fp).locals)
    }

    /// Room for the locals of the frame at `fp`, and for scratch values above them.
    #[inline(always)]
    pub(crate) fn locals_mut(&mut self, fp: u32) -> &mut [u32] {
        &mut self.words[fp as usize..fp as usize + 16]
    }

    /// The frames, innermost first.
    pub(crate) fn frames(&self) -> impl Iterator<Item = Frame<'_>> {
        let (mut fp, mut end) = (self.fp, self.sp);
        std::iter::from_fn(move || {
            let start = fp.checked_sub(HEADER_WORDS)?;
            let values = &self.words[fp as usize..end as usize];
            let frame = Frame { fp, return_pc: self.return_pc_at(fp), shape: self.shape_at(fp), values };
            (fp, end) = (self.caller_of(fp), start);
            Some(frame)
        })
    }

    /// Adds a frame that is given whole. `None` if it does not fit, or does not make sense there.
    pub(crate) fn push_frame(&mut self, return_pc: u32, shape: Shape, values: &[u16]) -> Option<()> {
        let fp = self.sp + HEADER_WORDS;
        let sound = shape.locals <= MAX_LOCALS
            && usize::from(shape.locals) <= values.len()
            && shape.destination.0 <= Destination::NOWHERE.0
            && (shape.destination == Destination::NOWHERE) == (self.fp == 0)
            && fp as usize + values.len() <= MAX_STACK_WORDS as usize;
        if !sound {
            return None;
        }
        self.link(fp, return_pc, self.fp, shape.destination);
        self.set_counts(fp, shape.locals, shape.arguments);
        for (slot, &value) in self.words[fp as usize..].iter_mut().zip(values) {
            *slot = value.into();
        }
        (self.fp, self.sp) = (fp, fp + values.len() as u32);
        Some(())
    }

    /// The frames, outermost first: each is its return pc, shape and count of values in 32 bits, then the values in 16.
    /// Snapshots store this layout, which does not depend on that of the array.
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(4 * self.sp as usize);
        for frame in self.frames().collect::<Vec<_>>().iter().rev() {
            bytes.extend(
                [frame.return_pc, frame.shape.pack(), frame.values.len() as u32].map(u32::to_be_bytes).concat(),
            );
            bytes.extend(frame.values.iter().flat_map(|&value| (value as u16).to_be_bytes()));
        }
        bytes
    }

    /// The inverse of [`Stack::to_bytes`], for bytes that may be damaged.
    pub(crate) fn from_bytes(mut bytes: &[u8]) -> Option<Stack> {
        let mut stack = Stack::new();
        while !bytes.is_empty() {
            let (head, rest) = bytes.split_first_chunk::<12>()?;
            let [return_pc, shape, count] = std::array::from_fn(|at| u32::from_be_bytes(head.as_chunks().0[at]));
            let (values, rest) = rest.split_at_checked((count as usize).checked_mul(2)?)?;
            stack.push_frame(return_pc, Shape::unpack(shape), &words_of(values))?;
            bytes = rest;
        }
        (stack.fp != 0).then_some(stack)
    }
}

/// Big-endian words.
pub(crate) fn words_of(bytes: &[u8]) -> Vec<u16> {
    bytes.as_chunks().0.iter().map(|&word| u16::from_be_bytes(word)).collect()
}

impl Clone for Stack {
    fn clone(&self) -> Stack {
        let mut copy = Stack { sp: self.sp, fp: self.fp, ..Stack::new() };
        copy.words[..self.sp as usize].copy_from_slice(&self.words[..self.sp as usize]);
        copy
    }
}

impl Index<u32> for Stack {
    type Output = u32;

    #[inline(always)]
    fn index(&self, at: u32) -> &u32 {
        &self.words[usize::from(at as u16)]
    }
}

impl IndexMut<u32> for Stack {
    #[inline(always)]
    fn index_mut(&mut self, at: u32) -> &mut u32 {
        &mut self.words[usize::from(at as u16)]
    }
}

//! The stack: call frames, call stubs and values (Glulx 1.3).
//!
//! It is an array of words, and positions here count words; only what a story can see counts bytes.
//! Locals of one or two bytes are packed big-endian, as in a save.

use throck_jit::Suspended;

use crate::FaultKind;
use crate::decode::{Function, Operand};

/// The size of a call stub.
pub(crate) const STUB_WORDS: usize = 4;

/// Where to go on, and where a result goes (Glulx 1.3.2).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stub {
    pub(crate) kind: u32,
    pub(crate) detail: u32,
    pub(crate) pc: u32,
}

impl Stub {
    pub(crate) const IN_COMPRESSED: u32 = 0x10;
    pub(crate) const AFTER_STRING: u32 = 0x11;
    pub(crate) const IN_NUMBER: u32 = 0x12;
    pub(crate) const IN_LATIN1: u32 = 0x13;
    pub(crate) const IN_UNICODE: u32 = 0x14;

    /// A stub that stores a result and goes on at `pc`.
    pub(crate) fn storing(destination: Operand, pc: u32) -> Stub {
        let (kind, detail) = match destination {
            Operand::Constant(_) => (0, 0),
            Operand::Memory(address) => (1, address),
            Operand::Local(offset) => (2, offset),
            Operand::Stack => (3, 0),
        };
        Stub { kind, detail, pc }
    }

    /// Where the result goes, unless the stub belongs to a string.
    pub(crate) fn destination(self) -> Option<Operand> {
        [Operand::Constant(0), Operand::Memory(self.detail), Operand::Local(self.detail), Operand::Stack]
            .get(self.kind as usize)
            .copied()
    }

    /// The stub's words, for a frame that starts at `frame`.
    pub(crate) fn words(self, frame: usize) -> [u32; STUB_WORDS] {
        [self.kind, self.detail, self.pc, 4 * frame as u32]
    }

    /// The inverse of [`Stub::words`].
    fn from_words([kind, detail, pc, frame]: [u32; STUB_WORDS]) -> Option<(Stub, usize)> {
        let sound = matches!(kind, 0..=3 | Stub::IN_COMPRESSED..=Stub::IN_UNICODE) && frame.is_multiple_of(4);
        sound.then_some((Stub { kind, detail, pc }, frame as usize / 4))
    }
}

/// Invariant: `frame <= locals <= values <= top <= words.len()`.
#[derive(Debug)]
pub(crate) struct Stack {
    pub(crate) words: Box<[u32]>,
    pub(crate) frame: usize,
    pub(crate) locals: usize,
    pub(crate) values: usize,
    pub(crate) top: usize,
    pub(crate) suspended: Suspended,
}

impl Clone for Stack {
    fn clone(&self) -> Stack {
        let mut words = vec![0; self.words.len()].into_boxed_slice();
        words[..self.top].copy_from_slice(self.used());
        Stack { words, suspended: Suspended::default(), ..*self }
    }
}

impl Stack {
    pub(crate) fn new(size: u32) -> Stack {
        Stack {
            words: vec![0; size as usize / 4].into(),
            frame: 0,
            locals: 0,
            values: 0,
            top: 0,
            suspended: Suspended::default(),
        }
    }

    pub(crate) fn used(&self) -> &[u32] {
        &self.words[..self.top]
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        self.used().iter().map(|word| word.to_be_bytes()).collect::<Vec<_>>().into_flattened()
    }

    /// A stack of `size` bytes from the bytes of one with a stub on top, if all its frames are sound.
    pub(crate) fn from_bytes(size: u32, bytes: &[u8]) -> Option<Stack> {
        let mut stack = Stack::new(size);
        stack.refill(bytes).map(|()| stack)
    }

    /// The same in place. After a failure the stack is of no use.
    pub(crate) fn refill(&mut self, bytes: &[u8]) -> Option<()> {
        let (words, []) = bytes.as_chunks() else { return None };
        for (word, bytes) in self.words.get_mut(..words.len())?.iter_mut().zip(words) {
            *word = u32::from_be_bytes(*bytes);
        }
        self.suspended.clear();
        self.top = words.len();
        while self.top > 0 {
            self.pop_stub().ok()?;
            self.top = self.frame;
        }
        self.top = words.len();
        (self.top > 0).then_some(())
    }

    #[inline]
    pub(crate) fn push(&mut self, value: u32) -> Result<(), FaultKind> {
        *self.words.get_mut(self.top).ok_or(FaultKind::StackOverflow)? = value;
        self.top += 1;
        Ok(())
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Result<u32, FaultKind> {
        Ok(self.pop_many(1)?[0])
    }

    /// Pops `count` values, and returns them with the topmost last.
    #[inline]
    pub(crate) fn pop_many(&mut self, count: u32) -> Result<&[u32], FaultKind> {
        self.topmost(count)?;
        self.top -= count as usize;
        Ok(&self.words[self.top..self.top + count as usize])
    }

    /// The top `count` values, with the topmost last.
    #[inline]
    pub(crate) fn topmost(&mut self, count: u32) -> Result<&mut [u32], FaultKind> {
        if count > self.depth() {
            return Err(FaultKind::StackUnderflow);
        }
        Ok(&mut self.words[self.top - count as usize..self.top])
    }

    /// How many values the current frame has.
    #[inline]
    pub(crate) fn depth(&self) -> u32 {
        (self.top - self.values) as u32
    }

    /// `@stkcopy`.
    pub(crate) fn duplicate(&mut self, count: u32) -> Result<(), FaultKind> {
        let count = self.topmost(count)?.len();
        (0..count).try_for_each(|_| self.push(self.words[self.top - count]))
    }

    pub(crate) fn push_stub(&mut self, stub: Stub) -> Result<(), FaultKind> {
        let room = self.words.get_mut(self.top..self.top + STUB_WORDS).ok_or(FaultKind::StackOverflow)?;
        room.copy_from_slice(&stub.words(self.frame));
        self.top += STUB_WORDS;
        Ok(())
    }

    /// Pops a stub and makes its frame the current one. A story can forge stubs, so this checks them.
    pub(crate) fn pop_stub(&mut self) -> Result<Stub, FaultKind> {
        let (stub, frame) = self.stub_below(self.top).ok_or(FaultKind::BadCallStub)?;
        let top = self.top - STUB_WORDS;
        let (locals, values) = match self.words[..top].get(frame..) {
            Some(&[len, locals, ..]) if (8..=len).contains(&locals) => (locals as usize / 4, len as usize / 4),
            _ => return Err(FaultKind::BadCallStub),
        };
        if frame + values > top {
            return Err(FaultKind::BadCallStub);
        }
        (self.frame, self.locals, self.values, self.top) = (frame, frame + locals, frame + values, top);
        Ok(stub)
    }

    /// The stub that ends at `position`, and the frame that it names.
    pub(crate) fn stub_below(&self, position: usize) -> Option<(Stub, usize)> {
        Stub::from_words(*self.words.get(..position)?.last_chunk()?)
    }

    /// Builds a frame for `function` on top, with its arguments.
    pub(crate) fn push_frame(&mut self, function: &Function, memory: &[u8], args: &[u32]) -> Result<(), FaultKind> {
        let frame = self.top;
        let words =
            self.words.get_mut(frame..frame + function.frame_words() as usize).ok_or(FaultKind::StackOverflow)?;
        function.write_header(memory, words);
        let locals = &mut words[function.header_words as usize..];
        locals.fill(0);
        if function.plain && !function.stack_arguments {
            locals.iter_mut().zip(args).for_each(|(local, arg)| *local = *arg);
        }
        self.enter_frame(frame, function);
        self.top = self.values;
        if function.stack_arguments {
            args.iter().rev().try_for_each(|&arg| self.push(arg))?;
            self.push(args.len() as u32)?;
        } else if !function.plain {
            let places: Vec<_> = self.local_places().take(args.len()).collect();
            places.into_iter().zip(args).try_for_each(|((offset, size), &arg)| self.set_local(offset, size, arg))?;
        }
        Ok(())
    }

    /// Makes the frame of `function` that starts at `frame` the current one.
    pub(crate) fn enter_frame(&mut self, frame: usize, function: &Function) {
        self.frame = frame;
        self.locals = frame + function.header_words as usize;
        self.values = frame + function.frame_words() as usize;
    }

    /// The offset and size in bytes of each local of the current frame.
    fn local_places(&self) -> impl Iterator<Item = (u32, u32)> + '_ {
        let pairs = self.words[self.frame + 2..self.locals].iter().flat_map(|word| [word >> 16, word & 0xFFFF]);
        let sizes = pairs.take_while(|pair| pair >> 8 != 0).flat_map(|pair| (0..pair & 0xFF).map(move |_| pair >> 8));
        sizes.scan(0u32, |end, size| {
            let offset = end.checked_next_multiple_of(size)?;
            *end = offset.checked_add(size)?;
            Some((offset, size))
        })
    }

    /// The word that holds `size` bytes of locals at `offset`, and how far up in it they lie.
    #[inline]
    fn locate(&self, offset: u32, size: u32) -> Result<(usize, u32), FaultKind> {
        let word = self.locals + offset as usize / 4;
        if word >= self.values || offset & (size - 1) != 0 {
            return Err(FaultKind::NoSuchLocal(offset));
        }
        Ok((word, if size == 4 { 0 } else { self.shift_of_part(offset, size) }))
    }

    /// The specification leaves it open which part of a wider local a narrow access reaches. Stories
    /// were tested on little-endian interpreters, where offset 0 is the low end.
    #[cold]
    fn shift_of_part(&self, offset: u32, size: u32) -> u32 {
        let holds =
            |&(start, width): &(u32, u32)| matches!(width, 2 | 4) && width > size && offset / width * width == start;
        let (start, width) = self.local_places().find(holds).unwrap_or((offset, size));
        8 * (4 - start % 4 - width + (offset - start))
    }

    #[inline]
    pub(crate) fn local(&self, offset: u32, size: u32) -> Result<u32, FaultKind> {
        let (word, shift) = self.locate(offset, size)?;
        Ok(self.words[word] >> shift & mask(size))
    }

    #[inline]
    pub(crate) fn set_local(&mut self, offset: u32, size: u32, value: u32) -> Result<(), FaultKind> {
        let (word, shift) = self.locate(offset, size)?;
        self.words[word] = self.words[word] & !(mask(size) << shift) | (value & mask(size)) << shift;
        Ok(())
    }
}

/// The low `size` bytes of a word.
#[inline]
pub(crate) fn mask(size: u32) -> u32 {
    u32::MAX >> (32 - 8 * size)
}

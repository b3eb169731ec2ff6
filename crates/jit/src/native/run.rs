//! Running native code, and answering its requests.

use std::any::Any;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use throck_memory::RawMemory;

use super::context::{Answer, BATCH_LEN, COUNT_BITS, Context, Enter, Next, Request, link};
use super::registers::NO_SLOT;
use super::target::Target;
use super::{Assembler, Backend, Safepoint};
use crate::code::{Unit, check_window};
use crate::suspended::Chain;
use crate::translate::{Entry, MAX_EXTENT};
use crate::{Code, Guest, Outcome, Source};

/// One entry into native code.
#[repr(C)]
struct Run<'a, G> {
    /// First, so that a pointer to it is a pointer to the run.
    context: Context,
    guest: &'a mut G,
    code: &'a Code,
    backend: &'a Backend,
    stack: Range<*mut u32>,
    /// The part of it that this run may use.
    window: Range<usize>,
    /// What the context was last filled from.
    memory: RawMemory,
    /// A panic cannot cross native frames, so it waits here while they are dropped.
    panic: Option<Box<dyn Any + Send>>,
}

impl Backend {
    /// Runs a unit whose frame starts where `window` does.
    pub(crate) fn run<G: Guest>(
        &self,
        code: &Code,
        guest: &mut G,
        unit: Unit,
        args: &[u32],
        window: Range<usize>,
    ) -> Option<u32> {
        // SAFETY: a unit starts from its arguments, and from a frame that fits.
        unsafe {
            self.enter(code, guest, unit.handle, window, unit.extent, |context| {
                context.registers = std::array::from_fn(|index| args.get(index).copied().unwrap_or(0));
            })
        }
    }

    /// Goes on with unwound calls, as if their last callee had returned `value`.
    pub(crate) fn return_into<G: Guest>(&self, code: &Code, guest: &mut G, chain: &Chain, value: u32) -> Outcome {
        let (Chain { owner, window, words, return_addresses }, state) = (chain, guest.state());
        let Some(frames) = state.stack.get_mut(window.clone()).filter(|_| Arc::ptr_eq(owner, &self.identity)) else {
            return Outcome::Cold;
        };
        frames[..words.len()].copy_from_slice(words);
        debug_assert!(!return_addresses.is_empty(), "only calls are suspended");
        // This pays for the unwinding, which a story could otherwise repeat for nothing.
        *state.fuel = state.fuel.saturating_sub(return_addresses.len() as u64);
        // SAFETY: the code, window, frames and return addresses are those that the calls had, and there is at least one.
        let result = unsafe {
            self.enter(code, guest, self.trampolines.rewind, window.clone(), words.len(), |context| {
                context.frame += 4 * words.len();
                context.stack_now = return_addresses.as_ptr();
                (context.args[0], context.args[1]) = (return_addresses.len() as u32, value);
            })
        };
        result.map_or(Outcome::Unwound, Outcome::Returned)
    }

    /// # Safety
    /// `offset` must be of this back end's code, which uses `extent` words unchecked, and `prepare` must give the context what that expects.
    #[inline(always)]
    unsafe fn enter<G: Guest>(
        &self,
        code: &Code,
        guest: &mut G,
        offset: usize,
        window: Range<usize>,
        extent: usize,
        prepare: impl FnOnce(&mut Context),
    ) -> Option<u32> {
        let stack = guest.state().stack;
        check_window(stack, &window, extent);
        let stack = stack.as_mut_ptr_range();
        let biased = |index: usize| stack.start as usize + 4 * index + Assembler::FRAME_BIAS;
        let context = Context {
            read_limits: [0; 3],
            write_limits: [0; 3],
            barriers: std::ptr::null(),
            near_watches: std::ptr::null(),
            memo: std::ptr::null(),
            code: self.pages.base(),
            stack_limit: biased(window.end),
            memory: std::ptr::null_mut(),
            fuel: 0,
            frame: biased(window.start),
            args: Default::default(),
            registers: Default::default(),
            stack_now: std::ptr::null(),
            stack_at_entry: std::ptr::null(),
            callbacks: [
                callback::<G, 0>,
                callback::<G, 1>,
                callback::<G, 2>,
                callback::<G, 3>,
                callback::<G, 4>,
                callback::<G, 5>,
            ],
            batch_len: 0,
            batch_room: 0,
            batch: [MaybeUninit::uninit(); BATCH_LEN],
        };
        let memory = guest.state().memory.raw();
        let mut run = Run { context, guest, code, backend: self, stack, window, memory, panic: None };
        prepare(&mut run.context);
        run.reload_memory();
        run.refresh();
        // SAFETY: both addresses are of code that this back end assembled and that lives as long as it does. That code
        // stays within the window, checks story addresses against the limits that `refresh` keeps true, and restores the
        // registers that the ABI asks for.
        let answer = unsafe {
            let enter = std::mem::transmute::<usize, Enter>(self.pages.base() + self.trampolines.enter);
            enter((&raw mut run).cast(), self.pages.base() + offset)
        };
        if let Some(panic) = run.panic {
            resume_unwind(panic);
        }
        debug_assert!(matches!(answer.next, Next::Continue | Next::Unwind), "a trampoline acts on the others");
        run.close_batch();
        *run.guest.state().fuel = run.context.fuel.max(0) as u64;
        (answer.next == Next::Continue).then_some(answer.value as u32)
    }
}

/// `REQUEST` is the number of a [`Request`].
///
/// # Safety
/// `context` must be that of a `Run<G>` whose native code is waiting for this answer.
unsafe extern "C" fn callback<G: Guest, const REQUEST: usize>(context: *mut Context, word: u32) -> Answer {
    // SAFETY: as required above; nothing else touches the run until this returns.
    let run = unsafe { &mut *context.cast::<Run<'_, G>>() };
    let answer = catch_unwind(AssertUnwindSafe(|| {
        *run.guest.state().fuel = run.context.fuel.max(0) as u64;
        let request = const { Request::ALL[REQUEST] };
        if request != Request::Store {
            run.close_batch();
        }
        let answer = match request {
            Request::Helper => run.helper(word).map_or_else(|| run.exit(Next::Return), proceed),
            Request::TryHelper => run.helper(word).map_or(Answer { value: 0, next: Next::Declined }, proceed),
            Request::Store => run.store(word).map_or_else(|| run.exit(Next::Return), |()| proceed(0)),
            Request::SideExit => run.exit(Next::Continue),
            Request::Batched => run.open_batch(word).map_or_else(|| run.exit(Next::Return), proceed),
            Request::Link => run.link(word),
        };
        // Nothing may use the guest after this, which could outdate the context again.
        run.refresh();
        answer
    }));
    answer.unwrap_or_else(|panic| {
        run.panic = Some(panic);
        Answer { value: 0, next: Next::Unwind }
    })
}

fn argument_count(word: u32) -> u8 {
    (word % (1 << COUNT_BITS)) as u8
}

fn proceed(value: u32) -> Answer {
    Answer { value: value.into(), next: Next::Continue }
}

impl<G: Guest> Run<'_, G> {
    /// Copies from the guest all that it may have changed.
    #[inline(always)]
    fn refresh(&mut self) {
        let state = self.guest.state();
        self.context.fuel = *state.fuel as i64;
        if !(state.memory.is_still(&self.memory) & (state.stack.as_mut_ptr_range() == self.stack)) {
            self.reload_memory();
        }
    }

    #[cold]
    fn reload_memory(&mut self) {
        let (state, context) = (self.guest.state(), &mut self.context);
        let memory = state.memory.raw();
        assert!(memory.len >= self.code.layout.least_len, "the guest's memory is smaller than its layout says");
        assert!(state.stack.as_mut_ptr_range() == self.stack, "the guest's stack has moved");
        let limits = |end: u32| [end, end.saturating_sub(1), end.saturating_sub(3)];
        (context.read_limits, context.write_limits) = (limits(memory.len), limits(memory.write_end));
        context.near_watches = memory.near_watches;
        (context.memory, context.barriers, context.memo, self.memory) =
            (memory.bytes, memory.gates, memory.memo, memory);
    }

    /// Where in the guest's stack the innermost frame starts.
    #[inline(always)]
    fn frame(&self) -> usize {
        let frame = (self.context.frame - Assembler::FRAME_BIAS - self.stack.start as usize) / 4;
        debug_assert!((self.window.start..=self.window.end).contains(&frame), "native code stays in its window");
        frame
    }

    #[inline(always)]
    fn helper(&mut self, word: u32) -> Option<u32> {
        let above = self.frame() + MAX_EXTENT;
        self.guest.helper(word >> COUNT_BITS, &self.context.args[..argument_count(word).into()], above)
    }

    fn open_batch(&mut self, word: u32) -> Option<u32> {
        let result = self.helper(word)?;
        self.context.batch_room = if self.guest.takes_batches() { BATCH_LEN as u32 } else { 0 };
        Some(result)
    }

    #[inline(always)]
    fn close_batch(&mut self) {
        self.context.batch_room = 0;
        if let len @ 1.. = self.context.batch_len as usize {
            debug_assert!(len <= BATCH_LEN, "a batch is filled no further than its room");
            self.context.batch_len = 0;
            // SAFETY: native code fills a word before it counts it, and counts no more than there is room for.
            self.guest.helper_batch(unsafe { std::slice::from_raw_parts(self.context.batch.as_ptr().cast(), len) });
        }
    }

    fn store(&mut self, bytes: u32) -> Option<()> {
        let ([address, value, ..], memory) = (self.context.args, self.guest.state().memory);
        match bytes {
            1 => memory.write_u8(address, value as u8).ok(),
            2 => memory.write_u16(address, value as u16).ok(),
            _ => memory.write_u32(address, value).ok(),
        }
    }

    /// The offsets that the request and then each call will return to, innermost first.
    fn return_offsets(&self) -> impl Iterator<Item = usize> + use<G> {
        let (now, entry, base) = (self.context.stack_now, self.context.stack_at_entry, self.context.code);
        // The last address leads back to Rust.
        let count = (entry as usize - now as usize) / size_of::<usize>() - 1;
        // SAFETY: native code pushes only return addresses, so these words are that, and stay until it is answered.
        (0..count).map(move |index| unsafe { now.add(index).read() } - base)
    }

    /// Lets the interpreter finish the unit that made the request.
    #[cold]
    fn exit(&mut self, then: Next) -> Answer {
        let (mut offsets, frame) = (self.return_offsets(), self.frame());
        let (deopts, Safepoint { deopt, unsaved, .. }) =
            self.backend.safepoint(offsets.next().expect("a unit has asked"));
        let slots = &mut self.guest.state().stack[frame..];
        for (slot, value) in unsaved.into_iter().zip(self.context.registers).filter(|(slot, _)| *slot != NO_SLOT) {
            slots[usize::from(slot)] = value;
        }
        match deopts.exit(self.code, self.guest, deopt, frame) {
            Some(value) => Answer { value: value.into(), next: then },
            None => self.unwind(offsets),
        }
    }

    fn link(&mut self, word: u32) -> Answer {
        let (address, argument_count, frame) = (self.context.args[0], argument_count(word), self.frame());
        let (entry, is_computed) = (Entry::Call { address, argument_count }, word & link::COMPUTED != 0);
        if word & link::REFUSED == 0
            && let Some(unit) = self.code.unit(self.guest, entry)
            && !(is_computed && self.guest.source().is_built_in(address))
        {
            if is_computed {
                self.backend.pages.links().set_computed(address, argument_count, unit.handle);
                // Another thread may have replaced the unit meanwhile.
                if self.code.current(entry).is_none_or(|current| current.handle != unit.handle) {
                    self.backend.forget_computed(address, argument_count);
                }
            }
            return Answer { value: (self.context.code + unit.handle) as u64, next: Next::Jump };
        }
        match self.guest.call(address, &self.context.registers[..argument_count.into()], frame) {
            Some(value) => proceed(value),
            None => self.unwind(self.return_offsets()),
        }
    }

    /// Lays out the frames of the calls that would return to `offsets`.
    #[cold]
    fn unwind(&mut self, offsets: impl Iterator<Item = usize>) -> Answer {
        let (mut frame, base) = (self.frame(), self.context.code);
        let return_addresses: Vec<_> = offsets.map(|offset| base + offset).collect();
        let is_kept = self.guest.suspended().is_some() && !return_addresses.is_empty();
        // Laying frames out overwrites the arguments of inlined calls.
        let words = is_kept.then(|| self.guest.state().stack[self.window.start..frame].to_vec());
        for address in &return_addresses {
            let (deopts, safepoint) = self.backend.safepoint(address - base);
            frame -= usize::from(safepoint.callee_frame);
            deopts.lay_out(self.guest, safepoint.deopt, frame, true);
        }
        debug_assert_eq!(frame, self.window.start, "the calls lead back to the frame that was entered");
        if let Some((words, suspended)) = words.zip(self.guest.suspended()) {
            let (owner, window) = (Arc::clone(&self.backend.identity), self.window.clone());
            suspended.insert(Chain { owner, window, words, return_addresses });
        }
        Answer { value: 0, next: Next::Unwind }
    }
}

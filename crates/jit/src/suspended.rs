//! Native calls that were unwound, kept so that they can go on when their callee returns.
//!
//! A story waits for input and saves undo from deep in its parser, on every turn. Without this, the interpreter would
//! have to finish each routine that was in progress.

use std::ops::Range;
use std::sync::Arc;

/// The unwound calls on one stack. The guest must [clear](Suspended::clear) them if their frames go in any other way
/// than by returning.
#[derive(Debug, Default)]
pub struct Suspended(Vec<Chain>);

/// Native calls, each made by the one before.
#[derive(Debug)]
#[cfg_attr(not(native), allow(dead_code))]
pub(crate) struct Chain {
    /// Stands for the back end whose code this is.
    pub(crate) owner: Arc<()>,
    /// The part of the stack that the calls were given. The outermost frame is at its start.
    pub(crate) window: Range<usize>,
    /// The frames as native code left them. The last callee's comes next.
    pub(crate) words: Vec<u32>,
    /// Innermost first.
    pub(crate) return_addresses: Vec<usize>,
}

impl Chain {
    fn callee(&self) -> usize {
        self.window.start + self.words.len()
    }
}

impl Suspended {
    /// Where the outermost frame starts, of the calls that wait for the frame at `callee` to return.
    #[inline]
    pub fn waiting_for(&self, callee: usize) -> Option<usize> {
        self.0.last().filter(|chain| chain.callee() == callee).map(|chain| chain.window.start)
    }

    /// Leaves all the frames to the interpreter.
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[cfg(native)]
    pub(crate) fn insert(&mut self, chain: Chain) {
        self.0.insert(self.0.partition_point(|outer| outer.callee() < chain.callee()), chain);
    }

    pub(crate) fn pop(&mut self) -> Option<Chain> {
        self.0.pop()
    }
}

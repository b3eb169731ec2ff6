//! Playing one turn again, a step at a time, to learn which code did something.
//!
//! A step ends at a call or at a backward jump. So whatever happens in it is done by a routine that was running when
//! it began.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};

use crate::{Engine, Options, Session, Stop};

/// A longer turn is not followed.
const MAX_STEPS: u64 = 1 << 25;

pub(crate) struct Replay<'a> {
    before: &'a Session,
    snapshot: Vec<u8>,
}

impl Replay<'_> {
    /// `before` has its input, and has not yet run.
    pub(crate) fn of(before: &Session) -> Replay<'_> {
        Replay { before, snapshot: before.snapshot() }
    }

    /// Shows `visit` the game at the start and after each step, with the count of steps so far.
    fn play(&self, mut visit: impl FnMut(&mut Session, u64) -> ControlFlow<()>) -> Option<()> {
        // On the reference engine, no call is hidden inside another.
        let (engine, own) = (Engine::Reference, self.before.options().clone());
        let options =
            Options { engine, coverage: true, background_compiler: false, catch_problems: false, trail: None, ..own };
        let host = self.before.host().fork();
        let mut game = Session::from_snapshot(self.before.story(), options, host, &self.snapshot).ok()?;
        let mut is_running = true;
        for step in 0..MAX_STEPS {
            if visit(&mut game, step).is_break() || !is_running {
                return Some(());
            }
            is_running = matches!(game.run_for(1), Ok(Stop::OutOfFuel));
        }
        None
    }

    /// The calls at the first entry to the routine that holds `address`.
    pub(crate) fn first_call_of(&self, address: u32) -> Option<Vec<u32>> {
        let (mut routine, mut calls) = (None, None);
        self.play(|game, _| {
            // The routine is the last that starts before the address, so a nearer one replaces any found so far.
            let nearest = game.take_routines_entered().range(..=address).next_back().copied();
            if nearest > routine {
                (routine, calls) = (nearest, Some(game.call_sites()));
            }
            ControlFlow::Continue(())
        })?;
        calls
    }

    /// For each stretch of memory, the calls that last changed it.
    pub(crate) fn last_writers(&self, targets: &[Range<u32>]) -> Vec<Option<Vec<u32>>> {
        let (mut steps, mut contents) = (vec![None; targets.len()], vec![Vec::new(); targets.len()]);
        let followed = self.play(|game, step| {
            for (index, target) in targets.iter().enumerate() {
                let bytes = game.memory().get(target.start as usize..target.end as usize).unwrap_or_default();
                if bytes != contents[index] {
                    (steps[index], contents[index]) = (step.checked_sub(1), bytes.to_vec());
                }
            }
            ControlFlow::Continue(())
        });
        let (mut wanted, mut writers) = (BTreeSet::from_iter(steps.iter().flatten()), vec![None; targets.len()]);
        if followed.is_some() {
            self.play(|game, step| {
                if wanted.remove(&step) {
                    let due = writers.iter_mut().zip(&steps).filter(|(_, due)| **due == Some(step));
                    due.for_each(|(writer, _)| *writer = Some(game.call_sites()));
                }
                if wanted.is_empty() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
        }
        writers
    }
}

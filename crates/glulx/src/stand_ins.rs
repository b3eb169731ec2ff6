//! Which of a story's functions have something that can run in their place.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use throck_inform::Intrinsic;

use crate::Story;
use crate::accel::{Acceleration, Parameters};

/// What has been found out about a story's functions.
#[derive(Debug, Default)]
pub(crate) struct StandIns {
    /// By address, and by whether the machine has asked for no acceleration.
    known: Mutex<FxHashMap<(u32, bool), Option<StandIn>>>,
    /// For each of the accelerated functions 1 to 7, the routine that equals it and its parameters.
    pub(crate) veneer: [OnceLock<(u32, Parameters)>; 7],
}

impl StandIns {
    #[inline]
    fn known(&self) -> MutexGuard<'_, FxHashMap<(u32, bool), Option<StandIn>>> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What can run in place of a function that the story has not asked to have accelerated.
#[derive(Clone, Copy, Debug)]
pub(crate) enum StandIn {
    Intrinsic(Intrinsic),
    /// The accelerated function with this number, wherever that reports no error.
    Veneer(u32),
}

impl Story {
    /// The stand-in for the function at `address`, in a machine that has asked for `acceleration`.
    #[inline]
    pub(crate) fn stand_in(&self, address: u32, acceleration: &Acceleration) -> Option<StandIn> {
        self.known_stand_in(address, acceleration).unwrap_or_else(|| {
            let found = self.find_stand_in(address, acceleration);
            self.stand_ins.known().insert((address, acceleration.is_empty()), found);
            found
        })
    }

    /// The same, if it has been looked for.
    #[inline]
    pub(crate) fn known_stand_in(&self, address: u32, acceleration: &Acceleration) -> Option<Option<StandIn>> {
        self.stand_ins.known().get(&(address, acceleration.is_empty())).copied()
    }

    #[cold]
    fn find_stand_in(&self, address: u32, acceleration: &Acceleration) -> Option<StandIn> {
        // Both kinds of acceleration share their memos, and may differ in their parameters.
        let veneer = acceleration.is_empty().then(|| self.runtime().acceleration(address)).flatten().filter(|found| {
            let parameters = Parameters(found.parameters.map(Option::unwrap_or_default));
            self.stand_ins.veneer[found.number as usize - 1].get_or_init(|| (address, parameters)).0 == address
        });
        match veneer {
            Some(found) => Some(StandIn::Veneer(found.number)),
            None => self.runtime().identify(address).map(StandIn::Intrinsic),
        }
    }
}

//! Which of a story's functions have something that can run in their place.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use throck_inform::Native;

use crate::Story;
use crate::accel::{Acceleration, Parameters};

const RECENT_SLOTS: usize = 1021;

/// What has been found out about a story's functions.
#[derive(Debug)]
pub(crate) struct StandIns {
    /// By address, and by whether the machine has asked for no acceleration.
    known: Mutex<FxHashMap<(u32, bool), Option<StandIn>>>,
    /// Addresses that lately turned out to have none, by the same flag. Most calls stop here, and take no lock.
    ordinary: Box<[[AtomicU32; RECENT_SLOTS]; 2]>,
    /// For each of the accelerated functions 1 to 7, the routine that equals it and its parameters.
    pub(crate) veneer: [OnceLock<(u32, Parameters)>; 7],
}

impl Default for StandIns {
    fn default() -> StandIns {
        let ordinary = Box::new([const { [const { AtomicU32::new(0) }; RECENT_SLOTS] }; 2]);
        StandIns { known: Mutex::default(), ordinary, veneer: Default::default() }
    }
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
    Native(Native),
    /// The accelerated function with this number, wherever that reports no error.
    Veneer(u32),
}

impl Story {
    /// The stand-in for the function at `address`, in a machine that has asked for `acceleration`.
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
        // An empty slot says this of address 0, which is the header.
        let slot = &self.stand_ins.ordinary[usize::from(acceleration.is_empty())][address as usize % RECENT_SLOTS];
        if slot.load(Relaxed) == address {
            return Some(None);
        }
        let known = *self.stand_ins.known().get(&(address, acceleration.is_empty()))?;
        if known.is_none() {
            slot.store(address, Relaxed);
        }
        Some(known)
    }

    fn find_stand_in(&self, address: u32, acceleration: &Acceleration) -> Option<StandIn> {
        // Both kinds of acceleration share their memos, and may differ in their parameters.
        let veneer = acceleration.is_empty().then(|| self.runtime().acceleration(address)).flatten().filter(|found| {
            let parameters = Parameters(found.parameters.map(Option::unwrap_or_default));
            self.stand_ins.veneer[found.number as usize - 1].get_or_init(|| (address, parameters)).0 == address
        });
        match veneer {
            Some(found) => Some(StandIn::Veneer(found.number)),
            None => self.runtime().identify(address).map(StandIn::Native),
        }
    }
}

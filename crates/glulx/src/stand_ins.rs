//! Which of a story's functions have something that can run in their place.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use throck_inform::Intrinsic;

use crate::Story;
use crate::accel::{Acceleration, Parameters};

const RECENT_SLOTS: usize = 1021;

/// What has been found out about a story's functions.
#[derive(Debug)]
pub(crate) struct StandIns {
    /// By address, and by whether the machine has asked for no acceleration.
    known: Mutex<FxHashMap<(u32, bool), Option<StandIn>>>,
    /// Some of the same, each packed in a word. Most calls stop here, and take no lock.
    recent: Box<[AtomicU64; RECENT_SLOTS]>,
    /// For each of the accelerated functions 1 to 7, the routine that equals it and its parameters.
    pub(crate) veneer: [OnceLock<(u32, Parameters)>; 7],
}

impl Default for StandIns {
    fn default() -> StandIns {
        let recent = Box::new([const { AtomicU64::new(0) }; RECENT_SLOTS]);
        StandIns { known: Mutex::default(), recent, veneer: Default::default() }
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
    Intrinsic(Intrinsic),
    /// The accelerated function with this number, wherever that reports no error.
    Veneer(u32),
}

impl StandIn {
    fn pack(stand_in: Option<StandIn>) -> u16 {
        u16::from_le_bytes(match stand_in {
            None => [0, 0],
            Some(StandIn::Intrinsic(intrinsic)) => [1, intrinsic.to_bits()],
            Some(StandIn::Veneer(number)) => [2, number as u8],
        })
    }

    #[inline]
    fn unpack(packed: u16) -> Option<StandIn> {
        match packed.to_le_bytes() {
            [0, _] => None,
            [1, bits] => Intrinsic::from_bits(bits).map(StandIn::Intrinsic),
            [_, number] => Some(StandIn::Veneer(number.into())),
        }
    }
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
        // An empty slot says that address 0, which is the header, has none.
        let slot = &self.stand_ins.recent[address as usize % RECENT_SLOTS];
        let (key, recent) = (u64::from(address) << 1 | u64::from(acceleration.is_empty()), slot.load(Relaxed));
        if recent >> 16 == key {
            return Some(StandIn::unpack(recent as u16));
        }
        let known = *self.stand_ins.known().get(&(address, acceleration.is_empty()))?;
        slot.store(key << 16 | u64::from(StandIn::pack(known)), Relaxed);
        Some(known)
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

//! Tracker modules. The player unpacks every pattern and sample and unrolls every loop, so what that would take is
//! reckoned first: from the headers before a file is parsed, and from its patterns before they are unrolled.

use std::collections::{BTreeMap, BTreeSet};

use xmrs::prelude::Module;
use xmrs::tracker::import::amiga::amiga_module::AmigaModule;
use xmrs::tracker::import::it::it_module::ItModule;
use xmrs::tracker::import::raw::{PatternSlot, RawModule};
use xmrs::tracker::import::s3m::s3m_module::S3mModule;
use xmrs::tracker::import::xm::xmmodule::XmModule;
use xmrsplayer::prelude::XmrsPlayer;

use super::RATE;
use super::decode::{Decoder, within};
use crate::DecodeError;

/// About what the player takes for one channel of one row: as parsed, as unpacked, and each time that it is played.
const PARSED_CELL_BYTES: u64 = 32;
const CELL_BYTES: u64 = 200;
const PLAYED_CELL_BYTES: u64 = 100;
/// For an instrument, which in IT may have a copy of the headers of 120 samples.
const INSTRUMENT_BYTES: u64 = 32 << 10;
/// For each byte of the file, whose shortest cells have one.
const XM_BYTE_BYTES: u64 = 8;

/// The command for a pattern loop, and the high half of its parameter.
type LoopCommand = (u8, u8);
const E6X: LoopCommand = (0x0E, 0x6);
const SBX: LoopCommand = (19, 0xB);

self_cell::self_cell!(
    struct Tune {
        owner: Module,
        #[not_covariant]
        dependent: XmrsPlayer,
    }
);

pub(super) fn open(file: &[u8], room: u64) -> Result<Decoder, DecodeError> {
    let (module, cost) = load(file, room)?;
    let mut tune = Tune::new(module, |module| XmrsPlayer::new(module, RATE, 0));
    let seconds = tune.with_dependent(|_, player| player.duration_seconds());
    let frames = std::iter::from_fn(move || tune.with_dependent_mut(|_, player| player.sample(true)));
    let frames = frames.map(|(left, right)| [left.into(), right.into()]);
    Decoder::new(frames, RATE.into(), seconds * f64::from(RATE), cost)
}

fn load(file: &[u8], room: u64) -> Result<(Module, u64), DecodeError> {
    macro_rules! load_as {
        ($kind:ident, $parsing:expr, $command:expr) => {{
            let parsing = within(room, $parsing.ok_or(DecodeError::damaged("cut short"))?)?;
            let parsed = $kind::load(file).map_err(DecodeError::damaged)?;
            let cost = within(room, parsing.saturating_add(cost_of_patterns(&parsed, $command)))?;
            Ok((parsed.to_module(), cost))
        }};
    }
    let header = Header(file);
    if file.starts_with(b"Extended Module:") {
        load_as!(XmModule, header.cost_of_xm(), E6X)
    } else if file.starts_with(b"IMPM") {
        load_as!(ItModule, header.cost_of_it(), SBX)
    } else if file.get(44..48) == Some(b"SCRM") {
        load_as!(S3mModule, header.cost_of_s3m(), SBX)
    } else {
        load_as!(AmigaModule, Some(file.len() as u64 * PARSED_CELL_BYTES / 4), E6X)
    }
}

/// What parsing a file takes. S3M and IT point to their patterns and samples, so a few bytes can stand for many.
struct Header<'a>(&'a [u8]);

impl Header<'_> {
    fn number(&self, at: u64, len: usize) -> Option<u64> {
        let bytes = self.0.get(usize::try_from(at).ok()?..)?.get(..len)?;
        Some(bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    /// A table of pointers, without those that are null.
    fn pointers(&self, at: u64, count: u64, len: usize) -> impl Iterator<Item = u64> {
        (0..count).filter_map(move |index| self.number(at + index * len as u64, len)).filter(|&pointer| pointer != 0)
    }

    fn cost_of_xm(&self) -> Option<u64> {
        let (channels, patterns, instruments) = (self.number(68, 2)?, self.number(70, 2)?, self.number(72, 2)?);
        let (mut at, mut cells) = (60 + self.number(60, 4)?, 0);
        for _ in 0..patterns {
            let (rows, packed) = (self.number(at + 5, 2)?, self.number(at + 7, 2)?);
            (at, cells) = (at + self.number(at, 4)? + packed, cells + packed.max(rows.max(64) * channels));
        }
        Some(cells * PARSED_CELL_BYTES + instruments * INSTRUMENT_BYTES + self.0.len() as u64 * XM_BYTE_BYTES)
    }

    fn cost_of_s3m(&self) -> Option<u64> {
        let (orders, instruments, patterns) = (self.number(32, 2)?, self.number(34, 2)?, self.number(36, 2)?);
        let lengths = self.pointers(96 + orders, instruments, 2).filter_map(|at| self.number(16 * at + 16, 4));
        let frames: u64 = lengths.map(|frames| frames.min(self.0.len() as u64)).sum();
        Some(patterns * 64 * 32 * PARSED_CELL_BYTES + instruments * INSTRUMENT_BYTES + 4 * frames)
    }

    fn cost_of_it(&self) -> Option<u64> {
        let [orders, instruments, samples, patterns] = [32, 34, 36, 38].map(|at| self.number(at, 2));
        let (instruments, samples) = (instruments?, samples?);
        let table = 192 + orders? + 4 * instruments;
        let sample_bytes = |at: u64| {
            let (flags, frames) = (self.number(at + 18, 1)?, self.number(at + 48, 4)?);
            let (is_present, is_wide, is_stereo) = (flags & 1, flags >> 1 & 1, flags >> 2 & 1);
            Some((is_present * frames) << (is_wide + is_stereo))
        };
        let headers = (0..samples).filter_map(|index| self.number(table + 4 * index, 4));
        let bytes: u64 = headers.filter_map(sample_bytes).sum();
        let rows: u64 = self.pointers(table + 4 * samples, patterns?, 4).filter_map(|at| self.number(at + 2, 2)).sum();
        Some(rows * 64 * PARSED_CELL_BYTES + (instruments + samples) * INSTRUMENT_BYTES + 3 * bytes)
    }
}

fn cost_of_patterns(module: &impl RawModule, command: LoopCommand) -> u64 {
    let patterns = || (0..module.raw_pattern_count()).filter_map(|index| module.raw_pattern(index));
    let channels = patterns().flatten().map(Vec::len).max().unwrap_or(0).max(1) as u64;
    let stored: u64 = patterns().map(|rows| rows.len() as u64).sum();
    let unrolled: Vec<_> = patterns().map(|rows| unrolled_rows(rows, command)).collect();
    let orders = module.raw_orders().iter();
    let played =
        orders.filter_map(|&order| unrolled.get(usize::from(order))).fold(0, |sum, &rows| rows.saturating_add(sum));
    played.saturating_mul(channels * PLAYED_CELL_BYTES).saturating_add(stored * channels * CELL_BYTES)
}

/// The most rows that a pattern plays. Each channel counts its own loops, so those that differ can nest.
fn unrolled_rows(rows: &[Vec<PatternSlot>], (command, high): LoopCommand) -> u64 {
    let mut loops = BTreeMap::<_, Vec<_>>::new();
    for (row, slots) in rows.iter().enumerate() {
        for (channel, slot) in slots.iter().enumerate() {
            if slot.effect_type == command && slot.effect_parameter >> 4 == high {
                loops.entry(channel).or_default().push((row, u64::from(slot.effect_parameter & 0xF)));
            }
        }
    }
    let rounds = |loops: Vec<(usize, u64)>| loops.iter().map(|(_, repeats)| repeats + 1).max();
    BTreeSet::from_iter(loops.into_values()).into_iter().filter_map(rounds).fold(rows.len() as u64, u64::saturating_mul)
}

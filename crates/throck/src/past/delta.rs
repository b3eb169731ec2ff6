//! One state as its difference from another.
//!
//! A delta is a series of steps, each in postcard: some new bytes, then a stretch of the old ones. Where that starts is
//! counted from where it would if the new bytes had only overwritten old ones, which is what most of a turn does.

/// The old bytes are indexed in blocks of this many, to find what has moved.
const BLOCK: usize = 16;
/// Long stretches are compared this many bytes at a time.
const PAGE: usize = 1024;
/// The most blocks that are indexed. Of a larger state only some are, so only its longer moves are found.
const MAX_BLOCKS: usize = 1 << 17;
/// A stretch that has not moved is worth a step from this length.
const LEAST_RUN: usize = 6;

/// New bytes, the distance to the stretch, and its length.
type Step<'a> = (&'a [u8], i64, usize);

fn common_len(one: &[u8], other: &[u8]) -> usize {
    fn whole<const N: usize>(one: &[u8], other: &[u8]) -> usize {
        N * one.as_chunks::<N>().0.iter().zip(other.as_chunks::<N>().0).take_while(|(one, other)| one == other).count()
    }
    if one.first() != other.first() {
        return 0;
    }
    let pages = whole::<PAGE>(one, other);
    let whole = pages + whole::<BLOCK>(&one[pages..], &other[pages..]);
    whole + one[whole..].iter().zip(&other[whole..]).take_while(|(one, other)| one == other).count()
}

/// Where each block of the old bytes starts, by its hash.
struct Index(Vec<u32>);

impl Index {
    fn of(old: &[u8]) -> Index {
        let blocks = old.as_chunks::<BLOCK>().0;
        let mut index = Index(vec![0; (2 * blocks.len().min(MAX_BLOCKS)).next_power_of_two()]);
        for (number, block) in blocks.iter().enumerate().step_by(blocks.len() / MAX_BLOCKS + 1).rev() {
            let slot = index.slot(block);
            index.0[slot] = (number * BLOCK) as u32;
        }
        index
    }

    fn slot(&self, block: &[u8; BLOCK]) -> usize {
        const MIX: u64 = 0x9E37_79B9_7F4A_7C15;
        let bits = u128::from_le_bytes(*block);
        let half = (bits as u64).wrapping_mul(MIX).rotate_left(29) ^ (bits >> 64) as u64;
        ((half ^ half >> 32).wrapping_mul(MIX) >> 32) as usize & (self.0.len() - 1)
    }

    fn guess(&self, bytes: &[u8]) -> Option<usize> {
        Some(self.0[self.slot(bytes.first_chunk()?)] as usize)
    }
}

pub(super) fn between(old: &[u8], new: &[u8]) -> Vec<u8> {
    let add = |delta, step: Step<'_>| postcard::to_extend(&step, delta).expect("a vector takes any bytes");
    let (index, mut delta) = (Index::of(old), Vec::new());
    // The last step ended at `done` in the new bytes, and at `source` in the old.
    let (mut at, mut done, mut source) = (0, 0, 0);
    while at < new.len() {
        let run_from = |from: usize| (from, common_len(old.get(from..).unwrap_or_default(), &new[at..]));
        let in_place = run_from(source + at - done);
        let moved = index.guess(&new[at..]).filter(|_| in_place.1 < 2 * BLOCK).map(run_from);
        let moved = moved.filter(|&(_, len)| len >= BLOCK + in_place.1);
        let Some((from, len)) = moved.or((in_place.1 >= LEAST_RUN).then_some(in_place)) else {
            at += 1;
            continue;
        };
        let before = new[done..at].iter().rev().zip(old[..from].iter().rev());
        let back = before.take_while(|(one, other)| one == other).count();
        delta = add(delta, (&new[done..at - back], from as i64 - in_place.0 as i64, back + len));
        (at, done, source) = (at + len, at + len, from + len);
    }
    if done < new.len() { add(delta, (&new[done..], 0, 0)) } else { delta }
}

/// `None` if the delta does not fit `old`, or makes more than `limit` bytes.
pub(super) fn apply(old: &[u8], mut delta: &[u8], limit: usize) -> Option<Vec<u8>> {
    let (mut new, mut source) = (Vec::with_capacity(old.len() + delta.len()), 0usize);
    while !delta.is_empty() {
        let ((bytes, distance, len), rest): (Step<'_>, _) = postcard::take_from_bytes(delta).ok()?;
        let from = source.checked_add(bytes.len())?.checked_add_signed(distance.try_into().ok()?)?;
        (source, delta) = (from.checked_add(len)?, rest);
        new.extend_from_slice(bytes);
        new.extend_from_slice(if len == 0 { &[] } else { old.get(from..source)? });
        if new.len() > limit {
            return None;
        }
    }
    Some(new)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_cost_about_their_own_size_and_come_back_exactly() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let top = random.u8(1..);
            let old: Vec<u8> = (0..random.usize(..5000)).map(|_| random.u8(..=top)).collect();
            let (mut new, edits) = (old.clone(), random.usize(..6));
            for _ in 0..edits {
                let start = random.usize(..=new.len());
                let end = new.len().min(start + random.usize(..300));
                new.splice(start..end, (0..random.usize(..20)).map(|_| random.u8(..)));
            }
            let delta = between(&old, &new);
            assert_eq!(apply(&old, &delta, usize::MAX), Some(new));
            assert!(top < 4 || delta.len() <= 20 + 80 * edits, "{} bytes for {edits} edits", delta.len());
        }
    }

    #[test]
    fn any_bytes_are_applied_within_the_limit_or_refused() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..20_000 {
            let top = random.u8(1..);
            let delta: Vec<u8> = (0..random.usize(..24)).map(|_| random.u8(..=top)).collect();
            assert!(apply(&[7; 100], &delta, 150).is_none_or(|new| new.len() <= 150));
        }
    }
}

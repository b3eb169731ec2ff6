//! A first look at a routine: its size, its loops, and where it writes which locals.

use throck_memory::arena::ArenaVec;

use super::Setting;
use crate::{Flow, Source};

/// A stretch of addresses that holds one loop, or several that overlap.
#[derive(Clone, Copy, Debug)]
struct Loop {
    first: u32,
    last: u32,
    writes: u128,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Outline<'a> {
    /// How many instructions can be reached.
    pub(super) size: usize,
    /// The targets of backward jumps, in order.
    headers: &'a [u32],
    loops: &'a [Loop],
    /// Where the outline stops, in order: places that only tests lead to, and that the interpreter has never been.
    unreached: &'a [u32],
    /// For each local: no path to an address below this has written it.
    written_from: &'a [u32],
}

impl<'a> Outline<'a> {
    /// Follows the code from `entry`. `None` if it has more than `limit` instructions.
    pub(super) fn of(setting: &Setting<'a, impl Source>, entry: u32, locals: u16, limit: usize) -> Option<Self> {
        let (arena, mut unreached) = (setting.arena, setting.arena.vec());
        let nodes = reachable(setting, entry, limit, &mut unreached)?;
        unreached.retain(|pc| nodes.binary_search_by_key(pc, |node| node.0).is_err());
        unreached.sort_unstable();
        let (mut headers, mut loops) = (arena.vec::<u32>(), arena.vec::<Loop>());
        for &(pc, flow) in nodes.iter() {
            let Some(mut first) = flow.target.filter(|target| *target <= pc) else { continue };
            headers.push(first);
            while let Some(inner) = loops.last().copied().filter(|inner| inner.last >= first) {
                first = first.min(inner.first);
                loops.pop();
            }
            loops.push(Loop { first, last: pc, writes: 0 });
        }
        headers.sort_unstable();
        let written_from = arena.alloc_slice_fill(locals.into(), u32::MAX);
        let (mut seen, mut loop_index) = (0u128, 0);
        for &(pc, flow) in nodes.iter().filter(|(_, flow)| flow.writes != 0) {
            loop_index += loops[loop_index..].iter().take_while(|earlier| earlier.last < pc).count();
            let mut from = pc + 1;
            if let Some(around) = loops.get_mut(loop_index).filter(|around| around.first <= pc) {
                around.writes |= flow.writes;
                from = around.first;
            }
            let mut new = flow.writes & !seen;
            seen |= new;
            while new != 0 {
                if let Some(local) = written_from.get_mut(new.trailing_zeros() as usize) {
                    *local = from;
                }
                new &= new - 1;
            }
        }
        Some(Outline {
            size: nodes.len(),
            headers: headers.into_slice(),
            loops: loops.into_slice(),
            unreached: unreached.into_slice(),
            written_from,
        })
    }

    #[inline]
    pub(super) fn is_header(&self, pc: u32) -> bool {
        self.headers.binary_search(&pc).is_ok()
    }

    pub(super) fn is_unreached(&self, pc: u32) -> bool {
        self.unreached.binary_search(&pc).is_ok()
    }

    pub(super) fn has_loops(&self) -> bool {
        !self.loops.is_empty()
    }

    /// The locals that are written in the outermost loop around `pc`, if there is one.
    pub(super) fn loop_writes(&self, pc: u32) -> Option<u128> {
        let around = self.loops.get(self.loops.partition_point(|earlier| earlier.last < pc))?;
        (around.first <= pc).then_some(around.writes)
    }

    /// Whether word `index` of the locals and values is a local that still has its first value at `pc`.
    #[inline]
    pub(super) fn is_untouched(&self, index: usize, pc: u32) -> bool {
        self.written_from.get(index).is_some_and(|from| pc < *from)
    }
}

/// The instructions that can be reached, in order of address.
fn reachable<'a>(
    setting: &Setting<'a, impl Source>,
    entry: u32,
    limit: usize,
    unreached: &mut ArenaVec<'a, u32>,
) -> Option<ArenaVec<'a, (u32, Flow)>> {
    let &Setting { arena, source, profile, .. } = setting;
    let (mut ahead, mut behind) = (arena.vec::<u32>(), arena.vec::<u32>());
    let mut nodes = ArenaVec::<(u32, Flow)>::with_capacity(arena, 32);
    behind.push(entry);
    // One sweep goes forward only. A second is needed only for code that is first reached by jumping back.
    while let Some(start) = behind.pop() {
        let sorted = nodes.len();
        ahead.push(start);
        while let Some(pc) = ahead.pop() {
            if nodes[..sorted].binary_search_by_key(&pc, |node| node.0).is_ok() {
                continue;
            }
            if nodes.len() >= limit {
                return None;
            }
            let mut flow = source.flow(pc).unwrap_or_default();
            if flow.is_test {
                unreached.extend(flow.target.take_if(|target| *target > pc && !profile.contains(*target)));
                flow.continues = profile.contains(flow.next);
                unreached.extend((!flow.continues).then_some(flow.next));
            }
            nodes.push((pc, flow));
            for next in [flow.target, flow.continues.then_some(flow.next)].into_iter().flatten() {
                if next <= pc {
                    behind.push(next);
                } else if let Err(position) = ahead.binary_search_by(|other| next.cmp(other)) {
                    ahead.insert(position, next);
                }
            }
        }
        if sorted > 0 && nodes.len() > sorted {
            nodes.sort_unstable_by_key(|node| node.0);
        }
    }
    Some(nodes)
}

//! A tree of packets, copied out of story memory for the length of a call.

use std::ops::{Index, IndexMut};

use throck_memory::flex::FlexRead;

use crate::intrinsics::call::{Call, MAX_DEPTH};
use crate::intrinsics::word::Word;

/// As many as Inform has room for.
pub(super) const MAX_PACKETS: usize = 32;
/// The words in a packet, and the first of those that matching changes.
const WORDS: u32 = 14;
const FIRST_STATE_WORD: i32 = 8;
pub(super) const CONSTRAINT_WORD: i32 = 10;

// The classes that have packets below them.
pub(super) const GROUP: i32 = -20;
pub(super) const DISJUNCTION: i32 = -21;
pub(super) const QUANTIFIER: i32 = -23;

/// A packet's place in its tree.
#[derive(Clone, Copy, Default)]
pub(super) struct Link(u8);

#[derive(Clone, Copy, Default)]
pub(super) struct Packet<const N: u32> {
    pub(super) address: Word<N>,
    pub(super) class: Word<N>,
    pub(super) parameters: [Word<N>; 3],
    pub(super) next: Option<Link>,
    /// `None` if it leads out of the tree.
    pub(super) previous: Option<Option<Link>>,
    pub(super) down: Option<Link>,
    /// In the tree's order, where its row ends, and where what lies below it does.
    ends: [u8; 2],
    pub(super) state: State<N>,
}

/// What matching leaves in a packet.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct State<const N: u32> {
    pub(super) data: [Word<N>; 2],
    pub(super) constraint: Word<N>,
    pub(super) cache: [Word<N>; 2],
    pub(super) modes: Word<N>,
}

/// Each packet is followed by all that lies below it, and then by the rest of its row.
pub(super) struct Tree<const N: u32> {
    packets: [Packet<N>; MAX_PACKETS],
    len: usize,
}

impl<const N: u32> Index<Link> for Tree<N> {
    type Output = Packet<N>;

    #[inline(always)]
    fn index(&self, link: Link) -> &Packet<N> {
        &self.packets[usize::from(link.0) % MAX_PACKETS]
    }
}

impl<const N: u32> IndexMut<Link> for Tree<N> {
    #[inline(always)]
    fn index_mut(&mut self, link: Link) -> &mut Packet<N> {
        &mut self.packets[usize::from(link.0) % MAX_PACKETS]
    }
}

impl<const N: u32> Tree<N> {
    /// The first packet that was loaded.
    pub(super) const ROOT: Link = Link(0);

    /// The row from `address` on, and all below it. It declines what is not a tree within one array of packets.
    pub(super) fn load(call: &Call<'_, N>, address: Word<N>) -> Option<Tree<N>> {
        let mut tree = Tree { packets: [Packet::default(); MAX_PACKETS], len: 0 };
        tree.load_row(call, address, 0)??;
        Some(tree)
    }

    fn load_row(&mut self, call: &Call<'_, N>, mut address: Word<N>, depth: u32) -> Option<Option<Link>> {
        let (mut first, mut last) = (None, None);
        while address != -1 {
            let is_in_step = self.len == 0 || (address - self[Self::ROOT].address) % (WORDS * N) as i32 == 0;
            // The story's code recurses once for each level, and twice more at the bottom.
            if !is_in_step || self.find(address).is_some() || self.len == MAX_PACKETS || depth + 2 >= MAX_DEPTH {
                return None;
            }
            let bytes = call.flex.memory.load(address.bits(), WORDS * N).ok()?;
            let word = |index: usize| Word::from_bytes(&bytes[index * N as usize..][..N as usize]);
            let [class, p1, p2, p3, next, previous, down, _up, data_1, data_2, constraint, cache_1, cache_2, modes] =
                std::array::from_fn(word);
            let link = Link(self.len as u8);
            self[link] = Packet {
                address,
                class,
                parameters: [p1, p2, p3],
                previous: if previous == -1 { Some(None) } else { self.find(previous).map(Some) },
                state: State { data: [data_1, data_2], constraint, cache: [cache_1, cache_2], modes },
                ..Packet::default()
            };
            self.len += 1;
            self[link].down = self.load_row(call, down, depth + 1)?;
            self[link].ends[1] = self.len as u8;
            match last.replace(link) {
                Some(before) => self[before].next = Some(link),
                None => first = Some(link),
            }
            address = next;
        }
        let mut row = first;
        while let Some(link) = row {
            (self[link].ends[0], row) = (self.len as u8, self[link].next);
        }
        Some(first)
    }

    /// Writes the state of each packet back.
    pub(super) fn store(&self, call: &mut Call<'_, N>) -> Option<()> {
        for &Packet { address, state: State { data, constraint, cache, modes }, .. } in self.packets() {
            let words = [data[0], data[1], constraint, cache[0], cache[1], modes];
            for (index, word) in (FIRST_STATE_WORD..).zip(words) {
                call.set_word(address, index, word)?;
            }
        }
        Some(())
    }

    pub(super) fn packets(&self) -> &[Packet<N>] {
        &self.packets[..self.len]
    }

    pub(super) fn find(&self, address: Word<N>) -> Option<Link> {
        self.packets().iter().position(|packet| packet.address == address).map(|index| Link(index as u8))
    }

    /// A packet, and all below it. Unless it is the `only_one`, the rest of its row and all below that too.
    #[inline(always)]
    fn onward(&mut self, link: Link, only_one: bool) -> &mut [Packet<N>] {
        let ends = self[link].ends;
        &mut self.packets[link.0.into()..ends[usize::from(only_one)].into()]
    }

    pub(super) fn clear_markers(&mut self) {
        for Packet { state, .. } in self.onward(Self::ROOT, false) {
            (state.data, state.constraint) = ([Word::NULL; 2], Word::NULL);
        }
    }

    #[inline]
    pub(super) fn fail_groups(&mut self, link: Link, only_one: bool) {
        for packet in self.onward(link, only_one).iter_mut().filter(|packet| packet.class == GROUP) {
            packet.state.data = [Word::NULL; 2];
        }
    }

    /// Gives the last class that the story's code would have switched on.
    #[inline]
    pub(super) fn erase_constraints(&mut self, link: Link) -> Word<N> {
        let mut class = Word::ZERO;
        for packet in self.onward(link, false) {
            class = packet.class;
            if class == DISJUNCTION || class == QUANTIFIER {
                packet.state.constraint = Word::NULL;
            }
        }
        class
    }
}

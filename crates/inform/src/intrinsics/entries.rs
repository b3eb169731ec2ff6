//! Going through many entries of a value, without walking its chain for each.

use throck_memory::flex::FlexRead;

use super::call::{Call, MAX_STEPS};
use super::rarely;
use super::values::position_of_zero;
use super::word::Word;

/// Writes the entries of a value whose chain stays as it is, and remembers the block that it was last in.
#[derive(Default)]
pub(super) struct Writer<const N: u32>(Reader<N>);

/// Reads the entries of a value whose chain stays as it is, and remembers the block that it was last in.
#[derive(Default)]
pub(super) struct Reader<const N: u32> {
    /// The long block, unless the value is null.
    pub(super) block: Option<Word<N>>,
    width: u32,
    first: Word<N>,
    count: u32,
    address: u32,
}

impl<const N: u32> Reader<N> {
    /// The address of entry `index`, and how many of the `most` from there on are in the block.
    #[inline(always)]
    fn place_of(&self, index: Word<N>, most: Word<N>) -> (u32, u32) {
        let done = (index - self.first).bits().min(self.count);
        (self.address + done * self.width, (self.count - done).min(most.get().clamp(0, MAX_STEPS as i32) as u32))
    }
}

#[inline(always)]
fn count_passing<const WIDTH: usize>(run: &[u8], mut test: impl FnMut(i32) -> bool) -> usize {
    let entries = run.as_chunks::<WIDTH>().0;
    for (count, entry) in entries.iter().enumerate() {
        if !test(entry.iter().fold(0, |value, &byte| value << 8 | i32::from(byte))) {
            return count;
        }
    }
    entries.len()
}

impl<const N: u32> Call<'_, N> {
    /// As [`Call::set_entry`]. The writer must be new, or have been used on this value alone since it was last resized.
    #[inline(always)]
    pub(super) fn put(&mut self, writer: &mut Writer<N>, value: Word<N>, index: Word<N>, entry: Word<N>) -> Option<()> {
        let Reader { width, first, count, address, .. } = writer.0;
        let offset = (index - first).bits();
        if offset >= count || (entry < 0 && width < N) {
            return self.put_elsewhere(writer, value, index, entry);
        }
        self.step()?;
        self.leave_width(width);
        self.flex.memory.set_sized(address + offset * width, width, entry.bits()).ok()
    }

    #[inline(never)]
    fn put_elsewhere(&mut self, writer: &mut Writer<N>, value: Word<N>, index: Word<N>, entry: Word<N>) -> Option<()> {
        self.set_entry(value, index, entry)?;
        writer.0 = self.reader(value).unwrap_or_default();
        // Without a span, each write comes here.
        _ = writer.0.block.and_then(|block| self.seek(&mut writer.0, block, index));
        Some(())
    }

    pub(super) fn reader(&self, value: Word<N>) -> Option<Reader<N>> {
        let block = self.long_block(value)?;
        let width = self.entry_size(block)?;
        Some(Reader { block: (value != 0).then_some(block), width, first: Word::ZERO, count: 0, address: 0 })
    }

    /// As [`Call::read`].
    #[inline(always)]
    pub(super) fn entry(&mut self, reader: &mut Reader<N>, index: Word<N>) -> Option<Word<N>> {
        if (index - reader.first).bits() >= reader.count {
            rarely();
            let Some(block) = reader.block else { return Some(Word::ZERO) };
            self.seek(reader, block, index)?;
        }
        self.leave_width(reader.width);
        let (memory, address) =
            (&self.flex.memory.memory, reader.address + (index - reader.first).bits() * reader.width);
        // Each entry has a header before it, so it is the low end of a word that is in range.
        let word = memory.read_u32((address + reader.width).wrapping_sub(4)).ok()?;
        Some(Word::from_bits(word & u32::MAX >> (32 - 8 * reader.width)))
    }

    /// The bytes of up to `most` entries from `index` on, as far as the reader's block has them.
    #[inline(always)]
    fn run_of(&self, reader: &Reader<N>, index: Word<N>, most: Word<N>) -> &[u8] {
        let (address, count) = reader.place_of(index, most);
        self.flex.memory.memory.slice(address, count * reader.width).unwrap_or_default()
    }

    /// The same in fours, if the entries have 16 bits.
    #[inline(always)]
    pub(super) fn quads(&self, reader: &Reader<N>, index: Word<N>, most: Word<N>) -> &[[u8; 8]] {
        if N == 4 && reader.width == 2 { self.run_of(reader, index, most).as_chunks().0 } else { &[] }
    }

    /// How many entries in a row, of up to `most` from `index` on, pass a test. It may stop short.
    #[inline(always)]
    pub(super) fn count_entries(
        &mut self,
        reader: &Reader<N>,
        index: Word<N>,
        most: Word<N>,
        test: impl FnMut(i32) -> bool,
    ) -> Option<i32> {
        let run = self.run_of(reader, index, most);
        let count = match reader.width {
            1 => count_passing::<1>(run, test),
            2 if N == 4 => count_passing::<2>(run, test),
            _ => 0,
        };
        self.take_steps(count as u32).map(|()| count as i32)
    }

    /// The same for entries that two values have alike, and that are not zero.
    #[inline(always)]
    pub(super) fn count_shared(
        &mut self,
        [left, right]: [&Reader<N>; 2],
        index: Word<N>,
        most: Word<N>,
    ) -> Option<i32> {
        fn count<const WIDTH: usize>([left, right]: [&[u8]; 2]) -> usize {
            let pairs = left.as_chunks::<WIDTH>().0.iter().zip(right.as_chunks().0);
            pairs.take_while(|(left, right)| left == right && **left != [0; WIDTH]).count()
        }
        let runs = [self.run_of(left, index, most), self.run_of(right, index, most)];
        let count = match (left.width, right.width) {
            (1, 1) => count::<1>(runs),
            (2, 2) => count::<2>(runs),
            _ => 0,
        };
        self.take_steps(count as u32).map(|()| count as i32)
    }

    /// Copies up to `most` entries from `index` on, to `place` on. It stops short where either block ends.
    pub(super) fn copy_run(
        &mut self,
        (reader, index): (&Reader<N>, Word<N>),
        (Writer(target), place): (&Writer<N>, Word<N>),
        most: Word<N>,
    ) -> Option<i32> {
        let (from, count) = reader.place_of(index, most);
        let (to, count) = target.place_of(place, Word::from_bits(count));
        let len = count * reader.width;
        // One by one, a copy up into its own source would repeat entries.
        if count == 0 || reader.width != target.width || (from + 1..from + len).contains(&to) {
            return Some(0);
        }
        self.take_steps(count)?;
        self.flex.memory.copy(from, to, len).ok().map(|()| count as i32)
    }

    /// Copies `count` entries of one value from `index` on, to another or the same from `place` on.
    pub(super) fn copy_each(
        &mut self,
        [from, index]: [Word<N>; 2],
        [to, place]: [Word<N>; 2],
        count: Word<N>,
    ) -> Option<()> {
        let (mut reader, mut writer, mut done) = (self.reader(from)?, Writer::default(), Word::ZERO);
        while done < count {
            let entry = self.entry(&mut reader, index + done)?;
            self.put(&mut writer, to, place + done, entry)?;
            done += 1;
            done += self.copy_run((&reader, index + done), (&writer, place + done), count - done)?;
        }
        Some(())
    }

    /// Changes the low bytes of `count` entries from `place` on, which [`Call::copy_run`] has just written.
    #[inline(always)]
    pub(super) fn change_run(
        &mut self,
        Writer(target): &Writer<N>,
        place: Word<N>,
        count: i32,
        mut change: impl FnMut(u8) -> u8,
    ) -> Option<()> {
        let (address, count) = target.place_of(place, count.into());
        let run = self.flex.memory.memory.slice_mut(address, count * target.width).ok()?;
        for entry in run.chunks_exact_mut(target.width.max(1) as usize) {
            let last = entry.last_mut()?;
            *last = change(*last);
        }
        Some(())
    }

    fn seek(&self, reader: &mut Reader<N>, block: Word<N>, index: Word<N>) -> Option<()> {
        // Where the position of an entry overflows the word, the story's code finds some other entry.
        let shift = reader.width.trailing_zeros();
        let most = (Word::<N>::SIZE.null() / 2) >> shift;
        let left = most.checked_sub(index.bits())?;
        let span = self.flex.locate(block.bits(), index.bits() * reader.width).ok()?;
        let count = Some((span.len >> shift).min(left)).filter(|&count| count > 0)?;
        self.flex.memory.load(span.address, count * reader.width).ok()?;
        (reader.first, reader.count, reader.address) = (index, count, span.address);
        Some(())
    }

    /// The index of the first zero among the first `count` entries.
    pub(super) fn find_zero(&mut self, reader: &mut Reader<N>, count: Word<N>) -> Option<Option<Word<N>>> {
        let mut index = Word::ZERO;
        while index < count {
            self.step()?;
            self.seek(reader, reader.block?, index)?;
            self.leave_width(reader.width);
            let entries = reader.count.min((count - index).bits());
            let bytes = self.flex.memory.load(reader.address, entries * reader.width).ok()?;
            if let Some(at) = position_of_zero(bytes, reader.width) {
                return Some(Some(index + at as i32));
            }
            index += entries as i32;
        }
        Some(None)
    }
}

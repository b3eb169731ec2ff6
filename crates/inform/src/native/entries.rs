//! Going through many entries of a value, without walking its chain for each.

use throck_memory::flex::FlexRead;

use super::call::Call;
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
            let Some(block) = reader.block else { return Some(Word::ZERO) };
            self.seek(reader, block, index)?;
        }
        self.leave_width(reader.width);
        let (memory, address) =
            (&self.flex.memory.memory, reader.address + (index - reader.first).bits() * reader.width);
        let entry = match reader.width {
            1 => memory.read_u8(address).map(u32::from),
            2 => memory.read_u16(address).map(u32::from),
            _ => memory.read_u32(address),
        };
        entry.ok().map(Word::from_bits)
    }

    /// How many entries in a row, from `index` on and within the reader's block, pass a test. It may stop short.
    #[inline(always)]
    pub(super) fn count_entries(&self, reader: &Reader<N>, index: Word<N>, test: impl Fn(i32) -> bool) -> i32 {
        let span = self.flex.memory.memory.slice(reader.address, reader.count * reader.width).unwrap_or_default();
        let done = (index - reader.first).bits() as usize;
        match reader.width {
            1 => span.iter().skip(done).take_while(|&&entry| test(entry.into())).count() as i32,
            2 if N == 4 => {
                let entries = span.as_chunks().0.iter().skip(done);
                entries.take_while(|&&entry| test(u16::from_be_bytes(entry).into())).count() as i32
            }
            _ => 0,
        }
    }

    fn seek(&self, reader: &mut Reader<N>, block: Word<N>, index: Word<N>) -> Option<()> {
        // Where the position of an entry overflows the word, the story's code finds some other entry.
        let most = Word::<N>::SIZE.null() / 2 / reader.width;
        let left = most.checked_sub(index.bits())?;
        let span = self.flex.locate(block.bits(), index.bits() * reader.width).ok()?;
        let count = Some((span.len / reader.width).min(left)).filter(|&count| count > 0)?;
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

//! Tables. A column of topics or block values needs the story's code to compare entries, so it declines.

use throck_memory::flex::FlexRead;

use super::call::Call;
use super::word::Word;
use crate::facts::{Builds, Fact};

// The words of a column: its length, its flags and number, where its blank bits are, then the rows.
const FLAGS: i32 = 1;
const BLANK_BITS: i32 = 2;
const BEFORE_ROWS: i32 = 2;

const NUMBER: i32 = 0x01FF;
const HOLDS_BLOCK_VALUES: i32 = 0x0200;
const HAS_NO_BLANK_BITS: i32 = 0x0800;
const HOLDS_TOPICS: i32 = 0x2000;

/// From here on, a column is given by its number in the story rather than its place in the table.
const FIRST_COLUMN_NUMBER: i32 = 100;

impl<const N: u32> Call<'_, N> {
    /// What a blank entry holds. A real entry can too, so a bit tells the two apart.
    const NO_VALUE: Word<N> = Word::from_bits(if N == 2 { 0x7FE3 } else { 0xDEAD_CE11 });

    pub(super) fn find_column(&mut self, [table, number, must_exist]: [Word<N>; 3]) -> Option<Word<N>> {
        for place in 1..=self.word(table, 0)?.get() {
            self.step()?;
            if self.word(self.word(table, place)?, FLAGS)? & NUMBER == number {
                return Some(place.into());
            }
        }
        (must_exist == 0).then_some(Word::ZERO)
    }

    #[inline(always)]
    fn place_of(&mut self, table: Word<N>, column: Word<N>) -> Option<Word<N>> {
        if column >= FIRST_COLUMN_NUMBER { self.find_column([table, column, Word::ZERO]) } else { Some(column) }
    }

    /// The address of a column of plain values.
    #[inline(always)]
    fn plain_column(&self, table: Word<N>, place: Word<N>) -> Option<Word<N>> {
        let column = self.word(table, place).filter(|_| place > 0 && place < FIRST_COLUMN_NUMBER)?;
        (self.word(column, FLAGS)? & (HOLDS_BLOCK_VALUES | HOLDS_TOPICS) == 0).then_some(column)
    }

    #[inline(always)]
    fn cell(&self, column: Word<N>, row: Word<N>) -> Option<Word<N>> {
        self.word(column, row + BEFORE_ROWS)
    }

    #[inline(always)]
    fn is_blank(&mut self, column: Word<N>, row: Word<N>) -> Option<bool> {
        if self.cell(column, row)? != Self::NO_VALUE {
            return Some(false);
        }
        if self.word(column, FLAGS)? & HAS_NO_BLANK_BITS != 0 {
            return Some(true);
        }
        let (byte, bit) = (self.word(column, BLANK_BITS)? + (row - 1) / 8, (row - 1) % 8);
        if self.facts().is_strict() {
            self.leave(2, bit);
        }
        let byte =
            self.byte(self.fact(Fact::TableBlanks)?, self.check_bounds(byte, self.fact(Fact::TableBlanksSize))?)?;
        Some(byte & self.byte(self.fact(Fact::TableBits)?, self.check_bounds(bit, Some(8.into()))?)? != 0)
    }

    #[inline(always)]
    pub(super) fn entry_is_blank(&mut self, [table, column, row]: [Word<N>; 3]) -> Option<Word<N>> {
        let place = self.place_of(table, column)?;
        if place == 0 {
            return Some(Word::ONE);
        }
        let column = self.word(table, place)?;
        self.cell(column, row).filter(|&entry| entry == Self::NO_VALUE)?;
        self.is_blank(column, row).map(Word::from)
    }

    #[inline(always)]
    pub(super) fn row_is_blank(&mut self, [table, row]: [Word<N>; 2]) -> Option<Word<N>> {
        for place in 1..=self.word(table, 0).filter(|&columns| columns < FIRST_COLUMN_NUMBER)?.get() {
            if !self.is_blank(self.word(table, place)?, row)? {
                return Some(Word::ZERO);
            }
        }
        Some(Word::ONE)
    }

    #[inline(always)]
    fn rows(&self, table: Word<N>) -> Option<Word<N>> {
        // Releases differ on a table without columns.
        Some(self.word(self.word(table, 1).filter(|&first| first != 0)?, 0)? - BEFORE_ROWS)
    }

    /// The first row that has `value` in the column, or 0.
    pub(super) fn find_row(&mut self, [table, column, value]: [Word<N>; 3]) -> Option<Word<N>> {
        let place = self.place_of(table, column)?;
        if place == 0 {
            return Some(Word::ZERO);
        }
        let column = self.plain_column(table, place)?;
        for row in (1..=self.rows(table)?.get()).map(Word::from) {
            self.step()?;
            if !self.is_blank(column, row)? {
                // A `switch` on the sort of column.
                self.leave(1, 0);
                if self.cell(column, row)? == value {
                    return Some(row);
                }
            }
        }
        Some(Word::ZERO)
    }

    /// The same, but there must be one.
    pub(super) fn choose_row(&mut self, [table, column, value]: [Word<N>; 3]) -> Option<Word<N>> {
        let place = self.place_of(table, column).filter(|_| value != Self::NO_VALUE)?;
        let column = self.plain_column(table, place)?;
        for row in (1..=(self.word(column, 0)? - BEFORE_ROWS).get()).map(Word::from) {
            self.step()?;
            if self.cell(column, row)? == value {
                return Some(row);
            }
        }
        None
    }

    /// Whether some row has `value` in the key column and is not blank in the other.
    pub(super) fn has_corresponding(&mut self, [table, other, key, value]: [Word<N>; 4]) -> Option<Word<N>> {
        let (other, key) = (self.place_of(table, other)?, self.place_of(table, key)?);
        if other * key == 0 {
            return Some(Word::ZERO);
        }
        let other = self.word(table, other).filter(|_| other < FIRST_COLUMN_NUMBER)?;
        let key = self.plain_column(table, key)?;
        // Later releases test every row for a blank, which shows only in a strict build's temporary.
        let tests_every_row = self.facts().is_strict() && !self.is(Builds::EARLY);
        for row in (1..=(self.word(key, 0)? - BEFORE_ROWS).get()).map(Word::from) {
            self.step()?;
            let matches = self.cell(key, row)? == value;
            let is_blank = (matches || tests_every_row) && self.is_blank(other, row)?;
            if matches && !is_blank {
                return Some(Word::ONE);
            }
        }
        Some(Word::ZERO)
    }

    /// Where the record of an action, or of the current one, starts in the table of actions.
    pub(super) fn find_action(&mut self, [action]: [Word<N>; 1]) -> Option<Word<N>> {
        let action = if action == -1 { self.global(Fact::Action)? } else { action };
        let (data, record) = (self.fact(Fact::ActionData)?, self.fact(Fact::ActionRecord)?);
        let (mut at, last, size) = (1, self.word(data, 0)?, self.fact(Fact::ActionDataSize));
        if last < 1 {
            return Some(Word::ZERO);
        }
        self.take_steps(self.check_bounds(last, size)?.bits())?;
        let table = self.flex.memory.load(data.bits(), (last.bits() + 1) * N).ok().filter(|_| record > 0)?;
        while let Some(entry) = table.get(at * N as usize..(at + 1) * N as usize) {
            if Word::from_bytes(entry) == action {
                return Some((at as i32).into());
            }
            at += record.bits() as usize;
        }
        Some(Word::ZERO)
    }
}

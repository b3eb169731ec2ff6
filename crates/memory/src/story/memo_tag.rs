//! The kinds of question that share a memory's memo table.

/// What a memo is about. A question is a tag's [bits](MemoTag::bits) plus a detail, such as a property's number, and no two
/// tags have a question in common. The subject is always an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MemoTag {
    /// The Glulx property table whose entries are already watched.
    WatchedTable,
    /// The Glulx accelerated function of this number, from 2 to 13. The detail is its second argument.
    Accelerated(u8),
    /// The address of a Z-machine property's data, or 0.
    PropertyAddress,
    /// The address of the word that is a Z-machine property's value, which may be the default. A byte has no such memo.
    PropertyValue,
    /// Whether Inform 7 allows the object a value property.
    MayHaveValue,
    /// Whether it allows it an either/or property.
    MayHaveEitherOr,
    /// Where the object keeps an either/or property.
    WhereIsEitherOr,
}

impl MemoTag {
    /// The most bits that a detail has.
    pub const MAX_DETAIL_BITS: u32 = 28;

    /// The tag's first question, which is not 0.
    #[inline(always)]
    pub const fn bits(self) -> u32 {
        match self {
            MemoTag::WatchedTable => 0x1000_0000,
            MemoTag::Accelerated(number) => {
                debug_assert!(matches!(number, 2..=13), "other numbers belong to other tags");
                (number as u32) << MemoTag::MAX_DETAIL_BITS
            }
            MemoTag::PropertyAddress => 0xE000_0000,
            MemoTag::PropertyValue => 0xE100_0000,
            MemoTag::MayHaveValue => 0xF100_0000,
            MemoTag::MayHaveEitherOr => 0xF200_0000,
            MemoTag::WhereIsEitherOr => 0xF300_0000,
        }
    }

    /// The question about a property, or another detail of 16 bits, which every tag has room for.
    #[inline(always)]
    pub const fn about(self, detail: u16) -> u32 {
        self.bits() | detail as u32
    }
}

#[test]
fn no_two_tags_share_a_question() {
    use MemoTag::*;
    let narrow = [WatchedTable, PropertyAddress, PropertyValue, MayHaveValue, MayHaveEitherOr, WhereIsEitherOr];
    let wide = (2..=13).map(|number| Accelerated(number).bits()).map(|first| (first, first | u32::MAX >> 4));
    let mut ranges: Vec<_> = narrow.iter().map(|tag| (tag.bits(), tag.about(u16::MAX))).chain(wide).collect();
    ranges.sort_unstable();
    assert!(ranges[0].0 > 0 && ranges.windows(2).all(|pair| pair[0].1 < pair[1].0), "{ranges:x?}");
}

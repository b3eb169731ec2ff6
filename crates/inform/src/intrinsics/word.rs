//! The machine's word, with the arithmetic that Inform 6 gives it: signed, and wrapping.

use std::cmp::Ordering;

use throck_memory::flex::WordSize;

/// A word of `N` bytes, kept sign-extended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Word<const N: u32>(i32);

impl<const N: u32> Word<N> {
    pub(super) const SIZE: WordSize = if N == 2 { WordSize::Bits16 } else { WordSize::Bits32 };
    pub(super) const ZERO: Self = Word(0);
    pub(super) const ONE: Self = Word(1);
    /// Also -1.
    pub(super) const NULL: Self = Word(-1);

    #[inline(always)]
    pub(super) const fn from_bits(bits: u32) -> Self {
        Word(Self::SIZE.signed(bits))
    }

    /// From its `N` bytes in story memory.
    #[inline(always)]
    pub(super) fn from_bytes(bytes: &[u8]) -> Self {
        let mut word = [0; 4];
        word[4 - N as usize..].copy_from_slice(bytes);
        Word::from_bits(u32::from_be_bytes(word))
    }

    /// As an address.
    #[inline(always)]
    pub(super) const fn bits(self) -> u32 {
        Self::SIZE.wrap(self.0 as u32)
    }

    /// As a number.
    #[inline(always)]
    pub(super) const fn get(self) -> i32 {
        self.0
    }
}

impl<const N: u32> From<i32> for Word<N> {
    #[inline(always)]
    fn from(value: i32) -> Self {
        Word::from_bits(value as u32)
    }
}

impl<const N: u32> From<bool> for Word<N> {
    #[inline(always)]
    fn from(value: bool) -> Self {
        Word(value.into())
    }
}

impl<const N: u32> PartialEq<i32> for Word<N> {
    #[inline(always)]
    fn eq(&self, other: &i32) -> bool {
        self.0 == *other
    }
}

impl<const N: u32> PartialOrd<i32> for Word<N> {
    #[inline(always)]
    fn partial_cmp(&self, other: &i32) -> Option<Ordering> {
        self.0.partial_cmp(other)
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $operation:expr;)*) => {$(
        impl<const N: u32, T: Into<Word<N>>> std::ops::$trait<T> for Word<N> {
            type Output = Word<N>;

            #[inline(always)]
            fn $method(self, other: T) -> Word<N> {
                Word::from($operation(self.0, other.into().0))
            }
        }
    )*};
}

operators! {
    Add add i32::wrapping_add;
    Sub sub i32::wrapping_sub;
    Mul mul i32::wrapping_mul;
    Div div i32::wrapping_div;
    Rem rem i32::wrapping_rem;
    BitAnd bitand std::ops::BitAnd::bitand;
    BitOr bitor std::ops::BitOr::bitor;
}

impl<const N: u32, T: Into<Word<N>>> std::ops::AddAssign<T> for Word<N> {
    #[inline(always)]
    fn add_assign(&mut self, other: T) {
        *self = *self + other;
    }
}

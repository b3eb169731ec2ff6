//! The Z-machine's veneer: Inform 6's classes and individual properties, from version 4 on (§12).

use super::call::Call;
use super::word::Word;
use crate::facts::{Builds, Fact};

const OBJECT_TABLE_WORD: i32 = 5;
const FILE_LENGTH_WORD: i32 = 13;
const COMMON_PROPERTIES: i32 = 63;
const ATTRIBUTES: i32 = 48;
const ENTRY_SIZE: i32 = 14;
const PARENT_WORD: i32 = 3;
const PROPERTIES_WORD: i32 = 6;

// The first four objects.
const CLASS: i32 = 1;
pub(super) const OBJECT: i32 = 2;
const ROUTINE: i32 = 3;
const STRING: i32 = 4;

/// The common properties that list an object's classes, and that lead to its individual properties.
const CLASSES: i32 = 2;
const INDIVIDUALS: i32 = 3;
/// The messages that classes, routines and strings answer to.
const BUILT_IN: std::ops::Range<i32> = 64..72;
const CALL: i32 = 69;

impl<const N: u32> Call<'_, N> {
    /// `leave`, for what newer compilers no longer pass through a temporary.
    #[inline(always)]
    fn pass(&mut self, value: Word<N>) -> Word<N> {
        if self.facts().builds().meets(Builds::OLD_COMPILER) {
            self.leave(1, value);
        }
        value
    }

    #[inline(always)]
    fn is_object(&self, value: Word<N>) -> Option<bool> {
        Some(value >= 1 && value <= self.fact(Fact::LargestObject)? - 255)
    }

    #[inline(always)]
    fn object_entry(&self, object: Word<N>) -> Option<Word<N>> {
        let table = self.word(Word::ZERO, OBJECT_TABLE_WORD)?;
        self.is_object(object)?.then(|| table + 2 * COMMON_PROPERTIES + (object - 1) * ENTRY_SIZE)
    }

    #[inline(always)]
    fn is_class(&self, object: Word<N>) -> Option<bool> {
        Some(self.word(self.object_entry(object)?, PARENT_WORD)? == CLASS)
    }

    #[inline(always)]
    pub(super) fn z_has(&self, object: Word<N>, attribute: Word<N>) -> Option<bool> {
        let attribute = Some(attribute.get()).filter(|attribute| (0..ATTRIBUTES).contains(attribute))?;
        Some(self.byte(self.object_entry(object)?, attribute / 8)? & (0x80 >> (attribute % 8)) != 0)
    }

    /// The address and length of a common property, or zeros.
    #[inline(always)]
    fn common(&self, object: Word<N>, number: Word<N>) -> Option<(Word<N>, Word<N>)> {
        let table = self.word(self.object_entry(object)?, PROPERTIES_WORD)?;
        let mut at = table + 1 + self.byte(table, 0)? * 2;
        let mut previous = Word::from(COMMON_PROPERTIES + 1);
        loop {
            let first = self.byte(at, 0)?;
            let own = first & COMMON_PROPERTIES;
            if own < number {
                return Some((Word::ZERO, Word::ZERO));
            }
            // Properties are in falling order, which also bounds this loop.
            previous = Some(own).filter(|&own| own < previous)?;
            let (data, len) = match first.get() {
                0x80.. => (at + 2, ((self.byte(at, 1).filter(|&size| size >= 0x80)? - 1) & 63) + 1),
                _ => (at + 1, first / 64 + 1),
            };
            if own == number {
                return Some((data, len));
            }
            at = data + len;
        }
    }

    /// `object.number` for a common property that the compiler knew to be one.
    #[inline(always)]
    pub(super) fn common_value(&mut self, object: Word<N>, number: Word<N>) -> Option<Word<N>> {
        let value = match self.common(object, Some(number).filter(|&number| is_common(number))?)? {
            (address, len) if len == 2 => self.word(address, 0),
            (address, _) if address == 0 => self.word(self.word(Word::ZERO, OBJECT_TABLE_WORD)?, number - 1),
            _ => None,
        };
        value.map(|value| self.pass(value))
    }

    pub(super) fn unsigned_compare(&mut self, [left, right]: [Word<N>; 2]) -> Option<Word<N>> {
        Some((left.bits().cmp(&right.bits()) as i32).into())
    }

    /// 1 for an object, 2 for a routine, 3 for a string, and otherwise 0.
    #[inline(always)]
    pub(super) fn z_region(&mut self, [value]: [Word<N>; 1]) -> Option<Word<N>> {
        let from = |fact| Some(value.bits() >= self.fact(fact)?.bits());
        Some(Word::from(match () {
            _ if value == 0 || value == -1 || value.bits() >= self.word(Word::ZERO, FILE_LENGTH_WORD)?.bits() => 0,
            _ if self.is_object(value)? => 1,
            _ if from(Fact::StringsOffset)? => 3,
            _ if from(Fact::CodeOffset)? => 2,
            _ => 0,
        }))
    }

    #[inline(always)]
    pub(super) fn z_metaclass(&mut self, [value]: [Word<N>; 1]) -> Option<Word<N>> {
        let region = self.z_region([value])?;
        Some(match self.switch(region) {
            0 => Word::ZERO,
            1 => Word::from(if value <= STRING || self.is_class(value)? { CLASS } else { OBJECT }),
            _ => region + 1,
        })
    }

    /// A property's address and length, or zeros. Those of a superclass, as in `Class::property`, decline.
    #[inline(always)]
    fn z_property(&mut self, object: Word<N>, number: Word<N>) -> Option<(Word<N>, Word<N>)> {
        const NONE: i32 = 0;
        let none = Some((NONE.into(), NONE.into()));
        if object == 0 {
            return none;
        }
        if is_common(number) {
            return self.common(object, number).map(|(address, len)| (self.pass(address), len));
        }
        let (link, len) = self.common(object, INDIVIDUALS.into()).filter(|_| number & 0xC000 == 0)?;
        if self.pass(link) == 0 || (self.is_class(object)? && !BUILT_IN.contains(&number.get())) {
            return none;
        }
        let private = if self.global(Fact::SelfGlobal)? == object { number | 0x8000 } else { Word::ZERO };
        let mut at = self.pass(self.word(link, 0).filter(|_| len == 2)?);
        loop {
            self.step()?;
            let own = self.word(at, 0)?;
            if own == 0 {
                return none;
            }
            let len = self.byte(at, 2)?;
            if own == number || own == private {
                return Some((at + 3, len)).filter(|&(address, _)| address != 0);
            }
            at += len + 3;
        }
    }

    pub(super) fn z_property_address(&mut self, [object, number]: [Word<N>; 2]) -> Option<Word<N>> {
        Some(self.z_property(object, number)?.0)
    }

    pub(super) fn z_property_length(&mut self, [object, number]: [Word<N>; 2]) -> Option<Word<N>> {
        let (_, len) = self.z_property(Some(object).filter(|&object| object != 0)?, number)?;
        if is_common(number) {
            self.leave(1, len);
        }
        Some(len)
    }

    #[inline]
    pub(super) fn z_property_value(&mut self, [object, number]: [Word<N>; 2]) -> Option<Word<N>> {
        let (address, len) = self.z_property(object, number).filter(|&(_, len)| len <= 2)?;
        if is_common(number) {
            self.leave(1, len);
        }
        if address == 0 { self.common_value(object, number) } else { self.word(address, 0) }
    }

    pub(super) fn z_set_property(&mut self, [object, number, value]: [Word<N>; 3]) -> Option<Word<N>> {
        let (address, _) = self.z_property(object, number).filter(|&(address, _)| address != 0)?;
        // A debug build can be told to report each change.
        if self.fact(Fact::DebugFlags).is_some() && self.global(Fact::DebugFlags)? != 0 {
            return None;
        }
        self.set_word(address, 0, value).map(|()| Word::ONE)
    }

    #[inline]
    pub(super) fn z_provides(&mut self, [value, number]: [Word<N>; 2]) -> Option<Word<N>> {
        if self.is_object(value)? {
            let (address, _) = self.z_property(value, number).filter(|_| number > 0)?;
            return Some((address != 0 || (BUILT_IN.contains(&number.get()) && self.is_class(value)?)).into());
        }
        if !(CALL..BUILT_IN.end).contains(&number.get()) {
            return Some(Word::ZERO);
        }
        let region = self.z_region([value])?;
        Some((self.switch(region) == if number == CALL { 2 } else { 3 }).into())
    }

    pub(super) fn z_of_class(&mut self, [value, class]: [Word<N>; 2]) -> Option<Word<N>> {
        let is_object = self.is_object(value)?;
        // Inform 7 has its own version, which knows rooms and things by an attribute.
        let is_inform7 = self.fact(Fact::LastObjectGlobal).is_some();
        if is_inform7 {
            self.global(Fact::LastObjectGlobal).filter(|&last| (value >= 1 && value <= last) == is_object)?;
            for (kind, mark) in [(Fact::RoomClass, Fact::RoomAttribute), (Fact::ThingClass, Fact::ThingAttribute)] {
                if is_object && class == self.fact(kind)? {
                    return self.z_has(value, self.fact(mark)?).map(Word::from);
                }
            }
        }
        Some(Word::from(match class.get() {
            CLASS | OBJECT => is_object && (value <= STRING || self.is_class(value)?) == (class == CLASS),
            ROUTINE | STRING => !is_object && self.z_region([value])? + 1 == class,
            _ if !is_object && !is_inform7 => false,
            _ if !self.is_class(class)? => return None,
            _ if !is_object => false,
            _ => {
                let (list, len) = self.common(value, CLASSES.into()).filter(|&(_, len)| len != 1)?;
                (0..len.get() / 2).try_fold(false, |found, index| Some(found || self.word(list, index)? == class))?
            }
        }))
    }
}

#[inline(always)]
fn is_common<const N: u32>(number: Word<N>) -> bool {
    (1..=COMMON_PROPERTIES).contains(&number.get())
}

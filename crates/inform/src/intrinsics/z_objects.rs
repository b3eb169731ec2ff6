//! The Z-machine's veneer: Inform 6's classes and individual properties, from version 4 on (§12).

use throck_memory::objects::z::{Format, TABLE_POINTER, inform};
use throck_memory::objects::{BUILT_IN_PROPERTIES, CALL_PROPERTY, CLASSES_PROPERTY, Link};

use super::call::Call;
use super::word::Word;
use crate::facts::{Builds, Fact};

const FORMAT: Format = Format::LARGE;
const FILE_LENGTH_WORD: i32 = 13;

const CLASS: i32 = inform::CLASS as i32;
pub(super) const OBJECT: i32 = inform::OBJECT as i32;
const ROUTINE: i32 = inform::ROUTINE as i32;
const STRING: i32 = inform::STRING as i32;

const CLASSES: i32 = CLASSES_PROPERTY as i32;
const INDIVIDUALS: i32 = inform::INDIVIDUALS_PROPERTY as i32;
/// The messages that classes, routines and strings answer to.
const BUILT_IN: std::ops::Range<i32> = FIRST_INDIVIDUAL..FIRST_INDIVIDUAL + BUILT_IN_PROPERTIES as i32;
const FIRST_INDIVIDUAL: i32 = inform::FIRST_INDIVIDUAL as i32;
const CALL: i32 = FIRST_INDIVIDUAL + CALL_PROPERTY as i32;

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
    fn in_object_table(&self, offset: u32) -> Option<Word<N>> {
        Some(self.word(Word::from_bits(TABLE_POINTER), 0)? + offset as i32)
    }

    #[inline(always)]
    fn object_entry(&self, object: Word<N>) -> Option<Word<N>> {
        let entry = self.in_object_table(FORMAT.entry_offset(object.bits() as u16))?;
        self.is_object(object)?.then_some(entry)
    }

    #[inline(always)]
    fn is_class(&self, object: Word<N>) -> Option<bool> {
        Some(self.word(self.object_entry(object)? + FORMAT.link_offset(Link::Parent) as i32, 0)? == CLASS)
    }

    #[inline(always)]
    pub(super) fn z_has(&self, object: Word<N>, attribute: Word<N>) -> Option<bool> {
        let bit = FORMAT.attribute(u16::try_from(attribute.get()).ok()?)?;
        Some(self.byte(self.object_entry(object)?, bit.offset as i32)? & i32::from(bit.mask) != 0)
    }

    /// The address and length of a common property, or zeros.
    #[inline(always)]
    fn common(&self, object: Word<N>, number: Word<N>) -> Option<(Word<N>, Word<N>)> {
        let table = self.word(self.object_entry(object)? + FORMAT.properties_offset() as i32, 0)?;
        let byte = |address| self.byte(Word::from_bits(address), 0).map(|byte| byte.get() as u8);
        let mut at = FORMAT.first_property(table.bits(), byte(table.bits())?);
        let mut previous = u16::MAX;
        loop {
            // A second size byte without its top bit would give `@get_prop_len` another length.
            let read = |address| byte(address).filter(|&size| address == at || size >= 0x80).ok_or(());
            let Some(property) = FORMAT.property(at, read).ok()?.filter(|own| number <= i32::from(own.number)) else {
                return Some((Word::ZERO, Word::ZERO));
            };
            // Properties are in falling order, which also bounds this loop.
            previous = Some(property.number).filter(|&own| own < previous)?;
            if number == i32::from(property.number) {
                return Some((Word::from_bits(property.data), i32::from(property.len).into()));
            }
            at = property.end();
        }
    }

    /// `object.number` for a common property that the compiler knew to be one.
    #[inline(always)]
    pub(super) fn common_value(&mut self, object: Word<N>, number: Word<N>) -> Option<Word<N>> {
        let value = match self.common(object, Some(number).filter(|&number| is_common(number))?)? {
            (address, len) if len == 2 => self.word(address, 0),
            (address, _) if address == 0 => {
                self.word(self.in_object_table(FORMAT.default_offset(number.bits() as u16))?, 0)
            }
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
        let private =
            if self.global(Fact::SelfGlobal)? == object { number | i32::from(inform::PRIVATE) } else { Word::ZERO };
        let mut at = self.pass(self.word(link, 0).filter(|_| len == 2)?);
        loop {
            self.step()?;
            let own = self.word(at, 0)?;
            if own == 0 {
                return none;
            }
            let len = self.byte(at, inform::INDIVIDUAL_LEN_OFFSET as i32)?;
            let data = at + inform::INDIVIDUAL_DATA_OFFSET as i32;
            if own == number || own == private {
                return Some((data, len)).filter(|&(address, _)| address != 0);
            }
            at = data + len;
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
    (1..=i32::from(FORMAT.properties())).contains(&number.get())
}

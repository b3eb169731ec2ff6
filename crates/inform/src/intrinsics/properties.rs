//! Whether an object is allowed a property. From 5Z71 to 6M62 each use of an adjective asks this.
//!
//! On Glulx the answers are kept in the memory's memo, which drops them when a byte behind them changes.

use throck_memory::MemoTag;
use throck_memory::objects::Link;
use throck_memory::objects::glulx::{self, Format, property};

use super::call::Call;
use super::word::Word;
use super::z_objects::OBJECT;
use crate::facts::{Builds, Fact, Facts};
use crate::routine::Routine;

/// The layout of Glulx objects that the known veneers have.
const FORMAT: Format = Format::USUAL;
pub(crate) const ATTRIBUTE_BYTES: u32 = FORMAT.attribute_bytes();
pub(crate) const FIRST_INDIVIDUAL_PROPERTY: u32 = glulx::USUAL_FIRST_INDIVIDUAL;

/// Inform 5Z71 lists the either/or properties that are not attributes after this many that are.
const ATTRIBUTE_SLOTS: i32 = 50;

/// How a Glulx machine can answer for an intrinsic from the memo alone, when it has the object and the property.
/// A question is the constant here plus the property, which is below 65,536. An answer also leaves 1 in `temporary`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the variants' own lines describe their fields")]
pub enum Remembered {
    /// The arguments are the object, whether the property is either/or, the property, and whether a refusal is an
    /// error. The answer is the result, unless it is 0 and that is an error.
    Permitted { value: u32, either_or: u32, temporary: u32 },
    /// The arguments are the object and the property. The answer is 0 for false, `in_attribute` if the property is the
    /// number of an attribute, and otherwise the address of a word that is not 0 for true.
    EitherOr { question: u32, in_attribute: u32, temporary: u32 },
}

impl Remembered {
    pub(crate) fn of(routine: Routine, facts: &Facts) -> Option<Remembered> {
        let temporary = facts.get(Fact::Temp1)?;
        match routine {
            Routine::Permitted => {
                Some(Remembered::Permitted { value: MAY_HAVE_VALUE, either_or: MAY_HAVE_EITHER_OR, temporary })
            }
            Routine::EitherOr => Some(Remembered::EitherOr {
                question: WHERE_IS_EITHER_OR,
                in_attribute: IN_ATTRIBUTE as u32,
                temporary,
            }),
            _ => None,
        }
    }
}

const MAY_HAVE_VALUE: u32 = MemoTag::MayHaveValue.bits();
const MAY_HAVE_EITHER_OR: u32 = MemoTag::MayHaveEitherOr.bits();
const WHERE_IS_EITHER_OR: u32 = MemoTag::WhereIsEitherOr.bits();
/// An answer to the last. The others are 0 for nowhere, and addresses.
const IN_ATTRIBUTE: i32 = 1;

#[inline(always)]
fn without_negation<const N: u32>(property: Word<N>) -> Word<N> {
    if property < 0 { Word::NULL - property } else { property }
}

impl<const N: u32> Call<'_, N> {
    /// Answers from the memo, or by `find`, which must watch all that it reads. On Glulx, only
    /// ordinary objects get this far, and for those the story's code leaves 1 in a temporary.
    #[inline(always)]
    fn remember(
        &mut self,
        object: Word<N>,
        question: u32,
        property: Word<N>,
        find: impl FnOnce(&mut Self) -> Option<Word<N>>,
    ) -> Option<Word<N>> {
        let question = question | u32::from(u16::try_from(property.get()).ok()?);
        let answer = match self.flex.memory.memory.recall(object.bits(), question) {
            Some(answer) => Word::from_bits(answer),
            None => {
                let answer = find(self)?;
                self.flex.memory.memory.memoize(object.bits(), question, answer.bits());
                answer
            }
        };
        self.leave(1, 1);
        Some(answer)
    }

    #[inline(always)]
    fn watched_word(&mut self, array: Word<N>, index: impl Into<Word<N>>) -> Option<Word<N>> {
        let address = array + index.into() * N as i32;
        if N == 4 {
            self.flex.memory.memory.watch(address.bits(), N);
        }
        self.word(address, 0)
    }

    /// Declines unless this is a Glulx object, and not a class.
    fn check_ordinary(&mut self, object: Word<N>) -> Option<()> {
        let class = self.fact(Fact::ClassObject)?;
        let metaclasses = [Fact::ClassObject, Fact::ObjectObject, Fact::RoutineObject, Fact::StringObject];
        let parent = object + FORMAT.link_offset(Link::Parent) as i32;
        let ordinary = object >= self.word(Word::from_bits(glulx::RAM_START_POINTER), 0)?
            && glulx::is_object_type(self.byte(object, 0)?.get() as u8)
            && self.word(parent, 0)? != class
            && metaclasses.iter().all(|&metaclass| self.fact(metaclass).is_some_and(|other| other != object));
        ordinary.then(|| {
            self.flex.memory.memory.watch(object.bits(), 1);
            self.flex.memory.memory.watch_equality(parent.bits(), class.bits());
        })
    }

    /// The address of an ordinary Glulx object's property, or 0. A private one declines.
    fn glulx_property(&mut self, object: Word<N>, number: Word<N>) -> Option<Word<N>> {
        let table = self.watched_word(object + FORMAT.properties_offset() as i32, 0)?;
        if table == 0 {
            return Some(table);
        }
        let (mut low, mut high) = (0, u16::try_from(self.watched_word(table, 0)?.get()).ok().map(i32::from)?);
        let number = Some(number.bits()).filter(|&number| number >> 16 == 0)?;
        while low < high {
            let middle = (low + high) / 2;
            let entry = Word::from_bits(property::entry(table.bits(), middle as u32));
            match (self.watched_word(entry, 0)?.bits() >> 16).cmp(&number) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Greater => high = middle,
                std::cmp::Ordering::Equal => {
                    // The flags are the low half of this word.
                    let flags = self.watched_word(entry + (property::FLAGS_OFFSET as i32 - 2), 0)?;
                    let is_private = flags & i32::from(property::PRIVATE) != 0;
                    return self.watched_word(entry + property::DATA_OFFSET as i32, 0).filter(|_| !is_private);
                }
            }
        }
        Some(Word::ZERO)
    }

    fn provides(&mut self, object: Word<N>, number: Word<N>) -> Option<bool> {
        Some(if N == 2 { self.z_provides([object, number])? } else { self.glulx_property(object, number)? } != 0)
    }

    /// Whether the list of permissions from `at` on names `owner`.
    fn is_listed(&mut self, owner: Word<N>, mut at: Word<N>) -> Option<bool> {
        loop {
            self.step()?;
            let listed = self.watched_word(self.fact(Fact::PropertyMetadata)?, at)?;
            if listed < 0 || listed == owner {
                return Some(listed >= 0);
            }
            at += 1;
        }
    }

    /// The number of an object's kind, or 0.
    fn kind_of(&mut self, object: Word<N>) -> Option<Word<N>> {
        let number = self.fact(Fact::KindCountProperty)?;
        if !self.provides(object, number)? {
            return Some(Word::ZERO);
        }
        if N == 2 {
            return self.common_value(object, number);
        }
        let address = self.glulx_property(object, number)?;
        self.watched_word(address, 0)
    }

    /// Whether an ordinary object, or one of its kinds, is allowed the property.
    fn may_have(&mut self, object: Word<N>, either_or: bool, property: Word<N>) -> Option<bool> {
        let slow = property - self.fact(Fact::FirstSlowProperty)?;
        let (table, index) = match either_or {
            true if slow < 0 => (Fact::AttributeOffsets, property),
            true if self.is(Builds::V5Z71) => (Fact::AttributeOffsets, slow + ATTRIBUTE_SLOTS),
            _ => (Fact::ValueOffsets, property),
        };
        let offset = self.watched_word(self.fact(table)?, index)?;
        if offset < 0 {
            return Some(false);
        }
        // The list starts with the property's name.
        self.word(self.fact(Fact::PropertyMetadata)?, offset)?;
        if !self.is_listed(object, offset + 1)? {
            let (hierarchy, mut kind) = (self.fact(Fact::KindHierarchy)?, self.kind_of(object)?);
            loop {
                if kind <= 0 {
                    return Some(false);
                }
                let class = self.watched_word(hierarchy, kind * 2)?;
                if self.is_listed(class, offset + 1)? {
                    break;
                }
                kind = self.watched_word(hierarchy, kind * 2 + 1)?;
            }
        }
        Some(either_or || self.provides(object, property)?)
    }

    #[inline(always)]
    pub(super) fn permitted(&mut self, [object, either_or, property, complains]: [Word<N>; 4]) -> Option<Word<N>> {
        let (either_or, property) = (either_or != 0, without_negation(property));
        let permitted = if N == 4 {
            let question = if either_or { MAY_HAVE_EITHER_OR } else { MAY_HAVE_VALUE };
            self.remember(object, question, property, |call| call.find_permission(object, either_or, property))? != 0
        } else if self.z_metaclass([object])? == OBJECT {
            self.may_have(object, either_or, property)?
        } else {
            return Some(Word::ZERO);
        };
        (permitted || complains == 0).then_some(permitted.into())
    }

    #[cold]
    fn find_permission(&mut self, object: Word<N>, either_or: bool, property: Word<N>) -> Option<Word<N>> {
        self.check_ordinary(object)?;
        self.may_have(object, either_or, property).map(Word::from)
    }

    #[cold]
    fn find_either_or(&mut self, object: Word<N>, property: Word<N>) -> Option<Word<N>> {
        if self.find_permission(object, true, property)? == 0 {
            Some(Word::ZERO)
        } else if property < self.fact(Fact::FirstSlowProperty)? {
            Some(IN_ATTRIBUTE.into())
        } else {
            self.glulx_property(object, property).filter(|&address| address != IN_ATTRIBUTE)
        }
    }

    #[inline(always)]
    pub(super) fn either_or(&mut self, [object, property]: [Word<N>; 2]) -> Option<Word<N>> {
        let property = without_negation(property);
        let holds = if object == 0 {
            false
        } else if N == 4 {
            let place =
                self.remember(object, WHERE_IS_EITHER_OR, property, |call| call.find_either_or(object, property))?;
            match place.get() {
                0 => false,
                IN_ATTRIBUTE => {
                    let bit = FORMAT.attribute(property.bits());
                    self.byte(object, bit.offset as i32)? & i32::from(bit.mask) != 0
                }
                _ => self.word(place, 0)? != 0,
            }
        } else if self.permitted([object, Word::ONE, property, Word::ZERO])? == 0 {
            false
        } else if property < self.fact(Fact::FirstSlowProperty)? {
            self.z_has(object, property)?
        } else {
            self.provides(object, property)? && self.z_property_value([object, property])? != 0
        };
        Some(holds.into())
    }
}

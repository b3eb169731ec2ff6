//! Accelerated functions 1 to 13 (Glulx 2.17): Inform's property and class look-ups, with their
//! answers cached in the memory's memo table.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use throck_jit::QUESTION_BITS;
use throck_memory::objects::glulx::{self, Format, property};
use throck_memory::objects::{BUILT_IN_PROPERTIES, CALL_PROPERTY, CLASSES_PROPERTY, Link};
use throck_memory::{MemoTag, Memory};

use crate::FaultKind;
use crate::search::find_property;

/// The most addresses that can be accelerated at once. Further requests are ignored, as they may be.
const MAX_REQUESTS: usize = 1024;

/// What an accelerated function does, by the name of the routine that it replaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Veneer {
    /// `Z__Region`
    Region,
    /// `CP__Tab`
    Entry,
    /// `RA__Pr`
    Address,
    /// `RL__Pr`
    Length,
    /// `OC__Cl`
    OfClass,
    /// `RV__Pr`
    Value,
    /// `OP__Pr`
    Provides,
}

impl Veneer {
    pub(crate) fn numbered(number: u32) -> Option<Veneer> {
        use Veneer::*;
        match number {
            1 => Some(Region),
            2..=13 => Some([Entry, Address, Length, OfClass, Value, Provides][(number as usize - 2) % 6]),
            _ => None,
        }
    }
}

/// The values that `@accelparam` sets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Parameters(pub(crate) [u32; 9]);

/// What a story has asked for with `@accelfunc` and `@accelparam`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Acceleration {
    pub(crate) parameters: Parameters,
    requests: BTreeMap<u32, u32>,
}

impl Acceleration {
    pub(crate) fn request(&mut self, number: u32, address: u32) {
        self.requests.remove(&address);
        if Veneer::numbered(number).is_some() && self.requests.len() < MAX_REQUESTS {
            self.requests.insert(address, number);
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.requests.is_empty()
    }

    /// The number of the function that replaces the one at `address`.
    #[inline]
    pub(crate) fn at(&self, address: u32) -> Option<u32> {
        self.requests.get(&address).copied().filter(|&number| Veneer::numbered(number).is_some())
    }
}

/// One call of an accelerated function.
pub(crate) struct Lookup<'a> {
    memory: &'a mut Memory,
    parameters: &'a Parameters,
    number: u32,
    /// Whether all that was read so far is watched, so that the answer can be cached.
    cacheable: bool,
    /// The programming errors that the story is to be told of.
    pub(crate) complaints: Vec<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Region {
    Nothing,
    Object,
    Routine,
    String,
}

impl<'a> Lookup<'a> {
    /// `number` must name a function. Without `cached`, the memo table is neither read nor filled.
    pub(crate) fn new(memory: &'a mut Memory, parameters: &'a Parameters, number: u32, cached: bool) -> Lookup<'a> {
        Lookup { memory, parameters, number, cacheable: cached, complaints: Vec::new() }
    }

    pub(crate) fn call(&mut self, object: u32, argument: u32) -> Result<u32, FaultKind> {
        let veneer = Veneer::numbered(self.number).unwrap_or(Veneer::Region);
        if veneer == Veneer::Region {
            self.cacheable = false;
            return self.compute(veneer, object, argument);
        }
        self.cacheable &= argument >> QUESTION_BITS == 0;
        let question = MemoTag::Accelerated(self.number as u8).bits() | argument;
        let answer = match self.cacheable.then(|| self.memory.recall(object, question)).flatten() {
            Some(answer) => answer,
            None => {
                let answer = self.compute(veneer, object, argument)?;
                if self.cacheable {
                    self.memory.memoize(object, question, answer);
                }
                answer
            }
        };
        // Values change all the time, so it is a value's address that is cached.
        Ok(if veneer == Veneer::Value && answer != 0 { self.memory.read_u32(answer)? } else { answer })
    }

    fn compute(&mut self, veneer: Veneer, object: u32, argument: u32) -> Result<u32, FaultKind> {
        Ok(match veneer {
            Veneer::Region => self.region(object) as u32,
            Veneer::Entry => self.entry(object, argument)?,
            Veneer::Address => self.address_and_words(object, argument)?.0,
            Veneer::Length => 4 * self.address_and_words(object, argument)?.1,
            Veneer::OfClass => self.of_class(object, argument)?.into(),
            Veneer::Value => self.address_of_value(object, argument)?,
            Veneer::Provides => self.provides(object, argument)?.into(),
        })
    }

    fn individual_start(&self) -> u32 {
        self.parameters.0[1]
    }

    /// Class, Object, Routine and String.
    fn metaclasses(&self) -> [u32; 4] {
        std::array::from_fn(|index| self.parameters.0[2 + index])
    }

    fn format(&self) -> Format {
        Format::new(self.parameters.0[7])
    }

    fn watch(&mut self, address: u32, len: u32) {
        if self.cacheable {
            self.memory.watch(address, len);
        }
    }

    fn word(&mut self, base: u32, index: u32) -> Result<u32, FaultKind> {
        let address = base.wrapping_add(index.wrapping_mul(4));
        self.watch(address, 4);
        Ok(self.memory.read_u32(address)?)
    }

    fn complain(&mut self, message: &'static str) {
        self.cacheable = false;
        self.complaints.push(message);
    }

    fn region(&mut self, address: u32) -> Region {
        let in_ram = address >= self.memory.writable().start;
        let region = match self.memory.read_u8(address) {
            _ if address < glulx::HEADER_LEN => Region::Nothing,
            Ok(glulx::FIRST_STRING_TYPE..) => Region::String,
            Ok(glulx::FIRST_FUNCTION_TYPE..) => Region::Routine,
            Ok(byte) if in_ram && glulx::is_object_type(byte) => Region::Object,
            _ => Region::Nothing,
        };
        // Any other byte of RAM is likely to change, and would empty the cache each time.
        self.cacheable &= !in_ram || region == Region::Object;
        self.watch(address, 1);
        region
    }

    /// Whether the object's parent is Class. Objects move all the time, so only that much is watched.
    fn is_class(&mut self, object: u32) -> Result<bool, FaultKind> {
        let (address, class) = (object.wrapping_add(self.format().link_offset(Link::Parent)), self.metaclasses()[0]);
        let parent = self.memory.read_u32(address)?;
        if self.cacheable {
            self.memory.watch_equality(address, class);
        }
        Ok(parent == class)
    }

    /// Whether `id` is one of the eight properties that classes, routines and strings have.
    fn is_built_in(&self, id: u32) -> bool {
        id.wrapping_sub(self.individual_start()) < BUILT_IN_PROPERTIES
    }

    fn entry(&mut self, object: u32, id: u32) -> Result<u32, FaultKind> {
        if self.region(object) != Region::Object {
            self.complain("[** Programming error: tried to find the \".\" of (something) **]");
            return Ok(0);
        }
        // Functions 2 to 7 take the usual number of attributes for granted.
        let format = if self.number < 8 { Format::USUAL } else { self.format() };
        let table = self.word(object.wrapping_add(format.properties_offset()), 0)?;
        if table == 0 {
            return Ok(0);
        }
        let count = self.word(table, 0)?;
        self.cacheable &= count <= u16::MAX.into();
        if self.cacheable && self.memory.memo(object, MemoTag::WatchedTable.bits()) != Some(table) {
            self.memory.watch(property::entry(table, 0), count * property::ENTRY_LEN);
            self.memory.memoize(object, MemoTag::WatchedTable.bits(), table);
        }
        find_property(self.memory, property::entry(table, 0), count, id)
    }

    /// Where a property that the caller may see is, and how many words it has; or zeros.
    fn address_and_words(&mut self, mut object: u32, mut id: u32) -> Result<(u32, u32), FaultKind> {
        let mut class = 0;
        if id >> 16 != 0 {
            class = self.word(self.parameters.0[0], id & 0xFFFF)?;
            if !self.of_class(object, class)? {
                return Ok((0, 0));
            }
            (object, id) = (class, id >> 16);
        }
        let entry = self.entry(object, id)?;
        if entry == 0 || (self.is_class(object)? && class == 0 && !self.is_built_in(id)) {
            return Ok((0, 0));
        }
        let is_private = self.memory.read_u16(entry.wrapping_add(property::FLAGS_OFFSET))? & property::PRIVATE != 0;
        if is_private {
            self.cacheable = false;
            if self.memory.read_u32(self.parameters.0[6])? != object {
                return Ok((0, 0));
            }
        }
        let data = self.memory.read_u32(entry + property::DATA_OFFSET)?;
        Ok((data, self.memory.read_u16(entry + property::WORDS_OFFSET)?.into()))
    }

    fn address_of_value(&mut self, object: u32, id: u32) -> Result<u32, FaultKind> {
        Ok(match self.address_and_words(object, id)?.0 {
            0 if id > 0 && id < self.individual_start() => {
                let default = self.parameters.0[8].wrapping_add(id.wrapping_mul(4));
                self.cacheable &= default != 0;
                default
            }
            0 => {
                self.complain("[** Programming error: tried to read (something) **]");
                0
            }
            address => address,
        })
    }

    fn of_class(&mut self, object: u32, class: u32) -> Result<bool, FaultKind> {
        let metaclasses @ [class_class, object_class, routine_class, string_class] = self.metaclasses();
        match self.region(object) {
            Region::Nothing => return Ok(false),
            Region::Routine => return Ok(class == routine_class),
            Region::String => return Ok(class == string_class),
            Region::Object => {}
        }
        if class == class_class || class == object_class {
            return Ok((self.is_class(object)? || metaclasses.contains(&object)) == (class == class_class));
        }
        if class == routine_class || class == string_class {
            return Ok(false);
        }
        if !self.is_class(class)? {
            self.complain("[** Programming error: tried to apply 'ofclass' with non-class **]");
            return Ok(false);
        }
        let (list, len) = self.address_and_words(object, CLASSES_PROPERTY.into())?;
        for index in 0..if list == 0 { 0 } else { len } {
            if self.word(list, index)? == class {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn provides(&mut self, object: u32, id: u32) -> Result<bool, FaultKind> {
        let built_in = id.wrapping_sub(self.individual_start());
        Ok(match self.region(object) {
            Region::Nothing => false,
            Region::Routine => built_in == CALL_PROPERTY,
            Region::String => (CALL_PROPERTY + 1..BUILT_IN_PROPERTIES).contains(&built_in),
            Region::Object => {
                (self.is_built_in(id) && self.is_class(object)?) || self.address_and_words(object, id)?.0 != 0
            }
        })
    }
}

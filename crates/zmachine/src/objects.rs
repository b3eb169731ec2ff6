//! The object table (§12). An object that cannot exist reads as zeros and ignores writes, unless the machine is strict.

use throck_jit::QUESTION_BITS;

use crate::{FaultKind, Machine};

/// Added to a property's number, the memo question for the address of its data, or 0.
pub(crate) const ADDRESS_TAG: u32 = 1 << QUESTION_BITS;
/// The same for the address of the word that is its value, which may be the default. A byte has no such memo.
pub(crate) const VALUE_TAG: u32 = 2 << QUESTION_BITS;

/// Where the objects are, and in which of the two layouts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ObjectTable {
    /// Whether links are bytes, as up to version 3.
    pub(crate) small: bool,
    pub(crate) defaults: u32,
    /// The entry of object 1.
    pub(crate) first: u32,
    pub(crate) entry_len: u32,
    /// How many entries fit in dynamic memory. The header does not say how many there are.
    pub(crate) capacity: u16,
    pub(crate) attributes: u16,
    pub(crate) properties: u16,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Link {
    Parent,
    Sibling,
    Child,
}

impl ObjectTable {
    pub(crate) fn new(version: u8, defaults: u32, static_start: u32) -> ObjectTable {
        let small = version <= 3;
        let (entry_len, most, attributes, properties) = if small { (9, 255, 32, 31) } else { (14, 0xFFFF, 48, 63) };
        let first = defaults + 2 * u32::from(properties);
        let capacity = (static_start.saturating_sub(first) / entry_len).min(most) as u16;
        ObjectTable { small, defaults, first, entry_len, capacity, attributes, properties }
    }

    #[inline(always)]
    fn entry(&self, object: u16) -> Option<u32> {
        let index = object.wrapping_sub(1);
        (index < self.capacity).then(|| self.first + u32::from(index) * self.entry_len)
    }

    #[inline(always)]
    pub(crate) fn link_offset(&self, link: Link) -> u32 {
        if self.small { 4 + link as u32 } else { 6 + 2 * link as u32 }
    }

    /// The length of the data that follows this size byte (§12.4).
    #[inline(always)]
    fn property_len(&self, size: u8) -> u8 {
        match size {
            _ if self.small => (size >> 5) + 1,
            0x80.. => (size.wrapping_sub(1) & 0x3F) + 1,
            _ => (size >> 6) + 1,
        }
    }
}

#[derive(Clone, Copy)]
struct Property {
    number: u16,
    data: u32,
    len: u8,
}

impl Machine {
    #[inline(always)]
    fn entry(&mut self, object: u16) -> Result<Option<u32>, FaultKind> {
        match self.objects.entry(object) {
            None => self.forgive(FaultKind::NoSuchObject(object)).map(|()| None),
            entry => Ok(entry),
        }
    }

    #[inline(always)]
    pub(crate) fn link(&mut self, object: u16, link: Link) -> Result<u16, FaultKind> {
        let Some(entry) = self.entry(object)? else { return Ok(0) };
        let address = entry + self.objects.link_offset(link);
        Ok(if self.objects.small { self.memory.read_u8(address)?.into() } else { self.memory.read_u16(address)? })
    }

    fn set_link(&mut self, object: u16, link: Link, other: u16) -> Result<(), FaultKind> {
        let Some(entry) = self.entry(object)? else { return Ok(()) };
        let address = entry + self.objects.link_offset(link);
        match self.objects.small {
            true => Ok(self.memory.write_u8(address, other as u8)?),
            false => Ok(self.memory.write_u16(address, other)?),
        }
    }

    #[inline(never)]
    pub(crate) fn remove_object(&mut self, object: u16) -> Result<(), FaultKind> {
        let parent = self.link(object, Link::Parent)?;
        if parent == 0 {
            return Ok(());
        }
        let younger = self.link(object, Link::Sibling)?;
        match self.link_to(parent, object)? {
            Some((owner, link)) => self.set_link(owner, link, younger)?,
            None => self.forgive(FaultKind::BrokenObjectTree(object))?,
        }
        self.set_link(object, Link::Parent, 0)?;
        self.set_link(object, Link::Sibling, 0)
    }

    /// The link that leads to `child` among the children of `parent`, whose chain may be broken or a loop.
    fn link_to(&mut self, parent: u16, child: u16) -> Result<Option<(u16, Link)>, FaultKind> {
        let mut place = (parent, Link::Child);
        for _ in 0..self.objects.capacity {
            match self.link(place.0, place.1)? {
                0 => break,
                next if next == child => return Ok(Some(place)),
                next => place = (next, Link::Sibling),
            }
        }
        Ok(None)
    }

    #[inline(never)]
    pub(crate) fn insert_object(&mut self, object: u16, parent: u16) -> Result<(), FaultKind> {
        if self.entry(object)?.is_none() {
            return Ok(());
        }
        // Stories that move an object to 0 mean to remove it.
        self.remove_object(object)?;
        if self.entry(parent)?.is_none() {
            return Ok(());
        }
        let eldest = self.link(parent, Link::Child)?;
        self.set_link(object, Link::Sibling, eldest)?;
        self.set_link(parent, Link::Child, object)?;
        self.set_link(object, Link::Parent, parent)
    }

    /// The address of an attribute's byte, and its bit there.
    #[inline(always)]
    fn attribute(&mut self, object: u16, attribute: u16) -> Result<Option<(u32, u8)>, FaultKind> {
        if attribute >= self.objects.attributes {
            return self.forgive(FaultKind::NoSuchAttribute(attribute)).map(|()| None);
        }
        Ok(self.entry(object)?.map(|entry| (entry + u32::from(attribute / 8), 0x80 >> (attribute % 8))))
    }

    #[inline(always)]
    pub(crate) fn has_attribute(&mut self, object: u16, attribute: u16) -> Result<bool, FaultKind> {
        let Some((address, bit)) = self.attribute(object, attribute)? else { return Ok(false) };
        Ok(self.memory.read_u8(address)? & bit != 0)
    }

    #[inline(never)]
    pub(crate) fn set_attribute(&mut self, object: u16, attribute: u16, on: bool) -> Result<(), FaultKind> {
        let Some((address, bit)) = self.attribute(object, attribute)? else { return Ok(()) };
        let byte = self.memory.read_u8(address)?;
        if (byte & bit != 0) != on {
            self.memory.write_u8(address, byte ^ bit)?;
        }
        Ok(())
    }

    /// The address of an object's short name, unless it has none.
    pub(crate) fn object_name(&mut self, object: u16) -> Result<Option<u32>, FaultKind> {
        let Some(entry) = self.entry(object)? else { return Ok(None) };
        let table = u32::from(self.memory.read_u16(entry + self.objects.entry_len - 2)?);
        Ok((self.memory.read_u8(table)? != 0).then_some(table + 1))
    }

    /// The first of an object's properties that `wanted` accepts. With `watch`, memos may rely on the answer.
    #[inline(always)]
    fn find_property(
        &mut self,
        entry: u32,
        watch: bool,
        mut wanted: impl FnMut(u16) -> bool,
    ) -> Result<Option<Property>, FaultKind> {
        let objects = self.objects;
        let mut read = |address: u32| {
            if watch {
                self.memory.watch(address, 1);
            }
            self.memory.read_u8(address)
        };
        let pointer = entry + objects.entry_len - 2;
        let table = u32::from(u16::from_be_bytes([read(pointer)?, read(pointer + 1)?]));
        let mut at = table + 1 + 2 * u32::from(read(table)?);
        while at < 0xFFFE {
            let first = read(at)?;
            if first == 0 {
                break;
            }
            let (size, data) =
                if !objects.small && first >= 0x80 { (read(at + 1)? | 0x80, at + 2) } else { (first, at + 1) };
            let property =
                Property { number: u16::from(first) & objects.properties, data, len: objects.property_len(size) };
            if wanted(property.number) {
                return Ok(Some(property));
            }
            at = data + u32::from(property.len);
        }
        Ok(None)
    }

    /// The address of a property's data, or 0.
    #[inline(always)]
    pub(crate) fn property_address(&mut self, object: u16, number: u16) -> Result<u16, FaultKind> {
        match self.memory.memo(object.into(), ADDRESS_TAG | u32::from(number)) {
            Some(data) => Ok(data as u16),
            None => self.search_for_property(object, number),
        }
    }

    #[inline(never)]
    fn search_for_property(&mut self, object: u16, number: u16) -> Result<u16, FaultKind> {
        let (Some(entry), question) = (self.entry(object)?, ADDRESS_TAG | u32::from(number)) else { return Ok(0) };
        if let Some(data) = self.memory.recall(object.into(), question) {
            return Ok(data as u16);
        }
        let data = self.find_property(entry, true, |found| found == number)?.map_or(0, |property| property.data);
        self.memory.memoize(object.into(), question, data);
        Ok(data as u16)
    }

    #[inline(always)]
    pub(crate) fn property_len(&self, data: u16) -> Result<u16, FaultKind> {
        let Some(size) = data.checked_sub(1) else { return Ok(0) };
        Ok(self.objects.property_len(self.memory.read_u8(size.into())?).into())
    }

    /// Whether the data at this address is one byte long. Published stories use the first word of longer properties.
    fn is_byte(&self, data: u16, number: u16) -> Result<bool, FaultKind> {
        match self.property_len(data)? {
            3.. if self.options.strict => Err(FaultKind::LongProperty(number)),
            len => Ok(len == 1),
        }
    }

    #[inline(always)]
    pub(crate) fn property(&mut self, object: u16, number: u16) -> Result<u16, FaultKind> {
        match self.memory.memo(object.into(), VALUE_TAG | u32::from(number)) {
            Some(address) => Ok(self.memory.read_u16(address)?),
            None => self.search_for_value(object, number),
        }
    }

    #[inline(never)]
    fn search_for_value(&mut self, object: u16, number: u16) -> Result<u16, FaultKind> {
        let address = match self.property_address(object, number)? {
            0 if self.objects.entry(object).is_none() => return Ok(0),
            0 if number.wrapping_sub(1) >= self.objects.properties => {
                return self.forgive(FaultKind::NoSuchProperty(number)).map(|()| 0);
            }
            0 => self.objects.defaults + 2 * u32::from(number - 1),
            data if self.is_byte(data, number)? => return Ok(self.memory.read_u8(data.into())?.into()),
            data => data.into(),
        };
        self.memory.memoize(object.into(), VALUE_TAG | u32::from(number), address);
        Ok(self.memory.read_u16(address)?)
    }

    #[inline(never)]
    pub(crate) fn set_property(&mut self, object: u16, number: u16, value: u16) -> Result<(), FaultKind> {
        match self.property_address(object, number)? {
            0 if self.objects.entry(object).is_none() => Ok(()),
            0 => self.forgive(FaultKind::NoSuchProperty(number)),
            data if self.is_byte(data, number)? => Ok(self.memory.write_u8(data.into(), value as u8)?),
            data => Ok(self.memory.write_u16(data.into(), value)?),
        }
    }

    #[inline(never)]
    pub(crate) fn next_property(&mut self, object: u16, after: u16) -> Result<u16, FaultKind> {
        let Some(entry) = self.entry(object)? else { return Ok(0) };
        let mut passed = after == 0;
        let next = self.find_property(entry, false, |number| std::mem::replace(&mut passed, number == after))?;
        if next.is_none() && !passed {
            self.forgive(FaultKind::NoSuchProperty(after))?;
        }
        Ok(next.map_or(0, |property| property.number))
    }
}

//! The object table (§12). An object that cannot exist reads as zeros and ignores writes, unless the machine is strict.
//!
//! Properties are looked for in the memo table first. The reference engine puts nothing there, and so always searches.

use throck_memory::MemoTag;
pub(crate) use throck_memory::objects::Link;
pub(crate) use throck_memory::objects::z::ObjectTable;
use throck_memory::objects::z::Property;

use crate::{FaultKind, Machine};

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
        let address = entry + self.objects.format().link_offset(link);
        Ok(if self.objects.format().is_small() {
            self.memory.read_u8(address)?.into()
        } else {
            self.memory.read_u16(address)?
        })
    }

    fn set_link(&mut self, object: u16, link: Link, other: u16) -> Result<(), FaultKind> {
        let Some(entry) = self.entry(object)? else { return Ok(()) };
        let address = entry + self.objects.format().link_offset(link);
        match self.objects.format().is_small() {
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
        for _ in 0..self.objects.capacity() {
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
        let Some(bit) = self.objects.format().attribute(attribute) else {
            return self.forgive(FaultKind::NoSuchAttribute(attribute)).map(|()| None);
        };
        Ok(self.entry(object)?.map(|entry| (entry + bit.offset, bit.mask)))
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
        let table = u32::from(self.memory.read_u16(entry + self.objects.format().properties_offset())?);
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
        let format = self.objects.format();
        let mut read = |address: u32| {
            if watch {
                self.memory.watch(address, 1);
            }
            self.memory.read_u8(address)
        };
        let pointer = entry + format.properties_offset();
        let table = u32::from(u16::from_be_bytes([read(pointer)?, read(pointer + 1)?]));
        let mut at = format.first_property(table, read(table)?);
        while at < 0xFFFE {
            let Some(property) = format.property(at, &mut read)? else { break };
            if wanted(property.number) {
                return Ok(Some(property));
            }
            at = property.end();
        }
        Ok(None)
    }

    /// The address of a property's data, or 0.
    #[inline(always)]
    pub(crate) fn property_address(&mut self, object: u16, number: u16) -> Result<u16, FaultKind> {
        match self.memory.memo(object.into(), MemoTag::PropertyAddress.about(number)) {
            Some(data) => Ok(data as u16),
            None => self.search_for_property(object, number),
        }
    }

    #[inline(never)]
    fn search_for_property(&mut self, object: u16, number: u16) -> Result<u16, FaultKind> {
        let (Some(entry), question) = (self.entry(object)?, MemoTag::PropertyAddress.about(number)) else {
            return Ok(0);
        };
        let is_cached = self.options.may_cache();
        if is_cached && let Some(data) = self.memory.recall(object.into(), question) {
            return Ok(data as u16);
        }
        let data = self.find_property(entry, is_cached, |found| found == number)?.map_or(0, |property| property.data);
        if is_cached {
            self.memory.memoize(object.into(), question, data);
        }
        Ok(data as u16)
    }

    #[inline(always)]
    pub(crate) fn property_len(&self, data: u16) -> Result<u16, FaultKind> {
        let Some(size) = data.checked_sub(1) else { return Ok(0) };
        Ok(self.objects.format().property_len(self.memory.read_u8(size.into())?).into())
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
        match self.memory.memo(object.into(), MemoTag::PropertyValue.about(number)) {
            Some(address) => Ok(self.memory.read_u16(address)?),
            None => self.search_for_value(object, number),
        }
    }

    #[inline(never)]
    fn search_for_value(&mut self, object: u16, number: u16) -> Result<u16, FaultKind> {
        let address = match self.property_address(object, number)? {
            0 if self.objects.entry(object).is_none() => return Ok(0),
            0 => match self.objects.default_value(number) {
                Some(default) => default,
                None => return self.forgive(FaultKind::NoSuchProperty(number)).map(|()| 0),
            },
            data if self.is_byte(data, number)? => return Ok(self.memory.read_u8(data.into())?.into()),
            data => data.into(),
        };
        if self.options.may_cache() {
            self.memory.memoize(object.into(), MemoTag::PropertyValue.about(number), address);
        }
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

//! A Blorb as Glk's source of resources.

use std::sync::Arc;

use elsa::sync::FrozenMap;
use throck_formats::blorb::{Blorb, Data, Picture, PictureFormat, Sound, Usage};
use throck_glk::{DataResource, ImageFormat, ImageResource, Resources};

/// The resources of one usage, each kept once it has been read.
struct Shelf<T>(FrozenMap<u32, Box<T>>);

impl<T> Shelf<T> {
    fn new() -> Shelf<T> {
        Shelf(FrozenMap::new())
    }

    fn get(&self, number: u32, read: impl FnOnce(u32) -> Option<T>) -> Option<&T> {
        self.0.get(&number).or_else(|| Some(self.0.insert(number, Box::new(read(number)?))))
    }
}

pub(crate) struct BlorbResources {
    blorb: Arc<Blorb>,
    pictures: Shelf<Picture>,
    sounds: Shelf<Sound>,
    data: Shelf<Data>,
}

impl BlorbResources {
    pub(crate) fn new(blorb: Arc<Blorb>) -> BlorbResources {
        BlorbResources { blorb, pictures: Shelf::new(), sounds: Shelf::new(), data: Shelf::new() }
    }
}

impl Resources for BlorbResources {
    fn image(&self, number: u32) -> Option<ImageResource<'_>> {
        let picture = self.pictures.get(number, |number| self.blorb.picture(number))?;
        let format = match picture.format {
            PictureFormat::Png => ImageFormat::Png,
            PictureFormat::Jpeg => ImageFormat::Jpeg,
            PictureFormat::Rect => ImageFormat::Other,
        };
        let alt_text = self.blorb.description(Usage::Picture, self.blorb.pairing(number).map_or(number, |pair| pair.0));
        Some(ImageResource { bytes: &picture.data, format, width: picture.width, height: picture.height, alt_text })
    }

    fn sound(&self, number: u32) -> Option<&[u8]> {
        Some(&self.sounds.get(number, |number| self.blorb.sound(number))?.data)
    }

    fn data(&self, number: u32) -> Option<DataResource<'_>> {
        let found = self.data.get(number, |number| self.blorb.data(number))?;
        Some(DataResource { bytes: &found.data, is_text: found.is_text })
    }
}

/// One data resource in front of others.
pub(crate) struct AddedData {
    pub(crate) number: u32,
    pub(crate) bytes: Vec<u8>,
    pub(crate) is_text: bool,
    pub(crate) others: Arc<dyn Resources>,
}

impl Resources for AddedData {
    fn image(&self, number: u32) -> Option<ImageResource<'_>> {
        self.others.image(number)
    }

    fn sound(&self, number: u32) -> Option<&[u8]> {
        self.others.sound(number)
    }

    fn data(&self, number: u32) -> Option<DataResource<'_>> {
        let added = DataResource { bytes: &self.bytes, is_text: self.is_text };
        if number == self.number { Some(added) } else { self.others.data(number) }
    }
}

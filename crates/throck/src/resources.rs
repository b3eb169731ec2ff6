//! A Blorb as Glk's source of resources.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use elsa::sync::FrozenMap;
use throck_formats::blorb::{Blorb, Data, Picture, PictureFormat, Sound, Usage};
use throck_glk::{DataResource, ImageFormat, ImageResource, Resources};

/// The memory for pictures in borrowed palettes, of which a story can ask for any pairing. Past it they keep their own.
const MAX_RECOLOURED_BYTES: usize = 64 << 20;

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
    room_to_recolour: AtomicUsize,
}

impl BlorbResources {
    pub(crate) fn new(blorb: Arc<Blorb>) -> BlorbResources {
        let room_to_recolour = MAX_RECOLOURED_BYTES.into();
        BlorbResources { blorb, pictures: Shelf::new(), sounds: Shelf::new(), data: Shelf::new(), room_to_recolour }
    }

    fn picture(&self, number: u32) -> Option<&Picture> {
        let read = |number| self.blorb.picture(number);
        let Some((drawn, _)) = self.blorb.pairing(number) else { return self.pictures.get(number, read) };
        let own = self.pictures.get(drawn, read)?;
        let recolour = |number| {
            let cost = own.data.len() + size_of::<Picture>();
            self.room_to_recolour.fetch_update(Relaxed, Relaxed, |room| room.checked_sub(cost)).ok()?;
            read(number)
        };
        Some(self.pictures.get(number, recolour).unwrap_or(own))
    }
}

impl Resources for BlorbResources {
    fn image(&self, number: u32) -> Option<ImageResource<'_>> {
        let picture = self.picture(number)?;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairings_past_the_limit_are_drawn_but_not_kept() {
        let rectangle = [[0, 0, 0, 4, 0, 0, 0, 5].as_slice(), &vec![0; 1 << 20]].concat();
        let file = throck_formats::blorb::write(&[(b"Pict", 1, b"Rect", &rectangle)], &[(b"APal", &[0, 0, 0, 1])]);
        let resources = BlorbResources::new(Arc::new(Blorb::parse(file).unwrap()));
        for palette in 0..100 {
            assert_eq!(resources.image(Blorb::adapted_number(1, palette).unwrap()).unwrap().height, 5);
        }
        assert_eq!(resources.pictures.0.len(), MAX_RECOLOURED_BYTES >> 20);
    }
}

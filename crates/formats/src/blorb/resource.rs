//! Pictures, sounds and data files.

use byteorder::{BigEndian, ByteOrder};
use bytes::Bytes;

use super::{Blorb, Usage};
use crate::iff;

/// How a picture is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureFormat {
    /// PNG.
    Png,
    /// JPEG.
    Jpeg,
    /// A placeholder that has a size and no contents.
    Rect,
}

/// A picture, not yet decoded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    /// Its encoding, by its content: some Blorbs mislabel theirs.
    pub format: PictureFormat,
    /// Its width in pixels, as its header claims.
    pub width: u32,
    /// Its height in pixels, as its header claims.
    pub height: u32,
    /// The image file.
    pub data: Bytes,
}

/// How a sound is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SoundFormat {
    /// AIFF.
    Aiff,
    /// Ogg Vorbis.
    Ogg,
    /// A tracker module: MOD, IT, XM or S3M.
    Mod,
    /// A MOD whose samples are other resources.
    Song,
}

/// A sound, not yet decoded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sound {
    /// Its encoding.
    pub format: SoundFormat,
    /// The sound file.
    pub data: Bytes,
}

/// A data file, for a resource stream.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Data {
    /// Whether it is a `TEXT` chunk; all others are binary.
    pub is_text: bool,
    /// Its bytes. A nested form, such as a save, keeps its header.
    pub data: Bytes,
}

impl Blorb {
    /// The picture of this number.
    pub fn picture(&self, number: u32) -> Option<Picture> {
        if let Some((picture, palette)) = self.pairing(number) {
            return self.adapted_picture(picture, palette);
        }
        let (id, data) = self.resource(Usage::Picture, number)?;
        if id == *b"Rect" && data.len() >= 8 {
            let (width, height) = (BigEndian::read_u32(&data), BigEndian::read_u32(&data[4..]));
            return Some(Picture { format: PictureFormat::Rect, width, height, data });
        }
        let Ok(size) = imagesize::blob_size(&data) else {
            log::warn!("skipping picture {number}: it is not a sound PNG or JPEG");
            return None;
        };
        let format = if data.starts_with(b"\x89PNG") { PictureFormat::Png } else { PictureFormat::Jpeg };
        Some(Picture { format, width: size.width as u32, height: size.height as u32, data })
    }

    /// A picture's width and height. The answer is remembered.
    pub fn picture_size(&self, number: u32) -> Option<(u32, u32)> {
        let entry = self.index.get(&(Usage::Picture, number))?;
        *entry.picture_size.get_or_init(|| self.picture(number).map(|picture| (picture.width, picture.height)))
    }

    /// The sound of this number.
    pub fn sound(&self, number: u32) -> Option<Sound> {
        let (id, data) = self.resource(Usage::Sound, number)?;
        let format = match &iff::form_type(&data).unwrap_or(id) {
            b"AIFF" | b"AIFC" => SoundFormat::Aiff,
            b"OGGV" => SoundFormat::Ogg,
            b"MOD " => SoundFormat::Mod,
            b"SONG" => SoundFormat::Song,
            other => {
                log::warn!("skipping sound {number}: its type is '{}'", other.escape_ascii());
                return None;
            }
        };
        Some(Sound { format, data })
    }

    /// The data file of this number.
    pub fn data(&self, number: u32) -> Option<Data> {
        self.resource(Usage::Data, number).map(|(id, data)| Data { is_text: id == *b"TEXT", data })
    }
}

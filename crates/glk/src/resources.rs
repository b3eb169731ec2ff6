//! The pictures, sounds and data that come with a story.

/// A story's resources, by number. A Blorb file is the usual source.
pub trait Resources: Send + Sync {
    /// A picture.
    fn image(&self, _number: u32) -> Option<ImageResource<'_>> {
        None
    }
    /// A sound, as a whole AIFF, Ogg or MOD file.
    fn sound(&self, _number: u32) -> Option<&[u8]> {
        None
    }
    /// A data chunk.
    fn data(&self, _number: u32) -> Option<DataResource<'_>> {
        None
    }
}

/// The resources of a story that has none.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoResources;

impl Resources for NoResources {}

/// A picture and what is known of it.
#[derive(Clone, Copy, Debug)]
pub struct ImageResource<'a> {
    /// The whole image file.
    pub bytes: &'a [u8],
    /// How `bytes` is encoded.
    pub format: ImageFormat,
    /// The width in pixels.
    pub width: u32,
    /// The height in pixels.
    pub height: u32,
    /// A description for those who cannot see it.
    pub alt_text: Option<&'a str>,
}

/// How a picture is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageFormat {
    /// PNG.
    Png,
    /// JPEG.
    Jpeg,
    /// Anything else, such as a placeholder that has only a size.
    Other,
}

/// A chunk that a story can open as a stream (Glk 5.6.4).
#[derive(Clone, Copy, Debug)]
pub struct DataResource<'a> {
    /// The contents. Those of a `FORM` chunk include its eight-byte header.
    pub bytes: &'a [u8],
    /// Whether the chunk is `TEXT`, which a Unicode stream reads as UTF-8 rather than as big-endian words.
    pub is_text: bool,
}

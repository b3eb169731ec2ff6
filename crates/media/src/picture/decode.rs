//! PNG and JPEG.

use std::io::Cursor;

use jpeg_decoder::PixelFormat;

use super::{Bitmap, MAX_PIXELS, Pixel};
use crate::{DecodeError, guarded};

impl Bitmap {
    /// Decodes a PNG or JPEG file.
    ///
    /// # Errors
    /// It is neither, is damaged, or has more than [`MAX_PIXELS`].
    pub fn decode(file: &[u8]) -> Result<Bitmap, DecodeError> {
        let bitmap = guarded(|| match file {
            [0x89, b'P', b'N', b'G', ..] => from_png(file),
            [0xFF, 0xD8, ..] => from_jpeg(file),
            _ => Err(DecodeError::Unsupported),
        })?;
        let is_whole = bitmap.pixels.len() == bitmap.width * bitmap.height;
        is_whole.then_some(bitmap).ok_or(DecodeError::Damaged("it does not fill its own size".into()))
    }
}

/// The size comes first in a file, so a small one cannot make us find room for a vast picture.
fn checked_size(width: u32, height: u32) -> Result<(usize, usize), DecodeError> {
    let fits = u64::from(width) * u64::from(height) <= MAX_PIXELS as u64;
    fits.then_some((width as usize, height as usize)).ok_or(DecodeError::TooLarge)
}

/// Grey or colour, with or without opacity.
fn pixel_of(samples: &[u8]) -> Pixel {
    match *samples {
        [grey] => [grey, grey, grey, 255],
        [grey, opacity] => [grey, grey, grey, opacity],
        [red, green, blue] => [red, green, blue, 255],
        _ => [samples[0], samples[1], samples[2], samples[3]],
    }
}

fn from_png(file: &[u8]) -> Result<Bitmap, DecodeError> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    decoder.set_ignore_text_chunk(true);
    let header = decoder.read_header_info().map_err(DecodeError::damaged)?;
    checked_size(header.width, header.height)?;
    let mut reader = decoder.read_info().map_err(DecodeError::damaged)?;
    let mut samples = vec![0; reader.output_buffer_size().ok_or(DecodeError::TooLarge)?];
    let frame = reader.next_frame(&mut samples).map_err(DecodeError::damaged)?;
    let pixels = samples[..frame.buffer_size()].chunks_exact(frame.color_type.samples()).map(pixel_of).collect();
    Ok(Bitmap { width: frame.width as usize, height: frame.height as usize, pixels })
}

fn from_jpeg(file: &[u8]) -> Result<Bitmap, DecodeError> {
    let mut decoder = jpeg_decoder::Decoder::new(file);
    decoder.read_info().map_err(DecodeError::damaged)?;
    let info = decoder.info().ok_or(DecodeError::Unsupported)?;
    let (width, height) = checked_size(info.width.into(), info.height.into())?;
    let convert = match info.pixel_format {
        PixelFormat::L8 | PixelFormat::RGB24 => pixel_of,
        PixelFormat::CMYK32 => pixel_of_inks,
        PixelFormat::L16 => return Err(DecodeError::Unsupported),
    };
    let samples = decoder.decode().map_err(DecodeError::damaged)?;
    Ok(Bitmap { width, height, pixels: samples.chunks_exact(info.pixel_format.pixel_bytes()).map(convert).collect() })
}

fn pixel_of_inks(inks: &[u8]) -> Pixel {
    let light = |ink: u8| (u32::from(255 - ink) * u32::from(255 - inks[3]) / 255) as u8;
    [light(inks[0]), light(inks[1]), light(inks[2]), 255]
}

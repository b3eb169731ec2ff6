//! Adaptive palettes: pictures that take their colours from the one drawn before them.
//!
//! Glk draws pictures by number alone, so each pairing of a picture and a palette gets a number of its own.

use std::ops::Range;

use super::{Blorb, Picture};

/// The top bit of such a number. Below it are the picture that lends its palette, and 16 bits of the one that is drawn.
const ADAPTED: u32 = 1 << 31;
const PNG_SIGNATURE_BYTES: usize = 8;
/// A PNG chunk's length and type come before its data, and a checksum after.
const HEAD: usize = 8;
const CHECKSUM: usize = 4;
/// The first two colours are never lent.
const KEPT_BYTES: usize = 2 * 3;

/// Where the data of a PNG's palette chunk is.
fn find_palette(png: &[u8]) -> Option<Range<usize>> {
    let mut at = PNG_SIGNATURE_BYTES;
    loop {
        let (len, kind) = png.get(at..at + HEAD)?.split_first_chunk()?;
        let data = at + HEAD..(at + HEAD).checked_add(u32::from_be_bytes(*len) as usize)?;
        at = data.end.checked_add(CHECKSUM).filter(|&next| next <= png.len())?;
        if kind == b"PLTE" {
            return Some(data);
        }
    }
}

fn recolour(png: &[u8], lender: &[u8]) -> Option<Vec<u8>> {
    let (place, lent) = (find_palette(png)?, &lender[find_palette(lender)?]);
    let mut png = png.to_vec();
    png[place.clone()].iter_mut().zip(lent).skip(KEPT_BYTES).for_each(|(own, lent)| *own = *lent);
    let checksum = crc32fast::hash(&png[place.start - b"PLTE".len()..place.end]);
    png[place.end..][..CHECKSUM].copy_from_slice(&checksum.to_be_bytes());
    Some(png)
}

impl Blorb {
    /// The number under which [`Blorb::picture`] gives `picture` in the colours of the picture `palette`.
    /// `None` if `palette` is 2^15 or more.
    pub fn adapted_number(picture: u16, palette: u16) -> Option<u32> {
        (palette < 1 << 15).then_some(ADAPTED | u32::from(palette) << 16 | u32::from(picture))
    }

    /// The picture that is drawn and the one that lends its palette, if `number` is from [`Blorb::adapted_number`].
    pub fn pairing(&self, number: u32) -> Option<(u32, u32)> {
        let (picture, palette) = (number & 0xFFFF, (number & !ADAPTED) >> 16);
        (number & ADAPTED != 0 && self.has_adaptive_palette(picture)).then_some((picture, palette))
    }

    /// Where either has no palette, the picture keeps its own colours.
    pub(super) fn adapted_picture(&self, picture: u32, palette: u32) -> Option<Picture> {
        let own = self.picture(picture)?;
        let recoloured = self.picture(palette).and_then(|lender| recolour(&own.data, &lender.data));
        Some(recoloured.map_or(own.clone(), |png| Picture { data: png.into(), ..own }))
    }
}

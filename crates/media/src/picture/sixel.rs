//! Sixels: bands six pixels high, each painted once for every colour that is in it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use color_quant::NeuQuant;

use super::{Bitmap, Pixel};

const MAX_COLORS: usize = 256;
/// The palette is learnt from one pixel in this many.
const SAMPLING: i32 = 10;

/// The palette, and each pixel's place in it. A picture of few colours keeps them exactly.
fn quantize(bitmap: &Bitmap) -> (Vec<Pixel>, Vec<u8>) {
    let pixels: Vec<Pixel> = bitmap.pixels.iter().map(|&[red, green, blue, _]| [red, green, blue, 255]).collect();
    let mut colors = BTreeSet::new();
    if pixels.iter().all(|&pixel| !colors.insert(pixel) || colors.len() <= MAX_COLORS) {
        let palette = Vec::from_iter(colors);
        let places = pixels.iter().map(|pixel| palette.partition_point(|color| color < pixel) as u8).collect();
        return (palette, places);
    }
    let learnt = NeuQuant::new(SAMPLING, MAX_COLORS, pixels.as_flattened());
    let palette = (0..MAX_COLORS).filter_map(|index| learnt.lookup(index)).collect();
    (palette, pixels.iter().map(|pixel| learnt.index_of(pixel) as u8).collect())
}

pub(super) fn encode(bitmap: &Bitmap) -> String {
    let (width, height) = bitmap.size();
    let (palette, places) = quantize(bitmap);
    // The second parameter leaves unpainted pixels as they are, and the quoted ones make pixels square.
    let mut out = format!("\x1bP0;1q\"1;1;{width};{height}");
    for (index, color) in palette.iter().enumerate() {
        let [red, green, blue, _] = color.map(|channel| (u32::from(channel) * 100 + 127) / 255);
        _ = write!(out, "#{index};2;{red};{green};{blue}");
    }
    for top in (0..height).step_by(6) {
        let mut layers = BTreeMap::new();
        for at in (top * width..height.min(top + 6) * width).filter(|&at| bitmap.pixels[at][3] >= 128) {
            layers.entry(places[at]).or_insert_with(|| vec![0u8; width])[at % width] |= 1 << (at / width - top);
        }
        out.extend((top > 0).then_some('-'));
        for (index, sixels) in layers {
            _ = write!(out, "#{index}");
            let painted = sixels.iter().rposition(|&sixel| sixel != 0).map_or(0, |last| last + 1);
            for run in sixels[..painted].chunk_by(u8::eq) {
                let letter = char::from(b'?' + run[0]);
                match run.len() {
                    len @ ..4 => out.extend(std::iter::repeat_n(letter, len)),
                    len => _ = write!(out, "!{len}{letter}"),
                }
            }
            out.push('$');
        }
    }
    out + "\x1b\\"
}

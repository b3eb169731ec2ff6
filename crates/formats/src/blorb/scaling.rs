//! The resolution chunk: how a Z-code story's pictures grow with its window.

use std::collections::BTreeMap;

/// The window that a story's pictures were made for, and each picture's ratios.
#[derive(Clone, Debug, PartialEq)]
pub struct Resolution {
    /// The author's width and height, in pixels. Neither is 0.
    pub standard: (u32, u32),
    /// The smallest useful window; 0 means no limit.
    pub minimum: (u32, u32),
    /// The largest useful window; 0 means no limit.
    pub maximum: (u32, u32),
    /// Standard, least and greatest ratio.
    ratios: BTreeMap<u32, [Option<f64>; 3]>,
}

impl Resolution {
    pub(super) fn parse(words: &[u32]) -> Option<Resolution> {
        let (&[px, py, min_x, min_y, max_x, max_y], entries) = words.split_first_chunk()?;
        let ratio = |pair: &[u32]| (pair[1] != 0).then(|| f64::from(pair[0]) / f64::from(pair[1]));
        let ratios = entries.chunks_exact(7).map(|entry| (entry[0], [1, 3, 5].map(|at| ratio(&entry[at..])))).collect();
        let (standard, minimum, maximum) = ((px, py), (min_x, min_y), (max_x, max_y));
        (px != 0 && py != 0).then_some(Resolution { standard, minimum, maximum, ratios })
    }

    /// Screen pixels per pixel of `picture`, in a window of this width and height.
    pub fn scale(&self, picture: u32, window: (u32, u32)) -> f64 {
        let Some(&[Some(standard), least, greatest]) = self.ratios.get(&picture) else { return 1.0 };
        let across = f64::from(window.0) / f64::from(self.standard.0);
        let down = f64::from(window.1) / f64::from(self.standard.1);
        (across.min(down) * standard).max(least.unwrap_or(0.0)).min(greatest.unwrap_or(f64::INFINITY))
    }
}

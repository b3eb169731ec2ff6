//! Pictures, and the other graphics calls (Glk 7).

use serde::{Deserialize, Serialize};

use super::budget::OBJECT_COST;
use super::buffer::Piece;
use super::canvas::Mark;
use super::window::Body;
use super::{Call, Core};
use crate::protocol::{Alignment, InlineImage, Picture};
use crate::{ImageResource, ImageScale, MisuseKind, Rect, Resources, WindowId, imagealign, imagerule};

/// A picture in a text buffer.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct PlacedImage {
    number: u32,
    alignment: u32,
    scale: ImageScale,
    link: u32,
}

pub(super) fn picture(image: u32, resource: ImageResource<'_>) -> Picture {
    Picture { image, format: resource.format, url: None, alt_text: resource.alt_text.map(str::to_owned) }
}

fn fraction(fixed_point: u32) -> f64 {
    f64::from(fixed_point) / 65_536.0
}

/// The width and the height in pixels, where the rules give them without a ratio.
fn pixel_size(scale: ImageScale, resource: ImageResource<'_>) -> (Option<u32>, Option<u32>) {
    let width = match scale.rule & imagerule::WIDTH_MASK {
        imagerule::WIDTH_RATIO => None,
        imagerule::WIDTH_FIXED => Some(scale.width),
        _ => Some(resource.width),
    };
    let height = match scale.rule & imagerule::HEIGHT_MASK {
        imagerule::ASPECT_RATIO => None,
        imagerule::HEIGHT_FIXED => Some(scale.height),
        _ => Some(resource.height),
    };
    (width, height)
}

impl PlacedImage {
    pub fn describe(&self, resources: &dyn Resources) -> Option<Box<InlineImage>> {
        let (resource, scale) = (resources.image(self.number)?, self.scale);
        let (width, mut height) = pixel_size(scale, resource);
        let mut width_ratio = width.is_none().then(|| fraction(scale.width));
        let mut max_width_ratio = scale.max_width.map(|limit| (limit != 0).then(|| fraction(limit)));
        if let (Some(ratio), Some(Some(limit))) = (width_ratio, max_width_ratio) {
            // Both are fractions of the same width, so the limit can be applied now.
            if ratio > limit {
                height = height.map(|height| (f64::from(height) * (limit / ratio)) as u32);
                width_ratio = Some(limit);
            }
            max_width_ratio = Some(None);
        }
        Some(Box::new(InlineImage {
            picture: picture(self.number, resource),
            width,
            height,
            width_ratio,
            aspect_width: height.is_none().then(|| resource.width.into()),
            aspect_height: height.is_none().then(|| f64::from(resource.height) * fraction(scale.height)),
            max_width_ratio,
            alignment: match self.alignment {
                imagealign::INLINE_DOWN => Alignment::InlineDown,
                imagealign::INLINE_CENTER => Alignment::InlineCenter,
                imagealign::MARGIN_LEFT => Alignment::MarginLeft,
                imagealign::MARGIN_RIGHT => Alignment::MarginRight,
                _ => Alignment::InlineUp,
            },
            hyperlink: self.link,
        }))
    }
}

impl Core {
    pub fn image_get_info(&mut self, image: u32) -> Call<Option<(u32, u32)>> {
        Ok(self.outside.resources.image(image).map(|resource| (resource.width, resource.height)))
    }

    pub fn image_draw(&mut self, window: WindowId, number: u32, x: i32, y: i32, scale: ImageScale) -> Call<bool> {
        let window = self.windows.get_mut(window).ok_or(MisuseKind::NoSuchWindow)?;
        if scale.rule & imagerule::WIDTH_MASK == 0 || scale.rule & imagerule::HEIGHT_MASK == 0 {
            return Err(MisuseKind::BadArgument("the rule must give both a width and a height"));
        }
        let Some(resource) = self.outside.resources.image(number).filter(|_| self.support.graphics) else {
            return Ok(false);
        };
        self.budget.spend(OBJECT_COST + resource.alt_text.map_or(0, str::len))?;
        let (window_width, _) = window.size(&self.metrics);
        match &mut window.body {
            Body::Buffer(buffer) => {
                let image = PlacedImage { number, alignment: x as u32, scale, link: window.format.link };
                buffer.put_special(Piece::Image(Box::new(image)), &mut self.budget)?;
            }
            Body::Graphics(canvas) => {
                let (width, height) = pixel_size(scale, resource);
                let width = width.unwrap_or((f64::from(window_width) * fraction(scale.width)) as u32);
                let aspect = f64::from(resource.height) / f64::from(resource.width);
                let height = height.unwrap_or((f64::from(width) * aspect * fraction(scale.height)) as u32);
                canvas.draw(Mark::Image(number, Rect { x, y, width, height }), &mut self.budget)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub fn window_flow_break(&mut self, window: WindowId) -> Call<()> {
        match &mut self.windows.get_mut(window).ok_or(MisuseKind::NoSuchWindow)?.body {
            Body::Buffer(buffer) => buffer.put_special(Piece::FlowBreak, &mut self.budget),
            _ => Ok(()),
        }
    }

    pub fn window_fill_rect(&mut self, window: WindowId, color: Option<u32>, rect: Rect) -> Call<()> {
        self.mark_canvas(window, Mark::Fill(Some(rect), color))
    }

    pub fn window_set_background_color(&mut self, window: WindowId, color: u32) -> Call<()> {
        self.mark_canvas(window, Mark::Background(color))
    }

    fn mark_canvas(&mut self, window: WindowId, mark: Mark) -> Call<()> {
        match &mut self.windows.get_mut(window).ok_or(MisuseKind::NoSuchWindow)?.body {
            Body::Graphics(canvas) => canvas.draw(mark, &mut self.budget),
            _ => Err(MisuseKind::WrongWindowType),
        }
    }
}

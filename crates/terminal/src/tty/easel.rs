//! Turns the pictures that a frame has room for into what this terminal can show.

use std::rc::Rc;

use throck_media::picture::{Bitmap, Gallery, Protocol, Rect};

use super::frame::{Frame, Placement, Sprite, Subject};
use super::palette::Palette;
use crate::settings::{Pictures, Settings};

/// The pixels in a cell, where the terminal does not say: those of the VT340, which sixels come from.
const USUAL_CELL: (usize, usize) = (10, 20);
/// The most pixels of a cell that we believe in.
const MAX_CELL: (usize, usize) = (64, 128);

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok()
}

fn protocol_of(settings: &Settings) -> Option<Protocol> {
    match settings.pictures {
        Pictures::Auto => Protocol::detect(variable),
        Pictures::Kitty => Some(Protocol::Kitty),
        Pictures::Iterm2 => Some(Protocol::Iterm2),
        Pictures::Sixel => Some(Protocol::Sixel),
        Pictures::Blocks | Pictures::Off => None,
    }
}

/// Half blocks are nothing without colour.
pub(crate) fn shows_pictures(settings: &Settings) -> bool {
    settings.pictures != Pictures::Off
        && (protocol_of(settings).is_some() || Palette::detect(settings, variable).has_colors())
}

/// All that decides how a picture is sent.
#[derive(Clone, PartialEq)]
struct Order {
    placement: Placement,
    revision: u64,
    /// With the pixels in a cell. Without it, half blocks.
    protocol: Option<(Protocol, (usize, usize))>,
    /// The cells that are left clear for text.
    holes: Vec<(usize, usize)>,
}

#[derive(Clone)]
enum Rendering {
    Blocks(Rc<Bitmap>),
    Sprite(Sprite),
}

pub(crate) struct Easel {
    pub gallery: Gallery,
    protocol: Option<Protocol>,
    /// Those of the last frame, which the next one mostly repeats. One with text on it has the colour of each cell.
    rendered: Vec<(Order, Rendering, Option<Rc<Bitmap>>)>,
    last_id: u32,
}

impl Easel {
    pub fn new(settings: &Settings) -> Easel {
        Easel { gallery: Gallery::default(), protocol: protocol_of(settings), rendered: Vec::new(), last_id: 0 }
    }

    /// Another story's pictures may have the same numbers.
    pub fn set_gallery(&mut self, gallery: Gallery) {
        self.gallery = gallery;
        self.rendered.clear();
    }

    /// `cell` is the pixels in one of the terminal's cells, if it has said.
    pub fn finish(&mut self, frame: &mut Frame, cell: Option<(usize, usize)>) {
        let cell = cell.map_or(USUAL_CELL, |(across, down)| (across.min(MAX_CELL.0), down.min(MAX_CELL.1)));
        let old = std::mem::take(&mut self.rendered);
        for (index, placement) in frame.take_placements().into_iter().enumerate() {
            let revision = match placement.subject {
                Subject::Window(window) => self.gallery.canvas(window).map_or(0, |canvas| canvas.revision()),
                Subject::Picture(_) => 0,
            };
            // A sprite would hide a menu that lies over it.
            let protocol = self.protocol.filter(|_| frame.is_uncovered(index, placement.area));
            let holes = frame.inscriptions(placement.area);
            let order = Order { placement, revision, protocol: protocol.map(|protocol| (protocol, cell)), holes };
            let kept = old
                .iter()
                .find(|(old, ..)| *old == order)
                .map(|(_, rendering, colors)| (rendering.clone(), colors.clone()));
            let (rendering, colors) = kept.unwrap_or_else(|| {
                (self.render(&order), (!order.holes.is_empty()).then(|| Rc::new(self.scaled(placement, (1, 1)))))
            });
            colors.iter().for_each(|colors| frame.color_inscriptions(placement.area, colors));
            match &rendering {
                Rendering::Blocks(bitmap) => frame.set_blocks(index, placement.area, bitmap),
                Rendering::Sprite(sprite) => frame.set_sprite(sprite.clone()),
            }
            self.rendered.push((order, rendering, colors));
        }
    }

    /// With so many pixels in a cell.
    fn scaled(
        &mut self,
        Placement { subject, size, area, first_row }: Placement,
        (across, down): (usize, usize),
    ) -> Bitmap {
        let mut bitmap = Bitmap::new(area.width * across, area.height * down, [0; 4]);
        let (width, height) = ((size.0 * across) as u32, (size.1 * down) as u32);
        let whole = Rect { x: 0, y: -((first_row * down) as i32), width, height };
        match subject {
            Subject::Picture(number) => self.gallery.picture(number).iter().for_each(|it| bitmap.draw(it, whole)),
            Subject::Window(id) => self.gallery.canvas(id).iter().for_each(|it| bitmap.draw(it.bitmap(), whole)),
        }
        bitmap
    }

    fn render(&mut self, order: &Order) -> Rendering {
        let Some((protocol, (across, down))) = order.protocol else {
            return Rendering::Blocks(Rc::new(self.scaled(order.placement, (1, 2))));
        };
        let (mut bitmap, area) = (self.scaled(order.placement, (across, down)), order.placement.area);
        for &(x, y) in &order.holes {
            let hole = Rect { x: (x * across) as i32, y: (y * down) as i32, width: across as u32, height: down as u32 };
            bitmap.fill(hole, [0; 4]);
        }
        self.last_id = self.last_id.wrapping_add(1).max(1);
        let sequence = protocol.show(&bitmap, (area.width, area.height), self.last_id).into();
        Rendering::Sprite(Sprite { id: self.last_id, area, protocol, sequence })
    }
}

//! A Glk library for C programs. glk-rs exports the functions, and calls [`Handlers`] for each.

/// Defines handlers that make one call on the display, and may pass its result through a function.
macro_rules! forward {
    ($(
        $name:ident($($parameter:ident: $type:ty),*) $(-> $result:ty)?
            => $method:ident($($argument:expr),*) $(, $convert:expr)?;
    )*) => {$(
        fn $name(&mut self, $($parameter: $type),*) $(-> $result)? {
            $($convert)?(with_display(|display| display.$method($($argument),*)))
        }
    )*};
}

mod base;
mod clock;
mod front_end;
mod lent;
mod modules;
mod thread;
mod unix;

use glk::traits::{
    Api, Base, Datetime, Hyperlinks, Image, LineEcho, LineTerminators, ResourceStream, Sound, Sound2, Unicode,
    UnicodeNorm,
};
use glk::{garglk, giblorb, gidispatch};

/// It has no state of its own, because a handler may call C code that calls another.
struct Handlers;

macro_rules! supported {
    ($($module:ident: $trait:path;)*) => {$(
        fn $module(&mut self) -> Option<&mut dyn $trait> {
            Some(self)
        }
    )*};
}

impl Api for Handlers {
    fn base(&mut self) -> &mut dyn Base {
        self
    }

    supported! {
        line_echo: LineEcho;
        line_terminators: LineTerminators;
        unicode: Unicode;
        unicode_norm: UnicodeNorm;
        image: Image;
        sound: Sound;
        sound2: Sound2;
        hyperlinks: Hyperlinks;
        date_time: Datetime;
        resource_stream: ResourceStream;
        garglk_text: garglk::GarGlkText;
        giblorb: giblorb::Handlers;
        gidispatch: gidispatch::Handlers;
    }
}

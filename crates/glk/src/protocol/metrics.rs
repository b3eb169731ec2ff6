//! What a front end says of itself: its size, and what it can do.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{Error, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A measure across and a measure down.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pair {
    /// Across.
    pub x: f64,
    /// Down.
    pub y: f64,
}

/// The sizes of the screen and of what is on it, in the front end's own units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Metrics {
    /// The whole screen.
    pub size: Pair,
    /// The space at each edge of the screen.
    pub outer_spacing: Pair,
    /// The space between two windows.
    pub inner_spacing: Pair,
    /// One cell of a grid.
    pub grid_cell: Pair,
    /// The part of a grid window that is not cells, both sides together.
    pub grid_margin: Pair,
    /// A typical character in a text buffer.
    pub buffer_cell: Pair,
    /// The part of a buffer window that is not text, both sides together.
    pub buffer_margin: Pair,
    /// The part of a graphics window that is not canvas, both sides together.
    pub graphics_margin: Pair,
}

const FIELD_COUNT: usize = 16;

/// Each field's own name, then the shorthands that also set it, the more particular first.
const FIELD_NAMES: [&[&str]; FIELD_COUNT] = [
    &["width"],
    &["height"],
    &["outspacingx", "spacingx", "outspacing", "spacing"],
    &["outspacingy", "spacingy", "outspacing", "spacing"],
    &["inspacingx", "spacingx", "inspacing", "spacing"],
    &["inspacingy", "spacingy", "inspacing", "spacing"],
    &["gridcharwidth", "charwidth"],
    &["gridcharheight", "charheight"],
    &["gridmarginx", "marginx", "gridmargin", "margin"],
    &["gridmarginy", "marginy", "gridmargin", "margin"],
    &["buffercharwidth", "charwidth"],
    &["buffercharheight", "charheight"],
    &["buffermarginx", "marginx", "buffermargin", "margin"],
    &["buffermarginy", "marginy", "buffermargin", "margin"],
    &["graphicsmarginx", "marginx", "graphicsmargin", "margin"],
    &["graphicsmarginy", "marginy", "graphicsmargin", "margin"],
];

impl Metrics {
    /// A screen measured in characters, with no margins or spacing.
    pub fn cells(columns: u32, rows: u32) -> Self {
        let (none, cell) = (Pair::default(), Pair { x: 1.0, y: 1.0 });
        Self {
            size: Pair { x: columns.into(), y: rows.into() },
            outer_spacing: none,
            inner_spacing: none,
            grid_cell: cell,
            grid_margin: none,
            buffer_cell: cell,
            buffer_margin: none,
            graphics_margin: none,
        }
    }

    /// In the order of `FIELD_NAMES`.
    fn fields(&mut self) -> impl Iterator<Item = &mut f64> {
        let Self { size, outer_spacing, inner_spacing, grid_cell, grid_margin, buffer_cell, buffer_margin, .. } = self;
        [size, outer_spacing, inner_spacing, grid_cell, grid_margin, buffer_cell, buffer_margin]
            .into_iter()
            .chain([&mut self.graphics_margin])
            .flat_map(|pair| [&mut pair.x, &mut pair.y])
    }
}

impl Default for Metrics {
    /// RemGlk's default: 80 columns by 50 rows.
    fn default() -> Self {
        Self::cells(80, 50)
    }
}

impl Serialize for Metrics {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut copy = *self;
        let entries: Vec<_> = FIELD_NAMES.iter().map(|names| names[0]).zip(copy.fields()).collect();
        serializer.collect_map(entries)
    }
}

impl<'de> Deserialize<'de> for Metrics {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(MetricsVisitor)
    }
}

struct MetricsVisitor;

impl<'de> Visitor<'de> for MetricsVisitor {
    type Value = Metrics;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a metrics object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Metrics, A::Error> {
        let mut given = BTreeMap::new();
        while let Some(name) = map.next_key::<String>()? {
            if FIELD_NAMES.iter().any(|names| names.contains(&name.as_str())) {
                given.insert(name, map.next_value::<f64>()?);
            } else {
                map.next_value::<IgnoredAny>()?;
            }
        }
        if let Some(missing) = ["width", "height"].into_iter().find(|&name| !given.contains_key(name)) {
            return Err(A::Error::missing_field(missing));
        }
        let mut metrics = Metrics::default();
        for (field, names) in metrics.fields().zip(FIELD_NAMES) {
            *field = names.iter().find_map(|&name| given.get(name).copied()).unwrap_or(*field);
        }
        if ![metrics.grid_cell, metrics.buffer_cell].iter().all(|cell| cell.x > 0.0 && cell.y > 0.0) {
            return Err(A::Error::custom("the size of a character must be positive"));
        }
        Ok(metrics)
    }
}

macro_rules! features {
    ($($(#[$doc:meta])* $field:ident = $name:literal;)*) => {
        /// What a front end can do. A story's `gestalt` questions are answered from it.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(from = "Vec<String>", into = "Vec<&'static str>")]
        #[non_exhaustive]
        pub struct Support {
            $($(#[$doc])* #[doc = concat!("Its name is `", $name, "`.")] pub $field: bool,)*
        }

        impl Support {
            /// The protocol's name for each feature.
            pub const NAMES: &[&str] = &[$($name),*];

            /// Adds the features with these names. Unknown names are ignored.
            #[must_use]
            pub fn with<S: AsRef<str>>(mut self, names: impl IntoIterator<Item = S>) -> Self {
                for name in names {
                    $(self.$field |= name.as_ref() == $name;)*
                }
                self
            }

            /// The names of the features that are supported.
            pub fn names(self) -> Vec<&'static str> {
                [$((self.$field, $name)),*].into_iter().filter_map(|(has, name)| has.then_some(name)).collect()
            }
        }
    };
}

features! {
    /// It sends timer events.
    timer = "timer";
    /// It shows links, and says when one is followed.
    hyperlinks = "hyperlinks";
    /// It shows pictures.
    graphics = "graphics";
    /// It shows graphics windows.
    graphics_windows = "graphicswin";
    /// It scales pictures to a window's width.
    graphics_scaling = "graphicsext";
    /// It plays [`SoundOp`](super::SoundOp)s, and says when they end.
    sound = "schannels";
    /// It shows the [`Colors`](super::Colors) of text.
    colors = "colors";
    /// It follows [`StyleHints`](super::StyleHints).
    style_hints = "stylehints";
    /// It lets keys other than Return end a line.
    terminators = "terminators";
    /// It spends a whole line of its input on each key, so a pause that throck adds to a story asks for none.
    keys_as_lines = "keysaslines";
    /// It can show a grid over a graphics window that has the same place, with the picture showing through its blanks.
    overlays = "overlays";
    /// It is AsyncGlk, and a server gives it colours and style hints as CSS.
    garglk_text = "garglktext";
    /// It is AsyncGlk, and plays sound. To a server this is `schannels`.
    sounds = "sounds";
}

impl From<Vec<String>> for Support {
    fn from(names: Vec<String>) -> Self {
        Self::default().with(names)
    }
}

impl From<Support> for Vec<&'static str> {
    fn from(support: Support) -> Self {
        support.names()
    }
}

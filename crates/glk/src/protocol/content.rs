//! What a front end receives: the text and pictures in windows.

use serde::{Deserialize, Serialize, Serializer};

use super::is_default;
use crate::{ImageFormat, Rect, WindowId};

/// The changes to one window.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Content {
    /// Text to add to a buffer.
    Buffer {
        /// The window.
        id: WindowId,
        /// Whether to erase the window first.
        #[serde(skip_serializing_if = "is_default")]
        clear: bool,
        /// The colour to erase it to, if not the usual one.
        #[serde(rename = "bg", skip_serializing_if = "Option::is_none")]
        background: Option<Color>,
        /// The new text.
        text: Vec<Paragraph>,
    },
    /// Rows to replace in a grid.
    Grid {
        /// The window.
        id: WindowId,
        /// The rows, each of the window's full width.
        lines: Vec<GridLine>,
    },
    /// Things to draw on a canvas.
    Graphics {
        /// The window.
        id: WindowId,
        /// The operations, in order.
        draw: Vec<Draw>,
    },
}

impl Content {
    /// The window that has changed.
    pub fn window(&self) -> WindowId {
        match self {
            Self::Buffer { id, .. } | Self::Grid { id, .. } | Self::Graphics { id, .. } => *id,
        }
    }
}

/// One line of a buffer, before it is wrapped.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Paragraph {
    /// Whether it continues the window's last paragraph, rather than starting a new one.
    #[serde(skip_serializing_if = "is_default")]
    pub append: bool,
    /// Whether it goes below any pictures in the margins.
    #[serde(rename = "flowbreak", skip_serializing_if = "is_default")]
    pub flow_break: bool,
    /// Its text and pictures.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub content: Vec<Inline>,
}

/// A piece of a paragraph.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Inline {
    /// Text.
    Text(Span),
    /// A picture.
    Image(Box<InlineImage>),
}

/// One row of a grid.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct GridLine {
    /// The row, from 0.
    pub line: u32,
    /// Its text, one character to a cell.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub content: Vec<Span>,
}

/// Text that all looks alike. It has no newline, but may have any other control character.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Span {
    /// Its style.
    pub style: Style,
    /// The link that it is part of, or 0.
    #[serde(skip_serializing_if = "is_default")]
    pub hyperlink: u32,
    /// Colours that override the style's.
    #[serde(flatten)]
    pub colors: Colors,
    /// The characters.
    pub text: String,
}

/// A style of text (Glk 5.5), in the order of the [`style`](crate::style) numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs, reason = "the specification documents each of these names")]
pub enum Style {
    #[default]
    Normal,
    Emphasized,
    Preformatted,
    Header,
    Subheader,
    Alert,
    Note,
    BlockQuote,
    Input,
    User1,
    User2,
}

impl Style {
    /// The style with this number.
    pub fn new(number: u32) -> Option<Self> {
        use Style::*;
        let styles =
            [Normal, Emphasized, Preformatted, Header, Subheader, Alert, Note, BlockQuote, Input, User1, User2];
        styles.get(number as usize).copied()
    }
}

/// A colour, as `0x00RRGGBB`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Color(pub u32);

impl Serialize for Color {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("#{:06X}", self.0 & 0xFF_FFFF))
    }
}

/// Colours that a story set directly, as Z-machine stories do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub struct Colors {
    /// The colour of the characters.
    #[serde(rename = "fg", skip_serializing_if = "Option::is_none")]
    pub foreground: Option<Color>,
    /// The colour behind them.
    #[serde(rename = "bg", skip_serializing_if = "Option::is_none")]
    pub background: Option<Color>,
    /// Whether the two are swapped.
    #[serde(skip_serializing_if = "is_default")]
    pub reverse: bool,
}

/// Which picture to show.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Picture {
    /// Its resource number.
    pub image: u32,
    /// How the resource is encoded.
    #[serde(skip)]
    pub format: ImageFormat,
    /// Where a browser can get it. A server fills it in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
    /// A description for those who cannot see it.
    #[serde(rename = "alttext", skip_serializing_if = "Option::is_none")]
    pub alt_text: Option<String>,
}

/// A picture among text. It has either `width` or `width_ratio`, and either `height` or an aspect.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "special", rename = "image")]
#[non_exhaustive]
pub struct InlineImage {
    /// The picture.
    #[serde(flatten)]
    pub picture: Picture,
    /// Its width in pixels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<u32>,
    /// Its height in pixels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub height: Option<u32>,
    /// Its width as a fraction of the window's.
    #[serde(rename = "widthratio", skip_serializing_if = "Option::is_none")]
    pub width_ratio: Option<f64>,
    /// Its width is to its height as this is to `aspect_height`.
    #[serde(rename = "aspectwidth", skip_serializing_if = "Option::is_none")]
    pub aspect_width: Option<f64>,
    /// See `aspect_width`.
    #[serde(rename = "aspectheight", skip_serializing_if = "Option::is_none")]
    pub aspect_height: Option<f64>,
    /// The fraction of the window's width to which a wider picture shrinks: by default 1, and `Some(None)` for no limit.
    #[serde(rename = "winmaxwidth", skip_serializing_if = "Option::is_none")]
    pub max_width_ratio: Option<Option<f64>>,
    /// Where it sits.
    pub alignment: Alignment,
    /// The link that it is part of, or 0.
    #[serde(skip_serializing_if = "is_default")]
    pub hyperlink: u32,
}

/// Where a picture sits among text (Glk 7.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs, reason = "the specification documents each of these names")]
pub enum Alignment {
    InlineUp,
    InlineDown,
    InlineCenter,
    MarginLeft,
    MarginRight,
}

/// An operation on a graphics window.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "special", rename_all = "lowercase")]
pub enum Draw {
    /// Sets the background colour, and draws nothing.
    SetColor {
        /// The colour.
        color: Color,
    },
    /// Fills a rectangle.
    Fill {
        /// Where; by default, the whole window.
        #[serde(flatten)]
        rect: Option<Rect>,
        /// With what; by default, the background colour.
        #[serde(skip_serializing_if = "Option::is_none")]
        color: Option<Color>,
    },
    /// Draws a picture.
    Image {
        /// The picture.
        #[serde(flatten)]
        picture: Picture,
        /// The rectangle that it is scaled to.
        #[serde(flatten)]
        rect: Rect,
    },
}

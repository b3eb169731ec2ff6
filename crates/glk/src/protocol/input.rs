//! What a front end sends.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::{Metrics, Support, key_from_name};
use crate::WindowId;

/// Something that the player or the front end did.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the variants' own lines describe their fields")]
pub enum Input {
    /// The front end introduces itself.
    Init { metrics: Metrics, support: Support },
    /// A line was entered. `terminator` is the [`keycode`](crate::keycode) that ended it, if Return did not.
    Line { window: WindowId, text: String, terminator: Option<u32> },
    /// A key was pressed: a character or a [`keycode`](crate::keycode).
    Char { window: WindowId, key: u32 },
    /// A link was followed.
    Hyperlink { window: WindowId, link: u32 },
    /// A cell of a grid, or a pixel of a graphics window, was clicked.
    Mouse { window: WindowId, x: u32, y: u32 },
    /// The timer's interval has passed.
    Timer,
    /// The screen has changed.
    Arrange { metrics: Metrics },
    /// One graphics window, or every one, has lost its contents.
    Redraw { window: Option<WindowId> },
    /// The player chose a file, or declined to.
    FileName(Option<String>),
    /// The player has typed this much of a line. The story sees it only if it cancels the request.
    Partial { window: WindowId, text: String },
    /// A sound that was played with this `notify` has ended.
    SoundFinished { sound: u32, notify: u32 },
    /// A change of volume that was made with this `notify` is complete.
    VolumeFinished { notify: u32 },
    /// The front end has lost track, and the next update must describe everything.
    Refresh,
    /// An event that means nothing to a story.
    Other,
}

/// One event as it arrives in JSON.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Fields")]
#[non_exhaustive]
pub struct ClientEvent {
    /// The generation of the last update that the front end saw.
    pub generation: u32,
    /// An [`Input::Partial`] for each line that the event interrupted.
    pub partial: Vec<Input>,
    /// What happened.
    pub input: Input,
    /// How many seconds the player's time is ahead of UTC, if the event says. In JSON it is `tzoffset`, in minutes.
    pub utc_offset: Option<i32>,
}

/// Every field that any event has.
#[derive(Deserialize)]
#[serde(expecting = "an event object")]
struct Fields {
    #[serde(rename = "type")]
    kind: String,
    #[serde(rename = "gen")]
    generation: u32,
    window: Option<u32>,
    value: Option<Value>,
    terminator: Option<String>,
    x: Option<f64>,
    y: Option<f64>,
    metrics: Option<Box<Metrics>>,
    support: Option<Support>,
    response: Option<String>,
    partial: Option<BTreeMap<u32, String>>,
    snd: Option<u32>,
    notify: Option<u32>,
    tzoffset: Option<f64>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Value {
    Text(String),
    Number(i64),
    File { filename: String },
    Other(IgnoredAny),
}

impl TryFrom<Fields> for ClientEvent {
    type Error = String;

    fn try_from(fields: Fields) -> Result<Self, String> {
        let lacks = |what: &str| format!("a {} event needs {what}", fields.kind);
        let window = || fields.window.map(WindowId).ok_or_else(|| lacks("a window"));
        let metrics = || fields.metrics.as_deref().copied().ok_or_else(|| lacks("metrics"));
        let notify = || fields.notify.ok_or_else(|| lacks("notify"));
        let input = match (fields.kind.as_str(), fields.value) {
            ("init", _) => Input::Init { metrics: metrics()?, support: fields.support.unwrap_or_default() },
            ("line", Some(Value::Text(text))) => Input::Line {
                window: window()?,
                text,
                terminator: fields.terminator.as_deref().and_then(key_from_name),
            },
            ("char", Some(Value::Text(name))) => {
                Input::Char { window: window()?, key: key_from_name(&name).ok_or_else(|| lacks("a key as its value"))? }
            }
            ("line" | "char", _) => return Err(lacks("a string as its value")),
            ("hyperlink", value) => {
                // RemGlk gives a picture's link as a string, so some front ends send one back.
                let link = match value {
                    Some(Value::Number(link)) => Some(link),
                    Some(Value::Text(link)) => link.parse().ok(),
                    _ => None,
                };
                Input::Hyperlink { window: window()?, link: link.ok_or_else(|| lacks("a number as its value"))? as u32 }
            }
            ("mouse", _) => {
                let (x, y) = fields.x.zip(fields.y).ok_or_else(|| lacks("x and y"))?;
                Input::Mouse { window: window()?, x: x.round() as u32, y: y.round() as u32 }
            }
            ("timer", _) => Input::Timer,
            ("arrange", _) => Input::Arrange { metrics: metrics()? },
            ("redraw", _) => Input::Redraw { window: fields.window.and_then(WindowId::new) },
            ("refresh", _) => Input::Refresh,
            ("specialresponse", _) if fields.response.as_deref() != Some("fileref_prompt") => {
                return Err(lacks("the response \"fileref_prompt\""));
            }
            ("specialresponse", Some(Value::Text(name) | Value::File { filename: name })) => {
                Input::FileName(Some(name))
            }
            ("specialresponse", _) => Input::FileName(None),
            ("sound", _) => Input::SoundFinished { sound: fields.snd.ok_or_else(|| lacks("snd"))?, notify: notify()? },
            ("volume", _) => Input::VolumeFinished { notify: notify()? },
            _ => Input::Other,
        };
        let partial = fields.partial.into_iter().flatten();
        let partial = partial.map(|(window, text)| Input::Partial { window: WindowId(window), text }).collect();
        let utc_offset = fields.tzoffset.filter(|minutes| minutes.abs() <= 24.0 * 60.0).map(|it| (it * 60.0) as i32);
        Ok(Self { generation: fields.generation, partial, input, utc_offset })
    }
}

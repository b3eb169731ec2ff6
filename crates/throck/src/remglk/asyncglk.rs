//! The dialect of AsyncGlk, which is Parchment's front end. Its `src/common/protocol.ts` defines it.

use serde_json::{Map, Value, json};

use crate::protocol::{Color, Reply, Style, StyleHints, Support, Update};
use crate::stylehint;

type Object = Map<String, Value>;

pub(super) fn is_spoken(support: Support) -> bool {
    support.garglk_text || support.sounds
}

/// With the features of ours that AsyncGlk's names stand for.
pub(super) fn implied(mut support: Support) -> Support {
    support.sound |= support.sounds;
    for feature in [&mut support.colors, &mut support.style_hints, &mut support.terminators] {
        *feature |= support.garglk_text;
    }
    support
}

pub(super) fn translated(update: &Update) -> Value {
    let mut reply = json!(Reply::Update(update));
    for (window, ours) in objects(reply.get_mut("windows")).zip(update.windows.iter().flatten()) {
        if window.remove("stylehints").is_some() {
            window.insert("styles".into(), styles(&ours.hints).into());
        }
    }
    if let Some(Value::Array(windows)) = reply.get_mut("windows") {
        // It has no blank windows.
        windows.retain(|window| window["type"] != "unknown");
    }
    for content in objects(reply.get_mut("content")) {
        if content.contains_key("clear") {
            // Without this it keeps the colour of an earlier clearing.
            content.entry("bg").or_insert(Value::Null);
        }
        for part in ["text", "lines"] {
            for line in objects(content.get_mut(part)) {
                objects(line.get_mut("content")).for_each(colors_as_css);
            }
        }
    }
    for request in objects(reply.get_mut("input")) {
        if let Some(Value::Array(keys)) = request.get_mut("terminators") {
            keys.retain(|key| key.as_str().is_some_and(|key| key == "escape" || key.starts_with("func")));
        }
    }
    if update.exit {
        reply["disable"] = true.into();
    }
    reply
}

fn objects(list: Option<&mut Value>) -> impl Iterator<Item = &mut Object> {
    list.and_then(Value::as_array_mut).into_iter().flatten().filter_map(Value::as_object_mut)
}

fn colors_as_css(span: &mut Object) {
    let mut css = Object::new();
    for (ours, theirs) in [("fg", "color"), ("bg", "background-color")] {
        span.remove(ours).into_iter().for_each(|color| _ = css.insert(theirs.into(), color));
    }
    if span.remove("reverse").is_some() {
        css.insert("reverse".into(), 1.into());
    }
    if !css.is_empty() {
        span.insert("css_styles".into(), css.into());
    }
}

/// Rules by selector: `.Style_note` for a span, and `.Style_note_par` for its paragraph.
fn styles(hints: &StyleHints) -> Object {
    let mut rules = Object::new();
    for style in (0..).map_while(Style::new) {
        let name = json!(style);
        for hint in 0..stylehint::COUNT {
            let Some((property, value)) = hints.get(style, hint).and_then(|value| css(hint, value)) else { continue };
            let suffix = if hint <= stylehint::JUSTIFICATION { "_par" } else { "" };
            let selector = format!(".Style_{}{suffix}", name.as_str().unwrap_or_default());
            rules.entry(selector).or_insert(Value::Null)[property] = value;
        }
    }
    rules
}

fn css(hint: u32, value: i32) -> Option<(&'static str, Value)> {
    let among = |names: &[&str], index: i32| Some(Value::from(*names.get(usize::try_from(index).ok()?)?));
    Some(match hint {
        stylehint::INDENTATION => ("margin-left", format!("{value}em").into()),
        stylehint::PARA_INDENTATION => ("text-indent", format!("{value}em").into()),
        stylehint::JUSTIFICATION => ("text-align", among(&["left", "justify", "center", "right"], value)?),
        stylehint::SIZE => ("font-size", format!("{}%", 100 + 10 * value.clamp(-9, 90)).into()),
        stylehint::WEIGHT => ("font-weight", among(&["lighter", "normal", "bold"], value.saturating_add(1))?),
        stylehint::OBLIQUE => ("font-style", among(&["normal", "italic"], (value != 0).into())?),
        stylehint::PROPORTIONAL => ("monospace", i32::from(value == 0).into()),
        stylehint::TEXT_COLOR => ("color", json!(Color(value as u32))),
        stylehint::BACK_COLOR => ("background-color", json!(Color(value as u32))),
        stylehint::REVERSE_COLOR => ("reverse", i32::from(value != 0).into()),
        _ => return None,
    })
}

//! The protocol's names for keys.

use crate::keycode;

const NAMES: [(&str, u32); 24] = [
    ("left", keycode::LEFT),
    ("right", keycode::RIGHT),
    ("up", keycode::UP),
    ("down", keycode::DOWN),
    ("return", keycode::RETURN),
    ("delete", keycode::DELETE),
    ("escape", keycode::ESCAPE),
    ("tab", keycode::TAB),
    ("pageup", keycode::PAGE_UP),
    ("pagedown", keycode::PAGE_DOWN),
    ("home", keycode::HOME),
    ("end", keycode::END),
    ("func1", keycode::FUNC1),
    ("func2", keycode::FUNC2),
    ("func3", keycode::FUNC3),
    ("func4", keycode::FUNC4),
    ("func5", keycode::FUNC5),
    ("func6", keycode::FUNC6),
    ("func7", keycode::FUNC7),
    ("func8", keycode::FUNC8),
    ("func9", keycode::FUNC9),
    ("func10", keycode::FUNC10),
    ("func11", keycode::FUNC11),
    ("func12", keycode::FUNC12),
];

/// The [`keycode`] with a name such as `escape`, or else the first character of `name`.
pub fn key_from_name(name: &str) -> Option<u32> {
    NAMES.iter().find(|entry| entry.0 == name).map(|entry| entry.1).or_else(|| name.chars().next().map(u32::from))
}

/// The name of a [`keycode`].
pub fn key_name(key: u32) -> Option<&'static str> {
    NAMES.iter().find(|entry| entry.1 == key).map(|entry| entry.0)
}

//! JSON for standard output.

use serde_json::Value;

/// Indented, with a final newline.
pub fn printable(object: &Value) -> String {
    // JSON lets these control characters stand unescaped, and a terminal would obey them.
    let escape = |c: char| if ('\x7F'..='\u{9F}').contains(&c) { format!("\\u{:04x}", u32::from(c)) } else { c.into() };
    format!("{object:#}\n").chars().map(escape).collect()
}

//! What to call a story, and the place that a game has got to.

use std::path::Path;

use throck::{Session, Story};

const MAX_PLACE_CHARS: usize = 40;

/// A short name for a story: its file's stem or, if that is one that compilers give every story, its folder's.
pub(crate) fn name_of(path: &Path) -> String {
    const USUAL_NAMES: [&str; 5] = ["story", "game", "output", "build", "release"];
    let mut stems = path.ancestors().filter_map(Path::file_stem).map(|stem| stem.to_string_lossy());
    stems.find(|stem| !USUAL_NAMES.contains(&&*stem.to_lowercase())).map_or("story".into(), Into::into)
}

pub(crate) fn title_of(story: &Story, path: &Path) -> String {
    story.blorb().and_then(|blorb| blorb.metadata()?.title.clone()).unwrap_or_else(|| name_of(path))
}

/// The first words of the status line, which are usually the room. Some stories draw a frame around them.
fn first_field(status: &str) -> String {
    let is_drawing = |letter: char| matches!(letter, '\u{2190}'..='\u{2BFF}' | '\u{1FB00}'..='\u{1FBFF}' | '|');
    let mut fields = status.lines().flat_map(|row| row.split(is_drawing)).flat_map(|part| part.split("  "));
    let field = fields.find(|field| field.contains(char::is_alphabetic)).unwrap_or_default();
    field.trim().chars().take(MAX_PLACE_CHARS).collect()
}

pub(crate) fn place_of(session: &Session) -> String {
    first_field(&session.status())
}

pub(crate) fn score_of(session: &Session) -> Option<i32> {
    session.status().split_once("Score:")?.1.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_is_no_part_of_a_place() {
        assert_eq!(first_field("West of House    Score: 0"), "West of House");
        assert_eq!(first_field("▐  ▄▄▄▄\n▐ Hilltop ▌ EN:16"), "Hilltop");
    }
}

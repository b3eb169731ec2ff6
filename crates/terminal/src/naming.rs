//! What to call a story, and the place that a game has got to.

use std::path::Path;

use throck::{Format, Session, Story};
use throck_formats::ifiction::Metadata;
use throck_formats::infocom;

const MAX_PLACE_CHARS: usize = 40;

/// A short name for a story: its file's stem or, if that is one that compilers give every story, its folder's.
pub(crate) fn name_of(path: &Path) -> String {
    const USUAL_NAMES: [&str; 5] = ["story", "game", "output", "build", "release"];
    let mut stems = path.ancestors().filter_map(Path::file_stem).map(|stem| stem.to_string_lossy());
    stems.find(|stem| !USUAL_NAMES.contains(&&*stem.to_lowercase())).map_or("story".into(), Into::into)
}

/// What its Blorb says of a story, or else what is known of Infocom's.
pub(crate) fn metadata_of(story: &Story) -> Option<Metadata> {
    let own = story.blorb().and_then(|blorb| blorb.metadata()).filter(|own| own.title.is_some());
    own.cloned().or_else(|| infocom::metadata(story.bytes()).filter(|_| story.format() == Format::ZCode))
}

pub(crate) fn title_of(story: &Story, path: &Path) -> String {
    metadata_of(story).and_then(|metadata| metadata.title).unwrap_or_else(|| name_of(path))
}

/// All that the settings may call a story, from the least exact name to the most.
pub(crate) fn names_of(story: &Story, path: &Path) -> [String; 3] {
    [title_of(story, path), name_of(path), path.file_name().unwrap_or_default().to_string_lossy().into()]
}

/// The first words of the status line, which are usually the room. Some stories draw a frame around them.
fn first_field(status: &str) -> String {
    let is_drawing = |letter: char| matches!(letter, '\u{2190}'..='\u{2BFF}' | '\u{1FB00}'..='\u{1FBFF}' | '|');
    let mut fields = status.lines().flat_map(|row| row.split(is_drawing)).flat_map(|part| part.split("  "));
    let field = fields.find(|field| field.contains(char::is_alphabetic)).unwrap_or_default();
    field.trim().chars().take(MAX_PLACE_CHARS).collect()
}

/// The place as the status line has it, which takes no experiments.
pub(crate) fn place_shown(session: &Session) -> String {
    first_field(&session.status())
}

/// The room's name, if the player can see it or it was `last`'s; and else, as in the dark, the place that is shown.
pub(crate) fn place_of(session: &Session, last: &str) -> String {
    let (world, status) = (session.world(), session.status().to_lowercase());
    let is_known = |name: &String| match &*status {
        "" => name == last || world.text().contains(name),
        status => status.contains(&name.to_lowercase()),
    };
    let name = world.location().and_then(|room| world.name(room)).filter(|name| !name.is_empty()).filter(is_known);
    name.map_or_else(|| place_shown(session), |name| name.chars().take(MAX_PLACE_CHARS).collect())
}

pub(crate) fn score_of(session: &Session) -> Option<i32> {
    let shown = || session.status().split_once("Score:")?.1.split_whitespace().next()?.parse().ok();
    session.world().score().or_else(shown)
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

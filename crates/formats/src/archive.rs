//! A story in a zip archive. Nothing is written to disk.

use std::io::{self, Cursor, Read};

use bytes::Bytes;
use zip::ZipArchive;

use crate::kind::{Foreign, Kind, SNIFF_BYTES};
use crate::source::Source;
use crate::story_file::{Contents, MAX_STORY_BYTES, OpenError, StoryFile};
use crate::{pairing, web};

/// The most members that are looked at.
const MAX_MEMBERS: usize = 10_000;

pub(crate) fn story_in(archive: Bytes) -> Result<StoryFile, OpenError> {
    let mut archive = ZipArchive::new(Cursor::new(archive)).map_err(|error| OpenError::BadZip(error.into()))?;
    let (mut stories, mut resources) = (Vec::new(), Vec::new());
    let mut failure = OpenError::NoStoryInZip;
    let mut room = MAX_STORY_BYTES;
    for index in 0..archive.len().min(MAX_MEMBERS) {
        let name = archive.name_for_index(index).and_then(Result::ok).unwrap_or_default().into_owned();
        let is_script = name.ends_with(".js") && web::is_named_as_story(&name);
        let member = archive.by_index(index).map_err(|error| OpenError::BadZip(error.into()));
        match member.and_then(|member| unpack(member.size(), member, is_script, &mut room)) {
            Ok(Some(Contents::Story(story))) => stories.push((name, story)),
            Ok(Some(Contents::Resources(blorb))) => resources.push(blorb),
            Ok(None) => {}
            Err(OpenError::TooLarge) => return Err(OpenError::TooLarge),
            Err(error) => failure = error,
        }
    }
    // A release may hold one story twice, bare and in a Blorb. The Blorb has more.
    stories.sort_by_key(|(_, story)| story.blorb.is_none());
    // The copy for the web may be of another build.
    if stories.iter().any(|(name, _)| !name.ends_with(".js")) {
        stories.retain(|(name, _)| !name.ends_with(".js"));
    }
    if stories.iter().any(|(_, story)| story.code != stories[0].1.code) {
        return Err(OpenError::SeveralStories(stories.into_iter().map(|(name, _)| name).collect()));
    }
    let (_, mut story) = stories.into_iter().next().ok_or(failure)?;
    if story.blorb.is_none() {
        story.blorb = pairing::choose(resources, &story);
    }
    Ok(story)
}

/// Unpacks a member only if it starts like a story or a Blorb, or is a script with a story's name, and takes its size out of `room`.
fn unpack(
    stated_len: u64,
    mut member: impl Read,
    is_script: bool,
    room: &mut usize,
) -> Result<Option<Contents>, OpenError> {
    let mut bytes = Vec::new();
    let mut read = |bytes: &mut Vec<u8>, most: usize| -> io::Result<usize> {
        member.by_ref().take(most as u64).read_to_end(bytes)
    };
    let sniffed = read(&mut bytes, SNIFF_BYTES).map_err(OpenError::BadZip)?;
    match Kind::of(&bytes) {
        Kind::Story(_) if sniffed < SNIFF_BYTES => return Ok(None),
        Kind::Story(_) | Kind::Blorb => {}
        Kind::Foreign(game @ Foreign::Game(_)) => return Err(OpenError::ForeignInZip(game)),
        Kind::Foreign(Foreign::Text) if is_script => {}
        _ => return Ok(None),
    }
    if stated_len > *room as u64 {
        return Err(OpenError::TooLarge);
    }
    read(&mut bytes, *room).map_err(OpenError::BadZip)?;
    *room = room.checked_sub(bytes.len()).ok_or(OpenError::TooLarge)?;
    Contents::of(Source::Memory(bytes.into())).map(Some)
}

//! Which Blorb of resources belongs with which story (Blorb, "The Game Identifier Chunk").
//!
//! A Blorb that says which story it is for belongs with that one, whatever they are called. One that does not say belongs
//! with the story whose name differs only in suffix and letter case.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::blorb::{Blorb, Usage};
use crate::kind::{Format, Kind, SNIFF_BYTES};
use crate::source::Source;
use crate::story_file::{Contents, OpenError, StoryFile, source_of};

/// Under another name, a file is opened only if it has one of these. A folder may hold thousands of stories.
const BLORB_SUFFIXES: [&str; 6] = ["blb", "blorb", "zblorb", "zlb", "gblorb", "glb"];

/// Something amiss with a story's pictures and sounds, which does not stop it from being played.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ResourceProblem {
    /// This Blorb has the story's name, but says that it is for another.
    #[error("{} is for another story, or another release of this one, so it is not used", .0.display())]
    PassedOver(PathBuf),
    /// The Blorb that was asked for is used, but says that it is for another story.
    #[error("the Blorb says that it is for another story, or another release of this one")]
    ChosenForAnother,
    /// The header of a version 6 story asks for pictures, and there are none.
    #[error("the story wants pictures, and no Blorb with any was found")]
    NoPictures,
}

/// Whether a Blorb is for the story that starts with `header`, if it says.
fn verdict(blorb: &Blorb, format: Format, header: &[u8]) -> Option<bool> {
    let claim = blorb.game_identifier()?;
    let identity = match format {
        // The earliest stories have no checksum in their headers, so a tool may have worked one out.
        Format::ZCode => {
            let checksum = Some(header.get(0x1C..0x1E)?).filter(|&checksum| checksum != [0, 0]);
            [&header[0x02..0x04], &header[0x12..0x18], checksum.unwrap_or_default()].concat()
        }
        Format::Glulx => header.get(..128)?.to_vec(),
    };
    Some(claim.starts_with(&identity))
}

pub(crate) fn is_for_another(blorb: &Blorb, story: &StoryFile) -> bool {
    verdict(blorb, story.format, &story.code) == Some(false)
}

/// Of the Blorbs in an archive, the one that says that it is for the story, or else the only one that might be.
#[cfg(feature = "zip")]
pub(crate) fn choose(mut blorbs: Vec<Arc<Blorb>>, story: &StoryFile) -> Option<Arc<Blorb>> {
    blorbs.retain(|blorb| !is_for_another(blorb, story));
    let named = blorbs.iter().find(|blorb| blorb.game_identifier().is_some());
    named.or(blorbs.first().filter(|_| blorbs.len() == 1)).cloned()
}

/// Bit 3 of Flags 2 (Standard §11.1). In version 5 it asks only for the font of character graphics.
pub(crate) fn lacks_pictures(story: &StoryFile) -> bool {
    let wants =
        story.format == Format::ZCode && story.code[0] == 6 && story.code.get(0x11).is_some_and(|flags| flags & 8 != 0);
    wants && story.blorb.as_ref().is_none_or(|blorb| blorb.numbers(Usage::Picture).next().is_none())
}

pub(crate) fn blorb_beside(path: &Path, story: &StoryFile, problems: &mut Vec<ResourceProblem>) -> Option<Arc<Blorb>> {
    let has_suffix = |other: &Path| {
        other.extension().is_some_and(|suffix| BLORB_SUFFIXES.iter().any(|known| suffix.eq_ignore_ascii_case(known)))
    };
    let mut passed_over = Vec::new();
    for (is_namesake, other) in neighbours(path, has_suffix) {
        let Some(blorb) = open(&other).and_then(|source| Blorb::from_source(source).ok()) else { continue };
        if !is_namesake && blorb.numbers(Usage::Executable).next().is_some() {
            continue;
        }
        let is_ours = match is_namesake.then(|| blorb.executable()) {
            Some(Err(_)) => continue,
            // Another build's resources may be numbered differently.
            Some(Ok(Some((_, code)))) => Some(true).filter(|_| code == *story.code),
            _ => verdict(&blorb, story.format, &story.code).or(Some(is_namesake)),
        };
        match is_ours {
            Some(true) => return Some(Arc::new(blorb)),
            Some(false) if is_namesake => passed_over.push(ResourceProblem::PassedOver(other)),
            _ => {}
        }
    }
    problems.append(&mut passed_over);
    None
}

pub(crate) fn story_beside(path: &Path, blorb: Arc<Blorb>) -> Result<StoryFile, OpenError> {
    let (mut refusal, names_its_story) = (OpenError::OnlyResources, blorb.game_identifier().is_some());
    for (is_namesake, other) in neighbours(path, |_| names_its_story) {
        let Some((source, header)) =
            open(&other).and_then(|source| source.read(0, SNIFF_BYTES).ok().map(|header| (source, header)))
        else {
            continue;
        };
        let Kind::Story(format) = Kind::of(&header) else { continue };
        if verdict(&blorb, format, &header).unwrap_or(is_namesake) {
            if let Ok(Contents::Story(story)) = Contents::of(source) {
                return Ok(StoryFile { blorb: Some(blorb), ..story });
            }
        } else if is_namesake {
            refusal = OpenError::ResourcesOfOtherStory;
        }
    }
    Err(refusal)
}

/// Only an ordinary file: to open a pipe could take for ever.
fn open(path: &Path) -> Option<Source> {
    path.is_file().then(|| source_of(path).ok())?
}

/// The others in the folder that have the same stem, in any letter case, and then those that are `wanted`, each in order
/// of name. The flag says which.
fn neighbours(path: &Path, wanted: impl Fn(&Path) -> bool) -> Vec<(bool, PathBuf)> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let stem = path.file_stem().unwrap_or_default();
    let names = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| PathBuf::from(entry.file_name()));
    let mut found: Vec<_> = names
        .filter(|name| Some(name.as_os_str()) != path.file_name())
        .map(|name| (name.file_stem().is_some_and(|other| other.eq_ignore_ascii_case(stem)), name))
        .filter(|(is_namesake, name)| *is_namesake || wanted(name))
        .map(|(is_namesake, name)| (is_namesake, folder.join(name)))
        .collect();
    found.sort_by(|a, b| (!a.0, &a.1).cmp(&(!b.0, &b.1)));
    found
}

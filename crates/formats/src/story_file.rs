//! Finding the story in a file, whatever wraps it and whatever it is called.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;
use throck_memory::Image;

use crate::blorb::{Blorb, BlorbError};
use crate::kind::{Foreign, Format, Kind, SNIFF_BYTES};
use crate::pairing::{self, ResourceProblem};
use crate::source::Source;
use crate::web;

/// The largest bare story or zip archive, and the most that an archive may unpack to.
pub const MAX_STORY_BYTES: usize = 512 << 20;

/// Why a file gives no story. Each message reads well after the file's name and a colon.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    /// The file could not be read.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file has no bytes.
    #[error("the file is empty")]
    Empty,
    /// The file is larger than [`MAX_STORY_BYTES`].
    #[error("it is larger than the limit of {} MiB", MAX_STORY_BYTES >> 20)]
    TooLarge,
    /// The file is of a kind that we know, and is not a story for our machines.
    #[error("it is {0}, not a Z-machine or Glulx story")]
    Foreign(Foreign),
    /// The file is of no kind that we know.
    #[error("it is not a Z-machine or Glulx story")]
    Unknown,
    /// The Blorb is damaged.
    #[error(transparent)]
    Blorb(#[from] BlorbError),
    /// The Blorb has no executable chunk, and no story lies beside it.
    #[error("the Blorb holds only resources, and no story")]
    OnlyResources,
    /// The Blorb has no executable chunk, and says that it is not for the story that has its name.
    #[error("the Blorb holds only resources, and they are not for the story of the same name")]
    ResourcesOfOtherStory,
    /// The archive is damaged, encrypted, or compressed in an unusual way.
    #[error("the zip archive cannot be read: {0}")]
    BadZip(io::Error),
    /// No member of the archive is a story.
    #[error("the zip archive holds no Z-machine or Glulx story")]
    NoStoryInZip,
    /// The archive holds a game for another system.
    #[error("the zip archive holds {0}, not a Z-machine or Glulx story")]
    ForeignInZip(Foreign),
    /// The archive holds these stories.
    #[error("the zip archive holds several stories; unpack it and choose one of {0:?}")]
    SeveralStories(Vec<String>),
}

/// A story's code and its resources. The machine checks the code itself.
#[derive(Clone, Debug)]
pub struct StoryFile {
    /// The machine that it is for.
    pub format: Format,
    /// The story proper, with any padding that it came with.
    pub code: Arc<Image>,
    /// The Blorb around it or beside it.
    pub blorb: Option<Arc<Blorb>>,
}

/// What one file holds.
pub(crate) enum Contents {
    Story(StoryFile),
    Resources(Arc<Blorb>),
}

impl StoryFile {
    /// Recognises a bare story, a Blorb, a zip archive with one story, or a script or a page that holds a story in
    /// base64. Only the last two are copied.
    pub fn from_bytes(file: impl Into<Bytes>) -> Result<StoryFile, OpenError> {
        match Contents::of(Source::Memory(file.into()))? {
            Contents::Story(story) => Ok(story),
            Contents::Resources(_) => Err(OpenError::OnlyResources),
        }
    }

    /// As [`StoryFile::from_bytes`], but reads resources only when they are used. A bare story and its Blorb of resources
    /// in one folder find each other, whichever is named, and a web page finds the story that it loads.
    pub fn open(path: &Path) -> Result<StoryFile, OpenError> {
        StoryFile::open_and_check(path, None).map(|(story, _)| story)
    }

    /// As [`StoryFile::open`], and says what is amiss with the resources. A `blorb` takes the place of any other.
    pub fn open_and_check(path: &Path, blorb: Option<Blorb>) -> Result<(StoryFile, Vec<ResourceProblem>), OpenError> {
        let contents = match Contents::of(source_of(path)?) {
            Err(refusal @ OpenError::Foreign(Foreign::WebPage)) => web::story_loaded_by(path).ok_or(refusal)??,
            other => other?,
        };
        let mut story = match contents {
            Contents::Story(story) => story,
            Contents::Resources(blorb) => pairing::story_beside(path, blorb)?,
        };
        let mut problems = Vec::new();
        if let Some(blorb) = blorb {
            problems.extend(pairing::is_for_another(&blorb, &story).then_some(ResourceProblem::ChosenForAnother));
            story.blorb = Some(Arc::new(blorb));
        } else if story.blorb.is_none() {
            story.blorb = pairing::blorb_beside(path, &story, &mut problems);
        }
        problems.extend(pairing::lacks_pictures(&story).then_some(ResourceProblem::NoPictures));
        Ok((story, problems))
    }
}

impl Contents {
    pub(crate) fn of(source: Source) -> Result<Contents, OpenError> {
        let len = Some(source.len()).filter(|len| *len <= MAX_STORY_BYTES).ok_or(OpenError::TooLarge);
        match Kind::of(&source.read(0, SNIFF_BYTES)?) {
            Kind::Story(format) => {
                Ok(Contents::Story(StoryFile { format, code: source.image(0, len?)?.into(), blorb: None }))
            }
            Kind::Blorb => Contents::of_blorb(Arc::new(Blorb::from_source(source)?)),
            #[cfg(feature = "zip")]
            Kind::Zip => crate::archive::story_in(source.read(0, len?)?).map(Contents::Story),
            #[cfg(not(feature = "zip"))]
            Kind::Zip => Err(OpenError::Foreign(Foreign::Archive("zip"))),
            Kind::Foreign(what @ (Foreign::Text | Foreign::WebPage)) if len.is_ok() => {
                web::story_in(&source.image(0, len?)?).unwrap_or(Err(OpenError::Foreign(what)))
            }
            Kind::Foreign(what) => Err(OpenError::Foreign(what)),
            Kind::Unknown if source.len() == 0 => Err(OpenError::Empty),
            Kind::Unknown => Err(OpenError::Unknown),
        }
    }

    fn of_blorb(blorb: Arc<Blorb>) -> Result<Contents, OpenError> {
        let Some((id, code)) = blorb.executable()? else { return Ok(Contents::Resources(blorb)) };
        match (Foreign::of_chunk(&id), Kind::of(&code)) {
            (Some(what), _) | (None, Kind::Foreign(what @ Foreign::Game(_))) => Err(OpenError::Foreign(what)),
            (None, Kind::Story(format)) => {
                Ok(Contents::Story(StoryFile { format, code: code.into(), blorb: Some(blorb) }))
            }
            _ => Err(OpenError::Unknown),
        }
    }
}

pub(crate) fn source_of(path: &Path) -> Result<Source, OpenError> {
    let mut file = File::open(path)?;
    if file.metadata()?.is_file() {
        return Ok(Source::of_file(file, path)?);
    }
    // A pipe or a device, which may never end: read on only if it starts well.
    let mut bytes = Vec::new();
    file.by_ref().take(SNIFF_BYTES as u64).read_to_end(&mut bytes)?;
    if matches!(Kind::of(&bytes), Kind::Story(_) | Kind::Blorb | Kind::Zip) {
        file.take(MAX_STORY_BYTES as u64).read_to_end(&mut bytes)?;
    }
    if bytes.len() > MAX_STORY_BYTES { Err(OpenError::TooLarge) } else { Ok(Source::Memory(bytes.into())) }
}

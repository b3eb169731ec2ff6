//! Finding the story in a file, whatever wraps it and whatever it is called.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use throck_memory::Image;

use crate::blorb::{Blorb, BlorbError};
use crate::kind::{Foreign, Format, Kind, SNIFF_BYTES};
use crate::source::Source;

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
    /// Recognises a bare story, a Blorb, or a zip archive with one story. Only the last is copied.
    pub fn from_bytes(file: impl Into<Bytes>) -> Result<StoryFile, OpenError> {
        match Contents::of(Source::Memory(file.into()))? {
            Contents::Story(story) => Ok(story),
            Contents::Resources(_) => Err(OpenError::OnlyResources),
        }
    }

    /// As [`StoryFile::from_bytes`], but reads resources only when they are used. A bare story and a
    /// Blorb of resources that differ only in their suffix belong together, whichever is named.
    pub fn open(path: &Path) -> Result<StoryFile, OpenError> {
        let beside = |wanted: fn(Kind) -> bool| {
            namesakes(path).filter_map(move |path| {
                let source = source_of(&path).ok()?;
                wanted(Kind::of(&source.read(0, SNIFF_BYTES).ok()?)).then(|| Contents::of(source).ok())?
            })
        };
        match Contents::of(source_of(path)?)? {
            Contents::Story(story) if story.blorb.is_some() => Ok(story),
            Contents::Story(story) => {
                let blorb = beside(|kind| kind == Kind::Blorb).find_map(|other| match other {
                    Contents::Resources(blorb) => Some(blorb),
                    // Another build's resources may be numbered differently.
                    Contents::Story(other) => other.blorb.filter(|_| other.code == story.code),
                });
                Ok(StoryFile { blorb, ..story })
            }
            Contents::Resources(blorb) => match beside(|kind| matches!(kind, Kind::Story(_))).next() {
                Some(Contents::Story(story)) => Ok(StoryFile { blorb: Some(blorb), ..story }),
                _ => Err(OpenError::OnlyResources),
            },
        }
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

fn source_of(path: &Path) -> Result<Source, OpenError> {
    let mut file = File::open(path)?;
    let about = file.metadata()?;
    if about.is_file() {
        let len = usize::try_from(about.len()).map_err(|_| OpenError::TooLarge)?;
        return Ok(Source::File { file: Mutex::new(file), len, path: path.into() });
    }
    // A pipe or a device, which may never end: read on only if it starts well.
    let mut bytes = Vec::new();
    file.by_ref().take(SNIFF_BYTES as u64).read_to_end(&mut bytes)?;
    if matches!(Kind::of(&bytes), Kind::Story(_) | Kind::Blorb | Kind::Zip) {
        file.take(MAX_STORY_BYTES as u64).read_to_end(&mut bytes)?;
    }
    if bytes.len() > MAX_STORY_BYTES { Err(OpenError::TooLarge) } else { Ok(Source::Memory(bytes.into())) }
}

/// The other ordinary files in the folder with the same stem, in any letter case, in order of name.
fn namesakes(path: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let stem = path.file_stem().unwrap_or_default();
    let names = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.file_name());
    let mut found: Vec<_> = names
        .filter(|name| Some(name.as_os_str()) != path.file_name())
        .filter(|name| Path::new(name).file_stem().is_some_and(|other| other.eq_ignore_ascii_case(stem)))
        .map(|name| folder.join(name))
        .filter(|other| other.is_file())
        .collect();
    found.sort();
    found.into_iter()
}

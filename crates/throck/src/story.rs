//! A loaded story, shared by all its sessions.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use throck_formats::blorb::{Blorb, Usage};
use throck_formats::{Bytes, ResourceProblem, StoryFile};
use throck_glk::{NoResources, Resources};
use throck_inform::Survey;

use crate::debug::Symbols;
use crate::info::Header;
use crate::machine::Code;
use crate::resources::{AddedData, BlorbResources};
use crate::world::Knowledge;
use crate::{Error, Format, Info, Options};

/// A story and its resources. A clone is another handle: every session of one story shares its bytes and its compiled
/// code, across threads too.
#[derive(Clone)]
pub struct Story(Arc<Loaded>, Arc<dyn Resources>);

struct Loaded {
    file: StoryFile,
    code: Code,
    /// The same with the corrected Flex: with no other intrinsic, and with all.
    mended: [OnceLock<Option<Code>>; 2],
    id: OnceLock<String>,
    survey: OnceLock<Survey>,
    symbols: Symbols,
    resource_problems: Vec<ResourceProblem>,
    knowledge: Knowledge,
}

impl Story {
    /// Loads a Z-machine or Glulx story, bare, in a Blorb, in the script of a release for the web or, with the `zip`
    /// feature, in a zip archive. The bytes are kept, not copied.
    ///
    /// ```
    /// let story = throck::Story::from_bytes(std::fs::read("../../story-tests/lamp.z5")?)?;
    /// assert_eq!(story.format(), throck::Format::ZCode);
    ///
    /// let refusal = throck::Story::from_bytes(b"<html>Not found</html>").unwrap_err();
    /// assert_eq!(refusal.to_string(), "it is a web page, not a Z-machine or Glulx story");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Open`] if the bytes hold no story, and [`Error::Load`] if the story is damaged.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + 'static) -> Result<Story, Error> {
        Story::new(StoryFile::from_bytes(Bytes::from_owner(bytes))?, Symbols::default(), Vec::new())
    }

    /// Loads a story from a file, with its Blorb if that is in the same folder. Pictures and sounds are
    /// read when they are first used. The folder of an Inform 7 project stands for the story last built in it.
    ///
    /// # Errors
    /// As for [`Story::from_bytes`], or the file cannot be read.
    pub fn open(path: impl AsRef<Path>) -> Result<Story, Error> {
        Story::open_file(path.as_ref(), None)
    }

    /// As [`Story::open`], with the pictures and sounds of `blorb` in place of any others.
    ///
    /// # Errors
    /// As for [`Story::open`].
    pub fn open_with_blorb(path: impl AsRef<Path>, blorb: Blorb) -> Result<Story, Error> {
        Story::open_file(path.as_ref(), Some(blorb))
    }

    fn open_file(path: &Path, blorb: Option<Blorb>) -> Result<Story, Error> {
        let built = crate::debug::story_in_project(path);
        if built.as_ref().is_some_and(|story| !story.exists()) {
            let cause = "this Inform project has no story in its Build folder; build it first";
            return Err(Error::from(crate::OpenError::from(std::io::Error::new(std::io::ErrorKind::NotFound, cause)))
                .with_path(path));
        }
        let path = built.as_deref().unwrap_or(path);
        let (file, problems) =
            StoryFile::open_and_check(path, blorb).map_err(|error| Error::from(error).with_path(path))?;
        Story::new(file, Symbols::beside(path), problems)
    }

    fn new(file: StoryFile, symbols: Symbols, resource_problems: Vec<ResourceProblem>) -> Result<Story, Error> {
        let code = Code::new(&file)?;
        let resources: Arc<dyn Resources> = match &file.blorb {
            Some(blorb) => Arc::new(BlorbResources::new(Arc::clone(blorb))),
            None => Arc::new(NoResources),
        };
        Ok(Story(
            Arc::new(Loaded {
                file,
                code,
                mended: Default::default(),
                id: OnceLock::new(),
                survey: OnceLock::new(),
                symbols,
                resource_problems,
                knowledge: Knowledge::default(),
            }),
            resources,
        ))
    }

    /// The same story with one more data resource, or a replacement for one. A Unicode stream reads a text resource as
    /// UTF-8, and any other as big-endian words.
    #[must_use]
    pub fn with_data(&self, number: u32, bytes: Vec<u8>, is_text: bool) -> Story {
        Story(Arc::clone(&self.0), Arc::new(AddedData { number, bytes, is_text, others: self.resources() }))
    }

    /// The machine that it is for.
    pub fn format(&self) -> Format {
        self.0.file.format
    }

    /// The story proper, without any Blorb around it.
    pub fn bytes(&self) -> &[u8] {
        &self.0.file.code
    }

    /// Its pictures, sounds and metadata.
    pub fn blorb(&self) -> Option<&Arc<Blorb>> {
        self.0.file.blorb.as_ref()
    }

    /// What a player should be told of the pictures and sounds of a story that was [opened](Story::open).
    pub fn resource_problems(&self) -> &[ResourceProblem] {
        &self.0.resource_problems
    }

    /// Whether its Blorb has any sounds.
    pub fn has_sounds(&self) -> bool {
        self.blorb().is_some_and(|blorb| blorb.numbers(Usage::Sound).next().is_some())
    }

    /// Tells this build of the story from every other, however it is wrapped or padded. It is safe in a file name.
    pub fn id(&self) -> &str {
        self.0.id.get_or_init(|| Header::of(self).id())
    }

    /// What the story says of itself, and what throck recognises in it. This reads much of the story.
    pub fn info(&self) -> Info {
        Info::of(self)
    }

    pub(crate) fn code(&self) -> &Code {
        &self.0.code
    }

    /// The code for a machine with these options. Whatever is compiled for a mended heap is of no use to another.
    pub(crate) fn code_for(&self, options: &Options) -> &Code {
        let has_all = options.has_all_intrinsics();
        let mend = || Code::new(&self.0.file).ok().inspect(|code| code.runtime().mend_heap(has_all));
        let mended = options.mend_heap.then(|| self.0.mended[usize::from(has_all)].get_or_init(mend).as_ref());
        mended.flatten().unwrap_or(self.code())
    }

    /// Whether [`Options::mend_heap`] does anything: the story has Flex, and throck knows the routine that leaks.
    pub fn can_mend_heap(&self) -> bool {
        self.survey().native_routines.iter().any(|name| name.contains("Recut"))
    }

    pub(crate) fn survey(&self) -> &Survey {
        self.0.survey.get_or_init(|| self.0.code.runtime().survey())
    }

    pub(crate) fn knowledge(&self) -> &Knowledge {
        &self.0.knowledge
    }

    pub(crate) fn symbols(&self) -> &Symbols {
        &self.0.symbols
    }

    pub(crate) fn resources(&self) -> Arc<dyn Resources> {
        Arc::clone(&self.1)
    }
}

impl fmt::Debug for Story {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Story").field(&self.id()).finish()
    }
}

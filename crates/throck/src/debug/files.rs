//! Finding what lies around a story: its debug file, the `auto.inf` of that, and the source of an Inform 7 project.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use throck_formats::read_bounded;
use throck_formats::text::decode;
use throck_inform::debug::{Definitions, Holders, Origin, SourceFile};

use super::{DebugFileError, DebugSymbols, MAX_DEBUG_FILE};
use crate::{Error, Story};

/// What Inform's applications call the story that they build. A Blorb is made after the story in it.
const BUILT: [&str; 5] = ["output.z5", "output.z8", "output.ulx", "output.zblorb", "output.gblorb"];
const GENERATED: &str = "auto.inf";

/// If `path` is the folder of an Inform 7 project, the story that was last built in it, or would be.
///
/// [`Story::open`] takes such a folder too.
pub fn story_in_project(path: &Path) -> Option<PathBuf> {
    let is_project =
        path.extension().is_some_and(|suffix| suffix == "inform") || path.join("Source/story.ni").is_file();
    let build = (is_project && path.is_dir()).then(|| path.join("Build"))?;
    let built = BUILT.iter().map(|name| build.join(name));
    let dated = built.filter_map(|story| Some((story.metadata().ok()?.modified().ok()?, story)));
    Some(dated.max_by_key(|(time, _)| *time).map_or_else(|| build.join("output.ulx"), |(_, story)| story))
}

/// Symbols, with their file if that is known.
type Loaded = (DebugSymbols, Option<PathBuf>);

/// A story's symbols, and what else names its code. Each is looked for when it is first needed.
#[derive(Default)]
pub(crate) struct Symbols {
    candidates: Vec<PathBuf>,
    given: OnceLock<Loaded>,
    /// Failing that, a word on any file that is there and cannot be used.
    found: OnceLock<Result<Loaded, Option<String>>>,
    definitions: OnceLock<Definitions>,
    holders: OnceLock<Holders>,
}

impl Symbols {
    pub(crate) fn beside(story: &Path) -> Symbols {
        let mut suffixed = story.as_os_str().to_owned();
        suffixed.push(".dbg");
        let mut candidates = vec![suffixed.into(), story.with_extension("dbg"), story.with_file_name("gameinfo.dbg")];
        // Inform releases `NAME.inform` into `NAME.materials/Release`.
        let materials = story.ancestors().nth(2).filter(|it| it.extension().is_some_and(|it| it == "materials"));
        candidates.extend(materials.map(|folder| folder.with_extension("inform").join("Build/gameinfo.dbg")));
        Symbols { candidates, ..Symbols::default() }
    }
}

impl Story {
    /// Takes the names of routines and lines from a debug file's bytes, in place of any beside the story.
    ///
    /// # Errors
    /// The file is damaged, or belongs to another build.
    pub fn use_debug_file(&self, file: &[u8]) -> Result<(), Error> {
        self.give_symbols(file, None)
    }

    /// The same, for bytes that were read from `path`. An Inform 7 story's rules are then named from the files around it.
    ///
    /// # Errors
    /// As for [`Story::use_debug_file`].
    pub fn use_debug_file_from(&self, file: &[u8], path: &Path) -> Result<(), Error> {
        self.give_symbols(file, Some(path.into()))
    }

    fn give_symbols(&self, file: &[u8], path: Option<PathBuf>) -> Result<(), Error> {
        let symbols = DebugSymbols::parse(file, self.bytes())?;
        // Any file that was given before belongs to this same build.
        self.symbols().given.get_or_init(|| (symbols, path));
        Ok(())
    }

    /// The symbols that were [given](Story::use_debug_file), or else those of a debug file that lies beside the story
    /// and belongs to it: for `story.ulx`, that is `story.ulx.dbg`, `story.dbg` or `gameinfo.dbg`.
    pub fn debug_symbols(&self) -> Option<&DebugSymbols> {
        self.debug_file().ok().map(|(symbols, _)| symbols)
    }

    /// Why there are no [symbols](Story::debug_symbols), if a debug file lies beside the story and cannot be used.
    pub fn debug_file_trouble(&self) -> Option<&str> {
        self.debug_file().err()?.as_deref()
    }

    fn debug_file(&self) -> Result<&(DebugSymbols, Option<PathBuf>), &Option<String>> {
        let Symbols { candidates, given, found, .. } = self.symbols();
        let search = || {
            let mut trouble = None;
            // Opening a pipe would block.
            for path in candidates.iter().filter(|path| path.is_file()) {
                match self.symbols_in(path) {
                    Ok(symbols) => return Ok((symbols, Some(path.clone()))),
                    Err(reason) => _ = trouble.get_or_insert(format!("{} is not used: {reason}", path.display())),
                }
            }
            Err(trouble.as_deref().map(crate::plain::printable))
        };
        given.get().map_or_else(|| found.get_or_init(search).as_ref(), Ok)
    }

    fn symbols_in(&self, path: &Path) -> Result<DebugSymbols, String> {
        let bytes = read_bounded(path, MAX_DEBUG_FILE).map_err(|error| error.to_string())?;
        DebugSymbols::parse(&bytes, self.bytes()).map_err(|error| match error {
            DebugFileError::OtherStory => "it is stale, from another build or another story".into(),
            _ => error.to_string(),
        })
    }

    /// The folder of the `auto.inf` that the symbols were compiled from, and its text.
    fn generated(&self) -> Option<(&DebugSymbols, PathBuf, String)> {
        let (symbols, path) = self.debug_file().ok()?;
        symbols.source_path(0).filter(|main| main.ends_with(GENERATED))?;
        let beside = path.iter().chain(&self.symbols().candidates).map(|path| path.with_file_name(GENERATED));
        let mut places = beside.chain(symbols.resolved_path().map(PathBuf::from));
        places.find_map(|path| Some((symbols, path.parent()?.into(), read_text(&path)?)))
    }

    /// The rules and phrases of an Inform 7 story. There are none without its debug file and its `auto.inf`.
    pub fn definitions(&self) -> &Definitions {
        self.symbols().definitions.get_or_init(|| {
            let Some((symbols, build, generated)) = self.generated() else { return Definitions::default() };
            let project = Project::around(&build);
            Definitions::read(symbols, &generated, |origin| project.open(origin))
        })
    }

    /// What the author calls the places that hold texts and lists.
    pub(crate) fn holders(&self) -> &Holders {
        self.symbols().holders.get_or_init(|| self.generated().map(|it| Holders::read(&it.2)).unwrap_or_default())
    }
}

fn read_text(path: &Path) -> Option<String> {
    path.is_file().then(|| read_bounded(path, MAX_DEBUG_FILE).ok().map(|bytes| decode(&bytes)))?
}

/// The places that an Inform 7 project was compiled from.
struct Project {
    build: PathBuf,
    folder: PathBuf,
    /// Folders with one inside for each author.
    extensions: Vec<PathBuf>,
}

impl Project {
    fn around(build: &Path) -> Project {
        let named = build.parent().filter(|folder| folder.file_name().is_some() && build.ends_with("Build"));
        let folder = named.map_or_else(|| fs::canonicalize(build.join("..")).unwrap_or_default(), Path::to_owned);
        let mut extensions = vec![folder.with_extension("materials").join("Extensions")];
        // The index names the file of each heading, which leads to the extensions that are installed.
        let index = read_text(&folder.join("Index/Headings.xml")).unwrap_or_default();
        let files = index.split("<string>").filter_map(|rest| rest.split_once(".i7x</string>"));
        for installed in files.filter_map(|(file, _)| Path::new(file).ancestors().nth(2)) {
            if !extensions.iter().any(|known| known == installed) {
                extensions.push(installed.into());
            }
        }
        Project { build: build.into(), folder, extensions }
    }

    fn open(&self, origin: &Origin) -> Option<SourceFile> {
        let paths: Vec<_> = match origin {
            Origin::Extension { title, author } => {
                let find = |folder: &PathBuf| entry_named(&entry_named(folder, author)?, &format!("{title}.i7x"));
                self.extensions.iter().filter_map(find).collect()
            }
            _ => vec![self.folder.join("Source/story.ni"), self.build.join("story.ni")],
        };
        paths.into_iter().find_map(|path| read_text(&path).map(|text| SourceFile::new(path, text)))
    }
}

/// Inform takes no notice of case in the names of extensions.
fn entry_named(folder: &Path, name: &str) -> Option<PathBuf> {
    let mut entries = fs::read_dir(folder).ok()?.flatten();
    let found = entries.find(|entry| entry.file_name().to_string_lossy().to_lowercase() == name.to_lowercase())?;
    Some(found.path())
}

//! Which routines a suite ran and which rules it fired, in lcov's format.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use throck::debug::{DebugSymbols, DefinitionKind, Definitions, Origin, Trail};

use super::sources::SourceFinder;
use crate::discover::has_suffix;

/// Whether each routine ran. Builds of one source for two machines count as one.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    /// For each source file, its routines by line and name.
    files: BTreeMap<PathBuf, BTreeMap<(u32, String), bool>>,
    /// Those of the files that were not found, by the names that the compiler was given.
    missing: BTreeSet<PathBuf>,
    /// The same for the author's rules and phrases, in each file of Inform 7.
    definitions: BTreeMap<PathBuf, BTreeMap<(u32, String), bool>>,
    /// Of those, the rules: whether each is in an extension, its file, line and name, and how it is shown.
    rules: BTreeSet<(bool, PathBuf, (u32, String), String)>,
}

impl Coverage {
    /// From each story's path and symbols, and the addresses of the routines that were entered.
    pub(crate) fn of<'a>(stories: impl Iterator<Item = (&'a Path, &'a DebugSymbols, &'a BTreeSet<u32>)>) -> Coverage {
        let mut coverage = Coverage::default();
        for (story, symbols, entered) in stories {
            let has_run: BTreeSet<_> =
                entered.iter().filter_map(|&at| Some(symbols.routine_at(at)?.start.address)).collect();
            let (mut sources, finder) = (BTreeMap::new(), SourceFinder::new(story, symbols));
            // The compiler's own routines have no line, and are not the author's to test.
            for (routine, line) in symbols.routines().iter().filter_map(|it| Some((it, it.start.line?))) {
                let source = sources.entry(line.file).or_insert_with(|| finder.find(line.file));
                let Some(source) = source else { continue };
                let (Ok(path) | Err(path)) = &*source;
                // A name with a suffix is a true path, if only on the machine that built the story.
                coverage.missing.extend(source.as_ref().err().filter(|name| name.extension().is_none()).cloned());
                let routines = coverage.files.entry(path.clone()).or_default();
                *routines.entry((line.line, routine.name.clone())).or_default() |=
                    has_run.contains(&routine.start.address);
            }
        }
        coverage
    }

    /// Adds the author's own: those in the story's source, and in the extensions among its materials.
    pub(crate) fn add_definitions(&mut self, definitions: &Definitions, trail: &Trail) {
        for definition in definitions.all().iter().filter(|definition| definition.kind != DefinitionKind::Text) {
            let Some((path, line)) = &definition.source else { continue };
            let is_extension = definition.origin != Origin::Story;
            if is_extension && !path.ancestors().any(|folder| has_suffix(folder, &["materials"])) {
                continue;
            }
            let key = (*line, definition.name.clone());
            *self.definitions.entry(path.clone()).or_default().entry(key.clone()).or_default() |=
                definition.has_fired(trail);
            if definition.kind == DefinitionKind::Rule {
                self.rules.insert((is_extension, path.clone(), key, definition.to_string()));
            }
        }
    }

    /// Each of the author's rules, with its file and line, and whether it fired. Those of `story.ni` come first.
    pub fn rules(&self) -> impl Iterator<Item = (&str, bool)> {
        self.rules.iter().map(|(_, path, key, shown)| (shown.as_str(), self.definitions[path][key]))
    }

    /// How many routines there are.
    pub fn routines(&self) -> usize {
        self.files.values().map(BTreeMap::len).sum()
    }

    /// How many of them some test entered.
    pub fn routines_run(&self) -> usize {
        self.files.values().flat_map(BTreeMap::values).filter(|&&has_run| has_run).count()
    }

    /// The included files that were not found. A tracefile leaves them out, since its readers would refuse it.
    pub fn missing_sources(&self) -> impl Iterator<Item = &Path> {
        self.missing.iter().map(PathBuf::as_path)
    }

    /// A tracefile. Each routine, rule or phrase is a function, and its first line is a line, with a count of 1 or 0.
    pub fn lcov(&self) -> String {
        let mut out = String::new();
        for (file, routines) in
            self.files.iter().filter(|(file, _)| !self.missing.contains(*file)).chain(&self.definitions)
        {
            out += &format!("TN:\nSF:{}\n", super::visible(&file.to_string_lossy()));
            let (mut names, mut lines) = (BTreeSet::new(), BTreeMap::<u32, bool>::new());
            let (mut places, mut counts) = (String::new(), String::new());
            for ((line, name), &has_run) in routines {
                // The format has no way to quote a comma, and needs the names in one file to differ.
                let name = if names.insert(name) { name.clone() } else { format!("{name}:{line}") }.replace(',', ";");
                places += &format!("FN:{line},{name}\n");
                counts += &format!("FNDA:{},{name}\n", u8::from(has_run));
                *lines.entry(*line).or_default() |= has_run;
            }
            out += &format!(
                "{places}{counts}FNF:{}\nFNH:{}\n",
                routines.len(),
                routines.values().filter(|&&it| it).count()
            );
            out.extend(lines.iter().map(|(line, &has_run)| format!("DA:{line},{}\n", u8::from(has_run))));
            out += &format!("LF:{}\nLH:{}\nend_of_record\n", lines.len(), lines.values().filter(|&&it| it).count());
        }
        out
    }
}

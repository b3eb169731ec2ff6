//! `throck STORY --remglk`, with the options of RemGlk and of Glulxe's autosave.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use throck::protocol::{Metrics, Support};
use throck::remglk::{ServeError, Server, Settings, error_reply, game_id};
use throck::{DiskHost, Session, Story};

use crate::args::{self, read};
use crate::failure::{Failure, Outcome};
use crate::stand_in::{self, Peer};

#[derive(Debug, clap::Args)]
#[group(id = "remglk-options", requires = "remglk")]
#[command(next_help_heading = "With --remglk (RemGlk's single-dash spellings work too)")]
pub struct Args {
    /// Start at once at --width by --height (80 by 50), without an init event
    #[arg(long)]
    fixmetrics: bool,
    /// The screen's rows, for --fixmetrics
    #[arg(long, value_name = "ROWS")]
    height: Option<u32>,
    /// Declare a feature of the front end, as an init event can
    #[arg(long, value_name = "FEATURE", value_delimiter = ',', value_parser = feature_parser())]
    support: Vec<String>,
    /// Keep saves and the story's files here, not in the current folder
    #[arg(long, value_name = "DIR")]
    filedir: Option<PathBuf>,
    /// Keep them beside the story
    #[arg(long)]
    gamefiledir: bool,
    /// Keep them in that folder whatever name the player gives
    #[arg(long)]
    onlyfiledir: bool,
    /// Give each picture the address URLpict-N.png or .jpeg
    #[arg(long, value_name = "URL")]
    resourceurl: Option<String>,
    /// Give each picture a file: address in this folder
    #[arg(long, value_name = "DIR", conflicts_with = "resourceurl")]
    resourcedir: Option<PathBuf>,
    /// Read binary data resource N from a file
    #[arg(long, alias = "dataresourcebin", value_name = "N:FILE", value_parser = numbered_file)]
    dataresource: Vec<(u32, PathBuf)>,
    /// Read text data resource N from a file
    #[arg(long, value_name = "N:FILE", value_parser = numbered_file)]
    dataresourcetext: Vec<(u32, PathBuf)>,
    /// Exit after one reply
    #[arg(long)]
    singleturn: bool,
    /// Whether to store the game before each reply. The flag is plain mode's too, so it is not of this group.
    #[arg(skip)]
    pub autosave: bool,
    /// Go on from the stored game, if there is one
    #[arg(long)]
    autorestore: bool,
    /// The folder of the stored game
    #[arg(long, value_name = "DIR", default_value = ".")]
    autodir: PathBuf,
    /// The name of the stored game, before .throck; a # stands for the story's identity
    #[arg(long, value_name = "NAME", default_value = "autosave")]
    autoname: String,
    /// Do not store the game after an arrange event
    #[arg(long)]
    autoskiparrange: bool,
    /// Write the story's transcript to this file, without asking the front end
    #[arg(long, value_name = "FILE")]
    transcript: Option<String>,
    /// Name the files of the stored game as this program does
    #[arg(long, hide = true)]
    files_of: Option<Peer>,
    /// Accepted for RemGlk's sake: a restored game never needs an init event
    #[arg(long, hide = true)]
    autometrics: bool,
    /// Accepted for RemGlk's sake: a fatal error always goes to standard error too
    #[arg(long, hide = true)]
    stderr: bool,
}

fn feature_parser() -> impl TypedValueParser<Value = String> {
    let other_spellings = ["timers", "hyperlink"].map(|name| PossibleValue::new(name).hide(true));
    PossibleValuesParser::new(Support::NAMES.iter().map(PossibleValue::new).chain(other_spellings)).map(|name| {
        match name.as_str() {
            "timers" => "timer".into(),
            "hyperlink" => "hyperlinks".into(),
            _ => name,
        }
    })
}

fn numbered_file(text: &str) -> Result<(u32, PathBuf), &'static str> {
    let parsed = text.split_once(':').and_then(|(number, path)| Some((number.parse().ok()?, path.into())));
    parsed.ok_or("it must be a number, a colon and a file")
}

#[derive(Clone, Copy, PartialEq)]
enum Takes {
    Nothing,
    YesOrNo,
    Value,
}

/// RemGlk's options, with their short names.
const SINGLE_DASH_OPTIONS: [(&str, &str, Takes); 17] = [
    ("fixmetrics", "fm", Takes::YesOrNo),
    ("autometrics", "am", Takes::YesOrNo),
    ("singleturn", "st", Takes::YesOrNo),
    ("stderr", "stderr", Takes::YesOrNo),
    ("gamefiledir", "gamefiledir", Takes::YesOrNo),
    ("onlyfiledir", "onlyfiledir", Takes::YesOrNo),
    ("width", "w", Takes::Value),
    ("height", "h", Takes::Value),
    ("support", "support", Takes::Value),
    ("filedir", "fd", Takes::Value),
    ("resourcedir", "rd", Takes::Value),
    ("resourceurl", "ru", Takes::Value),
    ("dataresourcebin", "dataresourcebin", Takes::Value),
    ("dataresourcetext", "dataresourcetext", Takes::Value),
    ("dataresource", "dataresource", Takes::Value),
    ("version", "v", Takes::Nothing),
    ("help", "?", Takes::Nothing),
];

fn yes_or_no(word: &str) -> Option<bool> {
    match word {
        "y" | "yes" | "on" | "+" => Some(true),
        "n" | "no" | "off" | "-" => Some(false),
        _ => None,
    }
}

/// Whether the word that follows a dash starts as one of RemGlk's options does.
pub fn is_remglk_option(word: &str) -> bool {
    SINGLE_DASH_OPTIONS.iter().any(|(long, short, _)| word.starts_with(long) || word.starts_with(short))
}

/// Rewrites RemGlk's spellings (`-fm yes`, `-width 60`, `-w60`) as ours, on a command line that has `--remglk`.
pub fn with_double_dashes(words: Vec<OsString>) -> Vec<OsString> {
    if !words.iter().any(|word| word == "--remglk") {
        return words;
    }
    let mut result = Vec::new();
    let mut words = words.into_iter().peekable();
    while let Some(word) = words.next() {
        if word == "--" {
            result.extend([word].into_iter().chain(words));
            break;
        }
        let given = word.to_str().and_then(|word| word.strip_prefix('-')).unwrap_or_default();
        let find = |pick: fn(&'static str, &'static str) -> &'static str| {
            SINGLE_DASH_OPTIONS
                .iter()
                .find_map(|&(long, short, takes)| Some((long, takes, given.strip_prefix(pick(long, short))?)))
        };
        let switch = |name: &str, is_on: bool| is_on.then(|| format!("--{name}").into());
        result.extend(match find(|long, _| long).or_else(|| find(|_, short| short)) {
            Some((name, Takes::YesOrNo, "")) => {
                let as_switch = |word: &OsString| word.to_str().and_then(yes_or_no);
                let value = words.next_if(|next| as_switch(next).is_some());
                switch(name, value.as_ref().and_then(as_switch).unwrap_or(true))
            }
            Some((name, Takes::YesOrNo, value)) => yes_or_no(value).map_or(Some(word), |is_on| switch(name, is_on)),
            Some((name, _, "")) => switch(name, true),
            Some((name, Takes::Value, value)) => Some(format!("--{name}={value}").into()),
            _ => Some(word),
        });
    }
    result
}

/// Plays a story over standard input and output. `width` is the screen's, for fixed metrics.
pub fn run(path: &Path, args: &Args, width: Option<u32>, start: &args::Start, machine: &args::Machine) -> Outcome {
    // The front end may be reading only standard output, and must not be left waiting.
    let tell_front_end = |failure: &Failure| _ = io::stdout().write_all(&error_reply(&failure.to_string()));
    let mut server = prepare(path, args, width, start, machine).inspect_err(tell_front_end)?;
    let served = server.serve(io::stdin().lock(), io::stdout().lock());
    if args.autosave
        && let (stored, Some(sign)) = args.autosave_paths(path, server.session().story())
        && !stored.exists()
    {
        stand_in::take_down_sign(&sign);
    }
    // The process is about to end, and to free a large game first would only keep a single turn's caller waiting.
    std::mem::forget(server);
    match served {
        Ok(()) => Ok(ExitCode::SUCCESS),
        Err(ServeError::Story(error @ throck::Error::Restore(_))) => {
            Err(Failure::of(start.restore.as_deref().unwrap_or(path), error))
        }
        Err(ServeError::Story(error)) => Err(Failure::of(path, error)),
        Err(ServeError::Connection(error)) => Err(error.into()),
        Err(error) => Err(Failure::Usage(error.to_string())),
    }
}

fn prepare(
    path: &Path,
    args: &Args,
    width: Option<u32>,
    start: &args::Start,
    machine: &args::Machine,
) -> Result<Server, Failure> {
    let mut story = machine.open_story(path)?;
    for (files, is_text) in [(&args.dataresource, false), (&args.dataresourcetext, true)] {
        for (number, file) in files {
            story = story.with_data(*number, read(file)?, is_text);
        }
    }
    let story_folder = path.parent().filter(|_| args.gamefiledir);
    let host = DiskHost::new(story_folder.or(args.filedir.as_deref()).unwrap_or(Path::new(".")));
    let host = if story_folder.is_some() || args.filedir.is_none() { host.guarded() } else { host };
    host.remove_leftovers();
    let host = Box::new(if args.onlyfiledir { host.confined() } else { host });

    let mut settings = Settings::default();
    settings.fixed_metrics = args.fixmetrics.then(|| Metrics::cells(width.unwrap_or(80), args.height.unwrap_or(50)));
    settings.support = Support::default().with(&args.support);
    settings.resource_url = args.resourcedir.as_deref().map(folder_url).transpose()?.or(args.resourceurl.clone());
    settings.plain_file_names = args.onlyfiledir;
    settings.single_turn = args.singleturn;
    settings.autosave_skips_arrange = args.autoskiparrange;
    settings.transcript_name.clone_from(&args.transcript);
    let (stored, sign) = args.autosave_paths(path, &story);
    let session = match args.autorestore && stored.exists() {
        true => Session::from_snapshot(&story, machine.interactive_options(), host, &read(&stored)?)
            .map_err(|error| Failure::of(&stored, error))?,
        false => {
            settings.restore = start.restore.as_deref().map(read).transpose()?;
            settings.commands = start.script()?;
            Session::with_host(&story, machine.interactive_options(), host).map_err(|error| Failure::of(path, error))?
        }
    };
    if args.autosave {
        let folder = DiskHost::expand_home(&args.autodir);
        std::fs::create_dir_all(&folder).map_err(|error| Failure::of_file(&folder, error))?;
        sign.as_deref().map(stand_in::put_up_sign).transpose()?;
        settings.autosave = Some(stored);
    }
    Ok(Server::new(session, settings))
}

impl Args {
    /// The stored game, and the file beside it that another program's clients look for.
    fn autosave_paths(&self, path: &Path, story: &Story) -> (PathBuf, Option<PathBuf>) {
        let name = match self.autoname.split_once('#') {
            Some((before, after)) => format!("{before}{}{after}", game_id(story).to_lowercase()),
            None => self.autoname.clone(),
        };
        let folder = DiskHost::expand_home(&self.autodir);
        match self.files_of.map(|peer| peer.file_names(&name, path, story)) {
            Some((stored, sign)) => (folder.join(stored), Some(folder.join(sign))),
            None => (folder.join(name + ".throck"), None),
        }
    }
}

fn folder_url(folder: &Path) -> Result<String, Failure> {
    let folder = std::path::absolute(folder).map_err(|error| Failure::of_file(folder, error))?;
    let escape = |&byte: &u8| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let path: String = folder.as_os_str().as_encoded_bytes().iter().map(escape).collect();
    Ok(format!("file://{}/", path.trim_end_matches('/')))
}

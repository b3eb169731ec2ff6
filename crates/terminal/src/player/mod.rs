//! One game on the full screen. Each module adds what the [`Player`] does about its topic.

mod chooser;
mod commands;
mod draw;
mod ending;
mod keyboard;
mod map;
mod media;
mod past;
mod pointing;
mod reading;
mod resume;
mod rewind;
mod search;
mod turn;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use throck::protocol::InputRequest;
use throck::{DiskHost, Session};
use throck_media::picture::Gallery;
use throck_media::sound::Jukebox;

use self::turn::Progress;
use crate::Opening;
use crate::editor::{Completion, History, Line};
use crate::keeper::{Ending, Keeper};
use crate::map::{Atlas, Pane};
use crate::naming::name_of;
use crate::screen::{Illustrated, Link, Screen, Stage};
use crate::store::Folders;
use crate::tty::{Event, Key, Quit};
use crate::widgets::Console;

/// Why play has stopped.
enum Leave {
    Quit,
    Fault(throck::Error),
}

impl From<Quit> for Leave {
    fn from(Quit: Quit) -> Leave {
        Leave::Quit
    }
}

impl From<throck::Error> for Leave {
    fn from(error: throck::Error) -> Leave {
        Leave::Fault(error)
    }
}

type Flow<T = ()> = Result<T, Leave>;

struct Player<'a> {
    console: Console,
    session: &'a mut Session,
    /// The story's file, and a short name for it.
    path: PathBuf,
    name: String,
    saves_folder: PathBuf,

    progress: Progress,
    /// The stage as the story knows it.
    stage: Stage,
    next_tick: Option<Instant>,
    jukebox: Jukebox,
    ending: Option<Ending>,

    screen: Screen,
    /// Screens that the story has erased, which the player must see before `screen`.
    pauses: VecDeque<Screen>,
    links: Vec<Link>,
    /// Which of those that can be followed Tab has marked.
    link_mark: Option<usize>,
    /// What the footer says until the next key.
    message: String,
    /// What to say among the story's text once it next waits.
    notices: Vec<String>,

    requests: Vec<InputRequest>,
    /// The request that the keyboard answers.
    prompt: Option<InputRequest>,
    line: Line,
    history: History,
    completion: Option<Completion>,
    /// Whether the next key is the story's, whatever it usually does.
    is_quoting: bool,
    /// Whether the last key was a space that turned a page or answered the story.
    is_spacing_on: bool,
    /// Commands from a file or a paste, and what to leave typed after them.
    script: VecDeque<String>,
    after_script: String,
    /// Whether the command in hand is one of those. It means what it says, and is asked no questions.
    is_scripting: bool,

    keeper: Keeper,
    atlas: Atlas,
    map_pane: Pane,
}

/// Returns what to print once the terminal has been given back, which by then it has.
pub(crate) fn play(
    mut console: Console,
    folders: Option<&Folders>,
    session: &mut Session,
    opening: Opening,
) -> (String, Result<(), throck::Error>) {
    let path = std::path::absolute(&opening.path).unwrap_or(opening.path);
    let name = name_of(&path);
    let saves_folder = console.settings.saves.as_deref().map(DiskHost::expand_home);
    let saves_folder = saves_folder.or_else(|| Some(folders?.saves().join(&name)));
    saves_folder.iter().for_each(|folder| DiskHost::new(folder).remove_leftovers());
    console.illustrated = Illustrated::of(&console.settings, session);
    let stage = console.stage();
    session.configure(stage.metrics(), Stage::support(&console.settings, session));
    let blorb = session.story().blorb().cloned();
    let gallery = Gallery::new(blorb.clone());
    *console.gallery() = if console.illustrated.is_some() { gallery.on_black() } else { gallery };
    let jukebox = Jukebox::new(blorb, console.settings.sound);
    let keeper = Keeper::new(session, &path, folders.filter(|_| console.settings.autosave), &console.settings);
    let mut player = Player {
        console,
        session,
        path,
        name,
        saves_folder: saves_folder.unwrap_or(".".into()),
        progress: Progress::default(),
        stage,
        next_tick: None,
        jukebox,
        ending: None,
        screen: Screen::default(),
        pauses: VecDeque::new(),
        links: Vec::new(),
        link_mark: None,
        message: String::new(),
        notices: Vec::new(),
        requests: Vec::new(),
        prompt: None,
        line: Line::new("", 0),
        history: History::default(),
        completion: None,
        is_quoting: false,
        is_spacing_on: false,
        script: opening.script.into(),
        after_script: String::new(),
        is_scripting: false,
        keeper,
        atlas: Atlas::new(),
        map_pane: Pane::default(),
    };
    let Err(leave) = player.open_autosaves(opening.resume).and_then(|()| player.play());
    let words = player.part(&leave);
    (words, if let Leave::Fault(error) = leave { Err(error) } else { Ok(()) })
}

impl Player<'_> {
    fn play(&mut self) -> Flow<std::convert::Infallible> {
        self.show_cover()?;
        self.run()?;
        while !self.script.is_empty() {
            self.step()?;
            self.skip_unread();
        }
        loop {
            self.step()?;
        }
    }

    /// Does the next thing, and lets the story answer it.
    fn step(&mut self) -> Flow {
        let is_paging = self.is_paging();
        self.console.is_careful = self.keeper.would_lose_game() && self.ending.is_none();
        self.is_scripting = !self.script.is_empty();
        if self.console.stage() != self.stage {
            self.resize();
        } else if self.atlas.is_walking() {
            self.walk_on()?;
        } else if let Some(line) = self.script.pop_front() {
            self.play_scripted(&line)?;
        } else if let Some(prompt) = self.session.file_prompt().filter(|_| !is_paging) {
            self.answer_file_prompt(&prompt, None)?;
        } else if self.ending.is_some_and(Ending::was_asked_for) && !is_paging {
            return Err(Leave::Quit);
        } else {
            self.atlas.await_study(Duration::ZERO);
            self.draw()?;
            // The story's clock stands still while the player catches up with it.
            let deadline = self.next_event().filter(|_| !is_paging && self.scrolled_window().is_none());
            let look = self.atlas.is_studying().then(|| Instant::now() + map::STUDY_POLL);
            let look = look.filter(|&look| deadline.is_none_or(|deadline| look < deadline));
            match self.console.next_event(look.or(deadline))? {
                None if look.is_some() => {}
                Some(Event::Key(Key::Ctrl('c'))) => self.cancel()?,
                Some(Event::Resize) => {}
                Some(event) => self.handle(event)?,
                None => self.send_next_event(),
            }
        }
        if self.progress.has_input { self.run() } else { Ok(()) }
    }

    fn resize(&mut self) {
        if !self.is_paging() {
            self.screen.mark_read();
        }
        let old = std::mem::replace(&mut self.stage, self.console.stage());
        if old.metrics() != self.stage.metrics() {
            self.send(throck::protocol::Input::Arrange { metrics: self.stage.metrics() });
        }
    }
}

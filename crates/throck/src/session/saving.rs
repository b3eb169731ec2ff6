//! Snapshots, and saves that are restored from outside the story.

use throck_glk::{Display, Glk, filemode, fileusage};

use super::Session;
use crate::cross_check::Shadow;
use crate::machine::Machine;
use crate::protocol::Input;
use crate::snapshot::{Parts, is_snapshot};
use crate::{Error, Format, Host, MemoryHost, Options, RestoreError, Stop, Story};

/// The rock of the stream that Inform's libraries save to.
const INFORM_SAVE_ROCK: u32 = 301;

impl Session {
    /// The whole game as bytes, at any stop: memory, random numbers, the newest levels of undo, windows with their
    /// latest text, and open files. The host's other files are not in it. It is tied to this build of the story, and
    /// not to an engine.
    ///
    /// ```
    /// # use throck::*;
    /// # let story = Story::open("../../story-tests/lamp.ulx")?;
    /// # let mut game = Session::new(&story, Options::default())?;
    /// game.command("take rod")?;
    /// let stored = game.snapshot();
    ///
    /// let mut later = Session::from_snapshot(&story, Options::default(), Box::new(MemoryHost::new()), &stored)?;
    /// assert!(later.command("inventory")?.text.contains("fishing rod"));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn snapshot(&self) -> Vec<u8> {
        Parts { machine: &self.machine.snapshot(), display: &self.display.snapshot() }.write(&self.story)
    }

    /// The game that made a [`snapshot`](Session::snapshot), exactly as it was: the next update has only what is new.
    /// Its random numbers go on too, whatever [`Options::seed`] is; [`reseed`](Session::reseed) changes them.
    ///
    /// A snapshot remembers the paths of the files that its player chose. Give one from a stranger to
    /// [`restore`](Session::restore), or use a host that reaches only that stranger's files.
    ///
    /// # Errors
    /// The snapshot is damaged, or belongs to another story.
    pub fn from_snapshot(
        story: &Story,
        options: Options,
        host: Box<dyn Host>,
        snapshot: &[u8],
    ) -> Result<Session, Error> {
        let parts = Parts::read(story, snapshot)?;
        let mut display = Display::from_snapshot(host, story.resources(), parts.display).map_err(RestoreError::from)?;
        let has_started = display.window_get_root().is_some();
        let load = |options: &Options| Ok(Machine::from_snapshot(story.code_for(options), options, parts.machine)?);
        Ok(Session { has_started, ..Session::assemble(story, options, display, load)? })
    }

    /// Draws random numbers from now on as a new game with this seed does. Every seed is repeatable here, even 0 on
    /// Glulx.
    ///
    /// ```
    /// # use throck::*;
    /// # let mut game = Session::new(&Story::open("../../story-tests/probe.ulx")?, Options::default())?;
    /// # game.advance()?;
    /// let mut other = game.fork();
    /// other.reseed(7);
    /// assert_ne!(other.command("roll")?.text, game.command("roll")?.text);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn reseed(&mut self, seed: u32) {
        self.machine.reseed(seed);
        self.shadow.iter_mut().for_each(|shadow| shadow.machine.reseed(seed));
    }

    /// Goes back to a snapshot that this player made, even after a fault or the end. The host and the screen's size
    /// stay as they are now. Run the story next; the update after that describes the whole screen.
    ///
    /// # Errors
    /// The snapshot is damaged, or belongs to another story. Nothing has changed.
    pub fn return_to(&mut self, snapshot: &[u8]) -> Result<(), Error> {
        if self.is_program() {
            return Err(RestoreError::NotAStory.into());
        }
        let no_host = Box::new(MemoryHost::new());
        let mut earlier = Session::from_snapshot(&self.story, self.options.clone(), no_host, snapshot)?;
        earlier.display.take_over_from(std::mem::take(&mut self.display));
        *earlier.machine.entered_mut() = self.machine.entered_mut().take();
        earlier.machine.watch_mut().discoveries = self.discoveries();
        *self = Session {
            fuel_spent: self.fuel_spent,
            observer: self.observer.take(),
            labs: std::mem::take(&mut self.labs),
            ..earlier
        };
        self.tell(|observer, session| observer.restored(session));
        Ok(())
    }

    /// Restores a saved game from anyone, at any stop. Run the story next.
    ///
    /// - A Quetzal file is what a story's own SAVE writes, in any interpreter. The story goes on as after its RESTORE.
    ///   One that has not begun is first run to its first prompt, unseen, so that it has its windows.
    /// - A [`snapshot`](Session::snapshot) is how to save from outside, since a story that waits at a prompt cannot be
    ///   put in Quetzal. This is then [`return_to`](Session::return_to), except that the game is cut off from the files
    ///   that its player had chosen. A story's own RESTORE takes such a file too.
    ///
    /// ```
    /// # use throck::*;
    /// # let story = Story::open("../../story-tests/lamp.ulx")?;
    /// # let files = MemoryHost::new();
    /// # let mut game = Session::with_host(&story, Options::default(), Box::new(files.clone()))?;
    /// for line in ["south", "save", "jetty"] {
    ///     game.command(line)?;
    /// }
    /// let mut other = Session::new(&story, Options::default())?;
    /// other.restore(&files.get("jetty.glksave").unwrap())?;
    /// assert!(other.advance()?.status.starts_with("Jetty"));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// The save is damaged, or belongs to another story. The game in progress is untouched.
    pub fn restore(&mut self, save: &[u8]) -> Result<(), Error> {
        if is_snapshot(save) {
            self.return_to(save)?;
            self.display.forget_chosen_files();
            return Ok(());
        }
        if self.is_program() {
            return Err(RestoreError::NotAStory.into());
        }
        let is_opening = !self.has_started;
        if is_opening && self.run()? == Stop::OutOfFuel {
            return Err(RestoreError::NoPrompt.into());
        }
        if let Some(shadow) = &mut self.shadow {
            let mut machine = shadow.machine.clone();
            let mut display = self.display.clone();
            display.replace_host(Box::new(MemoryHost::new()));
            machine.restore_file(&mut display, save)?;
            **shadow = Shadow::new(machine);
        }
        self.machine.restore_file(&mut self.display, save)?;
        self.display.withdraw_requests();
        if is_opening {
            self.display.discard_text();
        }
        if self.story.format() == Format::Glulx {
            self.open_stand_in_save_stream();
        }
        self.tell(|observer, session| observer.restored(session));
        Ok(())
    }

    /// After a restore, an Inform story looks for the stream that it was read from, and closes it.
    fn open_stand_in_save_stream(&mut self) {
        if let Some(file) = self.display.fileref_create_temp(fileusage::SAVED_GAME, 0) {
            self.display.stream_open_file(file, filemode::WRITE, false, INFORM_SAVE_ROCK);
            self.display.fileref_destroy(file);
        }
    }

    /// Answers a file prompt. No machine can read a snapshot, so one that is chosen for a restore is applied here.
    pub(super) fn choose_file(&mut self, name: String) -> Result<(), Error> {
        let Some(save) = self.display.read_chosen_save(&name).filter(|save| is_snapshot(save)) else {
            return Ok(self.display.accept(Input::FileName(Some(name)))?);
        };
        match self.restore(&save) {
            Ok(()) => self.display.add_notice(format!("restored from {name:?}")),
            Err(error) => {
                self.display.add_notice(format!("cannot restore from {name:?}: {error}"));
                self.display.accept(Input::FileName(None))?;
            }
        }
        Ok(())
    }
}

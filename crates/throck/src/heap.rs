//! The heap doctor: how an Inform 7 story uses its Flex heap, and whether that heap is sound.
//!
//! ```
//! use throck::heap::{HeapDoctor, ProblemKind};
//! use throck::{Options, Session, Story};
//!
//! let story = Story::open("../../story-tests/heap.ulx")?;
//! let (mut game, mut doctor) = (Session::new(&story, Options::default())?, HeapDoctor::new(&story));
//! game.advance()?;
//! assert!(doctor.examine(&game, None).is_empty());
//!
//! game.command("lose")?;
//! assert_eq!(doctor.examine(&game, Some("lose"))[0].kind, ProblemKind::Lost);
//! assert_eq!(doctor.report().lost_bytes, 64);
//! # Ok::<(), throck::Error>(())
//! ```

pub use throck_inform::doctor::{
    BadBlock, Cause, GrowingCommand, Growth, Headroom, HeapReport, KindUse, Problem, ProblemKind, Region, SizeClass,
    Turn,
};
use throck_inform::doctor::{Doctor, Patient, Sightings};
use throck_memory::flex::WordSize;

pub use crate::script::Ending;
use crate::script::{self, Watcher};
use crate::{Error, Format, Session, Story};

/// Follows the heap of one game. An examination only reads the blocks' headers, so it can follow every command.
#[derive(Clone, Debug)]
pub struct HeapDoctor {
    story: Story,
    /// `None` for a story without Flex.
    doctor: Option<Doctor>,
    watches_calls: bool,
}

impl HeapDoctor {
    /// A doctor for one game of `story`. The first one for a story reads all of its code, and its debug file.
    pub fn new(story: &Story) -> HeapDoctor {
        let doctor = Doctor::new(story.survey(), story.debug_symbols());
        HeapDoctor { story: story.clone(), doctor, watches_calls: false }
    }

    /// Also watches the intrinsics as they are called. That catches a double free that leaves no mark, and the
    /// lowest point of the heap inside a turn. A session is watched from when it is first examined or played, and so are
    /// its later forks. Other sessions of the [`Story`] go on as they were.
    #[must_use]
    pub fn watching_calls(mut self) -> HeapDoctor {
        self.watches_calls = true;
        self
    }

    /// Whether the story has a heap to examine.
    pub fn has_heap(&self) -> bool {
        self.doctor.is_some()
    }

    /// Examines `session` after `command`, or at the start for `None`, and returns the problems that are new.
    /// The story must be waiting or have ended: in the middle of a turn, a sound heap can look damaged.
    pub fn examine(&mut self, session: &Session, command: Option<&str>) -> &[Problem] {
        let sightings = self.sightings(session);
        let Some(doctor) = &mut self.doctor else { return &[] };
        doctor.examine(
            command,
            Patient { memory: session.memory(), allocations: &session.machine().allocations() },
            sightings,
        )
    }

    /// Runs `session` to its prompt and types each command as plain mode does, examining the heap each time.
    /// What the story prints is dropped.
    ///
    /// # Errors
    /// The story faults. The heap is examined as the fault left it.
    pub fn play(&mut self, session: &mut Session, commands: &[impl AsRef<str>]) -> Result<Ending, Error> {
        if !session.machine().probe().is_on() {
            self.sightings(session);
        }
        script::play(session, commands, self)
    }

    /// The heap as it was last examined, and its history.
    pub fn report(&self) -> HeapReport {
        let word_size = if self.story.format() == Format::Glulx { WordSize::Bits32 } else { WordSize::Bits16 };
        self.doctor.as_ref().map_or_else(|| HeapReport::without_flex(word_size), Doctor::report)
    }

    fn sightings(&self, session: &Session) -> Sightings {
        let watched = self.doctor.as_ref().filter(|_| self.watches_calls);
        watched.map(|doctor| session.machine().probe().take_sightings(doctor.facts())).unwrap_or_default()
    }
}

impl Watcher for HeapDoctor {
    fn turn_ended(&mut self, session: &Session, command: Option<&str>) {
        self.examine(session, command);
    }
}

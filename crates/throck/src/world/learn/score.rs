//! Finding the score, its maximum and the count of moves: the variables that SCORE and the status line show.

use throck_world::{Family, Tables, prose};

use super::{Study, Vocabulary};

/// What is added to a variable, to see whether a number on the screen follows. Both must show.
const MARKS: [i32; 2] = [37, 53];
/// A variable that starts above this is no score.
const LARGEST_START: i32 = 2000;
/// How much longer a reply can get with a higher score, as with a rank or a list of deeds.
const MAX_GROWTH: usize = 400;
/// Dialog marks a word as a number with this bit.
const DIALOG_NUMBER: i32 = 0x4000;
/// How a status line's word for the score starts, in the languages that have libraries.
const LABELS: [&str; 6] = ["scor", "point", "pts", "punk", "punt", "poä"];

/// Where a number comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::world) enum Reading {
    /// It is this much more than the variable.
    Variable {
        address: u32,
        offset: i32,
    },
    Constant(i32),
}

impl Reading {
    #[inline]
    pub(in crate::world) fn value(self, tables: &Tables, memory: &[u8]) -> i32 {
        match self {
            // Dialog leaves a variable that has never been set at 0.
            Reading::Variable { address, offset } => match tables.signed(memory, address) {
                0 if offset < -DIALOG_NUMBER / 2 => 0,
                value => value.wrapping_add(offset),
            },
            Reading::Constant(value) => value,
        }
    }

    pub(in crate::world) fn variable(self) -> Option<u32> {
        if let Reading::Variable { address, .. } = self { Some(address) } else { None }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::world) struct Scoring {
    pub(in crate::world) score: Option<Reading>,
    pub(in crate::world) maximum: Option<Reading>,
    pub(in crate::world) moves: Option<Reading>,
    /// Whether no variable is the score, so that SCORE must be asked each time.
    pub(in crate::world) must_ask: bool,
}

/// The reply to SCORE, and then the status line.
#[derive(Clone, PartialEq)]
struct Screen([String; 2]);

const REPLY: usize = 0;
const STATUS: usize = 1;

/// A variable that shows on the screen.
#[derive(Clone)]
struct Shown {
    reading: Reading,
    /// As it would be shown at home.
    value: i32,
    /// Which part of the screen has it, and where.
    place: (usize, usize),
    /// The screen with the first mark.
    marked: Screen,
}

impl Study<'_> {
    pub(super) fn find_scoring(&mut self) -> Scoring {
        let (counters, mut shown) = (self.counters(), self.shown_variables());
        shown.sort_by_cached_key(|it| (!is_near_label(&it.marked.0[it.place.0], it.place.1), it.place));
        log::debug!("counters {counters:x?}; shown {:x?}", shown.iter().map(|it| it.reading).collect::<Vec<_>>());
        let is_counter = |it: &&Shown| it.reading.variable().is_some_and(|variable| counters.contains(&variable));
        let moves = shown.iter().find(is_counter).map(|it| it.reading).or_else(|| self.unshown_moves(&counters));
        let mut scores = shown.iter().filter(|it| !is_counter(it) && (it.place.0 == REPLY || is_labelled(it)));
        let score = match (scores.next(), scores.next()) {
            // "Out of 100, you have 0."
            (Some(first), Some(second))
                if second.place.0 == first.place.0
                    && second.value < first.value
                    && second.value == 0
                    && first.value >= 10
                    && is_out_of(first) =>
            {
                second
            }
            (Some(first), _) => first,
            _ => {
                let must_ask = self.words.score.is_some() && self.tells_score();
                return Scoring {
                    score: if must_ask { None } else { self.unshown_score(&counters) },
                    maximum: None,
                    moves,
                    must_ask,
                };
            }
        };
        let maximum = self.maximum(score).map(|maximum| {
            let variable =
                shown.iter().find(|it| it.value == maximum && it.reading != score.reading && !is_counter(it));
            variable.map_or(Reading::Constant(maximum), |it| it.reading)
        });
        Scoring { score: Some(score.reading), maximum, moves, must_ask: false }
    }

    fn screen(&mut self) -> Option<Screen> {
        let mut reply = self.lab.ask(self.words.score.as_deref().unwrap_or(Vocabulary::NONSENSE))?;
        // Before version 4 there is no way to wait for a key.
        if prose::words(&reply).any(|word| word == "RETURN" || word == "ENTER") {
            reply.push_str(&self.lab.ask("")?);
        }
        Some(Screen([reply, self.lab.game.status()]))
    }

    /// The variables that rise with each turn, and not with a command that is refused.
    fn counters(&mut self) -> Vec<u32> {
        let (tables, words) = (self.tables, self.words);
        self.fresh();
        let mut after = |command: &str| {
            self.lab.ask(command);
            tables.variables().map(|variable| tables.signed(self.lab.bytes(), variable)).collect::<Vec<_>>()
        };
        let rounds = [Vocabulary::NONSENSE, &words.wait, &words.wait, &words.wait].map(&mut after);
        let rises = |index: usize| rounds.windows(2).filter(|pair| pair[1][index] > pair[0][index]).count() >= 2;
        let never_falls = |index: usize| rounds.is_sorted_by_key(|round| round[index]);
        tables.variables().enumerate().filter(|&(index, _)| rises(index) && never_falls(index)).map(|it| it.1).collect()
    }

    /// Inform's libraries count turns even if the story never shows them, from 0 or 1, and declare that variable early.
    fn unshown_moves(&mut self, counters: &[u32]) -> Option<Reading> {
        self.fresh();
        let is_fresh = |variable: &&u32| self.tables.family.is_inform() && self.word(**variable) <= 1;
        let address = counters.iter().find(is_fresh).copied().or_else(|| self.global_named("turns"))?;
        Some(Reading::Variable { address, offset: 0 })
    }

    /// Inform's libraries keep a score even if the story never shows it, and copy it each turn to see if it has changed.
    fn unshown_score(&mut self, counters: &[u32]) -> Option<Reading> {
        self.tables.family.is_inform().then_some(())?;
        let (globals, mark) = (self.tables.globals(), MARKS[0] as u32);
        let mut zeros: Vec<u32> =
            self.values().into_iter().filter(|it| it.1 == 0 && globals.contains(&it.0)).map(|it| it.0).collect();
        zeros.retain(|variable| !counters.contains(variable));
        let words = self.words;
        let is_copied = |&variable: &u32| {
            self.fresh();
            self.set(variable, mark).ask(&words.wait).is_some()
                && self.word(variable) == mark
                && zeros.iter().any(|&other| other != variable && self.word(other) == mark)
        };
        let address = zeros.iter().copied().find(is_copied)?;
        Some(Reading::Variable { address, offset: 0 })
    }

    fn shown_variables(&mut self) -> Vec<Shown> {
        self.fresh();
        let Some(plain) = self.screen() else { return Vec::new() };
        let tag = if self.tables.family == Family::Dialog { DIALOG_NUMBER } else { 0 };
        self.fresh();
        let values: Vec<_> = self.tables.variables().map(|it| (it, self.tables.signed(self.lab.bytes(), it))).collect();
        let small =
            values.into_iter().map(|(address, value)| (address, if value == 0 { 0 } else { value.wrapping_sub(tag) }));
        let shown = |(address, value): (u32, i32)| {
            let mut show = |mark: i32| {
                self.fresh();
                self.set(address, (tag + value + mark) as u32);
                let marked = self.screen()?;
                let (place, number) = find_mark(&plain, &marked, value + mark)?;
                Some((place, number - value - mark, marked))
            };
            let (place, offset, marked) = show(MARKS[0])?;
            show(MARKS[1]).filter(|again| again.1 == offset)?;
            Some(Shown {
                reading: Reading::Variable { address, offset: offset - tag },
                value: value + offset,
                place,
                marked,
            })
        };
        small.filter(|(_, value)| (-LARGEST_START..=LARGEST_START).contains(value)).filter_map(shown).collect()
    }

    /// The number that SCORE gives with the score, and that stays as it is while the score and the moves change.
    fn maximum(&mut self, score: &Shown) -> Option<i32> {
        let address = score.reading.variable()?;
        self.fresh();
        let start = self.word(address).max(if self.tables.family == Family::Dialog { DIALOG_NUMBER as u32 } else { 0 });
        for _ in 0..2 {
            self.lab.ask(&self.words.wait);
        }
        self.set(address, start.wrapping_add(MARKS[1] as u32));
        let later = self.screen()?;
        let (part, at) = score.place;
        let (now, later) = (&score.marked.0[part], prose::numbers(&later.0[part]));
        let is_steady =
            |&(_, number): &(usize, i32)| number > score.value.max(0) && later.iter().any(|it| it.1 == number);
        let is_beside = |&(other, _): &(usize, i32)| {
            let between = &now[at.min(other)..at.max(other)];
            !between.contains("\n\n") && (part == REPLY || !between.contains("  "))
        };
        let steady = prose::numbers(now).into_iter().filter(is_steady).filter(is_beside);
        steady.min_by_key(|&(other, _)| (other < at, other.abs_diff(at))).map(|(_, number)| number)
    }

    fn tells_score(&mut self) -> bool {
        self.fresh();
        self.screen().is_some_and(|screen| Scoring::in_reply(&screen.0[REPLY]).is_some())
    }
}

impl Scoring {
    /// The score in a reply to SCORE: the first number, unless that counts turns.
    pub(in crate::world) fn in_reply(reply: &str) -> Option<i32> {
        let counts_turns = |at: usize| {
            prose::words(&reply[at..]).nth(1).is_some_and(|word| word.starts_with("turn") || word.starts_with("move"))
        };

        prose::numbers(reply)
            .into_iter()
            .find(|&(at, _)| is_near_label(reply, at) && !counts_turns(at))
            .map(|(_, number)| number)
    }
}

/// Where `marked` has about this number in place of what `plain` has. One that is only added to the end is no such
/// thing: that is how a story says that the score has just changed.
fn find_mark(plain: &Screen, marked: &Screen, wanted: i32) -> Option<((usize, usize), i32)> {
    [REPLY, STATUS].into_iter().find_map(|part| {
        let (old, new) = (prose::without_prompt(&plain.0[part]), &marked.0[part]);
        let before = prose::numbers(old);
        let is_new = |&(at, number): &(usize, i32)| (number - wanted).abs() <= 1 && !before.contains(&(at, number));
        let found = prose::numbers(new).into_iter().find(is_new);
        let shared = old.trim_start().bytes().zip(new.trim_start().bytes()).take_while(|(a, b)| a == b).count();
        let is_in_place = |&(at, _): &(usize, i32)| {
            // A variable that turns on a trace, or that breaks the story, may get its value printed too.
            let is_stray = new.len() > old.len() + MAX_GROWTH
                || new[..at].ends_with(char::is_alphabetic)
                || new[..at].contains("[**");
            shared < old.trim_start().len() && !is_stray
        };
        found.filter(is_in_place).map(|(at, number)| ((part, at), number))
    })
}

/// Whether a number follows "out of" or "possible".
fn is_out_of(shown: &Shown) -> bool {
    let before = &shown.marked.0[shown.place.0][..shown.place.1];
    prose::words(before).next_back().is_some_and(|word| ["of", "possible"].contains(&word))
}

fn is_near_label(text: &str, at: usize) -> bool {
    prose::words(&text[..at]).rev().take(4).chain(prose::words(&text[at..]).take(2)).any(is_label)
}

fn is_label(word: &str) -> bool {
    LABELS.iter().any(|label| word.to_lowercase().starts_with(label))
}

/// Whether a number in the status line is called the score, or stands as Inform's does in `10/4`.
fn is_labelled(shown: &Shown) -> bool {
    let (before, after) = shown.marked.0[STATUS].split_at(shown.place.1);
    let (before, after) =
        (before.rsplit('\n').next().unwrap_or_default(), after.trim_start_matches(|c: char| c.is_ascii_digit()));
    let label = prose::words(before).next_back().filter(|_| !before.ends_with("   "));
    let has_own_label = before.trim_end().ends_with(':');
    label.is_some_and(|word| is_label(word) || word == "S" && has_own_label)
        || prose::words(after).take(3).any(is_label) && !has_own_label
        || after.trim_start().starts_with('/') && !has_own_label
}

//! Matching a row of packets at one position, with backtracking.

use super::characters::{CLASS_LETTERS, Subject, is_in_class};
use super::packets::{CONSTRAINT_WORD, DISJUNCTION, GROUP, Link, Packet, QUANTIFIER, Tree};
use crate::facts::Fact;
use crate::intrinsics::call::Call;
use crate::intrinsics::text::is_break;
use crate::intrinsics::word::Word;

const ANYTHING: i32 = -11;
const NOTHING: i32 = -12;
const SET: i32 = -13;
const BACK_REFERENCE: i32 = -30;
pub(super) const LITERAL: i32 = -31;
pub(super) const START: i32 = -40;
const END: i32 = -41;
const BOUNDARY: i32 = -42;
const NON_BOUNDARY: i32 = -43;
const ALWAYS: i32 = -44;
const NEVER: i32 = -45;
const SENSITIVITY: i32 = -50;

// The modes.
const IGNORES_CASE: i32 = 1;
const ACCUMULATES: i32 = 2;

/// A quantifier's upper limit when it has none.
const UNLIMITED: i32 = 30000;
/// After this many failures at one position, the story's code complains.
const MAX_REWINDS: i32 = 10000;

/// The position after a packet that matched.
type Outcome<const N: u32> = Option<Word<N>>;

/// Its methods return `None` to decline.
pub(super) struct Matcher<'c, 'a, const N: u32> {
    pub(super) call: &'c mut Call<'a, N>,
    pub(super) subject: Subject<N>,
    pub(super) tree: Tree<N>,
    pub(super) rewinds: Word<N>,
}

impl<'c, 'a, const N: u32> Matcher<'c, 'a, N> {
    /// Runs `body` on the packets from `root` on, and stores what it leaves.
    #[inline(always)]
    pub(super) fn run(
        call: &'c mut Call<'a, N>,
        subject: Subject<N>,
        root: Word<N>,
        body: impl FnOnce(&mut Self) -> Option<Word<N>>,
    ) -> Option<Word<N>> {
        let (tree, rewinds) = (Tree::load(call, root)?, call.global(Fact::RegexRewinds)?);
        let mut matcher = Matcher { call, subject, tree, rewinds };
        let result = body(&mut matcher)?;
        matcher.tree.store(matcher.call)?;
        matcher.call.set_global(Fact::RegexRewinds, matcher.rewinds).map(|()| result)
    }

    /// The length that a row matches at `start`, or -1.
    pub(super) fn match_row(&mut self, start: Word<N>, mut row: Option<Link>, mut modes: Word<N>) -> Option<Word<N>> {
        if start > self.subject.end {
            return Some(Word::NULL);
        }
        let mut position = start;
        while let Some(link) = row {
            self.call.step()?;
            if let Some(after) = self.match_packet(position, link, &mut modes)? {
                (position, row) = (after, self.tree[link].next);
                continue;
            }
            row = self.rewind(link, modes)?;
            let Some(link) = row else { return Some(Word::NULL) };
            position = Some(self.tree[link].state.data[0]).filter(|&position| position != -1)?;
            modes = self.tree[link].state.modes;
            self.fail_unless_accumulating(link, true, modes);
        }
        Some(position - start)
    }

    #[inline(always)]
    fn fail_unless_accumulating(&mut self, link: Link, only_one: bool, modes: Word<N>) {
        if modes & ACCUMULATES == 0 {
            self.tree.fail_groups(link, only_one);
        }
    }

    /// The packet to try again after one has failed, if there is one.
    #[inline(always)]
    fn rewind(&mut self, mut link: Link, modes: Word<N>) -> Option<Option<Link>> {
        self.rewinds = Some(self.rewinds).filter(|&rewinds| rewinds < MAX_REWINDS)? + 1;
        self.call.take_steps(self.tree.packets().len() as u32)?;
        if self.tree[link].class == QUANTIFIER && self.seek_backtrack(self.tree[link].down, false) {
            return Some(Some(link));
        }
        self.fail_unless_accumulating(link, false, modes);
        while let Some(previous) = self.tree[link].previous? {
            if self.seek_backtrack(Some(previous), true) {
                return Some(Some(previous));
            }
            link = previous;
        }
        Some(None)
    }

    /// `value == a or b or c`, of a packet's field: Glulx code keeps the left side in a temporary.
    #[inline(always)]
    fn is_one_of(&mut self, value: Word<N>, values: &[i32]) -> bool {
        if N == 4 {
            self.call.leave(1, value);
        }
        values.contains(&value.get())
    }

    /// Finds a choice that was not tried, in a row or only within its first packet, and constrains it to be.
    fn seek_backtrack(&mut self, mut row: Option<Link>, only_one: bool) -> bool {
        while let Some(link) = row {
            let Packet { class, parameters, next, down, .. } = self.tree[link];
            // Look-arounds and possessive groups give nothing back.
            if class != GROUP || !self.is_one_of(parameters[1], &[1, 2, 4]) {
                if down.is_some() && self.seek_backtrack(down, false) {
                    return true;
                }
                if self.constrain(link) {
                    for later in [next, down].into_iter().flatten() {
                        self.call.leave(1, self.tree.erase_constraints(later));
                    }
                    return true;
                }
            }
            row = next.filter(|_| !only_one);
        }
        false
    }

    #[inline(always)]
    fn constrain(&mut self, link: Link) -> bool {
        let Packet { address, class, parameters: [choices, ..], state, .. } = self.tree[link];
        let (taken, constraint) = (state.data[1], state.constraint);
        self.tree[link].state.constraint = match self.call.switch(class) {
            DISJUNCTION if taken < 1 || taken >= choices || constraint >= choices => return false,
            DISJUNCTION if constraint == -1 => Word::ONE,
            DISJUNCTION => {
                // Incrementing an array entry takes all three temporaries.
                self.call.leave(1, address);
                self.call.leave(2, CONSTRAINT_WORD);
                self.call.leave(3, constraint + 1);
                constraint + 1
            }
            QUANTIFIER if constraint != -2 && taken >= 0 => taken,
            _ => return false,
        };
        true
    }

    #[inline(always)]
    fn match_packet(&mut self, position: Word<N>, link: Link, modes: &mut Word<N>) -> Option<Outcome<N>> {
        let Matcher { call, subject, tree, .. } = self;
        let character = if position < subject.end { call.entry(&mut subject.text, position)? } else { Word::ZERO };
        tree[link].state.modes = *modes;
        let Packet { class, parameters: [first, second, third], .. } = tree[link];
        let advance = |length: Word<N>| (length >= 0).then_some(position + length);
        let ignores_case = *modes & IGNORES_CASE != 0;
        Some(match call.switch(class) {
            LITERAL => advance(call.match_substring(subject, position, [first, second], false, ignores_case)?),
            GROUP => self.match_group(position, link, *modes)?,
            QUANTIFIER => self.match_quantifier(position, link, *modes)?,
            DISJUNCTION => self.match_disjunction(position, link, *modes)?,
            class @ -10..=-1 => is_in_class(CLASS_LETTERS[!class as usize], character.get()).then_some(position + 1),
            ANYTHING => (character != 0).then_some(position + 1),
            SET if character == 0 => None,
            SET => (call.is_in_set(&mut subject.pattern, character, [first, second], ignores_case)? != (third == 1))
                .then_some(position + 1),
            START => (position == 0).then_some(position),
            END => (call.entry(&mut subject.text, position)? == 0).then_some(position),
            class @ (BOUNDARY | NON_BOUNDARY) => {
                let here = call.entry(&mut subject.text, position)?;
                call.leave(1, here);
                let before = if position == 0 { Word::ZERO } else { call.entry(&mut subject.text, position - 1)? };
                ((is_break(here.get()) != is_break(before.get())) == (class == BOUNDARY)).then_some(position)
            }
            BACK_REFERENCE if (0..=10).contains(&first.get()) => {
                let range = tree[tree.find(call.word(call.fact(Fact::RegexGroups)?, first)?)?].state.data;
                if range[0] >= 0 {
                    advance(call.match_substring(subject, position, range, true, ignores_case)?)
                } else {
                    None
                }
            }
            SENSITIVITY => {
                *modes = if first != 0 { *modes | IGNORES_CASE } else { *modes & !IGNORES_CASE };
                Some(position)
            }
            ALWAYS => Some(position),
            NEVER | NOTHING => None,
            _ => return None,
        })
    }

    #[inline(never)]
    fn match_disjunction(&mut self, position: Word<N>, link: Link, modes: Word<N>) -> Option<Outcome<N>> {
        let mut choices = self.tree[link].down;
        while let Some(Packet { parameters: [number, ..], down: row, next, .. }) = choices.map(|link| self.tree[link]) {
            self.call.step()?;
            if number > self.tree[link].state.constraint {
                let length = self.match_row(position, row, modes)?;
                if length >= 0 {
                    self.tree[link].state.data = [position, number];
                    return Some(Some(position + length));
                }
                row.into_iter().for_each(|row| self.fail_unless_accumulating(row, false, modes));
            }
            choices = next;
        }
        self.tree[link].state.data = [position, Word::NULL];
        Some(None)
    }

    #[inline(always)]
    fn match_group(&mut self, position: Word<N>, link: Link, modes: Word<N>) -> Option<Outcome<N>> {
        let Packet { parameters: [_, kind, detail], down: row, .. } = self.tree[link];
        let length = if self.is_one_of(kind, &[1, 2]) {
            // A look-around, which starts this far back.
            let start = position - detail;
            if start < 0 { Word::NULL } else { self.match_row(start, row, modes)? }
        } else {
            let modes = match self.call.switch(detail) {
                0 => modes,
                1 => modes & !IGNORES_CASE,
                2 => modes | IGNORES_CASE,
                _ => return None,
            };
            self.match_row(position, row, modes)?
        };
        let end = position + length.max(Word::ZERO);
        let outcome = match self.call.switch(kind) {
            1 => (length >= 0).then_some(position),
            2 => (length < 0).then_some(position),
            _ => (length >= 0).then_some(end),
        };
        if outcome.is_some() {
            self.tree[link].state.data = [position, end];
        } else if modes & ACCUMULATES == 0 {
            self.tree[link].state.data = [Word::NULL; 2];
        }
        if kind == 2 {
            self.tree.fail_groups(link, true);
        }
        Some(outcome)
    }

    /// If `body` has just matched and is one class of characters, how many more times it does, up to `most`. Those
    /// matches would store nothing new. It may stop short.
    #[inline(always)]
    fn count_repeats(&mut self, position: Word<N>, body: Link, most: Word<N>) -> Option<i32> {
        let text = &self.subject.text;
        match (self.tree[body].class.get(), self.tree[body].next) {
            (ANYTHING, None) => self.call.count_entries(text, position, most, |character| character != 0),
            (class @ -10..=-1, None) => {
                let letter = CLASS_LETTERS[!class as usize];
                self.call.count_entries(text, position, most, |character| is_in_class(letter, character))
            }
            _ => Some(0),
        }
    }

    fn match_quantifier(&mut self, position: Word<N>, link: Link, modes: Word<N>) -> Option<Outcome<N>> {
        self.tree[link].state.data[0] = position;
        let Packet { parameters: [least, most, is_lazy], down, state, .. } = self.tree[link];
        let (body, greedy) = (down?, is_lazy == 0);
        let is_group = self.tree[body].class == GROUP;
        if is_group {
            self.tree[body].state.cache = [Word::NULL; 2];
        }
        let edge = match greedy {
            true if state.constraint >= 0 => state.constraint,
            true => most,
            false => least.max(state.constraint),
        };
        let (mut count, mut end) = (Word::ZERO, position);
        while count < edge && (greedy || (end < self.subject.end && count < most)) {
            self.call.step()?;
            let length = self.match_row(end, down, modes | ACCUMULATES)?;
            if length < 0 {
                break;
            }
            if is_group {
                self.tree[body].state.cache = self.tree[body].state.data;
            }
            (count, end) = (count + 1, end + length);
            if length == 0 && most == UNLIMITED && count > 1 {
                break;
            }
            let room = (if greedy { edge } else { edge.min(most) } - count).min(self.subject.end - end);
            let more = self.count_repeats(end, body, room)?;
            (count, end) = (count + more, end + more);
        }
        if count < (if greedy { least } else { edge }) || count > most {
            self.fail_unless_accumulating(body, false, modes);
            return Some(None);
        }
        self.tree[link].state.data[1] = match greedy {
            true if count > least => count - 1,
            false if count < most => count + 1,
            _ => Word::NULL,
        };
        if count == 0 {
            self.fail_unless_accumulating(body, false, modes);
        }
        if is_group {
            self.tree[body].state.data = self.tree[body].state.cache;
        }
        Some(Some(end))
    }
}

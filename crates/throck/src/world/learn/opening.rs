//! Getting through a story's opening to where it takes commands, and finding out which commands those are.

use std::collections::HashMap;

use throck_world::{Tables, Template, prose};

use super::{Bearings, Study, lenient_lab};
use crate::Session;
use crate::session::Moment;
use crate::world::Wants;
use crate::world::lab::Lab;

/// The most lines that are typed in search of the first true prompt.
const MAX_LINES: usize = 24;
/// How many of a question's own words are tried as its answer.
const OFFERED: usize = 4;
/// What a story's opening questions are answered with.
const ANSWERS: [&str; 7] = ["no", "yes", "1", "", "male", "start", "nein"];

/// The few commands that the experiments need, in the story's own words.
#[derive(Clone, Debug)]
pub(in crate::world) struct Vocabulary {
    pub(in crate::world) look: String,
    pub(in crate::world) inventory: String,
    pub(in crate::world) wait: String,
    pub(in crate::world) examine: String,
    pub(in crate::world) score: Option<String>,
    pub(in crate::world) all: Option<String>,
}

impl Vocabulary {
    /// A word that no story knows.
    pub(in crate::world) const NONSENSE: &str = "qzxjv";

    /// Libraries in other languages mostly keep the English abbreviations.
    pub(super) fn of(tables: &Tables) -> Vocabulary {
        let known =
            |words: &str| words.split(' ').find(|word| tables.dictionary.find(word).is_some()).map(String::from);
        let look = known("look l schau regarder mirar guarda kijk titta").unwrap_or("look".into());
        Vocabulary {
            inventory: known("inventory i inv inventar inventaire inventario").unwrap_or("inventory".into()),
            wait: known("wait z warte attendre esperar aspetta").unwrap_or(look.clone()),
            examine: known("examine x untersuche examiner examinar esamina").unwrap_or(look.clone()),
            score: known("score punkte punktestand puntos puntuacion punteggio punti poäng"),
            all: known("all alles tout todo tutto allt"),
            look,
        }
    }

    /// Whether the story takes commands at this prompt, and is not asking a question of its own.
    pub(in crate::world) fn is_understood(&self, lab: &mut Lab, prompt: &Moment) -> bool {
        let mut reply = |line: &str| lab.go_to(prompt).ask(line).map(|text| without_words(&text, line));
        let [look, inventory, nonsense] = [&self.look, &self.inventory, Vocabulary::NONSENSE].map(&mut reply);
        look.is_some() && look != inventory && (look != nonsense || inventory != nonsense)
    }
}

/// A reply without the words that were typed, so that two refusals that quote them are the same.
pub(in crate::world) fn without_words(reply: &str, typed: &str) -> String {
    let is_typed = |word: &&str| typed.split(' ').any(|it| it.eq_ignore_ascii_case(word.trim_end_matches("'s")));
    prose::words(reply).filter(|word| !is_typed(word)).flat_map(|word| [word, " "]).collect()
}

/// Plays a new game of the story until its player can be found.
pub(super) fn learn(game: &Session) -> Bearings {
    let (mut lab, words) = (lenient_lab(game), Vocabulary::of(game.story().tables()));
    _ = lab.run().and_then(|stop| lab.press_on(stop, |_| {}));
    let (mut best, mut times_asked) = (None, HashMap::<String, usize>::new());
    for _ in 0..MAX_LINES {
        let prompt = lab.game.moment();
        if lab.wants() != Wants::Line {
            break;
        }
        if !words.is_understood(&mut lab, &prompt) {
            let question = prose::without_prompt(lab.go_to(&prompt).reply()).lines().next_back().unwrap_or_default();
            let times = times_asked.entry(question.into()).or_default();
            answer(&mut lab, &prompt, *times);
            *times += 1;
            continue;
        }
        let found = Bearings::at(game, prompt.clone());
        if found.player.is_some() {
            return found;
        }
        best.get_or_insert(found);
        lab.go_to(&prompt).ask(&words.wait);
    }
    best.unwrap_or_else(|| Bearings::at(game, lab.game.moment()))
}

/// Gives an answer that the story takes and goes on after, and another each time that it asks the same. A question that
/// takes any, such as for a name, gets nonsense.
fn answer(lab: &mut Lab, question: &Moment, times_asked: usize) {
    // A question may spell out its answers, in capitals or at its end.
    let text = prose::without_prompt(lab.go_to(question).reply());
    let capitals = prose::words(text).rev().filter(|word| word.chars().all(char::is_uppercase)).take(OFFERED);
    let is_safe = |word: &String| !["restore", "quit", "restart"].contains(&word.as_str());
    let offered: Vec<String> =
        capitals.chain(prose::words(text).rev().take(OFFERED)).map(str::to_lowercase).filter(is_safe).collect();
    let mut reply = |line: &str| {
        let text = lab.go_to(question).ask(line).filter(|_| lab.wants() == Wants::Line);
        text.map(|text| without_words(&text, line))
    };
    let refusal = reply(Vocabulary::NONSENSE);
    let is_taken = |line: &&str| reply(line).is_some_and(|text| Some(text) != refusal);
    let mut taken: Vec<&str> = ANSWERS.into_iter().chain(offered.iter().map(String::as_str)).filter(is_taken).collect();
    taken.push(Vocabulary::NONSENSE);
    let line = taken[times_asked % taken.len()];
    lab.go_to(question).ask(line);
}

impl Study<'_> {
    /// The grammar's commands, and those words that the story takes alone though no table says so.
    pub(super) fn find_templates(&mut self) -> Vec<Template> {
        let tables = self.tables;
        let mut templates: Vec<Template> = tables.directions().iter().map(|word| Template::bare(word)).collect();
        let has_directions = templates.len() >= 8;
        let mut listed = tables.templates();
        if tables.grammar.is_none() || !has_directions {
            let is_listed =
                |word| templates.iter().chain(&listed).any(|it| tables.dictionary.find(it.verb()) == Some(word));
            let words = tables
                .dictionary
                .words()
                .iter()
                .filter(|word| !word.is_verb && !tables.is_meta(word) && !is_listed(word));
            let words: Vec<&str> = words.map(|word| word.text.as_str()).collect();
            let bare = self.unusual_replies(&words, |word| word.into());
            if tables.grammar.is_none() {
                // Such a story asks for the rest of a command that needs more.
                let asks = |reply: &str| prose::without_prompt(reply).ends_with('?');
                listed.extend(bare.iter().filter(|(_, reply)| asks(reply)).map(|(word, _)| Template::transitive(word)));
            }
            templates.extend(bare.into_iter().map(|(word, _)| Template::bare(word)));
        }
        templates.extend(listed);
        templates.sort_by_key(|template| template.slots().len());
        templates
    }

    /// The words whose commands get none of the story's stock refusals, with their replies.
    fn unusual_replies<'w>(&mut self, words: &[&'w str], command: impl Fn(&str) -> String) -> Vec<(&'w str, String)> {
        let mut ask = |word: &'w str| Some((word, self.fresh().ask(&command(word))?));
        let replies: Vec<_> = words.iter().filter_map(|word| ask(word)).collect();
        let mut counts = HashMap::<String, usize>::new();
        replies.iter().for_each(|(word, reply)| *counts.entry(without_words(reply, word)).or_default() += 1);
        // Even "You can't go that way" is the reply to fewer words than this.
        let stock = (replies.len() / 4).clamp(2, 40);
        replies.into_iter().filter(|(word, reply)| counts[&without_words(reply, word)] < stock).collect()
    }
}

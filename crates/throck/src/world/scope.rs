//! What the player can refer to, and in which words. The story's own parser is asked, by examining each candidate.

use std::collections::{BTreeSet, HashMap};

use throck_world::{Id, Noun, Tables, Word, prose};

use super::World;
use super::lab::Lab;
use super::learn::{Vocabulary, without_words};

/// A reply that this many things from elsewhere get is a refusal.
const STOCK_REPLY: usize = 3;
const STAND_INS: usize = 24;
/// The most phrases that are tried for one object.
const MAX_PHRASES: usize = 6;
/// Words that a story may know, and that name nothing.
const FILLERS: &str = "a an the of and or some it its them him her his you your all to is are but then that this these those \
    one two three four five six no yes not here there other any each every both except my";

/// Examines things, and sorts the replies.
struct Examiner<'a, 'w> {
    world: &'a World<'w>,
    lab: &'a mut Lab,
    refusals: BTreeSet<String>,
    /// The replies for the nouns that have been found.
    heard: BTreeSet<String>,
    nouns: Vec<Noun>,
}

impl World<'_> {
    /// What the player can refer to: what they hold, what is in view, and scenery that is only a word.
    pub fn scope(&self) -> Vec<Noun> {
        self.with_lab(|lab| self.scope_in(lab))
    }

    pub(super) fn scope_in(&self, lab: &mut Lab) -> Vec<Noun> {
        let (tables, memory) = (self.tables(), self.memory());
        let held = self.player().map_or(Vec::new(), |player| tables.objects.descendants(memory, player));
        let mut near = held.clone();
        near.extend(self.present());
        let mut examiner =
            Examiner { world: self, lab, refusals: BTreeSet::new(), heard: BTreeSet::new(), nouns: Vec::new() };

        let is_far = |id: &Id| !near.contains(id) && !tables.is_direction(memory, *id);
        let far: Vec<_> = tables
            .objects
            .ids()
            .filter(is_far)
            .filter_map(|id| Some((Some(id), listed_phrase(tables, memory, id)?)))
            .collect();
        let mut others = examiner.sift(far);
        let look = examiner.lab.go_to(self.now()).ask(&self.bearings().vocabulary.look).unwrap_or_default();
        let mentioned = prose::words(&look).chain(prose::words(self.game.display().reply())).map(str::to_lowercase);
        let mentioned: BTreeSet<String> =
            mentioned.filter(|word| tables.dictionary.find(word).is_some_and(|it| may_be_noun(it, word))).collect();
        for word in std::iter::once("me".to_owned()).chain(mentioned) {
            let reply = examiner.examine(&word).filter(|reply| !examiner.is_refused(&word, reply));
            others.extend(reply.map(|reply| (None, word, reply)));
        }

        let names: Vec<Vec<String>> = near.iter().map(|&id| examiner.name_words(id)).collect();
        for (&id, name) in near.iter().zip(&names) {
            let is_shared = |word: &str| {
                let entry = tables.dictionary.find(word);
                let names_it = |(&other, name): (&Id, &Vec<String>)| {
                    other != id
                        && (name.iter().any(|it| it == word)
                            || entry.is_some_and(|it| tables.nouns(memory, other).contains(&it)))
                };
                near.iter().zip(&names).any(names_it)
            };
            examiner.add(id, phrases(tables, memory, id, name, is_shared), held.contains(&id));
        }
        others.into_iter().for_each(|(id, phrase, reply)| examiner.add_other(id, phrase, reply));
        examiner.nouns
    }
}

impl Examiner<'_, '_> {
    fn examine(&mut self, phrase: &str) -> Option<String> {
        let command = format!("{} {phrase}", self.world.bearings().vocabulary.examine);
        self.lab.go_to(self.world.now()).ask(&command)
    }

    fn is_refused(&self, phrase: &str, reply: &str) -> bool {
        self.refusals.contains(&without_words(reply, phrase))
    }

    /// Most of these are elsewhere, so their replies show what a refusal looks like. Gives the rest, with their replies.
    fn sift(&mut self, others: Vec<(Option<Id>, String)>) -> Vec<(Option<Id>, String, String)> {
        let (mut tried, mut counts) = (BTreeSet::new(), HashMap::<String, usize>::new());
        let mut replies = Vec::new();
        // Where objects list no words, any of the dictionary's are as likely to be refused.
        let words = self.world.dictionary();
        let spread = words.iter().step_by(words.len() / STAND_INS + 1).filter(|_| others.len() < STOCK_REPLY);
        let stand_ins: Vec<_> = spread.map(|word| (None, word.text.clone())).collect();
        for (id, phrase) in others.into_iter().chain(stand_ins).filter(|(_, phrase)| tried.insert(phrase.clone())) {
            let Some(reply) = self.examine(&phrase) else { continue };
            let bare = without_words(&reply, &phrase);
            *counts.entry(bare.clone()).or_default() += 1;
            replies.push((id, phrase, reply, bare));
        }
        let nonsense = self.examine(Vocabulary::NONSENSE).map(|reply| without_words(&reply, Vocabulary::NONSENSE));
        // Many things that are in scope may share a reply too, but not as many as a quarter of the story.
        let stock = STOCK_REPLY.max(replies.len() / 4);
        self.refusals =
            counts.into_iter().filter(|&(_, count)| count >= stock).map(|(reply, _)| reply).chain(nonsense).collect();
        let kept = replies.into_iter().filter(|(id, .., bare)| id.is_some() && !self.refusals.contains(bare));
        kept.map(|(id, phrase, reply, _)| (id, phrase, reply)).collect()
    }

    /// The words of an object's printed name that the story knows.
    fn name_words(&mut self, id: Id) -> Vec<String> {
        let name = self.world.name_in(self.lab, id).unwrap_or_default().to_lowercase();
        // What follows "of" or stands in brackets is seldom the thing itself.
        let name = name.split(" (").next().unwrap_or_default();
        let is_known = |word: &&str| self.world.tables().dictionary.find(word).is_some() && !is_filler(word);
        prose::words(name).filter(is_known).map(Into::into).collect()
    }

    /// Takes the first phrase that is neither refused nor met with a question. What is held can be used even in the dark.
    fn add(&mut self, id: Id, phrases: Vec<String>, is_held: bool) {
        let mut doubtful = None;
        for phrase in phrases.iter().take(MAX_PHRASES) {
            let Some(reply) = self.examine(phrase).filter(|reply| !self.is_refused(phrase, reply)) else { continue };
            if !asks_which(&reply) {
                self.heard.insert(reply);
                doubtful = Some(phrase);
                break;
            }
            doubtful.get_or_insert(phrase);
        }
        let phrase = doubtful.or(phrases.first().filter(|_| is_held));
        let is_new = |phrase: &&String| self.nouns.iter().all(|noun| noun.phrase != **phrase);
        let noun = phrase.filter(is_new).map(|phrase| Noun::new(Some(id), phrase.clone(), is_held));
        self.nouns.extend(noun);
    }

    /// The words of a thing that is elsewhere may name one that is here, which then gives a reply that has been heard.
    fn add_other(&mut self, id: Option<Id>, phrase: String, reply: String) {
        let world = self.world;
        let is_direction = world.templates().iter().any(|it| it.slots().is_empty() && it.verb() == phrase);
        if asks_which(&reply)
            || is_direction
            || id.is_some_and(|id| world.tables().is_direction(world.memory(), id))
            || !self.heard.insert(reply.clone())
        {
            return;
        }
        let name = id.map(|id| self.name_words(id)).unwrap_or_default();
        let nicer = name.last().cloned().into_iter().chain([name.join(" ")]).filter(|it| !it.is_empty());
        let nicer = nicer.collect::<Vec<_>>().into_iter().find(|it| self.examine(it).as_ref() == Some(&reply));
        self.nouns.push(Noun::new(id, nicer.unwrap_or(phrase), false));
    }
}

fn asks_which(reply: &str) -> bool {
    let reply = prose::without_prompt(reply);
    reply.ends_with('?')
        && (reply.starts_with("Which")
            || reply.starts_with("[Which")
            || reply.contains("you mean")
            || reply.contains("you want to"))
}

fn is_filler(word: &str) -> bool {
    FILLERS.split(' ').any(|filler| filler == word)
}

fn may_be_noun(word: &Word, typed: &str) -> bool {
    let has_class = word.is_verb || word.is_preposition || word.is_adjective || word.is_direction;
    (word.is_noun || !has_class) && !word.is_direction && !word.is_preposition && !is_filler(typed)
}

/// A phrase for an object from its lists of words alone, which is quicker than to print its name.
fn listed_phrase(tables: &Tables, memory: &[u8], id: Id) -> Option<String> {
    let usable =
        |word: &&Word| !word.is_plural && word.text.starts_with(char::is_alphanumeric) && !is_filler(&word.text);
    let mut nouns = tables.nouns(memory, id).into_iter().filter(usable);
    let (noun, adjective) = (nouns.next()?, tables.adjectives(memory, id).into_iter().find(usable));
    Some(match (adjective, nouns.next().filter(|_| tables.family.is_inform())) {
        (Some(adjective), _) => format!("{} {}", adjective.text, noun.text),
        (None, Some(second)) => format!("{} {}", noun.text, second.text),
        (None, None) => noun.text.clone(),
    })
}

/// The ways to name an object, the best first. `name` is the known words of its printed name.
fn phrases(tables: &Tables, memory: &[u8], id: Id, name: &[String], is_shared: impl Fn(&str) -> bool) -> Vec<String> {
    let (nouns, adjectives) = (tables.nouns(memory, id), tables.adjectives(memory, id));
    let is_among =
        |words: &[&Word], typed: &str| tables.dictionary.find(typed).is_some_and(|word| words.contains(&word));
    let listed = |words: &[&Word]| -> Vec<String> {
        words.iter().filter(|word| !word.is_plural && !is_filler(&word.text)).map(|word| word.text.clone()).collect()
    };
    let printed = |words: &[&Word]| name.iter().filter(|word| is_among(words, word)).cloned().collect::<Vec<_>>();
    let heads: Vec<String> = printed(&nouns).into_iter().rev().chain(listed(&nouns)).collect();
    let (mut phrases, head) = (Vec::new(), heads.first().or(name.last()));
    phrases.extend(head.filter(|head| !is_shared(head)).cloned());
    if let Some(head) = head {
        let before = if tables.family.is_inform() { &nouns } else { &adjectives };
        let qualifiers = printed(before).into_iter().chain(listed(before)).filter(|word| word != head);
        let (own, shared): (Vec<_>, Vec<_>) = qualifiers.partition(|word| !is_shared(word));
        phrases.extend(own.first().map(|word| format!("{word} {head}")));
        phrases.push(name.join(" "));
        phrases.extend(shared.first().map(|word| format!("{word} {head}")));
    }
    phrases.extend(heads.iter().filter(|word| !is_shared(word)).take(1).chain(head).chain(name).cloned());
    let mut seen = BTreeSet::new();
    phrases.retain(|phrase| !phrase.is_empty() && seen.insert(phrase.clone()));
    phrases
}

//! Finding the player: the object whose children INVENTORY lists.

use std::collections::BTreeSet;

use throck_world::{Family, Id, Tables, prose};

use super::Study;

/// How many things are planted on each candidate, one at a time, since a story may refuse to list any one.
const PROBES: usize = 5;

/// How to tell who the player is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::world) enum Player {
    /// By the variable at this address, which a story may change.
    Variable(u32),
    /// It is always this object.
    Fixed(Id),
}

impl Player {
    #[inline]
    pub(in crate::world) fn id(self, tables: &Tables, memory: &[u8]) -> Option<Id> {
        match self {
            Player::Variable(variable) => Some(tables.word(memory, variable)).filter(|&id| tables.objects.contains(id)),
            Player::Fixed(id) => Some(id),
        }
    }
}

impl Study<'_> {
    pub(super) fn find_player(&mut self) -> Option<Player> {
        if self.tables.family == Family::Dialog {
            return self.dialog_player();
        }
        let found = self.owner_of_inventory().or_else(|| self.traveller());
        let variable = found.and_then(|id| self.variable_of(id)).map(Player::Variable);
        variable.or(found.map(Player::Fixed)).or_else(|| self.global_named("player").map(Player::Variable))
    }

    /// The objects that some variable holds, as one must the player.
    fn candidates(&mut self) -> BTreeSet<Id> {
        self.values().into_iter().map(|(_, value)| value).filter(|&value| self.tables.objects.contains(value)).collect()
    }

    /// Things with names and with nothing in them, from all over the story.
    fn probes(&mut self, besides: &BTreeSet<Id>) -> Vec<Id> {
        let (tables, memory) = (self.tables, self.fresh().bytes());
        let is_plain =
            |&id: &Id| !tables.nouns(memory, id).is_empty() && tables.objects.children(memory, id).is_empty();
        let mut things: Vec<Id> = tables.objects.ids().filter(is_plain).collect();
        if things.iter().filter(|id| !besides.contains(id)).count() >= PROBES {
            things.retain(|id| !besides.contains(id));
        }
        // Inform's directions come first, and are no things.
        let step = (things.len() / (PROBES + 1)).max(1);
        things.into_iter().rev().step_by(step).take(PROBES).collect()
    }

    fn plant(&mut self, thing: Id, holder: Id) {
        let stores = self.tables.objects.stores_to_move(self.lab.bytes(), thing, holder);
        stores.into_iter().for_each(|store| _ = self.lab.store(store));
    }

    fn inventory(&mut self) -> Option<String> {
        self.lab.ask(&self.words.inventory)
    }

    fn owner_of_inventory(&mut self) -> Option<Id> {
        let candidates = self.candidates();
        let mut votes: Vec<(Id, usize)> = candidates.iter().map(|&id| (id, 0)).collect();
        for probe in self.probes(&candidates) {
            let mut reply_with = |holder: Id| {
                self.fresh();
                self.plant(probe, holder);
                self.inventory().filter(|_| holder != probe)
            };
            let replies: Vec<Option<String>> = candidates.iter().map(|&holder| reply_with(holder)).collect();
            // To take the thing from where it was may change the reply too, but then it does for all alike.
            let count = |reply: &Option<String>| replies.iter().filter(|other| *other == reply).count();
            self.fresh();
            let plain = self.inventory();
            for ((_, votes), reply) in votes.iter_mut().zip(&replies) {
                *votes += usize::from(reply.is_some() && *reply != plain && 2 * count(reply) <= replies.len());
            }
        }
        let (tables, memory) = (self.tables, self.fresh().bytes());
        let most = votes.iter().map(|&(_, votes)| votes).max().filter(|&most| most > 0)?;
        // What is in a bag that the player holds is listed too.
        let leaders = votes.into_iter().filter(|&(_, votes)| 2 * votes > most);
        leaders
            .min_by_key(|&(id, votes)| {
                (tables.holder(memory, id).is_none(), tables.holders(memory, id).count(), most - votes)
            })
            .map(|it| it.0)
    }

    /// The one object that moves when the player tries some direction, and not when they wait.
    fn traveller(&mut self) -> Option<Id> {
        let (tables, words, candidates) = (self.tables, self.words, self.candidates());
        let mut parents_after = |command: &str| {
            self.fresh().ask(command);
            candidates.iter().map(|&id| tables.objects.parent(self.lab.bytes(), id)).collect::<Vec<_>>()
        };
        let idle = parents_after(&words.look);
        tables.directions().iter().find_map(|direction| {
            let moved =
                candidates.iter().zip(&idle).zip(parents_after(direction)).filter(|((_, idle), now)| *idle != now);
            if let [((&only, _), _)] = moved.collect::<Vec<_>>()[..] { Some(only) } else { None }
        })
    }

    /// The variable that can make someone else the player, for good.
    fn variable_of(&mut self, player: Id) -> Option<u32> {
        let probes = self.probes(&BTreeSet::from([player]));
        let (&[other, thing, ..], room) = (&probes[..], self.tables.objects.parent(self.lab.bytes(), player)?) else {
            return None;
        };
        let holders = self.values().into_iter().filter(|&(_, value)| value == player).map(|(variable, _)| variable);
        let mut second_reply = |variable: Option<u32>| {
            self.fresh();
            self.plant(other, room);
            self.plant(thing, player);
            variable.into_iter().for_each(|variable| _ = self.set(variable, other));
            let reply = self.inventory().and_then(|_| self.inventory());
            reply.filter(|_| variable.is_none_or(|variable| self.word(variable) == other))
        };
        let plain = second_reply(None);
        let found =
            holders.clone().find(|&variable| second_reply(Some(variable)).is_some_and(|reply| Some(reply) != plain));
        found.or_else(|| self.global_named("player").filter(|variable| holders.clone().any(|it| it == *variable)))
    }

    /// Dialog's INVENTORY lists only what is held in a certain way, so planting shows nothing. But its library declares
    /// the current player and the current room together.
    fn dialog_player(&mut self) -> Option<Player> {
        let (tables, values) = (self.tables, self.values());
        let is_pair = |pair: &&[(u32, u32)]| tables.holders(self.lab.bytes(), pair[0].1).any(|id| id == pair[1].1);
        let pairs: Vec<_> = values.windows(2).filter(is_pair).map(|pair| (pair[0].0, pair[1].1)).collect();
        // Its registers come first, and may hold such a pair by chance. They do not keep what they are given.
        let found = pairs.into_iter().find(|&(variable, room)| {
            self.fresh();
            self.set(variable, room).ask(super::Vocabulary::NONSENSE);
            self.word(variable) == room
        });
        found.map(|(variable, _)| Player::Variable(variable)).or_else(|| self.traveller().map(Player::Fixed))
    }

    /// ZIL keeps its rooms in one object. It is the outermost of the player's holders, unless the story calls that a room.
    pub(super) fn find_room_holder(&mut self, player: Player) -> Option<Id> {
        let tables = self.tables;
        let player = player.id(tables, self.fresh().bytes()).filter(|_| tables.family == Family::Zil)?;
        let (depth, outermost) = tables.holders(self.lab.bytes(), player).enumerate().last()?;
        let look = self.lab.ask(&self.words.look)?;
        let name: Vec<&str> = prose::words(tables.table_name(outermost).unwrap_or_default()).collect();
        let is_heading = |line: &str| !name.is_empty() && prose::words(line).take(name.len()).eq(name.iter().copied());
        (depth > 0 && !look.lines().chain(self.lab.game.status().lines()).any(is_heading)).then_some(outermost)
    }
}

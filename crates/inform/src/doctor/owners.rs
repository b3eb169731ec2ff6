//! Who holds how much of the heap, and whose share is growing.

use std::collections::{BTreeMap, HashMap};

use serde::Serialize;

use super::examine::{Block, State};
use super::reach::{Reach, STACK};
use crate::debug::Holder;

/// An owner is growing if it has grown in this many turns...
const LEAST_GROWTHS: u32 = 3;
/// ...and last did so within this many turns, or within the last quarter of the game.
const RECENT_TURNS: u32 = 10;
/// How many of an owner's newest blocks are kept, to ask who made them.
const NEWEST_BLOCKS: usize = 4;

/// Gives the author's name for the word at an address.
pub type Namer<'a> = &'a dyn Fn(u32) -> Option<Holder>;

/// A variable, a property, a table or a relation, and the blocks that are reached from it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Owner {
    /// Such as "the list diary". Without a debug file, it has an address in place of a name.
    pub name: String,
    /// The word outside the heap that leads to most of the blocks, or 0 for the machine's stack.
    pub address: u32,
    /// The total size of the blocks. One that is shared counts for just one of its owners.
    pub bytes: u32,
    /// How many there are.
    pub blocks: u32,
    /// The bytes that it has gained in a turn, on average, if it keeps growing.
    pub bytes_per_turn: Option<f64>,
    /// The last turn in which it grew.
    pub last_growth: Option<u32>,
    /// The rule that allocated its newest blocks, where that is known.
    pub rule: Option<String>,
    /// Some of those blocks.
    #[serde(skip)]
    pub newest_blocks: Vec<u32>,
}

impl Owner {
    /// Its name, its size and its growth.
    pub(super) fn summary(&self) -> String {
        let in_bytes = |rate: f64| super::text::size(rate.round().max(1.0) as u32);
        let growth = self.bytes_per_turn.map(|rate| format!(", growing by {} a turn", in_bytes(rate)));
        format!("{}: {}{}", self.name, super::text::size(self.bytes), growth.unwrap_or_default())
    }
}

/// What one root has held.
#[derive(Clone, Debug, Default)]
struct Account {
    kind: u32,
    bytes: u32,
    blocks: u32,
    /// The turn before it first held anything, and what it held at the start.
    opened: (u32, u32),
    growths: u32,
    last_growth: Option<u32>,
    newest_blocks: Vec<u32>,
}

/// The accounts of all the roots that hold anything now.
#[derive(Clone, Debug, Default)]
pub(super) struct Ledger {
    accounts: BTreeMap<u32, Account>,
    turn: u32,
}

impl Ledger {
    /// `is_new` tells the blocks that were allocated in this turn.
    pub(super) fn update(&mut self, turn: u32, reach: &Reach, is_new: impl Fn(&Block) -> bool) {
        let mut earlier = std::mem::take(&mut self.accounts);
        for (&root, blocks) in &reach.owned {
            let bytes = blocks.iter().map(|block| block.size).sum();
            let opened = turn.checked_sub(1).map_or((0, bytes), |before| (before, 0));
            let mut account = earlier.remove(&root).unwrap_or(Account { opened, ..Account::default() });
            if bytes > account.bytes {
                account.growths += u32::from(turn > 0);
                account.last_growth = Some(turn);
                let newest = blocks.iter().filter(|block| is_new(block)).take(NEWEST_BLOCKS);
                account.newest_blocks = newest.map(|block| block.address).collect();
            }
            // A short block in the heap has no kind, and the long block after it does.
            let mut kinds = blocks.iter().map(|block| if let State::Used(kind) = block.state { kind } else { 0 });
            let kind = kinds.find(|&kind| kind != 0).unwrap_or(0);
            self.accounts.insert(root, Account { kind, bytes, blocks: blocks.len() as u32, ..account });
        }
        self.turn = turn;
    }

    /// The turns in which the largest roots last grew.
    pub(super) fn last_growths(&self, count: usize) -> Vec<u32> {
        let mut accounts = Vec::from_iter(self.accounts.values());
        accounts.sort_by_key(|account| std::cmp::Reverse(account.bytes));
        accounts.into_iter().take(count).filter_map(|account| account.last_growth).collect()
    }

    /// Most bytes first. Roots that have one name, such as the cells of a table, are one owner.
    pub(super) fn owners(&self, name_of: Namer<'_>, kind_name: impl Fn(u32) -> String) -> Vec<Owner> {
        let mut by_name = HashMap::<String, Vec<(u32, &Account)>>::new();
        for (&root, account) in &self.accounts {
            let name = match name_of(root) {
                _ if root == STACK => "the stack".to_owned(),
                Some(Holder::Variable(name)) if name.starts_with(&(kind_name(account.kind) + " ")) => {
                    format!("the {name}")
                }
                Some(Holder::Variable(name)) => format!("the {} {name}", kind_name(account.kind)),
                Some(Holder::Other(name)) => name,
                None => format!("the {} at {root:#x}", kind_name(account.kind)),
            };
            by_name.entry(name).or_default().push((root, account));
        }
        let mut owners = Vec::from_iter(by_name.into_iter().filter_map(|(name, roots)| self.owner(name, &roots)));
        owners.sort_by_key(|owner| (std::cmp::Reverse(owner.bytes), owner.address));
        owners
    }

    fn owner(&self, name: String, roots: &[(u32, &Account)]) -> Option<Owner> {
        let sum = |part: fn(&Account) -> u32| roots.iter().map(|(_, account)| part(account)).sum::<u32>();
        let (address, largest) = *roots.iter().max_by_key(|(_, account)| (account.bytes, account.last_growth))?;
        let since = roots.iter().map(|(_, account)| account.opened.0).min()?;
        let latest = roots.iter().filter_map(|(_, account)| account.last_growth).max();
        let is_recent = latest.is_some_and(|turn| self.turn - turn <= RECENT_TURNS.max(self.turn / 4));
        let gained = sum(|it| it.bytes).saturating_sub(sum(|it| it.opened.1));
        let is_growing = sum(|it| it.growths) >= LEAST_GROWTHS && is_recent && gained > 0;
        Some(Owner {
            name,
            address,
            bytes: sum(|it| it.bytes),
            blocks: sum(|it| it.blocks),
            bytes_per_turn: is_growing.then(|| f64::from(gained) / f64::from((self.turn - since).max(1))),
            last_growth: largest.last_growth,
            rule: None,
            newest_blocks: largest.newest_blocks.clone(),
        })
    }
}

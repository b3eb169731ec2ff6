//! A list that grows at its end and is cheap to copy, so that every turn can keep the text as it stood.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

const CHUNK_LEN: usize = 64;

pub(crate) trait Weighed {
    /// About how many bytes it takes.
    fn weight(&self) -> usize;
}

impl Weighed for String {
    fn weight(&self) -> usize {
        size_of::<Self>() + self.len()
    }
}

fn weigh<T: Weighed>(chunk: &[T]) -> usize {
    chunk.iter().map(T::weight).sum()
}

/// Items keep their numbers when older ones are forgotten. Every chunk but the last is full.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Log<T> {
    chunks: VecDeque<Arc<Vec<T>>>,
    /// The number of the first item.
    start: usize,
    /// The weight of all chunks but the last.
    weight: usize,
}

impl<T: Clone + Weighed> Log<T> {
    /// An empty one, whose first item will have this number.
    pub fn starting_at(start: usize) -> Log<T> {
        Log { chunks: VecDeque::new(), start, weight: 0 }
    }

    /// The number of the first item that `old`, which is usually an earlier copy of this, does not have as it is.
    pub fn first_change_since(&self, old: &Log<T>) -> usize
    where
        T: PartialEq,
    {
        let is_shared = |index: &usize| {
            let theirs = (self.start + index * CHUNK_LEN).checked_sub(old.start).map(|offset| offset / CHUNK_LEN);
            theirs.and_then(|theirs| old.chunks.get(theirs)).is_some_and(|it| Arc::ptr_eq(it, &self.chunks[*index]))
        };
        let shared = (0..self.chunks.len()).rfind(is_shared).map_or(0, |index| (index + 1) * CHUNK_LEN);
        let end = self.numbers().end;
        (self.start + shared..end).find(|&number| self.get(number) != old.get(number)).unwrap_or(end)
    }

    pub fn numbers(&self) -> Range<usize> {
        let len = self.chunks.back().map_or(0, |last| (self.chunks.len() - 1) * CHUNK_LEN + last.len());
        self.start..self.start.saturating_add(len)
    }

    pub fn get(&self, number: usize) -> Option<&T> {
        let index = number.checked_sub(self.start)?;
        self.chunks.get(index / CHUNK_LEN)?.get(index % CHUNK_LEN)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> {
        self.chunks.iter().flat_map(|chunk| chunk.iter())
    }

    pub fn last(&self) -> Option<&T> {
        self.chunks.back()?.last()
    }

    pub fn last_mut(&mut self) -> Option<&mut T> {
        Arc::make_mut(self.chunks.back_mut()?).last_mut()
    }

    /// Adds an item, and forgets the oldest while they weigh more than `limit`.
    pub fn push(&mut self, item: T, limit: usize) {
        match self.chunks.back_mut() {
            Some(last) if last.len() < CHUNK_LEN => return Arc::make_mut(last).push(item),
            Some(last) => self.weight += weigh(last),
            None => {}
        }
        while self.weight > limit
            && let Some(oldest) = self.chunks.pop_front()
        {
            self.weight = self.weight.saturating_sub(weigh(&oldest));
            self.start += CHUNK_LEN;
        }
        self.chunks.push_back(Arc::new(vec![item]));
    }

    /// Forgets the oldest items until all weigh no more than `limit`, or only one is left.
    pub fn forget_down_to(&mut self, limit: usize) {
        let mut newest = self.chunks.back().map_or(0, |last| weigh(last));
        while self.weight + newest > limit
            && self.chunks.len() > 1
            && let Some(oldest) = self.chunks.pop_front()
        {
            self.weight = self.weight.saturating_sub(weigh(&oldest));
            self.start += CHUNK_LEN;
        }
        let Some(last) = self.chunks.back_mut().filter(|_| newest > limit) else { return };
        let is_excess = |item: &&T| {
            let was_too_heavy = newest > limit;
            newest -= item.weight();
            was_too_heavy
        };
        let excess = last[..last.len().saturating_sub(1)].iter().take_while(is_excess).count();
        (*last, self.start) = (Arc::new(last[excess..].to_vec()), self.start + excess);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_stays_as_it_was_and_numbers_outlast_forgetting() {
        let mut log = Log::default();
        log.push("first".to_owned(), usize::MAX);
        let copy = log.clone();
        log.last_mut().unwrap().push('!');
        (1..1000).for_each(|number| log.push(number.to_string(), 5000));
        assert_eq!(copy.iter().collect::<Vec<_>>(), ["first"]);
        assert_eq!((log.numbers(), log.get(0), log.get(900)), (832..1000, None, Some(&"900".to_owned())));
    }
}

//! A copy of the pages that differ from the image, which a memory can go back to in place.

use super::{Memory, PAGE, bytes_of};

/// The contents of a [`Memory`] at one moment.
#[derive(Clone, Debug)]
pub struct Pages {
    len: u32,
    /// In rising order, one for each of `contents`.
    numbers: Vec<u32>,
    contents: Vec<[u8; PAGE]>,
}

impl Pages {
    /// The bytes that it takes.
    pub fn size(&self) -> usize {
        self.numbers.len() * (PAGE + size_of::<u32>())
    }
}

impl Memory {
    /// Copies what differs from the image.
    pub fn pages(&self) -> Pages {
        let differs = |&page: &usize| {
            let now = &self.bytes[bytes_of(page)];
            let (loaded, rest) = now.split_at(self.loaded_part(page).len());
            page * PAGE < self.len as usize && (loaded != self.loaded_part(page) || rest.iter().any(|&byte| byte != 0))
        };
        let numbers: Vec<u32> = self.journal.changed_pages().filter(differs).map(|page| page as u32).collect();
        let contents = numbers.iter().map(|&page| self.bytes.as_chunks().0[page as usize]).collect();
        Pages { len: self.len, numbers, contents }
    }

    /// Takes on the contents of `pages`, which must come from a memory of the same story. Cached look-ups stay, unless
    /// what they were read from changes.
    pub fn set_pages(&mut self, pages: &Pages) {
        if self.len != pages.len {
            self.resize(pages.len);
        }
        let mut kept = pages.numbers.iter().peekable();
        let mut is_kept = |page: &usize| {
            while kept.next_if(|&&number| (number as usize) < *page).is_some() {}
            kept.peek().is_some_and(|&&number| number as usize == *page)
        };
        let is_loaded = |page: usize| self.bytes[bytes_of(page)] == *self.loaded_part(page);
        let others: Vec<usize> =
            self.journal.changed_pages().filter(|page| !is_kept(page) && !is_loaded(*page)).collect();
        for page in others.into_iter().filter(|page| page * PAGE < pages.len as usize) {
            let (mut original, loaded) = ([0; PAGE], self.loaded_part(page));
            original[..loaded.len()].copy_from_slice(loaded);
            original[(self.len as usize - page * PAGE).min(PAGE)..].fill(0);
            self.set_page(page, &original);
        }
        for (&page, contents) in pages.numbers.iter().zip(&pages.contents) {
            self.set_page(page as usize, contents);
        }
    }

    fn loaded_part(&self, page: usize) -> &[u8] {
        self.image.get(page * PAGE..self.loaded.min((page + 1) * PAGE)).unwrap_or_default()
    }

    #[inline]
    fn set_page(&mut self, page: usize, contents: &[u8; PAGE]) {
        if self.bytes[bytes_of(page)] == *contents {
            return;
        }
        self.save_pages(page..page + 1);
        if self.barriers[page] == 0 || self.barriers[page] == super::NEXT_UNSAVED {
            return self.bytes[bytes_of(page)].copy_from_slice(contents);
        }
        // Each byte that is stored to a watched page is checked, so only the words that differ are.
        for (at, word) in (page * PAGE..).step_by(8).zip(contents.as_chunks::<8>().0) {
            if self.bytes[at..at + 8] != *word {
                self.store_saved(at, word);
            }
        }
    }
}

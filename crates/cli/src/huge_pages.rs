//! Puts the start of glibc's heap in huge pages. A launch would otherwise spend a third of its time on page faults.

#![allow(unsafe_code)]
#![cfg_attr(not(all(target_os = "linux", target_env = "gnu")), allow(unused))]

use std::path::Path;

const PAGE: usize = 2 << 20;
const MOST_PAGES: usize = 5;
/// Games of smaller stories would fill too little of one page, and of two.
const LEAST_FOR_ONE: u64 = 256 << 10;
const LEAST_FOR_MORE: usize = 900 << 10;

/// A stretch of the heap that is next to be used.
pub struct HugePages {
    start: usize,
}

impl HugePages {
    /// Asks for the first page. It must come before the story is loaded.
    pub fn for_file(story: &Path) -> Option<HugePages> {
        std::fs::metadata(story).ok().filter(|file| file.len() >= LEAST_FOR_ONE)?;
        #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
        return None;
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        // SAFETY: the settings only say where later allocations go. The block is shrunk once, and never used.
        unsafe {
            let len = (MOST_PAGES + 1) * PAGE;
            libc::mallopt(libc::M_MMAP_THRESHOLD, 2 * len as libc::c_int);
            libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * len as libc::c_int);
            libc::mallopt(libc::M_ARENA_MAX, 1);
            let block = Some(libc::malloc(len)).filter(|block| !block.is_null())?;
            let pages = HugePages { start: (block as usize + 1).next_multiple_of(PAGE) };
            pages.advise(1);
            // The part below the first page stays taken, so that nothing is put there.
            std::hint::black_box(libc::realloc(block, pages.start - block as usize));
            Some(pages)
        }
    }

    /// Asks for the others, now that the size of the story without its pictures and sounds is known.
    pub fn extend_for(&self, story_len: usize) {
        if story_len >= LEAST_FOR_MORE {
            self.advise(MOST_PAGES);
        }
    }

    /// If the system refuses, the heap works as ever.
    fn advise(&self, pages: usize) {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        // SAFETY: this advice changes nothing that a program can see, wherever it points.
        unsafe {
            libc::madvise(self.start as *mut libc::c_void, pages * PAGE, libc::MADV_HUGEPAGE);
        }
    }
}

//! What a story has written to files that it named itself, so that it cannot fill the disk.

use std::collections::BTreeMap;

use crate::limits::{MAX_OWN_BYTES, MAX_OWN_FILES};

/// The size of each such file.
#[derive(Clone, Default)]
pub(super) struct Quota(BTreeMap<String, usize>);

impl Quota {
    /// Says whether the file may now have this size.
    pub fn take(&mut self, name: &str, len: usize) -> bool {
        let others = self.0.iter().filter(|(other, _)| *other != name);
        let (count, bytes) = others.fold((1, len), |(count, bytes), (_, len)| (count + 1, bytes + len));
        let fits = count <= MAX_OWN_FILES && bytes <= MAX_OWN_BYTES;
        self.0.extend(fits.then(|| (name.to_owned(), len)));
        fits
    }

    pub fn release(&mut self, name: &str) {
        self.0.remove(name);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_counts_once_and_only_until_it_is_deleted() {
        let mut quota = Quota::default();
        assert!(quota.take("a", MAX_OWN_BYTES) && quota.take("a", MAX_OWN_BYTES - 1));
        assert!(!quota.take("b", 2) && quota.take("b", 1));
        quota.release("a");
        assert!(quota.take("b", MAX_OWN_BYTES));
    }
}

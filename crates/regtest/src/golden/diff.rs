//! How two turns differ, word by word.

use std::time::{Duration, Instant};

use similar::{Algorithm, DiffOp, DiffTag};

/// How many unchanged lines are shown on each side of a change.
const CONTEXT_LINES: usize = 2;
/// The most lines in a diff.
const MAX_LINES: usize = 60;
/// After this long, a diff of two huge turns settles for a coarser answer.
const PATIENCE: Duration = Duration::from_secs(1);

fn operations(expected: &[String], actual: &[String]) -> Vec<DiffOp> {
    similar::capture_diff_slices_deadline(Algorithm::Myers, expected, actual, Some(Instant::now() + PATIENCE))
}

/// From 0 for nothing in common to 1 for the same words.
pub(super) fn likeness(expected: &[String], actual: &[String]) -> f32 {
    similar::diff_ratio(&operations(expected, actual), expected.len(), actual.len())
}

/// Puts a line break among `words` wherever `model` has one next to a word that they share.
pub(super) fn lined_like(words: Vec<String>, model: &[String]) -> Vec<String> {
    let (mut plain, mut breaks) = (Vec::new(), vec![0]);
    for word in model {
        match breaks.last_mut().filter(|_| word == "\n") {
            Some(count) => *count += 1,
            None => {
                plain.push(word.clone());
                breaks.push(0);
            }
        }
    }
    let mut lined = Vec::new();
    for (tag, old, new) in operations(&words, &plain).iter().map(DiffOp::as_tag_tuple) {
        for (offset, word) in words[old].iter().enumerate() {
            let is_aligned = tag == DiffTag::Equal || (offset == 0 && tag == DiffTag::Replace);
            lined.extend(std::iter::repeat_n("\n".to_owned(), if is_aligned { breaks[new.start + offset] } else { 0 }));
            lined.push(word.clone());
        }
    }
    lined
}

/// In the style of `git diff --word-diff`: `[-expected-]{+actual+}`. A line break that differs is shown as `¶`.
pub(super) fn word_diff(expected: &[String], actual: &[String]) -> String {
    // Each line, and whether it holds a change.
    let mut lines = vec![(String::new(), false)];
    let mut add = |text: &str, is_change: bool, ends_line: bool| {
        if let Some((line, has_change)) = lines.last_mut().filter(|_| !text.is_empty()) {
            let is_joined = line.is_empty() || (line.ends_with("-]") && text.starts_with("{+"));
            line.extend([if is_joined { "" } else { " " }, text]);
            *has_change |= is_change;
        }
        lines.extend(ends_line.then(Default::default));
    };
    for (tag, old, new) in operations(expected, actual).iter().map(DiffOp::as_tag_tuple) {
        if tag == DiffTag::Equal {
            expected[old].iter().for_each(|word| add(word.trim(), false, word == "\n"));
            continue;
        }
        for (words, open, close) in [(&expected[old], "[-", "-]"), (&actual[new], "{+", "+}")] {
            for line in words.split_inclusive(|word| word == "\n").map(|line| line.join(" ")) {
                add(&format!("{open}{}{close}", line.replace('\n', "¶")), true, line.ends_with('\n'));
            }
        }
    }
    let is_near_change = |index: usize| {
        let nearby = index.saturating_sub(CONTEXT_LINES)..lines.len().min(index + 1 + CONTEXT_LINES);
        lines[nearby].iter().any(|&(_, has_change)| has_change)
    };
    let mut shown: Vec<_> = (0..lines.len()).map(|index| is_near_change(index).then(|| &*lines[index].0)).collect();
    shown.dedup_by(|a, b| a.is_none() && b.is_none());
    let cut = shown.len().checked_sub(MAX_LINES + 1).map(|more| format!("and {} more lines\n", more + 1));
    let shown = shown.into_iter().take(MAX_LINES);
    shown.map(|line| line.map_or("...\n".into(), |line| format!("| {line}\n"))).chain(cut).collect()
}

#[cfg(test)]
mod tests {
    use super::super::text::Comparison;
    use super::*;

    fn diff(expected: &str, actual: &str) -> String {
        let comparison = Comparison::STRICT;
        word_diff(&comparison.words(expected), &comparison.words(actual))
    }

    #[test]
    fn only_the_words_that_differ_are_marked() {
        assert_eq!(
            diff("A small grey cat.", "A large grey cat. Asleep."),
            "| A [-small-]{+large+} grey cat. {+Asleep.+}\n"
        );
        assert_eq!(diff("Taken.\n\n>", "Taken.\n>"), "| Taken.\n| [-¶-]\n| >\n");
    }

    #[test]
    fn lines_far_from_a_change_are_left_out() {
        assert_eq!(
            diff("a\nb\nc\nd\ne\nf\ng\nh", "a\nb\nc\nd\nE\nf\ng\nh"),
            "...\n| c\n| d\n| [-e-]{+E+}\n| f\n| g\n...\n"
        );
    }
}

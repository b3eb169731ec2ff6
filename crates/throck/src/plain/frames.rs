//! Text in a drawn frame with a drawing beside it, as in Beyond Zork. Read row by row, the two would be mixed.

use std::ops::Range;

/// The rows of a grid that a frame takes, parted into what is inside it and what is to its right.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Framed {
    pub rows: Range<usize>,
    pub text: Vec<String>,
    pub drawing: Vec<String>,
}

impl Framed {
    /// The first frame that starts at the left edge of these rows.
    pub fn find(rows: &[&str]) -> Option<Framed> {
        let top = rows.iter().position(|row| row.starts_with('┌'))?;
        let bottom = top + rows[top..].iter().position(|row| row.starts_with('└'))?;
        let right = rows[top].chars().position(|glyph| glyph == '┐')?;
        let inside = |row: &&str| row.chars().take(right).skip(1).collect::<String>();
        let text = rows[top..=bottom].iter().map(inside).map(|row| row.trim_matches([' ', '─']).to_owned());
        let beside: Vec<String> = rows[top..=bottom].iter().map(|row| row.chars().skip(right + 1).collect()).collect();
        let drawing = || beside.iter().filter(|row| !row.is_empty());
        let indent = drawing().map(|row| row.len() - row.trim_start_matches(' ').len()).min().unwrap_or(0);
        Some(Framed {
            rows: top..bottom + 1,
            text: text.filter(|row| !row.is_empty()).collect(),
            drawing: drawing().map(|row| row[indent..].to_owned()).collect(),
        })
    }

    /// Each part that has changed, whole.
    pub fn news(self, before: Option<Framed>) -> Vec<String> {
        let before = before.unwrap_or_default();
        let parts = [(self.text, before.text), (self.drawing, before.drawing)];
        parts.into_iter().filter(|(now, before)| now != before).flat_map(|(now, _)| now).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prose_is_parted_from_the_drawing_beside_it() {
        let rows = |drawing| Framed::find(&["Hill", "┌────────┐", "│A tree  │   ╲", drawing, "└────────┘"]);
        let framed = rows("│is here.│    ▐█▌").unwrap();
        assert_eq!(framed.rows, 1..5);
        assert_eq!(framed.clone().news(None), ["A tree", "is here.", "╲", " ▐█▌"]);
        assert_eq!(framed.news(rows("│is here.│    └─┘")), ["╲", " ▐█▌"]);
    }
}

//! What an Inform 7 author calls each place that can hold a text, a list or a relation, as `auto.inf` shows it.

use std::collections::HashMap;

use super::{DebugSymbols, identifier};

/// The array that has the variables which are not globals of Inform 6.
const VARIABLES: &str = "Global_Vars";

/// Something that holds a value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Holder {
    /// A variable, by its name alone.
    Variable(String),
    /// Anything else, as in "the description of the lamp" or "the Table of Scores".
    Other(String),
}

/// The holders of one build of a story.
#[derive(Clone, Debug, Default)]
pub struct Holders {
    /// By the name of an array or a global.
    named: HashMap<String, Holder>,
    /// The short blocks and the columns that start out in another array or global, and its name.
    inside: HashMap<String, String>,
}

impl Holders {
    /// Reads them from the text of an `auto.inf`.
    pub fn read(generated: &str) -> Holders {
        let (mut holders, mut declared, mut case) = (Holders::default(), "", "");
        for line in generated.lines() {
            let (code, comment) = line.split_once(" ! ").unwrap_or((line, ""));
            let words = code.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|it| !it.is_empty());
            let mut leading = words.clone();
            let [first, second, third] = [(); 3].map(|()| leading.next().unwrap_or_default());
            let is_data = matches!(first, "Array" | "Global") && code.starts_with(first);
            if code.starts_with('[') {
                declared = "";
            } else if is_data || (code.starts_with(first) && (matches!(first, "Object" | "Class") || is_kind(first))) {
                declared = second;
            }
            let quoted = |text: &'_ str| text.split('"').nth(1).map(str::to_owned);
            let other = |text| quoted(text).map(|name| Holder::Other(format!("the {name}")));
            let named = match first {
                "Global" if comment.contains("I7 \"") => quoted(comment).map(|name| (second, Holder::Variable(name))),
                "with" if is_short_block(third) => {
                    Some((third, Holder::Other(format!("the {} of the {}", as_words(second), as_words(declared)))))
                }
                _ if declared == VARIABLES && is_short_block(first) => {
                    let name = comment.split_once(" = ").map(|(_, name)| as_words(name));
                    let name = name.unwrap_or_else(|| comment.trim_start_matches(char::is_numeric).trim().to_owned());
                    Some((first, Holder::Variable(name)))
                }
                _ if declared.starts_with("Rel_Record") => other(code).map(|relation| (declared, relation)),
                // The routine that prints a table's name has a case for each, on one line or on two.
                _ if code.contains("print \"Table ") => {
                    other(code).map(|it| (if first == "print" { case } else { first }, it))
                }
                _ => None,
            };
            named.into_iter().for_each(|(key, holder)| _ = holders.named.entry(key.to_owned()).or_insert(holder));
            if is_data {
                let parts = words.skip(2).filter(|it| is_short_block(it) || is_column(it));
                holders.inside.extend(parts.map(|part| (part.to_owned(), declared.to_owned())));
            }
            case = first;
        }
        holders
    }

    /// What holds the word at `address`. Where Inform 7's name is not known, this gives Inform 6's.
    pub fn at(&self, symbols: &DebugSymbols, address: u32) -> Option<Holder> {
        let own = symbols.variable_at(address)?.name.as_str();
        // A short block is in a column, which is in a table.
        let around = std::iter::successors(Some(own), |name| self.inside.get(*name).map(String::as_str)).take(3);
        let named = around.clone().find_map(|name| self.named.get(name)).cloned();
        let mut holder = named.unwrap_or_else(|| Holder::Variable(around.last().unwrap_or(own).to_owned()));
        let (Holder::Variable(name) | Holder::Other(name)) = &mut holder;
        *name = crate::shortened(name, 100);
        Some(holder)
    }
}

fn is_short_block(name: &str) -> bool {
    name.starts_with("BC_") || name.starts_with("bc_U")
}

fn is_column(name: &str) -> bool {
    name.starts_with("tab_") || name.starts_with("column_data_U")
}

/// Inform 10 declares an object by its kind.
fn is_kind(name: &str) -> bool {
    name.starts_with('K') && is_numbered(name.split('_').next().unwrap_or_default())
}

fn is_numbered(part: &str) -> bool {
    part.len() > 1 && part.bytes().skip(1).all(|byte| byte.is_ascii_digit())
}

/// From `I140_brass_lamp`, `I_brass_lamp_U1` or `p15_mood` to the author's words.
fn as_words(name: &str) -> String {
    let parts = identifier(name).split('_').skip_while(|part| is_numbered(part) || matches!(*part, "I" | "A" | "P"));
    parts.filter(|part| !(part.starts_with('U') && is_numbered(part))).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_of_the_generated_code_name_their_holders() {
        let old = "Array Global_Vars -->\n  (BC_1) ! 60 old diary\n;\nObject I7_brass_lamp \"\"\n    with p3_motto BC_2\n\
            Array Rel_Record_8 -->\n    \"liking relation\"\n    \"Liking relates things\";\n[ Print T;\n  T1_x: print \"Table of X\";";
        let new = "Array Global_Vars -->\n  (bc_U1) ! -->43 = V56_old_diary (V56)\n;\nK2_thing -> I_brass_lamp_U1 \"\"\n    with A_P_motto bc_U2\n\
            Array Rel_Record8 --> [ 0; \"liking relation\"; ];\n[ Print T;\n  table_data_U1:\n print \"Table of X\";";
        for generated in [old, new] {
            let mut found = Vec::from_iter(Holders::read(generated).named.into_values().map(|it| format!("{it:?}")));
            found.sort();
            let others = ["the Table of X", "the liking relation", "the motto of the brass lamp"];
            assert_eq!(found[..3], others.map(|name| format!("Other({name:?})")));
            assert_eq!(found[3..], ["Variable(\"old diary\")"]);
        }
    }
}

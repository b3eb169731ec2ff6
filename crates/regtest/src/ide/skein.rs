//! Reading `Skein.skein`: a tree of knots in XML, each with a command, its last `result` and its blessed `commentary`.

use std::collections::HashMap;
use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::{Knot, Thread};
use crate::discover::MAX_COMMANDS;
use crate::error::Malformed;

/// The most knots in all the threads together, where a knot counts once for each thread through it.
const MAX_THREADED_KNOTS: usize = 20 * MAX_COMMANDS;

#[derive(Default)]
struct Item {
    knot: Knot,
    label: String,
    children: Vec<String>,
}

/// A line, and what is wrong there.
type Flaw = (usize, Malformed);

/// A thread for each knot that has no children. It is named by its last label, or else by its number and last command.
pub(super) fn threads(xml: &str, thread: impl Fn(String, Vec<Arc<Knot>>) -> Thread) -> Result<Vec<Thread>, Flaw> {
    let (root, mut items) = read(xml)?;
    let (mut pending, mut path) = (vec![(root, 0)], Vec::<(Arc<Knot>, String)>::new());
    let (mut threads, mut shared, mut threaded) = (Vec::new(), 0, 0);
    while let Some((id, depth)) = pending.pop() {
        let line = path.last().map_or(1, |(knot, _)| knot.line);
        // Taking each item once also ends a cycle.
        let item =
            items.remove(&id).ok_or_else(|| (line, Malformed::expected("a knot that no other leads to", &id)))?;
        path.truncate(depth);
        shared = shared.min(depth);
        path.push((Arc::new(item.knot), item.label));
        pending.extend(item.children.iter().rev().map(|child| (child.clone(), depth + 1)));
        // A new project's Skein has just an opening.
        if !item.children.is_empty() || (depth == 0 && path[0].0.blessed.is_empty()) {
            continue;
        }
        threaded += path.len();
        if threaded > MAX_THREADED_KNOTS {
            return Err((line, Malformed::TooManyCommands));
        }
        let label = path[shared..].iter().map(|(_, label)| label.trim()).rfind(|label| !label.is_empty());
        let name = label.map_or_else(|| format!("thread {}: {}", threads.len() + 1, path[depth].0.command), Into::into);
        let knots = path.iter().map(|(knot, _)| Arc::clone(knot)).collect();
        threads.push(Thread { first_own: std::mem::replace(&mut shared, path.len()), ..thread(name, knots) });
    }
    Ok(threads)
}

/// The id of the root, and each item by its own.
fn read(xml: &str) -> Result<(String, HashMap<String, Item>), Flaw> {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    let (mut root, mut items, mut open) = (None, HashMap::new(), None::<(String, Item)>);
    let (mut line, mut counted) = (1, 0);
    loop {
        let position = xml.len().min(reader.buffer_position() as usize);
        line += xml.as_bytes()[std::mem::replace(&mut counted, position)..position]
            .iter()
            .filter(|&&it| it == b'\n')
            .count();
        let damaged = |error: &dyn std::error::Error| (line, Malformed::expected("a Skein in XML", &error.to_string()));
        match (reader.read_event().map_err(|error| damaged(&error))?, &mut open) {
            (Event::Start(tag), None) if tag.name().0 == "Skein" => root = attribute(&tag, "rootNode"),
            (Event::Start(tag), None) if tag.name().0 == "item" => {
                open = attribute(&tag, "nodeId")
                    .map(|id| (id, Item { knot: Knot { line, ..Knot::default() }, ..Item::default() }));
            }
            (Event::Start(tag), Some((_, item))) if tag.name().0 == "child" => {
                item.children.extend(attribute(&tag, "nodeId"))
            }
            (Event::Start(tag), Some((_, item))) if tag.name().0 != "children" => {
                let span = reader.read_to_end(tag.name()).map_err(|error| damaged(&error))?;
                let text = unescape(&xml[span.start as usize..span.end as usize]).map_err(|error| damaged(&error))?;
                item.set(tag.name().0, &text);
            }
            (Event::End(tag), Some(_)) if tag.name().0 == "item" => items.extend(open.take()),
            (Event::Eof, _) => {
                return Ok((root.ok_or((1, Malformed::expected("a Skein", "another kind of file")))?, items));
            }
            _ => {}
        }
    }
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    Some(tag.try_get_attribute(name).ok()??.value.into_owned())
}

impl Item {
    fn set(&mut self, field: &str, text: &str) {
        let has_prompt = text.trim_end().ends_with('>');
        match field {
            "command" => self.knot.command = text.into(),
            "annotation" => self.label = text.into(),
            "result" if self.knot.blessed.is_empty() => self.knot.ends_at_prompt = has_prompt,
            "commentary" if !text.trim().is_empty() => {
                (self.knot.blessed, self.knot.ends_at_prompt) = (text.into(), has_prompt)
            }
            _ => {}
        }
    }
}

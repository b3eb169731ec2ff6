//! Reads a debug file one top-level element at a time: a large game's file has millions of them.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

use super::DebugFileError;

/// Inform nests four deep below the root.
const MAX_DEPTH: usize = 16;
/// The most elements in one record, such as a routine with all its statements.
const MAX_ELEMENTS: usize = 1 << 21;
/// Longer names and paths are cut to this many characters.
const MAX_TEXT: usize = 1024;

pub(crate) struct Element<'a> {
    tag: BytesStart<'a>,
    text: Cow<'a, str>,
    children: Vec<Element<'a>>,
}

impl<'a> Element<'a> {
    pub(crate) fn name(&self) -> &str {
        self.tag.name().0
    }

    pub(crate) fn children<'e>(&'e self, name: &'e str) -> impl Iterator<Item = &'e Element<'a>> {
        self.children.iter().filter(move |child| child.name() == name)
    }

    /// The text, made safe to print on one line.
    pub(crate) fn text(&self) -> String {
        self.text.trim().chars().take(MAX_TEXT).map(crate::printable).collect()
    }

    pub(crate) fn text_of(&self, child: &str) -> Option<String> {
        self.children(child).next().map(Element::text)
    }

    /// A child's value as a word. Inform writes large ones as negative numbers.
    pub(crate) fn number_of(&self, child: &str) -> Option<u32> {
        let text = self.children(child).next()?.text.trim();
        text.parse().or_else(|_| text.parse().map(i32::cast_unsigned)).ok()
    }

    pub(crate) fn number_in(&self, attribute: &str) -> Option<u32> {
        self.tag.try_get_attribute(attribute).ok()??.value.trim().parse().ok()
    }

    fn append(&mut self, text: Cow<'a, str>) {
        if self.text.is_empty() {
            self.text = text;
        } else {
            self.text.to_mut().push_str(&text);
        }
    }
}

/// Calls `visit` with each child of the root. No entity that the file declares is expanded.
pub(crate) fn for_each(xml: &str, mut visit: impl FnMut(&Element)) -> Result<(), DebugFileError> {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    loop {
        match reader.read_event() {
            Ok(Event::Start(root)) if root.name().0 == "inform-story-file" => break,
            Ok(Event::Start(_) | Event::Eof) | Err(_) => return Err(DebugFileError::NotADebugFile),
            Ok(_) => {}
        }
    }
    let (mut open, mut elements) = (Vec::<Element>::new(), 0);
    loop {
        let damaged = DebugFileError::Damaged(reader.buffer_position());
        match reader.read_event().map_err(|_| damaged)? {
            Event::Start(_) if open.len() == MAX_DEPTH || elements == MAX_ELEMENTS => return Err(damaged),
            Event::Start(tag) => {
                open.push(Element { tag, text: Cow::Borrowed(""), children: Vec::new() });
                elements += 1;
            }
            Event::End(_) => match (open.pop(), open.last_mut()) {
                (None, _) => return Ok(()),
                (Some(element), Some(parent)) => parent.children.push(element),
                (Some(record), None) => {
                    visit(&record);
                    elements = 0;
                }
            },
            Event::Eof => return Err(damaged),
            event => {
                if let Some((element, text)) = open.last_mut().zip(text_of(event)) {
                    element.append(text);
                }
            }
        }
    }
}

fn text_of(event: Event<'_>) -> Option<Cow<'_, str>> {
    match event {
        Event::Text(text) => Some(text.into_inner()),
        Event::CData(text) => Some(text.into_inner()),
        Event::GeneralRef(entity) => match entity.resolve_char_ref().ok()? {
            Some(character) => Some(character.to_string().into()),
            None => resolve_xml_entity(&entity).map(Cow::Borrowed),
        },
        _ => None,
    }
}

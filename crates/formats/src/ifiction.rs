//! The bibliographic part of an iFiction record (Treaty of Babel, §5).

use roxmltree::{Document, Node, ParsingOptions};

/// The most XML nodes in a record.
const MAX_NODES: u32 = 10_000;
/// The most tags in a record. The parser recurses, so this also bounds the stack that nesting takes.
const MAX_TAGS: usize = 600;

/// What a story says about itself. The text is the author's: clean it before it reaches a terminal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Metadata {
    /// The story's identifier under the Treaty of Babel.
    pub ifid: Option<String>,
    /// Its title.
    pub title: Option<String>,
    /// Who wrote it.
    pub author: Option<String>,
    /// Its subtitle, such as "An Interactive Mystery".
    pub headline: Option<String>,
    /// Its blurb, with `\n` between paragraphs.
    pub description: Option<String>,
    /// Its language, as an ISO 639 code.
    pub language: Option<String>,
    /// When it was first published, as a year or a date.
    pub first_published: Option<String>,
}

impl Metadata {
    /// Reads the first story of a record. `None` if the XML is damaged or describes no story.
    pub fn parse(xml: &[u8]) -> Option<Metadata> {
        let xml = crate::text::decode(xml);
        if xml.matches('<').count() > MAX_TAGS {
            return None;
        }
        let options = ParsingOptions { nodes_limit: MAX_NODES, ..Default::default() };
        let document = Document::parse_with_options(xml.trim_matches(['\0', ' ', '\n']), options).ok()?;
        let story = document.descendants().find(|node| is(node, "story"))?;
        let field = |section, name| child(story, section).and_then(|section| child(section, name)).and_then(text_of);
        Some(Metadata {
            ifid: field("identification", "ifid"),
            title: field("bibliographic", "title"),
            author: field("bibliographic", "author"),
            headline: field("bibliographic", "headline"),
            description: field("bibliographic", "description"),
            language: field("bibliographic", "language"),
            first_published: field("bibliographic", "firstpublished"),
        })
    }
}

fn is(node: &Node, name: &str) -> bool {
    node.tag_name().name() == name
}

fn child<'a, 'i>(parent: Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    parent.children().find(|node| is(node, name))
}

/// White space collapses, and `<br/>` ends a paragraph.
fn text_of(element: Node) -> Option<String> {
    let mut paragraphs = vec![Vec::new()];
    for node in element.descendants() {
        if is(&node, "br") {
            paragraphs.push(Vec::new());
        } else if node.is_text() {
            paragraphs.last_mut()?.extend(node.text()?.split_whitespace());
        }
    }
    let paragraphs: Vec<_> = paragraphs.iter().filter(|words| !words.is_empty()).map(|words| words.join(" ")).collect();
    Some(paragraphs.join("\n")).filter(|text| !text.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_are_read_through_a_namespace_and_entities() {
        let xml = br#"<?xml version="1.0"?><ifindex xmlns="http://babel.ifarchive.org/protocol/iFiction/"><story>
            <identification><ifid>ABC</ifid></identification>
            <bibliographic><title>Salt &amp;
              Tar</title><author/><description>One.<br/> Two.</description></bibliographic></story></ifindex>"#;
        let found = Metadata::parse(xml).unwrap();
        assert_eq!((found.ifid.as_deref(), found.title.as_deref()), (Some("ABC"), Some("Salt & Tar")));
        assert_eq!((found.author, found.description.as_deref()), (None, Some("One.\nTwo.")));
    }

    #[test]
    fn damaged_or_deeply_nested_records_are_skipped() {
        assert_eq!(Metadata::parse(b"<ifindex><story>"), None);
        assert_eq!(Metadata::parse("<story>".repeat(100_000).as_bytes()), None);
    }
}

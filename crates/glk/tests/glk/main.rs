//! The display and the dispatch layer, through their public interface.

mod conversions;
mod dispatch;
mod files;
mod input;
mod media;
mod properties;
mod streams;
mod windows;

use std::sync::Arc;

use serde_json::Value;
use throck_glk::protocol::{ClientEvent, Content, Inline, Metrics, Support};
use throck_glk::*;

/// Picture 1 is 200 by 100, sound 3 exists, and data 1 (text) and 2 (binary) each hold "é!".
struct SampleResources;

impl Resources for SampleResources {
    fn image(&self, number: u32) -> Option<ImageResource<'_>> {
        let alt_text = Some("a \"map\"");
        (number == 1).then_some(ImageResource {
            bytes: &[],
            format: ImageFormat::Png,
            width: 200,
            height: 100,
            alt_text,
        })
    }

    fn sound(&self, number: u32) -> Option<&[u8]> {
        (number == 3).then_some(&[])
    }

    fn data(&self, number: u32) -> Option<DataResource<'_>> {
        match number {
            1 => Some(DataResource { bytes: "é!".as_bytes(), is_text: true }),
            2 => Some(DataResource { bytes: &[0, 0, 0, 0xE9, 0, 0, 0, b'!'], is_text: false }),
            _ => None,
        }
    }
}

/// A screen of 20 columns by 10 rows, with no windows.
fn display_with(host: impl Host + 'static, support: &[&str]) -> Display {
    let mut display = Display::new(Box::new(host), Arc::new(SampleResources));
    display.configure(Metrics::cells(20, 10), Support::default().with(support));
    display
}

/// A display whose only window is a buffer, which is current and has been sent.
fn story_window(support: &[&str]) -> (Display, WindowId) {
    let mut display = display_with(MemoryHost::new(), support);
    let window = display.window_open(None, 0, 0, wintype::TEXT_BUFFER, 201).unwrap();
    display.set_window(Some(window));
    display.update();
    (display, window)
}

fn split_above(display: &mut Display, window: WindowId, size: u32, window_type: u32) -> WindowId {
    display.window_open(Some(window), winmethod::ABOVE | winmethod::FIXED, size, window_type, 0).unwrap()
}

fn restored(display: &Display) -> Display {
    Display::from_snapshot(display.host().fork(), Arc::new(SampleResources), &display.snapshot()).unwrap()
}

fn update_json(display: &mut Display) -> Value {
    serde_json::to_value(display.update()).unwrap()
}

fn send(display: &mut Display, event: Value) -> Result<(), InputError> {
    let event: ClientEvent = serde_json::from_value(event).unwrap();
    event.partial.into_iter().chain([event.input]).try_for_each(|input| display.accept(input))
}

/// The text that some changes add to buffers.
fn text_of(changes: &[Content]) -> String {
    let mut result = String::new();
    for change in changes {
        let Content::Buffer { text, .. } = change else { continue };
        for paragraph in text {
            result.extend((!paragraph.append).then_some('\n'));
            result.extend(paragraph.content.iter().map(|piece| match piece {
                Inline::Text(span) => span.text.as_str(),
                Inline::Image(_) => "[image]",
            }));
        }
    }
    result
}

fn codes(text: &str) -> Vec<u32> {
    text.chars().map(u32::from).collect()
}

fn read_all(display: &mut Display, stream: StreamId) -> Vec<u32> {
    let mut buffer = vec![0; 100];
    let count = display.get_words(stream, &mut buffer, false);
    buffer[..count].to_vec()
}

fn misuse_kind(display: &mut Display) -> Option<MisuseKind> {
    display.take_misuse().map(|misuse| misuse.kind)
}

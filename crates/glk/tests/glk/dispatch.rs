use throck_glk::protocol::Input;

use super::*;

pub const MEMORY_SIZE: u32 = 256;
const STACK: u32 = u32::MAX;

#[derive(Clone, Debug, PartialEq)]
pub struct Memory {
    bytes: Vec<u8>,
    stack: Vec<u32>,
}

impl Guest for Memory {
    fn memory_size(&self) -> u32 {
        self.bytes.len() as u32
    }
    fn slice(&self, address: u32, len: u32) -> Option<&[u8]> {
        self.bytes.get(address as usize..)?.get(..len as usize)
    }
    fn slice_mut(&mut self, address: u32, len: u32) -> Option<&mut [u8]> {
        self.bytes.get_mut(address as usize..)?.get_mut(..len as usize)
    }
    fn push(&mut self, value: u32) -> bool {
        self.stack.push(value);
        true
    }
    fn pop(&mut self) -> Option<u32> {
        self.stack.pop()
    }
}

/// A story with one window, which is number 1, and memory full of dots.
#[derive(Clone)]
pub struct Story {
    pub display: Display,
    dispatcher: Dispatcher,
    pub memory: Memory,
}

impl Story {
    pub fn new() -> Self {
        let mut display = story_window(Support::NAMES).0;
        display.replace_host(Box::new(MemoryHost::new().with_time(Time::default())));
        let memory = Memory { bytes: vec![b'.'; MEMORY_SIZE as usize], stack: Vec::new() };
        Self { display, dispatcher: Dispatcher::default(), memory }
    }

    pub fn try_call(&mut self, selector: u32, args: &[u32]) -> Result<Outcome, DispatchError> {
        self.dispatcher.call(&mut self.display, &mut self.memory, selector, args)
    }

    fn call(&mut self, selector: u32, args: &[u32]) -> u32 {
        let Ok(Outcome::Value(value)) = self.try_call(selector, args) else { panic!("{selector:#x} gave no value") };
        value
    }

    fn with(mut self, address: usize, bytes: &[u8]) -> Self {
        self.memory.bytes[address..][..bytes.len()].copy_from_slice(bytes);
        self
    }
}

#[test]
fn select_waits_without_a_trace_then_fills_the_lent_array() {
    let mut story = Story::new();
    story.call(0xD0, &[1, 16, 8, 0]);
    story.call(0xD0, &[1, 64, 8, 0]);
    let before = story.memory.clone();
    assert_eq!(story.try_call(0xC0, &[STACK]), Ok(Outcome::Wait(Stop::WantsEvent)));
    assert_eq!(story.memory, before);
    story.display.accept(Input::Line { window: WindowId(1), text: "hi".into(), terminator: None }).unwrap();
    story.call(0xC0, &[STACK]);
    assert_eq!(
        (&story.memory.bytes[16..19], &story.memory.stack[..]),
        (&b"hi."[..], &[evtype::LINE_INPUT, 1, 2, 0][..])
    );
    assert_eq!(story.memory.bytes[64], b'.');
}

#[test]
fn a_memory_stream_reaches_the_story_when_it_closes() {
    let mut story = Story::new();
    let stream = story.call(0x139, &[16, 0x7FFF_FFFF, filemode::WRITE, 0]);
    story.call(0x12B, &[stream, 0x416]);
    assert_eq!(story.memory.bytes[16..21], *b".....");
    story.call(0x44, &[stream, STACK]);
    assert_eq!((&story.memory.bytes[16..21], &story.memory.stack[..]), (&[0, 0, 4, 0x16, b'.'][..], &[0, 1][..]));
}

#[test]
fn a_line_that_is_read_ends_with_a_zero() {
    let mut story = Story::new().with(16, b"abcdef");
    let stream = story.call(0x43, &[16, 6, filemode::READ, 0]);
    assert_eq!((story.call(0x91, &[stream, 32, 4]), story.call(0x91, &[stream, 32, 0])), (3, 0));
    assert_eq!(story.memory.bytes[32..37], *b"abc\0.");
    assert_eq!([(); 4].map(|()| story.call(0x90, &[stream])), [100, 101, 102, u32::MAX]);
}

#[test]
fn strings_must_be_unencoded_and_terminated() {
    let mut story = Story::new().with(16, b"\xE0a\0").with(32, b"\xE2\0\0\0\0\0\x04\x16\0\0\0\0").with(255, b"\xE0");
    story.call(0x82, &[16]);
    story.call(0x129, &[32]);
    assert_eq!(text_of(&story.display.update().content), "aЖ");
    for address in [32, 255, 9999] {
        assert_eq!(story.try_call(0x82, &[address]), Err(DispatchError::BadString(address)));
    }
}

#[test]
fn a_conversion_reports_the_length_that_did_not_fit() {
    let mut story = Story::new().with(16, &[0, 0, 0, 0xDF]);
    assert_eq!((story.call(0x121, &[16, 1, 1]), &story.memory.bytes[16..21]), (2, &b"\0\0\0S."[..]));
}

#[test]
fn structures_pass_through_the_stack() {
    let mut story = Story::new();
    story.memory.stack = vec![7, 86_400, 0];
    story.call(0x168, &[STACK, STACK]);
    assert_eq!(story.memory.stack, [1970, 1, 2, 5, 0, 0, 0, 7]);
}

#[test]
fn calls_that_cannot_be_made_are_errors() {
    let mut story = Story::new();
    assert_eq!(story.try_call(0x31, &[]), Err(DispatchError::UnknownFunction(0x31)));
    assert_eq!(story.try_call(0x80, &[]), Err(DispatchError::ArgumentCount { selector: 0x80, expected: 1, given: 0 }));
    assert_eq!(story.try_call(0x25, &[1, 254, 0]), Err(DispatchError::BadAddress { address: 254, len: 4 }));
    assert_eq!(story.try_call(0x168, &[STACK, 16]), Err(DispatchError::StackUnderflow));
    assert_eq!((story.try_call(0x01, &[]), story.display.update().exit), (Ok(Outcome::Exit), true));
}

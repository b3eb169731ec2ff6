//! The tables of the families that none of our own stories belongs to, in stories that are put together byte by byte.

use std::sync::Arc;

use proptest::prelude::*;
use throck_memory::{Image, Memory};
use throck_world::{Family, Mask, Source, Tables, Token};

const OBJECTS: usize = 0x40;
const PROPERTIES: usize = 0x100;
const GLOBALS: usize = 0x180;
const GRAMMAR: usize = 0x400;
const DICTIONARY: usize = 0x500;

/// Lower-case letters and spaces, in `pairs` pairs of bytes.
fn encoded(text: &str, pairs: usize) -> Vec<u8> {
    let codes: Vec<u16> =
        text.bytes().map(|c| if c == b' ' { 0 } else { u16::from(c - b'a' + 6) }).chain([5; 9]).collect();
    let pair = |index: usize| codes[3 * index] << 10 | codes[3 * index + 1] << 5 | codes[3 * index + 2];
    (0..pairs).flat_map(|index| (pair(index) | u16::from(index + 1 == pairs) << 15).to_be_bytes()).collect()
}

fn word_at(index: usize) -> [u8; 2] {
    ((DICTIONARY + 4 + 7 * index) as u16).to_be_bytes()
}

/// A story of version 3 with a brass lamp in a room. It has one verb, with these lines.
fn story(stamp: &[u8; 4], words: &[(&str, [u8; 3])], lamp: &[u8], lines: &[u8], before_dictionary: &[u8]) -> Vec<u8> {
    let mut image = vec![0; 0x600];
    let mut put = |at: usize, bytes: &[u8]| image[at..at + bytes.len()].copy_from_slice(bytes);
    put(0, &[3]);
    for (field, address) in [(6, 0x5F0), (8, DICTIONARY), (10, OBJECTS), (12, GLOBALS), (14, GRAMMAR)] {
        put(field, &(address as u16).to_be_bytes());
    }
    put(0x3C, stamp);
    put(OBJECTS + 62, &[0, 0, 0, 0, 0, 0, 2, 1, 0x00, 0x80, 0, 0, 0, 1, 0, 0, 1, 0x10]);
    put(PROPERTIES, &[&[2][..], &encoded("hall", 2)].concat());
    put(PROPERTIES + 0x10, &[&[4][..], &encoded("brass lamp", 4), lamp].concat());
    put(GRAMMAR, &[&[4, 2][..], lines].concat());
    put(DICTIONARY - before_dictionary.len(), before_dictionary);
    put(DICTIONARY, &[0, 7, 0, words.len() as u8]);
    for (index, (text, data)) in words.iter().enumerate() {
        put(DICTIONARY + 4 + 7 * index, &[&encoded(text, 2)[..], data].concat());
    }
    image
}

fn zil(lines: &[u8]) -> Vec<u8> {
    let words =
        [("brass", [0x22, 200, 0]), ("exting", [0x41, 255, 0]), ("lamp", [0x80, 1, 0]), ("with", [0x08, 254, 0])];
    story(b"ZAPF", &words, &[&[32 + 18][..], &word_at(2), &[16, 200]].concat(), lines, &[])
}

fn inform(lines: &[u8], before_dictionary: &[u8]) -> Vec<u8> {
    let words = [("brass", [0x80, 0, 0]), ("exting", [0x41, 255, 0]), ("lamp", [0x80, 0, 0]), ("with", [0x08, 0, 254])];
    story(b"6.43", &words, &[&[3 * 32 + 1][..], &word_at(0), &word_at(2)].concat(), lines, before_dictionary)
}

fn read(image: &[u8]) -> Option<Tables> {
    let story = throck_zmachine::Story::new(Arc::new(Image::new(image.to_vec()))).ok()?;
    Some(Tables::read(Source::ZCode(&story), || false))
}

#[test]
fn every_form_of_grammar_gives_the_same_command() {
    let stories = [
        ("ZIL", zil(&[1, 2, 0, 254, 0, 0, 0, 2, 9])),
        ("compact ZIL", zil(&[1, 0x80, 9, 0, 0, 254 & 0x3F, 0, 2])),
        ("Inform's first", inform(&[1, 2, 0, 254, 1, 0, 0, 0, 9], &[])),
        ("Inform's second", inform(&[&[1, 0, 9, 1, 0, 0, 0x42][..], &word_at(3), &[1, 0, 1, 15]].concat(), &[])),
        ("Inform's third", inform(&[1, 3 << 3, 9, 1, 0, 0x42, 0, 1, 1], &[[0, 1], word_at(3)].concat())),
    ];
    for (form, image) in stories {
        let tables = read(&image).unwrap();
        let pattern = &tables.grammar.as_ref().expect(form)[0].patterns[0];
        assert_eq!(pattern.tokens, [Token::Noun, Token::Word(vec!["with".into()]), Token::Held], "{form}");
        assert_eq!(
            (pattern.action, tables.templates()[0].fill(&["lamp", "cup"]).as_str()),
            (9, "extinguish lamp with cup")
        );
    }
}

#[test]
fn zil_has_its_nouns_and_adjectives_found_by_its_names() {
    let image = zil(&[1, 1, 0, 0, 0, 0, 0, 0, 9]);
    let tables = read(&image).unwrap();
    assert_eq!((tables.family, tables.objects.ids().len(), tables.table_name(2)), (Family::Zil, 2, Some("brass lamp")));
    assert_eq!([&tables.adjectives(&image, 2)[0].text, &tables.nouns(&image, 2)[0].text], ["brass", "lamp"]);
    assert_eq!((tables.objects.children(&image, 1), tables.objects.has(&image, 2, 0)), (vec![2], true));
    assert_eq!(tables.dictionary.find("EXTINGUISH").unwrap().text, "exting");
    assert!(tables.dictionary.find("lamps").is_none());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_story_is_read_without_harm(is_zil: bool, damage in prop::collection::vec((0..0x530_usize, any::<u8>()), 0..120)) {
        let mut image = if is_zil { zil(&[1, 2, 0, 254, 0, 0, 0, 2, 9]) } else { inform(&[1, 2, 0, 254, 1, 0, 0, 0, 9], &[]) };
        damage.into_iter().for_each(|(at, byte)| image[at] = byte);
        if let Some(tables) = read(&image) {
            for id in tables.objects.ids() {
                prop_assert!(tables.objects.descendants(&image, id).iter().all(|&it| tables.objects.contains(it)));
                prop_assert!(tables.holders(&image, id).count() <= 64 && tables.nouns(&image, id).len() <= 32);
            }
            tables.templates();
            let mut memory = Memory::new(Arc::new(Image::new(image.clone())), image.len() as u32, 0..u32::MAX);
            memory.slice_mut(0, image.len() as u32).unwrap();
            prop_assert_eq!(Mask::whole(&tables, &image).hash(&memory), 0);
        }
    }
}

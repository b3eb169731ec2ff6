//! The papers' worked examples, and each dialect's known defects.

use super::*;
use Dialect::*;
use WordSize::*;

#[test]
fn subdividing_is_subtraction_with_carries() {
    // 10000000 - 00001000 = 01111000 in binary.
    let mut flex = heap(Inform6G60, Bits16, 128, 0);
    assert_eq!(flex.allocate(4, KIND, Flags::NONE), Ok(HEAD + 16));
    assert_eq!(free_sizes(&flex), [8, 16, 32, 64]);
}

#[test]
fn two_adjacent_free_blocks_of_128_become_one() {
    for dialect in Dialect::ALL {
        let mut flex = heap(dialect, Bits32, 512, 0);
        let blocks = [100, 100, 200].map(|size| flex.allocate(size, KIND, Flags::NONE).unwrap());
        assert_eq!(flex.next(HEAD), Ok(u32::MAX), "the heap is full");
        flex.free(blocks[0]).unwrap();
        flex.free(blocks[1]).unwrap();
        assert_eq!(free_sizes(&flex), [256], "{dialect}");
    }
}

#[test]
fn a_text_reads_across_its_chain() {
    let verse = b"But now I worship a celestiall Sunne";
    for (dialect, word) in Dialect::ALL.into_iter().flat_map(|dialect| [(dialect, Bits16), (dialect, Bits32)]) {
        let mut flex = heap(dialect, word, 1024, 0);
        let text = flex.allocate(13, KIND, Flags::MULTIPLE).unwrap();
        flex.resize(text, 60).unwrap();
        let chain = flex.chain(text).unwrap();
        assert_eq!(flex.header(chain[1]).map(|header| (header.previous, header.next)), Ok((Some(text), None)));
        flex.write_bytes(text, 20, verse).unwrap();
        let mut read = [0; 36];
        flex.read_bytes(text, 20, &mut read).unwrap();
        assert_eq!(&read, verse);
        assert_eq!(flex.read_entry(text, 55), Ok(b'e'.into()));
        assert_eq!(flex.read_entry(text, flex.capacity(text).unwrap()), Err(FlexError::OutOfRange(text)));
    }
}

#[test]
fn resizing_from_1052_to_1204_stays_in_its_block_of_2048() {
    let mut flex = heap(Inform6L02, Bits32, 8192, 0);
    let text = flex.allocate(1052, KIND, Flags::MULTIPLE).unwrap();
    let before = flex.memory.clone();
    flex.resize(text, 1204).unwrap();
    assert_eq!((flex.size(text), flex.memory), (Ok(2048), before));
}

#[test]
fn data_too_large_for_any_block_is_split_over_the_largest() {
    let mut flex = heap(Corrected, Bits32, 1024, 0);
    flex.allocate(1, KIND, Flags::NONE).unwrap();
    assert_eq!(flex.allocate(700, KIND, Flags::NONE), Err(FlexError::RanOut));
    assert_eq!(flex.clone().allocate_in_pieces(800, KIND, Flags::MULTIPLE, 2), Err(FlexError::TooFragmented));
    let chain = flex.allocate(800, KIND, Flags::MULTIPLE).unwrap();
    assert_eq!(sizes(&flex, flex.chain(chain)), [512, 256, 128]);
    assert_eq!(flex.total_size(chain), Ok(896 - 60));
}

#[test]
fn the_recut_leak_loses_8192_bytes_in_every_release() {
    for dialect in Dialect::ALL {
        let mut flex = heap(dialect, Bits32, 16384, 0);
        let [_, a, b, c] = [(); 4].map(|()| flex.allocate(4000, KIND, Flags::NONE).unwrap());
        [a, c, b].into_iter().for_each(|block| flex.free(block).unwrap());
        assert_eq!(free_sizes(&flex), if dialect == Corrected { vec![4096, 8192] } else { vec![4096] });
    }
}

#[test]
fn growth_takes_twice_what_it_labels_before_10_1() {
    for dialect in Dialect::ALL {
        let mut flex = heap(dialect, Bits32, 64, 1 << 20);
        let before = flex.memory.size();
        flex.allocate(40, KIND, Flags::NONE).unwrap();
        assert_eq!(flex.make_space(4090, true), Ok(true));
        let expected = if dialect.wastes_growth() { (16384, vec![4096, 4096]) } else { (8192, vec![8192]) };
        assert_eq!((flex.memory.size() - before, free_sizes(&flex)), expected, "{dialect}");
    }
}

#[test]
fn the_head_overlaps_the_first_block_in_6m62() {
    let flex = heap(Inform6L02, Bits32, 1024, 0);
    assert_eq!(flex.previous(HEAD), Ok(0x0A01_FFFF));
    assert_eq!(heap(Inform10_1, Bits32, 1024, 0).previous(HEAD), Ok(u32::MAX));
}

#[test]
fn emptying_a_large_16_bit_heap_never_ends_in_inform() {
    for (dialect, expected) in [(Inform6L02, Err(FlexError::Runaway)), (Corrected, Ok(()))] {
        let mut flex = heap(dialect, Bits16, 16384, 0);
        let block = flex.allocate(10, KIND, Flags::NONE).unwrap();
        assert_eq!(flex.free(block), expected);
    }
}

#[test]
fn resident_blocks_survive_except_in_5z71() {
    for dialect in Dialect::ALL {
        let mut flex = heap(dialect, Bits32, 64, 0);
        let block = flex.allocate(40, KIND, Flags::RESIDENT).unwrap();
        flex.free(block).unwrap();
        assert_eq!(free_sizes(&flex).is_empty(), dialect != Inform5Z71);
    }
}

#[test]
fn flags_choose_the_width_of_entries() {
    for (dialect, flags, read) in [
        (Inform10_1, Flags::NONE, 0x78),
        (Inform10_1, Flags::SIXTEEN_BIT, 0x5678),
        (Inform10_1, Flags::WORD, 0x1234_5678),
        (Inform10_2, Flags::SIXTEEN_BIT, 0x78),
    ] {
        let mut flex = heap(dialect, Bits32, 1024, 0);
        let block = flex.allocate(1, KIND, flags | Flags::MULTIPLE).unwrap();
        flex.set_capacity(block, 30).unwrap();
        flex.write_entry(block, 29, 0x1234_5678).unwrap();
        assert_eq!(flex.read_entry(block, 29), Ok(read));
    }
}

#[test]
fn only_chains_can_be_resized() {
    let mut flex = heap(Corrected, Bits16, 256, 0);
    let block = flex.allocate(1, KIND, Flags::NONE).unwrap();
    assert_eq!(flex.resize(block, 100), Err(FlexError::Inextensible(block)));
    assert_eq!(flex.resize(0, 100), Err(FlexError::NullBlock));
}

#[test]
fn dumps_show_the_free_list() {
    let mut flex = heap(Inform6L02, Bits32, 256, 0);
    flex.allocate(40, KIND, Flags::NONE).unwrap();
    assert_eq!(flex.describe(256, false).unwrap(), "168 of 272 bytes free.\n");
    let full = flex.describe(256, true).unwrap();
    assert!(full.contains("decomposition: 16+64+128\n"), "{full}");
    assert!(full.ends_with("Block 256 (kov 0): 256(16) > 336(64) > 400(128) > 172 data in 208 bytes\n"), "{full}");
    assert_eq!(flex.decomposition(HEAD, Some(400)).unwrap(), "16+64\n");
}

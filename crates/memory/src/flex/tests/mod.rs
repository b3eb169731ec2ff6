mod examples;
mod model;

use super::*;

type Heap = Flex<FlexBytes<Vec<u8>>>;

const HEAD: u32 = 256;
const KIND: u32 = 7;

/// A formatted heap of `size` bytes that can grow by `growth`.
fn heap(dialect: Dialect, word: WordSize, size: u32, growth: u32) -> Heap {
    let len = HEAD + dialect.head_size(word) + size;
    let mut flex = Flex::new(FlexBytes::new(vec![0; len as usize], word).growing_to(len + growth), dialect, HEAD);
    flex.initialise(size).unwrap();
    flex
}

fn sizes(flex: &Heap, blocks: Result<Vec<u32>>) -> Vec<u32> {
    blocks.unwrap().into_iter().map(|block| flex.size(block).unwrap()).collect()
}

fn free_sizes(flex: &Heap) -> Vec<u32> {
    sizes(flex, flex.free_list())
}

//! A Glulx story of any size, all of whose code is hot.

const HEADER: u32 = 36;
/// How often each routine is called.
const ROUNDS: u32 = 4;

fn word(value: u32) -> [u8; 4] {
    value.to_be_bytes()
}

/// Each of `routines` adds to one word of memory `additions` times. If the sum is wrong, the story faults.
pub fn story(routines: u32, additions: u32) -> Vec<u8> {
    story_that_ends_with(routines, additions, &[])
}

/// The same, with some instructions between the last call and the check of the sum.
pub fn story_that_ends_with(routines: u32, additions: u32, ending: &[u8]) -> Vec<u8> {
    const MAIN_ROOM: u32 = 220;
    let (first, stride) = (HEADER + MAIN_ROOM, 3 + 12 * additions + 2);
    let end = first + routines * stride;
    let sum = end.next_multiple_of(256);
    let size = sum + 256;
    let mut file = [u32::from_be_bytes(*b"Glul"), 0x0003_0103, sum, size, size, 4096, HEADER, 0, 0].map(word).concat();

    // A function with one local; then `copy first l0`.
    file.extend([0xC1, 4, 1, 0, 0]);
    file.extend([&[0x40, 0x93][..], &word(first), &[0]].concat());
    let top = file.len();
    // `callf l0 _`, and then `add l0 stride l0` and `jlt l0 end ?top`.
    file.extend([0x81, 0x60, 0x09, 0].repeat(ROUNDS as usize));
    file.extend([&[0x10, 0x39, 0x09, 0][..], &word(stride), &[0], &[0x26, 0x39, 0x01, 0], &word(end)].concat());
    file.push((top + 1).wrapping_sub(file.len()) as u8);
    file.extend(ending);
    // `jeq [sum] expected ?rtrue`, and then `debugtrap 0`.
    file.extend(
        [&[0x24, 0x37, 0x01][..], &word(sum), &word(ROUNDS * routines * additions), &[1, 0x81, 0x01, 0]].concat(),
    );
    file.resize(first as usize, 0);

    // `add [sum] 1 [sum]`, and at the end `return 0`.
    let addition = [&[0x10, 0x17, 0x07][..], &word(sum), &[1], &word(sum)].concat();
    let routine = [&[0xC1, 0, 0][..], &addition.repeat(additions as usize), &[0x31, 0]].concat();
    file.extend(routine.repeat(routines as usize));
    file.resize(size as usize, 0);
    file
}

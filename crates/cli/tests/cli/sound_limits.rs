//! Small sounds that ask their decoders for gigabytes, under a cap on memory and on time.

use ogg::{PacketReader, PacketWriteEndInfo, PacketWriter};

use crate::limits::capping;
use crate::resources::{gallery_with, pack, tune, vorbis};
use crate::support::{Scratch, THROCK, assert_in_order};

/// Plays `crafted` in place of one of the gallery's sounds, and gives the log. The game must go on.
fn log_of_playing(command: &str, usual: &[u8], crafted: &[u8]) -> String {
    let scratch = Scratch::new();
    let swap = |file: &mut Vec<u8>| *file = if file == usual { crafted } else { &file[..] }.to_vec();
    scratch.write("game", gallery_with("gallery.ulx", false, swap));
    let run =
        scratch.run("env", &["RUST_LOG=warn", "sh", "-c", &capping(64), THROCK, "game"], format!("{command}\nq\n"));
    assert_eq!(run.status, 0, "{run:?}");
    assert_in_order(&run.out, &["Played.", "Goodbye."]);
    run.err
}

/// The gallery's Vorbis with one of its three headers replaced.
fn vorbis_with(serial: u32, index: usize, header: &[u8]) -> Vec<u8> {
    let (mut reader, mut writer) = (PacketReader::new(std::io::Cursor::new(vorbis())), PacketWriter::new(Vec::new()));
    for (at, packet) in std::iter::from_fn(|| reader.read_packet().unwrap()).enumerate() {
        let data = if at == index { header } else { &packet.data };
        writer.write_packet(data.into(), serial, PacketWriteEndInfo::EndPage, packet.absgp_page()).unwrap();
    }
    writer.into_inner()
}

/// A setup header with one codebook of `1 << bits` entries, each of that many bits.
fn codebook(bits: u32, dimensions: u32, has_values: bool) -> Vec<u8> {
    let sizes = [(0, 8), (0x56_4342, 24), (dimensions, 16), (1 << bits, 24)];
    let lengths = [(1, 1), (bits - 1, 5), (1 << bits, bits + 1)];
    [b"\x05vorbis", &pack(&[&sizes, &lengths, &[(has_values.into(), 4)]])[..], &[0; 20]].concat()
}

#[test]
fn a_vorbis_header_cannot_ask_for_more_than_the_limit() {
    let log = |crafted: Vec<u8>| log_of_playing("vorbis", &vorbis(), &crafted);
    for setup in [codebook(23, 1, false), codebook(16, 65_535, true)] {
        assert_in_order(&log(vorbis_with(1, 2, &setup)), &["512 MiB"]);
        assert_in_order(&log([vorbis(), vorbis_with(2, 2, &setup)].concat()), &["512 MiB"]);
    }
    assert_in_order(&log(vorbis_with(1, 2, &codebook(1, 0, true))), &["damaged"]);
    let four_billion_comments = b"\x03vorbis\0\0\0\0\xFF\xFF\xFF\xFF";
    assert_eq!(log(vorbis_with(1, 1, four_billion_comments)), "");
}

/// Zeros, but for these parts.
fn file_with(len: usize, parts: &[(usize, &[u8])]) -> Vec<u8> {
    let mut file = vec![0; len];
    parts.iter().for_each(|&(at, part)| file[at..][..part.len()].copy_from_slice(part));
    file
}

#[test]
fn a_module_cannot_ask_for_more_than_the_limit() {
    // Each channel repeats the loop of the one before 15 times, in each of 128 orders.
    let mut loops = tune();
    loops[950] = 128;
    (0..4)
        .for_each(|channel| loops[1084 + 16 * (60 + channel) + 4 * channel + 2..][..2].copy_from_slice(&[0x0E, 0x6F]));
    // A compressed sample of 4 GiB, and 100 pointers to one pattern of 32,767 rows.
    let sample = [(0, &b"IMPM"[..]), (36, &[1]), (192, &[200]), (200, b"IMPS"), (218, &[9]), (248, &[0xFF; 4])];
    let rows = [(0, &b"IMPM"[..]), (38, &[100]), (192, &[0, 4, 0, 0].repeat(100)), (1026, &[0xFF, 0x7F])];
    // 65,535 pointers to one pattern.
    let patterns = [(29, &[0x10][..]), (36, &[0xFF; 2]), (44, b"SCRM"), (96, &[0x20; 131_072])];
    // 256 orders of one empty pattern with 4,096 rows of 64 channels.
    let header = [0x14, 1, 0, 0, 0, 1, 0, 0, 64, 0, 1];
    let orders = [(0, &b"Extended Module: "[..]), (58, &[4, 1]), (60, &header), (336, &[9, 0, 0, 0, 0, 0, 16])];
    let (its, others) = ([&sample[..], &rows].map(|parts| file_with(2000, parts)), [&patterns[..], &orders]);
    for crafted in its.into_iter().chain(others.map(|parts| file_with(150_000, parts))).chain([loops]) {
        assert_in_order(&log_of_playing("tune", &tune(), &crafted), &["512 MiB"]);
    }
}

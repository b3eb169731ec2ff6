use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use throck_media::picture::{Bitmap, Protocol, Rect};

fn noise() -> Bitmap {
    let (mut bitmap, mut random) = (Bitmap::new(48, 48, [0; 4]), fastrand::Rng::with_seed(1));
    for at in 0..48 * 48 {
        bitmap.fill(Rect { x: at % 48, y: at / 48, width: 1, height: 1 }, (random.u32(..) | 255).to_be_bytes());
    }
    bitmap
}

fn decode(text: &str) -> Bitmap {
    Bitmap::decode(&STANDARD.decode(text).unwrap()).unwrap()
}

#[test]
fn kitty_gets_a_png_in_chunks() {
    let sent = Protocol::Kitty.show(&noise(), (5, 3), 7);
    let (keys, chunks): (Vec<_>, Vec<_>) =
        sent.split_terminator("\x1b\\").map(|it| it.split_once(';').unwrap()).unzip();
    assert_eq!(keys[..2], ["\x1b_Ga=T,f=100,i=7,c=5,r=3,C=1,q=2,m=1", "\x1b_Gq=2,m=1"]);
    assert_eq!(keys.last(), Some(&"\x1b_Gq=2,m=0"));
    assert!(chunks.iter().all(|chunk| chunk.len() <= 4096));
    assert_eq!(decode(&chunks.concat()), noise());
}

#[test]
fn iterm2_gets_a_png_and_its_cells() {
    let sent = Protocol::Iterm2.show(&noise(), (5, 3), 7);
    let (keys, text) = sent.strip_suffix('\x07').unwrap().split_once(':').unwrap();
    assert!(keys.starts_with("\x1b]1337;File=inline=1;") && keys.contains(";width=5;height=3;"));
    assert_eq!(decode(text), noise());
}

#[test]
fn sixels_come_in_bands_and_leave_clear_pixels_alone() {
    let mut bitmap = Bitmap::new(5, 7, [255, 0, 0, 255]);
    bitmap.fill(Rect { x: 4, y: 0, width: 1, height: 2 }, [0, 0, 255, 255]);
    bitmap.fill(Rect { x: 0, y: 6, width: 2, height: 1 }, [255, 0, 0, 0]);
    let expected = "\x1bP0;1q\"1;1;5;7#0;2;0;0;100#1;2;100;0;0#0!4?B$#1!4~{$-#1??@@@$\x1b\\";
    assert_eq!(Protocol::Sixel.show(&bitmap, (1, 1), 1), expected);
    assert_eq!(Protocol::Sixel.show(&noise(), (5, 3), 1).matches(";2;").count() / 256, 1);
}

#[test]
fn a_terminal_is_known_by_its_variables_but_not_through_a_multiplexer() {
    for (variables, expected) in [
        (&[("TERM", "xterm-kitty")][..], Some(Protocol::Kitty)),
        (&[("TERM", "xterm-256color"), ("TERM_PROGRAM", "iTerm.app")], Some(Protocol::Iterm2)),
        (&[("TERM", "foot")], Some(Protocol::Sixel)),
        (&[("TERM", "tmux-256color"), ("LC_TERMINAL", "iTerm2")], None),
        (&[("TERM", "xterm-256color")], None),
    ] {
        let variable = |name: &str| variables.iter().find(|it| it.0 == name).map(|it| it.1.to_owned());
        assert_eq!(Protocol::detect(variable), expected, "{variables:?}");
    }
}

//! Version 6, mostly by way of `story-tests/theatre.inf`.

use std::collections::BTreeMap;
use std::sync::Arc;

use throck_formats::blorb::{self, Blorb};
use throck_glk::protocol::{Alignment, Color, Content, Draw, Inline, Input, Metrics, Pair, WindowKind};
use throck_glk::{Display, Rect, Stop};
use throck_memory::Image;
use throck_zmachine::decode::{Instruction, Opcode, Operand};
use throck_zmachine::{FaultKind, Machine, Options, Story};

use crate::assembler::assemble;
use crate::support::{Game, Setup, start};

const STAGE: &[u8] = include_bytes!("../../../../story-tests/theatre.z6");

/// The start of a PNG, whose four colours are all this grey.
fn png(width: u32, height: u32, grey: u8) -> Vec<u8> {
    let chunk = |kind: &[u8], data: &[u8]| {
        let body = [kind, data].concat();
        [&(data.len() as u32).to_be_bytes()[..], &body, &crc32fast::hash(&body).to_be_bytes()].concat()
    };
    let header = [&width.to_be_bytes()[..], &height.to_be_bytes(), &[2, 3, 0, 0, 0]].concat();
    [&b"\x89PNG\r\n\x1A\n"[..], &chunk(b"IHDR", &header), &chunk(b"PLTE", &[grey; 12])].concat()
}

/// Made for a screen of 200 by 200. Picture 1 scales with the screen, and picture 2 has an adaptive palette.
fn pictures() -> Arc<Blorb> {
    let resolution = [200_u32, 200, 0, 0, 0, 0, 1, 1, 1, 0, 0, 0, 0].map(u32::to_be_bytes).concat();
    let files = [png(200, 30, 1), png(20, 20, 2), png(40, 40, 3)];
    let resources: Vec<_> = (1..).zip(&files).map(|(number, file)| (b"Pict", number, b"PNG ", &file[..])).collect();
    let optional: [(_, &[u8]); 3] = [(b"Reso", &resolution), (b"APal", &[0, 0, 0, 2]), (b"RelN", &[0, 7])];
    Arc::new(Blorb::parse(blorb::write(&resources, &optional)).unwrap())
}

/// 40 by 20 cells of 10 by 20 pixels.
fn graphical() -> Setup {
    let (mut metrics, cell) = (Metrics::cells(400, 400), Pair { x: 10.0, y: 20.0 });
    (metrics.grid_cell, metrics.buffer_cell) = (cell, cell);
    Setup { metrics, blorb: Some(pictures()), ..Setup::supporting(&["graphics", "graphicswin"]) }
}

/// The stage in units of characters, and in units of pixels.
fn stages() -> [Game; 2] {
    let strict = |setup: Setup| Setup { options: Setup::strict().options, ..setup }.load(STAGE.to_vec());
    [strict(Setup::default()), strict(graphical())]
}

fn assert_scene(scene: &str, text: &str) {
    for mut game in stages() {
        assert_eq!(game.line(scene), format!("{scene}\n{text}\n\n>"));
        assert_eq!(game.rows(), ["The Stage"]);
    }
}

fn drawn(game: &Game) -> Vec<&Draw> {
    let draws = game.update.content.iter().flat_map(|content| match content {
        Content::Graphics { draw, .. } => &draw[..],
        _ => &[],
    });
    draws.collect()
}

#[test]
fn the_stage_uses_every_opcode_that_only_version_6_has() {
    let game = Setup::default().load(STAGE.to_vec());
    let code_of = |routine| game.machine.story().routine_address(routine) + 1;
    let (mut ahead, mut used) = (vec![code_of(u16::from_be_bytes([STAGE[6], STAGE[7]]))], BTreeMap::new());
    while let Some(at) = ahead.pop() {
        let instruction = Instruction::decode(STAGE, at, 6).unwrap();
        if used.insert(at, instruction.opcode).is_none() {
            ahead.extend(
                instruction.target().into_iter().chain((!instruction.opcode.ends_block()).then_some(instruction.next)),
            );
            if let (true, [Operand::Constant(routine), ..]) = (instruction.opcode.calls(), instruction.operands()) {
                ahead.push(code_of(*routine));
            }
        }
    }
    let own =
        (0..32).map(|number| Opcode::extended(number, 6)).filter(|&own| (0..32).all(|n| Opcode::extended(n, 5) != own));
    for opcode in own.chain([Opcode::PullStack]) {
        assert!(used.values().any(|&used| used == opcode), "{opcode:?}");
    }
}

#[test]
fn windows_lie_beside_and_below_the_running_text() {
    for mut game in stages() {
        assert_eq!(game.line("windows"), "Window 2 has attributes 11 and 10 columns. Window 0 starts 10 columns in.\n");
        let rows = game.rows();
        assert_eq!(rows[..5], ["The Stage", "Words wrap", "in a", "narrow", "window."]);
        assert_eq!(rows[rows.len() - 2..], ["Below the footlights", "erased:      stays"]);
        let buffer = game.windows.iter().find(|window| window.kind == WindowKind::Buffer).unwrap();
        assert_eq!(3 * buffer.left, buffer.width);
        game.key(' ');
        assert_eq!(game.rows(), ["The Stage"]);
    }
}

#[test]
fn a_newline_interrupt_changes_the_margins() {
    assert_scene("margins", &[4, 4, 0].map(|columns| format!("This line starts {columns} columns in.")).join("\n"));
}

#[test]
fn user_stacks_fill_and_empty() {
    assert_scene("stacks", "No room for 3. Pulled 2, and 2 slots are free.\nThe game's stack had 7.");
}

#[test]
fn text_is_measured_and_broken_into_a_form() {
    assert_scene("form", "That was 24 wide:\nAll the\nworld is a\nstage");
}

#[test]
fn each_window_has_its_own_colours_and_font() {
    assert_scene(
        "rest",
        "Window 5 has colours 3 on 6, then 16, and font 4.\nScreen buffering was 1.\nThere are no menus.",
    );
}

#[test]
fn pictures_are_scaled_recoloured_erased_and_set_among_the_words() {
    let [mut plain, mut game] = stages();
    assert_eq!(plain.line("pictures"), "pictures\nThere are no pictures.\n\n>");
    let text = "pictures\n3 pictures, release 7.\nThe banner is 400 by 60.\n[picture]Words flow round a picture.\n";
    assert_eq!(game.line("pictures"), text);
    assert!(
        game.inlines()
            .iter()
            .any(|inline| matches!(inline, Some(Inline::Image(image)) if image.alignment == Alignment::MarginLeft))
    );

    let stamp = Blorb::adapted_number(2, 1).unwrap();
    let rect = |x, width, height| Rect { x, y: 0, width, height };
    let marks = drawn(&game).into_iter().filter_map(|draw| match draw {
        Draw::Image { picture, rect } => Some((Some(picture.image), *rect)),
        Draw::Fill { rect, .. } => Some((None, (*rect)?)),
        Draw::SetColor { .. } => None,
    });
    assert_eq!(
        marks.collect::<Vec<_>>(),
        [(Some(1), rect(0, 400, 60)), (Some(stamp), rect(0, 20, 20)), (None, rect(100, 20, 20))]
    );
    game.key(' ');
    assert!(!game.windows.iter().any(|window| matches!(window.kind, WindowKind::Graphics { .. })));
}

#[test]
fn an_adapted_picture_borrows_all_but_its_first_two_colours() {
    let adapted = pictures().picture(Blorb::adapted_number(2, 1).unwrap()).unwrap().data;
    let (palette, checksum) = adapted[adapted.len() - 20..].split_at(16);
    assert_eq!(palette, b"PLTE\x02\x02\x02\x02\x02\x02\x01\x01\x01\x01\x01\x01");
    assert_eq!(checksum, crc32fast::hash(palette).to_be_bytes());
}

#[test]
fn a_display_without_graphics_gets_the_text_alone() {
    let mut game = Setup { blorb: Some(pictures()), ..Setup::default() }.load(STAGE.to_vec());
    assert!(game.line("pictures").ends_with("The banner is 320 by 48.\nWords flow round a picture.\n"));
    assert!(drawn(&game).is_empty());
}

#[test]
fn clicks_count_only_in_the_mouse_window() {
    for mut game in stages() {
        game.line("mouse");
        let window = game.update.input.iter().find(|request| request.mouse).unwrap().id;
        assert_eq!(game.send(Input::Mouse { window, x: 1, y: 0 }), "");
        assert_eq!(game.send(Input::Mouse { window, x: 6, y: 0 }), "Row 0, column 6, buttons 1.\n\n>");
    }
}

#[test]
fn a_resize_keeps_the_screen_and_the_line_and_asks_for_a_redraw() {
    let [mut game, _] = stages();
    for (columns, rows) in [(1, 1), (0, 0), (900, 900), (60, 10)] {
        game.resize(columns, rows);
    }
    assert_eq!((game.bytes(0x20, 6), game.bytes(0x11, 1)[0] & 4), (&[10, 60, 0, 60, 0, 10][..], 4));
    assert_eq!(game.line("rest").lines().nth(3), Some("There are no menus."), "{:?}", game.update);
    assert_eq!(game.rows(), ["The Stage"]);
}

#[test]
fn a_box_over_the_running_text_stays_until_it_has_been_seen() {
    let source = r#"split_window 3; set_window 1; set_cursor 2 1; print "box"; set_window 0; split_window 0
        more: print "text^"; read_char 1 -> sp; jump more"#;
    let mut game = start(6, source);
    assert_eq!(game.rows(), ["", "box"]);
    game.key(' ');
    assert!(game.rows().is_empty());
}

#[test]
fn a_menu_that_overwrites_the_running_text_is_shown_in_place() {
    let source = r#"print "one^two^"; set_cursor 1 1; print "ONE"; read_char 1 -> sp; aread text 0 -> sp"#;
    let mut game = start(6, source);
    assert_eq!(game.rows()[..2], ["ONE", "two"]);
    game.key(' ');
    assert!(game.rows().is_empty());
}

#[test]
fn a_line_can_be_typed_in_any_window() {
    let source =
        r#"move_window 2 5 3; window_size 2 1 20; set_window 2; aread text 0 -> sp; set_window 0; read_char 1 -> sp"#;
    let mut game = start(6, source);
    assert_eq!(game.request().cursor.map(|cursor| (cursor.x, cursor.y)), Some((2, 4)));
    game.line("here");
    assert_eq!(game.rows()[4], "  here");
}

#[test]
fn scrolling_and_erasing_cost_fuel_in_proportion_to_the_screen() {
    for opcode in ["new_line", "erase_window 0", "scroll_window 0 1"] {
        let file = assemble(6, &format!("more: {opcode}; inc_chk &g0 500 ?~more; quit"));
        let story = Story::new(Arc::new(Image::new(file))).unwrap();
        let (mut machine, mut display) = (Machine::new(Arc::new(story), Options::default()), Display::default());
        display.configure(Metrics::cells(200, 60), Default::default());
        assert_eq!(machine.run(&mut display, &mut 100_000), Ok(Stop::OutOfFuel), "{opcode}");
    }
}

#[test]
fn a_window_scrolls_either_way_and_leaves_its_neighbours() {
    let fill = r#"split_window 3; set_window 1; print "a1^b2^c3"; window_size 1 3 1"#;
    for (distance, rows) in [(1, ["b1", "c2", " 3"]), (-2, [" 1", " 2", "a3"])] {
        let game = start(6, &format!("{fill}; scroll_window 1 {distance}; set_window 0; read_char 1 -> g0; quit"));
        assert_eq!(game.rows(), rows);
    }
}

#[test]
fn what_does_not_exist_is_skipped_unless_the_machine_is_strict() {
    for (source, kind) in [
        ("draw_picture 9 1 1", FaultKind::NoSuchPicture(9)),
        ("move_window 8 1 1", FaultKind::NoSuchWindow(8)),
        ("put_wind_prop 0 16 1", FaultKind::NoSuchWindowProperty(16)),
    ] {
        let source = format!("{source}; print_num 1; quit");
        assert_eq!(Setup::strict().start(6, &source).outcome.unwrap_err().kind, kind);
        assert_eq!(start(6, &source).text(), "1");
    }
}

#[test]
fn a_snapshot_keeps_the_screen_and_a_damaged_one_does_no_harm() {
    let [_, mut game] = stages();
    game.resize(4, 4);
    game.line("pictures");
    let snapshot = game.machine.snapshot();
    let resume = |bytes: &[u8]| {
        let machine = Machine::from_snapshot(game.machine.story().clone(), Options::default(), bytes).ok()?;
        Some(Game { machine, ..game.clone() }.key(' '))
    };
    assert_eq!(resume(&snapshot).as_deref(), Some("\n>"));
    let refused = (0..snapshot.len())
        .step_by(snapshot.len() / 200)
        .filter(|&at| resume(&[&snapshot[..at], &[0x7F], &snapshot[at + 1..]].concat()).is_none());
    assert!(refused.count() > 0);
}

#[test]
fn colours_that_are_set_in_two_steps_hold() {
    let report = "get_wind_prop 0 11 -> g0; and g0 255 -> sp; print_num sp; div g0 256 -> sp; print_num sp";
    let source = format!("set_colour 2 0; {report}; set_colour 0 9; {report}; set_colour 4 4; {report}; quit");
    let game = Setup::supporting(&["colors"]).start(6, &source);
    // Text in the colour of its background is shown in the display's own.
    let shown =
        game.spans().into_iter().map(|span| (span.text.as_str(), span.colors.foreground, span.colors.background));
    assert_eq!(
        shown.collect::<Vec<_>>(),
        [("22", None, None), ("29", Some(Color(0)), Some(Color(0xFF_FFFF))), ("44", None, None)]
    );
}

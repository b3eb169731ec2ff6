//! The README's picture: the real player's screen, as SVG.

use std::fmt::Write;

use vt100::{Cell, Color, Screen};

use super::emulator::Terminal;
use crate::support::{Scratch, THROCK, story};

const CELL: (u16, u16) = (9, 20);
const PADDING: u16 = 14;
const PAPER: &str = "#1d2026";
const INK: &str = "#d8dbe0";

fn looks(cell: &Cell) -> (Color, [bool; 5]) {
    (cell.fgcolor(), [cell.bold(), cell.dim(), cell.italic(), cell.underline(), cell.inverse()])
}

fn draw_run(svg: &mut String, run: &[&Cell], column: u16, row: u16) {
    let (cell, x, y) = (run[0], PADDING + column * CELL.0, PADDING + row * CELL.1);
    let mut ink = match cell.fgcolor() {
        Color::Rgb(red, green, blue) => format!("#{red:02x}{green:02x}{blue:02x}"),
        _ => INK.into(),
    };
    if cell.inverse() {
        let width = run.len() as u16 * CELL.0;
        _ = writeln!(svg, r#"<rect x="{x}" y="{y}" width="{width}" height="{}" fill="{ink}"/>"#, CELL.1);
        ink = PAPER.into();
    }
    let text: String = run.iter().map(|cell| if cell.has_contents() { cell.contents() } else { " " }).collect();
    let (words, indent) = (text.trim(), (text.len() - text.trim_start().len()) as u16 * CELL.0);
    if words.is_empty() {
        return;
    }
    let styles = [
        (cell.bold(), r#" font-weight="bold""#),
        (cell.dim(), r#" opacity="0.55""#),
        (cell.italic(), r#" font-style="italic""#),
        (cell.underline(), r#" text-decoration="underline""#),
    ];
    let styles: String = styles.iter().filter_map(|&(is_on, style)| is_on.then_some(style)).collect();
    let (x, y, width) = (x + indent, y + 15, words.chars().count() as u16 * CELL.0);
    let words = words.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(' ', "\u{A0}");
    _ = writeln!(svg, r#"<text x="{x}" y="{y}" textLength="{width}" fill="{ink}"{styles}>{words}</text>"#);
}

fn svg_of(screen: &Screen) -> String {
    let (rows, columns) = (screen.size().0.get(), screen.size().1.get());
    let (width, height) = (columns * CELL.0 + 2 * PADDING, rows * CELL.1 + 2 * PADDING);
    let font = r#"font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="15""#;
    let mut svg = format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" {font}>"#);
    _ = writeln!(svg, "\n<rect width=\"100%\" height=\"100%\" rx=\"8\" fill=\"{PAPER}\"/>");
    for row in 0..rows {
        let cells: Vec<&Cell> = (0..columns).filter_map(|column| screen.cell(row, column)).collect();
        let mut column = 0;
        for run in cells.chunk_by(|left, right| looks(left) == looks(right)) {
            draw_run(&mut svg, run, column, row);
            column += run.len() as u16;
        }
    }
    let (row, column) = screen.cursor_position();
    let (x, y) = (PADDING + column * CELL.0, PADDING + row * CELL.1);
    svg + &format!("<rect x=\"{x}\" y=\"{y}\" width=\"2\" height=\"{}\" fill=\"{INK}\"/>\n</svg>\n", CELL.1)
}

#[test]
#[ignore = "it writes docs/playing.svg; `make picture` runs it"]
fn write_picture() {
    let home = Scratch::new();
    let shell = ["-c", "COLORTERM=truecolor exec \"$0\" \"$@\"", THROCK, &story("estate.ulx")];
    let terminal = Terminal::running(&home, "/bin/sh", &shell, 136, 30);
    terminal.shows(">").enter("/map");
    for command in "n, take lamp, n, n, s, u, d, w, drop lamp, e, e, se, s, n, w, /go terrace, /where lamp".split(", ")
    {
        terminal.enter(command);
    }
    terminal.shows("last seen at Library");
    std::fs::write(story("../docs/playing.svg"), svg_of(&terminal.screen())).unwrap();
}

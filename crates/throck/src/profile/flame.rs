//! A flame graph: each routine is a bar as wide as its time, standing on its caller's.

use std::collections::BTreeMap;

use quick_xml::escape::escape;

use super::Measure;

const WIDTH: f64 = 1200.0;
const ROW_HEIGHT: usize = 17;
const CHARACTER_WIDTH: f64 = 7.3;
/// Narrower bars are left out, with all that stands on them.
const NARROWEST: f64 = 0.5;

struct Bar<'a> {
    name: &'a str,
    depth: usize,
    start: u64,
    time: u64,
}

/// In the order of the stacks, those that share a caller are neighbours.
fn bars(samples: &BTreeMap<Vec<String>, u64>) -> Vec<Bar<'_>> {
    let (mut bars, mut open, mut now) = (Vec::<Bar<'_>>::new(), Vec::<usize>::new(), 0);
    for (stack, time) in samples {
        open.truncate(open.iter().zip(stack).take_while(|(bar, name)| bars[**bar].name == **name).count());
        for (depth, name) in stack.iter().enumerate().skip(open.len()) {
            open.push(bars.len());
            bars.push(Bar { name, depth, start: now, time: 0 });
        }
        open.iter().for_each(|bar| bars[*bar].time += *time);
        now += *time;
    }
    bars
}

pub(super) fn draw(samples: &BTreeMap<Vec<String>, u64>, measure: Measure) -> String {
    let total: u64 = samples.values().sum();
    let share = |time: u64| time as f64 / total as f64;
    let mut bars = bars(samples);
    bars.retain(|bar| WIDTH * share(bar.time) >= NARROWEST);
    let height = ROW_HEIGHT * bars.iter().map(|bar| bar.depth + 1).max().unwrap_or(1);
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" font-family="monospace" font-size="12">
<rect width="100%" height="100%" fill="white"/>
"#
    );
    for Bar { name, depth, start, time } in bars {
        let (x, width, y) = (WIDTH * share(start), WIDTH * share(time), height - ROW_HEIGHT * (depth + 1));
        let room = (width / CHARACTER_WIDTH) as usize;
        let label: String = name.chars().take(if room < 4 { 0 } else { room - 1 }).collect();
        // A routine has the same warm colour wherever it appears.
        let [red, green, ..] = crc32fast::hash(name.as_bytes()).to_be_bytes();
        svg += &format!(
            r#"<g><title>{} ({} {}, {:.1}%)</title><rect x="{x:.1}" y="{y}" width="{width:.1}" height="{}" fill="rgb({},{},90)"/><text x="{:.1}" y="{}">{}</text></g>
"#,
            escape(name),
            measure.show(time),
            measure.unit(),
            100.0 * share(time),
            ROW_HEIGHT - 1,
            224 + red / 8,
            120 + green / 3,
            x + 3.0,
            y + 12,
            escape(&label),
        );
    }
    svg + "</svg>\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bars_stand_on_their_callers_and_names_stay_text() {
        let stacks =
            [(vec!["main"], 1), (vec!["main", "<a>"], 2), (vec!["main", "b"], 3), (vec!["main", "b", "<a>"], 4)];
        let samples =
            stacks.map(|(stack, time)| (stack.into_iter().map(String::from).collect(), time * 1_000_000_000)).into();
        let found: Vec<_> = bars(&samples)
            .iter()
            .map(|bar| (bar.name, bar.depth, bar.start / 1_000_000_000, bar.time / 1_000_000_000))
            .collect();
        assert_eq!(found, [("main", 0, 0, 10), ("<a>", 1, 1, 2), ("b", 1, 3, 7), ("<a>", 2, 6, 4)]);
        let svg = draw(&samples, Measure::Nanoseconds);
        assert!(
            svg.contains("<title>&lt;a&gt; (4000.00 ms, 40.0%)</title><rect x=\"720.0\" y=\"0\" width=\"480.0\""),
            "{svg}"
        );
    }
}

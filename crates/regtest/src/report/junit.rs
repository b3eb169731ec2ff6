//! JUnit's XML, which every CI system reads.

use std::time::Duration;

use quick_xml::escape::escape;

use super::{Report, describe, visible};
use crate::outcome::Outcome;

fn attribute(text: &str) -> String {
    escape(visible(text)).into_owned()
}

fn totals(outcomes: &[Outcome], time: Duration) -> String {
    let failures = outcomes.iter().filter(|outcome| !outcome.has_passed()).count();
    format!(r#"tests="{}" failures="{failures}" errors="0" time="{:.3}""#, outcomes.len(), time.as_secs_f64())
}

pub(super) fn document(report: &Report) -> String {
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    xml += &format!("<testsuites name=\"throck\" {}>\n", totals(&report.outcomes, report.time));
    for outcomes in report.outcomes.chunk_by(|a, b| a.at.file == b.at.file) {
        let file = attribute(&outcomes[0].at.file.to_string_lossy());
        let time = outcomes.iter().map(|outcome| outcome.time).sum();
        xml += &format!("  <testsuite name=\"{file}\" {}>\n", totals(outcomes, time));
        xml.extend(outcomes.iter().map(|outcome| test_case(outcome, &file)));
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

fn test_case(outcome: &Outcome, file: &str) -> String {
    let (name, line, time) = (attribute(&outcome.name), outcome.at.line.max(1), outcome.time.as_secs_f64());
    let start =
        format!(r#"    <testcase name="{name}" classname="{file}" file="{file}" line="{line}" time="{time:.3}""#);
    let Some(first) = outcome.failures.first() else { return start + "/>\n" };
    // Most readers show only one `failure` of a test.
    let (message, text) = (attribute(&first.message), outcome.failures.iter().map(describe).collect::<String>());
    format!("{start}>\n      <failure message=\"{message}\">{}</failure>\n    </testcase>\n", escape(text))
}

use throck_glk::calendar::Date;

use super::*;

#[test]
fn case_changes_can_lengthen_text() {
    assert_eq!(unicode::upper_case(&codes("straße")), codes("STRASSE"));
    assert_eq!(unicode::lower_case(&[0x416, 0xD800, 0x41]), [0x436, 0xD800, 0x61]);
    assert_eq!(unicode::title_case(&codes("ǆAB"), true), codes("ǅab"));
    assert_eq!(unicode::title_case(&codes("ﬂAB"), false), codes("FlAB"));
    assert_eq!([0xF7, 0xFF, 0xE9].map(unicode::latin1_to_upper), [0xF7, 0xFF, 0xC9]);
}

#[test]
fn normalisation_orders_and_composes_accents() {
    assert_eq!(unicode::decompose(&codes("é\u{323}")), codes("e\u{323}\u{301}"));
    assert_eq!(unicode::normalize(&codes("e\u{301}")), codes("é"));
}

#[test]
fn dates_before_1970_and_out_of_range_fields_work() {
    let date = Date { year: 1969, month: 12, day: 31, weekday: 3, hour: 23, minute: 59, second: 59, microsecond: 5 };
    assert_eq!(Date::at(Time { seconds: -1, microseconds: 5 }, 0), date);
    let leap_day = Date { year: 1999, month: 15, day: 0, microsecond: -1, hour: 2, ..Date::default() };
    assert_eq!(leap_day.to_time(|_| 7200), Time { seconds: 951_782_399, microseconds: 999_999 });
}

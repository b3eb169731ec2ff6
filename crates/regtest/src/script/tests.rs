use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn parse(text: &str) -> Result<Arc<Script>, Error> {
    Script::parse(&Path::new("a.regtest").into(), text, &Settings::default()).map(Arc::new)
}

fn commands(text: &str) -> Result<Vec<Action>, String> {
    let plan = parse(text).and_then(|script| script.plan(0, Format::Rem)).map_err(|error| error.to_string())?;
    Ok(plan.actions().cloned().collect())
}

#[test]
fn precommands_and_includes_are_expanded_in_order() {
    let text = "** pre: a\n** a remark\n** precommand: {include} -b\n* t\n>{include} -b\n/(ignored\n> c\n* -b\n> b";
    assert_eq!(commands(text).unwrap(), ["a", "b", "b", "c"].map(|line| Action::Line(line.into())));
}

#[test]
fn every_malformed_line_is_reported_with_its_number() {
    let text = "> early\n** gmae: x\n* t\n** pre: z\n>{chr} x\n{stats} x\n/(\n* t\n** checkclass: x.py";
    let Err(Error::Malformed(lines)) = parse(text) else { panic!("it should be refused") };
    assert_eq!(lines.iter().map(|(at, _)| at.line).collect::<Vec<_>>(), [1, 2, 4, 5, 6, 7, 8, 9]);
}

#[test]
fn bad_includes_are_reported_where_they_stand() {
    assert_eq!(commands("* t\n>{include} u").unwrap_err(), "a.regtest:2: there is no test named `u` to include");
    assert_eq!(
        commands("* t\n>{include} u\n* u\n>{include} t").unwrap_err(),
        "a.regtest:2: the test `u` includes itself"
    );
    let doubling: String = (0..64).map(|n| format!("* {n}\n>{{include}} {0}\n>{{include}} {0}\n", n + 1)).collect();
    assert!(commands(&(doubling + "* 64")).unwrap_err().ends_with("1,000,000 commands"));
}

#[test]
fn the_format_is_stated_or_else_shown_by_what_the_script_uses() {
    for (text, format) in [
        ("** remformat: On\n* t\n> look", Format::Rem),
        ("** remformat: off\n* t\n>{char}", Format::Cheap),
        ("** interpreter: ./git-remglk\n* t\n> look", Format::Rem),
        ("* t\n> look\n* u\n{status} Hall", Format::Rem),
        ("* t\n>{timer}", Format::Rem),
        ("** interpreter: glulxe -q\n* t\n> look\n/Hall", Format::Cheap),
    ] {
        assert_eq!(parse(text).unwrap().format(&Settings::default()), format, "{text}");
    }
}

#[test]
fn each_interpreters_seed_option_is_understood() {
    for command in ["glulxe -q --rngseed 7", "throck --seed=7", "dfrotz -s 7 -w 80", "dfrotz -s7", "bocfel -s -z 7"] {
        assert_eq!(seed_in(command), Some(7), "{command}");
    }
    for command in ["glulxe --rngseed 0", "dfrotz -S 7 -Z 2", "glulxer -support timer", ""] {
        assert_eq!(seed_in(command), None, "{command}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_line_makes_the_reader_panic(
        line in r#"(>|\*\*|/|!|\{json |\{image=1|\{count=|>\{char\})?([a-z0-9é:=' (){}\[\]\\?*<>|,.-]){0,12}\}?"#
    ) {
        if let Err(error) = parse(&format!("* t\n{line}")) {
            prop_assert!(error.to_string().starts_with("a.regtest:2: "));
        }
    }
}

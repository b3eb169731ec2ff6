//! Compiled calls that were in progress at a wait or at `@saveundo` go on afterwards, unless their frames are gone.

use throck_glk::Stop;

use crate::support::{ENGINES, Game, options};

/// `nest` recurses `l0` times, keeps a value on the stack across each call, and at the bottom calls `l1`. `small` is inlined.
const NEST: &str = "
    .function small 2; callfii nest l0 l1 sp; add sp l0 sp; return sp
    .function nest 2
        jz l0 ?bottom; mul l0 [turns] sp; sub l0 1 sp; callfii small sp l1 sp; add sp sp sp; return sp
        bottom: callf l1 sp; return sp
    .ram; turns: .word 0; token: .word 0; .rom
";
const ROUNDS: u32 = 60;

/// What the calls of `nest` that began in a round add to their callee's result, from a depth of 4.
fn added(round: u32) -> u32 {
    10 * round + 6
}

/// Asserts what each round gives, when the routine at the bottom is `inner`.
#[track_caller]
fn rounds_give(inner: &str, expected: impl Fn(u32) -> u32) {
    let source = format!(
        "{NEST}; .function inner 1; {inner}
        .function round 1; catch [token] ?go; return [token]; go: callfii nest 4 inner sp; return sp
        .function start 0; more: callf round sp; callfi say sp _; add [turns] 1 [turns]; jlt [turns] {ROUNDS} ?more; return 0"
    );
    let expected: String = (0..ROUNDS).map(|round| format!("{} ", expected(round))).collect();
    for (engine, is_forked) in ENGINES.into_iter().flat_map(|engine| [(engine, false), (engine, true)]) {
        let mut game = Game::new(&source, options(engine));
        while game.run().unwrap() == Stop::WantsEvent {
            if is_forked {
                game = game.clone();
            }
            game.wake();
        }
        assert_eq!(game.text(), expected, "{engine:?}");
    }
}

#[test]
fn callers_keep_their_locals_and_values_across_waits() {
    rounds_give("callf wait _; saveundo l0; callf wait _; return [turns]", |round| added(round) + round);
}

#[test]
fn a_throw_passes_over_them() {
    let inner = "callf wait _; bitand [turns] 1 sp; jz sp ?false; throw 7 [token]";
    rounds_give(inner, |round| if round % 2 == 0 { added(round) } else { 7 });
}

#[test]
fn undo_returns_to_the_callers_that_saved() {
    let inner = "protect turns 4; bitand [turns] 1 sp; jnz sp ?back; saveundo l0; return 0
        back: callf wait _; restoreundo _; return 9";
    rounds_give(inner, |round| added(round & !1));
}

#[test]
fn a_change_of_acceleration_leaves_them_to_the_interpreter() {
    rounds_give("callf wait _; div [turns] 20 sp; accelparam 0 sp; return 2", |round| added(round) + 2);
}

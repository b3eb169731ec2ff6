//! Guests that break every rule that safe code can break. Each must be refused or get a panic, and none may make compiled
//! code touch memory that is not its own.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use throck_jit::{
    Address, BinaryOp, Builder, Code, Condition, Destination, Flow, Layout, Lookup, Outcome, Value, Width,
};

use crate::toy::{ENGINES, MEMORY_LEN, Program, STACK_WORDS, Toy, doubling, layout, memory_of};

/// The outcome, or the message of the panic.
fn attempt(call: impl FnOnce() -> Outcome) -> Result<Outcome, String> {
    catch_unwind(AssertUnwindSafe(call)).map_err(|panic| match panic.downcast::<String>() {
        Ok(message) => *message,
        Err(other) => other.downcast::<&str>().unwrap().to_string(),
    })
}

/// A release build leaves such a routine to the interpreter, and a debug build also says why. Either way, the same
/// compiler must still do a good routine rightly.
#[track_caller]
fn assert_refused_under(layout: Layout, flaw: &str, program: impl Fn() -> Program) {
    for engine in ENGINES {
        let code = Code::new(layout.clone(), engine);
        let outcome = attempt(|| Toy::new(program()).call_until_hot(&code, 0, &[]));
        match cfg!(debug_assertions) {
            true => assert!(outcome.as_ref().is_err_and(|message| message.contains(flaw)), "{engine:?}: {outcome:?}"),
            false => assert_eq!(outcome, Ok(Outcome::Cold), "{engine:?}"),
        }
        if layout.least_len == MEMORY_LEN {
            assert_eq!(Toy::new(doubling()).call_until_hot(&code, 0, &[21]), Outcome::Returned(42));
        }
    }
}

#[track_caller]
fn assert_refused(flaw: &str, instruction: impl Fn(&mut Builder<'_>) + Clone + 'static) {
    assert_refused_under(layout(), flaw, || Program::of(instruction.clone()));
}

/// The variant cannot be built outside its crate, but its field can be overwritten.
fn forged(builder: &mut Builder<'_>) -> Value {
    let mut value = builder.memory_size();
    if let Value::Slot { 0: slot, .. } = &mut value {
        *slot = 60_000;
    }
    value
}

#[test]
fn a_forged_slot_is_refused_wherever_it_is_used() {
    let uses: [fn(&mut Builder<'_>, Value); 15] = [
        |builder, slot| builder.return_value(slot),
        |builder, slot| _ = builder.copy(slot),
        |builder, slot| _ = builder.assign(Destination::Local(0), slot),
        |builder, slot| _ = builder.assign(Destination::Memory(0, Width::Word), slot),
        |builder, slot| _ = builder.binary(BinaryOp::Add, slot, 1),
        |builder, slot| _ = builder.binary(BinaryOp::Subtract, 1, slot),
        |builder, slot| _ = builder.divide(1.into(), slot, false),
        |builder, slot| _ = builder.test(Condition::Less, slot, 1),
        |builder, slot| _ = builder.load(Width::Word, Address::element(0.into(), slot, Width::Word)),
        |builder, slot| builder.store(Width::Word, Address::at(slot), 0.into()),
        |builder, slot| builder.store(Width::Word, Address::at(MEMORY_LEN), slot),
        |builder, slot| _ = builder.helper(0, &[0.into(), 0.into(), slot]),
        |builder, slot| _ = builder.call(slot, &[], Destination::Discard),
        |builder, slot| builder.return_if(Condition::Equal, slot, 0, 1),
        |builder, subject| {
            builder.look_up(Lookup { subject, question: 1.into(), tag: 1 << 28, then_load: None, helper: 0 });
        },
    ];
    for misuse in uses {
        assert_refused("SlotOutsideFrame(60000)", move |builder| {
            let slot = forged(builder);
            misuse(builder, slot);
            builder.return_value(0.into());
        });
    }
}

#[test]
fn a_label_must_be_placed_once() {
    assert_refused("UnplacedLabel", |builder| {
        let (size, label) = (builder.memory_size(), builder.label());
        builder.skip_if(Condition::NotEqual, size, 0, label);
        builder.return_value(size);
    });
    assert_refused("LabelPlacedTwice", |builder| {
        let (size, label) = (builder.memory_size(), builder.label());
        builder.skip_if(Condition::NotEqual, size, 0, label);
        for _ in 0..2 {
            builder.memory_size();
            builder.bind(label);
        }
        builder.return_value(size);
    });
}

#[test]
fn code_cannot_run_off_its_end() {
    assert_refused("RunsOffTheEnd", |builder| {
        let (size, label) = (builder.memory_size(), builder.label());
        builder.skip_if(Condition::NotEqual, size, 0, label);
        builder.return_value(size);
        builder.bind(label);
        builder.memory_size();
    });
}

#[test]
fn a_field_must_fit_its_encoding() {
    assert_refused("BadShift", |builder| {
        let size = builder.memory_size();
        let byte = builder.load(Width::Byte, Address { base: size, index: size, shift: 200, narrow: false });
        builder.return_value(byte);
    });
    assert_refused("BadHelper", |builder| {
        let result = builder.helper(u32::MAX, &[]).unwrap();
        builder.return_value(result);
    });
    assert_refused_under(Layout { least_len: u32::MAX, ..layout() }, "BadFixedAddress", || {
        Program::of(|builder| {
            let byte = builder.load(Width::Byte, Address::at(0x8000_0000));
            builder.return_value(byte);
        })
    });
}

/// Calls itself for ever, through a computed call so that it is not inlined.
fn endless_recursion() -> Program {
    Program::default()
        .then(Flow { continues: true, ..Flow::default() }, |builder| {
            let zero = builder.load(Width::Word, Address::at(0));
            builder.call(zero, &[], Destination::Discard).unwrap();
        })
        .then(Flow::default(), |builder| builder.return_value(7.into()))
}

#[test]
fn recursion_cannot_exhaust_the_hosts_stack() {
    assert_refused_under(Layout { link_words: 0, ..layout() }, "BadCalleeFrame", endless_recursion);
    for engine in ENGINES {
        let outcome = Toy::new(endless_recursion()).call_until_hot(&Code::new(layout(), engine), 0, &[]);
        assert_eq!(outcome, Outcome::Returned(7));
    }
}

const LOCALS: u16 = 100;
const FILL: u32 = 0x0BAD_F00D;

/// Calls a helper, and then fills more locals from memory than there are registers for.
fn filling() -> Program {
    let onward = Flow { continues: true, writes: u128::MAX, ..Flow::default() };
    let mut program = Program::default().then(onward, |builder| _ = builder.helper(0, &[]));
    program.locals = LOCALS;
    for local in 0..LOCALS {
        program = program.then(onward, move |builder| {
            let word = builder.load(Width::Word, Address::at(MEMORY_LEN - 4));
            let word = builder.binary(BinaryOp::Add, word, FILL);
            builder.assign(Destination::Local(local), word);
        });
    }
    program.then(Flow::default(), |builder| builder.return_value(builder.local(0).unwrap()))
}

/// The guest replaces its stack at each call of `state` in turn, and keeps the old one to see if it is written to.
#[test]
fn a_stack_that_the_guest_has_replaced_is_not_touched_again() {
    for (engine, new_len) in ENGINES.into_iter().flat_map(|engine| [(engine, 1), (engine, STACK_WORDS)]) {
        let code = Code::new(layout(), engine);
        assert_eq!(Toy::new(filling()).call_until_hot(&code, 0, &[]), Outcome::Returned(FILL));
        for moment in 0.. {
            let (calls, old) = (Cell::new(0), Rc::new(RefCell::new(None)));
            let (mut toy, kept) = (Toy::new(filling()), Rc::clone(&old));
            toy.on_state = Box::new(move |stack| {
                if calls.replace(calls.get() + 1) == moment {
                    stack.fill(0);
                    let mut new = vec![0; STACK_WORDS];
                    new.truncate(new_len);
                    kept.replace(Some(std::mem::replace(stack, new)));
                }
            });
            let outcome = attempt(|| code.call(&mut toy, 0, &[], 0));
            let Some(old) = old.take() else { break };
            assert!(!old.contains(&FILL), "{engine:?} wrote to a stack that went at call {moment}: {outcome:?}");
        }
    }
}

#[test]
fn a_stack_that_shrinks_in_place_is_noticed() {
    for engine in ENGINES {
        let (code, mut toy) = (Code::new(layout(), engine), Toy::new(filling()));
        toy.on_helper = |toy| toy.stack.truncate(1);
        let outcome = attempt(|| toy.call_until_hot(&code, 0, &[]));
        assert!(outcome.as_ref().is_err_and(|message| message.contains("the guest's stack")), "{outcome:?}");
    }
}

/// The stack is long for whoever asks first, and short for the back end.
#[test]
fn the_stack_that_is_checked_is_the_one_that_is_used() {
    for engine in ENGINES {
        let (code, mut toy) = (Code::new(layout(), engine), Toy::new(filling()));
        assert_eq!(toy.call_until_hot(&code, 0, &[]), Outcome::Returned(FILL));
        let mut lengths = [STACK_WORDS].into_iter();
        toy.on_state = Box::new(move |stack| stack.truncate(lengths.next().unwrap_or(1)));
        assert_eq!(attempt(|| code.call(&mut toy, 0, &[], 0)), Err("the guest's stack has shrunk".into()));
    }
}

#[test]
fn a_frame_that_does_not_fit_is_left_to_the_interpreter() {
    for engine in ENGINES {
        let (code, mut toy) = (Code::new(layout(), engine), Toy::new(filling()));
        assert_eq!(toy.call_until_hot(&code, 0, &[]), Outcome::Returned(FILL));
        for frame in [STACK_WORDS - usize::from(LOCALS), STACK_WORDS + 1, usize::MAX] {
            assert_eq!(code.call(&mut toy, 0, &[], frame), Outcome::Cold);
        }
    }
}

#[test]
fn a_memory_below_the_promised_size_is_not_read() {
    for engine in ENGINES {
        let (code, mut toy) = (Code::new(layout(), engine), Toy::new(filling()));
        toy.on_helper = |toy| toy.memory = memory_of(16);
        assert!(attempt(|| toy.call_until_hot(&code, 0, &[])).is_err(), "{engine:?}");
    }
}

#[test]
fn a_panic_in_a_helper_crosses_compiled_code() {
    for engine in ENGINES {
        let (code, mut toy) = (Code::new(layout(), engine), Toy::new(filling()));
        toy.on_helper = |_| panic!("the helper's own");
        assert_eq!(attempt(|| toy.call_until_hot(&code, 0, &[])), Err("the helper's own".into()));
        assert_eq!(Toy::new(filling()).call_until_hot(&code, 0, &[]), Outcome::Returned(FILL));
    }
}

//! The built-in fingerprints, on the veneer that Inform 6 has put in our own stories.

use crate::assert_invisible;
use crate::build::compile;
use crate::story::{Intrinsics, Story};

const LAMP_Z: &[u8] = include_bytes!("../../../../story-tests/lamp.z5");
const LAMP_GLULX: &[u8] = include_bytes!("../../../../story-tests/lamp.ulx");
const COMMANDS: &str = include_str!("../../../../story-tests/lamp.commands");

fn address_of(story: &Story, name: &str) -> u32 {
    story.runtime().survey().routines.iter().find(|routine| routine.0 == name).expect(name).1
}

#[test]
fn the_z_machines_veneer_runs_as_intrinsics() {
    let story = Story::new(LAMP_Z.to_vec());
    let survey = story.runtime().survey();
    assert!(["RA__Pr", "OC__Cl", "Z__Region"].iter().all(|name| survey.native_routines.contains(name)), "{survey:?}");
    assert_eq!((survey.heap, survey.is_inform7), (None, false));
    let [off, on] = assert_invisible(&story, 1, &COMMANDS.lines().collect::<Vec<_>>());
    assert!(on.fuel_used < off.fuel_used);
}

#[test]
fn the_glulx_veneer_is_offered_for_acceleration() {
    let story = Story::new(LAMP_GLULX.to_vec());
    let acceleration = |name| story.runtime().acceleration(address_of(&story, name)).expect(name);
    assert_eq!(["Z__Region", "CP__Tab", "RA__Pr", "OC__Cl"].map(|name| acceleration(name).number), [1, 2, 3, 5]);
    let parameters = acceleration("OC__Cl").parameters;
    let metaclasses = parameters[2..6].iter().map(|address| LAMP_GLULX[address.unwrap() as usize]);
    assert!(metaclasses.eq([0x70; 4]), "they are objects");
}

#[test]
fn the_stack_overflows_inside_a_routine_that_is_otherwise_done_in_line() {
    let Some((story, _)) = compile("-G", &[("DIVES", 1), ("ROUNDS", 0)]) else { return };
    let [off, on] = [Intrinsics::Off, Intrinsics::On].map(|intrinsics| story.play(intrinsics, 1, &[]));
    assert!(off.fault.as_ref().is_some_and(|fault| fault.contains("stack")), "{:?}", off.fault);
    assert_eq!(on.fault, off.fault);
    assert!(on.memory.bytes() == off.memory.bytes());
}

#[test]
fn a_result_with_nowhere_to_go_faults_where_the_storys_own_routine_returns() {
    let [high, low] = (address_of(&Story::new(LAMP_Z.to_vec()), "Unsigned__Compare") as u16 / 4).to_be_bytes();
    // The story starts in a frame with no locals. Its first instruction becomes `@call_vs routine 1 2 -> local8`.
    let (mut file, start) = (LAMP_Z.to_vec(), u16::from_be_bytes([LAMP_Z[6], LAMP_Z[7]]).into());
    file[start..][..7].copy_from_slice(&[0xE0, 0x17, high, low, 1, 2, 8]);
    let story = Story::new(file);
    let [off, on] = [Intrinsics::Off, Intrinsics::On].map(|intrinsics| story.play(intrinsics, 1, &[]).fault);
    assert!(off.as_ref().is_some_and(|fault| fault.contains("no variable 8")), "{off:?}");
    assert_eq!(on, off);
}

#[test]
fn any_change_to_a_routine_without_captures_is_noticed() {
    let address = address_of(&Story::new(LAMP_Z.to_vec()), "Unsigned__Compare");
    let caller = address_of(&Story::new(LAMP_Z.to_vec()), "Z__Region");
    for (offset, bit) in (0..24).flat_map(|offset| [(offset, 0x01), (offset, 0x80)]) {
        let mut file = LAMP_Z.to_vec();
        file[address as usize + offset] ^= bit;
        let story = Story::new(file);
        assert_eq!([address, caller].map(|address| story.runtime().identify(address)), [None; 2], "at {offset}");
    }
}

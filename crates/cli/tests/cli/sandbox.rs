//! Playing where a service manager forbids some system calls.

use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};

use crate::support::{Scratch, both};

/// The calls in systemd's `@resources` that every 64-bit Linux has.
const RESOURCES: [i64; 11] = [
    libc::SYS_ioprio_set,
    libc::SYS_mbind,
    libc::SYS_migrate_pages,
    libc::SYS_move_pages,
    libc::SYS_sched_setaffinity,
    libc::SYS_sched_setattr,
    libc::SYS_sched_setparam,
    libc::SYS_sched_setscheduler,
    libc::SYS_set_mempolicy,
    libc::SYS_setpriority,
    libc::SYS_setrlimit,
];

/// From now on, any of them kills a program that this thread starts.
fn forbid_resources() {
    let (rules, processor) = (RESOURCES.map(|call| (call, Vec::new())).into(), std::env::consts::ARCH.try_into());
    let filter = SeccompFilter::new(rules, SeccompAction::Allow, SeccompAction::KillProcess, processor.unwrap());
    seccompiler::apply_filter(&BpfProgram::try_from(filter.unwrap()).unwrap()).unwrap();
}

#[test]
fn a_game_plays_where_calls_that_manage_resources_are_fatal() {
    let init = r#"{"type": "init", "gen": 0, "metrics": {"width": 80, "height": 24}}"#;
    let play = move |story: &String| {
        let scratch = Scratch::new();
        let served = scratch.throck(&[story, "--seed", "1", "--remglk"], init).ok();
        served + &scratch.throck(&[story, "--seed", "1"], "look\nfish\nhelp\n").ok()
    };
    let expected = both("lamp").each_ref().map(play);
    let sandboxed = std::thread::spawn(move || {
        forbid_resources();
        let control = Scratch::new().run("sh", &["-c", "ulimit -c 0; exec nice true"], "");
        assert_ne!(control.status, 0, "the filter is in force");
        both("lamp").each_ref().map(play)
    });
    assert_eq!(sandboxed.join().unwrap(), expected);
}

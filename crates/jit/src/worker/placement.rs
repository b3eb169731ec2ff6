//! Keeps the worker off the story's processor. A scheduler that packs light loads together would otherwise leave it
//! waiting there for milliseconds, which is as long as a whole launch.

use std::thread::JoinHandle;

/// The one that this thread is on.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(super) fn processor() -> usize {
    // SAFETY: it takes nothing and changes nothing.
    unsafe { libc::sched_getcpu() as usize }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn processor() -> usize {
    0
}

/// Makes `worker` run anywhere that this thread may, except where this thread is now. Gives `false` if that is nowhere.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(super) fn keep_apart(worker: Option<&JoinHandle<()>>) -> bool {
    use std::os::unix::thread::JoinHandleExt;

    let size = size_of::<libc::cpu_set_t>();
    // SAFETY: all zeros is an empty set, each call gets a whole set and its size, and a thread's identity stays good for
    // as long as its handle is neither joined nor dropped.
    unsafe {
        let (mut others, here) = (std::mem::zeroed(), processor());
        if libc::sched_getaffinity(0, size, &mut others) != 0 || here >= 8 * size {
            return true;
        }
        libc::CPU_CLR(here, &mut others);
        if let Some(worker) = worker {
            libc::pthread_setaffinity_np(worker.as_pthread_t() as libc::pthread_t, size, &others);
        }
        libc::CPU_COUNT(&others) > 0
    }
}

/// Only says whether there is a second processor.
#[cfg(not(target_os = "linux"))]
pub(super) fn keep_apart(_worker: Option<&JoinHandle<()>>) -> bool {
    std::thread::available_parallelism().is_ok_and(|processors| processors.get() > 1)
}

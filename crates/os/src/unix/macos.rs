//! What macOS tells of processes, through `libproc` and `sysctl`.

#![expect(
    unsafe_code,
    reason = "the crates that wrap these calls need bindgen, or omit the time of children"
)]

use std::ffi::{CStr, c_int, c_void};
use std::os::fd::OwnedFd;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::LazyLock;
use std::time::Duration;

use rustix::process::Pid;

use super::table::Origin;
use super::usage::Sample;

/// Room for processes that start between asking for the size of a list and asking for the list.
const SPARE_PLACES: usize = 64;

/// CPU times come in ticks: nanoseconds on Intel, and about 42 ns on Apple's processors. Unlike `mach_timebase_info`,
/// this figure is also right under Rosetta.
static TICKS_PER_SECOND: LazyLock<Option<u64>> = LazyLock::new(|| {
    let bytes = setting(c"hw.tbfrequency")?;
    // It has four bytes or eight, the lowest first.
    Some(bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))).filter(|&ticks| ticks > 0)
});

pub fn all_processes() -> Vec<Pid> {
    // SAFETY: `listed` gives a buffer of that many bytes, or none.
    listed(|buffer, bytes| unsafe { libc::proc_listallpids(buffer, bytes) })
}

pub fn origin(id: Pid) -> Option<Origin> {
    const ZOMBIES_TOO: u64 = 1;
    const BYTES: c_int = size_of::<libc::proc_bsdinfo>() as c_int;
    // SAFETY: the record is made of integers, and the call writes at most its size.
    let (written, info) = unsafe {
        let mut info: libc::proc_bsdinfo = std::mem::zeroed();
        let buffer = (&raw mut info).cast();
        (libc::proc_pidinfo(id.as_raw_pid(), libc::PROC_PIDTBSDINFO, ZOMBIES_TOO, buffer, BYTES), info)
    };
    (written == BYTES).then(|| Origin {
        parent: pid(info.pbi_ppid as c_int),
        group: pid(info.pbi_pgid as c_int),
        started_at: info.pbi_start_tvsec * 1_000_000 + info.pbi_start_tvusec,
    })
}

/// Its entries, each ended by a zero byte. The program's path and arguments come before them in the same form.
pub fn environment(id: Pid) -> Vec<u8> {
    let mut name = [libc::CTL_KERN, libc::KERN_PROCARGS2, id.as_raw_pid()];
    // SAFETY: the name has three parts, and `fetched` gives a buffer of that many bytes, or none.
    fetched(|buffer, bytes| unsafe { libc::sysctl(name.as_mut_ptr(), 3, buffer, bytes, null_mut(), 0) })
        .unwrap_or_default()
}

pub fn sample(id: Pid) -> Option<Sample> {
    let (usage, ticks_per_second) = (usage(id)?, (*TICKS_PER_SECOND)?);
    let time = |ticks: u64| Duration::from_secs_f64(ticks as f64 / ticks_per_second as f64);
    Some(Sample {
        origin: origin(id)?,
        own_time: time(usage.ri_user_time + usage.ri_system_time),
        awaited_time: time(usage.ri_child_user_time + usage.ri_child_system_time),
        resident_bytes: usage.ri_resident_size,
        // SAFETY: `listed` gives a buffer of that many bytes, or none.
        children: listed(|buffer, bytes| unsafe { libc::proc_listchildpids(id.as_raw_pid(), buffer, bytes) }),
    })
}

/// Its footprint, which is the memory that the system charges to it alone.
pub fn own_share_of_memory(id: Pid) -> Option<u64> {
    usage(id).map(|usage| usage.ri_phys_footprint)
}

/// Threads do not count.
pub fn own_share_of_process_limit() -> u64 {
    1
}

pub fn processor() -> Option<String> {
    let name = setting(c"machdep.cpu.brand_string")?;
    Some(CStr::from_bytes_until_nul(&name).ok()?.to_string_lossy().into_owned())
}

/// macOS does not tell a key of the terminal from `kill`.
pub fn may_be_from_terminal(_: &libc::siginfo_t) -> bool {
    true
}

/// There is none to poll, so an exit is noticed by the closing of the program's streams.
pub fn exit_handle(_: Pid) -> Option<OwnedFd> {
    None
}

/// Whether the folder is known to be on a disk of this machine.
pub fn is_local(folder: &Path) -> bool {
    rustix::fs::statfs(folder).is_ok_and(|system| system.f_flags & libc::MNT_LOCAL as u32 != 0)
}

fn usage(id: Pid) -> Option<libc::rusage_info_v2> {
    // SAFETY: the record is made of integers, and is the one that this version of the call fills.
    unsafe {
        let mut usage: libc::rusage_info_v2 = std::mem::zeroed();
        (libc::proc_pid_rusage(id.as_raw_pid(), libc::RUSAGE_INFO_V2, (&raw mut usage).cast()) == 0)
            .then_some(usage)
    }
}

/// `list` returns how many ids it has written, or without a buffer how many there may be.
fn listed(list: impl Fn(*mut c_void, c_int) -> c_int) -> Vec<Pid> {
    let mut ids: Vec<c_int> = vec![0; list(null_mut(), 0).max(0) as usize + SPARE_PLACES];
    let count = list(ids.as_mut_ptr().cast(), size_of_val(ids.as_slice()) as c_int);
    ids.into_iter().take(count.max(0) as usize).filter_map(pid).collect()
}

fn setting(name: &CStr) -> Option<Vec<u8>> {
    // SAFETY: `fetched` gives a buffer of that many bytes, or none.
    fetched(|buffer, bytes| unsafe { libc::sysctlbyname(name.as_ptr(), buffer, bytes, null_mut(), 0) })
}

/// `fetch` sets the number of bytes that it has written, or without a buffer the number that it needs.
fn fetched(mut fetch: impl FnMut(*mut c_void, *mut usize) -> c_int) -> Option<Vec<u8>> {
    let mut bytes = 0;
    if fetch(null_mut(), &raw mut bytes) != 0 {
        return None;
    }
    let mut buffer = vec![0_u8; bytes];
    if fetch(buffer.as_mut_ptr().cast(), &raw mut bytes) != 0 {
        return None;
    }
    buffer.truncate(bytes);
    Some(buffer)
}

fn pid(raw: c_int) -> Option<Pid> {
    (raw > 0).then(|| Pid::from_raw(raw)).flatten()
}

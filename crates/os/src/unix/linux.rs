//! What Linux tells of processes, mostly through `/proc`. Where that is not mounted, it tells nothing.

use std::fs;
use std::os::fd::OwnedFd;
use std::path::Path;
use std::time::Duration;

use rustix::param::{clock_ticks_per_second, page_size};
use rustix::process::Pid;

use super::table::Origin;
use super::usage::Sample;

/// The `si_code` of a signal that is sent for a key of the terminal, and not for `kill`.
const SI_KERNEL: i32 = 0x80;

/// Positions in `/proc/PID/stat`, counted from the field after the name. See proc(5).
const PARENT_FIELD: usize = 1;
const GROUP_FIELD: usize = 2;
const OWN_TIME_FIELDS: [usize; 2] = [11, 12];
const CHILDREN_TIME_FIELDS: [usize; 2] = [13, 14];
const THREADS_FIELD: usize = 17;
const START_FIELD: usize = 19;
const RESIDENT_PAGES_FIELD: usize = 21;

pub fn all_processes() -> Vec<Pid> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    entries.filter_map(|entry| pid(entry.file_name().to_str()?)).collect()
}

pub fn origin(id: Pid) -> Option<Origin> {
    origin_in(&status(id)?)
}

/// Its entries, each ended by a zero byte.
pub fn environment(id: Pid) -> Vec<u8> {
    fs::read(format!("/proc/{}/environ", id.as_raw_pid())).unwrap_or_default()
}

pub fn sample(id: Pid) -> Option<Sample> {
    let status = status(id)?;
    let time_in = |fields: [usize; 2]| {
        let ticks: u64 = fields.into_iter().filter_map(|position| number(&status, position)).sum();
        Duration::from_secs_f64(ticks as f64 / clock_ticks_per_second() as f64)
    };
    let (mut of_live_threads, mut children) = (Duration::ZERO, Vec::new());
    for thread in fs::read_dir(format!("/proc/{}/task", id.as_raw_pid())).into_iter().flatten().flatten() {
        let read = |name: &str| fs::read_to_string(thread.path().join(name)).unwrap_or_default();
        of_live_threads += Duration::from_nanos(number(&read("schedstat"), 0).unwrap_or(0));
        children.extend(read("children").split_whitespace().filter_map(pid));
    }
    Some(Sample {
        origin: origin_in(&status)?,
        // The threads' own figures are finer than a tick, but leave out the threads that have ended.
        own_time: time_in(OWN_TIME_FIELDS).max(of_live_threads),
        awaited_time: time_in(CHILDREN_TIME_FIELDS),
        resident_bytes: number(&status, RESIDENT_PAGES_FIELD).unwrap_or(0) * page_size() as u64,
        children,
    })
}

/// Its resident memory, with each page divided among the processes that share it. The system walks all its pages for this.
pub fn own_share_of_memory(id: Pid) -> Option<u64> {
    let read = |name: &str| fs::read(format!("/proc/{}/{name}", id.as_raw_pid()));
    // The sum over all mappings came with Linux 4.14.
    let mappings = read("smaps_rollup").or_else(|_| read("smaps")).ok()?;
    let kibibytes = |line: &str| number(line.strip_prefix("Pss:")?, 0);
    Some(String::from_utf8_lossy(&mappings).lines().filter_map(kibibytes).sum::<u64>() << 10)
}

pub fn own_share_of_process_limit() -> u64 {
    status(rustix::process::getpid()).and_then(|status| number(&status, THREADS_FIELD)).unwrap_or(1)
}

pub fn processor() -> Option<String> {
    let description = fs::read_to_string("/proc/cpuinfo").ok()?;
    let line =
        description.lines().find(|line| line.starts_with("model name") || line.starts_with("CPU part"))?;
    Some(line.split_once(':')?.1.trim().to_owned())
}

pub fn may_be_from_terminal(signal: &libc::siginfo_t) -> bool {
    signal.si_code == SI_KERNEL
}

/// Readable once the process has exited. `None` before Linux 5.3.
#[cfg(target_os = "linux")]
pub fn exit_handle(id: Pid) -> Option<OwnedFd> {
    rustix::process::pidfd_open(id, rustix::process::PidfdFlags::empty()).ok()
}

#[cfg(not(target_os = "linux"))]
pub fn exit_handle(_: Pid) -> Option<OwnedFd> {
    None
}

/// Whether the folder is known to be on a disk of this machine.
pub fn is_local(folder: &Path) -> bool {
    // The type's width differs between platforms, and its low 32 bits are the number.
    cfg!(target_os = "linux")
        && rustix::fs::statfs(folder).is_ok_and(|system| is_local_type(system.f_type as u32))
}

/// Clusters keep inventing shared file systems, so it is the local ones that are listed.
fn is_local_type(magic: u32) -> bool {
    const EXT: u32 = 0xef53;
    const XFS: u32 = 0x5846_5342;
    const BTRFS: u32 = 0x9123_683e;
    const ZFS: u32 = 0x2fc1_2fc1;
    const F2FS: u32 = 0xf2f5_2010;
    const BCACHEFS: u32 = 0xca45_1a4e;
    const TMPFS: u32 = 0x0102_1994;
    const OVERLAY: u32 = 0x794c_7630;
    [EXT, XFS, BTRFS, ZFS, F2FS, BCACHEFS, TMPFS, OVERLAY].contains(&magic)
}

/// The fields after the name, which is in brackets and may hold anything.
fn status(id: Pid) -> Option<String> {
    let line = fs::read(format!("/proc/{}/stat", id.as_raw_pid())).ok()?;
    Some(String::from_utf8_lossy(&line).rsplit_once(')')?.1.to_owned())
}

fn origin_in(status: &str) -> Option<Origin> {
    let pid_at = |position| status.split_whitespace().nth(position).and_then(pid);
    Some(Origin {
        parent: pid_at(PARENT_FIELD),
        group: pid_at(GROUP_FIELD),
        started_at: number(status, START_FIELD)?,
    })
}

fn number(fields: &str, position: usize) -> Option<u64> {
    fields.split_whitespace().nth(position)?.parse().ok()
}

fn pid(text: &str) -> Option<Pid> {
    text.parse().ok().filter(|&raw| raw > 0).and_then(Pid::from_raw)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn network_file_systems_are_not_local() {
        let (nfs, cifs, lustre, gpfs, fuse) = (0x6969, 0xff53_4d42, 0x0bd0_0bd0, 0x4750_4653, 0x6573_5546);
        assert!(![nfs, cifs, lustre, gpfs, fuse].into_iter().any(is_local_type) && is_local_type(0xef53));
    }
}

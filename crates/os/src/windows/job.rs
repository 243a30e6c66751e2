//! A job object: processes that Windows accounts for and ends together. A process's descendants are in its job.

use std::io;
use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle, RawHandle};
use std::os::windows::process::CommandExt;
use std::process::{Child, Command};
use std::ptr::{null, null_mut};
use std::sync::atomic::Ordering;
use std::time::Duration;

use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION,
    JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE, JOBOBJECT_BASIC_ACCOUNTING_INFORMATION,
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION, JOBOBJECTINFOCLASS, JobObjectBasicAccountingInformation,
    JobObjectBasicProcessIdList, JobObjectExtendedLimitInformation, QueryInformationJobObject,
    SetInformationJobObject, TerminateJobObject,
};
use windows_sys::Win32::System::ProcessStatus::{K32GetProcessMemoryInfo, PROCESS_MEMORY_COUNTERS};
use windows_sys::Win32::System::Threading::{
    CREATE_NEW_PROCESS_GROUP, CREATE_NO_WINDOW, CREATE_SUSPENDED, OpenProcess,
    PROCESS_QUERY_LIMITED_INFORMATION,
};

use super::{IS_GUARDED, adopt_descendants, processes_on_console, time_of_ticks};

/// The memory of so many of a run's processes is counted.
const MOST_LISTED: usize = 1024;

#[link(name = "ntdll")]
unsafe extern "system" {
    /// The standard library does not give out a child's first thread, which the documented `ResumeThread` needs.
    fn NtResumeProcess(process: RawHandle) -> i32;
}

/// Its processes are killed when this is dropped, and so also when this process ends in any way.
pub struct Job(OwnedHandle);

/// `JOBOBJECT_BASIC_PROCESS_ID_LIST`, with room for more than one id.
#[repr(C)]
struct ProcessList {
    assigned: u32,
    listed: u32,
    ids: [usize; MOST_LISTED],
}

impl Job {
    pub fn new() -> io::Result<Self> {
        // SAFETY: the call returns a new handle, or null.
        let handle = unsafe { HandleOrNull::from_raw_handle(CreateJobObjectW(null(), null())) };
        let job = Self(handle.try_into().map_err(|_| io::Error::last_os_error())?);
        let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
        // Without the second, a program that crashes would wait for someone to close a dialogue.
        limits.BasicLimitInformation.LimitFlags =
            JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION;
        let (class, bytes) = (JobObjectExtendedLimitInformation, size_of_val(&limits) as u32);
        // SAFETY: the record is the one of this class, and has this size.
        succeeded(unsafe {
            SetInformationJobObject(job.0.as_raw_handle(), class, (&raw const limits).cast(), bytes)
        })?;
        Ok(job)
    }

    /// The child is held until it is in a new job, so that none of its own children escapes.
    pub fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        if IS_GUARDED.load(Ordering::Relaxed) {
            // This covers a kill while the child is held. Without it, the child's own job still covers the rest.
            let _ = adopt_descendants();
        }
        let job = Self::new()?;
        // Without a console to share, each child would open a window.
        let window = if processes_on_console() == 0 { CREATE_NO_WINDOW } else { 0 };
        // In a new group, it gets Ctrl-C only through us.
        let mut child =
            command.creation_flags(CREATE_SUSPENDED | CREATE_NEW_PROCESS_GROUP | window).spawn()?;
        match job.assign(child.as_raw_handle()).and_then(|()| resume(&child)) {
            Ok(()) => Ok((child, job)),
            Err(error) => {
                let _ = child.kill();
                Err(error)
            }
        }
    }

    pub fn assign(&self, process: RawHandle) -> io::Result<()> {
        // SAFETY: the call only reads the handles, and fails if one is not valid.
        succeeded(unsafe { AssignProcessToJobObject(self.0.as_raw_handle(), process) })
    }

    pub fn kill(&self) {
        // SAFETY: the job is open. If this fails, closing it has the same effect.
        unsafe { TerminateJobObject(self.0.as_raw_handle(), 1) };
    }

    /// Of all its processes, those that have ended too.
    pub fn cpu(&self) -> Duration {
        let mut account = JOBOBJECT_BASIC_ACCOUNTING_INFORMATION::default();
        // SAFETY: the record is the one of this class.
        unsafe { self.query(JobObjectBasicAccountingInformation, &mut account) };
        time_of_ticks((account.TotalUserTime + account.TotalKernelTime).max(0) as u64)
    }

    pub fn memory_bytes(&self) -> u64 {
        let mut list = ProcessList { assigned: 0, listed: 0, ids: [0; MOST_LISTED] };
        // SAFETY: the record is laid out as the one of this class.
        unsafe { self.query(JobObjectBasicProcessIdList, &mut list) };
        list.ids.iter().take(list.listed as usize).filter_map(|&id| memory_of(id as u32)).sum()
    }

    /// If the call fails, `record` stays as it is.
    ///
    /// # Safety
    /// `T` must be laid out as the record of `class`.
    unsafe fn query<T>(&self, class: JOBOBJECTINFOCLASS, record: &mut T) {
        let (record, bytes) = (std::ptr::from_mut(record).cast(), size_of::<T>() as u32);
        // SAFETY: the call writes at most `bytes`, in the layout that the caller vouches for.
        unsafe { QueryInformationJobObject(self.0.as_raw_handle(), class, record, bytes, null_mut()) };
    }
}

fn resume(child: &Child) -> io::Result<()> {
    // SAFETY: the handle is open while `child` lives.
    match unsafe { NtResumeProcess(child.as_raw_handle()) } {
        0.. => Ok(()),
        status => Err(io::Error::other(format!("it cannot be resumed (status {status:#x})"))),
    }
}

/// What is both resident and its own is no more than its working set, and no more than its private memory.
fn memory_of(id: u32) -> Option<u64> {
    // SAFETY: the call returns a new handle, or null.
    let handle =
        unsafe { HandleOrNull::from_raw_handle(OpenProcess(PROCESS_QUERY_LIMITED_INFORMATION, 0, id)) };
    let process = OwnedHandle::try_from(handle).ok()?;
    let mut counters = PROCESS_MEMORY_COUNTERS::default();
    let bytes = size_of_val(&counters) as u32;
    // SAFETY: the handle is open, and the record has this size.
    succeeded(unsafe { K32GetProcessMemoryInfo(process.as_raw_handle(), &mut counters, bytes) }).ok()?;
    Some(counters.WorkingSetSize.min(counters.PagefileUsage) as u64)
}

fn succeeded(answer: windows_sys::core::BOOL) -> io::Result<()> {
    if answer == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

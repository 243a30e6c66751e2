//! Windows 10 and later.

#![expect(unsafe_code, reason = "windows-sys declares the system's functions as they are")]

pub mod files;
mod job;
pub mod limits;
pub mod tree;

use std::io;
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use windows_sys::Win32::Foundation::FILETIME;
use windows_sys::Win32::Globalization::{CP_OEMCP, MultiByteToWideChar};
use windows_sys::Win32::System::Console::{GetConsoleOutputCP, GetConsoleProcessList};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, GetCurrentThread, GetThreadTimes};

use self::job::Job;

/// At each tick of its timer, 64 times a second, Windows charges the whole interval to the thread that it finds running.
pub const THREAD_CLOCK_STEP: Option<Duration> = Some(Duration::from_micros(15_625));
/// As much as a main thread has on Unix, which the limits on nested input allow for. Windows gives an eighth.
const STACK_BYTES: usize = 8 << 20;

static IS_GUARDED: AtomicBool = AtomicBool::new(false);

pub mod signals {
    /// Calls `interrupt` on Ctrl-C and Ctrl-Break. Call it once. Closing the window ends the process, which the store and
    /// the runs' jobs allow for, and so does Ctrl-C if no listener can be started.
    pub fn on_interrupt(interrupt: impl Fn() + Send + 'static) {
        let _ = ctrlc::set_handler(interrupt);
    }
}

/// It advances in steps. `CpuStopwatch` measures shorter spans.
pub fn thread_cpu_time() -> Duration {
    let [mut created, mut exited, mut kernel, mut user] = [FILETIME::default(); 4];
    // SAFETY: the handle stands for this thread, and the call writes only the four times.
    unsafe { GetThreadTimes(GetCurrentThread(), &mut created, &mut exited, &mut kernel, &mut user) };
    let ticks = |time: FILETIME| u64::from(time.dwHighDateTime) << 32 | u64::from(time.dwLowDateTime);
    time_of_ticks(ticks(kernel) + ticks(user))
}

fn time_of_ticks(ticks: u64) -> Duration {
    const NANOSECONDS_PER_TICK: u64 = 100;
    Duration::from_nanos(ticks.saturating_mul(NANOSECONDS_PER_TICK))
}

/// The model's name.
pub fn processor() -> String {
    std::env::var("PROCESSOR_IDENTIFIER").unwrap_or_else(|_| std::env::consts::ARCH.to_owned())
}

/// Runs `body`, which is the whole of this program. From its first run on, no child outlives the process.
pub fn guard<T: Send>(body: impl FnOnce() -> T + Send) -> T {
    IS_GUARDED.store(true, Ordering::Relaxed);
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, body);
        let ending = thread.expect("a program that has just begun can start a thread").join();
        ending.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Windows needs no watchdog, since it ends a job's processes itself.
pub fn serve_as_watchdog() {}

/// Makes all that this process starts from now on one whole, which can be ended together: here, a job that ends with it.
pub fn adopt_descendants() -> io::Result<()> {
    // It is never closed before the end, since that would end this process too.
    static OWN_JOB: OnceLock<io::Result<Job>> = OnceLock::new();
    let job = OWN_JOB.get_or_init(|| {
        let job = Job::new()?;
        // SAFETY: the call has no arguments, and its handle needs no closing.
        job.assign(unsafe { GetCurrentProcess() }).map(|()| job)
    });
    job.as_ref().map(drop).map_err(|error| io::Error::new(error.kind(), error.to_string()))
}

/// Whether the program has a window of its own, which closes when it ends. A shell would share the console with it.
pub fn was_started_by_double_click() -> bool {
    processes_on_console() == 1
}

/// 0 if there is no console.
fn processes_on_console() -> u32 {
    let mut first = 0;
    // SAFETY: there is room for one id. If there are more, the call only returns their number.
    unsafe { GetConsoleProcessList(&mut first, 1) }
}

/// What is not UTF-8 is in the console's code page, as the output of `cmd` and of many older programs is.
pub fn output_as_text(bytes: &[u8]) -> String {
    let text = str::from_utf8(bytes).map_or_else(|_| from_code_page(bytes), str::to_owned);
    text.replace("\r\n", "\n")
}

fn from_code_page(bytes: &[u8]) -> String {
    // What is kept of a stream is far below 2 GiB.
    let length = bytes.len() as i32;
    // SAFETY: each length is that of its buffer. Without a buffer, the call returns the room that it needs.
    let units = unsafe {
        let page = Some(GetConsoleOutputCP()).filter(|&page| page != 0).unwrap_or(CP_OEMCP);
        let needed = MultiByteToWideChar(page, 0, bytes.as_ptr(), length, null_mut(), 0);
        let mut units = vec![0_u16; needed.max(0) as usize];
        MultiByteToWideChar(page, 0, bytes.as_ptr(), length, units.as_mut_ptr(), needed);
        units
    };
    if units.is_empty() {
        String::from_utf8_lossy(bytes).into_owned()
    } else {
        String::from_utf16_lossy(&units)
    }
}

//! The only place that listens for signals.

use std::ffi::c_int;
use std::sync::mpsc;

use rustix::process::Signal;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGTSTP};
use signal_hook::iterator::SignalsInfo;
use signal_hook::iterator::exfiltrator::WithRawSiginfo;
use signal_hook::low_level::emulate_default_handler;

use super::family::{Family, Mark};
use super::{kernel, watchdog};

/// Calls `interrupt` on SIGINT, SIGTERM and SIGHUP. From this call on, Ctrl-Z suspends the runs too. Call it once.
///
/// A signal that this process was started to ignore, as SIGHUP is under `nohup`, stays ignored. If no listener can be
/// started, the signals still end the process, which the store and the watchdog allow for.
pub fn on_interrupt(interrupt: impl Fn() + Send + 'static) {
    let (is_preparing, prepared) = mpsc::channel::<()>();
    // The thread installs the handlers itself, so that there are none without it.
    let _ = std::thread::Builder::new().spawn(move || {
        // A script ignores SIGINT in its background jobs to keep Ctrl-C from them, but `kill -INT` is meant.
        let ignores_ctrl_c = is_ignored(SIGINT);
        let wanted = [SIGHUP, SIGTERM, SIGTSTP].into_iter().filter(|&signal| !is_ignored(signal));
        let Ok(mut signals) = SignalsInfo::<WithRawSiginfo>::new(wanted.chain([SIGINT])) else { return };
        drop(is_preparing);
        for signal in &mut signals {
            match signal.si_signo {
                SIGTSTP => suspend_with_all_runs(),
                SIGINT if ignores_ctrl_c && kernel::may_be_from_terminal(&signal) => {}
                _ => interrupt(),
            }
        }
    });
    let _ = prepared.recv();
}

/// Returns when this process is continued.
fn suspend_with_all_runs() {
    watchdog::with_starts_held(|groups| {
        let family = Family { groups, mark: Mark::all_runs() };
        let stopped = family.stop();
        let _ = emulate_default_handler(SIGTSTP);
        family.signal(&stopped, Signal::CONT);
    });
}

#[expect(unsafe_code, reason = "signal-hook does not tell what it replaces")]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`. Without a new action, the call only writes the present one there.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut present) == 0
            && present.sa_sigaction == libc::SIG_IGN
    }
}

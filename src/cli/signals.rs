//! The only place that listens for signals.

use std::ffi::c_int;
use std::sync::{OnceLock, mpsc};

use shoptune_core::cancel::Cancel;
use shoptune_tuner::runner;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGTSTP};
use signal_hook::iterator::SignalsInfo;
use signal_hook::iterator::exfiltrator::WithRawSiginfo;
use signal_hook::low_level::emulate_default_handler;

/// The `si_code` of a signal that Linux sends for a key of the terminal, and not for `kill`.
const SI_KERNEL: c_int = 0x80;

/// The token that SIGINT, SIGTERM and SIGHUP request. From this call on, Ctrl-Z suspends the runs too.
///
/// A signal that this process was started to ignore, as SIGHUP is under `nohup`, stays ignored.
pub fn listen() -> Cancel {
    static CANCEL: OnceLock<Cancel> = OnceLock::new();
    CANCEL.get_or_init(start_listening).clone()
}

/// Without a listener the signals still end the process, which the store and the watchdog allow for.
fn start_listening() -> Cancel {
    let ignored = Ignored::at_start();
    let cancel = Cancel::default();
    let token = cancel.clone();
    let (is_preparing, prepared) = mpsc::channel::<()>();
    // The thread installs the handlers itself, so that there are none without it.
    let _ = std::thread::Builder::new().spawn(move || {
        // A script ignores SIGINT in its background jobs to keep Ctrl-C from them, but `kill -INT` is meant.
        let wanted = [SIGHUP, SIGTERM, SIGTSTP].into_iter().filter(|&signal| !ignored.contains(signal));
        let Ok(mut signals) = SignalsInfo::<WithRawSiginfo>::new(wanted.chain([SIGINT])) else { return };
        drop(is_preparing);
        for signal in &mut signals {
            match signal.si_signo {
                SIGTSTP => runner::with_runs_stopped(|| drop(emulate_default_handler(SIGTSTP))),
                SIGINT if ignored.contains(SIGINT) && signal.si_code == SI_KERNEL => {}
                _ => token.request(),
            }
        }
    });
    let _ = prepared.recv();
    cancel
}

/// A set of signals, in which signal 1 is the lowest bit.
#[derive(Clone, Copy)]
struct Ignored(u128);

impl Ignored {
    /// Where the system does not tell, SIGHUP is left as it is, since it may be ignored.
    fn at_start() -> Self {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        Self(mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()).unwrap_or(Self::bit(SIGHUP)))
    }

    fn contains(self, signal: c_int) -> bool {
        self.0 & Self::bit(signal) != 0
    }

    fn bit(signal: c_int) -> u128 {
        1 << (signal - 1)
    }
}

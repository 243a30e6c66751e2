//! The CPU time of the calling thread.

use std::time::{Duration, Instant};

use crate::system::THREAD_CLOCK_STEP;
pub use crate::system::thread_cpu_time;

/// Measures the CPU time of the thread that started it, also over spans that are shorter than a step of the system's clock.
#[derive(Debug, Clone, Copy)]
pub struct CpuStopwatch {
    cpu_at_start: Duration,
    started_at: Instant,
}

impl CpuStopwatch {
    pub fn start() -> Self {
        Self { cpu_at_start: thread_cpu_time(), started_at: Instant::now() }
    }

    pub fn elapsed(&self) -> Duration {
        let counted = thread_cpu_time().saturating_sub(self.cpu_at_start);
        match THREAD_CLOCK_STEP {
            Some(step) => between_steps(counted, step, self.started_at.elapsed()),
            None => counted,
        }
    }
}

/// A thread has used no more than the wall time, and no more than one step beyond what was `counted`. The first bound is
/// exact for a thread that has a core to itself, and the second is within two steps for one that has waited.
fn between_steps(counted: Duration, step: Duration, wall: Duration) -> Duration {
    wall.min(counted + step)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_coarse_clock_follows_the_wall_clock_until_the_thread_waits() {
        let read = |counted, wall| {
            let [counted, step, wall] = [counted, 16, wall].map(Duration::from_millis);
            between_steps(counted, step, wall).as_millis()
        };
        assert_eq!([read(0, 3), read(16, 3), read(96, 100), read(32, 1000)], [3, 3, 100, 48]);
    }
}

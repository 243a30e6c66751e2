//! Invariants that the unit tests check.

/// Like `debug_assert!`. The test profile has that off, because it would also bring in the standard library's own
/// checks, which slow the build and the kernels.
macro_rules! test_assert {
    ($($arguments:tt)*) => {
        if cfg!(test) {
            assert!($($arguments)*);
        }
    };
}

pub(crate) use test_assert;

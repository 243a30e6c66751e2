//! Fixed-width arrays that the compiler turns into SIMD registers.
//!
//! A kernel is generic over its width. At [`LANES`] it is compiled once per instruction set and
//! chosen at run time; at width 1 it is the scalar path, which tests hold it against.

pub const LANES: usize = 16;

#[inline(always)]
pub fn zip<T: Copy, const WIDTH: usize>(
    mut a: [T; WIDTH],
    b: [T; WIDTH],
    combine: impl Fn(T, T) -> T,
) -> [T; WIDTH] {
    for lane in 0..WIDTH {
        a[lane] = combine(a[lane], b[lane]);
    }
    a
}

#[inline(always)]
pub fn max<T: Copy + Ord, const WIDTH: usize>(a: [T; WIDTH], b: [T; WIDTH]) -> [T; WIDTH] {
    zip(a, b, T::max)
}

#[inline(always)]
pub fn min<T: Copy + Ord, const WIDTH: usize>(a: [T; WIDTH], b: [T; WIDTH]) -> [T; WIDTH] {
    zip(a, b, T::min)
}

#[inline(always)]
pub fn add<const WIDTH: usize>(a: [i32; WIDTH], b: [i32; WIDTH]) -> [i32; WIDTH] {
    zip(a, b, i32::wrapping_add)
}

#[inline(always)]
pub fn plus<const WIDTH: usize>(a: [i32; WIDTH], b: i32) -> [i32; WIDTH] {
    add(a, [b; WIDTH])
}

/// `yes` where `mask` is all ones, `no` where it is zero.
#[inline(always)]
pub fn select<const WIDTH: usize>(
    mask: [i32; WIDTH],
    mut yes: [i32; WIDTH],
    no: [i32; WIDTH],
) -> [i32; WIDTH] {
    for lane in 0..WIDTH {
        yes[lane] = (yes[lane] & mask[lane]) | (no[lane] & !mask[lane]);
    }
    yes
}

#[inline(always)]
pub fn load<const WIDTH: usize>(values: &[i32], start: usize) -> [i32; WIDTH] {
    let mut lanes = [0; WIDTH];
    lanes.copy_from_slice(&values[start..start + WIDTH]);
    lanes
}

/// Defines a function that is compiled for each instruction set and dispatched at run time.
#[macro_export]
macro_rules! dispatched {
    ($function:item) => {
        #[multiversion::multiversion(targets(
            "x86_64+avx512f+avx512bw+avx512dq+avx512vl",
            "x86_64+avx2",
            "x86_64+sse4.2"
        ))]
        $function
    };
}
pub use dispatched;

//! The relaxation behind the flow shops' lower bounds: one stage alone, with every factory's machines pooled.

use super::Time;

/// Work for one machine that cannot start before `head` and is followed by at least `tail`.
#[derive(Clone, Copy)]
pub struct Piece {
    pub head: Time,
    pub time: Time,
    pub tail: Time,
}

/// Each machine waits for a head of its own, works, and is followed by a tail of its own.
pub fn pooled_stage(pieces: &[Piece], machines: usize) -> Time {
    let used = machines.min(pieces.len());
    if used == 0 {
        return 0;
    }
    let smallest = |part: fn(&Piece) -> Time| {
        let mut parts: Vec<Time> = pieces.iter().map(part).collect();
        parts.select_nth_unstable(used - 1);
        parts[..used].iter().map(|&part| i128::from(part)).sum::<i128>()
    };
    let work: i128 = pieces.iter().map(|piece| i128::from(piece.time)).sum();
    let average = (smallest(|piece| piece.head) + work + smallest(|piece| piece.tail) + used as i128 - 1)
        / used as i128;
    pieces.iter().map(|piece| piece.head + piece.time + piece.tail).fold(average as Time, Time::max)
}

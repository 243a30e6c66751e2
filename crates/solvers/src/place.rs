//! Places in a solution that has a sequence per factory, and the moves within one sequence.

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Place {
    pub factory: usize,
    /// Among the factory's jobs or products.
    pub position: usize,
}

/// Moves one item to another position.
pub fn relocate<T>(items: &mut [T], from: usize, to: usize) {
    if from < to { items[from..=to].rotate_left(1) } else { items[to..=from].rotate_right(1) }
}

/// Swaps the items at two positions, or else moves the first to the second.
pub fn rearrange<T>(items: &mut [T], from: usize, to: usize, swap: bool) {
    if swap { items.swap(from, to) } else { relocate(items, from, to) }
}

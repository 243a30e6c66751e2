use super::*;
use crate::space::{Domain, Settings};

impl Solution for i64 {
    fn objective(&self) -> i64 {
        *self
    }
}

/// The components called, when component `i` adds `changes[i]` to the objective.
fn calls(matrices: &Matrices, changes: &[i64], count: u64) -> (Vec<usize>, i64) {
    let mut called = Vec::new();
    let best = drive(
        State::new(100, None),
        matrices,
        &mut Run::new(Budget::Work(count + 1), 1),
        |component, state, _| {
            called.push(component);
            state.current += changes[component];
        },
    );
    (called, best)
}

#[test]
fn success_is_judged_against_the_previous_solution_and_worse_results_are_kept() {
    let to =
        |successors: [usize; 2]| successors.map(|to| vec![f64::from(to == 0), f64::from(to == 1)]).to_vec();
    let matrices = Matrices::new(0, to([0, 1]), to([1, 0])).unwrap();
    // The first descent does not regain the best, and still counts as a success.
    assert_eq!(calls(&matrices, &[5, -2], 4), (vec![0, 1, 1, 1], 99));
}

#[test]
fn a_probabilistic_row_is_followed_in_proportion() {
    let matrices = Matrices::new(0, vec![vec![1.0, 0.0]; 2], vec![vec![1.0, 3.0]; 2]).unwrap();
    let seconds = calls(&matrices, &[0, 0], 4000).0.into_iter().sum::<usize>();
    assert!((2900..3100).contains(&seconds), "{seconds}");
    assert!(Matrices::new(0, vec![vec![0.0]], vec![vec![1.0]]).is_err());
}

const POOL: Pool = Pool { components: &["a", "b", "c", "d"], standard: 3 };

#[test]
fn counts_the_distinct_deterministic_configurations() {
    for (size, expected) in [(2, 26), (3, 1371), (4, 131_284)] {
        let mut space = POOL.space(Vec::new()).unwrap();
        for (name, default) in space.defaults() {
            space.set_domain(space.position(&name).unwrap(), Domain::fixed(default));
        }
        let chosen: Vec<String> = POOL.components[..size].iter().map(|&name| name.to_owned()).collect();
        for (name, domain) in POOL.domains(&chosen).unwrap() {
            space.set_domain(space.position(&name).unwrap(), domain);
        }
        assert_eq!(space.enumerate(1_000_000).unwrap().len(), expected);
    }
}

#[test]
fn weights_become_rows_and_an_empty_row_is_uniform() {
    let pairs = [("matrices", "probabilistic"), ("start", "b"), ("fail_b_d", "0.5"), ("fail_b_a", "0.25")];
    let matrices = POOL
        .matrices(&pairs.into_iter().map(|(name, value)| (name.into(), value.into())).collect::<Settings>());
    assert_eq!((matrices.start, &matrices.failure[1]), (1, &vec![0.25, 0.0, 0.0, 0.5]));
    assert_eq!(matrices.success[1], [1.0, 1.0, 1.0, 0.0]);
}

use std::collections::HashSet;

use super::*;
use crate::random::Random;
use crate::space::{Configuration, Domain, Parameter, Range, Settings, Space};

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

const POOL: Pool = Pool { components: &["a", "b", "c", "d", "e"], standard: 3, default_chain: "a alone" };

/// The deterministic chains over the first `components`, with at most `most` in each.
fn chains(components: usize, most: Option<usize>, others: Vec<Parameter>) -> Space {
    let mut space = POOL.space(others).unwrap();
    for (name, default) in space.defaults().into_iter().filter(|(name, _)| Pool::shapes_chain(name)) {
        space.set_domain(space.position(&name).unwrap(), Domain::fixed(default));
    }
    let chosen: Vec<String> = POOL.components[..components].iter().map(|&name| name.to_owned()).collect();
    for (name, domain) in POOL.domains(&chosen).unwrap() {
        space.set_domain(space.position(&name).unwrap(), domain);
    }
    POOL.govern(space, most)
}

#[test]
fn counts_the_distinct_deterministic_configurations() {
    let cases =
        [(2, 2, 26), (3, 3, 1371), (4, 4, 131_284), (5, 1, 5), (5, 2, 245), (5, 3, 13_205), (2, 9, 26)];
    for (components, most, expected) in cases {
        assert_eq!(chains(components, Some(most), Vec::new()).enumerate(1_000_000).unwrap().len(), expected);
        assert_eq!(field::chains_of_at_most(most, components), expected as f64);
    }
}

#[test]
fn a_components_levels_multiply_only_the_chains_that_reach_it() {
    let space = chains(3, Some(2), vec![Parameter::range("a_size", Range::integer(1, 10), 1.0)]);
    // Of the 75 chains, `a` is in 1 alone and in 24 with each other component.
    let expected = 49 * 10 + 26;
    assert_eq!(space.enumerate(expected).unwrap().len() as u64, expected);
    let refusal = space.ensure_grid_fits(expected - 1).unwrap_err().to_string();
    assert!(refusal.contains("75 chains") && refusal.contains("516 configurations"), "{refusal}");
}

#[test]
fn drawn_chains_keep_to_the_size_and_cover_the_field_and_a_stated_one_is_not_bent_to_fit() {
    let (space, mut random) = (chains(5, Some(2), Vec::new()), Random::new(1));
    let drawn: HashSet<u128> = (0..30_000).map(|_| space.sample(&mut random).unwrap().identity()).collect();
    assert_eq!(drawn, space.enumerate(1000).unwrap().iter().map(Configuration::identity).collect());
    let of_three = Settings::from([("succ_a".into(), "b".into()), ("fail_a".into(), "c".into())]);
    assert!(space.configuration(&of_three).unwrap().is_none());
}

#[test]
fn a_chains_components_can_run_alone_and_with_equal_chances() {
    let pairs = [("start", "d"), ("succ_d", "d"), ("fail_d", "b"), ("succ_b", "d"), ("fail_b", "d")];
    let chain: Settings = pairs.into_iter().map(|(name, value)| (name.into(), value.into())).collect();
    let uniform = POOL.matrices(&POOL.uniform_over_same(&chain));
    assert_eq!(
        (uniform.start, &uniform.success[3], &uniform.failure[1]),
        (3, &uniform.success[1], &vec![0.0, 1.0, 0.0, 1.0, 0.0])
    );
    assert_eq!((POOL.used_by(&chain), POOL.used_by(&POOL.alone(1, &chain))), (vec![1, 3], vec![1]));
}

#[test]
fn weights_become_rows_and_an_empty_row_is_uniform() {
    let pairs = [("matrices", "probabilistic"), ("start", "b"), ("fail_b_d", "0.5"), ("fail_b_a", "0.25")];
    let matrices = POOL
        .matrices(&pairs.into_iter().map(|(name, value)| (name.into(), value.into())).collect::<Settings>());
    assert_eq!((matrices.start, &matrices.failure[1]), (1, &vec![0.25, 0.0, 0.0, 0.5, 0.0]));
    assert_eq!(matrices.success[1], [1.0, 1.0, 1.0, 0.0, 0.0]);
}

#[test]
fn a_component_whose_name_begins_with_anothers_owns_its_own_parameters() {
    let pool = Pool { components: &["swap", "swap_best"], standard: 2, default_chain: "" };
    let owners = ["succ_swap", "fail_swap_best", "succ_swap_swap_best", "swap_best_size", "swapper"];
    assert_eq!(owners.map(|name| pool.owner(name)), [Some(0), Some(1), Some(0), Some(1), None]);
    assert!(pool.has_weight("succ_swap_swap_best") && !pool.has_weight("succ_swap_best"));
}

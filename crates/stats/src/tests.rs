//! Every statistic against R or SciPy, from `tests/reference/make_statistics.py`.

use serde_json::Value;

use super::anova::{Anova, Factor, Interactions, Observations};
use super::distributions::*;
use super::friedman::*;
use super::*;

fn reference(section: &str) -> Value {
    serde_json::from_str::<Value>(include_str!("../reference/statistics.json")).unwrap()[section].take()
}

fn cases(section: &str) -> Vec<Value> {
    serde_json::from_value(reference(section)).unwrap()
}

fn numbers(value: &Value) -> Vec<f64> {
    serde_json::from_value(value.clone()).unwrap()
}

fn rows(value: &Value) -> Vec<Vec<f64>> {
    serde_json::from_value(value.clone()).unwrap()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    let close = |(found, expected): (&f64, &f64)| (found - expected).abs() <= 1e-6 * expected.abs().max(1.0);
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(close),
        "found {found:?}, expected {expected:?}"
    );
}

#[track_caller]
fn assert_test(found: Option<Test>, expected: &Value) {
    assert_close(&found.map(|test| [test.statistic, test.p]).unwrap(), &numbers(expected));
}

fn factor(name: &str, codes: &[f64]) -> Factor {
    let codes: Vec<u32> = codes.iter().map(|&code| code as u32).collect();
    Factor {
        name: name.into(),
        levels: (0..=*codes.iter().max().unwrap()).map(|level| level.to_string()).collect(),
        codes,
    }
}

fn analyse(response: &[f64], codes: &[Vec<f64>], interactions: Interactions) -> Anova {
    let factors: Vec<Factor> =
        codes.iter().zip(["a", "b", "c", "d"]).map(|(codes, name)| factor(name, codes)).collect();
    Observations { response, factors: &factors, block: None, interactions, confidence: 0.95 }.analyse()
}

#[test]
fn distributions_match_scipy() {
    let tables = reference("distributions");
    for row in rows(&tables["range"]) {
        assert_close(
            &[row[0], row[1], row[2], studentized_range_above(row[0], row[1] as usize, row[2])],
            &row,
        );
    }
    for row in rows(&tables["t"]).iter() {
        assert_close(&[row[0], row[1], t_critical(row[0], row[1])], row);
    }
    for row in rows(&tables["f"]).iter() {
        assert_close(&[row[0], row[1], row[2], f_above(row[0], row[1], row[2])], row);
    }
    for row in rows(&tables["chi"]).iter() {
        assert_close(&[row[0], row[1], chi_squared_above(row[0], row[1])], row);
    }
}

#[test]
fn paired_tests_match_r() {
    for case in cases("paired") {
        let values = numbers(&case["values"]);
        let (rank, t) = (paired::signed_rank(&values), paired::MeanDifference::of(&values).unwrap());
        assert_close(&[rank.positive, rank.p], &numbers(&case["wilcoxon"]));
        assert_close(&[t.p, t.interval(0.95).0, t.interval(0.95).1], &numbers(&case["t"]));
    }
    let holm = rows(&reference("holm"));
    assert_close(&paired::holm(&holm[0]), &holm[1]);
}

#[test]
fn rank_and_range_tests_match_scipy() {
    for case in cases("blocks") {
        let columns = rows(&case["columns"]);
        let (treatments, blocks) = (columns.len(), columns[0].len());
        let friedman = Friedman::of(
            treatments,
            (0..blocks).map(|block| columns.iter().map(|column| column[block]).collect::<Vec<_>>()),
        );
        assert_test(friedman.test(), &case["friedman"]);
        let differences = [
            nemenyi_difference(treatments, blocks, 0.05),
            bonferroni_dunn_difference(treatments, blocks, 0.05),
        ];
        assert_close(&differences, &[&case["nemenyi"], &case["dunn"]].map(|value| value.as_f64().unwrap()));
        assert_close(&groups::duncan_ranges(treatments, 1.0, blocks as f64, 0.05), &numbers(&case["duncan"]));
        assert_test(groups::kruskal_wallis(&rows(&case["uneven"])), &case["kruskal"]);
        assert_test(assumptions::levene(&rows(&case["uneven"])), &case["levene"]);
    }
}

#[test]
fn shapiro_wilk_matches_r() {
    for case in cases("shapiro").iter() {
        assert_test(assumptions::shapiro_wilk(&numbers(&case["values"])), &case["test"]);
    }
}

#[test]
fn anova_and_tukey_match_r() {
    for case in cases("anova") {
        let factors: Vec<Factor> = rows(&case["codes"])
            .iter()
            .zip(["a", "b", "c", "block"])
            .map(|(codes, name)| factor(name, codes))
            .collect();
        let response = &numbers(&case["response"]);
        let anova = Observations {
            response,
            factors: &factors[..3],
            block: factors.get(3),
            interactions: Interactions::Estimable,
            confidence: 0.95,
        }
        .analyse();
        let table: Vec<f64> = anova
            .terms
            .iter()
            .flat_map(|term| [term.ss, term.df as f64, term.f.unwrap(), term.p.unwrap()])
            .collect();
        assert_close(&table, &numbers(&case["terms"]));
        assert_close(&[anova.residual.ss, anova.residual.df as f64], &numbers(&case["residual"]));
        assert_test(anova.shapiro_wilk, &case["shapiro"]);
        let first = &anova.effects[0].tukey[0];
        assert_close(&[first.difference, first.low, first.high, first.p], &numbers(&case["tukey"]));
    }
}

#[test]
fn constant_columns_give_no_test_rather_than_nan() {
    let same = vec![vec![0.1; 6]; 3];
    assert!(Friedman::of(6, &same).test().is_none() && groups::kruskal_wallis(&same).is_none());
    assert!(assumptions::levene(&same).is_none() && assumptions::shapiro_wilk(&same[0]).is_none());
    assert_eq!(
        (paired::signed_rank(&[0.0; 6]).p, paired::MeanDifference::of(&[0.0; 6]).unwrap().p),
        (1.0, 1.0)
    );
    let anova =
        analyse(&same[0], &[vec![0.0, 0.0, 0.0, 1.0, 1.0, 1.0], vec![0.0; 6]], Interactions::Estimable);
    assert!(
        anova.terms[0].ss == 0.0
            && anova.terms[0].f.is_none()
            && anova.notes[0].contains("same in every row")
    );
    assert_eq!(anova.not_estimable, ["b", "a:b"]);
}

#[test]
fn a_saturated_design_is_explained() {
    let anova = analyse(
        &[1.0, 2.0, 4.0, 9.0],
        &[vec![0.0, 0.0, 1.0, 1.0], vec![0.0, 1.0, 0.0, 1.0]],
        Interactions::Estimable,
    );
    assert_close(&anova.terms.iter().map(|term| term.ss).collect::<Vec<_>>(), &[25.0, 9.0, 4.0]);
    assert!(
        anova.terms.iter().all(|term| term.p.is_none())
            && anova.notes[0].contains("no residual degrees of freedom")
    );
}

#[test]
fn a_fractional_design_reports_only_what_it_can_estimate() {
    let array = design::orthogonal_array(&[3; 4], 27).unwrap();
    let codes: Vec<Vec<f64>> =
        (0..4).map(|factor| array.iter().map(|row| row[factor] as f64).collect()).collect();
    let response: Vec<f64> = (0..27).map(|row| codes[0][row] + (row as f64).sin()).collect();
    let anova = analyse(&response, &codes, Interactions::Unaliased);
    assert_eq!(
        anova.terms.iter().map(|term| (term.term.as_str(), term.df)).collect::<Vec<_>>(),
        [("a", 2), ("b", 2), ("c", 2), ("d", 2)]
    );
    assert_eq!(anova.not_estimable.len(), 6);
}

#[test]
fn the_racing_test_vector_gives_conovers_difference() {
    let blocks = [
        [10., 11., 12., 15.],
        [20., 19., 25., 26.],
        [30., 33., 31., 39.],
        [40., 44., 45., 43.],
        [50., 51., 58., 60.],
    ];
    let friedman = Friedman::of(4, blocks);
    assert_eq!(friedman.rank_sums, [6.0, 11.0, 15.0, 18.0]);
    assert_close(&[friedman.test().unwrap().statistic, friedman.conover_difference(0.05)], &[9.72, 5.900253]);
}

#[test]
fn the_papers_statistics_are_reproduced() {
    assert_eq!(
        [270, 810].map(|blocks| (bonferroni_dunn_difference(6, blocks, 0.05) * 1000.0).round()),
        [415.0, 239.0]
    );
    let kruskal = |ica: &[f64], hha: &[f64]| {
        groups::kruskal_wallis(&[ica.to_vec(), hha.to_vec()])
            .map(|test| format!("{:.4} {:.5}", test.statistic, test.p))
    };
    let small = kruskal(
        &[0.959484, 0.336907, 0.685759, 0.683432, 0.235725, 0.82381, 0.562402],
        &[0., 0.00767, 0.174923, 0.008876, 0.054173, 0.026984, 0.],
    );
    let medium = kruskal(
        &[0.596, 0.496, 0., 0.401, 0., 0.423, 0.306, 0.677, 0.702],
        &[0., 0., 0.443, 0., 0.074, 0., 0., 0., 0.],
    );
    let large = kruskal(
        &[0.356, 0.337, 0.254, 0., 0.436, 0.407, 0., 0.443, 0.],
        &[0., 0., 0., 0.122, 0., 0., 0.002, 0., 0.081],
    );
    assert_eq!(
        [small, medium, large].map(Option::unwrap),
        ["9.8216 0.00172", "6.2496 0.01242", "4.5053 0.03379"]
    );
}

#[test]
fn homogeneous_runs_overlap_but_do_not_nest() {
    assert_eq!(groups::homogeneous_runs(&[1.0, 1.5, 2.2, 5.0], |_| 1.0), [0..2, 1..3, 3..4]);
}

#[test]
fn a_box_has_the_quartiles_of_r() {
    let quartiles = Quartiles::of(&[1.0, 2.0, 3.0, 4.0, 5.0, 40.0]).unwrap();
    assert_eq!(
        quartiles,
        Quartiles { whiskers: (1.0, 5.0), hinges: (2.25, 4.75), median: 3.5, outliers: vec![40.0] }
    );
}

//! Puts a tuning study's report together.

use std::path::Path;

use serde_json::json;
use shoptune_core::error::Result;
use shoptune_core::plural::counted;
use shoptune_figures::canvas::Svg;
use shoptune_figures::table::number;
use shoptune_stats::{quantile, sorted};
use shoptune_tuner::findings::factorial::Factorial;
use shoptune_tuner::findings::front::FrontFindings;
use shoptune_tuner::findings::gain_split::GainSplit;
use shoptune_tuner::findings::ranking::Placing;
use shoptune_tuner::findings::verdict::{Recommendation, Verdict};
use shoptune_tuner::findings::worth::Worth;
use shoptune_tuner::findings::{References, ablation, ranking};
use shoptune_tuner::record::{Record, Run};
use shoptune_tuner::study::own_pool;
use shoptune_tuner::target::SolverFacts;

use super::Content;
use super::files::{self, BEST};
use super::page::{Block, Section};
use super::sections::answer::{self, Chain};
use super::sections::{
    anova, classes, effort, explanation, front, gain_split, measures, predictions, provenance, race,
    stand_ins, verdict, worth,
};

const BLOCKED: &str = "ANOVA of every run's RPD, blocked on instance.";
const ON_MEANS: &str =
    "ANOVA of the configurations' ARPDs, as in Zhang et al. (2023). Its residual is the higher interactions.";

/// Also writes `best.yaml`, once some run has succeeded.
pub fn content(
    record: &Record,
    references: &References,
    solver: Option<SolverFacts>,
    folder: &Path,
) -> Result<Content> {
    let placings = ranking::rank(record, references);
    let winner = placings.first().and_then(|first| record.candidates.settings(first.candidate));
    let verdict = Verdict::of(record).filter(|_| record.conclusion.complete);
    let recommended = Recommendation::of(record, verdict.as_ref());
    let best = match recommended {
        Recommendation::Winner => winner.as_ref(),
        Recommendation::Default => record.description.default.as_ref(),
    };
    if let Some(best) = best {
        let verdict = verdict.as_ref().map(|verdict| verdict::in_one_line(record, verdict));
        let reason =
            verdict.or_else(|| verdict::unfinished_runs(record)).or_else(|| measures::infeasibility(record));
        files::write_best(folder, record, recommended, best, reason)?;
    }
    let front = FrontFindings::of(record);
    front::write_files(folder, record, front.as_ref())?;
    let (factorial, steps) =
        (Factorial::of(record, references), solver.and_then(|solver| Steps::of(record, solver)));
    let notes = notes(record, steps.as_ref(), placings.first());
    let worth = verdict.as_ref().and_then(|verdict| Worth::of(record, verdict));
    let is_plain = record.description.criterion.is_plain();
    let split = verdict.as_ref().and_then(|_| GainSplit::of(record));
    let judgement = || {
        let in_plant_terms = verdict
            .iter()
            .zip(&worth)
            .filter(|_| is_plain)
            .flat_map(|(verdict, worth)| worth::blocks(record, verdict, worth));
        let overall = verdict::blocks(record, verdict.as_ref(), placings.len());
        let sources = split.iter().flat_map(|split| gain_split::blocks(record, split));
        let measured = measures::blocks(record, verdict.as_ref());
        let members = front.iter().flat_map(|front| front::table(record, front));
        overall
            .into_iter()
            .chain(measured)
            .chain(members)
            .chain(sources)
            .chain(in_plant_terms)
            .chain(classes::blocks(record))
    };
    let chain = winner
        .as_ref()
        .zip(solver.and_then(|solver| solver.pool).or_else(|| own_pool::of_study(&record.description)))
        .and_then(|(winner, pool)| Chain::of(pool, winner));
    let parameters = || winner.iter().flat_map(|winner| answer::winner(record, winner, chain.as_ref()));
    let usage = || best.iter().flat_map(|best| answer::usage(record, recommended, best, &folder.join(BEST)));
    let remarks = || {
        steps
            .iter()
            .map(Steps::block)
            .chain(stand_ins::blocks(record))
            .chain(notes.iter().cloned().map(Block::Warning))
            .chain(race::entrants_table(record, &placings))
    };
    let automaton = chain.as_ref().map(Chain::figure);
    let measured_path = ablation::measured(record);
    let section = |title, blocks| Section { title, blocks };
    let sections = vec![
        section(
            "Answer",
            judgement().chain(usage()).chain(parameters()).chain(automaton).chain(remarks()).collect(),
        ),
        section("The front", front.iter().flat_map(|front| front::figures(record, front)).collect()),
        section("The race", race::course(record, &placings)),
        section("Effects", factorial.iter().flat_map(effects).collect()),
        section("ANOVA", factorial.iter().flat_map(tables).collect()),
        section("Leading candidates", race::leaders(record, references, &placings)),
        section(
            "Why the winner wins",
            explanation::blocks(record, &placings)
                .into_iter()
                .chain(explanation::measured(&measured_path))
                .collect(),
        ),
        section("What the model predicts", predictions::blocks(record)),
        section("The test set", verdict::test_set(record, verdict.as_ref())),
        section("A schedule", record.gantt.iter().map(|markup| gantt(markup)).collect()),
    ];
    let anova_text =
        factorial.iter().flat_map(|factorial| anova::table("anova", BLOCKED, &factorial.blocked));
    let effort = Block::Text(effort::summary(record, placings.len()));
    let terminal = [effort]
        .into_iter()
        .chain(anova_text)
        .chain(parameters())
        .chain(remarks())
        .chain(judgement())
        .collect();
    let explanation = record.standing.explanation.as_ref();
    let named = |(name, rank, placing): (&str, usize, Placing)| json!({"name": name, "rank": rank, "runs": placing.runs, "arpd": placing.arpd});
    let summary = json!({
        "candidates": placings.len(),
        "winner": placings.first().map(|first| json!({"candidate": first.candidate + 1, "runs": first.runs, "failures": first.failures, "arpd": first.arpd, "parameters": winner})),
        "best": best,
        "verdict": verdict,
        "objectives": record.description.criterion.objectives,
        "feasible": record.conclusion.winner.map(|_| !record.conclusion.is_infeasible),
        "front": front.as_ref().map(|front| &front.members),
        "gain_split": split,
        // Only a plant has an appraisal, and users' programs know it by this name.
        "plant": worth,
        "classes": record.classes.as_ref().map(|classes| &classes.winners),
        "selector": record.classes.as_ref().map(|classes| &classes.verdict),
        "recommended": best.map(|_| recommended),
        "aim": record.description.aim,
        "async": record.description.asynchronous,
        "stop_reason": record.conclusion.stop_reason,
        "time_used": effort::reported_time(record),
        "fidelity": stand_ins::fidelity(record),
        "prior": stand_ins::prior(record),
        "test_consultations": record.conclusion.consultations,
        "steps_per_run": steps.as_ref().map(|steps| json!({"of": steps.solver.steps.name, "least": steps.least, "median": steps.median, "most": steps.most})),
        "named": race::entrants(record, &placings).into_iter().map(named).collect::<Vec<_>>(),
        "anova_blocked": factorial.as_ref().map(|factorial| &factorial.blocked),
        "anova_on_means": factorial.as_ref().map(|factorial| &factorial.on_means),
        "importance": explanation.map(|explanation| explanation.importance.iter().cloned().collect::<indexmap::IndexMap<_, _>>()),
        "importance_beyond_noise": explanation.map(|explanation| &explanation.beyond_noise),
        "ablation": explanation.map(|explanation| &explanation.ablation),
        "measured_ablation": measured_path,
        "notes": notes,
    });
    Ok(Content { sections, summary, terminal, next_step: usage().collect() })
}

fn notes(record: &Record, steps: Option<&Steps>, winner: Option<&Placing>) -> Vec<String> {
    let unreliable = winner.filter(|winner| winner.failures > 0).map(|winner| {
        let works = record.train.iter().filter(|run| !run.status.is_fault());
        let solved: std::collections::HashSet<u32> = works.map(|run| run.id.instance).collect();
        let is_own_fault = |run: &&Run| run.id.candidate == winner.candidate && run.status.is_fault();
        let is_alone = record.train.iter().filter(is_own_fault).any(|run| solved.contains(&run.id.instance));
        let excuse = if is_alone { "" } else { ", all on instances that no configuration solved" };
        format!(
            "The winner itself failed in {} of its {}{excuse}.",
            winner.failures,
            counted(winner.runs, "training run")
        )
    });
    let too_few = steps.and_then(|steps| steps.solver.steps.too_few(steps.median, "`run_budget`"));
    let failed = Some(provenance::failed_runs(record))
        .filter(|&failed| failed > 0)
        .map(|failed| format!("{} failed; the report shows why.", counted(failed, "run")));
    record
        .description
        .notes
        .iter()
        .chain(&record.description.history)
        .chain(&record.standing.notes)
        .chain(&record.conclusion.notes)
        .cloned()
        .chain(verdict::unfinished_runs(record))
        .chain(too_few)
        .chain(failed)
        .chain(unreliable)
        .chain(effort::idleness(record))
        .collect()
}

fn effects(factorial: &Factorial) -> Vec<Block> {
    anova::plots(&factorial.blocked, &factorial.factors, &factorial.arpds, "ARPD (%)")
}

fn tables(Factorial { blocked, on_means, .. }: &Factorial) -> Vec<Block> {
    let tables = anova::table("anova", BLOCKED, blocked).into_iter().chain(anova::table(
        "anova-means",
        ON_MEANS,
        on_means,
    ));
    tables
        .chain((!blocked.effects.is_empty()).then(|| anova::levels(blocked)))
        .chain(anova::tukey(blocked))
        .collect()
}

/// The chart was drawn when the study had its instances at hand.
fn gantt(markup: &str) -> Block {
    let caption = "The winner on one instance, in a run of at most about a second. Scroll to see all of it.";
    Block::figure(
        "gantt",
        caption,
        Svg { markup: markup.to_owned(), width: f64::from(u16::MAX), data: Vec::new() },
    )
}

/// How many turns of its main loop the solver made per run.
struct Steps {
    solver: SolverFacts,
    least: f64,
    median: f64,
    most: f64,
}

impl Steps {
    fn of(record: &Record, solver: SolverFacts) -> Option<Self> {
        let steps =
            sorted(&record.train.iter().filter_map(|run| run.steps.map(f64::from)).collect::<Vec<_>>());
        Some(Self {
            solver,
            least: *steps.first()?,
            median: quantile(&steps, 0.5).round(),
            most: *steps.last()?,
        })
    }

    fn block(&self) -> Block {
        Block::Text(format!(
            "Median {} per run: {} (from {} to {}).",
            self.solver.steps.name,
            number(self.median),
            number(self.least),
            number(self.most)
        ))
    }
}

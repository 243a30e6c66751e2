//! Tells whether a row is a step of its own, another way to do the step above it, or a mere repeat of that.
//!
//! Taking two steps for one would drop work from the plan, so what could be either is refused or draws a warning.

use shoptune_core::error::Result;
use shoptune_core::text::{self, has_word_among};
use shoptune_sheets::Row;

use super::ordering::Basis;
use super::{RouteReader, StepRow};
use crate::plant::file::{RepeatedRows, Routes};
use crate::plant::step_column;
use crate::plant::times::is_alike;

/// The headers of a column for which an export repeats an operation.
const COMPONENT_WORDS: &str = "component components ingredient ingredients material materials bom komponente komponenten \
                               bauteil zutat composant componente matière";

#[derive(PartialEq)]
enum Relation {
    NextStep,
    Alternative,
    Repeat,
}

impl RouteReader<'_> {
    /// The rows of each step. They are in order.
    pub(super) fn group<'v>(
        &self,
        name: &str,
        rows: Vec<StepRow<'v>>,
        basis: Basis,
    ) -> Result<Vec<Vec<StepRow<'v>>>> {
        let mut groups: Vec<Vec<StepRow>> = Vec::new();
        for own in rows {
            let Some(group) = groups.last_mut() else {
                groups.push(vec![own]);
                continue;
            };
            match self.relation(name, group, own)? {
                Relation::NextStep if basis == Basis::Stages && group[0].stage == own.stage => {
                    let remedy = "if they are two steps, number the steps and name that column `step` in the plant file; \
                                  otherwise merge them";
                    return Err(self.refuse(own.visit.row, self.two_rows(name, group[0], own), remedy));
                }
                Relation::NextStep => groups.push(vec![own]),
                relation => group.push(StepRow { is_repeat: relation == Relation::Repeat, ..own }),
            }
        }
        Ok(groups)
    }

    fn relation(&self, name: &str, group: &[StepRow], own: StepRow) -> Result<Relation> {
        let (first, routes) = (group[0], self.plant.file.routes);
        let twin = group.iter().rev().find(|it| !it.is_repeat && it.visit.stations == own.visit.stations);
        if routes == Routes::Rows {
            let counts_once = self.plant.file.repeated_rows == RepeatedRows::Once;
            let is_repeat = counts_once && twin.is_some_and(|&twin| self.differences(twin, own).is_empty());
            return Ok(if is_repeat { Relation::Repeat } else { Relation::NextStep });
        }
        let is_numbered = first.number.is_some() && own.number.is_some();
        let is_apart = if is_numbered {
            first.number != own.number || self.is_elsewhere(first, own)
        } else {
            first.stage != own.stage
                || routes == Routes::Detect && group.iter().any(|&it| self.is_named_apart(it, own))
        };
        match twin {
            _ if is_apart => Ok(Relation::NextStep),
            Some(&twin) => self.relation_to_twin(name, twin, own, is_numbered),
            None if own.stage.is_none() => Ok(Relation::NextStep),
            None => self
                .ensure_alternative(name, group[group.len() - 1], own, is_numbered)
                .map(|()| Relation::Alternative),
        }
    }

    /// For rows with the same number. Work centres can stand in for each other, and stages cannot.
    fn is_elsewhere(&self, first: StepRow, own: StepRow) -> bool {
        let (is_wait, has_work_centres) =
            (first.stage.is_none() || own.stage.is_none(), self.plant.layout.has_work_centres);
        if let Some(column) = self.step.filter(|_| first.stage != own.stage && !is_wait && !has_work_centres)
        {
            self.table.warn(format_args!(
                "rows with the same `{}` are at different stages, and all are planned; machines to choose from \
                 belong to one stage of the plant file",
                self.table.name(column)
            ));
        }
        first.stage != own.stage && (is_wait || !has_work_centres)
    }

    /// The unused columns that both rows fill, and not alike.
    fn told_apart_by<'s>(&'s self, first: &'s Row, second: &'s Row) -> impl Iterator<Item = usize> {
        self.unused.iter().copied().filter(|&column| {
            let (first, second) = (first.cell(column), second.cell(column));
            !first.is_blank() && !second.is_blank() && !is_alike(&first.text(), &second.text())
        })
    }

    /// Without numbers, only the names of two rows of a stage tell that they are no alternatives.
    fn is_named_apart(&self, first: StepRow, own: StepRow) -> bool {
        self.told_apart_by(first.visit.row, own.visit.row)
            .any(|column| Some(column) == self.step || step_column::names_steps(self.table.name(column)))
    }

    /// The columns used for planning in which the later row says something else.
    fn differences(&self, first: StepRow, later: StepRow) -> Vec<usize> {
        let differs = |column: &usize| {
            let (first, later) = (first.visit.row.cell(*column), later.visit.row.cell(*column));
            (!later.is_blank() || self.columns.times.contains(column))
                && !is_alike(&first.text(), &later.text())
        };
        self.columns
            .used
            .iter()
            .copied()
            .filter(|it| !self.columns.free.contains(it))
            .filter(differs)
            .collect()
    }

    /// The `twin` is at the same machines.
    fn relation_to_twin(
        &self,
        name: &str,
        twin: StepRow,
        own: StepRow,
        is_numbered: bool,
    ) -> Result<Relation> {
        let differences = self.differences(twin, own);
        if differences.is_empty() {
            return self.relation_to_copy(name, twin, own, is_numbered);
        }
        let is_one_step = is_numbered || self.plant.file.routes == Routes::Stages;
        if is_one_step && self.rules.operator_columns().any(|column| differences.contains(&column)) {
            self.table.notices.note(
                "rows of one step and machine that name different people are taken as a choice among them",
            );
            return Ok(Relation::Alternative);
        }
        if is_numbered {
            let cause = format!(
                "{}, which differ in `{}`",
                self.two_rows(name, twin, own),
                self.table.name(differences[0])
            );
            return Err(self.refuse(
                own.visit.row,
                cause,
                "make them one row, or give the second a step number of its own",
            ));
        }
        Ok(Relation::NextStep)
    }

    /// The rows agree in all that is used for planning.
    fn relation_to_copy(
        &self,
        name: &str,
        twin: StepRow,
        own: StepRow,
        is_numbered: bool,
    ) -> Result<Relation> {
        let is_component = |column: usize| has_word_among(self.table.name(column), COMPONENT_WORDS);
        let (first, second) = (twin.visit.row, own.visit.row);
        let is_per_component = || {
            let differs =
                |&column: &usize| !is_alike(&first.cell(column).text(), &second.cell(column).text());
            self.unused.iter().copied().filter(differs).any(is_component)
                || self.columns.free.iter().any(|column| *column != self.columns.name && differs(column))
        };
        match self.plant.file.repeated_rows {
            RepeatedRows::Once => {}
            RepeatedRows::Steps if !is_numbered => return Ok(Relation::NextStep),
            _ if is_numbered || is_per_component() => {
                if is_numbered {
                    self.ensure_numbered_alike(name, twin, own)?;
                }
                if !self.has_told_of_repeats.replace(true) {
                    self.table.notices.note(format_args!(
                        "{}: rows that repeat a step count once, such as rows {} and {} of {name}{}",
                        self.table.path.display(),
                        first.number,
                        second.number,
                        if is_numbered {
                            ""
                        } else {
                            "; `repeated_rows: steps` in the plant file plans each"
                        }
                    ));
                }
            }
            _ => {
                let remedy = "add `repeated_rows: once` to the plant file if they state one step, or `repeated_rows: steps` \
                              if they are two";
                return Err(self.refuse(second, self.two_rows(name, twin, own), remedy));
            }
        }
        Ok(Relation::Repeat)
    }

    /// `10A` and `10B` have one number, but could be two steps.
    fn ensure_numbered_alike(&self, name: &str, first: StepRow, own: StepRow) -> Result<()> {
        let Some(column) = self.step else { return Ok(()) };
        let [first_text, own_text] = [first, own].map(|it| it.visit.row.cell(column).text());
        let letters = |label: &str| text::key(label).replace(|c: char| !c.is_alphabetic(), "");
        if own_text.is_empty() || letters(&first_text) == letters(&own_text) {
            return Ok(());
        }
        let cause = format!("the steps `{first_text}` and `{own_text}` of {name} have the same number");
        Err(self.refuse(
            own.visit.row,
            cause,
            "number them apart if both are needed, and call them alike if one is enough",
        ))
    }

    fn ensure_alternative(&self, name: &str, above: StepRow, own: StepRow, is_numbered: bool) -> Result<()> {
        let has_work_centres = self.plant.layout.has_work_centres;
        if is_numbered && has_work_centres {
            self.ensure_numbered_alike(name, above, own)?;
        }
        let (first, second) = (above.visit.row, own.visit.row);
        let described =
            self.told_apart_by(first, second).find(|&it| step_column::describes_steps(self.table.name(it)));
        let remedy = match (is_numbered, has_work_centres) {
            _ if self.plant.file.routes != Routes::Detect => return Ok(()),
            (false, false) if described.is_some() => {
                "number the steps, and otherwise add `routes: stages` to the plant file"
            }
            (false, true) => "number the steps, or add `routes: rows` to the plant file",
            (true, true) if described.is_some() => "number them apart",
            _ => return Ok(()),
        };
        if !self.has_warned.replace(true) {
            let names = described
                .map(|it| format!(" (`{}` and `{}`)", first.cell(it).text(), second.cell(it).text()));
            self.table.warn(format_args!(
                "rows {} and {} of {name}{} are taken as machines to choose from, so only one is planned; if both are \
                 needed, {remedy}",
                first.number,
                second.number,
                names.unwrap_or_default()
            ));
        }
        Ok(())
    }

    fn two_rows(&self, name: &str, first: StepRow, second: StepRow) -> String {
        let layout = &self.plant.layout;
        let place = match (first.visit.stations.first(), first.stage) {
            (Some(&station), _) if first.visit.stations == second.visit.stations => layout.name(station),
            (_, Some(stage)) => &layout.stages[stage],
            _ => "a wait",
        };
        format!("{name} has two rows for {place}: {} and {}", first.visit.row.number, second.visit.row.number)
    }
}

//! A planner's questions, as Python asks them.

use serde::Deserialize;
use shoptune_core::cancel::Cancel;
use shoptune_core::discovery;
use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;
use shoptune_planning::answers::{self, StoredPlan};
use shoptune_planning::solve::Destination;
use shoptune_sheets::Dialect;

use super::Log;
use super::solving::SolveArguments;
use crate::cli::inquiry::Inquiry;

/// What each function has beside the arguments of `solve`.
#[derive(Deserialize)]
#[serde(tag = "question", rename_all = "snake_case")]
enum Question {
    Why { orders: Vec<String> },
    Bottleneck,
    Promise { order: String, by: Option<String> },
    WhatIf { scenarios: Vec<String>, seeds: usize },
}

pub fn is_about_a_stored_plan(question: &str) -> bool {
    matches!(serde_json::from_str(question), Ok(Question::Why { .. } | Question::Bottleneck))
}

impl SolveArguments {
    /// Both the question and the answer are JSON. The answer has the command's words under `text`.
    pub(super) fn answer(&self, question: &str, cancel: &Cancel, log: &Log) -> Result<String> {
        let unreadable =
            |error| Error::input(format!("an argument cannot be used: {error}"), "see the function's help");
        let stem = &discovery::stem(self.orders()?.path());
        let (mut answer, text) = match serde_json::from_str(question).map_err(unreadable)? {
            Question::Why { orders } => {
                let plan = self.stored_plan(log)?;
                let (instance, found) = (plan.instance(), answers::why::why(&plan, &orders)?);
                (answers::why::to_json(instance, &found), answers::why::to_text(instance, &found))
            }
            Question::Bottleneck => {
                let plan = self.stored_plan(log)?;
                let load = answers::bottleneck::bottleneck(&plan)?;
                self.out.as_deref().map(|folder| load.write_files(folder, stem)).transpose()?;
                (load.to_json(), load.to_text())
            }
            Question::Promise { order, by } => {
                let inquiry = self.inquiry(log)?;
                let promise =
                    answers::promise::promise(inquiry.request(self.seed()?), &order, by.as_deref(), cancel)?;
                if let Some(folder) = &self.out {
                    shoptune_core::output::create_folder(folder)?;
                    let destination = Destination { folder, stem, dialect: Dialect::STANDARD };
                    log.showing_notices(|notices| promise.plan.write_files(stem, &destination, notices))?;
                }
                let mut answer = promise.to_json();
                answer["schedule"] = serde_json::from_str(&promise.plan.to_json(stem)).unwrap_or_default();
                (answer, promise.to_text())
            }
            Question::WhatIf { scenarios, seeds } => {
                let inquiry = self.inquiry(log)?;
                let (request, scenarios) = (inquiry.request(self.seed()?), inquiry.scenarios(&scenarios)?);
                let comparison = answers::what_if::what_if(request, &scenarios, seeds, cancel)?;
                (comparison.to_json(), comparison.to_text())
            }
        };
        answer["text"] = text.into();
        Ok(answer.to_string())
    }

    fn stored_plan(&self, log: &Log) -> Result<StoredPlan> {
        let plan =
            self.earlier()?.ok_or_else(|| Error::input("there is no schedule", "give a path or a dict"))?;
        log.showing_notices(|notices| StoredPlan::read(&self.orders()?, &plan, &self.loader(notices)?))
    }

    fn inquiry(&self, log: &Log) -> Result<Inquiry> {
        let without_end = || {
            Error::input("each search needs a time of its own", "give one such as \"1s\"").at(Argument::Time)
        };
        let budget = self.budget()?.ok_or_else(without_end)?;
        log.showing_notices(|notices| {
            Inquiry::new(
                &self.orders()?,
                self.loader(notices)?,
                self.replan_options()?,
                &self.choice(notices)?,
                budget,
            )
        })
    }
}

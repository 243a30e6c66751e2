//! The guesses in a drafted plant file that its user has yet to confirm.
//!
//! Each is a comment on the line that it is about: `unit: minutes  # CONFIRM[3fa2]: are plain numbers minutes?`. The tag is a
//! checksum of what stands before the comment, so the question is settled by any edit of the line, and by removing the comment.

use std::path::Path;

use shoptune_core::error::{Error, Result, excerpt};
use shoptune_core::notices::Notices;
use shoptune_core::plural::counted;
use shoptune_core::random::derive_seed;
use shoptune_core::{output, text};

const MARK: &str = "# CONFIRM[";

#[derive(Debug, Clone, PartialEq)]
pub struct Question {
    /// From 1.
    pub line: usize,
    /// The guess, as the line states it.
    pub setting: String,
    /// Yes means that the guess is right.
    pub text: String,
}

/// What reading a plant file does about its open questions.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Unconfirmed {
    #[default]
    Refuse,
    /// For a look at what the guesses come to.
    Warn,
    /// The caller shows them itself.
    Pass,
}

fn tag(setting: &str) -> String {
    format!("{:04x}", derive_seed(0, setting.trim(), 0) as u16)
}

/// The line of a plant file that states a guess and asks about it.
pub(super) fn asking(setting: &str, question: &str) -> String {
    format!("{setting}  {MARK}{}]: {question}", tag(setting))
}

/// The setting and the question, if the line has one that is open. A user's name may look like the mark.
fn open_in(line: &str) -> Option<(&str, &str)> {
    line.match_indices(MARK).find_map(|(at, _)| {
        let (stated, question) = line[at + MARK.len()..].split_once("]:")?;
        (stated == tag(&line[..at])).then(|| (line[..at].trim_end(), question.trim()))
    })
}

pub fn open(plant_text: &str) -> Vec<Question> {
    let question = |(line, content): (usize, &str)| {
        let (setting, text) = open_in(content)?;
        Some(Question { line, setting: setting.trim().to_owned(), text: text.to_owned() })
    };
    (1..).zip(plant_text.lines()).filter_map(question).collect()
}

/// Takes the `confirmed` questions out of a plant file, and leaves its settings as they are.
pub fn confirm(plant: &Path, confirmed: &[Question], notices: &Notices) -> Result<()> {
    output::write(plant, without(&text::read(plant, notices)?, confirmed))
}

/// As [`confirm`], on the file's text.
pub fn without(plant_text: &str, confirmed: &[Question]) -> String {
    let settled = |line: &'_ str| {
        let is_confirmed = |&(setting, text): &(&str, &str)| {
            confirmed.iter().any(|it| it.setting == setting.trim() && it.text == text)
        };
        format!("{}\n", open_in(line).filter(is_confirmed).map_or(line, |(setting, _)| setting))
    };
    plant_text.lines().map(settled).collect()
}

impl std::fmt::Display for Question {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "line {}, `{}`: {}", self.line, excerpt(&self.setting), self.text)
    }
}

impl Unconfirmed {
    pub(super) fn apply(self, plant: &Path, plant_text: &str, notices: &Notices) -> Result<()> {
        let questions = open(plant_text);
        if questions.is_empty() || self == Self::Pass {
            return Ok(());
        }
        let listed: String = questions.iter().map(|question| format!("\n  {question}")).collect();
        let cause = format!("the draft has {} to be answered{listed}", counted(questions.len(), "question"));
        if self == Self::Warn {
            notices.warn(format_args!("{}: {cause}", plant.display()));
            return Ok(());
        }
        let remedy = "correct each of these lines, or delete its CONFIRM comment if it is right; \
                      at a terminal, `shoptune solve` asks";
        Err(Error::input(cause, remedy).in_file(plant))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_edit_of_its_line_settles_a_question() {
        let text = format!("version: 1\n{}\n", asking("unit: minutes", "are they minutes?"));
        let expected =
            Question { line: 2, setting: "unit: minutes".into(), text: "are they minutes?".into() };
        assert_eq!(open(&text), [expected]);
        assert_eq!(open(&text.replace("unit: minutes", "unit: hours")), []);
        assert_eq!(open(&asking("  # quantity: Qty", "whole?").replacen("# ", "", 1)), []);
    }

    #[test]
    fn a_name_that_looks_like_the_mark_hides_no_question_and_makes_none() {
        let setting = "job: \"# CONFIRM[0]: x\"";
        assert_eq!((open(setting).len(), open(&asking(setting, "is it?"))[0].text.as_str()), (0, "is it?"));
    }
}

//! Errors and notices as the page shows them.

use std::sync::LazyLock;

use axum::http::StatusCode;
use axum::response::Response;
use regex_lite::Regex;
use serde::Serialize;
use serde_json::json;
use shoptune_core::error::{Error, Kind};
use shoptune_core::notices::{Level, Notice};

use super::routes;
use super::workspace::Workspace;

pub type Answer<T> = Result<T, Refusal>;

/// A request that is not carried out.
pub struct Refusal {
    status: StatusCode,
    error: Error,
}

/// An error, taken apart so that the page can point at its place.
#[derive(Clone, Serialize)]
pub struct Problem {
    pub file: Option<String>,
    /// The place and the cause.
    message: String,
    remedy: String,
    /// From 1, as a spreadsheet shows it.
    pub row: Option<usize>,
    /// From 0.
    column: Option<usize>,
    /// Of a text file, from 1.
    line: Option<usize>,
}

#[derive(Clone, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Note {
    is_warning: bool,
    text: String,
}

impl Refusal {
    pub fn new(status: StatusCode, cause: impl Into<String>, remedy: &str) -> Self {
        Self { status, error: Error::input(cause, remedy) }
    }

    /// The page meant to replace something other than what is there.
    pub fn changed_elsewhere(what: &str) -> Self {
        let cause = format!("{what} has been changed in another tab or by a command, so nothing was saved");
        Self::new(StatusCode::CONFLICT, cause, "look at it as it is now, and make your change again")
    }

    pub fn problem(&self, workspace: &Workspace) -> Problem {
        Problem::of(&self.error, workspace)
    }

    pub fn response(&self, workspace: &Workspace) -> Response {
        let mut response = routes::json(&json!({"problem": self.problem(workspace)}));
        *response.status_mut() = self.status;
        response
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let is_users = error.kind() == Kind::Input;
        Self {
            status: if is_users { StatusCode::BAD_REQUEST } else { StatusCode::UNPROCESSABLE_ENTITY },
            error,
        }
    }
}

/// For work that has panicked.
pub fn bug() -> Error {
    Error::failure("shoptune has failed at this; what was saved before is safe", "report this as a bug")
}

/// A message begins with its place: a cell or a row of a table, or a line.
static PLACE: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(r"^(?:sheet .*?, )?(?:cell (?<letters>[A-Z]+)|row )(?<row>\d+)|^line (?<line>\d+)").ok()
});

impl Problem {
    pub fn of(error: &Error, workspace: &Workspace) -> Self {
        let (text, file) = (error.to_string(), error.file());
        let after_file = file.and_then(|file| text.strip_prefix(&format!("{}: ", file.display())));
        let text = workspace.without_root(after_file.unwrap_or(&text));
        let (message, remedy) = text.rsplit_once("\n  help: ").unwrap_or((&text, ""));
        let place = PLACE.as_ref().and_then(|place| place.captures(message));
        let part = |name: &str| Some(place.as_ref()?.name(name)?.as_str());
        // A is 1, Z is 26 and AA is 27.
        let number = |letters: &str| letters.bytes().fold(0, |sum, it| 26 * sum + usize::from(it - b'@'));
        Self {
            file: file.map(|file| workspace.name_of(file)),
            row: part("row").and_then(|row| row.parse().ok()),
            column: part("letters").map(|letters| number(letters) - 1),
            line: part("line").and_then(|line| line.parse().ok()),
            message: message.to_owned(),
            remedy: remedy.to_owned(),
        }
    }
}

pub fn notes(notices: impl IntoIterator<Item = Notice>, workspace: &Workspace) -> Vec<Note> {
    let note =
        |it: Notice| Note { is_warning: it.level == Level::Warning, text: workspace.without_root(&it.text) };
    notices.into_iter().map(note).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_is_taken_apart_into_its_file_its_cell_and_its_remedy() {
        let folder = tempfile::tempdir().unwrap();
        let workspace = Workspace::new(folder.path()).unwrap();
        let error = Error::input("`x` is no time", "mend it")
            .at("sheet Row 7, cell AB12 (row 12, column `Cut`)")
            .in_file(&workspace.root().join("orders").join("a.xlsx"));
        let Problem { file, row, column, line, remedy, .. } = Problem::of(&error, &workspace);
        assert_eq!((file.unwrap(), remedy), ("orders/a.xlsx".to_owned(), "mend it".to_owned()));
        assert_eq!((row, column, line), (Some(12), Some(27), None));
    }
}

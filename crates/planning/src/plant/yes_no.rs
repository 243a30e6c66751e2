//! The words with which tables say yes and no.

use shoptune_core::text::{self, is_among};

const YES: &str = "1 x ✓ ✔ y yes true j ja wahr oui vrai si sí sì sim tak да 是";
const NO: &str = "0 n no false nein falsch non faux não nie нет 否";
const FINISHED: &str =
    "100% done finished complete completed confirmed closed cnf fertig erledigt terminé 済";
const OPEN: &str = "0% open planned released waiting rel offen";

pub fn answer(cell: &str) -> Option<bool> {
    among(cell, YES, NO)
}

/// As [`answer`], with the words of a status too.
pub fn is_finished(cell: &str) -> Option<bool> {
    answer(cell).or_else(|| among(cell, FINISHED, OPEN))
}

fn among(cell: &str, yes: &str, no: &str) -> Option<bool> {
    let word = text::key(cell);
    (is_among(&word, yes) || is_among(&word, no)).then(|| is_among(&word, yes))
}

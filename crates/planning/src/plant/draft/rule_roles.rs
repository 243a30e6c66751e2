//! Guesses the columns that say more of an operation than its place and its time.

use shoptune_core::text::{self, has_word_among};
use shoptune_sheets::{Cell, Table};

use super::roles::Content;
use super::vocabulary::{PAST, Words};
use crate::plant::step_column;

const PARENT: &str = "parent superior higher übergeordnet übergeordneter übergeordnete oberauftrag kopfauftrag père parente \
                      padre pai superiore hoofdorder nadrzędne";
const PARTS: &str = "predecessor predecessors depends blocked vorgänger prédécesseur prédécesseurs";
const OPERATOR: &str = "operator worker employee person skill qualification labour labor mitarbeiter bediener werker \
                        personal qualifikation opérateur operario operador operatore medewerker pracownik оператор";
const HEADCOUNT: &str = "operators workers employees persons people crew manning headcount personen opérateurs effectif \
                         operarios operatori";
const NUMBER_OF: &str = "count size anzahl nombre nb qty";
const TOOL: &str = "tool tools tooling fixture jig mould mold prt werkzeug vorrichtung fhm outil outillage herramienta \
                    utillaje molde utensile attrezzo stampo gereedschap matrijs narzędzie";
const QUEUE: &str = "queue wartezeit wachttijd coda cola";
const WAIT: &str = "wait waiting move transfer transport cooling cure curing drying liegezeit transportzeit übergangszeit \
                    abkühlzeit trockenzeit attente refroidissement séchage espera enfriamiento attesa";
const BEFORE: &str = "before vor avant antes prima";
const AFTER: &str = "after nach après después dopo";
const LONGEST: &str = "max maximum maximal maximale longest máxima máx massima";
const SEND_AHEAD: &str = "ahead sendahead weitergabemenge mindestweitergabemenge";
const UNBROKEN: &str = "unbroken uninterrupted uninterruptible ununterbrochen";
const ALTERNATIVES: &str =
    "alternative alternatives alternate ausweichmaschine ausweicharbeitsplatz alternatif";
const STATUS: &str = "status state done finished complete completed confirmed zustand systemstatus erledigt fertig \
                      rückgemeldet statut état terminé estado stato";
/// The name of a step that needs no machine has one of these, and otherwise only `NO_MACHINE_TOO`.
const NO_MACHINE: &str = "cooling cool curing cure drying wait waiting outside external subcontract subcontracting \
                          subcontractor abkühlen trocknen aushärten warten fremdbearbeitung extern refroidissement séchage \
                          traitance enfriamiento secado externo";
const NO_MACHINE_TOO: &str = "processing process plating coating treatment down time air sous";
/// No operation has more people, so larger numbers are their own.
const LARGEST_CREW: f64 = 30.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum RuleRole {
    Parent,
    ParentStep,
    Parts,
    Alternatives,
    Operator,
    Headcount,
    Tool,
    WaitBefore,
    WaitAfter,
    MaxWaitBefore,
    MaxWaitAfter,
    SendAhead,
    Unbroken,
    Status,
}

/// As `Actual end` and `Real duration` are.
fn is_of_the_past(header: &str) -> bool {
    Words::of(header).has(PAST)
}

pub fn needs_no_machine(station: &str) -> bool {
    let belongs = |word: &String| {
        [NO_MACHINE, NO_MACHINE_TOO].iter().any(|list| text::is_among(&text::key(word), list))
    };
    has_word_among(station, NO_MACHINE) && text::words(station).iter().all(belongs)
}

pub fn guess(table: &Table, column: usize, content: Content) -> Option<RuleRole> {
    let header = table.name(column);
    let has = |words: &str| has_word_among(header, words);
    let is_time = table.unit(column).is_some() || has("time zeit temps tiempo tempo rate cost");
    let (numbers, filled) =
        (table.numbers(&[column], None), || table.cells(column).filter(|it| !it.is_blank()));
    let is_crew = |cell: &Cell| numbers.number(cell).is_ok_and(|it| it.fract() == 0.0 && it <= LARGEST_CREW);
    let is_before = has(BEFORE) || has(QUEUE) && !has(AFTER);
    let without_parent: Vec<String> =
        text::words(header).into_iter().filter(|it| !has_word_among(it, PARENT)).collect();
    Some(match content {
        Content::Dates if is_of_the_past(header) && has("end finish ende istende fin") => RuleRole::Status,
        Content::Dates => return None,
        _ if is_of_the_past(header) => return None,
        _ if has(PARENT) && step_column::names_steps(&without_parent.join(" ")) => RuleRole::ParentStep,
        _ if has(PARENT) && !has("item article material part artikel") => RuleRole::Parent,
        _ if has(PARTS) => RuleRole::Parts,
        _ if has(SEND_AHEAD) => RuleRole::SendAhead,
        _ if has(UNBROKEN) => RuleRole::Unbroken,
        Content::Numbers | Content::Empty if has(WAIT) || has(QUEUE) => match (has(LONGEST), is_before) {
            (false, true) => RuleRole::WaitBefore,
            (false, false) => RuleRole::WaitAfter,
            (true, true) => RuleRole::MaxWaitBefore,
            (true, false) => RuleRole::MaxWaitAfter,
        },
        _ if is_time => return None,
        Content::Words if has(ALTERNATIVES) => RuleRole::Alternatives,
        Content::Numbers if has(HEADCOUNT) || has(OPERATOR) && has(NUMBER_OF) => {
            return filled().all(is_crew).then_some(RuleRole::Headcount);
        }
        _ if has(OPERATOR) || has(HEADCOUNT) => RuleRole::Operator,
        _ if has(TOOL) => RuleRole::Tool,
        _ if has(STATUS) && !has("qty quantity menge") => RuleRole::Status,
        _ => return None,
    })
}

//! Guesses what each column of an order file is for, from its header and its cells.

use shoptune_core::text;
use shoptune_sheets::dates::{DateOrder, Dates, When};
use shoptune_sheets::{Cell, Table};

/// So many of a column's filled cells must be of a kind for the column to be. The rest may be notes or totals.
const MOST: f64 = 0.7;

/// What else the header of a column of numbered work centres or machines may hold.
const CODE_WORDS: &str = "work no nr number nummer id code de di da travail trabajo lavoro charge";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    Release,
    Due,
    Quantity,
    Priority,
    Family,
    Operation,
    WorkCentre,
    Machine,
    FixedTime,
    Time,
    /// A number that is no time, such as a price.
    Figure,
    Item,
    Job,
}

/// A header has the first role that has one of its words, and that its cells allow.
const WORDS: [(Role, &str); 13] = [
    (
        Role::Release,
        "release released earliest available ready freigabe frühester frühestens verfügbar disponible disponibile dispo",
    ),
    (
        Role::Due,
        "due duedate deadline eckendtermin eckende promised delivery ship required need needed liefertermin lieferdatum termin fällig endtermin \
        livraison échéance délai entrega consegna scadenza leverdatum levering срок 交期 納期",
    ),
    (
        Role::Quantity,
        "qty quantity vorgangsmenge auftragsmenge losgröße pieces pcs amount menge anzahl stückzahl stück quantité qté cantidad quantità quantidade aantal \
        ilość количество 数量",
    ),
    (
        Role::Priority,
        "priority prio urgency priorität priorité prioridad priorità prioridade prioriteit priorytet приоритет 优先级",
    ),
    (
        Role::Family,
        "family colour color group recipe material familie farbe gruppe famille couleur familia famiglia colore kleur \
        kolor цвет 颜色",
    ),
    (
        Role::Operation,
        "operation step stage process vorgang arbeitsgang schritt opération étape operación etapa fase operazione \
        bewerking operacja операция 工序 工程",
    ),
    (
        Role::WorkCentre,
        "workcenter workcentre workcenters center centre ctr wc arbeitsplatz arbeitsplatzgruppe maschinengruppe arbpl poste \
        centro puesto afdeling werkplek stanowisko gniazdo 工作中心",
    ),
    (Role::Machine, "machine mc resource maschine máquina macchina maszyna станок 设备"),
    (Role::FixedTime, "setup rüstzeit rüsten réglage préparation preparación attrezzaggio insteltijd"),
    (
        Role::Time,
        "time duration run runtime stückzeit maschinenzeit zeit dauer bearbeitungszeit temps durée tiempo duración tempo durata tijd czas время 工时",
    ),
    (
        Role::Figure,
        "price cost value weight kg width length height mm size id no nr pos position line seq op week zip preis wert \
        gewicht breite länge prix poids precio peso prezzo eur usd",
    ),
    (Role::Item, "item article part sku product artikel teil produit artículo producto articolo prodotto"),
    (
        Role::Job,
        "order job wo mo lot batch auftrag auftragsnummer auftragsnr fertigungsauftrag commande ordre of pedido orden ordine \
        commessa ordem ordernummer zlecenie заказ 订单 工单",
    ),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Content {
    Empty,
    Dates,
    Numbers,
    Words,
}

pub struct Guess {
    pub role: Option<Role>,
    pub content: Content,
}

/// Words that mark a row as the header.
pub fn header_words() -> Vec<&'static str> {
    WORDS
        .iter()
        .filter(|(role, _)| *role != Role::Figure)
        .flat_map(|(_, words)| words.split_whitespace())
        .collect()
}

pub fn guess(table: &Table, column: usize) -> Guess {
    let (content, header) = (content(table, column), text::key(table.name(column)));
    let words: Vec<String> = text::words(table.name(column)).iter().map(|word| text::key(word)).collect();
    let has = |word: &str| {
        let is_unspaced_script = word.chars().all(|c| c > '\u{2e80}');
        header.split(|c: char| !c.is_alphanumeric()).any(|own| own == word)
            || words.iter().any(|own| own == word)
            || is_unspaced_script && header.contains(word)
    };
    let has_role =
        |role: Role| WORDS.iter().any(|(own, words)| *own == role && words.split_whitespace().any(has));
    let is_machine_group = has_role(Role::Machine) && has("group") && content == Content::Words;
    let is_of_work_centres = has_role(Role::WorkCentre) || is_machine_group;
    // Numbers under `Work center no` are names, and under `Machine 2` or `Machine time` they are times.
    let is_code_word = |word: &String| {
        let of_stations = WORDS.iter().filter(|(role, _)| matches!(role, Role::WorkCentre | Role::Machine));
        of_stations.map(|(_, words)| *words).chain([CODE_WORDS]).any(|list| text::is_among(word, list))
    };
    let holds_codes = words.iter().all(is_code_word) && table.unit(column).is_none();
    let suits = |role: Role| match role {
        Role::Release | Role::Due => content != Content::Words,
        Role::Quantity | Role::FixedTime | Role::Time => content == Content::Numbers,
        Role::Figure => {
            content == Content::Numbers
                && !WORDS[WORDS.len() - 2..].iter().any(|(_, words)| words.split_whitespace().any(has))
        }
        // `Machine group` and `Operation work centre` are work centres.
        Role::Family | Role::Operation if is_of_work_centres => false,
        Role::Operation | Role::Family => content == Content::Words,
        Role::WorkCentre | Role::Machine => {
            content == Content::Words || content == Content::Numbers && holds_codes
        }
        Role::Priority | Role::Item | Role::Job => content != Content::Dates,
    };
    let named = WORDS
        .iter()
        .find(|(role, words)| suits(*role) && words.split_whitespace().any(has))
        .map(|(role, _)| if is_machine_group { Role::WorkCentre } else { *role });
    // `Run (min/pc)` is a time, whatever else its words say.
    let is_time = content == Content::Numbers
        && table.unit(column).is_some()
        && !matches!(named, Some(Role::FixedTime | Role::Due | Role::Release));
    Guess { role: if is_time && named.is_some() { Some(Role::Time) } else { named }, content }
}

fn content(table: &Table, column: usize) -> Content {
    let (numbers, filled) =
        (table.numbers(&[column], None), || table.cells(column).filter(|cell| !cell.is_blank()));
    let is_date = |cell: &Cell| {
        [DateOrder::DayFirst, DateOrder::MonthFirst].into_iter().any(|order| {
            let read = Dates::alone(Some(order), jiff::civil::date(2025, 1, 1)).read(cell, &numbers);
            matches!(read, Ok(Some(When::Days { .. } | When::Local(_) | When::Exact(_))))
        })
    };
    let is_number = |cell: &Cell| {
        cell.is_numeric() && (numbers.duration(cell, None, None).is_ok() || !cell.text().contains(['-', '/']))
    };
    let mostly = |holds: &dyn Fn(&Cell) -> bool| {
        filled().filter(|cell| holds(cell)).count() as f64 >= MOST * filled().count() as f64
    };
    if filled().next().is_none() {
        Content::Empty
    } else if mostly(&|cell| is_date(cell) && numbers.duration(cell, None, None).is_err()) {
        Content::Dates
    } else if mostly(&is_number) {
        Content::Numbers
    } else {
        Content::Words
    }
}

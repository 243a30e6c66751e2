//! The instance document. Benchmark files and tables of orders are turned into one, and checked as one.

use serde::de::value::MapAccessDeserializer;
use serde::de::{IntoDeserializer, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use shoptune_core::shape::{Entries, Never, Shape};
use shoptune_core::time_unit::TimeUnit;
use shoptune_shop::plant::Objective;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Problem {
    #[default]
    HybridFlowShop,
    AssemblyFlowShop,
    ParallelMachines,
    JobShop,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum AssemblyKind {
    /// A product's jobs run back to back in one factory, which assembles it.
    PerFactory,
    /// Jobs go anywhere, and one assembly machine serves all factories.
    Central,
}

/// A shoptune instance.
#[derive(Debug, Default, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Instance")]
pub struct InstanceFile {
    #[serde(rename = "$schema", default, skip_serializing)]
    pub _schema: Option<String>,
    /// A label for people; it is not used.
    #[serde(rename = "name", default, skip_serializing)]
    pub _name: Option<String>,
    pub version: Option<u32>,
    pub problem: Problem,
    /// The unit of all times, for reports.
    pub unit: Option<TimeUnit>,
    /// The real moment of time 0, such as 2027-03-22T06:00[Europe/Berlin]. With it, outputs have clock times.
    pub start: Option<String>,
    /// Names of the stages of a flow shop.
    pub stages: Option<Vec<String>>,
    /// An assembly shop may give just their number.
    pub factories: Option<Shape<u64, Vec<FactoryEntry>>>,
    /// A job shop's machines.
    #[serde(default, deserialize_with = "names_or_entries")]
    pub machines: Option<Vec<Shape<String, Never, MachineEntry>>>,
    /// How many there are of each kind of person, crew or tool that work needs besides its machine.
    pub resources: Option<Entries<u64>>,
    pub blocking: Option<bool>,
    pub assembly: Option<AssemblyKind>,
    /// A hybrid shop may list several, the most important first.
    pub objective: Option<Shape<Objective, Vec<Objective>>>,
    /// `[origin][factory]`, one way.
    pub transport: Option<Vec<Vec<Span>>>,
    pub jobs: Option<Vec<JobEntry>>,
    pub products: Option<Vec<ProductEntry>>,
    /// `[machine][previous][next]`; the diagonal is for a machine's first job.
    #[serde(default, skip_serializing)]
    pub setups: Option<Vec<Vec<Vec<Span>>>>,
    /// Setups by the jobs' `family`, instead of `setups`.
    pub family_setups: Option<FamilySetups>,
    /// Who makes the changeovers.
    pub changeover_crews: Option<Vec<CrewEntry>>,
    /// When a plant's machines or resources do not work.
    pub closed: Option<Vec<ClosedEntry>>,
    /// How a plant's machines stand at the start.
    pub machine_states: Option<Vec<MachineStateEntry>>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FactoryEntry {
    pub name: Option<String>,
    /// Per stage of a hybrid shop; one number for parallel machines.
    pub machines: Option<Shape<u64, Vec<u64>>>,
    /// In a hybrid shop, stage by stage. Unique over all factories.
    pub machine_names: Option<Vec<String>>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct JobEntry {
    pub name: Option<String>,
    /// The factory that a job on parallel machines comes from.
    pub origin: Option<String>,
    pub family: Option<String>,
    /// Per stage or machine. In a hybrid shop, null skips the stage.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub times: Vec<StageTime>,
    /// Instead of `times`. A job shop's job does them in this order. A hybrid shop's has one per stage, and null skips it.
    pub operations: Option<Vec<Option<OperationEntry>>>,
    /// The jobs that must have ended before it starts.
    #[serde(default, deserialize_with = "names_or_entries")]
    pub after: Option<Vec<LinkEntry>>,
    /// Machines held at once per stage of a hybrid shop; 1 by default.
    pub sizes: Option<Vec<u64>>,
    /// It cannot start before this. This key and those below are for hybrid shops and job shops.
    pub release: Option<Span>,
    pub due: Option<Span>,
    /// What its lateness counts; 1 by default.
    pub weight: Option<Span>,
    pub done: Option<DoneEntry>,
    pub pinned: Option<Vec<PinEntry>>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct MachineEntry {
    pub name: String,
    /// A job stays in one factory.
    pub factory: Option<String>,
}

/// A step of a job.
#[derive(Debug, Clone, Default, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct OperationEntry {
    /// What a job shop's lists call it, such as `20 Turning`. Replanning knows it by this name.
    pub name: Option<String>,
    /// Its time on each machine that can run it. In a hybrid shop, also one time for all machines of its stage.
    pub times: Option<StageTime>,
    /// Instead of `times`, where what it needs differs from one way of doing it to another.
    pub modes: Option<Vec<ModeEntry>>,
    /// The resources that it holds from start to end, in every mode.
    pub needs: Option<Entries<u64>>,
    /// If it is not the job's.
    pub family: Option<String>,
    /// The least elapsed time from the end of the job's previous operation to this one's start.
    pub min_wait: Option<Span>,
    /// The most; 0 means no wait.
    pub max_wait: Option<Span>,
    /// It may start once this share of the previous operation is done, such as 0.25.
    pub first_part: Option<f64>,
    /// It does not pause over closed time.
    pub unbroken: Option<bool>,
    /// The jobs that must have ended before this operation starts.
    #[serde(default, deserialize_with = "names_or_entries")]
    pub after: Option<Vec<LinkEntry>>,
}

/// One way to do an operation.
#[derive(Debug, Clone, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ModeEntry {
    pub machine: String,
    pub time: Span,
    /// The resources that it holds from start to end.
    pub needs: Option<Entries<u64>>,
}

/// A job that is waited for: its name, or its name and a wait.
pub type LinkEntry = Shape<String, Never, LinkWithWait>;

#[derive(Debug, Clone, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct LinkWithWait {
    pub job: String,
    /// The least elapsed time after its end.
    pub min_wait: Option<Span>,
}

/// What the changeovers on some machines hold.
#[derive(Debug, Clone, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct CrewEntry {
    pub needs: Entries<u64>,
    /// All by default.
    pub machines: Option<Vec<String>>,
}

/// The first stages or operations of a job, which are behind it.
#[derive(Debug, Clone, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DoneEntry {
    /// How many stages, counted from the first and with those that it skips.
    pub stages: Option<u64>,
    /// The same, as a job shop says it.
    pub operations: Option<u64>,
    /// When the last of them ended; 0 by default.
    pub end: Option<Span>,
    /// Where, if there are several factories.
    pub factory: Option<String>,
}

/// An operation that must start at a given time on a given machine.
#[derive(Debug, Clone, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PinEntry {
    pub machine: Option<String>,
    /// Instead of `machine`, for an operation that holds several.
    pub machines: Option<Vec<String>>,
    /// Which of a job shop's operations it is, from 1. Needed only if the machine can run several of them.
    pub operation: Option<u64>,
    /// Which of its `modes`, from 1. Needed only if several are on that machine.
    pub mode: Option<u64>,
    pub start: Span,
}

#[derive(Debug, Clone, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ClosedEntry {
    pub from: Span,
    /// Left out for a machine that is out of use altogether.
    pub to: Option<Span>,
    /// All by default, unless `resources` are listed.
    pub machines: Option<Vec<String>>,
    /// The resources that are away.
    pub resources: Option<Vec<String>>,
    /// How many of each of them are there all the same; 0 by default.
    pub present: Option<u64>,
}

#[derive(Debug, Clone, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct MachineStateEntry {
    pub machine: String,
    /// Neither work nor a changeover begins before this; 0 by default.
    pub free: Option<Span>,
    /// What it is set up for.
    pub family: Option<String>,
}

#[derive(Debug, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ProductEntry {
    pub name: Option<String>,
    pub assembly_time: Span,
    pub jobs: Vec<JobEntry>,
}

#[derive(Debug, Clone, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FamilySetups {
    pub families: Vec<String>,
    /// `[table][previous][next]`: one table for all machines, one per stage of a hybrid shop, or one each.
    /// In a plant, null forbids the sequence.
    pub between: Vec<Vec<Vec<Span>>>,
    /// `[table][family]`, before a machine's first job; 0 by default.
    pub first: Option<Vec<Vec<Span>>>,
}

type NameOr<Entry> = Shape<String, Never, Entry>;

/// Reads a list of names and entries. A name may be a whole number, as that of an order often is.
fn names_or_entries<'de, D: Deserializer<'de>, M: Deserialize<'de>>(
    deserializer: D,
) -> Result<Option<Vec<NameOr<M>>>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a name; put it in quotes")]
    enum Name {
        Text(String),
        Number(u64),
    }

    let with_text = |item| match item {
        Shape::Scalar(Name::Text(name)) => Shape::Scalar(name),
        Shape::Scalar(Name::Number(number)) => Shape::Scalar(number.to_string()),
        Shape::List(never) => Shape::List(never),
        Shape::Map(entry) => Shape::Map(entry),
    };
    let items = Option::<Vec<Shape<Name, Never, M>>>::deserialize(deserializer)?;
    Ok(items.map(|items| items.into_iter().map(with_text).collect()))
}

/// A time in the instance's unit.
#[derive(Debug, Clone, Copy, schemars::JsonSchema)]
#[schemars(with = "Option<f64>", inline)]
pub struct Span(pub f64);

impl Span {
    /// Null in a document. An `Option` would double the memory of a large setup table.
    pub const BLANK: Self = Self(f64::NAN);

    pub fn is_blank(self) -> bool {
        self.0.is_nan()
    }
}

/// A job's time at a stage: the same on every machine, or by name on those that can run it.
#[derive(Debug, Clone, Serialize, schemars::JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
pub enum StageTime {
    Same(Span),
    /// Boxed, so that large tables of plain times stay small.
    ByMachine(Box<Entries<Span>>),
}

impl StageTime {
    pub fn is_blank(&self) -> bool {
        matches!(self, Self::Same(span) if span.is_blank())
    }

    pub fn spans(&self) -> impl Iterator<Item = &Span> {
        let (same, by_machine) = match self {
            Self::Same(span) => (Some(span), None),
            Self::ByMachine(entries) => (None, Some(entries.0.values())),
        };
        same.into_iter().chain(by_machine.into_iter().flatten())
    }
}

impl<'de> Deserialize<'de> for StageTime {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct SpanOrMap;

        impl<'de> Visitor<'de> for SpanOrMap {
            type Value = StageTime;

            fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.write_str("a time as a plain number, such as 12 or 12.5")
            }

            fn visit_u64<E>(self, time: u64) -> Result<StageTime, E> {
                Ok(StageTime::Same(Span(time as f64)))
            }

            fn visit_i64<E>(self, time: i64) -> Result<StageTime, E> {
                Ok(StageTime::Same(Span(time as f64)))
            }

            fn visit_f64<E: serde::de::Error>(self, time: f64) -> Result<StageTime, E> {
                Span::deserialize(time.into_deserializer()).map(StageTime::Same)
            }

            fn visit_unit<E>(self) -> Result<StageTime, E> {
                Ok(StageTime::Same(Span::BLANK))
            }

            fn visit_map<A: MapAccess<'de>>(self, entries: A) -> Result<StageTime, A::Error> {
                Box::deserialize(MapAccessDeserializer::new(entries)).map(StageTime::ByMachine)
            }
        }

        deserializer.deserialize_any(SpanOrMap)
    }
}

impl Serialize for Span {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            time if time.is_nan() => serializer.serialize_none(),
            time if time.fract() == 0.0 => serializer.serialize_i64(time as i64),
            time => serializer.serialize_f64(time),
        }
    }
}

impl<'de> Deserialize<'de> for Span {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NumberOrNull;

        impl Visitor<'_> for NumberOrNull {
            type Value = Span;

            fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.write_str("a time as a plain number, such as 12 or 12.5")
            }

            fn visit_u64<E>(self, time: u64) -> Result<Span, E> {
                Ok(Span(time as f64))
            }

            fn visit_i64<E>(self, time: i64) -> Result<Span, E> {
                Ok(Span(time as f64))
            }

            fn visit_f64<E: serde::de::Error>(self, time: f64) -> Result<Span, E> {
                if time.is_nan() {
                    Err(E::invalid_value(serde::de::Unexpected::Float(time), &self))
                } else {
                    Ok(Span(time))
                }
            }

            fn visit_unit<E>(self) -> Result<Span, E> {
                Ok(Span::BLANK)
            }
        }

        deserializer.deserialize_any(NumberOrNull)
    }
}

//! What work needs, by the resources' names: as schedules store it, and as lists show it.

use indexmap::IndexMap;
use shoptune_shop::Instance;
use shoptune_shop::plant::{Mode, Need, Step};

use crate::floor::edited::Names;

/// How many are held of each resource.
pub type NamedNeeds = IndexMap<String, u32>;

/// What a list shows for a mode that needs nothing, since a blank cell says nothing about the mode.
const NONE: &str = "none";
const AND: &str = " + ";
const TIMES: &str = " x ";
/// No resource's name is taken to have more parts between pluses.
const MOST_PARTS_OF_A_NAME: usize = 8;

pub fn named(instance: &Instance, needs: &[Need]) -> NamedNeeds {
    needs.iter().map(|need| (instance.names.resources[need.resource].clone(), need.count)).collect()
}

/// Such as `2 x Operators + Ann`; empty for none.
pub fn text(instance: &Instance, needs: &[Need]) -> String {
    let one = |need: &Need| match (need.count, &instance.names.resources[need.resource]) {
        (1, name) => name.clone(),
        (count, name) => format!("{count}{TIMES}{name}"),
    };
    needs.iter().map(one).collect::<Vec<_>>().join(AND)
}

/// As [`text`], but where there is a choice of modes, needing nothing is said too.
pub fn text_of_mode(instance: &Instance, mode: &Mode) -> String {
    let is_a_choice = mode.number.is_some() && !instance.names.resources.is_empty();
    if mode.needs.is_empty() && is_a_choice { NONE.to_owned() } else { text(instance, &mode.needs) }
}

/// Finds resources as people spell them.
pub struct Resources<'a> {
    spellings: &'a [String],
    names: Names<'a>,
}

impl<'a> Resources<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self { spellings: &instance.names.resources, names: Names::new(&instance.names.resources) }
    }

    /// Reads a [`text`]. A resource that the plant lacks keeps its name as written.
    pub fn parse(&self, text: &str) -> NamedNeeds {
        if text.trim().eq_ignore_ascii_case(NONE) && self.names.find(NONE).is_none() {
            return NamedNeeds::new();
        }
        let (mut needs, mut parts) = (NamedNeeds::new(), &text.split(AND.trim()).collect::<Vec<_>>()[..]);
        while !parts.is_empty() {
            // A resource may have a plus in its name, so the longest run of parts that names one counts.
            let need = |length: usize| self.need(&parts[..length].join(AND.trim()));
            let length = (1..=parts.len().min(MOST_PARTS_OF_A_NAME))
                .rfind(|&length| self.names.find(&need(length).0).is_some());
            let (name, count) = need(length.unwrap_or(1));
            needs.insert(name, count);
            parts = &parts[length.unwrap_or(1)..];
        }
        needs
    }

    fn need(&self, text: &str) -> (String, u32) {
        let text = text.trim();
        let counted =
            text.split_once(TIMES).and_then(|(count, name)| Some((name.trim(), count.parse().ok()?)));
        let (name, count) = counted.filter(|_| self.names.find(text).is_none()).unwrap_or((text, 1));
        (self.names.find(name).map_or(name, |known| &self.spellings[known]).to_owned(), count)
    }

    /// Those of the resources that the plant has.
    pub fn known(&self, needs: &NamedNeeds) -> Vec<Need> {
        let need = |(name, &count): (&String, &u32)| Some(Need { resource: self.names.find(name)?, count });
        let mut known: Vec<Need> = needs.iter().filter_map(need).filter(|need| need.count > 0).collect();
        known.sort_by_key(|need| need.resource);
        known.dedup_by_key(|need| need.resource);
        known
    }

    /// The step's mode on a machine that has these needs. Where several have, it is the one with that `number`.
    pub fn mode_with<'s>(
        &self,
        step: &'s Step,
        machine: usize,
        needs: &NamedNeeds,
        number: Option<usize>,
    ) -> Option<&'s Mode> {
        let known = Some(self.known(needs)).filter(|known| known.len() == needs.len())?;
        let mut fitting = step.modes.iter().filter(|mode| mode.machine == machine && mode.needs == known);
        fitting.clone().find(|mode| mode.number == number).or_else(|| fitting.next())
    }
}

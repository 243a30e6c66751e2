//! People, crews and tools by name, and what a cell or a key asks of them.

use std::collections::HashMap;

use indexmap::IndexMap;
use shoptune_core::error::{Error, Result};
use shoptune_core::shape::Shape;
use shoptune_core::text;

use super::file::PlantFile;
use super::rule_keys::{CountedNames, counted_names};

/// A step may have so many ways to pick its people on one machine. Each is a mode that the search must price.
const MOST_TEAMS: usize = 200;
const AND: [&str; 7] = ["+", " & ", " and ", " und ", " et ", " y ", " e "];
const OR: [&str; 6] = ["|", " / ", " or ", " oder ", " ou ", " o "];
const COMMAS: [&str; 3] = [";", ", ", "\n"];

/// How many of each resource are held.
pub type Team = IndexMap<String, u64>;

/// So many of one resource, or so many different ones of several.
#[derive(Debug, Clone, PartialEq)]
pub struct Requirement {
    pub among: Vec<String>,
    pub count: u64,
}

/// What a list of names is of, which settles what it leaves open.
#[derive(Clone, Copy, PartialEq)]
pub enum Listing {
    /// Commas part those to choose from.
    Operators,
    /// Commas part those that are all needed, and one that the plant file does not list exists once.
    Tools,
    /// Commas part those that are all needed.
    Key,
}

#[derive(Default)]
pub struct Resources {
    pub counts: Team,
    /// By the key of its name, a resource itself or the members of a group.
    by_key: HashMap<String, Vec<String>>,
    names: Vec<String>,
}

fn split<'a>(text: &'a str, marks: &[&str]) -> Vec<&'a str> {
    let parts =
        marks.iter().fold(vec![text], |parts, mark| parts.iter().flat_map(|it| it.split(mark)).collect());
    parts.into_iter().map(str::trim).filter(|part| !part.is_empty()).collect()
}

impl Resources {
    pub fn new(file: &PlantFile) -> Result<Self> {
        let mut resources = Self::default();
        let twice = |name: &str| {
            Error::input(
                format!("the name `{name}` is used twice"),
                "give each resource and group a name of its own",
            )
        };
        for (name, entry) in &file.resources.0 {
            let is_new = resources.by_key.insert(text::key(name), vec![name.clone()]).is_none();
            resources.names.push(name.clone());
            match entry {
                _ if !is_new => return Err(twice(name).under(name)),
                Shape::Scalar(count @ 1..) => drop(resources.counts.insert(name.clone(), *count)),
                Shape::List(members) if !members.is_empty() => {}
                _ => {
                    return Err(
                        Error::input("there is none of it", "give 1 or more, or some names").under(name)
                    );
                }
            }
        }
        let groups: Vec<String> = resources
            .names
            .iter()
            .filter(|it| !resources.counts.contains_key(*it))
            .map(|it| text::key(it))
            .collect();
        for (group, entry) in &file.resources.0 {
            let Shape::List(members) = entry else { continue };
            let mut own = Vec::new();
            for member in members.iter().map(ToString::to_string) {
                if groups.contains(&text::key(&member)) {
                    return Err(twice(&member).under(group));
                }
                let known = resources.by_key.entry(text::key(&member)).or_insert_with(|| {
                    resources.counts.insert(member.clone(), 1);
                    resources.names.push(member.clone());
                    vec![member.clone()]
                });
                if !own.contains(&known[0]) {
                    own.push(known[0].clone());
                }
            }
            resources.by_key.insert(text::key(group), own);
        }
        Ok(resources)
    }

    fn known(&self, name: &str) -> Option<&[String]> {
        self.by_key.get(&text::key(name)).map(Vec::as_slice)
    }

    /// The resource, or the members of the group.
    pub fn members(&self, name: &str) -> Result<&[String]> {
        self.known(name).ok_or_else(|| {
            let (error, remedy) = (
                Error::unknown("resource", name, &self.names),
                "list it under `resources` in the plant file",
            );
            if self.names.is_empty() {
                error.with_remedy(remedy)
            } else {
                error.with_more_remedy(&format!("or {remedy}"))
            }
        })
    }

    /// From a key of the plant file.
    pub fn of_key(&self, names: &CountedNames) -> Result<Vec<Requirement>> {
        let mut all = Vec::new();
        for (name, count) in counted_names(names) {
            all.extend(self.read(&name, Listing::Key, count)?);
        }
        Ok(all)
    }

    /// Each resource that a shift or an absence names, with how many of it are meant.
    pub fn headcounts(&self, names: &CountedNames) -> Result<Team> {
        let mut team = Team::new();
        for (name, count) in counted_names(names) {
            match (self.members(&name)?, count) {
                (members, None) => team.extend(members.iter().map(|it| (it.clone(), self.counts[it]))),
                ([only], Some(count)) => {
                    self.ensure_enough(&Requirement { among: vec![only.clone()], count })?;
                    team.insert(only.clone(), count);
                }
                (_, Some(_)) => {
                    return Err(Error::input(
                        format!("{name} is a group of names, so a number does not say who is meant"),
                        "list the names, or give the group a number under `resources`",
                    ));
                }
            }
        }
        Ok(team)
    }

    /// From a text such as `Ann or Bob`, `2 Fitters + Crane` or `Welders`. `count` is for those with no number.
    pub fn read(&self, text: &str, listing: Listing, count: Option<u64>) -> Result<Vec<Requirement>> {
        let (mut and, mut or) = (AND.to_vec(), OR.to_vec());
        if listing == Listing::Operators { &mut or } else { &mut and }.extend(COMMAS);
        // With no blank beside it, a mark may be part of a name, as in `M8/1,25`.
        let bare = split(text, &[&and[..], &or, &[",", "/"]].concat());
        if bare.iter().all(|name| self.with_count(name).is_some()) {
            if listing == Listing::Operators { &mut or } else { &mut and }.push(",");
            or.push("/");
        }
        let whole = |part| self.with_count(part).map(|_| vec![part]);
        let mut requirements = Vec::new();
        for part in whole(text).unwrap_or_else(|| split(text, &and)) {
            let mut requirement = Requirement { among: Vec::new(), count: count.unwrap_or(1) };
            let choices = whole(part).unwrap_or_else(|| split(part, &or));
            if choices.is_empty() {
                continue;
            }
            for &name in &choices {
                match self.with_count(name) {
                    Some((_, Some(_))) if choices.len() > 1 => {
                        let remedy = "give each choice a row of its own, with the same step number";
                        return Err(Error::input(
                            format!("`{part}` is a choice with a number in it"),
                            remedy,
                        ));
                    }
                    Some((members, own)) => {
                        let new: Vec<String> =
                            members.iter().filter(|it| !requirement.among.contains(it)).cloned().collect();
                        requirement.among.extend(new);
                        requirement.count = own.unwrap_or(requirement.count);
                    }
                    None if listing == Listing::Tools => requirement.among.push(name.to_owned()),
                    None => requirement.among.extend_from_slice(self.members(name)?),
                }
            }
            self.ensure_enough(&requirement)?;
            requirements.push(requirement);
        }
        Ok(requirements)
    }

    /// A known name, alone or as in `2 Fitters`, `2 x Fitters`, `Fitters x2` and `Fitters (2)`.
    fn with_count(&self, text: &str) -> Option<(&[String], Option<u64>)> {
        const BETWEEN: [char; 5] = [' ', '×', '*', ':', '('];
        if let Some(members) = self.known(text) {
            return Some((members, None));
        }
        let text = text.trim_end_matches(')');
        let after = text.trim_start_matches(|c: char| c.is_ascii_digit());
        let before = text.trim_end_matches(|c: char| c.is_ascii_digit());
        // `Fitter 2` is a name, and no two fitters.
        let is_marked = before.trim_end().ends_with(['x', '×', '*', ':', '(']);
        let readings = [
            Some((after, &text[..text.len() - after.len()])),
            is_marked.then(|| (before, &text[before.len()..])),
        ];
        readings.into_iter().flatten().find_map(|(name, digits)| {
            let name = name.trim_matches(BETWEEN);
            let without_x = name.strip_prefix("x ").or(name.strip_suffix(" x"));
            Some((self.known(name).or_else(|| self.known(without_x?))?, Some(digits.parse().ok()?)))
        })
    }

    fn ensure_enough(&self, Requirement { among, count }: &Requirement) -> Result<()> {
        let there = match &among[..] {
            [only] => self.counts.get(only).copied().unwrap_or(1),
            several => several.len() as u64,
        };
        if *count <= there {
            return Ok(());
        }
        let cause = format!("this asks for {count} of {}, and the plant has {there}", among.join(", "));
        Err(Error::input(cause, "lower the number, or raise the one under `resources`"))
    }

    /// Every way to meet all the requirements at once.
    pub fn teams(&self, requirements: &[Requirement]) -> Result<Vec<Team>> {
        let mut teams = vec![Team::new()];
        for Requirement { among, count } in requirements.iter().filter(|it| it.count > 0) {
            let (picks, each) = if among.len() == 1 { (1, *count) } else { (*count as usize, 1) };
            // Each team so far, with the place in `among` from which it may pick next.
            let mut growing: Vec<(Team, usize)> = teams.into_iter().map(|team| (team, 0)).collect();
            for later_picks in (0..picks).rev() {
                let mut grown = Vec::new();
                for (team, from) in growing {
                    for (index, name) in among.iter().enumerate().take(among.len() - later_picks).skip(from) {
                        let mut team = team.clone();
                        *team.entry(name.clone()).or_default() += each;
                        if team[name] <= self.counts.get(name).copied().unwrap_or(1) {
                            grown.push((team, index + 1));
                        }
                    }
                }
                if grown.len() > MOST_TEAMS {
                    return Err(Error::input(
                        format!("there are more than {MOST_TEAMS} ways to pick its people"),
                        "give people who can stand in for each other a number under `resources`, in place of names",
                    ));
                }
                growing = grown;
            }
            teams = Vec::new();
            for (team, _) in growing {
                if !teams.contains(&team) {
                    teams.push(team);
                }
            }
        }
        Ok(teams)
    }
}

/// A machine's needs and a step's own. Where the step names some of those whom the machine needs, that stands for both.
pub fn combined(of_machine: &[Requirement], own: &[Requirement]) -> Vec<Requirement> {
    let is_replaced =
        |usual: &Requirement| own.iter().any(|it| it.among.iter().all(|name| usual.among.contains(name)));
    of_machine.iter().filter(|usual| !is_replaced(usual)).chain(own).cloned().collect()
}

#[cfg(test)]
mod tests {
    use shoptune_core::document::Document;

    use super::*;

    fn teams(text: &str, listing: Listing) -> Result<Vec<String>> {
        let file = "problem: job-shop\ncolumns: {job: Order}\n\
                    resources: {Fitters: 3, Welders: [Ann, Bob, 'Ng, Cy'], Crane: 1, Fitters 2: 1}";
        let resources = Resources::new(&Document::new("plant.yaml".as_ref(), file.into()).parse()?)?;
        let spelt = |team: Team| {
            team.iter().map(|(name, count)| format!("{count} {name}")).collect::<Vec<_>>().join(" & ")
        };
        Ok(resources.teams(&resources.read(text, listing, None)?)?.into_iter().map(spelt).collect())
    }

    #[test]
    fn a_cell_names_a_choice_or_several_at_once() {
        let cases: [(&str, &[&str]); 6] = [
            ("Ann or Bob|ann / BOB|Ann/Bob|Ann, Bob|Ann,Bob|Ann; Bob", &["1 Ann", "1 Bob"]),
            ("Ann + Crane|Ann and Crane|Ann+Crane|Ann + Crane + ;", &["1 Ann & 1 Crane"]),
            ("2 Fitters|2x Fitters|2 × Fitters|Fitters x2|Fitters (2)|Fitters: 2", &["2 Fitters"]),
            ("Fitters 2", &["1 Fitters 2"]),
            ("Ng, Cy", &["1 Ng, Cy"]),
            ("2 Welders", &["1 Ann & 1 Bob", "1 Ann & 1 Ng, Cy", "1 Bob & 1 Ng, Cy"]),
        ];
        for (texts, expected) in cases {
            texts
                .split('|')
                .for_each(|text| assert_eq!(teams(text, Listing::Operators).unwrap(), expected, "{text}"));
        }
    }

    #[test]
    fn nobody_is_picked_twice() {
        assert_eq!(
            teams("Ann + Welders", Listing::Operators).unwrap(),
            ["1 Ann & 1 Bob", "1 Ann & 1 Ng, Cy"]
        );
    }

    #[test]
    fn only_tools_need_no_entry() {
        assert_eq!(teams("M8/1,25, Crane", Listing::Tools).unwrap(), ["1 M8/1,25 & 1 Crane"]);
        for (text, cause) in
            [("Anne", "did you mean `Ann`"), ("4 Fitters", "the plant has 3"), ("Fitters 3", "unknown")]
        {
            assert!(teams(text, Listing::Operators).unwrap_err().to_string().contains(cause), "{text}");
        }
    }
}

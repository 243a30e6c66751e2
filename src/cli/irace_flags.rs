//! irace's own flags, made from the table of scenario options.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use shoptune_tuner::formats::irace::{Kind, OPTIONS};

const SHORT_FLAGS: [(&str, char); 3] = [("parameterFile", 'p'), ("logFile", 'l'), ("elitist", 'e')];
/// The rest work too, and the manual lists them.
const SHOWN: [&str; 8] = [
    "parameterFile",
    "targetRunner",
    "trainInstancesDir",
    "trainInstancesFile",
    "execDir",
    "maxExperiments",
    "maxTime",
    "parallel",
];

/// (option, value) for each flag given.
pub struct IraceFlags(pub Vec<(String, String)>);

fn flagged() -> impl Iterator<Item = &'static (&'static str, &'static str, Kind)> {
    OPTIONS.iter().filter(|option| !option.1.is_empty())
}

impl Args for IraceFlags {
    fn augment_args(command: Command) -> Command {
        let heading = "irace's flags, for a scenario file (the others work too)";
        let argument = |&(name, flag, _): &(&'static str, &'static str, Kind)| {
            let short = SHORT_FLAGS.iter().find(|short| short.0 == name).map(|short| short.1);
            Arg::new(name)
                .long(flag)
                .short(short)
                .value_name("VALUE")
                .help(format!("Sets {name}"))
                .help_heading(heading)
                .hide(!SHOWN.contains(&name))
        };
        command
            .args(flagged().map(argument))
            .arg(Arg::new("quiet").long("quiet").short('q').action(ArgAction::SetTrue).hide(true))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for IraceFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(
            flagged()
                .filter_map(|&(name, _, _)| Some((name.to_owned(), matches.get_one::<String>(name)?.clone())))
                .collect(),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

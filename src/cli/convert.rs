use std::path::PathBuf;

use shoptune_core::error::{Error, Result};
use shoptune_core::output;
use shoptune_planning::plant::questions::Unconfirmed;
use shoptune_planning::{exact, instance};
use shoptune_sheets::Decimal;

use super::console;
use super::reading::ReadingFlags;

#[derive(clap::Args)]
pub struct Arguments {
    /// Any readable instance
    file: PathBuf,
    /// Where to write the JSON [default: standard output]; a name that ends in .lp gets the exact model
    #[arg(long, short, value_name = "OUT.json")]
    out: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadingFlags,
}

pub fn run(arguments: &Arguments, decimal: Option<Decimal>) -> Result<()> {
    let loaded = console::showing_notices(|notices| {
        let mut loader = arguments.reading.loader(decimal, notices);
        // This is how a user sees what a draft's guesses come to.
        loader.tables.unconfirmed = Unconfirmed::Warn;
        loader.load(&arguments.file)
    })?;
    let extension = arguments.out.as_ref().and_then(|out| out.extension());
    let text = if extension.is_some_and(|extension| extension.eq_ignore_ascii_case("lp")) {
        exact::to_lp(&loaded.instance).map_err(|error| error.in_file(&arguments.file))?
    } else {
        instance::to_json(&loaded.instance)
    };
    match &arguments.out {
        Some(out)
            if out
                .canonicalize()
                .is_ok_and(|out| arguments.file.canonicalize().is_ok_and(|file| file == out)) =>
        {
            Err(Error::input("this would overwrite the file being converted", "give -o another name")
                .in_file(out))
        }
        Some(out) => output::write(out, text),
        None => console::result(text.trim_end()),
    }
}

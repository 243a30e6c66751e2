//! `serve`: the local web page.

use std::path::{Path, PathBuf};

use shoptune_core::error::Result;
use shoptune_planning::instance::PLANT_FILE;
use shoptune_sheets::Decimal;

use super::{console, signals};
use crate::serve::Server;

#[derive(clap::Args, Default)]
pub struct Arguments {
    /// The folder that holds the orders, plans and studies; the page reaches nothing outside it [default: this one]
    #[arg(value_name = "FOLDER")]
    folder: Option<PathBuf>,
    /// The port to listen on, at 127.0.0.1 [default: any that is free]
    #[arg(long, value_name = "P")]
    port: Option<u16>,
    /// Only print the page's address, and open no browser
    #[arg(long)]
    no_open: bool,
}

pub fn run(arguments: &Arguments, decimal: Option<Decimal>) -> Result<()> {
    let (folder, stop) = (arguments.folder.as_deref().unwrap_or(Path::new(".")), signals::listen());
    let server = Server::bind(folder, arguments.port, decimal)?;
    let address = server.address();
    console::result(&address)?;
    console::status(format_args!(
        "serving {} at that address, on this computer only; Ctrl-C stops",
        std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned()).display()
    ));
    if !arguments.no_open {
        // Some browsers do not return until they are closed.
        std::thread::spawn(move || {
            if opener::open_browser(&address).is_err() {
                console::warn("no browser could be started; open that address in one");
            }
        });
    }
    server.run(&stop)
}

/// Serves the program's own folder if that holds a plant, and otherwise `shoptune` among the user's documents.
pub fn on_double_click() -> Result<()> {
    let beside_program = std::env::current_exe().ok().and_then(|program| Some(program.parent()?.to_owned()));
    let folder = usual_folder(beside_program, std::env::home_dir().unwrap_or_default());
    shoptune_core::output::create_folder(&folder)?;
    run(&Arguments { folder: Some(folder), ..Arguments::default() }, None)
}

fn usual_folder(beside_program: Option<PathBuf>, home: PathBuf) -> PathBuf {
    let documents = Some(home.join("Documents")).filter(|folder| folder.is_dir()).unwrap_or(home);
    beside_program.filter(|folder| folder.join(PLANT_FILE).is_file()).unwrap_or(documents.join("shoptune"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_double_click_serves_the_plant_beside_the_program_or_else_a_folder_among_the_documents() {
        let home = tempfile::tempdir().unwrap();
        let (home, downloads) = (home.path(), home.path().join("Downloads"));
        let chosen = || usual_folder(Some(downloads.clone()), home.to_owned());
        assert_eq!(chosen(), home.join("shoptune"));
        std::fs::create_dir(home.join("Documents")).unwrap();
        assert_eq!(chosen(), home.join("Documents").join("shoptune"));
        shoptune_core::output::write(&downloads.join(PLANT_FILE), "").unwrap();
        assert_eq!(chosen(), downloads);
    }
}

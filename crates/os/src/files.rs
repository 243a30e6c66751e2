//! Names, programs, locks, and files that another program has open.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

pub use dunce::canonicalize;

use crate::system::files::PROGRAM_EXTENSIONS;
pub use crate::system::files::{HOW_TO_MAKE_EXECUTABLE, is_executable, is_held_open, is_local, lacks_locks};

/// Whether `a.txt` and `A.TXT` are one file on the system's usual disks.
pub const NAMES_IGNORE_CASE: bool = cfg!(any(windows, target_os = "macos"));

/// With `/` between its folders, which every system reads.
pub fn portable(path: &Path) -> String {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}

/// Whether the word names a place, and not just a file or a program to be looked for.
pub fn has_folder(word: &str) -> bool {
    word.contains(std::path::is_separator)
}

/// The file that is started under this path. On Windows, `solver` stands for `solver.exe` or `solver.bat`.
pub fn program_at(path: &Path) -> Option<PathBuf> {
    let extended = PROGRAM_EXTENSIONS.iter().map(|extension| {
        let mut name = path.as_os_str().to_owned();
        name.push(format!(".{extension}"));
        PathBuf::from(name)
    });
    [path.to_owned()].into_iter().chain(extended).find(|file| is_executable(file))
}

/// Where a shell would find the program of this bare name.
pub fn program_on_path(name: &str) -> Option<PathBuf> {
    let folders = std::env::var_os("PATH").filter(|_| !has_folder(name))?;
    std::env::split_paths(&folders).find_map(|folder| program_at(&folder.join(name)))
}

/// The name, changed as little as this system needs to give it to a file.
pub fn allowed_name(name: &str) -> String {
    if cfg!(windows) { allowed_on_windows(name) } else { name.replace('/', "-") }
}

/// After Microsoft's "Naming Files, Paths, and Namespaces". A device's name is taken with any extension too.
fn allowed_on_windows(name: &str) -> String {
    let name = name.replace(|letter: char| letter.is_control() || r#"<>:"/\|?*"#.contains(letter), "-");
    let (stem, extensions) = name.split_at(name.find('.').unwrap_or(name.len()));
    let is_device = matches!(
        stem.trim_end().to_ascii_uppercase().as_bytes(),
        b"CON" | b"PRN" | b"AUX" | b"NUL" | [b'C', b'O', b'M', b'1'..=b'9'] | [b'L', b'P', b'T', b'1'..=b'9']
    );
    if is_device { format!("{stem}_{extensions}") } else { name }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_gets_no_device_and_no_forbidden_character_as_a_name() {
        let names = ["aux", "Com1.schedule.json", "common", "a:b*.svg", "com0"];
        assert_eq!(
            names.map(allowed_on_windows),
            ["aux_", "Com1_.schedule.json", "common", "a-b-.svg", "com0"]
        );
    }
}

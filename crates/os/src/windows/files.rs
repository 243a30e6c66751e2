//! Files on Windows.

use std::fs::File;
use std::os::windows::ffi::OsStrExt;
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;

use windows_sys::Win32::Foundation::ERROR_SHARING_VIOLATION;
use windows_sys::Win32::Storage::FileSystem::GetDriveTypeW;
use windows_sys::Win32::System::WindowsProgramming::DRIVE_FIXED;

pub const HOW_TO_MAKE_EXECUTABLE: &str = "Windows starts .exe, .bat and .cmd files; for a script, name its interpreter first, as in `python run.py`";
/// What Windows can start by itself, in the order in which `cmd` tries them.
pub const PROGRAM_EXTENSIONS: [&str; 4] = ["com", "exe", "bat", "cmd"];

pub fn is_executable(path: &Path) -> bool {
    let is_known =
        |known: &&str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(known));
    PROGRAM_EXTENSIONS.iter().any(is_known) && path.is_file()
}

/// Whether another program keeps the file from being replaced, as Excel does with a workbook that it shows.
/// The failure of the replacing itself only says that access is denied.
pub fn is_held_open(path: &Path) -> bool {
    let alone = File::options().read(true).share_mode(0).open(path);
    alone.is_err_and(|error| error.raw_os_error() == Some(ERROR_SHARING_VIOLATION as i32))
}

/// Whether the file system refuses the locks that SQLite needs. All those of Windows have them.
pub fn lacks_locks(_: &File) -> bool {
    false
}

/// Whether the folder is known to be on a disk of this machine.
pub fn is_local(folder: &Path) -> bool {
    let Ok(folder) = dunce::canonicalize(folder) else { return false };
    let root = folder.ancestors().last().unwrap_or(&folder);
    let root: Vec<u16> = root.as_os_str().encode_wide().chain([0]).collect();
    // SAFETY: the name ends in a zero.
    unsafe { GetDriveTypeW(root.as_ptr()) == DRIVE_FIXED }
}

//! Linux as containers and clusters have it: no `/proc`, no init, no locks. Namespaces need root, so others skip those.

use crate::support::Folder;

const GRID: &str = "train: {names: [a]}\nmax_runs: 4\nparameters: {x: [1, 2]}";

fn may_unshare(folder: &Folder) -> bool {
    folder.shell("unshare --mount --pid --fork --mount-proc true").status == Some(0)
}

#[test]
fn limits_that_need_proc_draw_a_warning_without_it() {
    let folder = Folder::with_target(
        "sleep 0.1; echo $3",
        &format!("{GRID}\nmemory_limit: 1GB\nrunning_time: {{cutoff: 9s}}"),
    );
    let warnings = ["`memory_limit` is not enforced", "no run is stopped at its cutoff"];
    let usual = folder.ok("tune study.yaml --check");
    assert!(!warnings.iter().any(|warning| usual.err.contains(warning)), "{}", usual.err);
    if may_unshare(&folder) {
        let line = "unshare --mount sh -c 'mount -t tmpfs none /proc; shoptune tune study.yaml --check'";
        folder.shell(line).with_status(0).saying(&warnings);
    }
}

#[test]
fn as_process_1_a_study_leaves_no_zombies() {
    let script = "ps -e -o stat= | grep -c Z >> zombies; (sleep 600 &); sleep 0.05; echo $3";
    let folder = Folder::with_target(
        script,
        "train: {names: [a]}\nmax_runs: 12\nparameters: {x: {min: 0.0, max: 1.0}}",
    );
    if may_unshare(&folder) {
        folder.shell("unshare --pid --fork --mount-proc shoptune tune study.yaml --jobs 1").with_status(0);
        let counts: Vec<u32> = folder.read("zombies").lines().map(|count| count.parse().unwrap()).collect();
        // What one run leaves may die too late to be reaped before the next.
        assert!(counts.len() >= 10 && counts.iter().all(|&count| count <= 3), "{counts:?}");
    }
}

#[test]
fn pages_that_a_runs_processes_share_count_once() {
    // A subshell is a copy of the shell, and shares the 20 MB of its variable.
    let script = "data=$(head -c 20000000 /dev/zero | tr '\\0' x)
        for _ in 1 2 3 4 5 6 7 8 9 10; do (sleep 0.5; :) & done; wait; echo $3";
    let folder = Folder::with_target(script, &format!("{GRID}\nmemory_limit: 150MB"));
    folder.ok("tune study.yaml --check");
    folder.edit("study.yaml", "150MB", "15MB");
    folder.run("tune study.yaml --check").with_status(1).saying(&["MiB of memory"]);
}

#[test]
fn a_file_system_without_locks_is_named_as_the_cause() {
    let folder = Folder::with_target("echo $3", GRID);
    folder.ok("tune study.yaml --out earlier");
    let shim = "#include <errno.h>
        #include <sys/syscall.h>
        long syscall(long, ...);
        /* 5 to 7 are F_GETLK, F_SETLK and F_SETLKW. */
        int fcntl(int file, int command, long argument) {
            if (command < 5 || command > 7) return syscall(SYS_fcntl, file, command, argument);
            errno = ENOSYS;
            return -1;
        }
        int fcntl64(int file, int command, long argument) { return fcntl(file, command, argument); }";
    folder.write("shim.c", shim);
    folder.shell("cc -shared -fPIC -o shim.so shim.c").with_status(0);
    for arguments in ["tune study.yaml --out out", "report earlier"] {
        let ending = folder.shell(&format!("LD_PRELOAD=$PWD/shim.so shoptune {arguments}"));
        assert!(!ending.with_status(1).saying(&["has no locks"]).err.contains("warning"));
    }
}

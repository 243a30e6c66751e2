//! What becomes of a study's processes under signals, timeouts and the machine's limits.

use std::os::unix::process::CommandExt;
use std::process::Command;
use std::time::Duration;

use rustix::process::Signal;

use crate::support::{BINARY, Ending, Folder, has_ended, interrupt, signal, wait_until};

/// Starts descendants that leave the run in three ways: its group, its session and
/// parent, and its environment. The run's own id is noted last, when they have all got there.
const SCATTER: &str = "timeout 600 sh -c 'echo $$ >> pids; : > group-$0; exec sleep 600' $$ &
(setsid sh -c 'echo $$ >> pids; : > session-$0; exec sleep 600' $$ &)
env -i setsid sh -c 'echo $$ >> pids; : > bare-$0; exec sleep 600' $$ &
until [ -e group-$$ ] && [ -e session-$$ ] && [ -e bare-$$ ]; do sleep 0.01; done
echo $$ >> pids; : > scattered";

/// Holds a run until the test creates `go`.
const AWAIT_GO: &str = ": > started; until [ -e go ]; do sleep 0.02; done";

fn study(keys: &str, script: &str) -> Folder {
    let folder = Folder::new();
    let study = "command: ./cost {x}\ntrain: {names: [a, b]}\nstrategy: factorial\nparameters: {x: [1, 2]}";
    folder.write("study.yaml", format!("{study}\n{keys}"));
    folder.script("cost", script);
    folder
}

fn await_file(folder: &Folder, name: &str) {
    wait_until(name, || folder.path(name).exists());
}

#[track_caller]
fn await_the_end_of_all(folder: &Folder) {
    wait_until("every process has ended", || folder.read("pids").lines().all(has_ended));
}

fn is_stopped(pid: &str) -> bool {
    Command::new("ps")
        .args(["-o", "stat=", "-p", pid])
        .output()
        .unwrap()
        .stdout
        .trim_ascii()
        .starts_with(b"T")
}

#[track_caller]
fn assert_no_run_failed(folder: &Folder, ending: &Ending) {
    assert!(!ending.err.contains("failed"), "{}", ending.err);
    assert!(!folder.read("out/runs.csv").contains("failed"));
}

#[test]
fn a_hangup_ends_a_study_unless_it_is_under_nohup() {
    for (prefix, status) in [("nohup", 0), ("env --default-signal=HUP", 130)] {
        // The run sends the signal, so the study has it before it has any result.
        let folder = study("", "kill -HUP $PPID; sleep 0.2; echo $1");
        folder.shell(&format!("{prefix} shoptune tune study.yaml --jobs 2")).with_status(status);
    }
}

#[test]
fn a_background_job_of_a_script_still_obeys_kill_int() {
    let folder = study("", "kill -INT $PPID; exec sleep 600");
    folder.shell("shoptune tune study.yaml & wait $!").with_status(130);
}

#[test]
fn ctrl_z_suspends_every_descendant_of_a_run_until_the_study_continues() {
    let folder = study("", &format!("{SCATTER}; wait"));
    let child = folder.start("tune study.yaml --jobs 1");
    await_file(&folder, "scattered");
    let pids = format!("{}{}", folder.read("pids"), child.id());
    for _ in 0..2 {
        signal(&child, Signal::TSTP);
        wait_until("all are stopped", || pids.lines().all(is_stopped));
        signal(&child, Signal::CONT);
        wait_until("all go on", || !pids.lines().any(is_stopped));
    }
    interrupt(&child);
    Ending::of(child).with_status(130);
    await_the_end_of_all(&folder);
}

#[test]
fn time_suspended_does_not_count_towards_a_timeout() {
    let studies = [Signal::TSTP, Signal::STOP].map(|stop| {
        let folder = study("timeout: 3s", &format!("{AWAIT_GO}; echo $1"));
        let child = folder.start("tune study.yaml --out out --jobs 2");
        await_file(&folder, "started");
        signal(&child, stop);
        wait_until("the study is stopped", || is_stopped(&child.id().to_string()));
        folder.write("go", "");
        (folder, child)
    });
    std::thread::sleep(Duration::from_millis(3100));
    for (folder, child) in studies {
        signal(&child, Signal::CONT);
        assert_no_run_failed(&folder, &Ending::of(child).with_status(0));
    }
}

#[test]
fn runs_and_their_descendants_die_with_a_killed_study() {
    for flags in ["", "--launcher env"] {
        let folder = study("", &format!("{SCATTER}; wait"));
        let mut child = folder.start(&format!("tune study.yaml --jobs 1 {flags}"));
        await_file(&folder, "scattered");
        child.kill().unwrap();
        child.wait().unwrap();
        await_the_end_of_all(&folder);
    }
}

#[test]
fn a_run_dies_with_a_killed_worker_and_is_made_again() {
    let folder = study("", &format!("if mkdir first; then {SCATTER}; kill -9 $PPID; wait; fi; echo $1"));
    let ending =
        folder.ok("tune study.yaml --out out --jobs 1 --launcher env").saying(&["a worker was lost"]);
    assert_no_run_failed(&folder, &ending);
    await_the_end_of_all(&folder);
}

#[test]
fn a_timeout_kills_descendants_in_other_groups_and_sessions_while_the_study_goes_on() {
    let script = format!("if [ $1 = 2 ] && mkdir first; then {SCATTER}; wait; fi; echo $1");
    // The second attempt at the run succeeds only once the first one's processes are gone.
    let check = "if [ -e scattered ]; then
        while ps -o stat= -p $(paste -sd, pids) | grep -qv Z; do sleep 0.01; done; : > checked; fi";
    let folder = study("timeout: 3s\nretries: 1", &format!("{check}\n{script}"));
    assert_no_run_failed(&folder, &folder.ok("tune study.yaml --out out --jobs 1"));
    assert!(folder.path("checked").exists());
}

#[test]
fn what_a_finished_run_leaves_behind_ends_with_the_study() {
    let script = "sleep 600 & echo $! >> pids
        setsid sh -c 'echo $$ >> pids; : > left-$0; exec sleep 600' $$ &
        until [ -e left-$$ ]; do sleep 0.01; done; echo $1";
    for flags in ["", "--launcher env"] {
        let folder = study("", script);
        assert_no_run_failed(&folder, &folder.ok(&format!("tune study.yaml --out out --jobs 2 {flags}")));
        await_the_end_of_all(&folder);
    }
}

#[test]
fn a_program_that_is_being_written_is_waited_for() {
    let folder = study("", "echo $1");
    // The shell holds the program open for writing until the study has said that it waits.
    let line = "exec 3>> cost; shoptune tune study.yaml --out out 2> log 3>&- &
        until grep -qs -e waits -e error: log; do sleep 0.05; done; exec 3>&-; wait $!; status=$?; cat log >&2; exit $status";
    assert_no_run_failed(&folder, &folder.shell(line).with_status(0).saying(&["cannot be started for now"]));
}

#[test]
fn a_low_limit_on_open_files_fails_no_run() {
    let folder = study("repeats: 15", "sleep 0.3; echo $1");
    let soft = folder.shell("ulimit -Sn 64; shoptune tune study.yaml --out out --jobs 60").with_status(0);
    assert_no_run_failed(&folder, &soft);
    assert!(!soft.err.contains("ulimit"), "{}", soft.err);
    let hard = folder.shell("rm -r out; ulimit -n 150; shoptune tune study.yaml --out out --jobs 60");
    assert_no_run_failed(&folder, &hard.with_status(0).saying(&["ulimit -n"]));
    let remote = "ulimit -n 150; shoptune tune study.yaml --launcher env --jobs 60";
    folder.shell(remote).with_status(1).saying(&["ulimit -n"]);
}

#[test]
fn a_low_limit_on_processes_fails_no_run() {
    // The limit counts all of a user's processes, so only root can give the study a user of its own.
    const UNUSED_USER: u32 = 61_234;
    if !rustix::process::geteuid().is_root() {
        return;
    }
    let folder = study("repeats: 10", "sleep 0.2; echo $1");
    folder.shell(&format!("cp '{BINARY}' . && chmod -R a+rwX .")).with_status(0);
    let mut command = Command::new("bash");
    command.args(["-c", "ulimit -u 80; exec ./shoptune tune study.yaml --out out --jobs 40"]);
    let ending = Ending::from(command.current_dir(folder.path("")).uid(UNUSED_USER).output().unwrap());
    assert_no_run_failed(&folder, &ending.with_status(0).saying(&["ulimit -u"]));
}

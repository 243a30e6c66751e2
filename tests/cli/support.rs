//! A scratch folder to run the binary in.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

#[cfg(unix)]
use rustix::process::{Pid, Signal};
use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_shoptune");

/// Tunes QLHHEA on the instances of [`Folder::with_instances`], in a fraction of a second.
pub const STUDY: &str = "solver: qlhhea
train: [train]
test: [test]
run_budget: {work: 20000}
max_runs: 240
parameters:
  popsize: [2, 10, 30]
  phi: [0.1, 0.4]
  gamma: [0.3, 0.9]
";

pub const HYBRID: &str = "problem: hybrid-flow-shop
factories:
  - {name: north, machines: [4, 2]}
jobs:
  - {name: J1, times: [2, 6], sizes: [2, 2]}
  - {name: J2, times: [3, 1]}
";

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn copy(source: &Path, target: &Path) {
    if source.is_dir() {
        fs::create_dir_all(target).unwrap();
        for entry in source.read_dir().unwrap().map(Result::unwrap) {
            copy(&entry.path(), &target.join(entry.file_name()));
        }
    } else {
        fs::copy(source, target).unwrap();
    }
}

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Ending {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ending {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }
}

impl Ending {
    pub fn of(child: Child) -> Self {
        child.wait_with_output().unwrap().into()
    }

    #[track_caller]
    pub fn with_status(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}\n{}", self.out, self.err);
        self
    }

    /// Asserts that each part is on standard output or standard error.
    #[track_caller]
    pub fn saying(self, parts: &[&str]) -> Self {
        for part in parts {
            assert!(
                self.out.contains(part) || self.err.contains(part),
                "no `{part}` in:\n{}\n{}",
                self.out,
                self.err
            );
        }
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with_instances() -> Self {
        let folder = Self::new();
        let generate = "generate dabfsp-makespan --jobs 16 --machines 3 --factories 2 --products 6 --count 4";
        folder.ok(&format!("{generate} --seed 1 --out train"));
        folder.ok(&format!("{generate} --seed 2 --out test"));
        folder.write("study.yaml", STUDY);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Written by a child: a fork in another test would hold our handle open, and the script could not run.
    pub fn script(&self, name: &str, body: &str) {
        self.write("script.txt", format!("#!/bin/sh\n{body}\n"));
        self.shell(&format!("cp script.txt {name} && rm script.txt && chmod 755 {name}")).with_status(0);
    }

    /// As `cp -R` does it. On Unix that is what does it, for the same reason as in [`Self::script`].
    pub fn copy_in(&self, source: &str, name: &str) {
        let source = repository(source);
        if cfg!(unix) {
            let quoted = shlex::try_quote(source.to_str().unwrap()).unwrap();
            self.shell(&format!("cp -R {quoted} {name}")).with_status(0);
        } else if self.path(name).is_dir() {
            let contents_only = source.to_string_lossy().ends_with("/.");
            copy(
                &source,
                &self.path(name).join(if contents_only { "".as_ref() } else { source.file_name().unwrap() }),
            );
        } else {
            copy(&source, &self.path(name));
        }
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    fn prepared(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        let usual = std::env::var_os("PATH").unwrap();
        let own = Path::new(BINARY).parent().unwrap().to_owned();
        let path = std::env::join_paths([own].into_iter().chain(std::env::split_paths(&usual))).unwrap();
        command.current_dir(self.0.path()).env("PATH", path);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.prepared(BINARY);
        command.args(shlex::split(arguments).unwrap());
        command
    }

    /// Runs a shell line, with `shoptune` on the path.
    pub fn shell(&self, line: &str) -> Ending {
        self.prepared("sh").args(["-c", line]).output().unwrap().into()
    }

    pub fn start(&self, arguments: &str) -> Child {
        self.command(arguments).spawn().unwrap()
    }

    pub fn run(&self, arguments: &str) -> Ending {
        Ending::of(self.start(arguments))
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Ending {
        self.run(arguments).with_status(0)
    }

    #[track_caller]
    pub fn refuses(&self, arguments: &str, parts: &[&str]) {
        self.run(arguments).with_status(2).saying(parts);
    }

    /// A study of `./target INSTANCE SEED X`, which logs its calls in `calls`. `keys` are the study's further lines.
    pub fn with_target(body: &str, keys: &str) -> Self {
        let folder = Self::new();
        folder.script("target", &format!("echo \"$*\" >> calls\n{body}"));
        folder.write("study.yaml", format!("command: ./target {{instance}} {{seed}} {{x}}\n{keys}\n"));
        folder
    }

    /// The calls that a target has logged, which must all differ.
    #[track_caller]
    pub fn distinct_calls(&self, log: &str) -> usize {
        let calls = fs::read_to_string(self.path(log)).unwrap_or_default();
        let distinct: std::collections::HashSet<&str> = calls.lines().collect();
        assert_eq!(distinct.len(), calls.lines().count(), "a run was repeated");
        distinct.len()
    }

    /// Replaces text in a file, where it must stand.
    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        assert!(self.read(name).contains(old), "no `{old}` in {name}");
        self.write(name, self.read(name).replace(old, new));
    }

    /// What must be equal between two studies that gave the same answer.
    pub fn answer(&self, out: &str) -> (Value, String) {
        let summary = self.json(&format!("{out}/summary.json"));
        let facts = ["winner", "verdict", "runs", "complete"].map(|key| summary[key].clone());
        (facts.into(), self.read(&format!("{out}/runs.csv")))
    }

    /// How many runs the study in `out` has committed so far.
    pub fn recorded(&self, out: &str) -> u32 {
        let flags = rusqlite::OpenFlags::SQLITE_OPEN_READ_ONLY;
        rusqlite::Connection::open_with_flags(self.path(out).join("study.db"), flags)
            .and_then(|store| store.query_row("SELECT count(*) FROM runs", [], |row| row.get(0)))
            .unwrap_or(0)
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < Duration::from_secs(120), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[cfg(unix)]
pub fn signal(child: &Child, signal: Signal) {
    rustix::process::kill_process(Pid::from_child(child), signal).unwrap();
}

#[cfg(unix)]
pub fn interrupt(child: &Child) {
    signal(child, Signal::INT);
}

/// A zombie has ended, though it still has an id.
#[cfg(unix)]
pub fn has_ended(pid: &str) -> bool {
    let state = Command::new("ps").args(["-o", "stat=", "-p", pid.trim()]).output().unwrap().stdout;
    state.trim_ascii().first().is_none_or(|&letter| letter == b'Z')
}

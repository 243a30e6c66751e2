//! A second process that ends this one's children once this one has ended, however it did.
//!
//! The watchdog reads a pipe, on which it is told each child's process group. The system closes
//! that pipe even after `kill -9`. A run costs two short writes, and no copy of this process's memory.

use std::collections::{HashMap, HashSet};
use std::io::{self, BufRead, Write};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError, RwLock};
use std::time::{Duration, Instant};

use rustix::process::{
    Pid, Signal, WaitOptions, getpid, getppid, kill_process_group, test_kill_process_group, waitpid,
};
use serde::{Deserialize, Serialize};

use super::family::{Family, Mark};
use crate::process::TIME_TO_CLEAN_UP;

/// Long enough for a child that was being started to show its mark.
const PAUSE: Duration = Duration::from_millis(100);
/// Its name lacks "shoptune", so that killing shoptune by name leaves it to do its work.
const NAME: &str = "run-watchdog";

static STATE: LazyLock<Mutex<State>> = LazyLock::new(Mutex::default);
/// Held for reading by every start.
static STARTS: RwLock<()> = RwLock::new(());

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Role {
    /// Killed at once, with its descendants.
    Run,
    /// Asked to end first, since `srun` takes its job out of the queue only then.
    Launcher,
}

#[derive(Serialize, Deserialize)]
enum Message {
    MarkVariable(String),
    Watch {
        group: i32,
        role: Role,
    },
    Forget {
        group: i32,
    },
    /// A launcher is about to start. Until its group is known, only this mark can find it.
    Launching(Mark),
    /// It is watched, or did not start.
    Launched(Mark),
    /// The end is orderly, so no start is under way.
    Done,
}

#[derive(Default)]
struct State {
    is_wanted: bool,
    watchdog: Option<Child>,
    watched: HashMap<Pid, Role>,
}

/// A child's process group, watched until this is dropped.
pub struct WatchedGroup(Pid);

/// Runs `body`, and ends whatever its runs leave behind. The first child starts the watchdog, as this
/// program with the one argument `watchdog`, which must call [`serve`].
pub fn guard<T: Send>(body: impl FnOnce() -> T + Send) -> T {
    state().is_wanted = true;
    let result = body();
    let mut state = state();
    state.is_wanted = false;
    state.tell(&Message::Done);
    if let Some(mut watchdog) = state.watchdog.take() {
        // Waiting closes its input.
        let _ = watchdog.wait();
    }
    result
}

/// Starts `command` in a process group of its own, so that Ctrl-C reaches it only through us.
pub fn spawn(command: &mut Command, role: Role) -> io::Result<(Child, WatchedGroup)> {
    let _start = STARTS.read().unwrap_or_else(PoisonError::into_inner);
    state().ensure_watchdog();
    if role == Role::Run {
        return spawn_watched(command, role);
    }
    let mark = Mark::new_launch(command);
    state().tell(&Message::Launching(mark.clone()));
    let spawned = spawn_watched(command, role);
    state().tell(&Message::Launched(mark));
    spawned
}

fn spawn_watched(command: &mut Command, role: Role) -> io::Result<(Child, WatchedGroup)> {
    let child = command.process_group(0).spawn()?;
    let group = Pid::from_child(&child);
    let mut state = state();
    state.watched.insert(group, role);
    state.tell(&Message::Watch { group: group.as_raw_pid(), role });
    state.ensure_watchdog();
    Ok((child, WatchedGroup(group)))
}

/// Gives `body` the groups of the runs in hand. No child is started until it returns.
pub(super) fn with_starts_held(body: impl FnOnce(HashSet<Pid>)) {
    let _starts = STARTS.write().unwrap_or_else(PoisonError::into_inner);
    let runs = groups(&state().watched, Role::Run);
    body(runs);
}

impl Drop for WatchedGroup {
    fn drop(&mut self) {
        let mut state = state();
        state.watched.remove(&self.0);
        state.tell(&Message::Forget { group: self.0.as_raw_pid() });
        let is_init = state.is_wanted && getpid().is_init();
        drop(state);
        if is_init {
            reap_orphans();
        }
    }
}

/// Process 1, as shoptune is in a container without an init, inherits every orphan. One that it does not wait for stays
/// as a zombie, and counts against the limit on processes.
fn reap_orphans() {
    // A child that is being started is not yet watched, and would be taken for an orphan.
    let _starts = STARTS.write().unwrap_or_else(PoisonError::into_inner);
    let state = state();
    let watchdog = state.watchdog.as_ref().map(Pid::from_child);
    for id in super::kernel::all_processes() {
        if !state.watched.contains_key(&id) && Some(id) != watchdog {
            // It fails for a process that is not a child.
            let _ = waitpid(Some(id), WaitOptions::NOHANG);
        }
    }
}

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn groups(watched: &HashMap<Pid, Role>, wanted: Role) -> HashSet<Pid> {
    watched.iter().filter(|&(_, &role)| role == wanted).map(|(&group, _)| group).collect()
}

impl State {
    /// Starts the watchdog, or replaces one that was killed. If that fails, runs go on and the next tries again.
    fn ensure_watchdog(&mut self) {
        if !self.is_wanted || self.watchdog.is_some() {
            return;
        }
        self.watchdog = start().ok();
        self.tell(&Message::MarkVariable(Mark::all_runs().variable));
        for (group, role) in self.watched.clone() {
            self.tell(&Message::Watch { group: group.as_raw_pid(), role });
        }
    }

    fn tell(&mut self, message: &Message) {
        let Some(watchdog) = &mut self.watchdog else { return };
        let Some(pipe) = &mut watchdog.stdin else { return };
        let line = serde_json::to_string(message).unwrap_or_default() + "\n";
        if pipe.write_all(line.as_bytes()).is_err() {
            let _ = watchdog.wait();
            self.watchdog = None;
        }
    }
}

fn start() -> io::Result<Child> {
    let mut command;
    if let Some([program, arguments @ ..]) = crate::own_command::get() {
        command = Command::new(program);
        command.args(arguments);
    } else {
        // The link works even if the binary has been replaced since.
        let link = PathBuf::from("/proc/self/exe");
        command = Command::new(if link.exists() { link } else { std::env::current_exe()? });
        command.arg0(NAME);
    }
    command.arg("watchdog").process_group(0);
    command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()
}

/// The watchdog's end: reads standard input to its end, then ends the children.
pub fn serve() {
    let parent = getppid();
    let mut variable = String::new();
    let mut watched = HashMap::new();
    let mut launching = Vec::new();
    let mut is_orderly = false;
    // Group 1 would stand for every process.
    let valid = |group: i32| (group > 1).then(|| Pid::from_raw(group)).flatten();
    for line in io::stdin().lock().lines().map_while(Result::ok) {
        match serde_json::from_str(&line) {
            Ok(Message::MarkVariable(name)) => variable = name,
            Ok(Message::Watch { group, role }) => watched.extend(valid(group).map(|group| (group, role))),
            Ok(Message::Forget { group }) => {
                if let Some(group) = valid(group) {
                    watched.remove(&group);
                }
            }
            Ok(Message::Launching(mark)) => launching.push(mark),
            Ok(Message::Launched(mark)) => launching.retain(|other| *other != mark),
            Ok(Message::Done) => is_orderly = true,
            Err(_) => {}
        }
    }
    if !is_orderly {
        await_death_of(parent);
    }
    let mut runs = Family { groups: groups(&watched, Role::Run), mark: Mark { variable, value: None } };
    runs.kill();
    let mut launchers = groups(&watched, Role::Launcher);
    for mark in launching {
        std::thread::sleep(PAUSE);
        launchers.extend(mark.groups());
    }
    end_launchers(launchers);
    if !is_orderly {
        std::thread::sleep(PAUSE);
        runs.groups.clear();
        runs.kill();
    }
}

/// A dying process closes its pipes before it gives up its children. A group that is stopped in
/// between is sent SIGHUP by the system, and its death would hide its unmarked descendants.
fn await_death_of(parent: Option<Pid>) {
    let began = Instant::now();
    while getppid() == parent && began.elapsed() < PAUSE {
        std::thread::sleep(Duration::from_millis(1));
    }
}

fn end_launchers(mut groups: HashSet<Pid>) {
    groups.iter().copied().for_each(ask_to_end);
    let began = Instant::now();
    while !groups.is_empty() && began.elapsed() < TIME_TO_CLEAN_UP {
        std::thread::sleep(PAUSE);
        groups.retain(|&group| test_kill_process_group(group).is_ok());
    }
    for group in groups {
        let _ = kill_process_group(group, Signal::KILL);
    }
}

pub fn ask_to_end(group: Pid) {
    // A stopped process would not act on the first without the second. They fail if the group has ended.
    for signal in [Signal::TERM, Signal::CONT] {
        let _ = kill_process_group(group, signal);
    }
}

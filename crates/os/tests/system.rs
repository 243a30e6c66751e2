//! What every system must do. The programs that these tests start are this one again, playing a part.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use shoptune_os::clock::CpuStopwatch;
use shoptune_os::files;
use shoptune_os::process::{self, Tree};

const MEBIBYTE: u64 = 1 << 20;
const PART: &str = "part=";
const LOOK_INTERVAL: Duration = Duration::from_millis(10);

/// The test harness takes the part and its arguments for names of tests, and finds none.
fn words(part: &str, arguments: &[&str]) -> Vec<String> {
    let (program, part) = (std::env::current_exe().unwrap().display().to_string(), format!("{PART}{part}"));
    let words = [&program, "--ignored", "--nocapture", "--exact", "plays_a_part", &part];
    words.iter().chain(arguments).map(|&word| word.to_owned()).collect()
}

fn command(part: &str) -> Command {
    let words = words(part, &[]);
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]);
    command
}

#[test]
#[ignore = "the other tests start it"]
fn plays_a_part() {
    let mut arguments = std::env::args().skip_while(|argument| !argument.starts_with(PART));
    let Some(part) = arguments.next() else { return };
    let linger = || std::thread::sleep(Duration::from_secs(300));
    match &part[PART.len()..] {
        "echo" => eprint!("{:?}", arguments.collect::<Vec<_>>()),
        "parent" => drop(command(&arguments.next().unwrap()).status()),
        "deserter" => {
            let _child = command("locker").spawn();
            wait_until(|| Path::new("locked").exists());
        }
        "owner" => {
            let _tree = Tree::start(&words("parent", &["locker"]), Path::new("."), false).unwrap();
            linger();
        }
        // The system frees a lock when its process ends, so the lock shows whether this one lives.
        "locker" => {
            let file = std::fs::File::create("lock").unwrap();
            file.lock().unwrap();
            std::fs::write("locked", "").unwrap();
            linger();
        }
        "hog" => {
            let _held = std::hint::black_box(vec![1_u8; 100 * MEBIBYTE as usize]);
            linger();
        }
        "spinner" => {
            let stopwatch = CpuStopwatch::start();
            while stopwatch.elapsed() < Duration::from_millis(200) {}
        }
        other => panic!("there is no part {other}"),
    }
}

#[track_caller]
fn wait_until(mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < Duration::from_secs(120), "gave up waiting");
        std::thread::sleep(LOOK_INTERVAL);
    }
}

fn is_locked(folder: &Path) -> bool {
    std::fs::File::open(folder.join("lock")).unwrap().try_lock().is_err()
}

fn run_to_its_end(words: &[String], folder: &Path) -> (process::Exit, [String; 2]) {
    let mut tree = Tree::start(words, folder, false).unwrap();
    wait_until(|| tree.await_exit(LOOK_INTERVAL).unwrap());
    (tree.reap(true).unwrap(), tree.finish(LOOK_INTERVAL))
}

#[test]
fn arguments_arrive_as_they_are() {
    let arguments = ["a b", "", r#"say "hi""#, r"C:\my data\", "%PATH% & $HOME", "Größe", "*"];
    let (exit, [_, stderr]) = run_to_its_end(&words("echo", &arguments), Path::new("."));
    assert_eq!((exit.status.code(), stderr), (Some(0), format!("{arguments:?}")));
}

#[test]
fn a_kill_reaches_the_grandchildren() {
    let folder = tempfile::tempdir().unwrap();
    let tree = Tree::start(&words("parent", &["locker"]), folder.path(), false).unwrap();
    wait_until(|| folder.path().join("locked").exists());
    assert!(is_locked(folder.path()));
    tree.kill().unwrap();
    wait_until(|| !is_locked(folder.path()));
}

#[test]
fn what_a_program_leaves_behind_ends_with_it() {
    let folder = tempfile::tempdir().unwrap();
    assert!(run_to_its_end(&words("deserter", &[]), folder.path()).0.status.success());
    wait_until(|| !is_locked(folder.path()));
}

/// On Unix that takes the watchdog, which the tests of the command cover.
#[cfg(windows)]
#[test]
fn a_tree_ends_when_its_owner_is_killed() {
    let folder = tempfile::tempdir().unwrap();
    let mut owner = command("owner").current_dir(folder.path()).spawn().unwrap();
    wait_until(|| folder.path().join("locked").exists());
    assert!(is_locked(folder.path()));
    owner.kill().unwrap();
    owner.wait().unwrap();
    wait_until(|| !is_locked(folder.path()));
}

#[test]
fn a_grandchilds_memory_counts() {
    let mut tree = Tree::start(&words("parent", &["hog"]), Path::new("."), false).unwrap();
    wait_until(|| {
        tree.measure(Duration::ZERO);
        tree.holds_more_than(90 * MEBIBYTE)
    });
    assert!(!tree.holds_more_than(200 * MEBIBYTE));
    tree.kill().unwrap();
}

#[test]
fn a_grandchilds_cpu_time_counts_wherever_it_is_said_to() {
    let cpu = run_to_its_end(&words("parent", &["spinner"]), Path::new(".")).0.cpu;
    assert_eq!(cpu > Duration::from_millis(150), process::can_measure_cpu(), "{cpu:?}");
}

#[test]
fn the_cpu_stopwatch_is_finer_than_a_millisecond_and_stops_during_sleep() {
    let first_step = |_| {
        let stopwatch = CpuStopwatch::start();
        std::iter::repeat_with(|| stopwatch.elapsed()).find(|elapsed| !elapsed.is_zero()).unwrap()
    };
    assert!((0..20).map(first_step).min().unwrap() < Duration::from_millis(1));
    let stopwatch = CpuStopwatch::start();
    std::thread::sleep(Duration::from_millis(200));
    assert!(stopwatch.elapsed() < Duration::from_millis(100));
}

#[test]
fn an_ordinary_file_can_be_locked_and_is_no_program() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("notes.txt");
    assert!(!files::lacks_locks(&std::fs::File::create(&path).unwrap()));
    assert!(files::program_at(&path).is_none() && !files::is_held_open(&path));
    let own = std::env::current_exe().unwrap();
    assert_eq!(files::program_at(&own.with_extension("")), Some(own));
    assert_eq!(files::portable(&Path::new("a").join("b")), "a/b");
}

#[cfg(windows)]
#[test]
fn a_batch_file_is_found_by_its_stem_and_its_output_is_decoded() {
    let folder = tempfile::tempdir().unwrap();
    // In the code pages 437 and 850, which most consoles have, this byte is an ö.
    std::fs::write(folder.path().join("word.txt"), b"sch\x94n\r\n").unwrap();
    std::fs::write(folder.path().join("show.cmd"), "@type word.txt\r\n@echo %1\r\n").unwrap();
    let (_, [stdout, _]) = run_to_its_end(&["show".to_owned(), "a & b".to_owned()], folder.path());
    assert_eq!(stdout, "schön\n\"a & b\"\n");
    assert!(files::is_local(folder.path()));
}

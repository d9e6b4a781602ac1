//! Pipes, devices and links, as input and as output.

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

use super::folder::{Folder, STEADY, output_of, rows};

/// The standard output of a script for bash, in which `qlaws` is the command under test.
fn shell(folder: &Folder, script: &str) -> String {
    let mut bash = Command::new("bash");
    bash.arg("-ec").arg(format!("qlaws() {{ \"$QLAWS\" \"$@\"; }}\n{script}"));
    output_of(bash.env("QLAWS", env!("CARGO_BIN_EXE_qlaws")).current_dir(folder.path("")))
}

#[test]
fn a_log_behind_a_descriptor_keeps_its_lines() {
    let folder = Folder::with("");
    symlink("/dev/stdout", folder.path("link")).unwrap();
    let example = folder.output("examples mm1");

    for output in ["/dev/stdout >>", "/dev/stderr 2>>", "/dev/fd/3 3>>", "link >>"] {
        folder.write("log", "before\n");
        shell(&folder, &format!("qlaws examples mm1 -o {output} log"));
        assert_eq!(folder.read("log"), format!("before\n{example}"), "{output}");
    }

    shell(&folder, "{ echo before; qlaws examples mm1 -o /dev/stdout; echo after; } > log");
    assert_eq!(folder.read("log"), format!("before\n{example}after\n"));
}

#[test]
fn a_named_pipe_is_written_and_stays_a_pipe() {
    let folder = Folder::with("");
    let received = shell(&folder, "mkfifo pipe; cat pipe & qlaws examples mm1 -o pipe; wait; test -p pipe");
    assert_eq!(received, folder.output("examples mm1"));
}

#[test]
fn a_dangling_link_gets_its_target_written() {
    let folder = Folder::with(STEADY);
    fs::create_dir(folder.path("links")).unwrap();
    symlink("links/second", folder.path("first")).unwrap();
    symlink("../target.toml", folder.path("links/second")).unwrap();

    folder.output("examples mm1 --output first");
    assert_eq!(folder.read("target.toml"), folder.output("examples mm1"));
    assert!(folder.path("first").is_symlink() && folder.path("links/second").is_symlink());

    symlink("made", folder.path("charts")).unwrap();
    folder.output("solve model.toml --plots charts");
    assert!(folder.path("made").is_dir());
}

#[test]
fn a_link_that_leads_nowhere_is_refused() {
    let folder = Folder::with("");
    symlink("loop", folder.path("loop")).unwrap();
    symlink("missing/file", folder.path("astray")).unwrap();
    folder.assert_refuses("examples mm1 --output loop", &["loop", "remove"]);
    folder.assert_refuses("examples mm1 --output astray", &["astray", "folder missing does not exist"]);
}

#[test]
fn parts_and_results_may_be_pipes() {
    let folder = Folder::with(&format!("{STEADY}[sweep]\nrho = [0.3, 0.4, 0.5]"));
    for command in ["simulate", "sweep --only simulate"] {
        folder.output(&format!("{command} model.toml --shard 1/2 --output 1.part"));
        folder.output(&format!("{command} model.toml --shard 2/2 --output 2.part"));
        folder.output("merge 1.part 2.part --output whole.json");

        let whole = rows(&folder.read("whole.json"));
        assert!(whole == rows(&shell(&folder, "cat 2.part | qlaws merge <(cat 1.part) - --format json")));
        assert!(whole == rows(&shell(&folder, "qlaws report <(cat whole.json) --format json")));
    }
}

#[test]
fn a_piped_scenario_reads_two_columns_of_one_pipe_in_the_working_folder() {
    let folder = Folder::with(
        "[[class]]\narrival = { dist = 'empirical', file = 'data', column = 'gap' }\n\
         service = { dist = 'empirical', file = 'data', column = 'work' }\n[run]\ncustomers = 1000",
    );
    folder.write("data", "gap,work\n1,0.5\n3,1.5\n");
    let from_files = folder.output("simulate model.toml --format json");

    let script = "mv data saved; ln -s /dev/stdin data; cat saved | qlaws simulate <(cat model.toml) --format json";
    assert!(rows(&from_files) == rows(&shell(&folder, script)));
}

#[test]
fn a_log_to_fit_may_be_a_pipe() {
    let folder = Folder::with("");
    let times: String = (1..200).map(|index| format!("{}\n", 3 * index + index % 3)).collect();
    folder.write("log.csv", format!("arrival\n{times}"));
    let fit = |data: &str| shell(&folder, &format!("qlaws fit {data} --mean-service 1 --unit minutes --format json"));
    let classes = |json: String| serde_json::from_str::<serde_json::Value>(&json).unwrap()["class"].to_string();

    let from_file = classes(fit("log.csv"));
    assert!(from_file.contains("arrival"));
    assert_eq!(classes(fit("<(cat log.csv)")), from_file);
}

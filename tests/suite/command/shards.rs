//! Work that is shared out and merged is the work of one machine, or is refused.

use std::fs;

use super::folder::{Folder, STEADY, TRANSIENT, rows};

fn in_three_parts(scenario: &str, command: &str) -> Folder {
    let folder = Folder::with(scenario);
    for index in 1..=3 {
        folder.output(&format!("{command} model.toml --shard {index}/3 --output {index}.part"));
    }
    folder
}

#[test]
fn parts_in_any_order_give_the_unsharded_rows() {
    // The last point is unstable.
    let sweep = format!("{STEADY}[sweep]\nrho = [0.3, 0.5, 0.7, 1.1]");
    for (scenario, command) in [(STEADY, "run"), (TRANSIENT, "run"), (STEADY, "simulate"), (&sweep, "sweep")] {
        let folder = in_three_parts(scenario, command);
        let whole = rows(&folder.output(&format!("{command} model.toml --format json")));
        fs::remove_file(folder.path("model.toml")).unwrap();
        for parts in ["1.part 2.part 3.part", "3.part 1.part 2.part"] {
            assert!(whole == rows(&folder.output(&format!("merge {parts} --format json"))), "{command}: {parts}");
        }
    }
}

#[test]
fn missing_and_repeated_parts_are_refused() {
    let folder = in_three_parts(STEADY, "simulate");
    folder.assert_refuses("merge 1.part 3.part", &["missing", "2/3"]);
    folder.assert_refuses("merge 1.part 2.part 2.part 3.part", &["repeated", "2/3"]);
}

#[test]
fn damaged_parts_are_refused() {
    let folder = in_three_parts(STEADY, "simulate");
    let part = folder.read("2.part");
    let last_line = part.trim_end().rfind('\n').unwrap() + 1;

    let without_its_end = &part[..last_line];
    let cut_within_a_line = &part[..last_line - 50];
    let digit = without_its_end.rfind('7').unwrap();
    let with_one_digit_changed = format!("{}8{}", &part[..digit], &part[digit + 1..]);

    for damaged in [without_its_end, cut_within_a_line, &with_one_digit_changed, ""] {
        folder.write("bad.part", damaged);
        folder.assert_refuses("merge 1.part bad.part 3.part", &["bad.part", "cut off"]);
    }
}

#[test]
fn foreign_parts_are_refused() {
    let folder = in_three_parts(STEADY, "simulate");
    folder.write("other.toml", STEADY.replace("scv = 2", "scv = 3"));
    for (command, difference) in [
        ("simulate model.toml --shard 2/3 --seed 5", "another seed"),
        ("simulate other.toml --shard 2/3", "another scenario"),
        ("simulate model.toml --shard 2/3 --set rho=0.5", "other flags"),
        ("simulate model.toml --shard 2/4", "another number of shards"),
        ("run model.toml --shard 2/3", "another command"),
    ] {
        folder.write("bad.part", folder.output(command));
        folder.assert_refuses("merge 1.part bad.part 3.part", &["bad.part", difference]);
    }
}

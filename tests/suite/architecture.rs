//! Agreement between the simulator and the laws is evidence only while neither uses the other.

use crate::support::{files_under, in_project};

fn assert_never_names(folder: &str, modules: &[&str]) {
    let files = files_under(&in_project(folder), "rs");
    assert!(!files.is_empty(), "{folder} has moved");
    for path in files {
        let text = std::fs::read_to_string(&path).unwrap();
        let code: String = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        for statement in code.split(';') {
            let imported = statement.split_once("use crate::").map_or("", |parts| parts.1);
            for module in modules {
                let in_list =
                    imported.starts_with('{') && imported.split(['{', '}', ',', ' ']).any(|word| word == *module);
                let named = in_list
                    || statement.contains(&format!("crate::{module}"))
                    || imported.contains(&format!("{module}::"))
                    || statement.contains(&format!("super::{module}::"));
                assert!(!named, "{} uses `{module}`: {statement}", path.display());
            }
        }
    }
}

#[test]
fn the_simulator_does_not_use_the_laws() {
    assert_never_names("src/sim", &["laws", "check", "theory"]);
}

#[test]
fn the_laws_do_not_use_the_simulator() {
    assert_never_names("src/laws", &["sim", "check"]);
}

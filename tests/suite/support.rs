//! What the topics share.

use std::path::{Path, PathBuf};

use proptest::test_runner::{Config, RngSeed, TestRunner};
use qlaws::{Error, ErrorKind, Scenario};

const PROPERTY_SEED: u64 = 1;

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// In order of their names, subfolders included.
pub fn files_under(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(files_under(&path, ending));
        } else if path.extension().is_some_and(|own| own == ending) {
            files.push(path);
        }
    }
    files.sort();
    files
}

pub fn scenario(text: &str) -> Scenario {
    text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Tries the same cases on every run, so that a failure repeats and nothing needs saving.
pub fn property_runner(cases: u32) -> TestRunner {
    let rng_seed = RngSeed::Fixed(PROPERTY_SEED);
    TestRunner::new(Config { cases, rng_seed, failure_persistence: None, ..Config::default() })
}

/// The input must be refused, with each of these words in the message.
#[track_caller]
pub fn assert_refusal<T>(outcome: Result<T, Error>, causes: &[&str]) {
    let Err(error) = outcome else { panic!("accepted, where it should name {causes:?}") };
    let message = error.to_string();
    assert_eq!(error.kind(), ErrorKind::Input, "{message}");
    for cause in causes {
        assert!(message.contains(cause), "`{cause}` is not in: {message}");
    }
}

#[track_caller]
pub fn assert_near(found: f64, right: f64, tolerance: f64) {
    assert!((found - right).abs() <= tolerance, "{found} is not within {tolerance} of {right}");
}

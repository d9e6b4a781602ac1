//! A scratch folder in which the command runs.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use qlaws::{Results, Row};
use tempfile::TempDir;

/// Two classes, with every kind of row and a short run.
pub const STEADY: &str = "[parameters]
rho = 0.6
[[class]]
arrival = { dist = 'erlang', k = 2, rate = 'rho / 2' }
service = { dist = 'hyperexponential', mean = 1, scv = 2 }
[[class]]
arrival = { dist = 'exponential', rate = 'rho / 2' }
service = { dist = 'exponential', mean = 1 }
[run]
customers = 3000
[observe]
cdf_at = [1]
pmf_to = 2
quantiles = [0.9]
";

pub const TRANSIENT: &str = "[[class]]
arrival = { dist = 'erlang', k = 2, rate = { base = 0.8, amplitude = 0.5, period = 6 } }
service = { dist = 'lognormal', mean = 1, scv = 0.5 }
[run]
replicas = 3000
times = [2, 7]
[observe]
quantiles = [0.9]
";

pub struct Folder(TempDir);

impl Folder {
    /// With the text as `model.toml`.
    pub fn with(scenario: &str) -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("model.toml", scenario);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_qlaws"));
        command.args(arguments.split_whitespace());
        command.current_dir(self.0.path());
        command.env_remove("QLAWS_PORTABLE");
        command.env_remove("COLUMNS");
        command
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn output(&self, arguments: &str) -> String {
        output_of(&mut self.command(arguments))
    }

    /// The command must end with status 2, print no result, and say all of `words`.
    #[track_caller]
    pub fn assert_refuses(&self, arguments: &str, words: &[&str]) {
        let output = self.command(arguments).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{arguments}: {output:?}");
        assert!(output.stdout.is_empty(), "{arguments}: {output:?}");
        for word in words {
            assert!(message.contains(word), "{word:?} is not in:\n{message}");
        }
    }
}

#[track_caller]
pub fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The rows of a JSON result, which must have some.
pub fn rows(json: &str) -> Vec<Row> {
    let rows = Results::from_json(json).unwrap().rows().to_vec();
    assert!(!rows.is_empty());
    rows
}

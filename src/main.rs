//! The `qlaws` command.

fn main() -> std::process::ExitCode {
    qlaws::binding::main(std::env::args_os()).into()
}

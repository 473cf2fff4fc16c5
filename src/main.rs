//! The `valpd` command.

fn main() -> std::process::ExitCode {
    valpd::cli::run(std::env::args_os())
}

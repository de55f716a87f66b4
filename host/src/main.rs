//! The `polyduct` command.

fn main() -> std::process::ExitCode {
    polyduct::run_command()
}

//! The `polyduct` command: one file a subcommand.

mod chart;
mod check;
mod example;
mod generate;
mod inputs;
mod method;
mod solve;
mod summary;
mod terminal;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Schedules multi-product pipeline networks
#[derive(Parser)]
#[command(
    name = "polyduct",
    version,
    after_help = "Exit status: 0 a valid plan, 1 no valid plan, 2 bad input or usage.\n\
                  To begin: polyduct example J03 -o J03.toml && polyduct solve J03.toml"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Find a plan for an instance
    Solve(Box<solve::Args>),
    /// Test a plan against every rule, and give its cost
    Check(check::Args),
    /// Print a bundled instance, or list them
    Example(example::Args),
    /// Make a random instance from a seed
    Generate(generate::Args),
}

/// Runs the command on the process's arguments. It is public only for `main` to call.
pub fn run_command() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Solve(args) => solve::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Example(args) => example::run(&args),
        Command::Generate(args) => generate::run(&args),
    };
    result.unwrap_or_else(|error| {
        terminal::note(&format!("error: {error}\n"));
        ExitCode::from(2)
    })
}

fn exit_status(plan_is_valid: bool) -> ExitCode {
    ExitCode::from(u8::from(!plan_is_valid))
}

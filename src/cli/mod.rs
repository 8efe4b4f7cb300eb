//! The `qieci` command: one file a subcommand.

mod adapt;
mod check;
mod completions;
mod cut;
mod discover;
mod eval;
mod explain;
mod lexicon;
mod man;
mod run;
mod serve;
mod train;

use std::ffi::OsString;

use clap::Parser;

use crate::{ErrorKind, Result};

/// A fast, accurate, streaming Chinese word segmenter
#[derive(Parser)]
#[command(name = "qieci", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Cut(cut::Args),
    Run(run::Args),
    Check(check::Args),
    Serve(serve::Args),
    Explain(explain::Args),
    Lexicon(lexicon::Args),
    Train(train::Args),
    Adapt(adapt::Args),
    Discover(discover::Args),
    Eval(eval::Args),
    Completions(completions::Args),
    Man(man::Args),
}

fn dispatch(cli: Cli) -> Result<()> {
    match cli.command {
        Command::Cut(args) => cut::run(args),
        Command::Run(args) => run::run(args),
        Command::Check(args) => check::run(args),
        Command::Serve(args) => serve::run(args),
        Command::Explain(args) => explain::run(args),
        Command::Lexicon(args) => lexicon::run(args),
        Command::Train(args) => train::run(args),
        Command::Adapt(args) => adapt::run(args),
        Command::Discover(args) => discover::run(args),
        Command::Eval(args) => eval::run(args),
        Command::Completions(args) => completions::run(args),
        Command::Man(args) => man::run(args),
    }
}

/// Runs the command and gives its exit code. Not part of the library's API.
pub fn run_command(args: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = match Cli::try_parse_from(args) {
        Ok(cli) => cli,
        Err(error) => {
            let _ = error.print();
            return error.exit_code() as u8;
        }
    };
    match dispatch(cli) {
        Ok(()) => 0,
        Err(error) if error.kind() == ErrorKind::Io(std::io::ErrorKind::BrokenPipe) => 0,
        Err(error) => {
            eprintln!("qieci: {error}");
            if error.kind() == ErrorKind::Usage { 2 } else { 1 }
        }
    }
}

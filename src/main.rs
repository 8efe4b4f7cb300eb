//! The `qieci` command.

fn main() -> std::process::ExitCode {
    qieci::run_command(std::env::args_os()).into()
}

//! The `coilshape` command.

fn main() -> std::process::ExitCode {
    coilshape_cli::run(std::env::args_os()).into()
}

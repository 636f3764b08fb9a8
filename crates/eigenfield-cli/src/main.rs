//! The command `eigenfield`.

fn main() -> std::process::ExitCode {
    eigenfield_cli::main(std::env::args_os()).into()
}

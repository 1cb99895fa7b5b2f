//! The `snomelt` command.

fn main() -> std::process::ExitCode {
    snomelt::cli::main()
}

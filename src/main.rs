//! The `nullcline` command.

fn main() -> std::process::ExitCode {
    nullcline::cli::main()
}

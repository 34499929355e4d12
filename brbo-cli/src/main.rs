//! `cargo brbo`.

fn main() -> std::process::ExitCode {
    brbo_cli::main()
}

//! `cargo-brbo` under another name.

fn main() -> std::process::ExitCode {
    brbo_cli::main()
}

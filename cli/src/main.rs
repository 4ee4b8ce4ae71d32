//! The `untutti` command.

fn main() -> std::process::ExitCode {
    untutti::main()
}

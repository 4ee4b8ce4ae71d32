//! The `untutti` command once more, as cargo gives tests only their own package's binaries.

fn main() -> std::process::ExitCode {
    untutti::main()
}

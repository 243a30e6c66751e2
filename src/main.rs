fn main() -> std::process::ExitCode {
    shoptune::main()
}

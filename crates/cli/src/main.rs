//! The `dicrotic` program.

use std::process::ExitCode;

// A sweep makes many small, short-lived vectors on every thread.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    dicrotic::command(std::env::args_os()).into()
}

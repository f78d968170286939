//! `lzk`: compresses and decompresses .xz, .lzma and .lz files, in place of `xz`.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    eprintln!("lzk: no format is built in yet");
    std::process::ExitCode::FAILURE
}

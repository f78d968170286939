//! Every format through every front end.

// WASI has no sockets.
#[cfg(not(target_os = "wasi"))]
mod asynchronous;
mod codecs;
mod damage;
mod detection;
mod failing;
mod findings;
mod front_ends;
mod io_faults;
mod open_source;
mod recovery;
mod streams;
// It compares with the threaded encoder of liblzma, which cannot be built for WASI.
#[cfg(not(target_os = "wasi"))]
mod xz2;

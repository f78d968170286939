//! Every format through every front end.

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
mod xz2;

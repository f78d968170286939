//! Every format through every front end.

mod asynchronous;
mod codecs;
mod damage;
mod detection;
mod failing;
mod front_ends;
mod io_faults;
mod streams;
mod xz2;

//! The readers and writers of every format.

mod damage;
mod reading;
mod round_trips;

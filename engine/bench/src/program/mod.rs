//! Any program as a backend. `docs/programs.md` lists the keys that describe one.

mod description;
mod reading;
mod run;

pub use self::description::Program;

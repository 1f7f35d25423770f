//! The backends, against plain algorithms and known answers.

mod canonize;
mod known_cases;
mod random;
mod registry;

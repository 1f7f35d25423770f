//! The tests of the whole: the library against plain algorithms, and the binary as users run it.

mod backends;
mod batch;
mod brics;
mod cluster;
mod constructions;
mod corpora;
mod corpus_format;
mod dialects;
mod experiments;
mod hard;
mod known_cases;
mod look_around;
mod manual;
mod other_tools;
mod patterns;
mod plugins;
mod promises;
mod questions;
mod reading;
mod round_trips;
mod rule_lists;
mod scale;
mod support;
mod time;
mod toolbox;

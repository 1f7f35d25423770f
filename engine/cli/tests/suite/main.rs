//! The tests of the whole: the library against plain algorithms, and the binary as users run it.

mod backends;
mod batch;
mod corpora;
mod corpus_format;
mod experiments;
mod known_cases;
mod plugins;
mod support;

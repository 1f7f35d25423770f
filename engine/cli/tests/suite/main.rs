//! The tests of the whole: the library against plain algorithms, and the binary as users run it.

mod backends;
mod batch;
mod corpora;
mod corpus_format;
mod known_cases;
mod support;

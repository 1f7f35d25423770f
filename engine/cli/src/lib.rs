//! A batch engine for finite automata: which accept the same language, and which algorithm is right
//! and fast.
//!
//! ```
//! use nerode::{Limits, check, regex};
//!
//! let short = regex("(a|b)*")?;
//! let long = regex("(a*b*)*")?;
//! let auto = nerode::auto();
//! let limits = Limits::default();
//!
//! assert!(check::equivalent(&short, &long, &auto, &limits)?.is_yes());
//! assert_eq!(auto.minimize(&long, &limits)?.states(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | get automata | [`load`], [`Source`], [`regex`], [`Pattern`], [`Builder`], [`Generator`] |
//! | write them | [`Writer`] |
//! | minimize one | [`Backend::minimize`], with [`auto`] or a backend of the [`Registry`] |
//! | ask about a few, or combine them | [`check`], [`build`], [`Language`], [`explain`] |
//! | list, count or draw words | [`words`] |
//! | search a text | [`Finder`] |
//! | minimize, transform, deduplicate, prune, lint, diff, check or race over a corpus | [`Engine`] |
//! | deduplicate on many machines | [`DedupPlan`] |
//! | run an experiment, on one machine or on many | `bench`, with the feature of that name |
//! | bound the work, or end it from another thread | [`Limits`], [`Canceller`] |
//! | add an algorithm | [`Partitioner`] or [`Solver`], and [`Backend::new`] |
//!
//! What is documented here keeps working in later releases. The `nerode-*` crates, and items that
//! are hidden from this documentation, are internal. Without the default feature `cli`, the
//! dependencies of the binary are left out.

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

/// Experiments, as `nerode bench` runs them. Each backend is measured in a child process of the
/// program `nerode`.
#[cfg(feature = "bench")]
pub mod bench {
    pub use nerode_bench::{Error, Experiment, Plan, Results, Suite};
}

pub use nerode_automata::verify::Flaw;
pub use nerode_automata::{
    Alphabet, Automaton, Backend, Builder, Canceller, Canonical, Class, Context, Dfa, Edge, Finder,
    Fingerprint, Invalid, Label, Language, Limits, Nfa, Pair, Partitioner, Partitioning, Refusal,
    Row, Solver, State, Symbol, SymbolSet, Task, Verdict, Word, build, check, minimize_by_testing,
    words,
};
pub use nerode_backends::{Registry, RegistryError, auto, explain};
pub use nerode_batch::{
    Change, ChangeKind, Comparison, Dedup, DedupPlan, DedupRequest, Deduplication, Defect,
    DefectKind, Description, Diff, Diffed, Engine, Family, Fate, Finding, Generator, Group,
    InvalidRecipe, Keep, Lint, Linted, Member, Mention, Mistake, Monitor, Prune, Pruned, Recipe,
    Relation, Standing, Summary,
};
pub use nerode_formats::{
    Destination, Format, Problem, ReadOptions, Record, RegexSyntax, Source, SymbolTable, Symbols,
    Writer, load, regex,
};
pub use nerode_patterns::{Anchoring, Dialect, Pattern, PatternError};

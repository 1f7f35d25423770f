//! A batch engine for finite automata.

pub use nerode_automata::*;
pub use nerode_backends::*;
pub use nerode_batch::*;
pub use nerode_bench::*;
pub use nerode_formats::*;

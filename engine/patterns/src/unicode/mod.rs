//! Sets of characters, and what Unicode says of them in the version that each engine has.

mod case;
mod code_points;
mod properties;
mod unit;

pub use self::case::{Case, full_folding, simple_lowercase, simple_uppercase};
pub use self::code_points::{CodePoints, FIRST_SUPPLEMENTARY};
pub use self::properties::{CATEGORIES, Version, block, loose, named_character, of_regex_crate};
pub use self::unit::Unit;

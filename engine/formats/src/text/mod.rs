//! What the text formats share.

mod doubts;
mod draft;
mod fault;
mod format;
pub mod formula;
mod interner;
pub mod label;
pub mod markdown;
mod object;
mod piece;
mod reading;
mod reserved;
mod scan;
mod writing;
pub mod xml;

pub(crate) use self::doubts::{means_epsilon, resembles_epsilon};
pub(crate) use self::draft::{Certain, Draft};
pub(crate) use self::fault::{AtLine, Fault, bail, line_of};
pub(crate) use self::format::TextFormat;
pub(crate) use self::interner::Interner;
pub(crate) use self::object::{Object, json_error_cause};
pub(crate) use self::piece::Text;
pub(crate) use self::reading::Reading;
pub(crate) use self::reserved::{
    FST_EPSILON, MATA_EPSILON, is_fst_special, zero_as_epsilon_warning,
};
pub(crate) use self::scan::{
    LineCounter, NEARLY_FULL_HEAD, content_lines, first_line, first_uncommented_line, is_numeral,
};
pub(crate) use self::writing::{Epsilon, Writing, unwritable};

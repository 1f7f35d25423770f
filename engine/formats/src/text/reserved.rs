//! The labels to which other tools give a meaning, in their own formats and in the drawings that
//! they make.

use nerode_automata::Setting;

/// How foma, HFST and OpenFst write ε.
pub const FST_EPSILON: [&str; 5] = ["@0@", "<eps>", "<epsilon>", "@_EPSILON_SYMBOL_@", "ε"];

/// The number that Mata has for ε.
pub const MATA_EPSILON: &str = "4294967295";

/// Whether foma and HFST take a name for a wildcard or a flag diacritic.
pub fn is_fst_special(name: &str) -> bool {
    matches!(
        name.as_bytes(),
        [b'@', b'_', .., b'_', b'@'] | [b'@', b'A'..=b'Z', b'.', .., b'@']
    )
}

/// The warning for a text or a drawing of OpenFst whose label 0 was taken for ε.
pub fn zero_as_epsilon_warning() -> String {
    let as_symbol = Setting::AttZero.with_value("symbol");
    format!("the label 0 is read as ε, as OpenFst has it; if it is a symbol, use {as_symbol}")
}

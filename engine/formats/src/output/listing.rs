//! Patterns as the lines of a list. The list must mean the same when it is read back.

use nerode_automata::{Automaton, Limits, Setting};
use nerode_patterns::{Anchoring, Notation, Pattern, RegexSyntax};

use crate::line::List;
use crate::{Line, Rule};

/// A line that is ready to be written, with its end.
pub(super) struct ListLine {
    pub bytes: Vec<u8>,
    pub fidelity: Fidelity,
}

/// How faithful a line is to what the user typed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fidelity {
    AsTyped,
    /// As typed, and it means the same only with the options that it was read with.
    NeedsOptions,
    /// Spelled anew, since the list would read the original text differently.
    Respelled,
    /// It could not be read, and the list would read it in some other way.
    CommentedOut,
    /// Spelled anew in a way that PCRE2 itself may refuse, for its size or its look-behind.
    OnlyForNerode,
    /// It could not be read, and the list has no comments.
    LeftOut,
}

impl Fidelity {
    pub const ALL: [Self; 6] = [
        Self::AsTyped,
        Self::NeedsOptions,
        Self::Respelled,
        Self::CommentedOut,
        Self::OnlyForNerode,
        Self::LeftOut,
    ];

    /// The warning about `count` lines, of which the first is for the rule with this name.
    pub fn warning(self, count: u64, first: &str) -> Option<String> {
        let which = if count == 1 {
            format!("{first} is")
        } else {
            format!("{first} and {} more are", count - 1)
        };
        Some(match self {
            Self::AsTyped => return None,
            Self::NeedsOptions => {
                format!(
                    "has its lines as they were typed, so read it with the same {dialect}, {flags} \
                     and {anchoring}",
                    dialect = Setting::Dialect,
                    flags = Setting::Flags,
                    anchoring = Setting::Anchoring
                )
            }
            Self::Respelled => format!(
                "{which} not written as typed, since PCRE would read that otherwise, but spelled \
                 anew; the list means the same without {dialect} and {flags}",
                dialect = Setting::Dialect,
                flags = Setting::Flags
            ),
            Self::OnlyForNerode => format!(
                "{which} spelled anew in a way that Nerode reads, and that PCRE2 may refuse as too \
                 large or for its look-behind; keep the original for the engine"
            ),
            Self::LeftOut => {
                format!(
                    "{which} left out, since this format has no place for what could not be read"
                )
            }
            Self::CommentedOut => format!(
                "{which} commented out, since PCRE would read in its own way what could not be \
                 read in its dialect"
            ),
        })
    }
}

/// A line of a list of this kind, byte for byte.
pub(super) fn of_line(line: &Line, list: List) -> Option<ListLine> {
    let fidelity = if line.needs_options {
        Fidelity::NeedsOptions
    } else {
        Fidelity::AsTyped
    };
    (line.list == list).then(|| ListLine {
        bytes: line.with_line_feed(),
        fidelity,
    })
}

/// A rule from anywhere else. It has no automaton if it could not be read.
pub(super) fn of_rule(
    rule: &Rule,
    automaton: Option<&Automaton>,
    list: List,
    limits: &Limits,
) -> Option<ListLine> {
    let pattern = &rule.pattern;
    let (listed, usual) = match list {
        _ if rule.buffers != 0 => return None,
        List::Rules => (pattern.as_rule(automaton, limits)?, Notation::Rule),
        List::Patterns(RegexSyntax::Rust) => (pattern.as_line(automaton, limits)?, Notation::Line),
        List::Patterns(syntax) => return in_own_syntax(pattern, syntax),
    };
    let (prefix, fidelity) = match automaton {
        None if *pattern.notation() != usual && list == List::Rules => {
            ("# ", Fidelity::CommentedOut)
        }
        None if *pattern.notation() != usual => {
            return Some(ListLine {
                bytes: Vec::new(),
                fidelity: Fidelity::LeftOut,
            });
        }
        // The caller then writes an expression for the automaton, as for any other. That is plainer
        // than this pattern would be once it is respelled or made to match whole words.
        Some(_)
            if list != List::Rules
                && pattern.notation().is_guess()
                && (rule.is_search() || !listed.is_as_typed) =>
        {
            return None;
        }
        _ if listed.is_as_typed => ("", Fidelity::AsTyped),
        _ if listed.may_not_compile => ("", Fidelity::OnlyForNerode),
        _ => ("", Fidelity::Respelled),
    };
    Some(ListLine {
        bytes: format!("{prefix}{}\n", listed.text).into(),
        fidelity,
    })
}

/// A pattern for a list in the brics or the textbook syntax. It must be in that syntax already, and
/// fit on a line.
fn in_own_syntax(pattern: &Pattern, syntax: RegexSyntax) -> Option<ListLine> {
    let is_own = matches!(
        (pattern.notation(), syntax),
        (Notation::Brics, RegexSyntax::Brics) | (Notation::Textbook(_), RegexSyntax::Textbook)
    );
    let text = pattern.text();
    let fits = pattern.anchoring() == Anchoring::Whole
        && !text.contains(['\r', '\n'])
        && !text.trim().is_empty();
    (is_own && fits).then(|| ListLine {
        bytes: format!("{text}\n").into(),
        fidelity: Fidelity::AsTyped,
    })
}

//! A pattern as a line of a list that is read with no dialect named.
//!
//! It keeps its text if that means the same there. Otherwise its tree is spelled anew, and failing
//! that its automaton. A candidate that is not equivalent by construction is read back, and its
//! language is compared with the pattern's.

use std::sync::LazyLock;

use nerode_automata::{Automaton, Limits, check};

use super::classes::{NAMES_IN_LINES, Names};
use super::{automaton, tree};
use crate::dialect::{Dialect, Notation};
use crate::dialects::pcre;
use crate::flags::Flags;
use crate::pattern::Pattern;
use crate::tree::{Anchoring, Tree};
use crate::unicode::{CodePoints, Unit};

/// How PCRE2 is told, at the start of a pattern, to search characters and to know Unicode.
pub const UNICODE_MARK: &str = "(*UTF)(*UCP)";

/// Comparing two readings may create so many states, or so many for each state of the pattern's own
/// automaton if that is more. Beyond that it is given up, and the pattern is spelled anew.
const MAX_STATES: usize = 20_000;
const MAX_STATES_PER_OWN_STATE: usize = 4;

/// A longer text may be too large for PCRE2. It refuses a pattern that compiles to over 64 KiB, and
/// compiles a group with a count several times.
const MAX_SAFE_BYTES: usize = 16 << 10;

/// A pattern on one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listed {
    /// The line, without its end.
    pub text: String,
    /// Whether it has the pattern's own text.
    pub is_as_typed: bool,
    /// Whether PCRE2 itself may refuse it, because it was spelled anew.
    pub may_not_compile: bool,
}

/// The flags that may follow a rule.
const RULE_FLAGS: [(char, Flags); 6] = [
    ('i', Flags::CASELESS),
    ('m', Flags::MULTILINE),
    ('s', Flags::DOT_ALL),
    ('x', Flags::EXTENDED),
    ('E', Flags::DOLLAR_END_ONLY),
    // As Snort calls it.
    ('G', Flags::UNGREEDY),
];

/// A pattern and its flags, as they would be written.
struct Candidate {
    text: String,
    flags: Flags,
    is_as_typed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    /// `/pattern/flags`, which is searched for.
    Rule,
    /// A line of a `.re` file, which must match the whole text.
    Line,
}

impl Pattern {
    /// A rule `/pattern/flags` that matches the same texts. `own` is its automaton. Without one,
    /// the line is just its text.
    #[doc(hidden)]
    pub fn as_rule(&self, own: Option<&Automaton>, limits: &Limits) -> Option<Listed> {
        let Candidate {
            text,
            flags,
            is_as_typed,
        } = self.candidate(Target::Rule, own, limits)?;
        let is_refused = || {
            Self::written(text.as_bytes(), Notation::Engine(Dialect::Pcre))
                .parse(limits)
                .is_err()
        };
        let may_not_compile = !is_as_typed && (text.len() > MAX_SAFE_BYTES || is_refused());

        let letters: String = RULE_FLAGS
            .iter()
            .filter(|&&(_, flag)| flags.has(flag))
            .map(|&(letter, _)| letter)
            .collect();
        let anchored = if self.anchoring() == Anchoring::Anywhere {
            ""
        } else {
            "A"
        };
        Some(Listed {
            text: format!("/{}/{letters}{anchored}", escaping(&text, "/")?),
            is_as_typed,
            may_not_compile,
        })
    }

    /// A line of a `.re` file that matches the same texts, whole.
    #[doc(hidden)]
    pub fn as_line(&self, own: Option<&Automaton>, limits: &Limits) -> Option<Listed> {
        let Candidate {
            text, is_as_typed, ..
        } = self.candidate(Target::Line, own, limits)?;
        Some(Listed {
            text: if text.trim().is_empty() {
                format!("(?:{text})")
            } else {
                text
            },
            is_as_typed,
            may_not_compile: false,
        })
    }

    /// The first way to write it that has its language.
    fn candidate(
        &self,
        target: Target,
        own: Option<&Automaton>,
        limits: &Limits,
    ) -> Option<Candidate> {
        let typed = self.as_typed(target);
        if typed.is_some() && self.is_native_to(target) {
            return typed;
        }
        let Some(own) = own else {
            return typed;
        };

        let max_states = MAX_STATES.max(MAX_STATES_PER_OWN_STATE * own.states());
        let limits = limits.with_max_states(limits.max_states.min(max_states));
        let means_the_same = |candidate: &Candidate| {
            let read_back = self.read_back(candidate, target).automaton(&limits);
            read_back.is_ok_and(|other| have_same_language(own, &other, &limits))
        };
        let respelled = || {
            let (tree, _) = self.parse(&limits).ok()?;
            let candidate = self.respelled(&tree, target)?;
            // A set of code units is spelled as one of characters, which can change what matches.
            let is_exact = tree.unit != Unit::Utf16;
            (is_exact || means_the_same(&candidate)).then_some(candidate)
        };
        typed
            .filter(means_the_same)
            .or_else(respelled)
            .or_else(|| self.of_automaton(own, target, &limits))
    }

    /// Whether it was read just as the target will read it.
    fn is_native_to(&self, target: Target) -> bool {
        match (target, self.notation()) {
            (Target::Rule, Notation::Rule) => self.anchoring() != Anchoring::Whole,
            (Target::Line, Notation::Line) => self.anchoring() == Anchoring::Whole,
            _ => false,
        }
    }

    /// The pattern that a reader of the list will make of a candidate.
    fn read_back(&self, candidate: &Candidate, target: Target) -> Self {
        let text = candidate.text.as_bytes();
        match target {
            Target::Line => Self::written(text, Notation::Line),
            Target::Rule => {
                let anchoring = if self.anchoring() == Anchoring::Anywhere {
                    Anchoring::Anywhere
                } else {
                    Anchoring::Start
                };
                Self::written(text, Notation::Rule)
                    .with_flag_set(candidate.flags)
                    .with_anchoring(anchoring)
            }
        }
    }

    /// Its own text and flags, unless the target has no way to write those.
    fn as_typed(&self, target: Target) -> Option<Candidate> {
        let text = self.text_for_list()?;
        let flags = RULE_FLAGS
            .iter()
            .map(|&(_, flag)| flag)
            .filter(|&flag| self.flags().has(flag))
            .fold(Flags::NONE, Flags::with);
        if target == Target::Line && flags.has(Flags::DOLLAR_END_ONLY) {
            return None;
        }

        let text = escaping(&self.with_inline_flags(text, target), "")?;
        Some(Candidate {
            text: self.framed(text, target),
            flags,
            is_as_typed: true,
        })
    }

    /// Its text without a leading [`UNICODE_MARK`], if a list could read that at all.
    fn text_for_list(&self) -> Option<&str> {
        if !self.has_known_flags() {
            return None;
        }
        let text = self.utf8().ok()?;
        let text = match self.notation() {
            Notation::Brics | Notation::Textbook(_) | Notation::Jflap => return None,
            Notation::Rule | Notation::Engine(Dialect::Pcre) => {
                text.strip_prefix(UNICODE_MARK).unwrap_or(text)
            }
            _ => text,
        };
        // A line break would have to be escaped, and would then no longer end a comment.
        if text.contains(['\r', '\n']) && self.may_be_extended() {
            return None;
        }
        Some(text)
    }

    /// Puts those of its flags in front of a text that the target cannot have beside it.
    fn with_inline_flags(&self, text: &str, target: Target) -> String {
        let inline = match target {
            Target::Line => "imsxnU",
            Target::Rule => "n",
        };
        let letters: String = pcre::FLAGS
            .iter()
            .filter(|&&(letter, flag)| inline.contains(letter) && self.flags().has(flag))
            .map(|&(letter, _)| letter)
            .collect();
        if letters.is_empty() {
            text.into()
        } else {
            format!("(?{letters}){text}")
        }
    }

    /// Its tree, written anew in PCRE's syntax.
    fn respelled(&self, tree: &Tree, target: Target) -> Option<Candidate> {
        let text = tree::spelled(tree, self.names(target))?;
        let text = if self.is_over_bytes() {
            in_ascii(&text)
        } else {
            text
        };
        Some(Candidate {
            text: self.framed(text, target),
            flags: Flags::NONE,
            is_as_typed: false,
        })
    }

    /// An expression for its automaton, which already says where it must match.
    fn of_automaton(&self, own: &Automaton, target: Target, limits: &Limits) -> Option<Candidate> {
        let text = automaton::with_names(own, self.names(target), limits).ok()?;
        let text = match target {
            Target::Rule if self.is_over_bytes() => format!(r"\A(?:{})\z", in_ascii(&text)),
            Target::Rule => format!(r"{UNICODE_MARK}\A(?:{text})\z"),
            Target::Line => text,
        };
        Some(Candidate {
            text,
            flags: Flags::NONE,
            is_as_typed: false,
        })
    }

    /// The sets that the target has an escape for.
    fn names(&self, target: Target) -> &'static Names {
        static IN_RULES: LazyLock<[(&str, CodePoints); 3]> = LazyLock::new(|| {
            [
                (r"\w", pcre::UNICODE_WORD.clone()),
                (r"\d", pcre::UNICODE_DIGIT.clone()),
                (r"\s", pcre::UNICODE_SPACE.clone()),
            ]
        });
        match target {
            Target::Line => &*NAMES_IN_LINES,
            Target::Rule if self.is_over_bytes() => &[],
            Target::Rule => &*IN_RULES,
        }
    }

    /// Adds to a text what says where it must match, and that it searches characters if it does.
    fn framed(&self, text: String, target: Target) -> String {
        // A pattern of PCRE's that starts with `(*UTF)` alone has said what it needs.
        let is_marked = pcre::leading_flags(text.as_bytes()) != Flags::NONE;
        let mark = if self.is_over_bytes() || is_marked {
            ""
        } else {
            UNICODE_MARK
        };
        let anything = if self.is_over_bytes() {
            r"[\x00-\xFF]*"
        } else {
            r"[\s\S]*"
        };
        match (target, self.anchoring()) {
            (Target::Rule, Anchoring::Whole) => format!(r"{mark}(?:{text})\z"),
            (Target::Rule, _) => format!("{mark}{text}"),
            (Target::Line, Anchoring::Whole) => text,
            (Target::Line, Anchoring::Start) => format!("(?:{text}){anything}"),
            (Target::Line, Anchoring::Anywhere) => format!("{anything}(?:{text}){anything}"),
        }
    }
}

fn have_same_language(left: &Automaton, right: &Automaton, limits: &Limits) -> bool {
    let is_within = |left, right| {
        check::intersection_included(&[left], right, limits).is_ok_and(|answer| answer.is_yes())
    };
    left == right || (is_within(left, right) && is_within(right, left))
}

/// Escapes each character past ASCII. In a pattern over bytes, it would be read as several bytes.
fn in_ascii(text: &str) -> String {
    let mut ascii = String::new();
    for c in text.chars() {
        if c.is_ascii() {
            ascii.push(c);
        } else {
            ascii += &format!(r"\x{{{:X}}}", u32::from(c));
        }
    }
    ascii
}

/// Escapes each line break, each NUL and each of some delimiters. `None` if a line break or NUL
/// stands after a `\` or between `\Q` and `\E`, where an escape would not be read as one.
fn escaping(pattern: &str, delimiters: &str) -> Option<String> {
    let mut text = String::new();
    let mut is_escaped = false;
    let mut is_quoted = false;
    for c in pattern.chars() {
        match c {
            '\r' | '\n' | '\0' if is_escaped || is_quoted => return None,
            '\r' | '\n' => text.extend(c.escape_default()),
            '\0' => text += r"\x00",
            _ if delimiters.contains(c) && !is_escaped && !is_quoted => text.extend(['\\', c]),
            _ => text.push(c),
        }
        if is_escaped && "QE".contains(c) {
            is_quoted = c == 'Q';
        }
        is_escaped = c == '\\' && (!is_escaped || is_quoted);
    }
    Some(text)
}

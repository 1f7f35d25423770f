//! An automaton as one line of a `.re` file.

use itertools::Itertools;
use nerode_automata::{Automaton, Class, Limits, Refusal, Setting, SymbolSet};

use super::classes::{NAMES_IN_LINES, Names, brics_class, class};
use super::terms::{EMPTY_WORD, Id, Term, Terms};
use crate::dialect::RegexSyntax;
use crate::dialects::textbook::{RESERVED, is_letter};
use crate::error::unwritable;
use crate::unicode::CodePoints;

const MAX_BYTES: usize = 16 << 20;

/// An expression for the language of an automaton, on one line.
pub fn expression(
    automaton: &Automaton,
    syntax: RegexSyntax,
    limits: &Limits,
) -> Result<String, Refusal> {
    spelled(automaton, syntax, &*NAMES_IN_LINES, limits)
}

/// In PCRE's spellings, with these names for sets.
pub fn with_names(
    automaton: &Automaton,
    names: &Names,
    limits: &Limits,
) -> Result<String, Refusal> {
    spelled(automaton, RegexSyntax::Rust, names, limits)
}

fn spelled(
    automaton: &Automaton,
    syntax: RegexSyntax,
    names: &Names,
    limits: &Limits,
) -> Result<String, Refusal> {
    let trim = automaton.trim();
    let (terms, whole) = super::eliminate::expression(&trim, limits)?;
    let sets = trim.alphabet().sets();
    let used = || trim.edges().filter_map(|edge| sets.get(edge.1.index()));
    let (is_textbook, has_names) = (
        syntax == RegexSyntax::Textbook,
        used().any(|set| set.names().len() > 0),
    );
    if used().any(|set| set.formula().is_some()) {
        unwritable!(
            "an expression cannot have Boolean assignments as symbols; write .mata or .nrd"
        );
    } else if has_names && !is_textbook {
        unwritable!(
            "this syntax has no symbols of several characters; add {as_textbook}",
            as_textbook = Setting::RegexSyntax.with_value("textbook")
        );
    }
    let is_brics = syntax == RegexSyntax::Brics;
    let mut printer = Printer {
        terms: &terms,
        sets: &sets,
        class_names: names,
        is_textbook,
        is_brics,
        has_names,
        out: String::new(),
    };
    match whole {
        Some(whole) => printer.term(whole, Binding::Choice),
        None if is_brics => printer.out += "#",
        None => printer.out += if is_textbook { "∅" } else { r"[^\s\S]" },
    }
    if printer.out.contains(['\n', '\r', '\0']) {
        // Text with NUL in it would be taken for UTF-16.
        unwritable!("this syntax cannot spell a line break or NUL; write another");
    } else if printer.out.len() > MAX_BYTES {
        unwritable!(
            "its expression would be longer than {} MiB; write another format",
            MAX_BYTES >> 20
        );
    }
    Ok(printer.out)
}

/// What may stand in a place without parentheses, the loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Choice,
    Sequence,
    Atom,
}

struct Printer<'a> {
    terms: &'a Terms,
    sets: &'a [SymbolSet],
    class_names: &'a Names,
    is_textbook: bool,
    is_brics: bool,
    has_names: bool,
    out: String,
}

impl Printer<'_> {
    fn grouped(&mut self, needed: bool, inner: impl FnOnce(&mut Self)) {
        self.out += if needed { "(" } else { "" };
        inner(self);
        self.out += if needed { ")" } else { "" };
    }

    /// A body and a sign after it. Two signs in a row would mean something else.
    fn repeated(&mut self, place: Binding, sign: &str, body: impl FnOnce(&mut Self)) {
        self.grouped(place == Binding::Atom, |printer| {
            body(printer);
            printer.out += sign;
        });
    }

    fn term(&mut self, id: Id, place: Binding) {
        match self.terms.term(id) {
            _ if self.out.len() > MAX_BYTES => {}
            _ if id == EMPTY_WORD => self.out += if self.is_textbook { "ε" } else { "()" },
            Term::Set(classes) if self.is_textbook => self.listed(classes, place),
            Term::Set(classes) => {
                let set = CodePoints::of_chars(
                    classes
                        .iter()
                        .flat_map(|&class| self.sets[class].ranges())
                        .copied(),
                );
                self.out += &if self.is_brics {
                    brics_class(&set)
                } else {
                    class(&set, self.class_names)
                };
            }
            Term::Star(body) => {
                self.repeated(place, "*", |printer| printer.term(*body, Binding::Atom))
            }
            Term::Choice(parts) if parts[0] == EMPTY_WORD && !self.is_textbook => {
                self.repeated(place, "?", |printer| {
                    printer.choice(&parts[1..], Binding::Atom)
                });
            }
            Term::Choice(parts) => self.choice(parts, place),
            Term::Sequence(parts) => {
                self.grouped(place == Binding::Atom, |printer| printer.sequence(parts))
            }
        }
    }

    fn choice(&mut self, parts: &[Id], place: Binding) {
        if let [only] = parts {
            return self.term(*only, place);
        }
        self.grouped(place > Binding::Choice, |printer| {
            for (index, &part) in parts.iter().enumerate() {
                printer.out += if index == 0 {
                    ""
                } else if printer.is_textbook {
                    "+"
                } else {
                    "|"
                };
                printer.term(part, Binding::Choice);
            }
        });
    }

    fn sequence(&mut self, parts: &[Id]) {
        // Each piece is a term, how often it comes, and whether it may come more often.
        let mut pieces: Vec<(Id, usize, bool)> = Vec::new();
        for &part in parts {
            let body = if let Term::Star(body) = self.terms.term(part) {
                Some(*body)
            } else {
                None
            };
            let (term, count, is_open) = body.map_or((part, 1, false), |body| (body, 0, true));
            let factors = body.map(|body| {
                self.terms
                    .factors(body)
                    .into_iter()
                    .map(|factor| (factor, 1, false))
                    .collect_vec()
            });
            match (pieces.last().copied(), factors) {
                _ if self.is_textbook => pieces.push((part, 1, false)),
                (Some(last), _) if last.0 == term => {
                    pieces.pop();
                    pieces.push((term, last.1 + count, last.2 || is_open));
                }
                (_, Some(factors)) if pieces.ends_with(&factors) => {
                    pieces.truncate(pieces.len() - factors.len());
                    pieces.push((term, 1, true));
                }
                _ => pieces.push((term, count, is_open)),
            }
        }
        for (index, (term, count, is_open)) in pieces.into_iter().enumerate() {
            self.out += if index > 0 && self.has_names { " " } else { "" };
            let sign = match (count, is_open) {
                (0, _) => "*".into(),
                (1, true) => "+".into(),
                (_, true) => format!("{{{count},}}"),
                _ => {
                    let start = self.out.len();
                    self.term(term, Binding::Sequence);
                    let once = self.out.split_off(start);
                    if count == 1 || once.len() * count <= 4 {
                        self.out += &once.repeat(count);
                        continue;
                    }
                    format!("{{{count}}}")
                }
            };
            self.repeated(Binding::Sequence, &sign, |printer| {
                printer.term(term, Binding::Atom)
            });
        }
    }

    /// The textbook syntax has no ranges.
    fn listed(&mut self, classes: &[Class], place: Binding) {
        let symbols = classes
            .iter()
            .flat_map(|&class| self.sets[class].listed())
            .map(|symbol| match symbol.as_char() {
                Some(c)
                    if (is_letter(c) && !self.has_names)
                        || (c.is_ascii_punctuation() && c != '_' && !RESERVED.contains(c)) =>
                {
                    c.to_string()
                }
                _ => serde_json::Value::from(symbol.to_string()).to_string(),
            });
        let symbols = symbols.collect_vec();
        self.grouped(symbols.len() > 1 && place > Binding::Choice, |printer| {
            printer.out += &symbols.join("+")
        });
    }
}

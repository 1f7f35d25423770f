//! An automaton as one line of a `.re` file.

use itertools::Itertools;
use nerode_automata::{Automaton, Class, Limits, Refusal, Setting, SymbolSet};

use super::classes::{NAMES_IN_LINES, Names, brics_class, class};
use super::terms::{EMPTY_WORD, Id, Term, Terms};
use crate::dialect::RegexSyntax;
use crate::dialects::textbook::{RESERVED, is_letter};
use crate::error::unwritable;
use crate::unicode::CodePoints;

/// The longest expression that is written. Equal terms are stored once, so the text can be far
/// larger than they are.
const MAX_BYTES: usize = 16 << 20;

/// Copies of a term that take up to so many bytes are written out: `aaaa` is as short as `a{4}`.
const MAX_WRITTEN_OUT: usize = 4;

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
    let used = || {
        trim.edges()
            .filter_map(|(_, class, _)| sets.get(class.index()))
    };
    let has_names = used().any(|set| set.names().len() > 0);
    if used().any(|set| set.formula().is_some()) {
        unwritable!(
            "an expression cannot have Boolean assignments as symbols; write .mata or .nrd"
        );
    }
    if has_names && syntax != RegexSyntax::Textbook {
        unwritable!(
            "this syntax has no symbols of several characters; add {as_textbook}",
            as_textbook = Setting::RegexSyntax.with_value("textbook")
        );
    }

    let mut printer = Printer {
        terms: &terms,
        sets: &sets,
        class_names: names,
        syntax,
        has_names,
        out: String::new(),
    };
    match (whole, syntax) {
        (Some(whole), _) => printer.term(whole, Binding::Choice),
        (None, RegexSyntax::Brics) => printer.out += "#",
        (None, RegexSyntax::Textbook) => printer.out += "∅",
        (None, RegexSyntax::Rust) => printer.out += r"[^\s\S]",
    }

    if printer.out.contains(['\n', '\r', '\0']) {
        // Text with NUL in it would be taken for UTF-16.
        unwritable!("this syntax cannot spell a line break or NUL; write another");
    }
    if printer.out.len() > MAX_BYTES {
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

/// A part of a sequence: a term that comes `least` times, or more often if it `is_unbounded`.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Run {
    term: Id,
    least: usize,
    is_unbounded: bool,
}

impl Run {
    fn once(term: Id) -> Self {
        Self {
            term,
            least: 1,
            is_unbounded: false,
        }
    }

    fn at_least(least: usize, term: Id) -> Self {
        Self {
            term,
            least,
            is_unbounded: true,
        }
    }
}

/// Joins neighbours in a sequence that repeat the same term: `a a a*` is `a{2,}`, and `a b (ab)*`
/// is `(ab)+`.
fn runs(terms: &Terms, parts: &[Id]) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for &part in parts {
        let mut run = match terms.term(part) {
            &Term::Star(body) => Run::at_least(0, body),
            _ => Run::once(part),
        };
        if let Some(last) = runs.last_mut()
            && last.term == run.term
        {
            last.least += run.least;
            last.is_unbounded |= run.is_unbounded;
            continue;
        }
        if run.is_unbounded {
            let body = terms
                .factors(run.term)
                .into_iter()
                .map(Run::once)
                .collect_vec();
            if runs.ends_with(&body) {
                runs.truncate(runs.len() - body.len());
                run.least = 1;
            }
        }
        runs.push(run);
    }
    runs
}

struct Printer<'a> {
    terms: &'a Terms,
    sets: &'a [SymbolSet],
    class_names: &'a Names,
    syntax: RegexSyntax,
    /// Whether some symbol is a name of several characters, so that all need spaces between them.
    has_names: bool,
    out: String,
}

impl Printer<'_> {
    fn is_textbook(&self) -> bool {
        self.syntax == RegexSyntax::Textbook
    }

    /// Writes something, in parentheses if they are needed.
    fn grouped(&mut self, is_needed: bool, inner: impl FnOnce(&mut Self)) {
        if is_needed {
            self.out += "(";
        }
        inner(self);
        if is_needed {
            self.out += ")";
        }
    }

    /// Writes a body and a quantifier. Before another quantifier it needs parentheses, since `*?`
    /// or `*+` would mean something else.
    fn repeated(&mut self, place: Binding, sign: &str, body: impl FnOnce(&mut Self)) {
        self.grouped(place == Binding::Atom, |printer| {
            body(printer);
            printer.out += sign;
        });
    }

    fn term(&mut self, id: Id, place: Binding) {
        match self.terms.term(id) {
            _ if self.out.len() > MAX_BYTES => {}
            _ if id == EMPTY_WORD => self.out += if self.is_textbook() { "ε" } else { "()" },
            Term::Set(classes) if self.is_textbook() => self.listed(classes, place),
            Term::Set(classes) => self.set(classes),
            Term::Star(body) => {
                self.repeated(place, "*", |printer| printer.term(*body, Binding::Atom))
            }
            Term::Choice(parts) if parts[0] == EMPTY_WORD && !self.is_textbook() => {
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

    fn set(&mut self, classes: &[Class]) {
        let ranges = classes.iter().flat_map(|&class| self.sets[class].ranges());
        let set = CodePoints::of_chars(ranges.copied());
        self.out += &match self.syntax {
            RegexSyntax::Brics => brics_class(&set),
            _ => class(&set, self.class_names),
        };
    }

    fn choice(&mut self, parts: &[Id], place: Binding) {
        if let [only] = parts {
            return self.term(*only, place);
        }
        let separator = if self.is_textbook() { "+" } else { "|" };
        self.grouped(place > Binding::Choice, |printer| {
            for (index, &part) in parts.iter().enumerate() {
                if index > 0 {
                    printer.out += separator;
                }
                printer.term(part, Binding::Choice);
            }
        });
    }

    fn sequence(&mut self, parts: &[Id]) {
        // The textbook syntax has no quantifier but the star.
        let runs = if self.is_textbook() {
            parts.iter().copied().map(Run::once).collect()
        } else {
            runs(self.terms, parts)
        };
        for (index, run) in runs.into_iter().enumerate() {
            if index > 0 && self.has_names {
                self.out += " ";
            }
            self.run(run);
        }
    }

    fn run(&mut self, run: Run) {
        let sign = match (run.least, run.is_unbounded) {
            (0, _) => "*".into(),
            (1, true) => "+".into(),
            (least, true) => format!("{{{least},}}"),
            (count, false) => {
                let start = self.out.len();
                self.term(run.term, Binding::Sequence);
                let once = self.out.split_off(start);
                if count == 1 || once.len() * count <= MAX_WRITTEN_OUT {
                    self.out += &once.repeat(count);
                    return;
                }
                format!("{{{count}}}")
            }
        };
        self.repeated(Binding::Sequence, &sign, |printer| {
            printer.term(run.term, Binding::Atom)
        });
    }

    /// A set as the union of its symbols, since the textbook syntax has no ranges.
    fn listed(&mut self, classes: &[Class], place: Binding) {
        let symbols = classes
            .iter()
            .flat_map(|&class| self.sets[class].listed())
            .map(|symbol| match symbol.as_char() {
                Some(c) if self.needs_no_quotes(c) => c.to_string(),
                _ => serde_json::Value::from(symbol.to_string()).to_string(),
            })
            .collect_vec();
        self.grouped(symbols.len() > 1 && place > Binding::Choice, |printer| {
            printer.out += &symbols.join("+")
        });
    }

    fn needs_no_quotes(&self, c: char) -> bool {
        if is_letter(c) {
            !self.has_names
        } else {
            c.is_ascii_punctuation() && !RESERVED.contains(c)
        }
    }
}

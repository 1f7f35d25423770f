//! An automaton as one line of a `.re` file.

use std::sync::LazyLock;

use itertools::Itertools;
use nerode_automata::{Class, Refusal, SymbolSet};
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::brics;
use super::characters::{self, EVERY_CHARACTER};
use super::terms::{EMPTY_WORD, Id, Term, Terms};
use super::textbook::{RESERVED, is_letter};
use crate::RegexSyntax;
use crate::text::{Writing, unwritable};

const MAX_BYTES: usize = 16 << 20;

pub fn line(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    let trim = writing.automaton.trim();
    let (terms, whole) = super::eliminate::expression(&trim, writing.limits)?;
    let sets = trim.alphabet().sets();
    let used = || trim.edges().filter_map(|edge| sets.get(edge.1.index()));
    let (is_textbook, has_names) =
        (writing.regex_syntax == RegexSyntax::Textbook, used().any(|set| set.names().len() > 0));
    if used().any(|set| set.formula().is_some()) {
        unwritable!("an expression cannot have Boolean assignments as symbols; write .mata or .nrd");
    } else if has_names && !is_textbook {
        unwritable!("this syntax has no symbols of several characters; add --regex-syntax textbook");
    }
    let is_brics = writing.regex_syntax == RegexSyntax::Brics;
    let mut printer =
        Printer { terms: &terms, sets: &sets, is_textbook, is_brics, has_names, out: String::new() };
    match whole {
        Some(whole) => printer.term(whole, Binding::Choice),
        None if is_brics => printer.out += "#",
        None => printer.out += if is_textbook { "∅" } else { r"[^\s\S]" },
    }
    if printer.out.contains(['\n', '\r', '\0']) {
        // Text with NUL in it would be taken for UTF-16.
        unwritable!("this syntax cannot spell a line break or NUL; write another");
    } else if printer.out.len() > MAX_BYTES {
        unwritable!("its expression would be longer than {} MiB; write another format", MAX_BYTES >> 20);
    }
    out.extend([&printer.out, "\n"]);
    Ok(())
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
                let spell = if self.is_brics { brics_class } else { class };
                self.out += &spell(classes.iter().flat_map(|&class| self.sets[class].ranges()))
            }
            Term::Star(body) => self.repeated(place, "*", |printer| printer.term(*body, Binding::Atom)),
            Term::Choice(parts) if parts[0] == EMPTY_WORD && !self.is_textbook => {
                self.repeated(place, "?", |printer| printer.choice(&parts[1..], Binding::Atom));
            }
            Term::Choice(parts) => self.choice(parts, place),
            Term::Sequence(parts) => self.grouped(place == Binding::Atom, |printer| printer.sequence(parts)),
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
            let body = if let Term::Star(body) = self.terms.term(part) { Some(*body) } else { None };
            let (term, count, is_open) = body.map_or((part, 1, false), |body| (body, 0, true));
            let factors = body.map(|body| {
                self.terms.factors(body).into_iter().map(|factor| (factor, 1, false)).collect_vec()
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
            self.repeated(Binding::Sequence, &sign, |printer| printer.term(term, Binding::Atom));
        }
    }

    /// The textbook syntax has no ranges.
    fn listed(&mut self, classes: &[Class], place: Binding) {
        let symbols = classes.iter().flat_map(|&class| self.sets[class].listed()).map(|symbol| match symbol
            .as_char()
        {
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

/// The classes that have a name, the largest first.
static NAMED: LazyLock<[(&str, ClassUnicode); 6]> = LazyLock::new(|| {
    [r"\w", r"\p{L}", r"\p{Ll}", r"\p{Lu}", r"\d", r"\s"].map(|name| (name, characters::known(name)))
});

/// This syntax has no escapes, so of a set and its negation the one without a line break is better.
fn brics_class<'a>(ranges: impl Iterator<Item = &'a (char, char)>) -> String {
    let write = |c: char| if brics::RESERVED.contains(c) { format!("\\{c}") } else { c.into() };
    let members = |class: &ClassUnicode| {
        let range =
            |range: &ClassUnicodeRange| [range.start(), range.end()].into_iter().dedup().map(write).join("-");
        class.iter().map(range).join("")
    };
    let class = characters::of_ranges(&ranges.copied().collect_vec());
    let (own, others) = (members(&class), members(&characters::others(&class, EVERY_CHARACTER)));
    let cost = |members: &str| (members.contains(['\n', '\r']), members.len());
    match class.ranges() {
        _ if others.is_empty() => ".".into(),
        _ if cost(&others) < cost(&own) => format!("[^{others}]"),
        [only] if only.start() == only.end() && !only.start().is_whitespace() => own,
        _ => format!("[{own}]"),
    }
}

/// The shortest of a few ways to write a set of characters.
fn class<'a>(ranges: impl Iterator<Item = &'a (char, char)>) -> String {
    let class = ClassUnicode::new(ranges.map(|&(first, last)| ClassUnicodeRange::new(first, last)));
    if let [only] = class.ranges()
        && only.start() == only.end()
    {
        return character(only.start(), r"\.+*?()|[]{}^$");
    }
    let others = characters::others(&class, EVERY_CHARACTER);
    match [&class, &others].map(members) {
        [_, others] if others.is_empty() => r"[\s\S]".into(),
        [_, others] if others == r"\n" => ".".into(),
        [own, _] if NAMED.iter().any(|(name, _)| *name == own) => own,
        [_, others] if [r"\w", r"\d", r"\s"].contains(&&*others) => others.to_uppercase(),
        [own, others] if own.len() <= others.len() + 1 => format!("[{own}]"),
        [_, others] => format!("[^{others}]"),
    }
}

fn members(class: &ClassUnicode) -> String {
    let (mut rest, mut text) = (class.clone(), String::new());
    for (name, named) in NAMED.iter().filter(|(_, named)| named.ranges().len() <= 2 * class.ranges().len()) {
        let [mut outside, mut shorter] = [named.clone(), rest.clone()];
        outside.difference(class);
        shorter.difference(named);
        if outside.ranges().is_empty() && shorter.ranges().len() < rest.ranges().len() {
            (rest, text) = (shorter, text + name);
        }
    }
    let write = |c| character(c, r"\[]^-&~");
    rest.iter().fold(text, |text, range| match (range.start()..=range.end()).take(4).collect_vec()[..] {
        [_, _, _, _] => format!("{text}{}-{}", write(range.start()), write(range.end())),
        ref few => text + &few.iter().copied().map(write).join(""),
    })
}

fn character(c: char, special: &str) -> String {
    match c {
        '\t' | '\n' | '\r' => c.escape_default().to_string(),
        _ if special.contains(c) => format!("\\{c}"),
        _ if c.is_ascii_graphic() || c.is_alphanumeric() => c.into(),
        ..='\u{ff}' => format!("\\x{:02X}", u32::from(c)),
        _ => format!("\\x{{{:X}}}", u32::from(c)),
    }
}

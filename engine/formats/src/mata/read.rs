//! Reading one section of a `.mata` file.
//!
//! Almost every line of a real file is a transition between three short names.
//! [`Section::plain_transitions`] takes runs of those a machine word at a time, and leaves
//! every other line to the general code.

use std::cell::OnceCell;

use nerode_automata::{Builder, Formula, Label, State, Symbol};

use super::plain_line::{PlainLine, alphanumeric};
use super::state_set::StateSet;
use super::tokens::{self, spaced};
use crate::text::{AtLine, Draft, Fault, Interner, MATA_EPSILON, Reading, bail, formula, line_of};

/// The most text that the fast path takes in one go. The limits are checked between such runs.
const PLAIN_RUN_BYTES: usize = 1 << 14;

pub fn section(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    let header = Header::find(text)?;
    let mut offset = header.end;
    let mut section = Section::new(reading.draft(), header.has_formulas, text);
    while offset < text.len() {
        if !header.has_formulas {
            let end = text.len().min(offset + PLAIN_RUN_BYTES);
            offset = section.plain_transitions(&text.as_bytes()[..end], offset);
        }
        let (line, length) = tokens::line(&text[offset..]);
        if let Err(fault) = section.line(&line) {
            return Err(fault).at_line(line_of(text, offset));
        }
        if let Some(warning) = section.warning.take() {
            reading.warn(line_of(text, offset), warning);
        }
        offset += length;
        reading.check(&section.draft)?;
    }

    if section.has_transitions && !section.has_initial_line {
        let cause = "there is no `%Initial` line, so the language is empty";
        reading.warn(header.line, cause.into());
    }
    let draft = section.finish().at_line(header.line)?;
    reading.emit(header.line, draft)
}

/// The line such as `@NFA-explicit` that starts a section.
struct Header {
    line: usize,
    /// The offset of the next line.
    end: usize,
    has_formulas: bool,
}

impl Header {
    /// The first line that is neither blank nor a comment.
    fn find(text: &str) -> Result<Self, Fault> {
        let mut offset = 0;
        while offset < text.len() {
            let (content, length) = tokens::line(&text[offset..]);
            if !content.is_empty() && !content.starts_with('#') {
                let line = line_of(text, offset);
                return Ok(Self {
                    line,
                    end: offset + length,
                    has_formulas: has_formulas(&content).at_line(line)?,
                });
            }
            offset += length;
        }
        bail!("there is no automaton here; one starts with a line such as `@NFA-explicit`")
    }
}

/// Reads a header, and tells whether labels are formulas.
fn has_formulas(header: &str) -> Result<bool, Fault> {
    let header = header.split('#').next().unwrap_or_default().trim();
    match header {
        "@NFA" | "@NFA-explicit" | "@DFA" | "@DFA-explicit" => Ok(false),
        "@NFA-bits" | "@DFA-bits" => Ok(true),
        _ if header.starts_with('@') => {
            bail!("`{header:.40}` sections are not read; @NFA, @NFA-explicit and @NFA-bits are")
        }
        _ => bail!("expected a header such as `@NFA-explicit`, found `{header:.40}`"),
    }
}

struct Section<'a> {
    text: &'a str,
    /// Whether some transition has a `#` within the name of its source. Mata itself always takes
    /// `#` for the start of a comment.
    has_hash_in_names: OnceCell<bool>,
    draft: Draft,
    has_formulas: bool,
    labels: Interner<Label>,
    /// The values of the `%Alphabet` lines, which are applied at the end.
    alphabet_lines: Vec<String>,
    /// The names on the `%Epsilon` lines, which are applied at the end too.
    epsilon_names: Vec<String>,
    initial: StateSet,
    accepting: StateSet,
    has_initial_line: bool,
    has_transitions: bool,
    /// Set by `%Symbol-Vars`, until a symbol that looks like a wildcard has been warned about.
    warns_of_wildcards: bool,
    /// A warning about the line that was read last.
    warning: Option<String>,
}

impl<'a> Section<'a> {
    fn new(draft: Draft, has_formulas: bool, text: &'a str) -> Self {
        Self {
            text,
            has_hash_in_names: OnceCell::new(),
            draft,
            has_formulas,
            labels: Interner::default(),
            alphabet_lines: Vec::new(),
            epsilon_names: Vec::new(),
            initial: StateSet::new(Builder::set_initial),
            accepting: StateSet::new(Builder::set_accepting),
            has_initial_line: false,
            has_transitions: false,
            warns_of_wildcards: false,
            warning: None,
        }
    }

    /// Reads [plain lines](PlainLine). Returns where it had to stop.
    fn plain_transitions(&mut self, text: &[u8], mut offset: usize) -> usize {
        // A source that repeats the line before is not looked up again. No name has the key `!0`.
        let mut source_key = !0;
        let mut source = State(0);
        while let Some(window) = text[offset..].first_chunk()
            && let Some(line) = PlainLine::at_start_of(window)
        {
            // The general code meets the names in this order too, so it can take over at any of
            // them.
            let Some(label) = self.plain_label(line.symbol) else {
                break;
            };
            if source_key != line.source {
                let Some(state) = self.plain_state(line.source) else {
                    break;
                };
                source_key = line.source;
                source = state;
            }
            let Some(target) = self.plain_state(line.target) else {
                break;
            };
            self.draft.builder.add_transition(source, label, target);
            self.has_transitions = true;
            offset += line.length;

            let Some(similar_symbol) = line.similar_line_matcher(window) else {
                continue;
            };
            while let Some(symbol) = text[offset..].first_chunk().and_then(&similar_symbol)
                && let Some(label) = self.plain_label(symbol)
            {
                self.draft.builder.add_transition(source, label, target);
                offset += line.length;
            }
        }
        offset
    }

    #[inline]
    fn plain_state(&mut self, key: u64) -> Option<State> {
        self.draft
            .states
            .get_short(key)
            .or_else(|| Some(self.draft.state(alphanumeric(&key.to_le_bytes())?)))
    }

    #[inline(always)]
    fn plain_label(&mut self, key: u64) -> Option<Label> {
        self.labels
            .get_short(key)
            .or_else(|| self.new_plain_label(key))
    }

    #[inline(never)]
    fn new_plain_label(&mut self, key: u64) -> Option<Label> {
        // A warning needs the number of its line, which only the general code has.
        if self.warns_of_wildcards {
            return None;
        }
        Some(self.symbol(alphanumeric(&key.to_le_bytes())?))
    }

    fn line(&mut self, line: &str) -> Result<(), Fault> {
        match line.as_bytes().first() {
            None | Some(b'#') => Ok(()),
            Some(b'%') => self.key_line(line),
            Some(b'@') => bail!("a section starts in the middle of another"),
            _ if self.has_formulas => self.formula_transition(line),
            _ => self.symbol_transition(line),
        }
    }

    fn has_hash_in_names(&self) -> bool {
        let has_hash = |line: &str| {
            line.split_whitespace()
                .next()
                .is_some_and(|source| source[1.min(source.len())..].contains('#'))
        };
        *self.has_hash_in_names.get_or_init(|| {
            self.text
                .lines()
                .filter(|line| {
                    line.trim_start().starts_with(char::is_alphanumeric) && line.is_ascii()
                })
                .any(has_hash)
        })
    }

    /// Up to a `#` that is in no name.
    fn without_comment<'l>(&self, text: &'l str) -> &'l str {
        match text.split_once('#') {
            Some((before, _))
                if !before.contains('"')
                    && (before.ends_with([' ', '\t']) || !self.has_hash_in_names()) =>
            {
                before.trim_ascii_end()
            }
            _ => text,
        }
    }

    fn symbol_transition(&mut self, line: &str) -> Result<(), Fault> {
        let mut rest = line;
        let source = tokens::next(&mut rest)?;
        let symbol = tokens::next(&mut rest)?;
        let rest = rest.trim_ascii_start();
        // To Mata a transition is `source symbol & target`, where the `&` may be left out.
        let mut rest = self.without_comment(rest.strip_prefix("& ").unwrap_or(rest));
        let target = tokens::next(&mut rest)?;
        let is_at_end = tokens::next(&mut rest)?.is_none_or(|more| more.starts_with('#'));
        let (source, symbol, target) = match (source, symbol, target) {
            (Some(source), Some(symbol), Some(target)) if is_at_end => (source, symbol, target),
            _ => bail!("a transition is `source symbol target`, but this line is `{line:.60}`"),
        };

        let label = if symbol.is("()") {
            Builder::EPSILON
        } else {
            self.symbol(&symbol.text)
        };
        self.add(&source.text, label, &target.text);
        Ok(())
    }

    fn formula_transition(&mut self, line: &str) -> Result<(), Fault> {
        let mut rest = self.without_comment(line);
        let source = tokens::next(&mut rest)?;
        let last = match rest.strip_suffix('"') {
            Some(quoted) => quoted.rfind(" \""),
            None => rest.bytes().rposition(|byte| byte.is_ascii_whitespace()),
        };
        let (text, mut rest) = rest.split_at(last.unwrap_or(0));
        let target = tokens::next(&mut rest)?;
        let (source, target) = match (source, target) {
            (Some(source), Some(target)) if !text.is_empty() => (source, target),
            _ => bail!("a transition is `source formula target`, but this line is `{line:.60}`"),
        };

        // To Mata the target is one more operand of the formula.
        let label = self.formula(text.trim_ascii().trim_end_matches('&'))?;
        self.add(&source.text, label, &target.text);
        Ok(())
    }

    fn add(&mut self, source: &str, label: Label, target: &str) {
        self.draft.add_labelled(source, label, target);
        self.has_transitions = true;
    }

    fn symbol(&mut self, name: &str) -> Label {
        if name == "()" {
            // Only in quotes is it a symbol, so the fast path must never know it.
            return self.draft.builder.symbol(Symbol::new(name));
        }
        self.labels.intern(name, || match name {
            MATA_EPSILON => Builder::EPSILON,
            _ => {
                if self.warns_of_wildcards && name.contains(['?', 'X']) {
                    self.warns_of_wildcards = false;
                    self.warning = Some(format!(
                        "`{name:.40}` is one symbol, and its `?` or `X` is no wildcard"
                    ));
                }
                self.draft.builder.new_symbol(Symbol::new(name))
            }
        })
    }

    fn formula(&mut self, text: &str) -> Result<Label, Fault> {
        if let Some(label) = self.labels.get(text) {
            return Ok(label);
        }
        let label = self.draft.builder.set(formula::parse(text)?.into());
        Ok(self.labels.intern(text, || label))
    }

    /// Reads a line that starts with `%`.
    fn key_line(&mut self, line: &str) -> Result<(), Fault> {
        let (key, values) = line
            .split_once(|c: char| c.is_ascii_whitespace())
            .unwrap_or((line, ""));
        let lowercase = key.to_ascii_lowercase();
        let values = if lowercase.starts_with("%alphabet") {
            values
        } else {
            self.without_comment(values)
        };
        match lowercase.as_str() {
            "%initial" => {
                self.has_initial_line = true;
                self.initial.read(values, self.text, &mut self.draft)?;
            }
            "%final" => {
                // Mata's programs write this line even if it is empty, and leave accepting states
                // that cannot be reached. Neither is a mistake.
                self.draft.certain.acceptance = true;
                self.accepting.read(values, self.text, &mut self.draft)?;
            }
            "%states" | "%states-enum" => {
                self.draft.certain.states = true;
                for name in tokens::before_comment(values, |_| false)? {
                    self.draft.state(&name.text);
                }
            }
            "%alphabet" | "%alphabet-enum" => {
                // A bad quote is reported here, where its line is known.
                if values.contains('"') {
                    tokens::all(values)?;
                }
                self.alphabet_lines.push(values.into());
            }
            "%epsilon" => self.epsilon_line(values)?,
            key if key == "%name"
                || key.starts_with("%states-")
                || key.starts_with("%alphabet-") => {}
            other if other == "%alias" || other.starts_with("%tracks") => {
                bail!("`{key:.40}` is not supported")
            }
            "%symbol-vars" => self.warns_of_wildcards = true,
            "%state-vars" => {}
            _ => {
                self.warning = Some(format!(
                    "the key `{key:.40}` is not known, and its line is ignored"
                ))
            }
        }
        Ok(())
    }

    /// Reads the names of ε. The whole text is kept as one more, since it may be a name with
    /// parentheses or bars.
    fn epsilon_line(&mut self, values: &str) -> Result<(), Fault> {
        for name in tokens::before_comment(&spaced(values), |_| false)? {
            if !name.is("|") {
                self.epsilon_names.push(name.text.into_owned());
            }
        }
        self.epsilon_names.push(values.trim().into());
        Ok(())
    }

    fn is_epsilon_name(&self, name: &str) -> bool {
        self.epsilon_names.iter().any(|epsilon| epsilon == name)
    }

    /// Turns the formulas that are just a name of ε into ε. Such a name may stand in parentheses,
    /// but it cannot be combined with variables.
    fn mark_epsilon_formulas(&mut self) -> Result<(), Fault> {
        if self.epsilon_names.is_empty() {
            return Ok(());
        }
        for (text, label) in self.labels.entries() {
            let spaced = spaced(&text);
            let Some(name) = spaced
                .split_whitespace()
                .find(|name| self.is_epsilon_name(name))
            else {
                continue;
            };
            if spaced.trim() != name {
                bail!("`{name:.40}` is declared as ε, and is used as a variable in `{text:.60}`");
            }
            self.draft.builder.make_epsilon(label);
        }
        Ok(())
    }

    /// Adds the symbols or the variables of the `%Alphabet` lines.
    fn declare_alphabet(&mut self) -> Result<(), Fault> {
        for line in std::mem::take(&mut self.alphabet_lines) {
            for name in tokens::before_comment(&line, |name| self.labels.get(name).is_some())? {
                if !self.has_formulas {
                    self.symbol(&name.text);
                } else if !self.is_epsilon_name(&name.text) {
                    self.draft.builder.set(Formula::variable(&name.text).into());
                }
            }
        }
        Ok(())
    }

    /// Applies the lines that had to wait until all states and labels were known.
    fn finish(mut self) -> Result<Draft, Fault> {
        self.declare_alphabet()?;
        if self.has_formulas {
            self.draft.builder.set(Formula::constant(true).into());
            self.mark_epsilon_formulas()?;
        }
        for name in &self.epsilon_names {
            if let Some(label) = self.labels.get(name) {
                self.draft.builder.make_epsilon(label);
            }
        }

        self.initial.finish(&mut self.draft.builder);
        self.accepting.finish(&mut self.draft.builder);
        Ok(self.draft)
    }
}

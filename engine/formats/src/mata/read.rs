//! Reading one section of a `.mata` file.
//!
//! Almost every line of a real file is a transition between three short names.
//! [`Section::plain_transitions`] takes runs of those a machine word at a time, and leaves
//! every other line to the general code.

use std::cell::OnceCell;

use nerode_automata::{Builder, Formula, Label, State, Symbol};

use super::plain_line::{PlainLine, alphanumeric};
use super::tokens::{self, Token};
use crate::text::{AtLine, Draft, Fault, Interner, Reading, bail, line_of};
use crate::text::{MATA_EPSILON, formula};

pub fn section(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    let mut offset = 0;
    let (header, bits) = loop {
        let (line, length) = tokens::line(&text[offset..]);
        if length == 0 {
            bail!("there is no automaton here; one starts with a line such as `@NFA-explicit`");
        }
        offset += length;
        if !line.is_empty() && !line.starts_with('#') {
            let header = line_of(text, offset - length);
            break (header, has_bits(&line).at_line(header)?);
        }
    };

    let mut section = Section::new(reading.draft(), bits, text);
    while offset < text.len() {
        if !bits {
            offset = section.plain_transitions(
                &text.as_bytes()[..text.len().min(offset + (1 << 14))],
                offset,
            );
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
        reading.warn(
            header,
            "there is no `%Initial` line, so the language is empty".into(),
        );
    }
    let draft = section.finish().at_line(header)?;
    reading.emit(header, draft)
}

/// Reads a header, and tells whether labels are formulas.
fn has_bits(header: &str) -> Result<bool, Fault> {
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

/// A set of states that is given by those outside it.
#[derive(Default)]
struct AllBut(Vec<Vec<State>>);

struct Section<'a> {
    text: &'a str,
    /// Whether `#` is seen to be a part of the names of states, which for Mata it never is.
    has_hash_in_names: OnceCell<bool>,
    draft: Draft,
    bits: bool,
    labels: Interner<Label>,
    /// The `%Alphabet` and `%Epsilon` lines, which wait for the end.
    declared: Vec<String>,
    silent: Vec<String>,
    negated: [AllBut; 2],
    has_initial_line: bool,
    has_transitions: bool,
    has_tracks: bool,
    warning: Option<String>,
}

impl<'a> Section<'a> {
    fn new(draft: Draft, bits: bool, text: &'a str) -> Self {
        let (labels, declared, silent, negated, warning) = Default::default();
        Self {
            draft,
            bits,
            labels,
            declared,
            silent,
            negated,
            has_initial_line: false,
            has_transitions: false,
            has_tracks: false,
            warning,
            text,
            has_hash_in_names: OnceCell::new(),
        }
    }

    /// Reads [plain lines](PlainLine). Returns where it had to stop.
    fn plain_transitions(&mut self, text: &[u8], mut offset: usize) -> usize {
        // A source that repeats the line before is not looked up again. No name has the key `!0`.
        let mut latest = (!0, State(0));
        while let Some(window) = text[offset..].first_chunk()
            && let Some(line) = PlainLine::at_start_of(window)
        {
            // The general code meets the names in this order too, so it can take over at any of them.
            let Some(label) = self.plain_label(line.symbol) else {
                break;
            };
            if latest.0 != line.source {
                let Some(source) = self.plain_state(line.source) else {
                    break;
                };
                latest = (line.source, source);
            }
            let Some(target) = self.plain_state(line.target) else {
                break;
            };
            self.draft.builder.add_transition(latest.1, label, target);
            self.has_transitions = true;
            offset += line.length;

            let Some(symbol_of_like) = line.symbol_of_like(window) else {
                continue;
            };
            while let Some(symbol) = text[offset..].first_chunk().and_then(&symbol_of_like)
                && let Some(label) = self.plain_label(symbol)
            {
                self.draft.builder.add_transition(latest.1, label, target);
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
        // With tracks a name can call for a warning, which needs its line.
        alphanumeric(&key.to_le_bytes())
            .filter(|_| !self.has_tracks)
            .map(|name| self.symbol(name))
    }

    fn line(&mut self, line: &str) -> Result<(), Fault> {
        match line.as_bytes().first() {
            None | Some(b'#') => Ok(()),
            Some(b'%') => self.key_line(line),
            Some(b'@') => bail!("a section starts in the middle of another"),
            _ if self.bits => self.formula_transition(line),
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
        let (source, symbol) = (tokens::next(&mut rest)?, tokens::next(&mut rest)?);
        let rest = rest.trim_ascii_start();
        // To Mata a transition is `source symbol & target`, where the `&` may be left out.
        let mut rest = self.without_comment(rest.strip_prefix("& ").unwrap_or(rest));
        match (
            source,
            symbol,
            tokens::next(&mut rest)?,
            tokens::next(&mut rest)?,
        ) {
            (Some(source), Some(symbol), Some(target), more)
                if more.as_ref().is_none_or(|more| more.starts_with('#')) =>
            {
                let label = if symbol.is("()") {
                    Builder::EPSILON
                } else {
                    self.symbol(&symbol.text)
                };
                self.add(&source.text, label, &target.text);
                Ok(())
            }
            _ => bail!("a transition is `source symbol target`, but this line is `{line:.60}`"),
        }
    }

    fn formula_transition(&mut self, line: &str) -> Result<(), Fault> {
        let mut rest = self.without_comment(line);
        let source = tokens::next(&mut rest)?;
        let last = match rest.strip_suffix('"') {
            Some(quoted) => quoted.rfind(" \""),
            None => rest.bytes().rposition(|byte| byte.is_ascii_whitespace()),
        };
        let (text, mut rest) = rest.split_at(last.unwrap_or(0));
        let (Some(source), Some(target), false) =
            (source, tokens::next(&mut rest)?, text.is_empty())
        else {
            bail!("a transition is `source formula target`, but this line is `{line:.60}`");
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
                if self.has_tracks
                    && name.contains(['?', 'X'])
                    && std::mem::take(&mut self.has_tracks)
                {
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

    fn key_line(&mut self, line: &str) -> Result<(), Fault> {
        let (key, values) = line
            .split_once(|c: char| c.is_ascii_whitespace())
            .unwrap_or((line, ""));
        let values = if key.to_ascii_lowercase().starts_with("%alphabet") {
            values
        } else {
            self.without_comment(values)
        };
        match key.to_ascii_lowercase().as_str() {
            "%initial" => {
                self.has_initial_line = true;
                self.state_set(values, 0)?;
            }
            "%final" => {
                // Mata's programs write it empty, and leave accepting states that nothing leads to.
                self.draft.certain.acceptance = true;
                self.state_set(values, 1)?;
            }
            "%states" | "%states-enum" => {
                self.draft.certain.states = true;
                names(values, |_| false)?
                    .iter()
                    .for_each(|name| _ = self.draft.state(&name.text))
            }
            "%alphabet" | "%alphabet-enum" => {
                if values.contains('"') {
                    tokens::all(values)?;
                }
                self.declared.push(values.into());
            }
            "%epsilon" => {
                let spaced = spaced(values);
                let names = names(&spaced, |_| false)?
                    .into_iter()
                    .filter(|name| !name.is("|"));
                self.silent.extend(names.map(|name| name.text.into_owned()));
                self.silent.push(values.trim().into());
            }
            key if key == "%name"
                || key.starts_with("%states-")
                || key.starts_with("%alphabet-") => {}
            other if other == "%alias" || other.starts_with("%tracks") => {
                bail!("`{key:.40}` is not supported")
            }
            "%symbol-vars" => self.has_tracks = true,
            "%state-vars" => {}
            _ => {
                self.warning = Some(format!(
                    "the key `{key:.40}` is not known, and its line is ignored"
                ))
            }
        }
        Ok(())
    }

    /// Reads the initial (0) or the final (1) states: a list, `p | q`, `!p & !q`, `\true` or `\false`.
    fn state_set(&mut self, values: &str, which: usize) -> Result<(), Fault> {
        // Mata takes parentheses for grouping, but a name such as `(p,q)` that transitions have is a name.
        let is_state = |name: &str| {
            name.starts_with('(')
                && self.text.lines().any(|line| {
                    !line.trim_start().starts_with('%')
                        && line.split_whitespace().any(|word| word == name)
                })
        };
        let has_names = !values.contains(['&', '|', '!'])
            && values
                .split_whitespace()
                .find(|name| name.contains('('))
                .is_none_or(|first| is_state(first) || !first.starts_with('('));
        let values = if has_names {
            values.into()
        } else {
            spaced(values)
        };
        let tokens = names(&values, |_| false)?;
        let negations = tokens.chunks(3).all(|part| {
            part[0].is("!") && part.len() > 1 && part.get(2).is_none_or(|and| and.is("&"))
        });
        if tokens.iter().any(|token| token.is("\\true")) && tokens.len() == 1 {
            self.negated[which].0.push(Vec::new());
        } else if negations && !tokens.is_empty() {
            let outside = tokens
                .chunks(3)
                .map(|part| self.draft.state(&part[1].text))
                .collect();
            self.negated[which].0.push(outside);
        } else if tokens
            .iter()
            .any(|token| token.is("&") || token.is("!") || token.is("\\true"))
        {
            bail!(
                "states are given as a list, as `p | q` or as `!p & !q`; other formulas belong to alternating automata"
            );
        } else {
            for name in tokens
                .iter()
                .filter(|token| !token.is("|") && !token.is("\\false"))
            {
                [Draft::set_initial, Draft::set_accepting][which](&mut self.draft, &name.text);
            }
        }
        Ok(())
    }

    /// Among formulas, a name for ε may stand in parentheses, but it is no variable.
    fn silence_formulas(&mut self) -> Result<(), Fault> {
        for (text, label) in self.labels.entries().filter(|_| !self.silent.is_empty()) {
            let spaced = spaced(&text);
            let Some(name) = spaced
                .split_whitespace()
                .find(|&name| self.silent.iter().any(|silent| silent == name))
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

    fn finish(mut self) -> Result<Draft, Fault> {
        for line in std::mem::take(&mut self.declared) {
            for name in names(&line, |name| self.labels.get(name).is_some())? {
                if self.bits && self.silent.iter().any(|silent| *silent == name.text) {
                    continue;
                } else if self.bits {
                    self.draft.builder.set(Formula::variable(&name.text).into());
                } else {
                    self.symbol(&name.text);
                }
            }
        }
        if self.bits {
            self.draft.builder.set(Formula::constant(true).into());
        }
        if self.bits {
            self.silence_formulas()?;
        }
        let builder = &mut self.draft.builder;
        self.silent
            .iter()
            .filter_map(|name| self.labels.get(name))
            .for_each(|label| builder.make_epsilon(label));
        for (sets, mark) in self
            .negated
            .iter_mut()
            .zip([Builder::set_initial, Builder::set_accepting])
        {
            for outside in &mut sets.0 {
                outside.sort_unstable();
                State::range(builder.states())
                    .filter(|state| outside.binary_search(state).is_err())
                    .for_each(|state| mark(builder, state));
            }
        }
        Ok(self.draft)
    }
}

/// A formula with spaces around its operators, and without its parentheses. One with quotes stays.
fn spaced(formula: &str) -> String {
    if formula.contains('"') {
        return formula.into();
    }
    formula
        .replace(['(', ')'], " ")
        .replace('&', " & ")
        .replace('|', " | ")
        .replace('!', " ! ")
}

/// The tokens of a list, up to a comment. A token that starts with `#` begins one unless it `is_name`.
fn names(values: &str, is_name: impl Fn(&str) -> bool) -> Result<Vec<Token<'_>>, Fault> {
    let mut tokens = tokens::all(values)?;
    tokens.truncate(
        tokens
            .iter()
            .position(|token| token.starts_with('#') && !is_name(&token.text))
            .unwrap_or(tokens.len()),
    );
    Ok(tokens)
}

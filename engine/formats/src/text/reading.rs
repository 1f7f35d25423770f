//! What a format's parser works with: the options, the limits, and the list of what it has found.

use std::path::Path;

use nerode_automata::{Automaton, Language, Limits, State};

use super::doubts;
use super::draft::{Certain, Draft};
use super::fault::{AtLine, Fault};
use super::interner::Interner;
use crate::files::File;
use crate::item::read_rule;
use crate::{Identity, Item, Line, Named, Origin, ReadOptions, Record, Rule};

/// Only this many automata at the start of a file are checked for typing mistakes. A file with more
/// was written by a program, and each would get the same warning.
const MAX_DOUBTED: u64 = 5;

/// [`Reading::check`] looks at the memory and the clock once in this many calls.
const CALLS_BETWEEN_CHECKS: u64 = 256;

/// What a parser is given beside its text, and where it puts what it finds.
pub struct Reading<'a> {
    file: &'a File,
    pub limits: Limits,
    /// The lines of the file before the text that is being parsed.
    pub(super) lines_before: u64,
    /// The automata of the file before the next one.
    pub(super) index: u64,
    /// How often [`check`](Self::check) has been called.
    checks: u64,
    /// In a list of patterns, the line that is being parsed.
    pub(super) typed: Option<Line>,
    pub(super) items: Vec<Item>,
}

impl<'a> Reading<'a> {
    pub(super) fn new(
        file: &'a File,
        limits: Limits,
        lines_before: u64,
        index: u64,
        typed: Option<Line>,
    ) -> Self {
        Self {
            file,
            limits,
            lines_before,
            index,
            checks: 0,
            typed,
            items: Vec::new(),
        }
    }

    pub fn options(&self) -> &'a ReadOptions {
        &self.file.options
    }

    /// The file's path, unless it is standard input.
    pub fn path(&self) -> Option<&'a Path> {
        self.file.path.as_deref()
    }

    /// Whether another automaton comes before this one in the file.
    pub fn is_later(&self) -> bool {
        self.index > 0
    }

    /// `file:line`, for what is on the first line of the text.
    pub fn line_name(&self) -> String {
        format!("{}:{}", self.file.name, self.lines_before + 1)
    }

    /// In a list, the bytes of the line without its end.
    pub fn raw_line(&self) -> &[u8] {
        self.typed.as_ref().map_or(&[], Line::content)
    }

    pub fn draft(&self) -> Draft {
        Draft::new(self.file.options.state_names)
    }

    /// Refuses a draft that has outgrown the memory or the time. A parser calls it for each line.
    #[inline]
    pub fn check(&mut self, draft: &Draft) -> Result<(), Fault> {
        self.checks += 1;
        if self.checks.is_multiple_of(CALLS_BETWEEN_CHECKS) {
            self.limits.admit(0, draft.footprint())?;
        }
        Ok(())
    }

    fn identity(&self, name: Option<String>, line: Option<usize>) -> Identity {
        let line = line.map(|line| self.lines_before + line as u64 + 1);
        let origin = Origin {
            source: self.file.name.clone(),
            index: self.index,
            line,
        };
        Identity {
            name: name.or_else(|| self.file.path.is_some().then(|| origin.to_string())),
            origin,
            typed: self.typed.clone(),
            ..Identity::default()
        }
    }

    /// Adds the automaton that starts on a line.
    pub fn emit(&mut self, line: usize, draft: Draft) -> Result<(), Fault> {
        self.emit_named(None, line, draft)
    }

    pub fn emit_named(
        &mut self,
        name: Option<String>,
        line: usize,
        draft: Draft,
    ) -> Result<(), Fault> {
        let certain = draft.certain;
        let (builder, states, mut state_names) = draft.into_parts();
        // The table of names of a large automaton is freed here, before the automaton is built.
        let states = (builder.states() <= doubts::MAX_TYPED).then_some(states);
        let automaton = builder.finish_within(&self.limits).at_line(line)?;
        if let Some(states) = states
            && self.index < MAX_DOUBTED
        {
            for doubt in self.doubts(&automaton, certain, &states) {
                self.warn_named(name.clone(), line, doubt);
            }
        }

        let automaton =
            crate::symbols::interpret(automaton, &self.file.options, &self.limits).at_line(line)?;
        if let Some(names) = &mut state_names {
            names.extend((names.len()..automaton.states()).map(|state| format!("_{state}")));
        }
        self.push(name, Some(line), automaton, state_names);
        Ok(())
    }

    /// The warnings about likely typing mistakes: one for the states, and one for the symbols.
    fn doubts(
        &self,
        automaton: &Automaton,
        mut certain: Certain,
        states: &Interner<State>,
    ) -> Vec<String> {
        certain.acceptance |= self.options().all_accept;
        let mut found = Vec::from_iter(doubts::of_states(automaton, certain, states));
        if !certain.symbols {
            found.extend(doubts::of_symbols(automaton));
        }
        found
    }

    /// Adds an automaton as it is.
    pub fn push(
        &mut self,
        name: Option<String>,
        line: Option<usize>,
        automaton: Automaton,
        state_names: Option<Vec<String>>,
    ) {
        self.items.push(Item::Record(Record {
            automaton,
            identity: self.identity(name, line),
            state_names,
        }));
        self.index += 1;
    }

    /// Adds the automaton of the rule on the current line. It gets one warning at the most.
    pub fn push_rule(&mut self, rule: Rule, doubt: Option<&str>) {
        let identity = self.identity(Some(self.line_name()), Some(0));
        let keeps_language = self.options().keeps_languages;
        let items = read_rule(identity, rule, doubt, keeps_language, &self.limits);
        self.items.extend(items);
        self.index += 1;
    }

    /// Adds the language of a whole file.
    pub fn push_language(&mut self, language: Language) {
        let named = Named {
            identity: self.identity(None, None),
            language,
        };
        self.items.push(if self.options().keeps_languages {
            Item::Language(named)
        } else {
            Item::expanded(&named, &self.limits)
        });
        self.index += 1;
    }

    /// Notes that one automaton is lost.
    pub fn fail(&mut self, name: Option<String>, fault: Fault) {
        let identity = self.identity(name, fault.line);
        self.items.push(Item::Failed(fault.into_problem(&identity)));
        self.index += 1;
    }

    pub fn warn(&mut self, line: usize, cause: String) {
        self.warn_named(None, line, cause);
    }

    pub fn warn_named(&mut self, name: Option<String>, line: usize, cause: String) {
        self.items.push(Item::Warning(
            self.identity(name, Some(line)).problem(cause),
        ));
    }
}

//! Running a format's parser over a text, and naming what it finds.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use nerode_automata::{Automaton, Language, Limits};

use super::fault::{AtLine, Fault, line_of};
use super::{Certain, Draft, TextFormat, doubts, to_utf8};
use crate::files::File;
use crate::item::read_rule;
use crate::line::List;
use crate::piece::size_of_pattern;
use crate::{Identity, Item, Line, Named, Origin, Piece, Problem, ReadOptions, Record, Rule};

/// The first so many automata of a file get a warning if they look like a slip.
const MAX_DOUBTED: u64 = 5;

/// Whole units of a text file, not yet parsed.
pub struct Text {
    pub file: Arc<File>,
    pub format: &'static TextFormat,
    pub bytes: Vec<u8>,
    /// The lines and the automata of the file that come before.
    pub lines_before: u64,
    pub automata_before: u64,
    pub progress: u64,
}

impl Piece for Text {
    fn size(&self) -> usize {
        if self.format.list.is_some() {
            size_of_pattern(self.bytes.len())
        } else {
            self.bytes.len()
        }
    }

    fn progress(&self) -> u64 {
        self.progress
    }

    fn name(&self) -> Option<Cow<'_, str>> {
        Some(format!("{}:{}", self.file.name, self.lines_before + 1).into())
    }

    fn origin(&self) -> Option<Origin> {
        let line = Some(self.lines_before + 1);
        self.format.list.map(|_| Origin {
            source: self.file.name.clone(),
            index: self.automata_before,
            line,
        })
    }

    fn load(&self, limits: &Limits) -> Vec<Item> {
        let options = &self.file.options;
        let list = self.format.list.map(|list| list(options.regex_syntax));
        let mut reading = Reading {
            file: &self.file,
            limits: *limits,
            lines_before: self.lines_before,
            index: self.automata_before,
            checks: 0,
            typed: list.map(|list| {
                Line::new(
                    list,
                    &self.bytes,
                    options.change_patterns(list == List::Rules),
                )
            }),
            items: Vec::new(),
        };
        let (text, first_legacy) = to_utf8(&self.bytes);
        let mut rest = &*text;
        if self.format.first_unit.is_none() {
            reading.run(self.format, rest);
        }
        while let Some(first_unit) = self.format.first_unit
            && !rest.trim_start().is_empty()
        {
            let unit;
            (unit, rest) = rest.split_at(first_unit(rest.as_bytes()).unwrap_or(rest.len()));
            let index = reading.index;
            reading.run(self.format, unit);
            (reading.index, reading.limits) = (index + 1, limits.restarted());
            if !rest.is_empty() {
                reading.lines_before += line_of(unit, unit.len()) as u64;
            }
        }
        if let Some(typed) = reading.typed {
            let list = typed.list;
            if reading
                .items
                .iter()
                .all(|item| matches!(item, Item::Warning(_)))
            {
                reading.items.push(Item::Remark(typed));
            }
            if list == List::Rules {
                // A rule is bytes, in no encoding.
                return reading.items;
            }
        }
        if let Some(line) = first_legacy
            && reading
                .items
                .iter()
                .any(|item| !matches!(item, Item::PassedOver(_)))
        {
            let cause = "is not UTF-8 and was read as Latin-1 (Windows-1252); if that is wrong, save the file as UTF-8";
            let warning = Problem {
                line: Some(self.lines_before + line as u64 + 1),
                ..Problem::new(&*self.file.name, cause)
            };
            reading.items.insert(0, Item::Warning(warning));
        }
        reading.items
    }
}

/// What a parser is given beside its text, and where it puts what it finds.
pub struct Reading<'a> {
    file: &'a File,
    pub limits: Limits,
    lines_before: u64,
    index: u64,
    checks: u64,
    typed: Option<Line>,
    items: Vec<Item>,
}

impl<'a> Reading<'a> {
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
        if self.checks.is_multiple_of(256) {
            self.limits.admit(0, draft.footprint())?;
        }
        Ok(())
    }

    fn run(&mut self, format: &TextFormat, text: &str) {
        match (format.read)(text, self) {
            Ok(()) => {}
            Err(fault) if fault.is_no_automaton() && self.file.in_folder && self.index == 0 => {
                self.items.push(Item::PassedOver(Problem::new(
                    &*self.file.name,
                    fault.cause,
                )))
            }
            Err(mut fault) if !fault.is_over_limit() && ["csv", "tsv"].contains(&format.name) => {
                fault.cause += &format!("; {}", crate::options::advice_for_documents());
                self.fail(None, fault);
            }
            Err(fault) => self.fail(None, fault),
        }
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
        let (certain, (builder, states, mut state_names)) = (draft.certain, draft.into_parts());
        let states = (builder.states() <= doubts::MAX_TYPED).then_some(states);
        let automaton = builder.finish_within(&self.limits).at_line(line)?;
        // A file of many automata is a program's, and would say the same of each.
        if let Some(states) = states.filter(|_| self.index < MAX_DOUBTED) {
            let certain = Certain {
                acceptance: certain.acceptance || self.options().all_accept,
                ..certain
            };
            let of_symbols = (!certain.symbols)
                .then(|| doubts::of_symbols(&automaton))
                .flatten();
            let doubts = doubts::of_states(&automaton, certain, &states)
                .into_iter()
                .chain(of_symbols);
            doubts.for_each(|doubt| self.warn_named(name.clone(), line, doubt));
        }
        let automaton =
            crate::symbols::interpret(automaton, &self.file.options, &self.limits).at_line(line)?;
        if let Some(names) = &mut state_names {
            names.extend((names.len()..automaton.states()).map(|state| format!("_{state}")));
        }
        self.push(name, Some(line), automaton, state_names);
        Ok(())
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

    /// Adds the automaton of the rule that is the line at hand. It gets one warning at the most.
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

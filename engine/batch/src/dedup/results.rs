//! The files that deduplication writes, once it is known which language each automaton has.

use std::io::{self, Write};

use nerode_formats::names::field;
use nerode_formats::{Encoder, Outputs, Problem, Report, Source};

use super::keyed::Keyed;
use super::numbering::{Answer, LOST};
use super::options::{Dedup, Deduplication, Keep, Member};
use crate::Summary;
use crate::storage::TapeReader;

const HEADER: &str = "name\tclass\tstates\n";

pub struct Results {
    keep: Keep,
    outputs: Outputs,
    members: Option<Vec<Member>>,
    /// The classes so far, and those of them that were known before.
    count: u64,
    known: u64,
}

/// The error for an earlier result that cannot be read whole. The languages that were lost from it
/// would be kept again as if they were new.
pub fn unreadable_known(problem: &Problem) -> io::Error {
    io::Error::other(format!(
        "{}: the known languages must be read whole, so nothing is written",
        problem.name
    ))
}

impl Results {
    /// Opens the files of `options`, which must replace neither the input nor the known languages.
    /// Also returns the source of those. `keep` takes the place of that of `options`.
    pub fn open(
        keep: Keep,
        options: Dedup,
        input: &mut Source,
    ) -> io::Result<(Self, Option<Source>)> {
        let Dedup {
            output,
            classes,
            lists_members,
            known,
            ..
        } = options;
        let mut known = known.map(Source::only_consulted);
        if keep == Keep::Minimal
            && let Some(output) = &output
        {
            output.encoder().require_automata()?;
        }

        let classes = classes.map(|destination| Report {
            destination,
            header: HEADER,
        });
        let mut sources: Vec<&mut Source> = known.iter_mut().chain([input]).collect();
        let mut outputs = Outputs::plan(output, classes, &mut sources)?;
        if let Some(classes) = outputs.report() {
            classes.write_all(HEADER.as_bytes())?;
        }

        let results = Self {
            keep,
            outputs,
            members: lists_members.then(Vec::new),
            count: 0,
            known: 0,
        };
        Ok((results, known))
    }

    pub fn encoder(&self) -> Option<Encoder> {
        self.outputs.encoder()
    }

    pub fn has_classes(&self) -> bool {
        self.outputs.has_report() || self.members.is_some()
    }

    pub fn has_files(&self) -> bool {
        self.has_classes() || self.encoder().is_some()
    }

    /// Takes the next automata, with an answer for each.
    pub fn write(&mut self, keyed: Keyed, answers: &[Answer]) -> io::Result<()> {
        let Keyed {
            count,
            identity,
            states,
            encoded,
            ..
        } = keyed;
        for (index, answer) in answers.iter().enumerate() {
            if self.has_classes() {
                let name = if index == 0 {
                    identity.name()
                } else {
                    identity.origin.later(index).to_string().into()
                };
                let states = match self.keep {
                    Keep::Minimal => states.get(index).map(|&states| states as usize),
                    Keep::Original => None,
                };
                self.list(&name, answer.unwrap_or(self.count), states)?;
            }
            self.count += u64::from(answer.is_none());
        }

        // A line without an automaton always stays.
        let new = if count == 0 {
            encoded
        } else {
            encoded.and_then(|all| all.select(answers.iter().map(Option::is_none)))
        };
        if let Some(new) = new {
            self.outputs.append(new)?;
        }
        Ok(())
    }

    /// Adds an automaton to the members and to the table of classes, where those are wanted.
    fn list(&mut self, name: &str, class: u64, states: Option<usize>) -> io::Result<()> {
        if let Some(members) = &mut self.members {
            members.push(Member {
                name: name.into(),
                class,
                states,
            });
        }
        match (self.outputs.report(), states) {
            (Some(classes), Some(states)) => {
                writeln!(classes, "{}\t{class}\t{states}", field(name))
            }
            (Some(classes), None) => writeln!(classes, "{}\t{class}\t", field(name)),
            (None, _) => Ok(()),
        }
    }

    /// Takes the answers for keys that only stand for known languages.
    pub fn skip(&mut self, answers: &[Answer]) {
        self.known += answers.iter().filter(|answer| answer.is_none()).count() as u64;
        self.count = self.known;
    }

    /// Takes the automata of a log. `next` gives the answers: first for `known` keys of known
    /// languages, and then for those automata.
    pub fn replay(
        &mut self,
        mut log: TapeReader,
        known: u64,
        mut next: impl FnMut() -> io::Result<Answer>,
    ) -> io::Result<()> {
        for _ in 0..known {
            self.skip(&[next()?]);
        }
        while log.has_more()? {
            let keyed = Keyed::replay(&mut log)?;
            let answers: Vec<Answer> = (0..keyed.count)
                .map(|_| next())
                .collect::<io::Result<_>>()?;
            if answers == [LOST] {
                self.write(keyed.into_lost(), &[])?;
            } else {
                self.write(keyed, &answers)?;
            }
        }
        Ok(())
    }

    /// Ends a run that has found `keys` different keys. Neither file gets its name before both have
    /// been written out.
    pub fn finish(self, keys: u64, summary: Summary) -> io::Result<Deduplication> {
        if !summary.is_total_failure() {
            self.outputs.commit(summary.failed)?;
        }
        Ok(Deduplication {
            summary,
            languages: keys - self.known,
            known: self.known,
            members: self.members.unwrap_or_default(),
            largest_groups: Vec::new(),
            groups_are_partial: false,
        })
    }
}

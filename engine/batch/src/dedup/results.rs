//! The files that deduplication writes, once it is known which language each automaton has.

use std::io::{self, Write};

use nerode_formats::names::field;
use nerode_formats::{Destination, Encoder, Outputs, Problem, Report, Source, Writer};

use super::keyed::Keyed;
use super::numbering::{Answer, LOST};
use super::options::{Deduplication, Keep, Member};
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

/// With some known languages lost, they would be kept again as if they were new.
pub fn unreadable_known(problem: &Problem) -> io::Error {
    io::Error::other(format!(
        "{}: the known languages must be read whole, so nothing is written",
        problem.name
    ))
}

impl Results {
    /// Plans the files against the sources.
    pub fn new(
        keep: Keep,
        output: Option<Writer>,
        classes: Option<Destination>,
        lists_members: bool,
        sources: &mut [&mut Source],
    ) -> io::Result<Self> {
        if let Some(output) = output.as_ref().filter(|_| keep == Keep::Minimal) {
            output.encoder().require_automata()?;
        }
        let classes = classes.map(|destination| Report {
            destination,
            header: HEADER,
        });
        let mut outputs = Outputs::plan(output, classes, sources)?;
        outputs
            .report()
            .map_or(Ok(()), |classes| classes.write_all(HEADER.as_bytes()))?;
        Ok(Self {
            keep,
            outputs,
            members: lists_members.then(Vec::new),
            count: 0,
            known: 0,
        })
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
    pub fn write(
        &mut self,
        Keyed {
            count,
            identity,
            states,
            encoded,
            ..
        }: Keyed,
        answers: &[Answer],
    ) -> io::Result<()> {
        for (index, answer) in answers.iter().enumerate() {
            if self.has_classes() {
                let name = if index == 0 {
                    identity.name()
                } else {
                    identity.origin.later(index).to_string().into()
                };
                let states = states
                    .get(index)
                    .filter(|_| self.keep == Keep::Minimal)
                    .map(|&states| states as usize);
                self.list(&name, answer.unwrap_or(self.count), states)?;
            }
            self.count += u64::from(answer.is_none());
        }
        let new = if count == 0 {
            encoded
        } else {
            encoded.and_then(|all| all.select(answers.iter().map(Option::is_none)))
        };
        new.map_or(Ok(()), |new| self.outputs.append(new))
    }

    fn list(&mut self, name: &str, class: u64, states: Option<usize>) -> io::Result<()> {
        self.members.iter_mut().for_each(|members| {
            members.push(Member {
                name: name.into(),
                class,
                states,
            })
        });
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

    /// Takes the automata of a log, whose answers come after those for so many known keys.
    pub fn replay(
        &mut self,
        mut log: TapeReader,
        known: u64,
        mut next: impl FnMut() -> io::Result<Answer>,
    ) -> io::Result<()> {
        (0..known).try_for_each(|_| next().map(|answer| self.skip(&[answer])))?;
        while log.has_more()? {
            let keyed = Keyed::replay(&mut log)?;
            match (0..keyed.count)
                .map(|_| next())
                .collect::<io::Result<Vec<Answer>>>()?
            {
                answers if answers == [LOST] => self.write(keyed.into_lost(), &[])?,
                answers => self.write(keyed, &answers)?,
            }
        }
        Ok(())
    }

    /// Ends a run that has found so many different keys. Neither file gets its name before both have
    /// been written out.
    pub fn finish(self, keys: u64, summary: Summary) -> io::Result<Deduplication> {
        if !summary.is_total_failure() {
            self.outputs.commit(summary.failed)?;
        }
        let (languages, known) = (keys - self.known, self.known);
        Ok(Deduplication {
            summary,
            languages,
            known,
            members: self.members.unwrap_or_default(),
            largest_groups: Vec::new(),
            groups_are_partial: false,
        })
    }
}

//! The files that deduplication writes, once it is known which language each automaton has.

use std::io::{self, Write};

use nerode_formats::names::field;
use nerode_formats::{Destination, Encoder, Problem, Source, Writer};

use super::keyed::Keyed;
use super::numbering::{Answer, LOST};
use super::options::{Deduplication, Keep, Member};
use crate::Summary;
use crate::storage::Player;

const HEADER: &str = "name\tclass\tstates\n";

pub struct Results {
    keep: Keep,
    output: Option<Writer>,
    classes: Option<Destination>,
    members: Option<Vec<Member>>,
    /// The classes so far, and those of them that were known before.
    count: u64,
    known: u64,
}

/// With some known languages lost, they would be kept again as if they were new.
pub fn unusable(problem: &Problem) -> io::Error {
    io::Error::other(format!(
        "{}: the known languages must be read whole, so nothing is written",
        problem.name
    ))
}

impl Results {
    pub fn new(
        keep: Keep,
        output: Option<Writer>,
        mut classes: Option<Destination>,
        lists_members: bool,
    ) -> io::Result<Self> {
        output
            .iter()
            .filter(|_| keep == Keep::Minimal)
            .try_for_each(|output| output.encoder().require_automata())?;
        classes.as_mut().map(|classes| classes.write_all(HEADER.as_bytes())).transpose()?;
        Ok(Self { keep, output, classes, members: lists_members.then(Vec::new), count: 0, known: 0 })
    }

    /// Keeps a source from reading these files, and these files from replacing it.
    pub fn beside(&mut self, source: &mut Source) -> io::Result<()> {
        self.output.as_mut().map(|output| output.beside(source)).transpose()?;
        self.classes.as_mut().map_or(Ok(()), |classes| classes.table_beside(source, HEADER))
    }

    pub fn encoder(&self) -> Option<Encoder> {
        self.output.as_ref().map(Writer::encoder)
    }

    pub fn has_classes(&self) -> bool {
        self.classes.is_some() || self.members.is_some()
    }

    pub fn has_files(&self) -> bool {
        self.has_classes() || self.output.is_some()
    }

    /// Takes the next automata, with an answer for each.
    pub fn write(
        &mut self,
        Keyed { count, identity, states, encoded, .. }: Keyed,
        answers: &[Answer],
    ) -> io::Result<()> {
        for (index, answer) in answers.iter().enumerate() {
            if self.has_classes() {
                let name = if index == 0 {
                    identity.name()
                } else {
                    identity.origin.later(index).to_string().into()
                };
                let states =
                    states.get(index).filter(|_| self.keep == Keep::Minimal).map(|&states| states as usize);
                self.list(&name, answer.unwrap_or(self.count), states)?;
            }
            self.count += u64::from(answer.is_none());
        }
        let new = if count == 0 {
            encoded
        } else {
            encoded.and_then(|all| all.select(answers.iter().map(Option::is_none)))
        };
        self.output.as_mut().zip(new).map_or(Ok(()), |(output, new)| output.append(new))
    }

    fn list(&mut self, name: &str, class: u64, states: Option<usize>) -> io::Result<()> {
        self.members.iter_mut().for_each(|members| members.push(Member { name: name.into(), class, states }));
        match (&mut self.classes, states) {
            (Some(classes), Some(states)) => writeln!(classes, "{}\t{class}\t{states}", field(name)),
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
        mut log: Player,
        known: u64,
        mut next: impl FnMut() -> io::Result<Answer>,
    ) -> io::Result<()> {
        (0..known).try_for_each(|_| next().map(|answer| self.skip(&[answer])))?;
        while log.has_more()? {
            let keyed = Keyed::replay(&mut log)?;
            match (0..keyed.count).map(|_| next()).collect::<io::Result<Vec<Answer>>>()? {
                answers if answers == [LOST] => self.write(keyed.into_lost(), &[])?,
                answers => self.write(keyed, &answers)?,
            }
        }
        Ok(())
    }

    /// Ends a run that has found so many different keys. Neither file gets its name before both have
    /// been written out.
    pub fn finish(mut self, keys: u64, summary: Summary) -> io::Result<Deduplication> {
        if !summary.is_total_failure() {
            self.output.as_mut().map(|output| output.spare_input(summary.failed)).transpose()?;
            self.classes.as_mut().map(Write::flush).transpose()?;
            self.output.map(Writer::finish).transpose()?;
            self.classes.map(Destination::commit).transpose()?;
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

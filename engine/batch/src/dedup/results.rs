//! The files that deduplication writes, once it is known which language each automaton has.

use std::io::{self, Write};

use nerode_formats::{Destination, Encoder, Writer};

use super::job::Minimized;
use super::numbering::Answer;
use super::numbering::merge::Merge;
use crate::storage::Player;

pub struct Results {
    output: Option<Writer>,
    classes: Option<Destination>,
    /// The classes so far, and those of them that were known before.
    count: u64,
    known: u64,
}

impl Results {
    pub fn new(output: Option<Writer>, mut classes: Option<Destination>) -> io::Result<Self> {
        classes.as_mut().map(|classes| classes.write_all(b"name\tclass\tstates\n")).transpose()?;
        Ok(Self { output, classes, count: 0, known: 0 })
    }

    pub fn encoder(&self) -> Option<Encoder> {
        self.output.as_ref().map(Writer::encoder)
    }

    pub fn has_classes(&self) -> bool {
        self.classes.is_some()
    }

    /// Takes the next automata, with an answer for each.
    pub fn write(&mut self, minimized: Minimized, answers: &[Answer]) -> io::Result<()> {
        let Minimized { identity, states, encoded, .. } = minimized;
        let mut states = states.iter();
        for (index, answer) in answers.iter().enumerate() {
            if let (Some(classes), Some(states)) = (&mut self.classes, states.next()) {
                let name = if index == 0 {
                    identity.name()
                } else {
                    identity.origin.later(index).to_string().into()
                };
                // A name is one field of one line, whatever it has in it.
                let name = if name.contains(['\t', '\n', '\r']) {
                    name.replace('\t', "\\t").replace('\n', "\\n").replace('\r', "\\r").into()
                } else {
                    name
                };
                writeln!(classes, "{name}\t{}\t{states}", answer.unwrap_or(self.count))?;
            }
            self.count += u64::from(answer.is_none());
        }
        match (
            &mut self.output,
            encoded.and_then(|encoded| encoded.select(answers.iter().map(Option::is_none))),
        ) {
            (Some(output), Some(new)) => output.append(new),
            _ => Ok(()),
        }
    }

    /// Takes the answers for keys that only stand for known languages.
    pub fn skip(&mut self, answers: &[Answer]) {
        self.known += answers.iter().filter(|answer| answer.is_none()).count() as u64;
        self.count = self.known;
    }

    /// Takes the automata of a log, whose answers come after those for so many known keys.
    pub fn replay(&mut self, mut log: Player, mut merge: Merge, known: u64) -> io::Result<()> {
        (0..known).try_for_each(|_| merge.next().map(|answer| self.skip(&[answer])))?;
        while log.has_more()? {
            let minimized = Minimized::replay(&mut log)?;
            let answers: Vec<Answer> =
                (0..minimized.count).map(|_| merge.next()).collect::<io::Result<_>>()?;
            self.write(minimized, &answers)?;
        }
        Ok(())
    }

    /// The number of known languages, once their answers have been taken.
    pub fn known(&self) -> u64 {
        self.known
    }

    /// Neither file gets its name before both have been written out.
    pub fn finish(mut self) -> io::Result<()> {
        self.classes.as_mut().map(Write::flush).transpose()?;
        self.output.map(Writer::finish).transpose()?;
        self.classes.map_or(Ok(()), Destination::commit)
    }
}

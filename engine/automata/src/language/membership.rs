//! Whether a language has a word, straight from the definition of each operation.
//!
//! It confirms the witnesses of the searches, and so shares nothing with them. For each part it
//! finds the positions of the word at which a match can end, given those at which one can start.

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;

use super::{Form, Language};
use crate::{Automaton, Context, Limits, Refusal, StateSet, Symbol, SymbolSet};

/// In order, and each once.
type Positions = Vec<usize>;

/// The memory of an entry of [`Matcher::known`] beside its positions, estimated in positions.
const ENTRY_OVERHEAD: usize = 8;

impl Language {
    /// Whether it has a word. No automaton is built for this.
    pub fn accepts(&self, word: &[Symbol], limits: &Limits) -> Result<bool, Refusal> {
        if let Some(automaton) = self.as_automaton() {
            return automaton.accepts_within(word, limits);
        }
        let mut matcher = Matcher {
            word,
            context: Context::unmetered(limits),
            known: HashMap::new(),
            held: 0,
        };
        Ok(matcher.ends(self, &[0])?.last() == Some(&word.len()))
    }
}

struct Matcher<'a> {
    word: &'a [Symbol],
    context: Context,
    /// The ends of each Boolean operation, by its address and the start.
    known: HashMap<(usize, usize), Positions>,
    /// The memory that `known` holds, counted in positions.
    held: usize,
}

fn sorted_unique(mut positions: Positions) -> Positions {
    positions.sort();
    positions.dedup();
    positions
}

fn contains(set: &SymbolSet, symbol: &Symbol) -> bool {
    let Some(c) = symbol.as_char() else {
        return false;
    };
    let ranges = set.ranges();
    let position = ranges.partition_point(|&(_, last)| last < c);
    ranges.get(position).is_some_and(|&(first, _)| first <= c)
}

impl Matcher<'_> {
    /// The positions at which a word of the language ends, if it starts at one of `starts`.
    fn ends(&mut self, language: &Language, starts: &[usize]) -> Result<Positions, Refusal> {
        if starts.is_empty() {
            return Ok(Vec::new());
        }
        self.context.spend(starts.len())?;
        match language.form() {
            Form::Automaton(automaton) => self.run(automaton, starts),
            Form::Character(set) => Ok(self.characters(set, (1, 1), starts)),
            Form::Concatenation(parts) => parts
                .iter()
                .try_fold(starts.to_vec(), |starts, part| self.ends(part, &starts)),
            Form::Union(parts) => parts
                .iter()
                .map(|part| self.ends(part, starts))
                .flatten_ok()
                .try_collect()
                .map(sorted_unique),
            Form::Repetition { body, least, most } => {
                let counts = (
                    *least as usize,
                    most.map_or(usize::MAX, |most| most as usize),
                );
                match body.form() {
                    Form::Character(set) => Ok(self.characters(set, counts, starts)),
                    _ => self.repetition(body, counts, starts),
                }
            }
            Form::Intersection(_) | Form::Difference(_) | Form::SymmetricDifference(_) => starts
                .iter()
                .map(|&start| self.boolean(language, start))
                .flatten_ok()
                .try_collect()
                .map(sorted_unique),
        }
    }

    /// The parts must match the same piece of the word, so each start is taken by itself.
    fn boolean(&mut self, language: &Language, start: usize) -> Result<Positions, Refusal> {
        if let Some(known) = self.known.get(&(language.address(), start)) {
            return Ok(known.clone());
        }

        let parts: Vec<Positions> = language
            .form()
            .parts()
            .iter()
            .map(|part| self.ends(part, &[start]))
            .try_collect()?;
        let is_end = |end: &usize| {
            let matches = |part: &Positions| part.binary_search(end).is_ok();
            match language.form() {
                Form::Intersection(_) => parts.iter().all(matches),
                Form::Difference(_) => matches(&parts[0]) && !matches(&parts[1]),
                _ => matches(&parts[0]) != matches(&parts[1]),
            }
        };
        let ends = sorted_unique(parts.concat())
            .into_iter()
            .filter(is_end)
            .collect_vec();

        self.held += ends.len() + ENTRY_OVERHEAD;
        self.context
            .limits()
            .admit(0, self.held * size_of::<usize>())?;
        self.known.insert((language.address(), start), ends.clone());
        Ok(ends)
    }

    /// From `least` to `most` characters of a set, in one pass.
    fn characters(
        &self,
        set: &SymbolSet,
        (least, most): (usize, usize),
        starts: &[usize],
    ) -> Positions {
        let mut ends = Positions::new();
        // How far the characters of the set go. It never has to move back for a later start.
        let mut reach = 0;
        for &start in starts {
            reach = reach.max(start);
            while reach - start < most
                && self
                    .word
                    .get(reach)
                    .is_some_and(|symbol| contains(set, symbol))
            {
                reach += 1;
            }
            let first_new = ends.last().map_or(0, |last| last + 1);
            ends.extend(first_new.max(start + least)..=reach);
        }
        ends
    }

    fn repetition(
        &mut self,
        body: &Language,
        (least, most): (usize, usize),
        starts: &[usize],
    ) -> Result<Positions, Refusal> {
        let mut latest = starts.to_vec();
        for _ in 0..least {
            let next = self.ends(body, &latest)?;
            if next == latest {
                break;
            }
            latest = next;
        }

        // The remaining repetitions are optional. A position has the most of them left when it is
        // first reached, so it need not be followed again.
        let mut reached: HashSet<usize> = latest.iter().copied().collect();
        for _ in least..most {
            latest = self.ends(body, &latest)?;
            latest.retain(|&position| reached.insert(position));
            if latest.is_empty() {
                break;
            }
        }
        Ok(sorted_unique(reached.into_iter().collect()))
    }

    /// Runs an automaton from all the starts at once.
    fn run(&mut self, automaton: &Automaton, starts: &[usize]) -> Result<Positions, Refusal> {
        let mut states = StateSet::new(automaton.states());
        let mut ends = Vec::new();
        for position in starts[0]..=self.word.len() {
            if starts.binary_search(&position).is_ok() {
                states.extend(automaton.initial());
            }
            states.close(|state| automaton.epsilon(state));
            self.context.spend(1 + states.members().len())?;
            if automaton.any_accepts(states.members()) {
                ends.push(position);
            }

            let class = self
                .word
                .get(position)
                .and_then(|symbol| automaton.alphabet().class_of(symbol));
            let targets = match class {
                Some(class) => automaton.targets(states.members(), class).collect(),
                None => Vec::new(),
            };
            states.clear();
            states.extend(&targets);
        }
        Ok(ends)
    }
}

//! From a language to its automaton.

use std::sync::Arc;

use hashbrown::HashMap;
use itertools::Itertools;

use super::{Form, Language};
use crate::ids::states_where;
use crate::{Automaton, Builder, Label, Limits, Refusal, State, build};

impl Language {
    /// An automaton for it. That is made once, and kept.
    pub fn automaton(&self, limits: &Limits) -> Result<Arc<Automaton>, Refusal> {
        if let Some(known) = self.as_automaton().or(self.0.expansion.get()) {
            return Ok(known.clone());
        }
        let made = match &self.0.recipe {
            Some(recipe) => (recipe.expand)(limits)?,
            None => self.expand(limits)?,
        };
        Ok(self.0.expansion.get_or_init(|| Arc::new(made)).clone())
    }

    fn expand(&self, limits: &Limits) -> Result<Automaton, Refusal> {
        if self.is_regular_expression() {
            return Thompson::automaton(self, limits);
        }
        let parts: Vec<_> = self
            .form()
            .parts()
            .iter()
            .map(|part| part.automaton(limits))
            .try_collect()?;
        let parts = parts.iter().map(|part| &**part).collect_vec();
        match self.form() {
            Form::Intersection(_) => build::intersection(&parts, limits),
            Form::Difference(_) => build::difference(parts[0], parts[1], limits),
            Form::SymmetricDifference(_) => build::symmetric_difference(parts[0], parts[1], limits),
            Form::Union(_) => build::union(&parts, limits),
            _ => build::concatenation(&parts, limits),
        }
    }

    /// Whether its last operation is a step of Thompson's construction, and not one on whole
    /// automata.
    fn is_regular_expression(&self) -> bool {
        match self.form() {
            _ if self.0.recipe.is_some() => false,
            Form::Character(_) | Form::Repetition { .. } => true,
            Form::Concatenation(_) | Form::Union(_) => !self.is_of_automata(),
            _ => false,
        }
    }
}

/// Thompson's construction. A part that is no regular expression is copied in as its automaton.
struct Thompson<'a> {
    builder: Builder,
    /// By the address of a part: the label of a set, or the label of each class of an automaton.
    labels: HashMap<usize, Vec<Label>>,
    limits: &'a Limits,
}

impl Thompson<'_> {
    fn automaton(language: &Language, limits: &Limits) -> Result<Automaton, Refusal> {
        let mut construction = Thompson {
            builder: Builder::new(),
            labels: HashMap::new(),
            limits,
        };
        // The alphabet has all the symbols of the language, even those that no transition reads.
        construction.builder.set(language.symbols()?);
        let start = construction.add_state()?;
        let end = construction.add_state()?;
        construction.builder.set_initial(start);
        construction.builder.set_accepting(end);
        construction.connect(start, language, end)?;
        construction.builder.finish_within(limits)
    }

    fn add_state(&mut self) -> Result<State, Refusal> {
        self.limits
            .admit(self.builder.states(), 2 * self.builder.footprint())?;
        Ok(self.builder.add_state())
    }

    fn add_epsilon(&mut self, source: State, target: State) {
        self.builder
            .add_transition(source, Builder::EPSILON, target);
    }

    /// Adds paths for the words of a language. None of them enters `source` or leaves `target`.
    fn connect(
        &mut self,
        source: State,
        language: &Language,
        target: State,
    ) -> Result<(), Refusal> {
        self.limits.admit(0, 2 * self.builder.footprint())?;
        match language.form() {
            _ if !language.is_regular_expression() => self.copy(source, language, target)?,
            Form::Character(set) => {
                let labels = self.labels.entry(language.address());
                let label = labels.or_insert_with(|| vec![self.builder.set(set.clone())])[0];
                self.builder.add_transition(source, label, target);
            }
            Form::Union(parts) => parts
                .iter()
                .try_for_each(|part| self.connect(source, part, target))?,
            &Form::Repetition {
                ref body,
                least,
                most,
            } => self.repeat(source, body, (least, most), target)?,
            concatenation => {
                let mut parts = concatenation.parts().iter();
                let end = parts.try_fold(source, |state, part| self.after(state, part))?;
                self.add_epsilon(end, target);
            }
        }
        Ok(())
    }

    /// A new state that the words of a language lead to.
    fn after(&mut self, source: State, language: &Language) -> Result<State, Refusal> {
        let target = self.add_state()?;
        self.connect(source, language, target)?;
        Ok(target)
    }

    fn repeat(
        &mut self,
        source: State,
        body: &Language,
        (least, most): (u32, Option<u32>),
        target: State,
    ) -> Result<(), Refusal> {
        let Some(most) = most else {
            // The last copy that is required is also the loop.
            let before = (1..least).try_fold(source, |state, _| self.after(state, body))?;
            let entry = self.add_state()?;
            let exit = self.after(entry, body)?;
            self.add_epsilon(before, entry);
            self.add_epsilon(exit, entry);
            self.add_epsilon(if least == 0 { entry } else { exit }, target);
            return Ok(());
        };
        let mut state = (0..least).try_fold(source, |state, _| self.after(state, body))?;
        for _ in least..most {
            self.add_epsilon(state, target);
            state = self.after(state, body)?;
        }
        self.add_epsilon(state, target);
        Ok(())
    }

    /// Adds a copy of the automaton of a language between two states.
    fn copy(&mut self, source: State, language: &Language, target: State) -> Result<(), Refusal> {
        let whole = language.automaton(self.limits)?;
        let automaton = whole.trim();
        let states: Vec<State> = (0..automaton.states())
            .map(|_| self.add_state())
            .try_collect()?;

        let labels = self.labels.entry(language.address()).or_insert_with(|| {
            automaton
                .alphabet()
                .sets()
                .into_iter()
                .map(|set| self.builder.set(set))
                .collect()
        });
        for (from, class, to) in automaton.edges() {
            let label = labels
                .get(class.index())
                .copied()
                .unwrap_or(Builder::EPSILON);
            self.builder.add_transition(states[from], label, states[to]);
        }

        for &state in automaton.initial() {
            self.add_epsilon(source, states[state]);
        }
        for state in states_where(automaton.accepting()) {
            self.add_epsilon(states[state], target);
        }
        Ok(())
    }
}

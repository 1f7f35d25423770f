//! What every search of a collection needs.

use nerode_automata::{Backend, Limits, Refusal};

use super::load::Language;
use crate::grouping::Grouping;
use crate::pipeline::Pipeline;

/// Runs tests on the languages of a collection, within the memory that the threads share.
pub struct Search<'a> {
    pub pipeline: &'a Pipeline,
    pub backend: &'a Backend,
    pub languages: &'a [Language],
}

impl<'a> Search<'a> {
    pub fn new(pipeline: &'a Pipeline, backend: &'a Backend, languages: &'a [Language]) -> Self {
        Self {
            pipeline,
            backend,
            languages,
        }
    }

    /// Divides the wanted languages into parts of one scope and group. Only languages of one part
    /// are compared with each other. A part lists their numbers in increasing order.
    pub fn parts(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<Vec<u32>> {
        let mut parts = Grouping::new();
        for (number, language) in self.languages.iter().enumerate() {
            if is_wanted(number) {
                let key = (language.scope, &language.group);
                parts.group(key, Vec::new).push(number as u32);
            }
        }
        parts.into_groups()
    }

    /// Runs a test on two or more languages. If it is slow, the monitor is told the names of `left`
    /// and `right`.
    pub fn test<T: Send>(
        &self,
        [left, right]: [&Language; 2],
        test: impl Fn(&Limits) -> Result<T, Refusal> + Sync,
    ) -> Result<T, Refusal> {
        let _busy = self.pipeline.activity.comparing(&left.name, &right.name);
        self.pipeline.budget.with_enough_memory(test)
    }
}

//! The backends by name.

use std::path::Path;

use nerode_automata::{Backend, Partitioning, Task};

use crate::antichain::Antichain;
use crate::auto::Auto;
use crate::congruence::Congruence;
use crate::dependency_graph::DependencyGraph;
use crate::emptiness::{self, Emptiness};
use crate::hopcroft::Hopcroft;
use crate::hopcroft_karp::HopcroftKarp;
use crate::isomorphism::Isomorphism;
use crate::moore::Moore;
use crate::pair_table::PairTable;
use crate::product_bfs::ProductBfs;
use crate::support::canonizer::Canonizer;
use crate::support::word_search::Plan;
use crate::word_enumeration::WordEnumeration;
use crate::{brzozowski, guess_and_prove, on_the_fly, simulation_subsets, subsets};

/// The default backend: the tuned path, which picks a kernel by the shape of its input.
pub fn auto() -> Backend {
    Backend::new(
        "auto",
        "chooses a tuned method by the shape of the input",
        Auto::default,
    )
    .trusted()
}

fn built_in() -> Vec<Backend> {
    let mut backends = vec![auto()];
    backends.extend(partitioners());
    backends.extend(deciders());
    for (name, summary, solver) in CANONIZERS {
        backends.push(Backend::new(name, summary, move || solver));
    }
    for (name, summary, plan) in SEARCHES {
        backends.push(Backend::new(name, summary, move || Emptiness(plan)));
    }
    backends.into_iter().map(Backend::trusted).collect()
}

/// The backends that find the equivalent states of a DFA.
fn partitioners() -> Vec<Backend> {
    vec![
        Backend::new(
            "word-enumeration",
            "tries every word shorter than the number of states; O(n kⁿ)",
            Partitioning::<WordEnumeration>::default,
        ),
        Backend::new(
            "pair-table",
            "marks pairs in a triangular table, pass by pass; O(k n³)",
            Partitioning::<PairTable>::default,
        ),
        Backend::new(
            "dependency-graph",
            "lets marks flow backwards between pairs; O(k n²)",
            Partitioning::<DependencyGraph>::default,
        ),
        Backend::new(
            "moore",
            "splits every block by its successors, round by round; O(m n)",
            Partitioning::<Moore>::default,
        ),
        Backend::new(
            "hopcroft",
            "splits by the smaller half, from a worklist; O(m log n)",
            Partitioning::<Hopcroft>::default,
        ),
    ]
}

/// The backends that decide equivalence or inclusion of two automata.
fn deciders() -> Vec<Backend> {
    vec![
        Backend::new(
            "product-bfs",
            "searches the product breadth first; O(k n₁ n₂)",
            ProductBfs::default,
        ),
        Backend::new(
            "hopcroft-karp",
            "searches the product with union-find; almost linear",
            HopcroftKarp::default,
        ),
        Backend::new(
            "isomorphism",
            "minimizes both sides, then pairs their states; O(m log n)",
            Isomorphism::default,
        ),
        Backend::new(
            "antichain",
            "decides inclusion of NFAs without determinizing",
            Antichain::default,
        ),
        Backend::new(
            "congruence",
            "searches pairs of subsets, and skips the unions of earlier ones",
            Congruence::default,
        ),
    ]
}

/// The backends for the task `canonize`.
const CANONIZERS: [(&str, &str, Canonizer); 5] = [
    (
        "subsets",
        "the subset construction, then Hopcroft",
        Canonizer(subsets::canonize),
    ),
    (
        "brzozowski",
        "determinizes the mirror image, twice",
        Canonizer(brzozowski::canonize),
    ),
    (
        "simulation-subsets",
        "subsets pruned by simulation, then Hopcroft",
        Canonizer(simulation_subsets::canonize),
    ),
    (
        "on-the-fly",
        "minimizes while it determinizes, and skips sets between known ones",
        Canonizer(on_the_fly::canonize),
    ),
    (
        "guess-and-prove",
        "learns the minimal DFA, and proves it by antichains",
        Canonizer(guess_and_prove::canonize),
    ),
];

/// The backends for the task `emptiness`.
const SEARCHES: [(&str, &str, Plan); 4] = [
    (
        "breadth-first",
        "searches tuples of subsets by the length of their words",
        emptiness::BREADTH_FIRST,
    ),
    (
        "best-first",
        "searches tuples of subsets, those nearest to acceptance first",
        emptiness::BEST_FIRST,
    ),
    (
        "best-first-backwards",
        "the same from the end of the word",
        emptiness::BEST_FIRST_BACKWARDS,
    ),
    (
        "derivatives",
        "searches symbolic partial derivatives, depth first",
        emptiness::DERIVATIVES,
    ),
];

fn is_search(backend: &Backend) -> bool {
    SEARCHES.iter().any(|&(name, ..)| name == backend.name())
}

fn is_canonizer(backend: &Backend) -> bool {
    CANONIZERS.iter().any(|&(name, ..)| name == backend.name())
}

/// Whether a built-in backend gives up its name to one that is registered later.
fn is_replaceable(backend: &Backend) -> bool {
    is_canonizer(backend) || is_search(backend) || backend.name() == "congruence"
}

/// Whether a built-in backend is raced on a task when none is named.
fn is_made_for(backend: &Backend, task: Task) -> bool {
    match (backend.name(), task) {
        ("auto", _) => true,
        (_, Task::Emptiness) => is_search(backend),
        _ if is_search(backend) => false,
        ("congruence", _) => task.takes_pairs(),
        _ => is_canonizer(backend) == (task == Task::Canonize),
    }
}

/// Why a backend could not be found or added.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RegistryError {
    /// No backend has the name.
    #[error("there is no backend `{name}`; choose from {known}")]
    #[non_exhaustive]
    Unknown {
        /// The name asked for.
        name: String,
        /// The names that there are.
        known: String,
    },
    /// Another backend has the name.
    #[error("there is already a backend `{0}`; give the new one another name")]
    Taken(String),
    /// A library is no plugin that this release can use.
    #[error("{path}: {cause}")]
    #[non_exhaustive]
    Plugin {
        /// The library.
        path: String,
        /// What is wrong with it.
        cause: String,
    },
}

/// The backends that can be chosen by name. The default has the built-in ones.
#[derive(Clone, Debug)]
pub struct Registry {
    backends: Vec<Backend>,
    /// How many of them, at the front, are built in.
    own: usize,
}

impl Default for Registry {
    fn default() -> Self {
        let backends = built_in();
        Self {
            own: backends.len(),
            backends,
        }
    }
}

impl Registry {
    /// Adds a backend. It takes the place of `congruence` or of one for the tasks `canonize` and
    /// `emptiness` if it has that name, since programs used those names before they were built in.
    pub fn register(&mut self, backend: Backend) -> Result<(), RegistryError> {
        let is_replaced = |own: &Backend| own.name() == backend.name() && is_replaceable(own);
        if let Some(position) = self.backends[..self.own].iter().position(is_replaced) {
            self.backends.remove(position);
            self.own -= 1;
        } else if self.get(backend.name()).is_ok() {
            return Err(RegistryError::Taken(backend.name().into()));
        }
        self.backends.push(backend);
        Ok(())
    }

    /// Adds the backends of a plugin, and returns them. This runs the library's code.
    pub fn load_plugin(&mut self, library: impl AsRef<Path>) -> Result<&[Backend], RegistryError> {
        let library = library.as_ref();
        let added_before = self.backends.len() - self.own;
        let unusable = |cause: String| RegistryError::Plugin {
            path: library.display().to_string(),
            cause,
        };
        for backend in crate::plugin::load(library).map_err(unusable)? {
            self.register(backend)
                .map_err(|taken| unusable(taken.to_string()))?;
        }
        Ok(&self.backends[self.own + added_before..])
    }

    /// The backend with this name.
    pub fn get(&self, name: &str) -> Result<&Backend, RegistryError> {
        self.backends
            .iter()
            .find(|backend| backend.name() == name)
            .ok_or_else(|| RegistryError::Unknown {
                name: name.into(),
                known: self
                    .backends
                    .iter()
                    .map(Backend::name)
                    .collect::<Vec<_>>()
                    .join(", "),
            })
    }

    /// The backends that are raced on a task when none is named: `auto`, the built-in ones that are
    /// made for such a task, and all that have been added.
    #[doc(hidden)]
    pub fn field(&self, task: Task) -> Vec<Backend> {
        let (own, added) = self.backends.split_at(self.own);
        own.iter()
            .filter(|backend| is_made_for(backend, task))
            .chain(added)
            .cloned()
            .collect()
    }

    /// Every backend, in order of registration.
    pub fn all(&self) -> &[Backend] {
        &self.backends
    }
}

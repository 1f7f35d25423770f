//! Which automata to generate.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A kind of automaton that can be generated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Family {
    /// Every complete DFA with all states reachable, once up to renaming.
    Exhaustive,
    /// Complete DFAs with all states reachable.
    Random,
    /// NFAs in the model of Tabakov and Vardi.
    RandomNfa,
    /// A chosen number of languages, disguised by splitting, padding and renaming states.
    Inflated,
    /// The worst case of Moore's algorithm and of the pair table.
    Chain,
    /// Hopcroft's worst case: the unary cycle of a Fibonacci word.
    Fibonacci,
    /// The NFA for "the n-th symbol from the end is a", whose minimal DFA has 2ⁿ states.
    NthFromEnd,
    /// Two counters that wrap around: deep, regular, and four times as large as its minimal DFA.
    Torus,
}

impl Family {
    /// Every family, with its name.
    pub const ALL: &[(Self, &str)] = &[
        (Self::Exhaustive, "exhaustive"),
        (Self::Random, "random"),
        (Self::RandomNfa, "random-nfa"),
        (Self::Inflated, "inflated"),
        (Self::Chain, "chain"),
        (Self::Fibonacci, "fibonacci"),
        (Self::NthFromEnd, "nth-from-end"),
        (Self::Torus, "torus"),
    ];

    /// Its name on the command line and in suites.
    pub fn name(self) -> &'static str {
        let (_, name) = Self::ALL[self as usize];
        name
    }
}

impl FromStr for Family {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        if let Some(&(family, _)) = Self::ALL.iter().find(|&&(_, known)| known == name) {
            return Ok(family);
        }
        let names: Vec<&str> = Self::ALL.iter().map(|&(_, name)| name).collect();
        Err(format!(
            "unknown family `{name}`; the families are {}",
            names.join(", ")
        ))
    }
}

/// A family with its parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Recipe {
    /// The family.
    pub family: Family,
    /// The states of each automaton. For `fibonacci` the least length, and for `nth-from-end` the
    /// n.
    pub states: usize,
    /// The symbols: `a`, `b` and so on, or numerals from `0` if there are more than 26.
    pub alphabet_size: usize,
    /// How many automata. By default one, or all of `exhaustive`, or each language of `inflated`
    /// once.
    pub count: Option<u64>,
    /// The seed of the random families.
    pub seed: u64,
    /// `inflated`: the number of different languages. The default is 1.
    pub languages: usize,
    /// `inflated`: the states of each language's minimal complete DFA. By default a hundredth of
    /// `states`, but at least half of them or 10, whichever is less.
    pub core_states: Option<usize>,
    /// `inflated`: the share of the added states that are unreachable. The default is 0.1.
    pub padding: f64,
    /// `random-nfa`: the transitions for each symbol, divided by the states. The default is 1.25.
    pub density: f64,
    /// `random`, `random-nfa`: the share of the states that accept. The default is 0.5.
    pub accepting: f64,
}

impl Default for Recipe {
    fn default() -> Self {
        Self::new(Family::Random, 5)
    }
}

impl Recipe {
    /// A family over two symbols, with seed 0 and the other defaults.
    pub fn new(family: Family, states: usize) -> Self {
        Self {
            family,
            states,
            alphabet_size: 2,
            count: None,
            seed: 0,
            languages: 1,
            core_states: None,
            padding: 0.1,
            density: 1.25,
            accepting: 0.5,
        }
    }
}

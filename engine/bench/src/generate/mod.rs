//! Families of automata. Each automaton is a function of the parameters and of its own position, so
//! any slice of a family can be made by itself, on any thread or machine.

mod exhaustive;
mod inflated;
mod random;
mod worst_cases;

use std::ops::Range;
use std::str::FromStr;
use std::sync::Arc;

use nerode_automata::{Alphabet, Automaton, Limits, MAX_SIZE, Tiny, TinyBatch};
use nerode_formats::{Item, Origin, Piece, Problem, Record, Source};
use serde::{Deserialize, Serialize};

use self::exhaustive::Exhaustive;
use self::inflated::Inflated;
use self::random::Random;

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
        Self::ALL[self as usize].1
    }
}

impl FromStr for Family {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let names = || Self::ALL.iter().map(|known| known.1).collect::<Vec<_>>().join(", ");
        Self::ALL
            .iter()
            .find(|known| known.1 == name)
            .map(|known| known.0)
            .ok_or_else(|| format!("unknown family `{name}`; the families are {}", names()))
    }
}

/// A family with its parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Recipe {
    /// The family.
    pub family: Family,
    /// The states of each automaton. For `fibonacci` the least length, and for `nth-from-end` the n.
    pub states: usize,
    /// The symbols: `a`, `b` and so on, or numerals from `0` if there are more than 26.
    pub alphabet_size: usize,
    /// How many automata. By default one, or all of `exhaustive`, or each language of `inflated` once.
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
    /// `random-nfa`: the transitions for each symbol, over the states. The default is 1.25.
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

enum Plan {
    Exhaustive(Exhaustive),
    Inflated(Inflated),
    Direct(fn(&Recipe, &Arc<Alphabet>, &mut Random) -> Automaton),
}

/// A recipe that has been checked.
#[derive(Clone)]
pub struct Generator {
    recipe: Recipe,
    alphabet: Arc<Alphabet>,
    count: u64,
    plan: Arc<Plan>,
}

impl Generator {
    /// Checks a recipe, or says what is wrong with it.
    pub fn new(recipe: &Recipe) -> Result<Self, String> {
        let Recipe { family, states, alphabet_size, padding, density, accepting, .. } = *recipe;
        let symbols = if family == Family::Fibonacci { 1 } else { alphabet_size };
        if states == 0 || !(1..=1 << 20).contains(&symbols) {
            return Err("--states must be at least 1, and --alphabet-size from 1 to 1,048,576".into());
        }
        if !(0.0..=1.0).contains(&padding)
            || !(0.0..=1.0).contains(&accepting)
            || !(0.0..=f64::MAX).contains(&density)
        {
            return Err("--padding and --accepting must be from 0 to 1, and --density at least 0".into());
        }
        let per_cell = if family == Family::RandomNfa { density.clamp(1.0, states as f64) } else { 1.0 };
        if states as f64 * symbols as f64 * per_cell > (MAX_SIZE / 2) as f64 {
            return Err(format!(
                "an automaton would have more than {} transitions; lower --states",
                MAX_SIZE / 2
            ));
        }
        let name = |symbol: usize| {
            if symbols <= 26 { char::from(b'a' + symbol as u8).to_string() } else { symbol.to_string() }
        };
        let alphabet = Arc::new(Alphabet::from_names((0..symbols).map(name)));

        let mut count = recipe.count.unwrap_or(1);
        let plan = match family {
            Family::Exhaustive => {
                let exhaustive = Exhaustive::new(states, symbols)?;
                count = exhaustive.count().min(recipe.count.unwrap_or(u64::MAX));
                Plan::Exhaustive(exhaustive)
            }
            Family::Inflated => {
                count = recipe.count.unwrap_or(recipe.languages as u64);
                Plan::Inflated(Inflated::new(recipe, &alphabet)?)
            }
            Family::Random => Plan::Direct(|recipe, alphabet, random| {
                random::dfa(recipe.states, recipe.accepting, alphabet, random).into()
            }),
            Family::RandomNfa => Plan::Direct(random::nfa),
            Family::Chain => Plan::Direct(|recipe, alphabet, _| worst_cases::chain(recipe.states, alphabet)),
            Family::Torus => Plan::Direct(|recipe, alphabet, _| worst_cases::torus(recipe.states, alphabet)),
            Family::Fibonacci => {
                Plan::Direct(|recipe, alphabet, _| worst_cases::fibonacci(recipe.states, alphabet))
            }
            Family::NthFromEnd => {
                Plan::Direct(|recipe, alphabet, _| worst_cases::nth_from_end(recipe.states, alphabet))
            }
        };
        Ok(Self { recipe: recipe.clone(), alphabet, count, plan: Arc::new(plan) })
    }

    /// The number of automata.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// All the automata, as a stream.
    pub fn source(&self) -> Source {
        self.slice(0..self.count)
    }

    /// The automata at some positions, as a stream.
    pub fn slice(&self, range: Range<u64>) -> Source {
        let (generator, end) = (self.clone(), range.end.min(self.count));
        let step = ((1 << 18) / self.bytes_each()).clamp(1, 1 << 14);
        let piece = move |start: u64| {
            Box::new(Slice {
                generator: generator.clone(),
                range: start..end.min(start.saturating_add(step as u64)),
            }) as Box<dyn Piece>
        };
        Source::from_pieces(
            end.saturating_sub(range.start),
            Box::new((range.start..end).step_by(step).map(piece)),
        )
    }

    /// Whether the automata are DFAs of exactly `states` states that fit in a word.
    fn is_tiny(&self) -> bool {
        matches!(self.recipe.family, Family::Exhaustive | Family::Random)
            && self.recipe.states <= Tiny::max_states(self.alphabet.class_count())
    }

    fn bytes_each(&self) -> usize {
        if self.is_tiny() { 16 } else { 256 + 4 * self.recipe.states * self.alphabet.class_count() }
    }

    /// The most memory that making one automaton takes.
    fn bytes_to_make(&self) -> usize {
        let for_transition = match self.recipe.family {
            Family::RandomNfa => (64.0 * self.recipe.density.clamp(1.0, self.recipe.states as f64)) as usize,
            Family::NthFromEnd | Family::Inflated => 40,
            _ => 12,
        };
        for_transition * self.recipe.states * self.alphabet.class_count()
    }

    fn automaton(&self, index: u64) -> Automaton {
        let mut random = Random::new(self.recipe.seed, index);
        match &*self.plan {
            Plan::Exhaustive(exhaustive) => exhaustive.dfa(index, &self.alphabet).into(),
            Plan::Inflated(inflated) => inflated.dfa(index, &mut random).into(),
            Plan::Direct(make) => make(&self.recipe, &self.alphabet, &mut random),
        }
    }
}

struct Slice {
    generator: Generator,
    range: Range<u64>,
}

impl Piece for Slice {
    fn size(&self) -> usize {
        self.generator.bytes_each() * self.progress() as usize
    }

    fn progress(&self) -> u64 {
        self.range.end - self.range.start
    }

    fn load(&self, limits: &Limits) -> Vec<Item> {
        let Self { generator, range } = self;
        // They are called what they would be at the other end of a pipe.
        let first = Origin::new("-".into(), range.start);
        if generator.bytes_to_make() > limits.max_bytes {
            let mut problem = Problem::too_large(
                &format!("{} of {} states", generator.recipe.family.name(), generator.recipe.states),
                limits,
            );
            problem.automata = self.progress();
            return vec![Item::Failed(problem)];
        } else if !generator.is_tiny() {
            let record = |(offset, index)| {
                Item::Record(Record::identified(first.later(offset).into(), generator.automaton(index)))
            };
            return range.clone().enumerate().map(record).collect();
        }
        let pack = |index| match generator.automaton(index) {
            Automaton::Dfa(dfa) => Tiny::pack(&dfa).map(Tiny),
            Automaton::Nfa(_) => None,
        };
        let items = match &*generator.plan {
            Plan::Exhaustive(exhaustive) => exhaustive.tiny(range.clone()),
            _ => range.clone().map(pack).collect::<Option<_>>().expect("a small complete DFA fits"),
        };
        vec![Item::Tiny(
            first,
            TinyBatch::new(vec![generator.alphabet.clone()], items).expect("the tables fit"),
        )]
    }
}

//! Families of automata. Each automaton is a function of the parameters and of its own position, so
//! any slice of a family can be made by itself, on any thread or machine.

mod exhaustive;
mod inflated;
mod random;
mod recipe;
mod worst_cases;

use std::ops::Range;
use std::sync::Arc;

use nerode_automata::{Alphabet, Automaton, Limits, MAX_SIZE, Setting, Tiny, TinyBatch};
use nerode_formats::{Item, Origin, Piece, Problem, Record, Source};

use self::exhaustive::Exhaustive;
use self::inflated::Inflated;
use self::random::Random;
pub use self::recipe::{Family, Recipe};

enum Plan {
    Exhaustive(Exhaustive),
    Inflated(Inflated),
    Direct(fn(&Recipe, &Arc<Alphabet>, &mut Random) -> Automaton),
}

/// Why the automata of a recipe cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidRecipe(String);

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
    pub fn new(recipe: &Recipe) -> Result<Self, InvalidRecipe> {
        Self::checked(recipe).map_err(InvalidRecipe)
    }

    fn checked(recipe: &Recipe) -> Result<Self, String> {
        let Recipe {
            family,
            states,
            alphabet_size,
            padding,
            density,
            accepting,
            ..
        } = *recipe;
        let symbols = if family == Family::Fibonacci {
            1
        } else {
            alphabet_size
        };
        if states == 0 || !(1..=1 << 20).contains(&symbols) {
            return Err(format!(
                "{size} must be at least 1, and {alphabet_size} from 1 to 1,048,576",
                size = Setting::Recipe("states"),
                alphabet_size = Setting::Recipe("alphabet_size")
            ));
        }
        if !(0.0..=1.0).contains(&padding)
            || !(0.0..=1.0).contains(&accepting)
            || !(0.0..=f64::MAX).contains(&density)
        {
            return Err(format!(
                "{padding} and {accepting} must be from 0 to 1, and {density} at least 0",
                padding = Setting::Recipe("padding"),
                accepting = Setting::Recipe("accepting"),
                density = Setting::Recipe("density")
            ));
        }
        let per_cell = if family == Family::RandomNfa {
            density.clamp(1.0, states as f64)
        } else {
            1.0
        };
        if states as f64 * symbols as f64 * per_cell > (MAX_SIZE / 2) as f64 {
            return Err(format!(
                "an automaton would have more than {} transitions; lower {size}",
                MAX_SIZE / 2,
                size = Setting::Recipe("states")
            ));
        }
        let name = |symbol: usize| {
            if symbols <= 26 {
                char::from(b'a' + symbol as u8).to_string()
            } else {
                symbol.to_string()
            }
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
            Family::Chain => {
                Plan::Direct(|recipe, alphabet, _| worst_cases::chain(recipe.states, alphabet))
            }
            Family::Torus => {
                Plan::Direct(|recipe, alphabet, _| worst_cases::torus(recipe.states, alphabet))
            }
            Family::Fibonacci => {
                Plan::Direct(|recipe, alphabet, _| worst_cases::fibonacci(recipe.states, alphabet))
            }
            Family::NthFromEnd => Plan::Direct(|recipe, alphabet, _| {
                worst_cases::nth_from_end(recipe.states, alphabet)
            }),
        };
        Ok(Self {
            recipe: recipe.clone(),
            alphabet,
            count,
            plan: Arc::new(plan),
        })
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
        if self.is_tiny() {
            16
        } else {
            256 + 4 * self.recipe.states * self.alphabet.class_count()
        }
    }

    /// The most memory that making one automaton takes.
    fn bytes_to_make(&self) -> usize {
        let for_transition = match self.recipe.family {
            Family::RandomNfa => {
                (64.0 * self.recipe.density.clamp(1.0, self.recipe.states as f64)) as usize
            }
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
                &format!(
                    "{} of {} states",
                    generator.recipe.family.name(),
                    generator.recipe.states
                ),
                limits,
            );
            problem.automata = self.progress();
            return vec![Item::Failed(problem)];
        } else if !generator.is_tiny() {
            let record = |(offset, index)| {
                Item::Record(Record::identified(
                    first.later(offset).into(),
                    generator.automaton(index),
                ))
            };
            return range.clone().enumerate().map(record).collect();
        }
        let pack = |index| match generator.automaton(index) {
            Automaton::Dfa(dfa) => Tiny::pack(&dfa).map(Tiny),
            Automaton::Nfa(_) => None,
        };
        let items = match &*generator.plan {
            Plan::Exhaustive(exhaustive) => exhaustive.tiny(range.clone()),
            _ => range
                .clone()
                .map(pack)
                .collect::<Option<_>>()
                .expect("a small complete DFA fits"),
        };
        vec![Item::Tiny(
            first,
            TinyBatch::new(vec![generator.alphabet.clone()], items).expect("the tables fit"),
        )]
    }
}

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

/// The most symbols of a generated alphabet.
const MAX_SYMBOLS: usize = 1 << 20;
/// A piece of a stream has automata of about this many bytes.
const PIECE_BYTES: usize = 1 << 18;
/// A piece has at most this many automata.
const MAX_PIECE_LENGTH: usize = 1 << 14;

/// How the automata of a family are made.
enum Plan {
    Exhaustive(Exhaustive),
    Inflated(Inflated),
    Direct(fn(&Recipe, &Arc<Alphabet>, &mut Random) -> Automaton),
}

impl Plan {
    fn new(recipe: &Recipe, alphabet: &Arc<Alphabet>, symbols: usize) -> Result<Self, String> {
        Ok(match recipe.family {
            Family::Exhaustive => Self::Exhaustive(Exhaustive::new(recipe.states, symbols)?),
            Family::Inflated => Self::Inflated(Inflated::new(recipe, alphabet)?),
            Family::Random => Self::Direct(|recipe, alphabet, random| {
                random::dfa(recipe.states, recipe.accepting, alphabet, random).into()
            }),
            Family::RandomNfa => Self::Direct(random::nfa),
            Family::Chain => {
                Self::Direct(|recipe, alphabet, _| worst_cases::chain(recipe.states, alphabet))
            }
            Family::Torus => {
                Self::Direct(|recipe, alphabet, _| worst_cases::torus(recipe.states, alphabet))
            }
            Family::Fibonacci => {
                Self::Direct(|recipe, alphabet, _| worst_cases::fibonacci(recipe.states, alphabet))
            }
            Family::NthFromEnd => Self::Direct(|recipe, alphabet, _| {
                worst_cases::nth_from_end(recipe.states, alphabet)
            }),
        })
    }

    /// The number of automata.
    fn count(&self, recipe: &Recipe) -> u64 {
        match self {
            Self::Exhaustive(exhaustive) => {
                exhaustive.count().min(recipe.count.unwrap_or(u64::MAX))
            }
            Self::Inflated(_) => recipe.count.unwrap_or(recipe.languages as u64),
            Self::Direct(_) => recipe.count.unwrap_or(1),
        }
    }
}

/// Refuses parameters that are out of range, or that would make an automaton too large.
fn check_parameters(recipe: &Recipe, symbols: usize) -> Result<(), String> {
    let Recipe {
        family,
        states,
        padding,
        density,
        accepting,
        ..
    } = *recipe;
    if states == 0 || !(1..=MAX_SYMBOLS).contains(&symbols) {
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
    Ok(())
}

/// The letters from `a` on if they are enough, and else the numerals from `0` on.
fn alphabet_of_size(symbols: usize) -> Alphabet {
    let name = |symbol: usize| {
        if symbols <= 26 {
            char::from(b'a' + symbol as u8).to_string()
        } else {
            symbol.to_string()
        }
    };
    Alphabet::from_names((0..symbols).map(name))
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
        let symbols = match recipe.family {
            Family::Fibonacci => 1,
            _ => recipe.alphabet_size,
        };
        check_parameters(recipe, symbols)?;

        let alphabet = Arc::new(alphabet_of_size(symbols));
        let plan = Plan::new(recipe, &alphabet, symbols)?;
        Ok(Self {
            recipe: recipe.clone(),
            alphabet,
            count: plan.count(recipe),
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
        let generator = self.clone();
        let end = range.end.min(self.count);
        let step = (PIECE_BYTES / self.bytes_each()).clamp(1, MAX_PIECE_LENGTH);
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

    /// About the memory that one finished automaton takes.
    fn bytes_each(&self) -> usize {
        if self.is_tiny() {
            16
        } else {
            256 + 4 * self.recipe.states * self.alphabet.class_count()
        }
    }

    /// The most memory that making one automaton takes.
    fn bytes_to_make(&self) -> usize {
        let bytes_per_cell = match self.recipe.family {
            Family::RandomNfa => {
                (64.0 * self.recipe.density.clamp(1.0, self.recipe.states as f64)) as usize
            }
            Family::NthFromEnd | Family::Inflated => 40,
            _ => 12,
        };
        bytes_per_cell * self.recipe.states * self.alphabet.class_count()
    }

    /// The automata at some positions, packed. The family must be [tiny](Self::is_tiny).
    fn tiny_batch(&self, range: Range<u64>) -> TinyBatch {
        let pack = |index| match self.automaton(index) {
            Automaton::Dfa(dfa) => Tiny::pack(&dfa).map(Tiny),
            Automaton::Nfa(_) => None,
        };
        let items = match &*self.plan {
            Plan::Exhaustive(exhaustive) => exhaustive.tiny(range),
            _ => range
                .map(pack)
                .collect::<Option<_>>()
                .expect("a small complete DFA fits"),
        };
        TinyBatch::new(vec![self.alphabet.clone()], items).expect("the tables fit")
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

/// The automata at some positions, as a piece of a stream.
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
        if generator.bytes_to_make() > limits.max_bytes {
            let Recipe { family, states, .. } = generator.recipe;
            let name = format!("{} of {states} states", family.name());
            let mut problem = Problem::too_large(&name, limits);
            problem.automata = self.progress();
            return vec![Item::Failed(problem)];
        }

        // They get the names that they would have if they were read from standard input.
        let first = Origin::new("-".into(), range.start);
        if generator.is_tiny() {
            return vec![Item::Tiny(first, generator.tiny_batch(range.clone()))];
        }
        let record = |(offset, index)| {
            let identity = first.later(offset).into();
            Item::Record(Record::identified(identity, generator.automaton(index)))
        };
        range.clone().enumerate().map(record).collect()
    }
}

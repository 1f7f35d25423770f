use std::sync::Arc;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use nerode_batch::{Family, Generator, Recipe};
use nerode_formats::RegexSyntax;

use crate::cli::console::Console;
use crate::cli::flags::{EngineFlags, OutputFlags, number};
use crate::cli::status::Status;

/// Generate automata: random ones, all of one size, or hard cases for an algorithm
#[derive(clap::Args)]
#[command(after_help = "\
Families:
  exhaustive    every complete DFA with N reachable states, once up to renaming
  random        complete DFAs with every state reachable
  random-nfa    NFAs in the model of Tabakov and Vardi
  inflated      DFAs for L languages, disguised by splitting, padding and renaming states
  chain         the worst case of Moore's algorithm and of the pair table
  fibonacci     Hopcroft's worst case: the unary cycle of the first Fibonacci word
                of at least N letters
  nth-from-end  the NFA for \"the N-th symbol from the end is a\", whose minimal DFA has
                2^N states
  torus         two counters that wrap around: a deep DFA with about N states, which is four
                times as many as its minimal DFA has

Examples:
  nerode generate random --states 100 --alphabet-size 4 --count 1000 --seed 7 -o random.nrd
  nerode generate inflated --states 200 --languages 30 --count 1000 | nerode dedup -")]
pub struct Generate {
    #[command(flatten)]
    recipe: RecipeFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

#[derive(clap::Args)]
pub struct RecipeFlags {
    /// The kind of automata: one of the families below
    #[arg(hide_possible_values = true, value_parser = family())]
    family: Family,
    /// The number of states of each automaton
    #[arg(
        long,
        value_name = "N",
        default_value_t = Recipe::default().states,
        value_parser = number::<usize>
    )]
    states: usize,
    /// The number of symbols. They are a, b and so on, or 0, 1 and so on if there are more than 26
    #[arg(
        long,
        value_name = "K",
        default_value_t = Recipe::default().alphabet_size,
        value_parser = number::<usize>
    )]
    alphabet_size: usize,
    /// How many automata [default: 1, but all for exhaustive, and one for each language for
    /// inflated]
    #[arg(long, value_name = "C", value_parser = number::<u64>)]
    count: Option<u64>,
    /// The same seed gives the same automata
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// For inflated: the number of different languages
    #[arg(
        long,
        value_name = "L",
        default_value_t = Recipe::default().languages,
        value_parser = number::<usize>
    )]
    languages: usize,
    /// For inflated: the number of states of each minimal DFA [default: N/100, but at least 10, or
    /// N/2 if that is less than 10]
    #[arg(long, value_name = "M", value_parser = number::<usize>)]
    core_states: Option<usize>,
    /// For inflated: the share of the added states that are unreachable
    #[arg(long, value_name = "SHARE", default_value_t = Recipe::default().padding)]
    padding: f64,
    /// For random-nfa: the average number of transitions that a state has on each symbol
    #[arg(long, value_name = "R", default_value_t = Recipe::default().density)]
    density: f64,
    /// For random and random-nfa: the share of the states that accept
    #[arg(long, value_name = "SHARE", default_value_t = Recipe::default().accepting)]
    accepting: f64,
}

fn family() -> impl TypedValueParser<Value = Family> {
    let names = Family::ALL.iter().map(|&(_, name)| name);
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Family>())
}

impl RecipeFlags {
    pub fn recipe(&self) -> Recipe {
        let mut recipe = Recipe::new(self.family, self.states);
        recipe.alphabet_size = self.alphabet_size;
        recipe.count = self.count;
        recipe.seed = self.seed;
        recipe.languages = self.languages;
        recipe.core_states = self.core_states;
        recipe.padding = self.padding;
        recipe.density = self.density;
        recipe.accepting = self.accepting;
        recipe
    }
}

impl Generate {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let generator = Generator::new(&self.recipe.recipe())?;
        if self.output.is_stdout() {
            console.disable_bar();
        }

        let engine = self.engine.engine(console);
        let source = generator.source();
        let writer =
            self.output
                .writer(RegexSyntax::default(), Some(generator.count()), console)?;
        let summary = engine.convert(source, writer)?;
        Ok(console.conclude(&summary))
    }
}

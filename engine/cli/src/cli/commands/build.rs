use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use nerode_automata::{Automaton, Limits, Refusal, build};
use nerode_formats::Outputs;

use crate::cli::console::Console;
use crate::cli::flags::{EngineFlags, Inputs, OutputFlags};
use crate::cli::operands::{Operands, exactly};
use crate::cli::status::Status;
use crate::cli::typed::{GivenAlphabet, Homomorphism};

/// Make a new automaton from others. The result is not minimized
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nerode build intersection 're:[01]*010[01]*' 're:(1*01*0)*1*' | nerode info -
  nerode build complement 're:ab' --alphabet a,b,c --to dot
  nerode build homomorphism 're:abdc' --map a=00,b=1,c=,d=0110 --to regex")]
pub struct Build {
    /// What to make. An operation that takes one automaton, such as star, is applied to each
    /// automaton of the input
    operation: Operation,
    /// For the homomorphisms: a symbol and its image, such as a=01, c= for ε, or 'buy=coin pour'
    #[arg(long, value_name = "SYMBOL=WORD", allow_hyphen_values = true)]
    map: Vec<String>,
    /// For complement: the symbols, as a,b,c or [a-z] [default: those that the automaton declares
    /// or uses]
    #[arg(long, value_name = "SYMBOLS")]
    alphabet: Option<String>,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Operation {
    /// The words that at least one of them accepts
    Union,
    /// The words that all of them accept
    Intersection,
    /// The words of the first that the second rejects
    Difference,
    /// The words that exactly one of the two accepts
    SymmetricDifference,
    /// The words over its alphabet that it rejects
    Complement,
    /// A word of each, in order
    Concatenation,
    /// Any number of its words, one after another
    Star,
    /// Its words backwards
    Reverse,
    /// A DFA for the same words, by the subset construction
    Determinize,
    /// A smaller NFA for the same words, by bisimulation and simulation
    Reduce,
    /// The same words without ε-moves
    RemoveEpsilon,
    /// The same words without unreachable and dead states
    Trim,
    /// Its words with each symbol replaced by its image; a symbol without one stays
    Homomorphism,
    /// The words over the symbols of --map whose images it accepts
    InverseHomomorphism,
}

impl Build {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        self.check_flags()?;
        let homomorphism = Homomorphism::parse(&self.map)?;
        let alphabet = self
            .alphabet
            .as_deref()
            .map(GivenAlphabet::parse)
            .transpose()?;

        let each = |operation: &(dyn Fn(&Automaton, &Limits) -> Built + Sync)| {
            self.for_each(operation, console)
        };
        match self.operation {
            Operation::Union => self.combine(build::union, console),
            Operation::Intersection => self.combine(build::intersection, console),
            Operation::Concatenation => self.combine(build::concatenation, console),
            Operation::Difference => self.combine(of_two(build::difference), console),
            Operation::SymmetricDifference => {
                self.combine(of_two(build::symmetric_difference), console)
            }
            Operation::Complement => each(&|automaton, limits| match &alphabet {
                Some(alphabet) => build::complement(&alphabet.apply_to(automaton, limits)?, limits),
                None => build::complement(automaton, limits),
            }),
            Operation::Star => each(&|automaton, _| Ok(build::star(automaton))),
            Operation::Reverse => each(&|automaton, _| Ok(build::reverse(automaton))),
            Operation::Determinize => each(&build::determinize),
            Operation::Reduce => each(&build::reduce),
            Operation::RemoveEpsilon => each(&build::remove_epsilon),
            Operation::Trim => each(&|automaton, _| Ok(automaton.trim().into_owned())),
            Operation::Homomorphism => each(&|automaton, limits| {
                let images = homomorphism.over(automaton.alphabet());
                build::homomorphism(automaton, &images, limits)
            }),
            Operation::InverseHomomorphism => each(&|automaton, limits| {
                let images = homomorphism.over(automaton.alphabet());
                build::inverse_homomorphism(automaton, &images, limits)
            }),
        }
    }

    fn check_flags(&self) -> Result<()> {
        let needs_map = matches!(
            self.operation,
            Operation::Homomorphism | Operation::InverseHomomorphism
        );
        let has_map = !self.map.is_empty();
        let has_stray_alphabet = self.alphabet.is_some() && self.operation != Operation::Complement;
        if needs_map != has_map || has_stray_alphabet {
            bail!(
                "the homomorphisms need --map, as in --map a=01,b=; \
                 --alphabet is for `complement`; the others take neither"
            );
        }
        Ok(())
    }

    /// Streams the input, and writes a result for each automaton.
    fn for_each(
        &self,
        operation: impl Fn(&Automaton, &Limits) -> Built + Sync,
        console: &Arc<Console>,
    ) -> Result<Status> {
        let writer = self
            .output
            .writer(self.inputs.read.regex_syntax, None, console)?;
        let engine = self.engine.engine(console);
        let summary = engine.transform(self.inputs.source(), operation, writer)?;
        Ok(console.conclude(&summary))
    }

    /// Loads the whole input, and writes one result.
    fn combine(
        &self,
        operation: impl Fn(&[&Automaton], &Limits) -> Built,
        console: &Arc<Console>,
    ) -> Result<Status> {
        let limits = self.engine.without_engine()?;
        let writer = self
            .output
            .writer(self.inputs.read.regex_syntax, None, console)?;
        let encoder = writer.encoder();
        let mut outputs = Outputs::plan(Some(writer), None, &mut [&mut self.inputs.source()])?;

        let operands: Operands = Operands::load(
            &self.inputs.paths,
            self.inputs.read.options(),
            Some(&outputs),
            limits,
            console,
        )?;
        ensure!(!operands.records.is_empty(), "the input has no automaton");
        let result = console.during(
            || operands.names(),
            || operation(&operands.automata(), &operands.limits()),
        );
        let result = result.with_context(|| operands.names())?;
        drop(operands);

        let remaining = limits.max_bytes.saturating_sub(result.footprint());
        let limits = limits.with_max_bytes(remaining).restarted();
        let encoded = encoder
            .encode(None, &result, None, &limits)
            .context("the result")?;
        outputs.append(encoded)?;
        outputs.commit(0)?;
        Ok(Status::Done)
    }
}

type Built = Result<Automaton, Refusal>;

/// An operation on two automata, as one on a list that must have exactly two.
fn of_two(
    operation: fn(&Automaton, &Automaton, &Limits) -> Built,
) -> impl Fn(&[&Automaton], &Limits) -> Built {
    move |automata, limits| {
        let [left, right] =
            exactly(automata).map_err(|error| Refusal::Unsupported(error.to_string()))?;
        operation(left, right, limits)
    }
}

use std::sync::Arc;

use anyhow::{Context, Result, bail};
use itertools::Itertools;
use nerode_automata::{Alphabet, Automaton, Limits, Refusal, Symbol, Word, build};
use nerode_formats::{Identity, Record};

use crate::Status;
use crate::console::Console;
use crate::flags::{Inputs, LimitFlags, OutputFlags};
use crate::operands::{self, automata, exactly};

/// Make a new automaton from others. The result is not minimized
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nerode build intersection 're:[01]*010[01]*' 're:(1*01*0)*1*' | nerode info -
  nerode build complement 're:ab' --alphabet a,b,c --to dot
  nerode build homomorphism 're:abdc' --map a=00,b=1,c=,d=0110 --to regex")]
pub struct Build {
    /// What to make. Those of one operand are applied to each automaton of the input
    operation: Operation,
    /// Homomorphisms: a symbol and its image, such as a=01, c= for ε, or 'buy=coin pour'
    #[arg(long, value_name = "SYMBOL=WORD", allow_hyphen_values = true)]
    map: Vec<String>,
    /// complement: the symbols, as a,b,c or [a-z] [default: those declared or mentioned]
    #[arg(long, value_name = "SYMBOLS")]
    alphabet: Option<String>,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Operation {
    /// The words of any
    Union,
    /// The words of all
    Intersection,
    /// The words of the first that the second rejects
    Difference,
    /// The words of exactly one of two
    SymmetricDifference,
    /// The words over its alphabet that it rejects
    Complement,
    /// A word of each, in order
    Concatenation,
    /// Any number of its words, one after another
    Star,
    /// Its words backwards
    Reverse,
    /// The subset construction
    Determinize,
    /// The same words without ε-moves
    RemoveEpsilon,
    /// Without unreachable and dead states
    Trim,
    /// Its words with each symbol replaced by its image; a symbol without one stays
    Homomorphism,
    /// The words over the symbols of --map whose images it accepts
    InverseHomomorphism,
}

impl Build {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let takes_map = matches!(self.operation, Operation::Homomorphism | Operation::InverseHomomorphism);
        if takes_map == self.map.is_empty()
            || (self.alphabet.is_some() && self.operation != Operation::Complement)
        {
            bail!(
                "the homomorphisms need --map, as in --map a=01,b=; --alphabet is for `complement`; the others take neither"
            );
        }
        let limits = &self.limits.limits();
        let mut writer = self.output.writer(self.inputs.read.regex_syntax, None)?;
        let records = operands::load(&self.inputs.paths, self.inputs.read.options(), limits, console)?;
        let pair = || exactly(&records).map(|[left, right]| (&left.automaton, &right.automaton));
        let combined = match self.operation {
            _ if records.is_empty() => bail!("the input has no automaton"),
            Operation::Union => build::union(&automata(&records), limits),
            Operation::Intersection => build::intersection(&automata(&records), limits),
            Operation::Concatenation => build::concatenation(&automata(&records), limits),
            Operation::Difference => pair().map(|(left, right)| build::difference(left, right, limits))?,
            Operation::SymmetricDifference => {
                pair().map(|(left, right)| build::symmetric_difference(left, right, limits))?
            }
            _ => {
                let mut status = Status::Done;
                for record in &records {
                    match self.apply(&record.automaton, limits)? {
                        Ok(result) => writer.write(&Record::identified(record.identity.clone(), result))?,
                        Err(refusal) if records.len() == 1 => bail!(record.identity.problem(refusal)),
                        Err(refusal) => {
                            (_, status) = (console.error(record.identity.problem(refusal)), Status::Trouble)
                        }
                    }
                }
                return Ok(writer.finish().map(|()| status)?);
            }
        };
        let result = combined.with_context(|| records.iter().map(Record::name).join(", "))?;
        writer.write(&Record::identified(
            Identity { name: None, origin: nerode_formats::Origin::new("the result".into(), 0) },
            result,
        ))?;
        Ok(writer.finish().map(|()| Status::Done)?)
    }

    /// The outer error is one of the arguments.
    fn apply(&self, automaton: &Automaton, limits: &Limits) -> Result<Result<Automaton, Refusal>> {
        Ok(match self.operation {
            Operation::Complement => {
                build::complement(&operands::over(automaton, self.alphabet.as_deref(), limits)?, limits)
            }
            Operation::Star => Ok(build::star(automaton)),
            Operation::Reverse => Ok(build::reverse(automaton)),
            Operation::Determinize => build::determinize(automaton, limits),
            Operation::RemoveEpsilon => build::remove_epsilon(automaton, limits),
            Operation::Homomorphism => {
                build::homomorphism(automaton, &self.images(automaton.alphabet())?, limits)
            }
            Operation::InverseHomomorphism => {
                build::inverse_homomorphism(automaton, &self.images(automaton.alphabet())?, limits)
            }
            _ => Ok(automaton.trim().into_owned()),
        })
    }

    /// An image is names if it has a space, a JSON list of names, one known name, or else characters.
    fn images(&self, alphabet: &Alphabet) -> Result<Vec<(Symbol, Word)>> {
        let rules = self.map.iter().flat_map(|rules| {
            if rules.split(',').all(|rule| rule.contains('=')) {
                rules.split(',').collect()
            } else {
                vec![&**rules]
            }
        });
        let image = |rule: &str| {
            let at = rule
                .char_indices()
                .skip(1)
                .find(|&(_, c)| c == '=')
                .with_context(|| format!("--map takes SYMBOL=WORD, and `{rule}` is not that"))?
                .0;
            let (symbol, text) = (rule[..at].trim_start(), &rule[at + 1..]);
            let word = match serde_json::from_str::<Vec<String>>(text) {
                Ok(names) => names.iter().map(|name| alphabet.symbol_named(name)).collect(),
                Err(_) if text.contains(' ') || alphabet.class_of(&Symbol::new(text)).is_some() => {
                    text.split_whitespace().map(|name| alphabet.symbol_named(name)).collect()
                }
                Err(_) => operands::word(text, &Alphabet::default()),
            };
            Ok((alphabet.symbol_named(if symbol.is_empty() { &rule[..at] } else { symbol }), word))
        };
        rules.map(image).collect()
    }
}

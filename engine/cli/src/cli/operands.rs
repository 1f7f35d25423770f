//! The automata that `check`, `build`, `explain`, `find` and `words` are given. They are all in
//! memory at once.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use itertools::Itertools;
use nerode_automata::{Automaton, Limits, Refusal};
use nerode_batch::Monitor;
use nerode_formats::{
    Buffers, Identity, Item, Named, Outputs, ReadOptions, Record, Source, tiny_records,
};

use crate::cli::console::{Console, found_no_automaton};

/// Roughly the memory that the name of one state takes.
const BYTES_PER_STATE_NAME: usize = 64;
/// A message names this many operands, and counts the rest.
const MAX_NAMED: usize = 4;

/// An automaton, or a language whose automaton may not have been built yet.
pub trait Operand: From<Record> {
    fn of_language(named: Named, limits: &Limits) -> Result<Self, Refusal>;
    fn identity(&self) -> &Identity;
    /// Roughly the memory that it holds, in bytes.
    fn footprint(&self) -> usize;
}

impl Operand for Record {
    fn of_language(named: Named, limits: &Limits) -> Result<Self, Refusal> {
        named.record(limits)
    }

    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn footprint(&self) -> usize {
        let names = self
            .state_names()
            .map_or(0, |names| BYTES_PER_STATE_NAME * names.len());
        self.automaton.footprint() + self.automaton.alphabet().footprint() + names
    }
}

impl Operand for Named {
    fn of_language(named: Named, _: &Limits) -> Result<Self, Refusal> {
        Ok(named)
    }

    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn footprint(&self) -> usize {
        self.language.footprint()
    }
}

pub struct Operands<T = Record> {
    pub records: Vec<T>,
    /// The limits of the command, less the memory that the records take.
    limits: Limits,
}

/// What one argument stands for.
struct Loaded<T> {
    records: Vec<T>,
    /// Its warnings, and what was passed over.
    remarks: Vec<Item>,
    /// The memory that the records take.
    bytes: usize,
}

impl<T: Operand> Loaded<T> {
    fn read(source: Source, path: &Path, limits: &Limits) -> Result<Self> {
        let mut loaded = Self {
            records: Vec::new(),
            remarks: Vec::new(),
            bytes: 0,
        };
        for piece in source.pieces(limits.with_max_bytes(limits.max_bytes / 4)) {
            let in_use = loaded.bytes + piece.size();
            let remaining = limits.with_max_bytes(limits.max_bytes.saturating_sub(in_use));
            for item in piece.load(&remaining.restarted()) {
                match item {
                    Item::Record(record) => loaded.keep(record.into(), path, limits)?,
                    Item::Language(named) => {
                        let name = named.identity.label();
                        let operand = T::of_language(named, &remaining).context(name)?;
                        loaded.keep(operand, path, limits)?;
                    }
                    Item::Tiny(origin, batch) => tiny_records(&origin, &batch)
                        .try_for_each(|record| loaded.keep(record.into(), path, limits))?,
                    Item::Failed(problem) => bail!(problem),
                    Item::Warning(_) | Item::PassedOver(_) => loaded.remarks.push(item),
                    Item::Remark(_) => {}
                }
            }
        }
        Ok(loaded)
    }

    /// Prints its remarks, and returns how many files were passed over.
    ///
    /// A warning that is in `warned` is left out. Two arguments may pick rules of one document, and
    /// each then brings the warnings about that document.
    fn report_remarks(&self, warned: &mut HashSet<String>, console: &Console) -> u64 {
        let mut passed_over = 0;
        for remark in &self.remarks {
            match remark {
                Item::Warning(problem) => {
                    let is_new = warned.insert(problem.to_string());
                    if is_new {
                        console.warning(problem);
                    }
                }
                Item::PassedOver(entry) => {
                    console.passed_over(entry);
                    passed_over += 1;
                }
                _ => {}
            }
        }
        passed_over
    }

    fn keep(&mut self, record: T, path: &Path, limits: &Limits) -> Result<()> {
        // A record counts four times: the list doubles as it grows, and is later copied into the
        // list of all operands, which does so too.
        self.bytes += 4 * size_of::<T>() + record.footprint();
        if self.bytes > limits.max_bytes {
            bail!(
                "{}: the operands do not fit in memory together; raise --memory",
                path.display()
            );
        }
        self.records.push(record);
        Ok(())
    }
}

impl<T: Operand> Operands<T> {
    /// Every automaton of the inputs, in order. Any problem is an error, since no answer could be
    /// trusted. Files of `outputs` are passed over where they lie in an input folder.
    pub fn load(
        paths: &[PathBuf],
        options: ReadOptions,
        outputs: Option<&Outputs>,
        mut limits: Limits,
        console: &Console,
    ) -> Result<Self> {
        let lists = paths
            .iter()
            .map(|path| (vec![path.clone()], options.clone()))
            .collect();
        let mut inputs: Vec<Loaded<T>> = Vec::new();
        for (mut source, path) in Source::open_together(lists).into_iter().zip(paths) {
            if let Some(outputs) = outputs {
                outputs.keep_out_of(&mut source);
            }
            let loaded = console.during(
                || path.display().to_string(),
                || Loaded::read(source, path, &limits),
            )?;
            limits.max_bytes -= loaded.bytes;
            inputs.push(loaded);
        }

        let mut records = Vec::new();
        let mut all_passed_over = 0;
        let mut warned = HashSet::new();
        for (input, path) in inputs.into_iter().zip(paths) {
            let passed_over = input.report_remarks(&mut warned, console);
            if input.records.is_empty() && passed_over > 0 {
                bail!("{}: {}", path.display(), found_no_automaton(passed_over));
            }
            records.extend(input.records);
            all_passed_over += passed_over;
        }
        console.mention_passed_over(all_passed_over);

        warn_of_mixed_buffers(&records, console);
        Ok(Self { records, limits })
    }

    /// The limits for a question about them. Its time counts from now.
    pub fn limits(&self) -> Limits {
        self.limits.restarted()
    }

    /// What to call them in a message.
    pub fn names(&self) -> String {
        let named = self.records.iter().take(MAX_NAMED);
        let mut names = named.map(|record| record.identity().label()).join(", ");
        if self.records.len() > MAX_NAMED {
            names += &format!(" and {} more", self.records.len() - MAX_NAMED);
        }
        names
    }
}

impl Operands {
    pub fn automata(&self) -> Vec<&Automaton> {
        self.records
            .iter()
            .map(|record| &record.automaton)
            .collect()
    }
}

/// Warns if some of the operands are rules that do not search the same buffers.
fn warn_of_mixed_buffers(operands: &[impl Operand], console: &Console) {
    let mut buffers = Buffers::default();
    for operand in operands {
        if let Some(problem) = buffers.mixed(operand.identity()) {
            console.warning(&problem);
        }
    }
}

/// The operands, if there are exactly `N`.
pub fn exactly<T, const N: usize>(records: &[T]) -> Result<&[T; N]> {
    let Ok(operands) = records.try_into() else {
        let noun = if N == 1 { "automaton" } else { "automata" };
        bail!(
            "this takes exactly {N} {noun}, and the input has {}",
            records.len()
        );
    };
    Ok(operands)
}

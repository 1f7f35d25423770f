//! The automata that `check`, `build` and `explain` are given. They are all in memory at once.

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

/// An automaton, or a language that need not have one yet.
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
        let names = self.state_names().map_or(0, |names| 64 * names.len());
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
    /// With the memory that they leave.
    limits: Limits,
}

/// What one argument stands for.
struct Loaded<T> {
    records: Vec<T>,
    /// Its warnings, and what was passed over.
    remarks: Vec<Item>,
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
            let left =
                limits.with_max_bytes(limits.max_bytes.saturating_sub(loaded.bytes + piece.size()));
            for item in piece.load(&left.restarted()) {
                match item {
                    Item::Record(record) => loaded.keep(record.into(), path, limits)?,
                    Item::Language(named) => {
                        let name = named.identity.label();
                        loaded.keep(T::of_language(named, &left).context(name)?, path, limits)?;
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

    fn keep(&mut self, record: T, path: &Path, limits: &Limits) -> Result<()> {
        // The list of records doubles as it grows, and is then copied.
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
    /// Every automaton of the inputs, in order. Any problem is an error, since no answer could be trusted.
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

        let (mut records, mut all_passed_over) = (Vec::new(), 0);
        let mut warned = HashSet::new();
        for (input, path) in inputs.into_iter().zip(paths) {
            let mut passed_over = 0;
            for remark in &input.remarks {
                match remark {
                    // Two rules of one document both bring what is said of that.
                    Item::Warning(problem) if warned.insert(problem.to_string()) => {
                        console.warning(problem)
                    }
                    Item::PassedOver(entry) => {
                        console.passed_over(entry);
                        passed_over += 1;
                    }
                    _ => {}
                }
            }
            if input.records.is_empty() && passed_over > 0 {
                bail!("{}: {}", path.display(), found_no_automaton(passed_over));
            }
            records.extend(input.records);
            all_passed_over += passed_over;
        }
        console.mention_passed_over(all_passed_over);
        let mut buffers = Buffers::default();
        records
            .iter()
            .filter_map(|record| buffers.mixed(record.identity()))
            .for_each(|problem| console.warning(&problem));
        Ok(Self { records, limits })
    }

    /// The limits for a question about them. Its time counts from now.
    pub fn limits(&self) -> Limits {
        self.limits.restarted()
    }

    /// What to call them in a message.
    pub fn names(&self) -> String {
        const SHOWN: usize = 4;
        let more = self
            .records
            .len()
            .checked_sub(SHOWN + 1)
            .map(|others| format!(" and {} more", others + 1));
        self.records
            .iter()
            .take(SHOWN)
            .map(|record| record.identity().label())
            .join(", ")
            + &more.unwrap_or_default()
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

/// The operands, if there are exactly so many.
pub fn exactly<T, const N: usize>(records: &[T]) -> Result<&[T; N]> {
    match records.try_into() {
        Ok(records) => Ok(records),
        Err(_) => bail!(
            "this takes exactly {N} automat{}, and the input has {}",
            if N == 1 { "on" } else { "a" },
            records.len()
        ),
    }
}

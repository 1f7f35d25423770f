//! The inputs of the sources that one run reads together.
//!
//! In a textbook pattern `coin` is four symbols, unless some input has a symbol of that name. So a
//! run with such patterns first reads all its inputs for their names.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use nerode_automata::{Limits, SymbolSet};

use super::walk::{Input, leave_out, list};
use crate::files::FileId;
use crate::piece::Pieces;
use crate::{Format, Item, Piece, ReadOptions, RegexSyntax};

/// What one source is to read.
pub(super) struct Listing {
    inputs: Vec<Pending>,
    options: ReadOptions,
    total: Arc<AtomicU64>,
}

enum Pending {
    Unread(Input),
    /// A pipe, which cannot be opened again after its names were read.
    Begun(Pieces<'static>),
}

impl Listing {
    /// `outputs` are passed over in folders, and `total` is told the size of the rest.
    pub fn new(
        mut inputs: Vec<Input>,
        options: ReadOptions,
        outputs: &[FileId],
        total: Arc<AtomicU64>,
    ) -> Self {
        leave_out(outputs, &mut inputs);
        total.store(inputs.iter().map(Input::size).sum(), Ordering::Relaxed);
        Self {
            inputs: inputs.into_iter().map(Pending::Unread).collect(),
            options,
            total,
        }
    }

    pub fn pieces(self, limits: Limits) -> Pieces<'static> {
        let Self {
            inputs,
            options,
            total,
        } = self;
        let options = Arc::new(options);
        Box::new(inputs.into_iter().flat_map(move |pending| match pending {
            Pending::Unread(input) => input.pieces(&options, limits, &total),
            Pending::Begun(pieces) => pieces,
        }))
    }

    fn has_textbook_patterns(&self) -> bool {
        let options = &self.options;
        let is_list = |path: &Path| {
            let format = options.format.or(Format::of_path(path));
            format == Some(Format::REGEX)
        };
        let has_patterns = |pending: &Pending| match pending {
            Pending::Unread(Input::Pattern(_)) => true,
            Pending::Unread(Input::File { path, .. } | Input::Part(path, ..)) => {
                options.patterns_at.is_some() || is_list(path)
            }
            _ => false,
        };
        let is_textbook =
            options.regex_syntax == RegexSyntax::Textbook && options.dialect.is_none();
        is_textbook && self.inputs.iter().any(has_patterns)
    }

    /// Reads every input for the names of its symbols. Problems are ignored here, since the real
    /// reading meets them again and reports them.
    fn collect_names(&mut self, names: &mut BTreeSet<String>, limits: Limits) {
        let options = Arc::new(self.options.clone());
        for pending in &mut self.inputs {
            let Pending::Unread(input) = pending else {
                continue;
            };
            if matches!(input, Input::Stdin | Input::File { size: None, .. }) {
                let pipe = input.clone().pieces(&options, limits, &self.total);
                *pending = Pending::Begun(peek_at_names(pipe, names, &limits));
                continue;
            }
            let pieces = input.clone().pieces(&options, limits, &Arc::default());
            for piece in pieces.take_while(|_| !limits.is_cancelled()) {
                add_names(&*piece, names, &limits);
            }
        }
    }
}

/// Tells the textbook patterns of each listing the names of symbols that any of them has.
pub(super) fn share_names(listings: &mut [Listing], limits: Limits) {
    if !listings.iter().any(Listing::has_textbook_patterns) {
        return;
    }
    let mut names = BTreeSet::new();
    for listing in listings.iter_mut() {
        listing.collect_names(&mut names, limits);
    }
    for listing in listings {
        listing.options.known_names.extend(names.iter().cloned());
    }
}

/// The options with the names of symbols that these inputs share. With them, a shard that is read
/// by itself means the same as it does among all the inputs.
pub fn with_shared_names(
    arguments: &[PathBuf],
    options: &ReadOptions,
    outputs: &[FileId],
) -> ReadOptions {
    let mut listings = [Listing::new(
        list(arguments),
        options.clone(),
        outputs,
        Arc::default(),
    )];
    share_names(&mut listings, Limits::default());
    let [listing] = listings;
    listing.options
}

/// Reads the names in as much of a pipe as memory can hold, and returns the whole of it.
fn peek_at_names(
    mut pipe: Pieces<'static>,
    names: &mut BTreeSet<String>,
    limits: &Limits,
) -> Pieces<'static> {
    let mut held = Vec::new();
    let mut bytes = 0;
    while bytes < limits.max_bytes
        && let Some(piece) = pipe.next()
    {
        add_names(&*piece, names, limits);
        bytes += piece.size();
        held.push(piece);
    }
    Box::new(held.into_iter().chain(pipe))
}

fn add_names(piece: &dyn Piece, names: &mut BTreeSet<String>, limits: &Limits) {
    for item in piece.load(&limits.restarted()) {
        let symbols = match item {
            Item::Record(record) => record.automaton.alphabet().symbols(),
            Item::Language(named) => named.language.symbols().unwrap_or_default(),
            Item::Tiny(_, batch) => {
                let sets: Vec<_> = batch
                    .alphabets()
                    .iter()
                    .map(|alphabet| alphabet.symbols())
                    .collect();
                SymbolSet::union(&sets)
            }
            _ => continue,
        };
        names.extend(symbols.names().map(String::from));
    }
}

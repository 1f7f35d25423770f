//! Languages that stay as they were put together, until an automaton is needed.

mod aligned;
mod expand;
mod membership;

use std::fmt;
use std::sync::{Arc, OnceLock};

use hashbrown::{HashMap, HashSet};

pub use self::aligned::Aligned;
use crate::align::refine;
use crate::{Automaton, Limits, Refusal, SymbolSet, build};

/// Automata and sets of characters, joined by regular and Boolean operations. Joining costs
/// nothing, and [`check::ask`](crate::check::ask) answers questions without building the result.
///
/// Cloning is cheap. Every operation recurses, so keep the nesting within a thousand levels.
#[derive(Clone)]
pub struct Language(Arc<Node>);

struct Node {
    form: Form,
    depth: usize,
    is_of_automata: bool,
    recipe: Option<Recipe>,
    /// Its automaton, once that has been made.
    expansion: OnceLock<Arc<Automaton>>,
}

type Expand = dyn Fn(&Limits) -> Result<Automaton, Refusal> + Send + Sync;

/// How a pattern makes its own automaton.
#[derive(Clone)]
struct Recipe {
    /// The alphabet that the automaton will have.
    symbols: SymbolSet,
    expand: Arc<Expand>,
}

/// The last operation that has made a language.
#[derive(Clone, Debug)]
pub enum Form {
    /// The words of an automaton.
    Automaton(Arc<Automaton>),
    /// Any one character of a set, which has no other symbols.
    Character(SymbolSet),
    /// A word of each part. With no parts, the empty word.
    Concatenation(Vec<Language>),
    /// With no parts, no word at all.
    Union(Vec<Language>),
    /// It has at least one part.
    Intersection(Vec<Language>),
    /// The words of the first that the second lacks.
    Difference([Language; 2]),
    /// The words of just one of the two.
    SymmetricDifference([Language; 2]),
    /// Several words of the body, one after another.
    Repetition {
        /// What is repeated.
        body: Language,
        /// The least number of words.
        least: u32,
        /// The greatest, if there is one. It is not less than the least.
        most: Option<u32>,
    },
}

impl Form {
    /// The languages that it is made of.
    pub fn parts(&self) -> &[Language] {
        match self {
            Self::Automaton(_) | Self::Character(_) => &[],
            Self::Concatenation(parts) | Self::Union(parts) | Self::Intersection(parts) => parts,
            Self::Difference(parts) | Self::SymmetricDifference(parts) => parts,
            Self::Repetition { body, .. } => std::slice::from_ref(body),
        }
    }

    fn parts_mut(&mut self) -> &mut [Language] {
        match self {
            Self::Automaton(_) | Self::Character(_) => &mut [],
            Self::Concatenation(parts) | Self::Union(parts) | Self::Intersection(parts) => parts,
            Self::Difference(parts) | Self::SymmetricDifference(parts) => parts,
            Self::Repetition { body, .. } => std::slice::from_mut(body),
        }
    }
}

impl From<Form> for Language {
    fn from(form: Form) -> Self {
        Self::of(form, None)
    }
}

impl From<Automaton> for Language {
    fn from(automaton: Automaton) -> Self {
        Form::Automaton(Arc::new(automaton)).into()
    }
}

impl Language {
    fn of(form: Form, recipe: Option<Recipe>) -> Self {
        let parts = form.parts();
        let depth = 1 + parts.iter().map(Self::depth).max().unwrap_or(0);
        let has_only_automata = !parts.is_empty() && parts.iter().all(Self::is_of_automata);
        let is_of_automata =
            has_only_automata || recipe.is_some() || matches!(form, Form::Automaton(_));
        Self(Arc::new(Node {
            form,
            depth,
            is_of_automata,
            recipe,
            expansion: OnceLock::new(),
        }))
    }

    /// Every word over some symbols.
    pub fn everything(symbols: &SymbolSet) -> Result<Self, Refusal> {
        let (alphabet, _) = refine(std::slice::from_ref(symbols))?;
        Ok(build::everything(&alphabet).into())
    }

    /// The words of either.
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        Form::Union(vec![self.clone(), other.clone()]).into()
    }

    /// The words of both.
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        Form::Intersection(vec![self.clone(), other.clone()]).into()
    }

    /// Its words that the other lacks.
    #[must_use]
    pub fn difference(&self, other: &Self) -> Self {
        Form::Difference([self.clone(), other.clone()]).into()
    }

    /// The words of just one of the two.
    #[must_use]
    pub fn symmetric_difference(&self, other: &Self) -> Self {
        Form::SymmetricDifference([self.clone(), other.clone()]).into()
    }

    /// One of its words, and then one of the other's.
    #[must_use]
    pub fn concatenation(&self, other: &Self) -> Self {
        Form::Concatenation(vec![self.clone(), other.clone()]).into()
    }

    /// From `least` to `most` of its words, one after another. Without `most` there is no bound.
    #[must_use]
    pub fn repeated(&self, least: u32, most: Option<u32>) -> Self {
        if most.is_some_and(|most| most < least) {
            return Form::Union(Vec::new()).into();
        }
        Form::Repetition {
            body: self.clone(),
            least,
            most,
        }
        .into()
    }

    /// The same language, whose automaton `expand` makes over these symbols.
    #[doc(hidden)]
    #[must_use]
    pub fn expanded_by(
        &self,
        symbols: SymbolSet,
        expand: impl Fn(&Limits) -> Result<Automaton, Refusal> + Send + Sync + 'static,
    ) -> Self {
        let recipe = Recipe {
            symbols,
            expand: Arc::new(expand),
        };
        Self::of(self.form().clone(), Some(recipe))
    }

    /// The same language, without the automata that have been made for it and its parts.
    #[doc(hidden)]
    #[must_use]
    pub fn without_expansions(&self) -> Self {
        self.copy(&mut HashMap::new())
    }

    /// `copies` holds the copies so far by address, so that shared parts stay shared.
    fn copy(&self, copies: &mut HashMap<usize, Self>) -> Self {
        if let Some(known) = copies.get(&self.address()) {
            return known.clone();
        }

        let mut form = self.form().clone();
        for part in form.parts_mut() {
            *part = part.copy(copies);
        }
        let copy = Self::of(form, self.0.recipe.clone());
        copies.insert(self.address(), copy.clone());
        copy
    }

    /// How it was made.
    #[doc(hidden)]
    pub fn form(&self) -> &Form {
        &self.0.form
    }

    /// What tells it from other languages, and is the same for its clones.
    #[doc(hidden)]
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    /// How deep its operations nest. An automaton has depth 1.
    #[doc(hidden)]
    pub fn depth(&self) -> usize {
        self.0.depth
    }

    /// Whether it is made of automata, and of patterns that have automata of their own.
    pub(crate) fn is_of_automata(&self) -> bool {
        self.0.is_of_automata
    }

    /// Its automaton, if it is nothing else.
    #[doc(hidden)]
    pub fn as_automaton(&self) -> Option<&Arc<Automaton>> {
        if let Form::Automaton(automaton) = self.form() {
            Some(automaton)
        } else {
            None
        }
    }

    /// Itself and its parts at any depth, each once. It does not descend into a node for which
    /// `is_leaf` is true.
    fn nodes(&self, is_leaf: impl Fn(&Self) -> bool) -> Vec<&Self> {
        let mut nodes = vec![self];
        let mut seen = HashSet::new();
        let mut next = 0;
        while let Some(&node) = nodes.get(next) {
            next += 1;
            if is_leaf(node) {
                continue;
            }
            for part in node.form().parts() {
                if seen.insert(part.address()) {
                    nodes.push(part);
                }
            }
        }
        nodes
    }

    /// The symbols that it mentions, which are the alphabet of its automaton.
    pub fn symbols(&self) -> Result<SymbolSet, Refusal> {
        let own = |node: &Self| match (&node.0.recipe, node.form()) {
            (Some(Recipe { symbols, .. }), _) | (None, Form::Character(symbols)) => {
                Some(symbols.clone())
            }
            (None, Form::Automaton(automaton)) => Some(automaton.alphabet().symbols()),
            _ => None,
        };
        let sets: Vec<SymbolSet> = self
            .nodes(|node| node.0.recipe.is_some())
            .into_iter()
            .filter_map(own)
            .collect();
        if sets.iter().all(|set| set.formula().is_none()) {
            return Ok(SymbolSet::union(&sets));
        }
        let (alphabet, _) = refine(&sets)?;
        Ok(alphabet.symbols())
    }

    /// Roughly the memory that it holds, in bytes.
    #[doc(hidden)]
    pub fn footprint(&self) -> usize {
        let held = |form: &Form| match form {
            Form::Automaton(automaton) => automaton.footprint() + automaton.alphabet().footprint(),
            Form::Character(set) => size_of_val(set.ranges()),
            _ => size_of_val(form.parts()),
        };
        self.nodes(|_| false)
            .into_iter()
            .map(|node| size_of::<Node>() + held(node.form()))
            .sum()
    }
}

impl fmt::Debug for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.form().fmt(f)
    }
}

//! A parsed graph: nodes and edges, with the attributes that matter to an automaton.

use std::borrow::Cow;
use std::rc::Rc;

use super::tokens::Id;

/// The attributes that are kept. All others are dropped.
const KEYS: [&str; 14] = [
    "label",
    "shape",
    "peripheries",
    "style",
    "symbols",
    "initial",
    "acceptor",
    "labelloc",
    "dir",
    "arrowhead",
    "arrowtail",
    "color",
    "xlabel",
    "is_start",
];

/// The value of each of [`KEYS`]. Most nodes and edges share theirs with the defaults.
#[derive(Clone, Debug, Default)]
pub struct Attributes<'a>(Option<Rc<[Option<Id<'a>>; KEYS.len()]>>);

impl<'a> Attributes<'a> {
    #[inline]
    pub fn get(&self, key: &str) -> Option<&Id<'a>> {
        self.0.as_ref()?[KEYS.iter().position(|&known| known == key)?].as_ref()
    }

    #[inline]
    pub fn text(&self, key: &str) -> &str {
        self.get(key).map_or("", |id| &id.text)
    }

    pub fn set(&mut self, key: &str, value: Id<'a>) {
        if let Some(index) = KEYS.iter().position(|&known| known == key) {
            Rc::make_mut(self.0.get_or_insert_default())[index] = Some(value);
        }
    }

    /// Takes over each value that `newer` has.
    pub fn update(&mut self, newer: &Self) {
        match (&mut self.0, &newer.0) {
            (Some(own), Some(newer)) => {
                for (own, value) in Rc::make_mut(own).iter_mut().zip(&**newer) {
                    if value.is_some() {
                        own.clone_from(value);
                    }
                }
            }
            (own @ None, newer) => own.clone_from(newer),
            (_, None) => {}
        }
    }
}

#[derive(Clone, Debug)]
pub struct Edge<'a> {
    /// The numbers of its nodes.
    pub source: usize,
    pub target: usize,
    pub attributes: Attributes<'a>,
    pub line: usize,
}

impl Edge<'_> {
    pub fn reversed(&self) -> Self {
        Self {
            source: self.target,
            target: self.source,
            ..self.clone()
        }
    }
}

#[derive(Debug)]
pub struct Node<'a> {
    pub name: Cow<'a, str>,
    pub attributes: Attributes<'a>,
}

#[derive(Debug, Default)]
pub struct Graph<'a> {
    pub name: Cow<'a, str>,
    pub line: usize,
    pub attributes: Attributes<'a>,
    pub nodes: Vec<Node<'a>>,
    pub edges: Vec<Edge<'a>>,
}

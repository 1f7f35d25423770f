//! DOT's grammar: from tokens to nodes and edges, with the attributes that matter to an automaton.

use std::borrow::Cow;
use std::iter::Peekable;
use std::rc::Rc;

use hashbrown::HashMap;
use nerode_automata::Limits;

use super::tokens::{ARROW, Id, Mark, Token};
use crate::text::{AtLine, Fault, Interner, bail};

const MAX_NESTING: usize = 100;
/// `{a b} -> {c d}` makes many edges from little text.
const MAX_EDGES: usize = 20_000_000;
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

    fn set(&mut self, key: &str, value: Id<'a>) {
        if let Some(index) = KEYS.iter().position(|&known| known == key) {
            Rc::make_mut(self.0.get_or_insert_default())[index] = Some(value);
        }
    }

    fn update(&mut self, newer: &Self) {
        match (&mut self.0, &newer.0) {
            (Some(own), Some(newer)) => {
                let changes = Rc::make_mut(own)
                    .iter_mut()
                    .zip(&**newer)
                    .filter(|(_, value)| value.is_some());
                changes.for_each(|(own, value)| own.clone_from(value));
            }
            (own @ None, newer) => own.clone_from(newer),
            (_, None) => {}
        }
    }
}

#[derive(Clone, Debug)]
pub struct Edge<'a> {
    pub ends: [usize; 2],
    pub attributes: Attributes<'a>,
    pub line: usize,
}

/// A name, and its attributes.
pub type Node<'a> = (Cow<'a, str>, Attributes<'a>);

#[derive(Debug, Default)]
pub struct Graph<'a> {
    pub name: Cow<'a, str>,
    pub line: usize,
    pub attributes: Attributes<'a>,
    pub nodes: Vec<Node<'a>>,
    pub edges: Vec<Edge<'a>>,
    numbers: Interner<usize>,
    /// In a strict graph, the one edge between two nodes.
    strict: Option<HashMap<[usize; 2], usize>>,
}

/// The defaults for nodes and for edges. A subgraph has a copy.
type Defaults<'a> = [Attributes<'a>; 2];

pub struct Parser<'a, I: Iterator> {
    tokens: Peekable<I>,
    limits: &'a Limits,
    line: usize,
    graph: Graph<'a>,
}

impl<'a, I: Iterator<Item = Result<(usize, Token<'a>), Fault>>> Parser<'a, I> {
    pub fn new(tokens: I, limits: &'a Limits) -> Self {
        Self {
            tokens: tokens.peekable(),
            limits,
            line: 0,
            graph: Graph::default(),
        }
    }

    pub fn next_graph(&mut self) -> Result<Option<Graph<'a>>, Fault> {
        while self.take(';') {}
        if self.tokens.peek().is_none() {
            return Ok(None);
        }
        self.whole_graph().at_line(self.line)?;
        Ok(Some(std::mem::take(&mut self.graph)))
    }

    #[inline]
    fn take_if(&mut self, wanted: impl Fn(&Token) -> bool) -> Option<Token<'a>> {
        self.tokens
            .peek()?
            .as_ref()
            .ok()
            .filter(|(_, token)| wanted(token))?;
        let (line, token) = self.tokens.next()?.ok()?;
        self.line = line;
        Some(token)
    }

    #[inline]
    fn take(&mut self, mark: Mark) -> bool {
        self.take_if(|token| matches!(token, Token::Mark(found) if *found == mark))
            .is_some()
    }

    fn keyword(&mut self, keyword: &str) -> bool {
        self.take_if(|token| token.is_keyword(keyword)).is_some()
    }

    fn id(&mut self) -> Option<Id<'a>> {
        if let Token::Id(id) = self.take_if(|token| matches!(token, Token::Id(_)))? {
            Some(id)
        } else {
            None
        }
    }

    fn expected<T>(&mut self, what: &str) -> Result<T, Fault> {
        match self.tokens.next().transpose()? {
            Some((line, Token::Id(id))) => {
                Err(format!("expected {what}, found `{:.40}`", id.text)).at_line(line)
            }
            Some((line, Token::Mark(mark))) => {
                let dash = if mark == ARROW || mark == '-' {
                    "-"
                } else {
                    ""
                };
                Err(format!("expected {what}, found `{dash}{mark}`")).at_line(line)
            }
            None => bail!("expected {what}, and the file ends"),
        }
    }

    fn value(&mut self) -> Result<Id<'a>, Fault> {
        self.id()
            .map_or_else(|| self.expected("a name or a value"), Ok)
    }

    fn whole_graph(&mut self) -> Result<(), Fault> {
        self.graph.strict = self.keyword("strict").then(HashMap::new);
        if self.keyword("graph") {
            return Err(Fault::no_automaton(
                "is an undirected graph, and an automaton is a `digraph`",
            ));
        } else if !self.keyword("digraph") {
            return self.expected("`digraph`");
        }
        self.graph.line = self.line;
        self.graph.name = self.id().map(|id| id.text).unwrap_or_default();
        if self.take('{') {
            self.statements(Defaults::default(), 0).map(drop)
        } else {
            self.expected("`{`")
        }
    }

    /// Reads up to the closing brace, and returns the nodes that a subgraph names.
    fn statements(
        &mut self,
        mut defaults: Defaults<'a>,
        nesting: usize,
    ) -> Result<Vec<usize>, Fault> {
        let mut named = Vec::new();
        while !self.take('}') {
            if self.take(';') || self.take(',') {
                continue;
            } else if let Some(kind) = ["node", "edge", "graph"]
                .iter()
                .position(|kind| self.keyword(kind))
            {
                let attributes = self.attributes()?;
                defaults
                    .get_mut(kind)
                    .unwrap_or(&mut self.graph.attributes)
                    .update(&attributes);
                continue;
            }
            let (mut chain, mut has_subgraph) = (Vec::new(), false);
            while chain.is_empty() || self.take(ARROW) {
                chain.push(self.operand(&defaults, nesting, &mut has_subgraph)?);
            }
            let (line, attributes) = (self.line, self.attributes()?);
            if chain.len() == 1 && !has_subgraph {
                chain[0]
                    .iter()
                    .for_each(|&node| self.graph.nodes[node].1.update(&attributes));
            }
            for pair in chain.windows(2) {
                self.connect(&pair[0], &pair[1], &defaults[1], &attributes, line)?;
            }
            if nesting > 0 {
                named.extend(chain.into_iter().flatten());
            }
        }
        named.sort_unstable();
        named.dedup();
        Ok(named)
    }

    /// A subgraph, or nodes with commas between them. An assignment such as `rankdir=LR` has none.
    fn operand(
        &mut self,
        defaults: &Defaults<'a>,
        nesting: usize,
        has_subgraph: &mut bool,
    ) -> Result<Vec<usize>, Fault> {
        let is_subgraph = self.keyword("subgraph");
        if is_subgraph {
            self.id();
        }
        if self.take('{') {
            *has_subgraph = true;
            return if nesting < MAX_NESTING {
                self.statements(defaults.clone(), nesting + 1)
            } else {
                bail!("subgraphs are nested more than {MAX_NESTING} deep")
            };
        } else if is_subgraph {
            return self.expected("`{`");
        }
        let mut nodes = Vec::new();
        while nodes.is_empty() || self.take(',') {
            let Some(name) = self.id() else {
                return if nodes.is_empty() {
                    self.expected("a node, or `}`")
                } else {
                    Ok(nodes)
                };
            };
            if self.take('=') {
                let value = self.value()?;
                self.graph.attributes.set(&name.text, value);
                return Ok(nodes);
            }
            while self.take(':') {
                self.value()?;
            }
            let Graph {
                numbers,
                nodes: known,
                ..
            } = &mut self.graph;
            nodes.push(numbers.intern(&name.text, || {
                known.push((name.text.clone(), defaults[0].clone()));
                known.len() - 1
            }));
        }
        Ok(nodes)
    }

    fn attributes(&mut self) -> Result<Attributes<'a>, Fault> {
        let mut attributes = Attributes::default();
        while self.take('[') {
            while !self.take(']') {
                let key = self.value()?;
                if !self.take('=') {
                    return self
                        .expected("`=`; a label with a comma or a space needs double quotes");
                }
                attributes.set(&key.text, self.value()?);
                _ = self.take(',') || self.take(';');
            }
        }
        Ok(attributes)
    }

    fn connect(
        &mut self,
        sources: &[usize],
        targets: &[usize],
        defaults: &Attributes<'a>,
        own: &Attributes<'a>,
        line: usize,
    ) -> Result<(), Fault> {
        let (
            Graph {
                edges,
                strict,
                nodes,
                ..
            },
            mut attributes,
        ) = (&mut self.graph, defaults.clone());
        attributes.update(own);
        let count = sources
            .len()
            .saturating_mul(targets.len())
            .saturating_add(edges.len());
        if count > MAX_EDGES {
            bail!("has more than {MAX_EDGES} edges");
        }
        self.limits.admit(0, 512 * (count + nodes.len()))?;
        for ends in sources
            .iter()
            .flat_map(|&source| targets.iter().map(move |&target| [source, target]))
        {
            match strict
                .as_mut()
                .map(|known| *known.entry(ends).or_insert(edges.len()))
            {
                Some(earlier) if earlier < edges.len() => edges[earlier].attributes.update(own),
                _ => edges.push(Edge {
                    ends,
                    attributes: attributes.clone(),
                    line,
                }),
            }
        }
        Ok(())
    }
}

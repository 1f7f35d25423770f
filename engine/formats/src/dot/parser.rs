//! DOT's grammar: from tokens to a [`Graph`].

use std::iter::Peekable;

use hashbrown::HashMap;
use itertools::Itertools;
use nerode_automata::Limits;

use super::graph::{Attributes, Edge, Graph, Node};
use super::tokens::{ARROW, Id, Mark, Token};
use crate::text::{AtLine, Fault, Interner, bail};

/// The parser recurses into subgraphs, so this bounds its stack.
const MAX_NESTING: usize = 100;
/// `{a b} -> {c d}` makes many edges from little text.
const MAX_EDGES: usize = 20_000_000;
/// The memory to allow for a node or an edge, with attributes of its own.
const BYTES_PER_ELEMENT: usize = 512;

/// The defaults for nodes and for edges. A subgraph has a copy.
#[derive(Clone, Default)]
struct Defaults<'a> {
    node: Attributes<'a>,
    edge: Attributes<'a>,
}

/// One side of an arrow, or a statement without arrows.
struct Operand {
    nodes: Vec<usize>,
    is_subgraph: bool,
}

pub struct Parser<'a, I: Iterator> {
    tokens: Peekable<I>,
    limits: &'a Limits,
    /// The line of the last token that was taken.
    line: usize,
    /// The graph that is being read, and the numbers of its nodes by their names.
    graph: Graph<'a>,
    numbers: Interner<usize>,
    /// In a strict graph, the one edge between two nodes.
    strict: Option<HashMap<[usize; 2], usize>>,
}

impl<'a, I: Iterator<Item = Result<(usize, Token<'a>), Fault>>> Parser<'a, I> {
    pub fn new(tokens: I, limits: &'a Limits) -> Self {
        Self {
            tokens: tokens.peekable(),
            limits,
            line: 0,
            graph: Graph::default(),
            numbers: Interner::default(),
            strict: None,
        }
    }

    pub fn next_graph(&mut self) -> Result<Option<Graph<'a>>, Fault> {
        while self.take(';') {}
        if self.tokens.peek().is_none() {
            return Ok(None);
        }
        self.whole_graph().at_line(self.line)?;
        self.numbers = Interner::default();
        self.strict = None;
        Ok(Some(std::mem::take(&mut self.graph)))
    }

    #[inline]
    fn take_if(&mut self, wanted: impl Fn(&Token) -> bool) -> Option<Token<'a>> {
        let (_, next) = self.tokens.peek()?.as_ref().ok()?;
        if !wanted(next) {
            return None;
        }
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
        match self.take_if(|token| matches!(token, Token::Id(_)))? {
            Token::Id(id) => Some(id),
            Token::Mark(_) => None,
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
        self.strict = self.keyword("strict").then(HashMap::new);
        if self.keyword("graph") {
            return Err(Fault::no_automaton(
                "is an undirected graph, and an automaton is a `digraph`",
            ));
        }
        if !self.keyword("digraph") {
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
            }
            if self.keyword("node") {
                defaults.node.update(&self.attributes()?);
            } else if self.keyword("edge") {
                defaults.edge.update(&self.attributes()?);
            } else if self.keyword("graph") {
                let attributes = self.attributes()?;
                self.graph.attributes.update(&attributes);
            } else {
                let chain = self.chain(&defaults, nesting)?;
                if nesting > 0 {
                    named.extend(chain.into_iter().flat_map(|operand| operand.nodes));
                }
            }
        }
        named.sort_unstable();
        named.dedup();
        Ok(named)
    }

    /// A statement of operands with arrows between them, and its attributes. Without an arrow, the
    /// attributes are for the nodes.
    fn chain(&mut self, defaults: &Defaults<'a>, nesting: usize) -> Result<Vec<Operand>, Fault> {
        let mut chain = Vec::new();
        while chain.is_empty() || self.take(ARROW) {
            chain.push(self.operand(defaults, nesting)?);
        }
        let line = self.line;
        let attributes = self.attributes()?;

        if let [only] = &chain[..]
            && !only.is_subgraph
        {
            for &node in &only.nodes {
                self.graph.nodes[node].attributes.update(&attributes);
            }
        }
        for (from, to) in chain.iter().tuple_windows() {
            self.connect(&from.nodes, &to.nodes, &defaults.edge, &attributes, line)?;
        }
        Ok(chain)
    }

    /// A subgraph, or a list of nodes.
    fn operand(&mut self, defaults: &Defaults<'a>, nesting: usize) -> Result<Operand, Fault> {
        let has_keyword = self.keyword("subgraph");
        if has_keyword {
            // Its name is not needed.
            self.id();
        }
        let is_subgraph = self.take('{');
        let nodes = if is_subgraph {
            if nesting >= MAX_NESTING {
                bail!("subgraphs are nested more than {MAX_NESTING} deep");
            }
            self.statements(defaults.clone(), nesting + 1)?
        } else if has_keyword {
            return self.expected("`{`");
        } else {
            self.node_list(&defaults.node)?
        };
        Ok(Operand { nodes, is_subgraph })
    }

    /// Nodes with commas between them. An assignment such as `rankdir=LR` is read here too, and has
    /// none.
    fn node_list(&mut self, defaults: &Attributes<'a>) -> Result<Vec<usize>, Fault> {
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
            // A port only says where an edge is attached.
            while self.take(':') {
                self.value()?;
            }
            nodes.push(self.numbers.intern(&name.text, || {
                self.graph.nodes.push(Node {
                    name: name.text.clone(),
                    attributes: defaults.clone(),
                });
                self.graph.nodes.len() - 1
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
                if !self.take(',') {
                    self.take(';');
                }
            }
        }
        Ok(attributes)
    }

    /// Adds an edge from each source to each target. In a strict graph, one that is there already
    /// only gets the new attributes.
    fn connect(
        &mut self,
        sources: &[usize],
        targets: &[usize],
        defaults: &Attributes<'a>,
        own: &Attributes<'a>,
        line: usize,
    ) -> Result<(), Fault> {
        let Graph { edges, nodes, .. } = &mut self.graph;
        let count = sources
            .len()
            .saturating_mul(targets.len())
            .saturating_add(edges.len());
        if count > MAX_EDGES {
            bail!("has more than {MAX_EDGES} edges");
        }
        self.limits
            .admit(0, BYTES_PER_ELEMENT * (count + nodes.len()))?;

        let mut attributes = defaults.clone();
        attributes.update(own);
        for (&source, &target) in sources.iter().cartesian_product(targets) {
            let number = match &mut self.strict {
                Some(known) => *known.entry([source, target]).or_insert(edges.len()),
                None => edges.len(),
            };
            match edges.get_mut(number) {
                Some(earlier) => earlier.attributes.update(own),
                None => edges.push(Edge {
                    source,
                    target,
                    attributes: attributes.clone(),
                    line,
                }),
            }
        }
        Ok(())
    }
}

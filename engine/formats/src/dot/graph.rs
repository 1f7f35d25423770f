//! DOT's grammar: from tokens to nodes and edges, with the attributes that matter to an automaton.

use std::iter::Peekable;
use std::rc::Rc;

use hashbrown::HashMap;
use nerode_automata::Limits;

use super::tokens::{Id, Token};
use crate::text::{AtLine, Fault, bail};

const MAX_NESTING: usize = 100;
/// `{a b} -> {c d}` makes many edges from little text.
const MAX_EDGES: usize = 20_000_000;
const KEYS: [&str; 7] = ["label", "shape", "peripheries", "style", "symbols", "initial", "acceptor"];

/// The value of each of [`KEYS`]. Most nodes and edges share theirs with the defaults.
#[derive(Clone, Debug, Default)]
pub struct Attributes(Rc<[Option<Id>; KEYS.len()]>);

impl Attributes {
    pub fn get(&self, key: &str) -> Option<&Id> {
        self.0[KEYS.iter().position(|&known| known == key)?].as_ref()
    }

    pub fn text(&self, key: &str) -> &str {
        self.get(key).map_or("", |id| &id.text)
    }

    fn update(&mut self, newer: &Self) {
        for (index, value) in newer.0.iter().enumerate().filter(|(_, value)| value.is_some()) {
            Rc::make_mut(&mut self.0)[index].clone_from(value);
        }
    }
}

#[derive(Debug)]
pub struct Edge {
    pub ends: [usize; 2],
    pub attributes: Attributes,
    pub line: usize,
}

#[derive(Debug, Default)]
pub struct Graph {
    pub line: usize,
    pub attributes: Attributes,
    pub nodes: Vec<(Rc<str>, Attributes)>,
    pub edges: Vec<Edge>,
    numbers: HashMap<Rc<str>, usize>,
    /// In a strict graph, the one edge between two nodes.
    strict: Option<HashMap<[usize; 2], usize>>,
}

/// The defaults for nodes and for edges. A subgraph has a copy.
type Defaults = [Attributes; 2];

pub struct Parser<'a, I: Iterator> {
    tokens: Peekable<I>,
    limits: &'a Limits,
    line: usize,
    graph: Graph,
}

impl<'a, I: Iterator<Item = Result<(usize, Token), Fault>>> Parser<'a, I> {
    pub fn new(tokens: I, limits: &'a Limits) -> Self {
        Self { tokens: tokens.peekable(), limits, line: 0, graph: Graph::default() }
    }

    pub fn next_graph(&mut self) -> Result<Option<Graph>, Fault> {
        while self.take(";") {}
        if self.tokens.peek().is_none() {
            return Ok(None);
        }
        self.whole_graph().at_line(self.line)?;
        Ok(Some(std::mem::take(&mut self.graph)))
    }

    fn take_if(&mut self, wanted: impl Fn(&Token) -> bool) -> Option<Token> {
        let (line, token) =
            self.tokens.next_if(|next| next.as_ref().is_ok_and(|(_, token)| wanted(token)))?.ok()?;
        self.line = line;
        Some(token)
    }

    fn take(&mut self, mark: &'static str) -> bool {
        self.take_if(|token| *token == Token::Mark(mark)).is_some()
    }

    fn keyword(&mut self, keyword: &str) -> bool {
        self.take_if(|token| token.is_keyword(keyword)).is_some()
    }

    fn id(&mut self) -> Option<Id> {
        if let Token::Id(id) = self.take_if(|token| matches!(token, Token::Id(_)))? { Some(id) } else { None }
    }

    fn expected<T>(&mut self, what: &str) -> Result<T, Fault> {
        match self.tokens.next().transpose()? {
            Some((line, Token::Id(id))) => {
                Err(format!("expected {what}, found `{:.40}`", id.text)).at_line(line)
            }
            Some((line, Token::Mark(mark))) => Err(format!("expected {what}, found `{mark}`")).at_line(line),
            None => bail!("expected {what}, and the file ends"),
        }
    }

    fn value(&mut self) -> Result<Id, Fault> {
        self.id().map_or_else(|| self.expected("a name or a value"), Ok)
    }

    fn whole_graph(&mut self) -> Result<(), Fault> {
        self.graph.strict = self.keyword("strict").then(HashMap::new);
        if self.keyword("graph") {
            return Err(Fault::no_automaton("is an undirected graph, and an automaton is a `digraph`"));
        } else if !self.keyword("digraph") {
            return self.expected("`digraph`");
        }
        self.graph.line = self.line;
        self.id();
        if self.take("{") { self.statements(Defaults::default(), 0).map(drop) } else { self.expected("`{`") }
    }

    /// Reads up to the closing brace, and returns the nodes that were named.
    fn statements(&mut self, mut defaults: Defaults, nesting: usize) -> Result<Vec<usize>, Fault> {
        let mut named = Vec::new();
        while !self.take("}") {
            if self.take(";") || self.take(",") {
                continue;
            } else if let Some(kind) = ["node", "edge", "graph"].iter().position(|kind| self.keyword(kind)) {
                let attributes = self.attributes()?;
                defaults.get_mut(kind).unwrap_or(&mut self.graph.attributes).update(&attributes);
                continue;
            }
            let (mut chain, mut has_subgraph) = (Vec::new(), false);
            while chain.is_empty() || self.take("->") {
                chain.push(self.operand(&defaults, nesting, &mut has_subgraph)?);
            }
            let (line, attributes) = (self.line, self.attributes()?);
            if chain.len() == 1 && !has_subgraph {
                chain[0].iter().for_each(|&node| self.graph.nodes[node].1.update(&attributes));
            }
            for pair in chain.windows(2) {
                self.connect(&pair[0], &pair[1], &defaults[1], &attributes, line)?;
            }
            named.extend(chain.into_iter().flatten());
        }
        named.sort_unstable();
        named.dedup();
        Ok(named)
    }

    /// A subgraph, or nodes with commas between them. An assignment such as `rankdir=LR` has none.
    fn operand(
        &mut self,
        defaults: &Defaults,
        nesting: usize,
        has_subgraph: &mut bool,
    ) -> Result<Vec<usize>, Fault> {
        let is_subgraph = self.keyword("subgraph");
        if is_subgraph {
            self.id();
        }
        if self.take("{") {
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
        while nodes.is_empty() || self.take(",") {
            let Some(name) = self.id() else {
                return if nodes.is_empty() { self.expected("a node, or `}`") } else { Ok(nodes) };
            };
            if self.take("=") {
                let assignment = self.assignment(&name)?;
                self.graph.attributes.update(&assignment);
                return Ok(nodes);
            }
            while self.take(":") {
                self.value()?;
            }
            let Graph { numbers, nodes: known, .. } = &mut self.graph;
            nodes.push(*numbers.entry(name.text).or_insert_with_key(|name| {
                known.push((name.clone(), defaults[0].clone()));
                known.len() - 1
            }));
        }
        Ok(nodes)
    }

    fn assignment(&mut self, key: &Id) -> Result<Attributes, Fault> {
        let value = self.value()?;
        Ok(Attributes(Rc::new(KEYS.map(|known| (known == &*key.text).then(|| value.clone())))))
    }

    fn attributes(&mut self) -> Result<Attributes, Fault> {
        let mut attributes = Attributes::default();
        while self.take("[") {
            while !self.take("]") {
                let key = self.value()?;
                if !self.take("=") {
                    return self.expected("`=`; a label with a comma or a space needs double quotes");
                }
                attributes.update(&self.assignment(&key)?);
                _ = self.take(",") || self.take(";");
            }
        }
        Ok(attributes)
    }

    fn connect(
        &mut self,
        sources: &[usize],
        targets: &[usize],
        defaults: &Attributes,
        own: &Attributes,
        line: usize,
    ) -> Result<(), Fault> {
        let (Graph { edges, strict, nodes, .. }, mut attributes) = (&mut self.graph, defaults.clone());
        attributes.update(own);
        let count = sources.len().saturating_mul(targets.len()).saturating_add(edges.len());
        if count > MAX_EDGES {
            bail!("has more than {MAX_EDGES} edges");
        }
        self.limits.admit(0, 384 * (count + nodes.len()))?;
        for ends in sources.iter().flat_map(|&source| targets.iter().map(move |&target| [source, target])) {
            match strict.as_mut().map(|known| *known.entry(ends).or_insert(edges.len())) {
                Some(earlier) if earlier < edges.len() => edges[earlier].attributes.update(own),
                _ => edges.push(Edge { ends, attributes: attributes.clone(), line }),
            }
        }
        Ok(())
    }
}

//! From an expression to its NFA: the product of its graph and the monitor of its assertions.

use std::borrow::Cow;
use std::rc::Rc;

use hashbrown::HashMap;
use itertools::Itertools;
use nerode_automata::{Automaton, Builder, Class, Label, Limits, Refusal, State, SymbolSet, build};

use super::graph::{BYTES_OF_NODE, Graph, Node};
use super::monitor::{Monitor, Watch};
use crate::tree::{Expression, Sets};

/// The NFA of an expression that has no intersection and no complement.
pub fn automaton(
    expression: &Expression,
    sets: &Sets,
    limits: &Limits,
) -> Result<Automaton, Refusal> {
    let size = expression.size();
    limits.admit(size, size.saturating_mul(BYTES_OF_NODE))?;
    if expression.look_behind_reach() <= 1 || expression.depends_on_order() {
        return forwards(expression, sets, limits);
    }
    // A look-behind such as `(?<=a.{30})` has exponentially many memories. In the mirror image it is
    // a look-ahead, which is linear.
    let backwards = |limits: &Limits| {
        let mut mirrored = expression.clone();
        mirrored.reverse();
        Ok(build::reverse(&forwards(&mirrored, sets, limits)?))
    };
    let modest = limits.with_max_states(limits.max_states.min(16 * size + 4096));
    let or_else = |attempt, next: &dyn Fn() -> _| {
        if matches!(attempt, Err(Refusal::States(_))) {
            next()
        } else {
            attempt
        }
    };
    let attempt = or_else(forwards(expression, sets, &modest), &|| backwards(&modest));
    or_else(
        or_else(attempt, &|| forwards(expression, sets, limits)),
        &|| backwards(limits),
    )
}

fn forwards(expression: &Expression, sets: &Sets, limits: &Limits) -> Result<Automaton, Refusal> {
    let graph = Graph::new(expression, limits)?;
    let mut builder = Builder::new();
    let mut entries = vec![0u32; graph.nodes.len()];
    graph
        .nodes
        .iter()
        .flat_map(Node::nexts)
        .chain([&graph.start])
        .for_each(|&next| entries[next] += 1);
    let monitor = graph
        .has_assertions()
        .then(|| Monitor::new(&graph, sets, expression.look_behind_reach(), limits));
    let mut product = Product {
        nodes: &graph.nodes,
        sets,
        monitor: monitor.transpose()?,
        entries,
        labels: sets
            .mentioned()
            .map(|set| set.map(|set| builder.set(set.clone())))
            .collect(),
        builder,
        pieces: HashMap::new(),
        partial_labels: HashMap::new(),
        states: HashMap::new(),
        queue: Vec::new(),
    };
    let start = product.state(graph.start, Watch::default());
    product.builder.set_initial(start);
    let mut source = start;
    while source.index() < product.queue.len() {
        product.expand(source).map_err(|refusal| match refusal {
            Refusal::Steps(_) => Refusal::States(limits.max_states),
            other => other,
        })?;
        limits.admit(product.queue.len(), product.footprint())?;
        source.0 += 1;
    }
    let (has_assertions, automaton) = (
        product.monitor.is_some(),
        product.builder.finish_within(limits)?,
    );
    // A promise that is broken leaves dead states behind.
    if has_assertions && let Cow::Owned(trim) = automaton.trim() {
        return Ok(trim);
    }
    Ok(automaton)
}

/// The characters of a set that are in one class of the monitor.
type Piece = (Class, Vec<(char, char)>);

struct Product<'a> {
    nodes: &'a [Node],
    sets: &'a Sets,
    monitor: Option<Monitor<'a>>,
    /// For each node, how many others lead to it.
    entries: Vec<u32>,
    builder: Builder,
    /// For each set that the pattern mentions.
    labels: Vec<Option<Label>>,
    pieces: HashMap<usize, Rc<[Piece]>>,
    /// For a set and some of its pieces.
    partial_labels: HashMap<(usize, Vec<usize>), Label>,
    states: HashMap<(State, Watch), State>,
    queue: Vec<(State, Watch)>,
}

impl Product<'_> {
    fn footprint(&self) -> usize {
        96 * self.queue.len()
            + 2 * self.builder.footprint()
            + self.monitor.as_ref().map_or(0, Monitor::footprint)
    }

    fn state(&mut self, node: State, watch: Watch) -> State {
        let watch = self
            .monitor
            .as_ref()
            .map_or(watch, |monitor| monitor.at(watch, node));
        *self.states.entry((node, watch)).or_insert_with_key(|&key| {
            self.queue.push(key);
            self.builder.add_state()
        })
    }

    /// A state takes over the moves of the nodes that it reaches without reading. Only where choices
    /// meet again does it get an ε-move, so the NFA stays linear and has few of those.
    fn expand(&mut self, source: State) -> Result<(), Refusal> {
        let mut pending = vec![self.queue[source]];
        while let Some((node, watch)) = pending.pop() {
            let watch = match (&self.nodes[node], &mut self.monitor) {
                (&Node::Read(set, next), _) => {
                    self.read(source, watch, set, next)?;
                    continue;
                }
                (Node::Accept, monitor) => {
                    if monitor
                        .as_mut()
                        .map_or(Ok(true), |monitor| monitor.may_end(watch))?
                    {
                        self.builder.set_accepting(source);
                    }
                    continue;
                }
                (&Node::Assert(literal, _), Some(monitor)) => monitor.assert(watch, literal),
                _ => Some(watch),
            };
            let Some(watch) = watch else { continue };
            for &next in self.nodes[node].nexts().iter().rev() {
                if self.entries[next] == 1
                    || matches!(self.nodes[next], Node::Read(..) | Node::Accept)
                {
                    pending.push((next, watch));
                } else {
                    let target = self.state(next, watch);
                    self.builder
                        .add_transition(source, Builder::EPSILON, target);
                }
            }
        }
        Ok(())
    }

    /// Pieces of the set that lead to the same state share one label, which keeps the classes few.
    fn read(
        &mut self,
        source: State,
        watch: Watch,
        set: usize,
        next: State,
    ) -> Result<(), Refusal> {
        let whole = self.labels[set].expect("only anchors look at what is not mentioned");
        let Some(monitor) = self
            .monitor
            .as_mut()
            .filter(|monitor| !monitor.is_idle(watch, next))
        else {
            let target = self.state(next, Watch::default());
            self.builder.add_transition(source, whole, target);
            return Ok(());
        };
        let pieces = self
            .pieces
            .entry(set)
            .or_insert_with(|| cut(self.sets.get(set), monitor.spans()))
            .clone();
        let mut moves = Vec::new();
        for (piece, &(class, _)) in pieces.iter().enumerate() {
            moves.extend(
                monitor
                    .read(watch, class, next)?
                    .into_iter()
                    .map(|watch| (watch, piece)),
            );
        }
        let moves = moves
            .into_iter()
            .map(|(watch, piece)| (self.state(next, watch), piece));
        for same in moves
            .sorted_unstable()
            .dedup()
            .collect_vec()
            .chunk_by(|a, b| a.0 == b.0)
        {
            let label = if same.len() == pieces.len() {
                whole
            } else {
                let key = (set, same.iter().map(|&(_, piece)| piece).collect());
                *self
                    .partial_labels
                    .entry(key)
                    .or_insert_with_key(|(_, chosen)| {
                        self.builder.set(SymbolSet::from_ranges(
                            chosen.iter().flat_map(|&piece| pieces[piece].1.clone()),
                        ))
                    })
            };
            self.builder.add_transition(source, label, same[0].0);
        }
        Ok(())
    }
}

fn cut(set: &SymbolSet, spans: &[(char, char, Class)]) -> Rc<[Piece]> {
    let overlaps = |&(first, last): &(char, char)| {
        let later = &spans[spans.partition_point(|span| span.1 < first)..];
        let touched = later.iter().take_while(move |span| span.0 <= last);
        touched.map(move |span| (span.2, (span.0.max(first), span.1.min(last))))
    };
    let overlaps = set
        .ranges()
        .iter()
        .flat_map(overlaps)
        .sorted_unstable()
        .collect_vec();
    let piece = |same: &[(Class, _)]| (same[0].0, same.iter().map(|overlap| overlap.1).collect());
    overlaps.chunk_by(|a, b| a.0 == b.0).map(piece).collect()
}

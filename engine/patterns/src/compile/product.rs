//! From an expression to its NFA: the product of its graph and the monitor of its assertions.

use std::borrow::Cow;
use std::rc::Rc;

use hashbrown::HashMap;
use itertools::Itertools;
use nerode_automata::{Automaton, Builder, Class, Label, Limits, Refusal, State, SymbolSet, build};

use super::graph::{BYTES_OF_NODE, Graph, Node};
use super::monitor::{Monitor, MonitorState};
use crate::tree::{Expression, Sets};

/// Each direction is first tried with so many states for each node, and so many more. That finds
/// the direction that is about linear without first taking the other one to the full limit.
const TRIAL_STATES_PER_NODE: usize = 16;
const TRIAL_EXTRA_STATES: usize = 4096;

/// An estimate of the memory for a state of the product, in its table and its queue.
const BYTES_OF_STATE: usize = 96;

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

    // A look-behind such as `(?<=a.{30})` has exponentially many memories. In the mirror image it
    // is a look-ahead, which is linear.
    let trial_states = TRIAL_STATES_PER_NODE * size + TRIAL_EXTRA_STATES;
    let trial = limits.with_max_states(limits.max_states.min(trial_states));
    match in_either_direction(expression, sets, &trial) {
        Err(Refusal::States(_)) => in_either_direction(expression, sets, limits),
        result => result,
    }
}

fn in_either_direction(
    expression: &Expression,
    sets: &Sets,
    limits: &Limits,
) -> Result<Automaton, Refusal> {
    match forwards(expression, sets, limits) {
        Err(Refusal::States(_)) => backwards(expression, sets, limits),
        result => result,
    }
}

/// Builds the NFA of the mirror image, and reverses that.
fn backwards(expression: &Expression, sets: &Sets, limits: &Limits) -> Result<Automaton, Refusal> {
    let mut mirrored = expression.clone();
    mirrored.reverse();
    Ok(build::reverse(&forwards(&mirrored, sets, limits)?))
}

fn forwards(expression: &Expression, sets: &Sets, limits: &Limits) -> Result<Automaton, Refusal> {
    let graph = Graph::new(expression, limits)?;
    let has_assertions = graph.has_assertions();
    let monitor = if has_assertions {
        Some(Monitor::new(
            &graph,
            sets,
            expression.look_behind_reach(),
            limits,
        )?)
    } else {
        None
    };

    let mut product = Product::new(&graph, sets, monitor);
    product.explore(graph.start, limits)?;
    let automaton = product.builder.finish_within(limits)?;

    // An obligation that cannot be met leaves dead states behind.
    if has_assertions && let Cow::Owned(trim) = automaton.trim() {
        return Ok(trim);
    }
    Ok(automaton)
}

/// The characters of a set that are in one class of the monitor.
struct Piece {
    class: Class,
    ranges: Vec<(char, char)>,
}

struct Product<'a> {
    nodes: &'a [Node],
    sets: &'a Sets,
    monitor: Option<Monitor<'a>>,
    /// For each node, how many others lead to it. The start counts as one.
    in_degrees: Vec<u32>,
    builder: Builder,
    /// The label of each set that the pattern mentions.
    labels: Vec<Option<Label>>,
    /// The pieces of each set that has been read under the monitor.
    pieces: HashMap<usize, Rc<[Piece]>>,
    /// The label for a set and some of its pieces.
    partial_labels: HashMap<(usize, Vec<usize>), Label>,
    /// The state of the NFA for a node and a state of the monitor.
    states: HashMap<(State, MonitorState), State>,
    /// The inverse of `states`. They are expanded in this order.
    queue: Vec<(State, MonitorState)>,
}

impl<'a> Product<'a> {
    fn new(graph: &'a Graph, sets: &'a Sets, monitor: Option<Monitor<'a>>) -> Self {
        let mut in_degrees = vec![0u32; graph.nodes.len()];
        in_degrees[graph.start] += 1;
        for &next in graph.nodes.iter().flat_map(Node::nexts) {
            in_degrees[next] += 1;
        }

        let mut builder = Builder::new();
        let labels = sets
            .mentioned()
            .map(|set| set.map(|set| builder.set(set.clone())))
            .collect();
        Self {
            nodes: &graph.nodes,
            sets,
            monitor,
            in_degrees,
            builder,
            labels,
            pieces: HashMap::new(),
            partial_labels: HashMap::new(),
            states: HashMap::new(),
            queue: Vec::new(),
        }
    }

    /// Builds every state that is reached from a node.
    fn explore(&mut self, start: State, limits: &Limits) -> Result<(), Refusal> {
        let initial = self.state(start, MonitorState::default());
        self.builder.set_initial(initial);

        let mut expanded = initial.index();
        while expanded < self.queue.len() {
            // The monitor's limit on steps comes from that on states, which is the one to raise.
            self.expand(State::new(expanded))
                .map_err(|refusal| match refusal {
                    Refusal::Steps(_) => Refusal::States(limits.max_states),
                    other => other,
                })?;
            limits.admit(self.queue.len(), self.footprint())?;
            expanded += 1;
        }
        Ok(())
    }

    fn footprint(&self) -> usize {
        BYTES_OF_STATE * self.queue.len()
            + 2 * self.builder.footprint()
            + self.monitor.as_ref().map_or(0, Monitor::footprint)
    }

    /// The state of the NFA for a pair, which is added and queued if it is new.
    fn state(&mut self, node: State, monitor_state: MonitorState) -> State {
        let monitor_state = match &self.monitor {
            Some(monitor) => monitor.pruned(monitor_state, node),
            None => monitor_state,
        };
        *self
            .states
            .entry((node, monitor_state))
            .or_insert_with_key(|&key| {
                self.queue.push(key);
                self.builder.add_state()
            })
    }

    /// A state takes over the moves of the nodes that it reaches without reading. Only where
    /// choices meet again does it get an ε-move, so the NFA stays linear and has few of those.
    fn expand(&mut self, source: State) -> Result<(), Refusal> {
        let mut pending = vec![self.queue[source]];
        while let Some((node, monitor_state)) = pending.pop() {
            match (&self.nodes[node], &mut self.monitor) {
                (&Node::Read(set, next), _) => self.read(source, monitor_state, set, next)?,
                (Node::Accept, None) => self.builder.set_accepting(source),
                (Node::Accept, Some(monitor)) => {
                    if monitor.may_end(monitor_state)? {
                        self.builder.set_accepting(source);
                    }
                }
                (&Node::Assert(literal, _), Some(monitor)) => {
                    if let Some(monitor_state) = monitor.assert(monitor_state, literal) {
                        self.pass(source, node, monitor_state, &mut pending);
                    }
                }
                _ => self.pass(source, node, monitor_state, &mut pending),
            }
        }
        Ok(())
    }

    /// Goes past a node that reads nothing. Each node after it is left `pending` for `source` to
    /// take over, or becomes the target of an ε-move.
    fn pass(
        &mut self,
        source: State,
        node: State,
        monitor_state: MonitorState,
        pending: &mut Vec<(State, MonitorState)>,
    ) {
        for &next in self.nodes[node].nexts().iter().rev() {
            if self.in_degrees[next] == 1
                || matches!(self.nodes[next], Node::Read(..) | Node::Accept)
            {
                pending.push((next, monitor_state));
            } else {
                let target = self.state(next, monitor_state);
                self.builder
                    .add_transition(source, Builder::EPSILON, target);
            }
        }
    }

    /// Adds the transitions on a set. Its pieces that lead to the same state share one label, which
    /// keeps the classes few.
    fn read(
        &mut self,
        source: State,
        monitor_state: MonitorState,
        set: usize,
        next: State,
    ) -> Result<(), Refusal> {
        let whole = self.labels[set].expect("only anchors look at what is not mentioned");
        let monitor = match &mut self.monitor {
            Some(monitor) if !monitor.is_idle(monitor_state, next) => monitor,
            _ => {
                let target = self.state(next, MonitorState::default());
                self.builder.add_transition(source, whole, target);
                return Ok(());
            }
        };

        let pieces = self
            .pieces
            .entry(set)
            .or_insert_with(|| cut(self.sets.get(set), monitor.spans()))
            .clone();
        let mut successors = Vec::new();
        for (index, piece) in pieces.iter().enumerate() {
            let after = monitor.read(monitor_state, piece.class, next)?;
            successors.extend(
                after
                    .into_iter()
                    .map(|monitor_state| (monitor_state, index)),
            );
        }
        let moves = successors
            .into_iter()
            .map(|(monitor_state, index)| (self.state(next, monitor_state), index))
            .sorted_unstable()
            .dedup()
            .collect_vec();

        for parallel in moves.chunk_by(|(left, _), (right, _)| left == right) {
            let (target, _) = parallel[0];
            let label = if parallel.len() == pieces.len() {
                whole
            } else {
                let chosen = parallel.iter().map(|&(_, index)| index).collect();
                self.partial_label(set, &pieces, chosen)
            };
            self.builder.add_transition(source, label, target);
        }
        Ok(())
    }

    /// The label for the chosen ones among the pieces of a set.
    fn partial_label(&mut self, set: usize, pieces: &[Piece], chosen: Vec<usize>) -> Label {
        let entry = self.partial_labels.entry((set, chosen));
        *entry.or_insert_with_key(|(_, chosen)| {
            let ranges = chosen.iter().flat_map(|&index| &pieces[index].ranges);
            self.builder.set(SymbolSet::from_ranges(ranges.copied()))
        })
    }
}

/// Cuts a set into a piece for each class of the monitor that it meets.
fn cut(set: &SymbolSet, spans: &[(char, char, Class)]) -> Rc<[Piece]> {
    let mut overlaps = Vec::new();
    for &(first, last) in set.ranges() {
        let later = &spans[spans.partition_point(|&(_, end, _)| end < first)..];
        for &(start, end, class) in later.iter().take_while(|&&(start, _, _)| start <= last) {
            overlaps.push((class, (start.max(first), end.min(last))));
        }
    }
    overlaps.sort_unstable();

    let piece = |same_class: &[(Class, (char, char))]| {
        let (class, _) = same_class[0];
        let ranges = same_class.iter().map(|&(_, range)| range).collect();
        Piece { class, ranges }
    };
    overlaps
        .chunk_by(|(left, _), (right, _)| left == right)
        .map(piece)
        .collect()
}

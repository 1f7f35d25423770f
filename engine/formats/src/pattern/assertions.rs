//! Anchors and word boundaries, as plain states and transitions.
//!
//! An assertion is about the characters on both sides of a position. So a state of the result also
//! has the kind of the character behind it, and the kinds that the assertions passed since then
//! allow ahead of it.

use std::sync::LazyLock;

use hashbrown::HashMap;
use nerode_automata::{Builder, Incoming, Label, Limits, Refusal, State, StateSet, SymbolSet};
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind, Look};

use super::expression::Node;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assertion {
    Rust(Look),
    /// Perl's `$`: at the end, or before a line feed that is the last character.
    EndOrLastLine,
    /// Perl's `^` with the flag `m`: at the start, or after a line feed that is not the last character.
    LineStart,
}

/// What is on one side of a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Side {
    Edge,
    LineFeed,
    /// Ahead only: a line feed, and then the edge.
    LastLineFeed,
    Return,
    AsciiWord,
    WideWord,
    Other,
}

use Side::{AsciiWord, Edge, LastLineFeed, LineFeed, Other, Return, WideWord};

const SIDES: [Side; 7] = [Edge, LineFeed, LastLineFeed, Return, AsciiWord, WideWord, Other];

/// A set of sides, with a bit for each.
type Sides = u8;
const ANY: Sides = 0x7f;

fn bit(side: Side) -> Sides {
    1 << side as u8
}

impl Assertion {
    fn holds(self, behind: Side, ahead: Side) -> bool {
        let look = match self {
            Self::EndOrLastLine => return matches!(ahead, Edge | LastLineFeed),
            Self::LineStart => return behind == Edge || (behind == LineFeed && ahead != Edge),
            Self::Rust(look) => look,
        };
        let ahead = if ahead == LastLineFeed { LineFeed } else { ahead };
        let is_ascii = regex_syntax::hir::LookSet::singleton(look).contains_word_ascii();
        let [left, right] = [behind, ahead].map(|side| side == AsciiWord || (side == WideWord && !is_ascii));
        match look {
            Look::Start => behind == Edge,
            Look::End => ahead == Edge,
            Look::StartLF => matches!(behind, Edge | LineFeed),
            Look::EndLF => matches!(ahead, Edge | LineFeed),
            Look::StartCRLF => matches!(behind, Edge | LineFeed) || (behind == Return && ahead != LineFeed),
            Look::EndCRLF => matches!(ahead, Edge | Return) || (ahead == LineFeed && behind != Return),
            Look::WordAscii | Look::WordUnicode => left != right,
            Look::WordAsciiNegate | Look::WordUnicodeNegate => left == right,
            Look::WordStartAscii | Look::WordStartUnicode => !left && right,
            Look::WordEndAscii | Look::WordEndUnicode => left && !right,
            Look::WordStartHalfAscii | Look::WordStartHalfUnicode => !left,
            Look::WordEndHalfAscii | Look::WordEndHalfUnicode => !right,
        }
    }

    fn allows(self, behind: Side) -> Sides {
        SIDES.into_iter().filter(|&ahead| self.holds(behind, ahead)).map(bit).sum()
    }
}

/// The characters of each side.
static CHARACTERS: LazyLock<[(Side, ClassUnicode); 5]> = LazyLock::new(|| {
    let class = |pattern: &str| match regex_syntax::parse(pattern).map(|hir| hir.into_kind()) {
        Ok(HirKind::Class(Class::Unicode(class))) => class,
        _ => unreachable!("{pattern} is a class"),
    };
    let only = |c| ClassUnicode::new([ClassUnicodeRange::new(c, c)]);
    [
        (LineFeed, only('\n')),
        (Return, only('\r')),
        (AsciiWord, class("[[:word:]]")),
        (WideWord, class(r"[\w--[:word:]]")),
        (Other, class(r"[\W--\r\n]")),
    ]
});

struct Resolver<'a> {
    sets: &'a [SymbolSet],
    builder: &'a mut Builder,
    /// For each side, the first one that no assertion of the pattern tells from it when behind.
    behind: [Side; 7],
    /// The nodes that reach an assertion without reading. Only they need to know what is behind.
    curious: StateSet,
    /// The label for the characters of a set that are on some sides, unless there are none.
    labels: HashMap<(usize, Sides), Option<Label>>,
    states: HashMap<(State, Side, Sides), State>,
    queue: Vec<(State, Side, Sides)>,
}

pub fn resolve(
    nodes: &[Node],
    start: State,
    sets: &[SymbolSet],
    builder: &mut Builder,
    limits: &Limits,
) -> Result<(), Refusal> {
    let (mut used, mut curious) = (Vec::new(), StateSet::new(nodes.len()));
    for (node, state) in nodes.iter().zip(State::range(nodes.len())) {
        if let Node::Assert(assertion, _) = node {
            curious.insert(state);
            used.extend((!used.contains(assertion)).then_some(*assertion));
        }
    }
    let choices = |state: State| if let Node::Split(nexts) = &nodes[state] { &nexts[..] } else { &[] };
    let mut splits = Incoming::default();
    splits.rebuild(nodes.len(), || {
        State::range(nodes.len()).flat_map(|state| choices(state).iter().map(move |&next| (next, state)))
    });
    curious.close(|state| splits.of(state));
    let alike = |a, b| used.iter().all(|assertion| assertion.allows(a) == assertion.allows(b));
    let behind = SIDES.map(|side| SIDES.into_iter().find(|&other| alike(side, other)).unwrap_or(side));

    let (labels, states, queue) = Default::default();
    let mut resolver = Resolver { sets, builder, behind, curious, labels, states, queue };
    let start = resolver.state(start, Edge, ANY);
    resolver.builder.set_initial(start);
    let mut source = start;
    while let Some(&(node, behind, ahead)) = resolver.queue.get(source.index()) {
        match nodes[node] {
            Node::Accept if ahead & bit(Edge) != 0 => resolver.builder.set_accepting(source),
            Node::Accept => {}
            Node::Read(set, next) => resolver.read(source, set, next, ahead),
            Node::Assert(assertion, next) => {
                resolver.pass(source, next, behind, ahead & assertion.allows(behind))
            }
            Node::Split(ref nexts) => {
                nexts.iter().for_each(|&next| resolver.pass(source, next, behind, ahead))
            }
        }
        limits.admit(resolver.queue.len(), 64 * resolver.queue.len() + 2 * resolver.builder.footprint())?;
        source.0 += 1;
    }
    Ok(())
}

impl Resolver<'_> {
    fn remembered(&self, node: State, behind: Side) -> Side {
        if self.curious.contains(node) { self.behind[behind as usize] } else { Other }
    }

    fn state(&mut self, node: State, behind: Side, ahead: Sides) -> State {
        *self.states.entry((node, self.remembered(node, behind), ahead)).or_insert_with_key(|&key| {
            self.queue.push(key);
            self.builder.add_state()
        })
    }

    fn pass(&mut self, source: State, node: State, behind: Side, ahead: Sides) {
        if ahead != 0 {
            let target = self.state(node, behind, ahead);
            self.builder.add_transition(source, Builder::EPSILON, target);
        }
    }

    /// Sides that lead to the same state share one label, which keeps the classes few.
    fn read(&mut self, source: State, set: usize, next: State, ahead: Sides) {
        let mut groups: Vec<((Side, Sides), Sides)> = Vec::new();
        for &(side, _) in CHARACTERS.iter() {
            let rest = match side {
                _ if ahead & bit(side) != 0 => ANY,
                LineFeed if ahead & bit(LastLineFeed) != 0 => bit(Edge),
                _ => continue,
            };
            let after = (self.remembered(next, side), rest);
            match groups.iter_mut().find(|group| group.0 == after) {
                Some(group) => group.1 |= bit(side),
                None => groups.push((after, bit(side))),
            }
        }
        for ((behind, rest), sides) in groups {
            if let Some(label) = self.label(set, sides) {
                let target = self.state(next, behind, rest);
                self.builder.add_transition(source, label, target);
            }
        }
    }

    fn label(&mut self, set: usize, sides: Sides) -> Option<Label> {
        *self.labels.entry((set, sides)).or_insert_with(|| {
            let mut class = ClassUnicode::new(
                self.sets[set].ranges().iter().map(|&(first, last)| ClassUnicodeRange::new(first, last)),
            );
            CHARACTERS
                .iter()
                .filter(|(side, _)| sides & bit(*side) == 0)
                .for_each(|(_, others)| class.difference(others));
            let ranges = class.ranges().iter().map(|range| (range.start(), range.end()));
            (!class.ranges().is_empty()).then(|| self.builder.set(SymbolSet::from_ranges(ranges)))
        })
    }
}

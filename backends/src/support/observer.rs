//! The hooks through which `explain` follows the steps of an algorithm.

use nerode_automata::{Class, State};

/// Is told each step of an algorithm. The algorithms are generic over it, so with `()` as the
/// observer the calls compile to nothing.
pub trait Observer {
    /// A pair is marked: at the start, with no class, or because this class leads to a marked pair.
    fn marked(&mut self, _pair: [State; 2], _class: Option<Class>) {}

    /// A pass over the pairs has ended. The marking at the start counts as one.
    fn pass_ended(&mut self) {}

    /// A round has ended with these blocks. The partition at the start counts as one.
    fn round_ended(&mut self, _blocks: &[u32]) {}

    /// A block is taken from the worklist.
    fn splitter(&mut self, _block: &[State]) {}

    /// A block is split into the states that enter the splitter on a class, and the rest.
    fn split(&mut self, _class: Class, _entering: &[State], _rest: &[State]) {}
}

impl Observer for () {}

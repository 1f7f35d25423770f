//! Hashes of classes that depend on their symbols alone, and not on the rest of the alphabet.

use super::Alphabet;
use super::diagram::Step;
use super::order::after;
use super::symbol::Kind;
use crate::{Class, mix};

fn of_code(code: u32) -> u64 {
    mix(mix(0x6a09_e667_f3bc_c908, code.into()), 0)
}

fn of_name(name: &str) -> u64 {
    mix(
        name.bytes()
            .fold(0xbb67_ae85_84ca_a73b, |hash, byte| mix(hash, byte.into())),
        0,
    )
}

impl Alphabet {
    /// For each class, a hash of its least symbol.
    pub(crate) fn least_hashes(&self) -> Vec<u64> {
        let hash = |symbol: super::Symbol| match symbol.0 {
            Kind::Char(c) => of_code(c.into()),
            Kind::Name(name) => of_name(&name),
            // A variable that the alphabet has and does not need is false here.
            Kind::Assignment(values) => values
                .iter()
                .filter(|value| value.1)
                .fold(1, |hash, value| mix(hash, of_name(&value.0))),
        };
        self.spell(&self.classes).into_iter().map(hash).collect()
    }

    /// A hash of the word that has the least symbol of each of these classes.
    #[doc(hidden)]
    pub fn hash_word(&self, classes: &[Class]) -> u64 {
        let symbols = self.least_hashes();
        classes
            .iter()
            .fold(1, |hash, &class| mix(hash, symbols[class]))
    }

    /// For each class, the sum of a hash over its symbols, modulo 2⁶⁴. So however a set of symbols
    /// is divided into classes, their weights have the same sum.
    pub(crate) fn weights(&self) -> Vec<u64> {
        let mut weights = vec![0u64; self.class_count()];
        let mut add = |class: u32, weight: u64| {
            weights[class as usize] = weights[class as usize].wrapping_add(weight)
        };
        // The hash of a character is a difference of two, so the sum over a range telescopes.
        for &(first, last, class) in &self.spans {
            add(
                class.0,
                of_code(after(last)).wrapping_sub(of_code(first.into())),
            );
        }
        self.names
            .iter()
            .for_each(|(name, class)| add(class.0, of_name(name)));
        // That of an assignment is its "probability", if each variable is true with that of its name.
        let diagram = &self.assignments;
        let mut flows = vec![0u64; diagram.nodes.len()];
        let mut send = |flows: &mut [u64], link: u32, flow: u64| match diagram.follow(link) {
            Step::Leaf(class) => class.into_iter().for_each(|class| add(class, flow)),
            Step::Test { .. } => {
                flows[link as usize / 2 - 1] = flows[link as usize / 2 - 1].wrapping_add(flow)
            }
        };
        send(&mut flows, diagram.root, 1);
        for (node, &[variable, low, high]) in diagram.nodes.iter().enumerate().rev() {
            let flow = flows[node];
            let if_true = flow.wrapping_mul(of_name(&diagram.variables[variable as usize]));
            send(&mut flows, high, if_true);
            send(&mut flows, low, flow.wrapping_sub(if_true));
        }
        weights
    }
}

//! Hashes of classes that depend on their symbols alone, and not on the rest of the alphabet.

use super::Alphabet;
use super::diagram::{Step, node_position};
use super::order::after;
use super::symbol::Kind;
use crate::{Class, mix};

/// Arbitrary and different, so that characters and names hash apart.
const CODE_SEED: u64 = 0x6a09_e667_f3bc_c908;
const NAME_SEED: u64 = 0xbb67_ae85_84ca_a73b;

fn hash_code(code: u32) -> u64 {
    mix(mix(CODE_SEED, code.into()), 0)
}

fn hash_name(name: &str) -> u64 {
    let hash = name
        .bytes()
        .fold(NAME_SEED, |hash, byte| mix(hash, byte.into()));
    mix(hash, 0)
}

impl Alphabet {
    /// For each class, a hash of its least symbol.
    pub(crate) fn least_hashes(&self) -> Vec<u64> {
        let hash = |symbol: super::Symbol| match symbol.0 {
            Kind::Char(c) => hash_code(c.into()),
            Kind::Name(name) => hash_name(&name),
            // Only true variables count, so a variable that decides nothing leaves the hash alone.
            Kind::Assignment(values) => values
                .iter()
                .filter(|(_, is_true)| *is_true)
                .fold(1, |hash, (name, _)| mix(hash, hash_name(name))),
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

        // The hash of a character is the difference between the hashes of the next code point and
        // of its own, so the sum over a range telescopes.
        for &(first, last, class) in &self.spans {
            add(
                class.0,
                hash_code(after(last)).wrapping_sub(hash_code(first.into())),
            );
        }
        for (name, class) in &self.names {
            add(class.0, hash_name(name));
        }

        // The hash of an assignment is a product over the variables: h for a true one and 1 - h for
        // a false one, where h is the hash of the name. These sum like probabilities, so a weight
        // of 1 flows down from the root and is divided at each node.
        let diagram = &self.assignments;
        let mut flows = vec![0u64; diagram.nodes.len()];
        let mut send = |flows: &mut [u64], link: u32, flow: u64| match diagram.follow(link) {
            Step::Leaf(None) => {}
            Step::Leaf(Some(class)) => add(class, flow),
            Step::Test { .. } => {
                let node = node_position(link);
                flows[node] = flows[node].wrapping_add(flow);
            }
        };
        send(&mut flows, diagram.root, 1);
        for (node, &[variable, low, high]) in diagram.nodes.iter().enumerate().rev() {
            let flow = flows[node];
            let if_true = flow.wrapping_mul(hash_name(&diagram.variables[variable as usize]));
            send(&mut flows, high, if_true);
            send(&mut flows, low, flow.wrapping_sub(if_true));
        }
        weights
    }
}

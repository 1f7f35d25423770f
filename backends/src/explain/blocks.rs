//! The steps of the two algorithms that split blocks.

use itertools::Itertools;
use nerode_automata::{Class, Context, Limits, Refusal, State};

use super::subject::{Subject, grid};
use crate::hopcroft::Hopcroft;
use crate::moore::Moore;
use crate::support::observer::Observer;

/// The blocks at the start, and after each round.
#[derive(Default)]
struct Rounds {
    blocks: Vec<Vec<u32>>,
}

impl Observer for Rounds {
    fn round_ended(&mut self, blocks: &[u32]) {
        self.blocks.push(blocks.to_vec());
    }
}

pub fn moore(
    subject: &Subject,
    blocks: &mut [u32],
    context: &mut Context,
) -> Result<String, Refusal> {
    let mut rounds = Rounds::default();
    Moore::default().run(&subject.dfa, blocks, context, &mut rounds)?;
    let mut text = format!(
        "Round 0 splits by acceptance: {}\n\n",
        subject.partition(&rounds.blocks[0])
    );
    for ((before, after), round) in rounds.blocks.iter().tuple_windows().zip(1..) {
        let table = successor_table(subject, before);
        let outcome = if before == after {
            "splits nothing.".into()
        } else {
            format!("gives {}", subject.partition(after))
        };
        text += &format!(
            "The block that each symbol leads to:\n\n{table}\n\nRound {round} {outcome}\n\n"
        );
    }
    Ok(text)
}

/// For each state its block, and the block that each symbol leads to.
fn successor_table(subject: &Subject, blocks: &[u32]) -> String {
    let groups = subject.groups(blocks);
    let block = |state: &State| {
        let earlier = groups.iter().take_while(|group| !group.contains(state));
        format!("B{}", 1 + earlier.count())
    };
    let mut rows = vec![subject.header(["block", "state"])];
    for &state in groups.iter().flatten() {
        let mut row = vec![block(&state), subject.names[state].clone()];
        row.extend(subject.targets(state).iter().map(block));
        rows.push(row);
    }
    grid(rows)
}

/// Writes down the steps of Hopcroft's algorithm.
struct Splits<'a> {
    subject: &'a Subject,
    text: String,
    /// Whether the latest splitter has split nothing so far.
    is_idle: bool,
}

impl Splits<'_> {
    fn end_splitter(&mut self) {
        if self.is_idle {
            self.text += "  splits nothing\n";
            self.is_idle = false;
        }
    }
}

impl Observer for Splits<'_> {
    fn round_ended(&mut self, blocks: &[u32]) {
        self.text += &format!("The blocks start as {}\n", self.subject.partition(blocks));
        self.text += "The smaller half of each split joins the worklist of splitters.\n\n";
    }

    fn splitter(&mut self, block: &[State]) {
        self.end_splitter();
        self.text += &format!("Splitter {}\n", self.subject.set(block));
        self.is_idle = true;
    }

    fn split(&mut self, class: Class, entering: &[State], rest: &[State]) {
        let whole = self.subject.set(&[entering, rest].concat());
        let entering = self.subject.set(entering);
        let rest = self.subject.set(rest);
        self.text += &format!(
            "  on {}: {whole} splits into {entering}, which enters it, and {rest}\n",
            self.subject.symbols[class]
        );
        self.is_idle = false;
    }
}

pub fn hopcroft(subject: &Subject, blocks: &mut [u32], limits: &Limits) -> Result<String, Refusal> {
    let mut splits = Splits {
        subject,
        text: String::new(),
        is_idle: false,
    };
    Hopcroft::default().run(&subject.dfa, blocks, limits, &mut splits)?;
    splits.end_splitter();
    Ok(splits.text + "\nNothing is left to split.\n\n")
}

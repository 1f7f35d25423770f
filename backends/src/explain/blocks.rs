//! The steps of the two algorithms that split blocks.

use itertools::Itertools;
use nerode_automata::{Class, Context, Limits, Refusal, State};

use super::{Subject, grid};
use crate::hopcroft::Hopcroft;
use crate::moore::Moore;
use crate::support::observer::Observer;

#[derive(Default)]
struct Rounds(Vec<Vec<u32>>);

impl Observer for Rounds {
    fn round_ended(&mut self, blocks: &[u32]) {
        self.0.push(blocks.to_vec());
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
        subject.partition(&rounds.0[0])
    );
    for ((before, after), round) in rounds.0.iter().tuple_windows().zip(1..) {
        let groups = subject.groups(before);
        let block = |state: &State| {
            format!(
                "B{}",
                1 + groups
                    .iter()
                    .take_while(|group| !group.contains(state))
                    .count()
            )
        };
        let row = |state: &State| {
            [block(state), subject.names[*state].clone()]
                .into_iter()
                .chain(subject.dfa.row(*state).targets().iter().map(block))
                .collect()
        };
        let head = ["block", "state"]
            .map(String::from)
            .into_iter()
            .chain(subject.symbols.clone())
            .collect();
        let table = grid([head].into_iter().chain(groups.iter().flatten().map(row)));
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

struct Splits<'a> {
    subject: &'a Subject,
    text: String,
    /// Whether the latest splitter has split nothing so far.
    is_idle: bool,
}

impl Splits<'_> {
    fn close(&mut self) {
        if std::mem::take(&mut self.is_idle) {
            self.text += "  splits nothing\n";
        }
    }
}

impl Observer for Splits<'_> {
    fn round_ended(&mut self, blocks: &[u32]) {
        self.text += &format!("The blocks start as {}\n", self.subject.partition(blocks));
        self.text += "The smaller half of each split joins the worklist of splitters.\n\n";
    }

    fn splitter(&mut self, block: &[State]) {
        self.close();
        self.text += &format!("Splitter {}\n", self.subject.set(block));
        self.is_idle = true;
    }

    fn split(&mut self, class: Class, entering: &[State], rest: &[State]) {
        let [whole, entering, rest] =
            [&[entering, rest].concat(), entering, rest].map(|states| self.subject.set(states));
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
    splits.close();
    Ok(splits.text + "\nNothing is left to split.\n\n")
}

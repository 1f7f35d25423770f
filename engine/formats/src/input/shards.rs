//! Dividing inputs among machines.

use super::walk::Input;
use crate::Index;

/// Opening a file costs about as much as reading this many bytes.
const OVERHEAD: u64 = 2048;

/// Cuts inputs into about `count` runs of equal size, in order. A corpus with an index is cut
/// between its blocks, and any other file stays whole.
pub fn shards(inputs: Vec<Input>, count: usize) -> Vec<Vec<Input>> {
    let weight = |input: &Input| input.size() + OVERHEAD;
    let share = inputs
        .iter()
        .map(weight)
        .sum::<u64>()
        .div_ceil(count.max(1) as u64);
    let parts = inputs
        .into_iter()
        .flat_map(|input| blocks(&input, share).unwrap_or(vec![input]));

    let mut shards: Vec<Vec<Input>> = Vec::new();
    // It starts as if a shard were full, so that the first input opens one.
    let mut filled = share;
    for input in parts {
        if filled + weight(&input) / 2 > share {
            shards.push(Vec::new());
            filled = 0;
        }
        filled += weight(&input);
        shards
            .last_mut()
            .expect("the first input starts a shard")
            .push(input);
    }
    shards
}

/// A corpus that is larger than a share, as runs of blocks of about that size. `None` if the input
/// stays whole.
fn blocks(input: &Input, share: u64) -> Option<Vec<Input>> {
    let Input::File { path, .. } = input else {
        return None;
    };
    if input.size() <= share {
        return None;
    }
    let index = Index::read(std::fs::File::open(path).ok()?).ok()??;
    let (&(mut start), rest) = index.entries().split_first()?;
    let mut parts = Vec::new();
    for &end in rest {
        if end.offset - start.offset >= share || Some(&end) == rest.last() {
            parts.push(Input::Blocks(path.clone(), start, end));
            start = end;
        }
    }
    (parts.len() > 1).then_some(parts)
}

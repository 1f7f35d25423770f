//! Tiny DFAs, one in each byte lane of a vector, without a branch on their contents and without
//! allocating.
//!
//! Every cell of the table is a vector with a byte from each automaton. A look-up `table[index]`
//! becomes a comparison and a blend for each state, which with at most 7 states is cheaper than any
//! real look-up. Moore's rounds and then the breadth-first numbering are built on that. States
//! count from 1, and 0 is the sink: dead states fall into its block, and so vanish.
//!
//! The code is plain loops over arrays, which the compiler turns into vector instructions. It is
//! compiled once for any processor and once for AVX2, and the choice is made at run time.

use nerode_automata::Tiny;

const LANES: usize = 32;
/// The most states, and the sink.
const SLOTS: usize = 8;

type Vector = [u8; LANES];

/// Replaces each table by the minimal one without dead states, numbered breadth first.
pub fn minimize(classes: usize, items: &mut [Tiny]) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(classes: usize, items: &mut [Tiny]) {
            portable(classes, items);
        }
        #[allow(unsafe_code)]
        // SAFETY: the processor has just been found to have AVX2, which is all that the function
        // needs.
        return unsafe { with_avx2(classes, items) };
    }
    portable(classes, items);
}

#[inline(always)]
pub(super) fn portable(classes: usize, items: &mut [Tiny]) {
    match classes {
        0 => in_groups::<0>(items),
        1 => in_groups::<1>(items),
        2 => in_groups::<2>(items),
        3 => in_groups::<3>(items),
        _ => in_groups::<4>(items),
    }
}

#[inline(always)]
fn in_groups<const K: usize>(items: &mut [Tiny]) {
    for items in items.chunks_mut(LANES) {
        let mut tables = [0; LANES];
        for (table, item) in tables.iter_mut().zip(&*items) {
            *table = item.table();
        }
        // A state past the last row that any lane uses is dead, and looks up as the sink does.
        let used_bits = tables.iter().fold(0, |bits, table| bits | table);
        let states = Tiny(used_bits).rows(K).min(SLOTS - 1);

        let rows = unpack::<K>(&tables, states);
        let (start, quotient) = merge(&rows, states);
        let tables = number(start, &quotient, states);
        for (item, table) in items.iter_mut().zip(tables) {
            *item = Tiny::new(item.alphabet(), table);
        }
    }
}

/// One state of each lane's automaton, over `K` classes.
#[derive(Clone, Copy)]
struct Row<const K: usize> {
    accepts: Vector,
    targets: [Vector; K],
}

impl<const K: usize> Row<K> {
    const SINK: Self = Self {
        accepts: [0; LANES],
        targets: [[0; LANES]; K],
    };
}

/// The vector with this value in each lane.
#[inline(always)]
fn each(value: impl Fn(usize) -> u8) -> Vector {
    let mut vector = [0; LANES];
    for (lane, byte) in vector.iter_mut().enumerate() {
        *byte = value(lane);
    }
    vector
}

/// All ones if the condition holds.
#[inline(always)]
fn mask(condition: bool) -> u8 {
    u8::from(condition).wrapping_neg()
}

/// `table[index]` in each lane, and 0 for an index outside `1..=states`.
#[inline(always)]
fn look_up(table: &[Vector; SLOTS], index: &Vector, states: usize) -> Vector {
    let mut found = [0; LANES];
    for (slot, entry) in table.iter().enumerate().take(states + 1).skip(1) {
        found = each(|lane| found[lane] | entry[lane] & mask(index[lane] == slot as u8));
    }
    found
}

/// A packed row has a bit for acceptance, and then three bits for the target on each class.
#[inline(always)]
fn unpack<const K: usize>(tables: &[u64; LANES], states: usize) -> [Row<K>; SLOTS] {
    let mut rows = [Row::SINK; SLOTS];
    for (state, row) in rows[1..=states].iter_mut().enumerate() {
        let mut bits = [0u16; LANES];
        for (bits, table) in bits.iter_mut().zip(tables) {
            *bits = (table >> (state * Tiny::row_bits(K))) as u16;
        }
        row.accepts = each(|lane| bits[lane] as u8 & 1);
        for (class, targets) in row.targets.iter_mut().enumerate() {
            *targets = each(|lane| (bits[lane] >> (1 + 3 * class)) as u8 & 7);
        }
    }
    rows
}

/// Moore's rounds. A block is named after its first state. Returns the block of the start state,
/// and the rows with blocks for targets.
#[inline(always)]
fn merge<const K: usize>(rows: &[Row<K>; SLOTS], states: usize) -> (Vector, [Row<K>; SLOTS]) {
    // At first the rejecting states are with the sink, and the accepting ones in a block 8.
    let mut blocks = [[0; LANES]; SLOTS];
    for state in 1..=states {
        blocks[state] = each(|lane| rows[state].accepts[lane] << 3);
    }
    let mut quotient = *rows;
    loop {
        for state in 1..=states {
            for class in 0..K {
                quotient[state].targets[class] =
                    look_up(&blocks, &rows[state].targets[class], states);
            }
        }
        let mut changed = [0; LANES];
        for state in 1..=states {
            let first = first_with_row(&quotient[..state], &quotient[state]);
            changed = each(|lane| changed[lane] | first[lane] ^ blocks[state][lane]);
            blocks[state] = first;
        }
        if changed == [0; LANES] {
            return (blocks[1], quotient);
        }
    }
}

/// In each lane, the first state that has this row. `before` has the rows of all states before the
/// row's own. Equal acceptance and successors imply that two states were in one block, as in any
/// round before.
#[inline(always)]
fn first_with_row<const K: usize>(before: &[Row<K>], row: &Row<K>) -> Vector {
    let mut first = [before.len() as u8; LANES];
    for (earlier, other) in before.iter().enumerate() {
        let mut differ = each(|lane| row.accepts[lane] ^ other.accepts[lane]);
        for class in 0..K {
            differ =
                each(|lane| differ[lane] | row.targets[class][lane] ^ other.targets[class][lane]);
        }
        first = each(|lane| first[lane].min(earlier as u8 | mask(differ[lane] != 0)));
    }
    first
}

/// Numbers the blocks breadth first from `start`, and packs their rows in that order.
#[inline(always)]
fn number<const K: usize>(
    start: Vector,
    quotient: &[Row<K>; SLOTS],
    states: usize,
) -> [u64; LANES] {
    let mut numbers = [[0; LANES]; SLOTS];
    // The start is state 1, so its block is 1, or 0 if the language is empty.
    numbers[1] = start;
    let mut count = start;
    let mut tables = [0; LANES];
    for position in 0..states {
        // The row of the block whose number comes next.
        let mut row = Row::<K>::SINK;
        for (number, candidate) in numbers.iter().zip(quotient).take(states + 1).skip(1) {
            let is_next = each(|lane| mask(number[lane] == position as u8 + 1));
            row.accepts = each(|lane| row.accepts[lane] | candidate.accepts[lane] & is_next[lane]);
            for class in 0..K {
                row.targets[class] = each(|lane| {
                    row.targets[class][lane] | candidate.targets[class][lane] & is_next[lane]
                });
            }
        }

        // Its targets get the next numbers, unless they have one or are the sink.
        let mut bits = row.accepts.map(u16::from);
        for (class, target) in row.targets.iter().enumerate() {
            let known = look_up(&numbers, target, states);
            let is_new = each(|lane| mask(known[lane] == 0) & mask(target[lane] != 0));
            // A mask is -1, so this adds one.
            count = each(|lane| count[lane].wrapping_sub(is_new[lane]));
            let fresh = each(|lane| count[lane] & is_new[lane]);
            for (slot, number) in numbers.iter_mut().enumerate().take(states + 1).skip(1) {
                *number =
                    each(|lane| number[lane] | fresh[lane] & mask(target[lane] == slot as u8));
            }
            for (lane, bits) in bits.iter_mut().enumerate() {
                *bits |= u16::from(known[lane] | fresh[lane]) << (1 + 3 * class);
            }
        }
        for (table, bits) in tables.iter_mut().zip(bits) {
            *table |= u64::from(bits) << (position * Tiny::row_bits(K));
        }
    }
    tables
}

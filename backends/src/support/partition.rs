//! A refinable partition: each block is a range of one array, with its marked states in front.

use nerode_automata::{State, refill};

#[derive(Debug, Default)]
pub struct Partition {
    states: Vec<State>,
    places: Vec<Place>,
    blocks: Vec<Block>,
    /// The blocks that have a marked state.
    touched: Vec<u32>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Place {
    block: u32,
    position: u32,
}

#[derive(Clone, Copy, Debug)]
struct Block {
    start: u32,
    unmarked: u32,
    end: u32,
}

impl Partition {
    /// Starts from the blocks that these numbers, each below their count, stand for.
    pub fn reset(&mut self, numbers: &[u32]) {
        refill(&mut self.places, numbers.len(), Place::default());
        self.blocks.clear();
        // Until they are filled, `states` maps each number to its block, plus one.
        refill(&mut self.states, numbers.len(), State(0));
        for (place, &number) in self.places.iter_mut().zip(numbers) {
            let known = &mut self.states[number as usize].0;
            if *known == 0 {
                self.blocks.push(Block {
                    start: 0,
                    unmarked: 0,
                    end: 0,
                });
                *known = self.blocks.len() as u32;
            }
            let size = &mut self.blocks[*known as usize - 1].end;
            *place = Place {
                block: *known - 1,
                position: *size,
            };
            *size += 1;
        }
        let mut start = 0;
        for block in &mut self.blocks {
            *block = Block {
                start,
                unmarked: start,
                end: start + block.end,
            };
            start = block.end;
        }
        for (place, state) in self.places.iter_mut().zip(0..) {
            place.position += self.blocks[place.block as usize].start;
            self.states[place.position as usize] = State(state);
        }
    }

    pub fn count(&self) -> usize {
        self.blocks.len()
    }

    /// The block of each state.
    pub fn numbers(&self) -> impl Iterator<Item = u32> {
        self.places.iter().map(|place| place.block)
    }

    #[inline]
    pub fn block_of(&self, state: State) -> u32 {
        self.places[state].block
    }

    #[inline]
    pub fn members(&self, block: u32) -> &[State] {
        let Block { start, end, .. } = self.blocks[block as usize];
        &self.states[start as usize..end as usize]
    }

    /// Marks a state that is not marked.
    #[inline(always)]
    pub fn mark(&mut self, state: State) {
        let Place {
            block: number,
            position,
        } = self.places[state];
        let block = &mut self.blocks[number as usize];
        if block.end - block.start == 1 {
            return;
        }
        if block.unmarked == block.start {
            self.touched.push(number);
        }
        let other = std::mem::replace(&mut self.states[block.unmarked as usize], state);
        self.states[position as usize] = other;
        self.places[other].position = position;
        self.places[state].position = block.unmarked;
        block.unmarked += 1;
    }

    /// Splits each block that is partly marked, and clears the marks. The smaller half becomes a
    /// new block, which `report` is given with the marked and the unmarked states.
    #[inline]
    pub fn split(&mut self, mut report: impl FnMut(u32, &[State], &[State])) {
        while let Some(number) = self.touched.pop() {
            let Block {
                start,
                unmarked,
                end,
            } = self.blocks[number as usize];
            if unmarked == end {
                self.blocks[number as usize].unmarked = start;
                continue;
            }
            let marked = Block {
                start,
                unmarked: start,
                end: unmarked,
            };
            let rest = Block {
                start: unmarked,
                unmarked,
                end,
            };
            let (smaller, larger) = if unmarked - start <= end - unmarked {
                (marked, rest)
            } else {
                (rest, marked)
            };
            let new = self.blocks.len() as u32;
            self.blocks[number as usize] = larger;
            self.blocks.push(smaller);
            for &state in &self.states[smaller.start as usize..smaller.end as usize] {
                self.places[state].block = new;
            }
            report(
                new,
                &self.states[start as usize..unmarked as usize],
                &self.states[unmarked as usize..end as usize],
            );
        }
    }

    /// Splits each block into its unmarked states, and its marked ones by their keys, and clears the marks.
    /// The largest part keeps the number of the block. `report` is given each part, with its number if it is new.
    #[inline(always)]
    pub fn split_by(&mut self, keys: &[u64], mut report: impl FnMut(Option<u32>, &[State])) {
        let Self {
            states,
            places,
            blocks,
            touched,
        } = self;
        while let Some(number) = touched.pop() {
            let Block {
                start,
                unmarked,
                end,
            } = blocks[number as usize];
            let marked = &mut states[start as usize..unmarked as usize];
            let is_uniform = marked[1..]
                .iter()
                .all(|&state| keys[state] == keys[marked[0]]);
            if !is_uniform {
                marked.sort_unstable_by_key(|&state| keys[state]);
                marked
                    .iter()
                    .zip(start..)
                    .for_each(|(&state, position)| places[state].position = position);
            }
            let (mut largest, mut first) = (unmarked..end, start);
            while first < unmarked {
                let rest = &states[first as usize..unmarked as usize];
                let alike = || {
                    rest.iter()
                        .take_while(|&&state| keys[state] == keys[rest[0]])
                        .count()
                };
                let mut part = first..first + if is_uniform { rest.len() } else { alike() } as u32;
                first = part.end;
                if part.len() > largest.len() {
                    std::mem::swap(&mut part, &mut largest);
                }
                if !part.is_empty() {
                    let (new, members) = (
                        blocks.len() as u32,
                        &states[part.start as usize..part.end as usize],
                    );
                    blocks.push(Block {
                        start: part.start,
                        unmarked: part.start,
                        end: part.end,
                    });
                    members.iter().for_each(|&state| places[state].block = new);
                    report(Some(new), members);
                }
            }
            blocks[number as usize] = Block {
                start: largest.start,
                unmarked: largest.start,
                end: largest.end,
            };
            report(None, &states[largest.start as usize..largest.end as usize]);
        }
    }
}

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
    /// Where its marked states end, and the others start.
    unmarked: u32,
    end: u32,
}

impl Block {
    #[inline(always)]
    fn without_marks(start: u32, end: u32) -> Self {
        Self {
            start,
            unmarked: start,
            end,
        }
    }
}

impl Partition {
    /// Starts again, with the states that have equal numbers in one block. Each number is less than
    /// the number of states.
    pub fn reset(&mut self, numbers: &[u32]) {
        refill(&mut self.places, numbers.len(), Place::default());
        self.blocks.clear();

        // The first pass counts the states of each block in its `end`. Meanwhile `states` is
        // scratch memory, which maps each number to its block plus one.
        refill(&mut self.states, numbers.len(), State(0));
        for (place, &number) in self.places.iter_mut().zip(numbers) {
            let known = &mut self.states[number as usize].0;
            if *known == 0 {
                self.blocks.push(Block::without_marks(0, 0));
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
            *block = Block::without_marks(start, start + block.end);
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

    /// Writes down the block of each state.
    #[inline]
    pub fn write_numbers(&self, blocks: &mut [u32]) {
        for (block, place) in blocks.iter_mut().zip(&self.places) {
            *block = place.block;
        }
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

            let marked = Block::without_marks(start, unmarked);
            let rest = Block::without_marks(unmarked, end);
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

    /// Splits each block into its unmarked states, and its marked ones by their keys, and clears
    /// the marks. The largest part keeps the number of the block. `report` is given each part, with
    /// its number if it is new.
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
                for (&state, position) in marked.iter().zip(start..) {
                    places[state].position = position;
                }
            }

            // The largest part so far is held back. Every other part becomes a new block.
            let mut largest = unmarked..end;
            let mut first = start;
            while first < unmarked {
                let rest = &states[first as usize..unmarked as usize];
                let length = if is_uniform {
                    rest.len()
                } else {
                    let has_first_key = |&&state: &&State| keys[state] == keys[rest[0]];
                    rest.iter().take_while(has_first_key).count()
                };
                let mut part = first..first + length as u32;
                first = part.end;
                if part.len() > largest.len() {
                    std::mem::swap(&mut part, &mut largest);
                }
                if part.is_empty() {
                    continue;
                }
                let new = blocks.len() as u32;
                let members = &states[part.start as usize..part.end as usize];
                blocks.push(Block::without_marks(part.start, part.end));
                for &state in members {
                    places[state].block = new;
                }
                report(Some(new), members);
            }
            blocks[number as usize] = Block::without_marks(largest.start, largest.end);
            report(None, &states[largest.start as usize..largest.end as usize]);
        }
    }
}

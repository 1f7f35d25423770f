//! The values by which `auto` and its routes choose, each with how it was found. No answer depends on any.
//!
//! *Work* is counted in units of about a nanosecond. The *size* of an NFA is its states and transitions.
//! Names such as `jaef` are of Walnut's NFAs in the suite `hard`.

/// The values in force. Tests set them so low that small inputs reach every branch.
pub const TUNING: Tuning = if cfg!(test) { LOW } else { MEASURED };

pub struct Tuning {
    // The stages for a hard NFA.
    /// The work that Brzozowski's method gets before any other starts. It ends most random NFAs of the default suite within that.
    pub first_turn: u64,
    /// With fewer states, the simulation costs less than starting the routes without it.
    pub simulated_at_once: usize,
    /// The work of each route before the simulation, for each unit of size. The simulation costs 500 to 2,500
    /// for each, and four routes share this stage.
    pub first_stage: u64,
    /// That work is also one for so many pairs of states, with which `jaef` and `trib4` need no simulation.
    pub pairs_for_first_stage: u64,
    /// The work for each unit of size, and for any NFA, until which all routes have equal turns. Those that
    /// explore every subset win early or seldom.
    pub even_start: u64,
    pub even_start_of_any: u64,
    /// A larger DFA for the mirror image is slow to reverse, since its states are the members of the next subsets.
    pub mirror_states: usize,
    /// A larger guess is mostly of a language whose minimal DFA has about as many states as there are subsets, as `r3ef` is.
    pub promising_guess: usize,

    // The race.
    /// A turn is this part of all the turns so far, which bounds what is wasted after the winner's last one starts.
    pub turns_so_far: u64,
    /// A shorter turn would be spent on refilling the cache, and a longer one would delay a refusal.
    pub shortest_turn: u64,
    pub longest_turn: u64,
    /// From this length on, turns are taken at the same time. Waking a thread took 50 µs, and at times over 1 ms.
    pub parallel_turn: u64,
    /// A route that is unpromising gets so many times less work than the others, from its budget too.
    pub unpromising_price: u64,
    /// It also waits so many times as long for that work. On `r3ef` the three losers then take a fifth of the time.
    pub unpromising_delay: u64,
    /// The price for any route, once another is decisive. That one can still be slow for each state.
    pub outrun_price: u64,
    /// The most for a guess with a larger backlog than another. On most NFAs that were traced, the winner
    /// had the smaller one from early on. On `thm2test` it had not, which is why there is a bound.
    pub lagging_price: u64,
    /// Smaller backlogs count as this. Both guesses are then near their ends, and the order tells little.
    pub low_backlog: f64,
    /// The same for a route that explores every subset. Where one beat the guess beside it, that was mostly by less.
    pub fallback_price: u64,
    /// A decisive route may spend so many times its budget, since no other would do better.
    pub decisive_allowance: u64,
    /// A route's price goes up by one for so many bytes for each state that the limits allow. That is about what a plain subset takes.
    pub bytes_for_a_state: usize,
    /// What the plain construction spends on a subset, and on each state of the NFA up to so many. They set a route's budget.
    pub work_of_subset: u64,
    pub work_of_member: u64,
    pub largest_usual_subset: usize,

    // Subsets.
    /// The work, for each unit of size, that goes into finding out how large the subsets are.
    pub trial_of_lists: u64,
    /// Bit sets are taken if lists cost so many times as much to expand. They are slower to search among:
    /// at 2, `thm2test` and `gamard2factoreq` took them, and were several times as slow.
    pub lists_to_bit_sets: u64,
    /// A leaf with more bit sets forks. Its samples then fill 2 kB, and are quicker to scan than a node is to fetch.
    pub bit_sets_of_leaf: usize,
    /// The work of a task within one route: five times what waking a thread takes.
    pub work_of_task: u64,
    /// The most tasks of one batch. Each has its own room, so this bounds the memory.
    pub tasks_of_batch: usize,
    /// A batch is at most this part of the subsets so far. One of its subsets cannot spare another.
    pub batches_so_far: usize,
    /// So many differences between rows are looked into before a guess is refined: four for each probe that there is room for.
    pub differences: usize,
    /// The kinds of so many subsets are renewed in one task.
    pub kinds_of_task: usize,

    // Questions.
    /// After about a tenth of a second, a search for a word that has not ended seldom does.
    pub promising_search: u64,
    /// The work of the first attempt on automata. In these few milliseconds the other searches end most inputs.
    pub first_attempt: u64,
    /// The steps of antichains before the right side is determinized. They take seconds, as that does where it fails.
    pub patience_of_antichains: u64,
    /// The steps that congruence gets, for each transition. Where it wins, it does so in about linear time.
    pub congruence_effort: u64,

    // DFAs.
    /// From this many states on, each stage gives its scratch memory back for the next one to use.
    pub huge_dfa: usize,
    /// Below so many states, a DFA with many classes and the scratch memory for it stay in the cache.
    pub cached_dfa: usize,
    /// A DFA with fewer transitions is read once in order, before a search jumps about in it. They fill 128 kB.
    pub fetched_transitions: usize,
    /// The hashes of so many states, old and new, fill a cache of 1 MiB.
    pub cached_hashes: usize,
    /// From so many expected rounds of hashing on, a search backwards is cheaper: while the states stay in the cache, and beyond.
    pub rounds_for_search: usize,
    pub uncached_rounds_for_search: usize,
    /// With fewer states, a sample of the hashes costs more than it saves.
    pub sampled_dfa: usize,
    /// From so many states in doubt on, an exact round is shared among threads, and looks only where the last one changed something.
    pub many_followers: usize,
}

const MEASURED: Tuning = Tuning {
    first_turn: 3_000_000,
    simulated_at_once: 512,
    first_stage: 40,
    pairs_for_first_stage: 20,
    even_start: 60,
    even_start_of_any: 2_000_000,
    mirror_states: 1 << 15,
    promising_guess: 1 << 15,

    turns_so_far: 6,
    shortest_turn: 1 << 16,
    longest_turn: 1 << 26,
    parallel_turn: 1 << 20,
    unpromising_price: 8,
    unpromising_delay: 2,
    outrun_price: 2,
    lagging_price: 6,
    low_backlog: 0.7,
    fallback_price: 8,
    decisive_allowance: 4,
    bytes_for_a_state: 128,
    work_of_subset: 600,
    work_of_member: 2,
    largest_usual_subset: 1 << 14,

    trial_of_lists: 32,
    lists_to_bit_sets: 4,
    bit_sets_of_leaf: 32,
    work_of_task: 250_000,
    tasks_of_batch: 16,
    batches_so_far: 16,
    differences: 256,
    kinds_of_task: 1024,

    promising_search: 1 << 27,
    first_attempt: 1 << 21,
    patience_of_antichains: 1 << 30,
    congruence_effort: 256,

    huge_dfa: 1 << 21,
    cached_dfa: 1 << 13,
    fetched_transitions: 1 << 14,
    cached_hashes: 1 << 17,
    rounds_for_search: 7,
    uncached_rounds_for_search: 14,
    sampled_dfa: 1 << 9,
    many_followers: 1 << 17,
};

const LOW: Tuning = Tuning {
    first_turn: 100,
    simulated_at_once: 8,
    first_stage: 10,
    even_start_of_any: 1000,
    shortest_turn: 100,
    parallel_turn: 2000,
    bit_sets_of_leaf: 1,
    work_of_task: 400,
    batches_so_far: 2,
    differences: 3,
    kinds_of_task: 8,
    first_attempt: 1,
    patience_of_antichains: 64,
    many_followers: 200,
    ..MEASURED
};

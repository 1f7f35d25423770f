//! The values by which `auto`, its routes and the other tuned backends choose. Each comes with how
//! it was found, or else with what it bounds. No answer depends on any.
//!
//! *Work* is counted in units of about a nanosecond. The *size* of an NFA is its states and
//! transitions. Names such as `jaef` are of Walnut's NFAs in the suite `hard`.

/// The values in force. Tests set them so low that small inputs reach every branch.
pub const TUNING: Tuning = if cfg!(test) { LOW } else { MEASURED };

pub struct Tuning {
    // The stages for a hard NFA.
    /// The work that Brzozowski's method gets before any other starts. It ends most random NFAs of
    /// the default suite within that.
    pub first_turn: u64,
    /// An NFA with fewer states skips stage 1, since its simulation costs less than starting the
    /// routes without it.
    pub simulated_at_once: usize,
    /// The work of each route before the simulation, for each unit of size. The simulation costs
    /// 500 to 2,500 for each, and four routes share this stage.
    pub first_stage: u64,
    /// That stage also gets a unit of work for this many pairs of states. With it, `jaef` and
    /// `trib4` need no simulation.
    pub pairs_for_first_stage: u64,
    /// All routes have equal turns until each has had this work for each unit of size. Those that
    /// explore every subset win early or seldom.
    pub even_start: u64,
    /// The work that is added to that, whatever the size.
    pub even_start_of_any: u64,
    /// Brzozowski's method is unpromising with more states for the mirror image than this. Such a
    /// DFA is slow to reverse, since its states are the members of the next subsets.
    pub mirror_states: usize,
    /// The work of that reversal counts this many times. Nearly all its subsets are new, and they
    /// are wide: it took two to three times as long as the same work forwards.
    pub weight_of_reversing: u64,
    /// A guess with more states is unpromising. It is mostly of a language whose minimal DFA has
    /// about as many states as there are subsets, as `r3ef` is.
    pub promising_guess: usize,
    /// A guess has little to skip if it has a state for every this many subsets that it has met. On
    /// random NFAs it had one for every 1.3 to 4, and on most of Walnut's for every 4 to 800.
    pub subsets_for_a_guessed_state: usize,
    /// With fewer states, a guess is too young to be judged so. That of `toeplitz` wins with 416.
    pub judged_guess: usize,

    // The race.
    /// A turn is as long as all the turns so far, divided by this. That bounds what is wasted after
    /// the winner's last one starts.
    pub turns_so_far: u64,
    /// A shorter turn would be spent on refilling the cache.
    pub shortest_turn: u64,
    /// A longer turn would delay a refusal.
    pub longest_turn: u64,
    /// From this length on, turns are taken at the same time. Waking a thread took 50 µs, and at
    /// times over 1 ms.
    pub parallel_turn: u64,
    /// A route that is unpromising gets this many times less work than the others, from its budget
    /// too.
    pub unpromising_price: u64,
    /// It also waits this many times as long for that work. On `r3ef` the three losers then take a
    /// fifth of the time.
    pub unpromising_delay: u64,
    /// The price for the other routes once one is decisive, except for those in their even start.
    /// They go on, since the decisive one can still be slow for each state.
    pub outrun_price: u64,
    /// The highest price for a guess with a larger backlog than another. On most NFAs that were
    /// traced, the winner had the smaller one from early on. On `thm2test` it had not, which is why
    /// there is a bound.
    pub lagging_price: u64,
    /// Smaller backlogs count as this. Both guesses are then near their ends, and the order tells
    /// little.
    pub low_backlog: f64,
    /// The price for a route that explores every subset, once the even start is over. Where one
    /// beat the guess beside it, that was mostly by a smaller factor.
    pub fallback_price: u64,
    /// A decisive route may spend this many times its budget, since no other would do better.
    pub decisive_allowance: u64,
    /// About what a plain subset takes. A route's price goes up by one each time that it holds this
    /// many more bytes for each state that the limits allow.
    pub bytes_for_a_state: usize,
    /// What the plain construction spends on a subset. This and the next two set a route's budget.
    pub work_of_subset: u64,
    /// What it spends on a subset for each state of the NFA.
    pub work_of_member: u64,
    /// The most states that are counted for that.
    pub largest_usual_subset: usize,
    /// A race with less work for each route is not logged, since a corpus can have millions of
    /// them.
    pub logged_race: u64,

    // Subsets.
    /// The work, for each unit of size, that goes into finding out how large the subsets are.
    pub trial_of_lists: u64,
    /// Bit sets are taken if lists cost this many times as much to expand. They are slower to
    /// search among: at 2, `thm2test` and `gamard2factoreq` took them, and were several times as
    /// slow.
    pub lists_to_bit_sets: u64,
    /// Bit sets are stored in segments of at least this many words, which are two huge pages.
    pub words_of_segment: usize,
    /// A leaf with more bit sets forks. Its samples then fill 2 kB, and are quicker to scan than a
    /// node is to fetch.
    pub bit_sets_of_leaf: usize,
    /// A leaf with more lists forks, which bounds how many are scanned in it.
    pub lists_of_leaf: usize,
    /// The work of a task within one route: five times what waking a thread takes.
    pub work_of_task: u64,
    /// A task that only follows transitions of the NFA takes this many, which is at most about that
    /// work.
    pub transitions_of_task: usize,
    /// A subset is taken to cost at least this, which bounds a task before any cost is known.
    pub least_work_of_subset: u64,
    /// The most tasks of one batch. Each has its own scratch memory, so this bounds the memory.
    pub tasks_of_batch: usize,
    /// A batch is at most the subsets so far, divided by this. Within a batch, no subset can spare
    /// the exploring of another.
    pub batches_so_far: usize,
    /// A guess tops up its batch until this many eighths are filled.
    pub eighths_of_batch: usize,
    /// Between two refinements of a guess lies this many times the work of the first. Refining then
    /// takes at most a third of the time, unless there is plenty to refine.
    pub work_between_refinements: u64,
    /// This many differences between rows are looked into before a guess is refined: four for each
    /// probe that there is room for.
    pub differences: usize,
    /// The kinds of this many subsets are renewed in one task.
    pub kinds_of_task: usize,

    // Minimizing on the fly.
    /// At least this many subsets are explored between two minimizations.
    pub minimizing_interval: usize,
    /// So are the subsets so far, divided by this, which keeps the minimizations logarithmically
    /// few.
    pub minimizing_divisor: usize,
    /// This many probes sort the blocks, so that a new subset is compared with few of them.
    pub probes_of_blocks: usize,

    // Questions.
    /// After about a tenth of a second, a search for a word that has not ended seldom does.
    pub promising_search: u64,
    /// The work of the first attempt on automata. In these few milliseconds the other searches end
    /// most inputs.
    pub first_attempt: u64,
    /// Each attempt gets this many times the work of the one before, so those that fail cost a
    /// third more in all.
    pub growth_of_attempts: u64,
    /// Once both sides have been expanded, the searches on them are the likeliest to end. Their
    /// work is then divided by this before it is charged, which gives them twice the work of the
    /// four other routes together.
    pub share_of_expanded: u64,
    /// A first search of the product may exceed its input by this many pairs, before a costlier
    /// method takes over.
    pub pairs_of_any: usize,
    /// For equivalence of NFAs, it also gets this many for each state.
    pub pairs_for_a_state: usize,
    /// An antichain is scanned whole up to this length. Further sets are filed under a member.
    pub scanned_antichain: usize,
    /// A set is too large to be filed if it has this many members, and also as many as the NFA's
    /// states divided by `large_set_divisor`.
    pub large_set: usize,
    pub large_set_divisor: usize,
    /// The steps that antichains get before the right side is determinized. They take seconds, and
    /// so does determinizing where it fails.
    pub patience_of_antichains: u64,
    /// The steps that congruence gets, for each transition. Where it wins, it does so in about
    /// linear time.
    pub congruence_effort: u64,

    // DFAs.
    /// From this many states on, each stage gives its scratch memory back for the next one to use.
    pub huge_dfa: usize,
    /// The same, for the stages before Hopcroft's algorithm when that has to take over.
    pub huge_stalled_dfa: usize,
    /// A partial DFA is completed if its table has at most this many cells for each transition,
    /// which bounds the memory that this adds.
    pub cells_for_a_transition: usize,
    /// About this many rows tell whether a DFA has runs of equal targets.
    pub rows_sampled_for_runs: usize,
    /// Hashes in bytes get this many rounds before each try at grouping them. One try then does for
    /// nearly all random DFAs.
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    pub rounds_in_bytes: usize,
    /// The kernel for small DFAs gives up only after this many passes over each class.
    pub small_rounds: usize,
    /// It then gives up if it has found at most this many blocks for each such round.
    pub small_blocks_of_round: usize,
    /// Below this many states, a DFA with many classes and the scratch memory for it stay in the
    /// cache.
    pub cached_dfa: usize,
    /// A DFA with fewer transitions is read once in order, before a search jumps about in it. They
    /// fill 128 kB.
    pub fetched_transitions: usize,

    // Hash tables that are kept from one input to the next. Clearing one costs its capacity, so
    // after a large input it is given back, and small ones do not pay for it.
    /// A table of visited pairs is kept up to this capacity for each pair of the last search.
    pub capacity_for_a_pair: usize,
    /// The capacity that it may have on top of that.
    pub spare_capacity_of_pairs: usize,
    /// A table of signatures is kept up to this capacity for each state that is expected.
    pub capacity_for_a_signature: usize,
    /// The capacity that it may have on top of that. So may the acyclic kernel's, on top of one for
    /// each state.
    pub spare_capacity_of_signatures: usize,

    // Rounds of hashing.
    /// The hashes of this many states, old and new, fill a cache of 1 MiB.
    pub cached_hashes: usize,
    /// States are grouped by their hashes in a table with this many slots for each. About one in
    /// seven then has to try again.
    pub slots_for_a_hash: usize,
    /// A larger table than this has only one slot for each, which bounds the memory.
    pub roomy_slots: usize,
    /// From this many expected rounds of hashing on, a search backwards is cheaper, while the
    /// states stay in the cache.
    pub rounds_for_search: usize,
    /// The same for more states.
    pub uncached_rounds_for_search: usize,
    /// The rounds before the first sample where that search is made.
    pub rounds_with_search: usize,
    /// About this many rows tell whether the transitions of a DFA are local.
    pub rows_sampled_for_locality: usize,
    /// They are if more rows than this have a target nearby.
    pub local_rows: usize,
    /// A target is nearby if its number differs by less than this.
    pub neighbourhood: u32,
    /// With fewer states, a sample of the hashes costs more than it saves.
    pub sampled_dfa: usize,
    /// A sample has this many times the square root of the number of states.
    pub sample_of_hashes: usize,
    /// In the cache a round is no dearer than a sample, so one is taken after this many. With 2 the
    /// DFAs of random NFAs took 9% longer, and with 4 inflated ones took 4% longer.
    pub cached_rounds_for_a_sample: usize,
    /// Hashing ends once a sample has at most this many repeated hashes.
    pub negligible_repeats: usize,
    /// A sample shows few blocks if its distinct hashes are fewer than its size, divided by this.
    pub few_blocks_divisor: usize,
    /// Those split slowly if the gain since the last sample is at most their number, divided by
    /// this.
    pub slow_gain_divisor: usize,
    /// Hashing also ends once that gain is at most the distinct or the repeated hashes, whichever
    /// are fewer, divided by this.
    pub negligible_gain_divisor: usize,
    /// An exact round must usually move half as many states as the one before. Where most states of
    /// a large DFA are in doubt, one in this many fewer is enough.
    pub slow_decline: usize,
    /// The states that one thread hashes in a task.
    pub states_of_task: usize,
    /// From about this many entries on, all threads clear a table or fill the filter of hashes.
    pub parallel_table: usize,
    /// The most threads that fill the filter. Each of them reads every hash.
    pub threads_of_filter: usize,
    /// From this many states in doubt on, an exact round is shared among threads, and looks only
    /// where the last one changed something.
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
    weight_of_reversing: 2,
    promising_guess: 1 << 15,
    subsets_for_a_guessed_state: 3,
    judged_guess: 1 << 10,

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
    logged_race: 1_000_000,

    trial_of_lists: 32,
    lists_to_bit_sets: 4,
    words_of_segment: 1 << 19,
    bit_sets_of_leaf: 32,
    lists_of_leaf: 12,
    work_of_task: 250_000,
    transitions_of_task: 30_000,
    least_work_of_subset: 200,
    tasks_of_batch: 16,
    batches_so_far: 16,
    eighths_of_batch: 7,
    work_between_refinements: 2,
    differences: 256,
    kinds_of_task: 1024,

    minimizing_interval: 2000,
    minimizing_divisor: 4,
    probes_of_blocks: 256,

    promising_search: 1 << 27,
    first_attempt: 1 << 21,
    growth_of_attempts: 4,
    share_of_expanded: 8,
    pairs_of_any: 256,
    pairs_for_a_state: 4,
    scanned_antichain: 64,
    large_set: 16,
    large_set_divisor: 64,
    patience_of_antichains: 1 << 30,
    congruence_effort: 256,

    huge_dfa: 1 << 21,
    huge_stalled_dfa: 1 << 17,
    cells_for_a_transition: 2,
    rows_sampled_for_runs: 8,
    rounds_in_bytes: 5,
    small_rounds: 3,
    small_blocks_of_round: 4,
    cached_dfa: 1 << 13,
    fetched_transitions: 1 << 14,

    capacity_for_a_pair: 16,
    spare_capacity_of_pairs: 256,
    capacity_for_a_signature: 4,
    spare_capacity_of_signatures: 64,

    cached_hashes: 1 << 17,
    slots_for_a_hash: 3,
    roomy_slots: 1 << 19,
    rounds_for_search: 9,
    uncached_rounds_for_search: 14,
    rounds_with_search: 2,
    rows_sampled_for_locality: 64,
    local_rows: 48,
    neighbourhood: 16,
    sampled_dfa: 1 << 9,
    sample_of_hashes: 8,
    cached_rounds_for_a_sample: 3,
    negligible_repeats: 2,
    few_blocks_divisor: 32,
    slow_gain_divisor: 8,
    negligible_gain_divisor: 16,
    slow_decline: 8,
    states_of_task: 1 << 16,
    parallel_table: 1 << 20,
    threads_of_filter: 8,
    many_followers: 1 << 17,
};

const LOW: Tuning = Tuning {
    first_turn: 100,
    simulated_at_once: 8,
    first_stage: 10,
    even_start_of_any: 1000,
    shortest_turn: 100,
    parallel_turn: 2000,
    words_of_segment: 8,
    bit_sets_of_leaf: 1,
    lists_of_leaf: 2,
    work_of_task: 400,
    transitions_of_task: 8,
    batches_so_far: 2,
    differences: 3,
    kinds_of_task: 8,
    minimizing_interval: 2,
    probes_of_blocks: 4,
    first_attempt: 1,
    patience_of_antichains: 64,
    many_followers: 200,
    ..MEASURED
};

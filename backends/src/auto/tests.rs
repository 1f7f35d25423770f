//! Each kernel against the pair table.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;
use nerode_automata::{
    Alphabet, Automaton, Canonical, Class, Context, Dfa, Limits, Nfa, Pair, Partitioning, Quotient,
    Rows, Solver, State, Tiny, TinyBatch, Verdict,
};

use super::bundled::Bundled;
use super::distance::Distance;
use super::hashed::Hashed;
use super::progress::Progress;
use super::{Auto, acyclic, hashing, lanes, simulating, small, unary};
use crate::hopcroft::Hopcroft;
use crate::pair_table::PairTable;
use crate::product_bfs::ProductBfs;
use crate::support::signature::{Signatures, split_by_acceptance};

fn expected(dfa: &Dfa) -> Canonical {
    Partitioning::<PairTable>::default()
        .minimize(dfa, &mut Context::default())
        .unwrap()
}

/// The canonical form that a kernel's blocks give. Hopcroft's algorithm goes on if it has stalled.
fn form_of(dfa: &Dfa, blocks: &mut [u32], progress: Progress) -> Canonical {
    if progress == Progress::AllDistinct {
        return Quotient::default().renumber(dfa);
    }
    if progress == Progress::Stalled {
        Hopcroft::default()
            .refine(dfa, blocks, &Limits::default(), &mut ())
            .unwrap();
    }
    Quotient::default().merge(dfa, blocks)
}

fn from_rows(alphabet: Arc<Alphabet>, accepting: Vec<bool>, rows: Rows) -> Dfa {
    let Rows {
        ends,
        classes,
        targets,
    } = rows;
    Dfa::from_rows(alphabet, State(0), accepting, ends, classes, targets).unwrap()
}

fn alphabet(classes: usize) -> Arc<Alphabet> {
    Arc::new(Alphabet::from_names(
        (0..classes).map(|class| class.to_string()),
    ))
}

/// `target` gives a state's successor, if it has one. The share of accepting states varies.
fn dfa(
    rng: &mut Rng,
    states: usize,
    classes: usize,
    mut target: impl FnMut(&mut Rng, usize) -> Option<usize>,
) -> Dfa {
    let mut rows = Rows::default();
    for state in 0..states {
        for class in Class::range(classes) {
            if let Some(target) = target(rng, state) {
                rows.push(class, State::new(target));
            }
        }
        rows.end_row();
    }
    let share = [0.03, 0.5, 0.5, 0.95][rng.usize(..4)];
    let accepting = (0..states).map(|_| rng.f64() < share).collect();
    from_rows(alphabet(classes), accepting, rows)
}

/// Complete or partial, with far jumps or with near ones, which take many rounds to tell apart.
fn any_dfa(rng: &mut Rng, most: usize, classes: usize) -> Dfa {
    let states = rng.usize(1..=most);
    let present = [1.0, 1.0, 0.9, 0.5][rng.usize(..4)];
    let near = rng.bool();
    dfa(rng, states, classes, |rng, state| {
        (rng.f64() < present).then(|| {
            if near {
                (state + rng.usize(..3)) % states
            } else {
                rng.usize(..states)
            }
        })
    })
}

/// As patterns give: most of a row goes to one state, or nowhere.
fn with_runs(rng: &mut Rng, most: usize, classes: usize) -> Dfa {
    let states = rng.usize(1..=most);
    let is_complete = rng.bool();
    let mut current = Some(0);
    dfa(rng, states, classes, |rng, state| {
        if rng.usize(..classes.div_ceil(3) + 1) == 0 {
            current = [
                Some(0),
                Some((state + 1) % states),
                is_complete.then_some(state),
            ][rng.usize(..3)];
        }
        current
    })
}

/// As the kernels take it: with some state, and complete or without dead states.
fn live(dfa: Dfa) -> Option<Dfa> {
    let dfa = if dfa.table().is_some() {
        dfa
    } else {
        dfa.without_dead().into_owned()
    };
    (dfa.states() > 0).then_some(dfa)
}

/// The same language from several copies of each state.
fn copied(rng: &mut Rng, dfa: &Dfa, copies: usize) -> Dfa {
    let mut rows = Rows::default();
    for state in (0..copies).flat_map(|_| State::range(dfa.states())) {
        for (class, target) in dfa.row(state).iter() {
            let copy = rng.usize(..copies);
            rows.push(class, State::new(target.index() + dfa.states() * copy));
        }
        rows.end_row();
    }
    from_rows(dfa.alphabet().clone(), dfa.accepting().repeat(copies), rows)
}

#[test]
fn lanes_agree_with_the_pair_table_on_any_processor() {
    let mut rng = Rng::with_seed(1);
    let items = (0..20_000).filter_map(|_| {
        let classes = rng.usize(..=Tiny::MAX_CLASSES);
        Some(Tiny::new(
            classes,
            Tiny::pack(&any_dfa(&mut rng, Tiny::max_states(classes), classes))?,
        ))
    });
    let batch = TinyBatch::new(
        (0..=Tiny::MAX_CLASSES).map(alphabet).collect(),
        items.collect(),
    )
    .unwrap();
    assert!(batch.items().len() > 15_000);
    let [chosen, portable] =
        [lanes::minimize, lanes::portable].map(|kernel| batch.canonical_with(kernel).unwrap());
    assert_eq!(chosen.items(), portable.items());
    for (index, dfa) in batch.dfas().enumerate() {
        assert_eq!(chosen.canonical_form(index), expected(&dfa), "{dfa:?}");
    }
}

#[test]
fn lassos_agree_with_the_pair_table() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..3000 {
        let small = any_dfa(&mut rng, 12, 1);
        let copies = rng.usize(1..9);
        let dfa = copied(&mut rng, &small, copies);
        assert_eq!(
            Quotient::default().renumber(&unary::minimize(&dfa)),
            expected(&dfa),
            "{dfa:?}"
        );
    }
}

#[test]
fn the_acyclic_pass_agrees_with_the_pair_table_or_declines() {
    let mut rng = Rng::with_seed(3);
    let mut kernel = acyclic::Acyclic::default();
    let mut blocks = Vec::new();
    for round in 0..20_000 {
        let states = rng.usize(1..40);
        let classes = rng.usize(1..4);
        let has_sink = rng.bool();
        let dfa = if round % 4 == 0 {
            any_dfa(&mut rng, 9, classes)
        } else {
            dfa(&mut rng, states, classes, |rng, state| {
                match state + rng.usize(round % 2..[3, 6][round % 3 / 2]) {
                    target if has_sink => Some(target.min(states - 1)),
                    target => (target < states && rng.bool()).then_some(target),
                }
            })
        };
        match kernel.partition(&dfa, &mut blocks) {
            Progress::Stalled => assert!(round % 4 == 0, "{dfa:?}"),
            progress => assert_eq!(
                form_of(&dfa, &mut blocks, progress),
                expected(&dfa),
                "{dfa:?}"
            ),
        }
    }
}

#[test]
fn hashed_rounds_agree_with_the_pair_table_however_they_end() {
    let mut rng = Rng::with_seed(4);
    let mut kernel = Hashed::default();
    let mut blocks = Vec::new();
    let mut endings = [0; 3];
    let mut finisher = Bundled::default();
    for round in 0..3000 {
        let classes = rng.usize(1..7);
        let copies = if round % 6 == 0 { 60 } else { rng.usize(1..4) };
        let small = any_dfa(&mut rng, 60, classes);
        let Some(dfa) = live(copied(&mut rng, &small, copies)) else {
            continue;
        };
        let progress = kernel
            .partition(&dfa, &mut blocks, &mut finisher, &Limits::default())
            .unwrap();
        endings[progress as usize] += 1;
        assert_eq!(
            form_of(&dfa, &mut blocks, progress),
            expected(&small),
            "{dfa:?}"
        );
    }
    assert!(endings.iter().all(|&count| count > 20), "{endings:?}");
}

#[test]
fn bundles_agree_with_the_pair_table_from_the_start_and_after_any_round() {
    let mut rng = Rng::with_seed(9);
    let mut kernel = Bundled::default();
    let mut blocks = Vec::new();
    let limits = &Limits::default();
    for round in 0..3000 {
        let classes = [1, 2, 3, 9, 63, 64, 65, 200][round % 8];
        let copies = rng.usize(1..4);
        let small = if round % 3 == 0 {
            any_dfa(&mut rng, 40, classes)
        } else {
            with_runs(&mut rng, 40, classes)
        };
        let Some(dfa) = live(copied(&mut rng, &small, copies)) else {
            continue;
        };
        let expected = expected(&small);
        let states = || State::range(dfa.states());
        let progress = kernel.partition(&dfa, &mut blocks, limits).unwrap();
        assert_eq!(
            Quotient::default().merge(&dfa, &blocks),
            expected,
            "{dfa:?}"
        );
        assert_eq!(
            progress == Progress::AllDistinct,
            blocks.iter().all_unique()
        );

        split_by_acceptance(&dfa, &mut blocks);
        let mut moved = Vec::new();
        for _ in 0..rng.usize(1..4) {
            let mut signatures = Signatures::default();
            let finer = states()
                .map(|state| signatures.representative(&dfa, &blocks, state).0)
                .collect_vec();
            moved = states()
                .filter(|&state| finer[state] != blocks[state])
                .collect();
            blocks = finer;
        }
        let followers = states()
            .filter(|&state| blocks[state] != state.0)
            .collect_vec();
        kernel
            .finish(&dfa, &mut blocks, &followers, &moved, limits)
            .unwrap();
        assert_eq!(
            Quotient::default().merge(&dfa, &blocks),
            expected,
            "{dfa:?}"
        );
    }
}

#[test]
fn small_dfas_agree_with_the_pair_table() {
    let mut rng = Rng::with_seed(10);
    let mut kernel = small::Small::default();
    let mut finished = 0;
    for round in 0..20_000 {
        let classes = rng.usize(..5);
        let copies = rng.usize(1..4);
        let core = any_dfa(&mut rng, [5, 15, 63][round % 3] / copies, classes);
        let dfa = copied(&mut rng, &core, copies);
        assert!(small::fits(&dfa));
        if let Some(blocks) = kernel.partition(&dfa) {
            assert_eq!(
                Quotient::default().merge_small(&dfa, &blocks),
                expected(&core),
                "{dfa:?}"
            );
            finished += 1;
        }
    }
    assert!((18_000..20_000).contains(&finished), "{finished}");
}

/// Hashes must never part equivalent states, and would be of no use if they parted no others.
#[test]
fn distances_and_rounds_of_hashing_give_copies_of_a_state_one_hash() {
    let mut rng = Rng::with_seed(11);
    let mut kernel = Distance::default();
    for round in 0..2000 {
        let core = any_dfa(&mut rng, 50, 1 + round % 3)
            .completed(&Limits::default())
            .unwrap();
        let dfa = copied(&mut rng, &core, 3);
        let mut hashes = vec![0; dfa.states()];
        let mut next = vec![0; dfa.states()];
        kernel.hash(
            dfa.table().unwrap(),
            dfa.accepting(),
            round % 2 == 0,
            &mut hashes,
        );
        for _ in 0..3 {
            assert!(hashes.chunks(core.states()).all_equal());
            assert!(
                hashes
                    .iter()
                    .zip(dfa.accepting())
                    .all(|(hash, &accepts)| (hash & 1 == 1) == accepts)
            );
            hashing::round(&dfa, &hashes, &mut next);
            std::mem::swap(&mut hashes, &mut next);
        }
    }

    let ring = (0..500).map(|state| State((state + 1) % 500)).collect_vec();
    let accepting = (0..500).map(|state| state == 7).collect_vec();
    let mut hashes = vec![0; 500];
    kernel.hash(&ring, &accepting, true, &mut hashes);
    assert!(hashes.iter().all_unique());
}

#[test]
fn the_choice_of_kernel_is_right_at_every_size() {
    let mut rng = Rng::with_seed(5);
    let mut auto = Auto::default();
    for round in 0..600 {
        let classes = rng.usize(1..6);
        let copies = [1, 1, 2, 30, 2000][round % if round < 50 { 5 } else { 4 }];
        let small = if round % 7 == 6 {
            with_runs(&mut rng, 150, 20 * classes)
        } else {
            any_dfa(&mut rng, 150, classes)
        };
        let dfa = copied(&mut rng, &small, copies);
        assert_eq!(
            auto.minimize(&dfa, &mut Context::default()).unwrap(),
            expected(&small),
            "{small:?}"
        );
    }
}

#[test]
fn large_random_dfas_get_what_hopcroft_gives() {
    let mut rng = Rng::with_seed(6);
    for (most, classes) in [(400_000, 2), (400_000, 2), (400_000, 3), (400_000, 5)] {
        let dfa = any_dfa(&mut rng, most, classes);
        let expected = Partitioning::<Hopcroft>::default().minimize(&dfa, &mut Context::default());
        assert!(Auto::default().minimize(&dfa, &mut Context::default()) == expected);
    }
}

#[test]
fn a_simulation_changes_no_verdict_and_no_witness() {
    let mut rng = Rng::with_seed(7);
    let alphabet = alphabet(2);
    let mut yes = 0;
    for _ in 0..3000 {
        let [left, right] = [4, 8].map(|states| {
            let edge = |_| {
                (
                    State(rng.u32(..states)),
                    [Class(0), Class(1), Class::EPSILON][rng.usize(..5) / 2],
                    State(rng.u32(..states)),
                )
            };
            let edges: Vec<_> = (0..3 * states).map(edge).collect();
            let accepting = (0..states).map(|_| rng.bool()).collect();
            Automaton::from(
                Nfa::from_edges(alphabet.clone(), vec![State(0)], accepting, &edges).unwrap(),
            )
        });
        let context = &mut Context::default();
        let expected = ProductBfs::default().included(
            &Pair::new(&left, &right, context.limits()).unwrap(),
            context,
        );
        yes += usize::from(expected == Ok(Verdict::Yes));
        let simulated =
            nerode_automata::SimulatedPair::new(&left, &right, context.limits()).unwrap();
        let found =
            simulating::with_simulation(&left, &right, simulated.as_ref(), usize::MAX, context);
        assert_eq!(found.map(Verdict::unless), expected);
    }
    assert!((500..2500).contains(&yes), "{yes}");
}

#[test]
fn the_parallel_filter_finds_every_twin() {
    let mut rng = Rng::with_seed(8);
    let table = (0..1_200_000).map(|_| State(rng.u32(..600_000))).collect();
    let small = Dfa::from_table(
        alphabet(2),
        State(0),
        (0..600_000).map(|_| rng.bool()).collect(),
        table,
    )
    .unwrap();
    let twins = copied(&mut rng, &small, 2);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    let expected = Partitioning::<Hopcroft>::default().minimize(&small, &mut Context::default());
    assert!(pool.install(|| Auto::default().minimize(&twins, &mut Context::default())) == expected);
}

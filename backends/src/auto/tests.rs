//! Each kernel against the pair table.

use std::sync::Arc;

use fastrand::Rng;
use nerode_automata::{
    Alphabet, Automaton, Canonical, Class, Context, Dfa, Limits, Nfa, Pair, Partitioning, Quotient, Solver,
    State, Tiny, TinyBatch, Verdict,
};

use super::hashed::Hashed;
use super::{Auto, Progress, acyclic, lanes, simulating, unary};
use crate::hopcroft::Hopcroft;
use crate::pair_table::PairTable;
use crate::product_bfs::ProductBfs;

fn expected(dfa: &Dfa) -> Canonical {
    Partitioning::<PairTable>::default().minimize(dfa, &mut Context::default()).unwrap()
}

fn alphabet(classes: usize) -> Arc<Alphabet> {
    Arc::new(Alphabet::from_names((0..classes).map(|class| class.to_string())))
}

/// `target` gives a state's successor, if it has one. The share of accepting states varies.
fn dfa(
    rng: &mut Rng,
    states: usize,
    classes: usize,
    mut target: impl FnMut(&mut Rng, usize) -> Option<usize>,
) -> Dfa {
    let (mut ends, mut labels, mut targets) = (Vec::new(), Vec::new(), Vec::new());
    for state in 0..states {
        for class in Class::range(classes) {
            if let Some(target) = target(rng, state) {
                labels.push(class);
                targets.push(State::new(target));
            }
        }
        ends.push(targets.len() as u32);
    }
    let share = [0.03, 0.5, 0.5, 0.95][rng.usize(..4)];
    let accepting = (0..states).map(|_| rng.f64() < share).collect();
    Dfa::from_rows(alphabet(classes), State(0), accepting, ends, labels, targets).unwrap()
}

/// Complete or partial, with far jumps or with near ones, which take many rounds to tell apart.
fn any_dfa(rng: &mut Rng, most: usize, classes: usize) -> Dfa {
    let (states, present, near) = (rng.usize(1..=most), [1.0, 1.0, 0.9, 0.5][rng.usize(..4)], rng.bool());
    dfa(rng, states, classes, |rng, state| {
        (rng.f64() < present)
            .then(|| if near { (state + rng.usize(..3)) % states } else { rng.usize(..states) })
    })
}

/// The same language from several copies of each state.
fn copied(rng: &mut Rng, dfa: &Dfa, copies: usize) -> Dfa {
    let (mut ends, mut labels, mut targets) = (Vec::new(), Vec::new(), Vec::new());
    for state in (0..copies).flat_map(|_| State::range(dfa.states())) {
        labels.extend(dfa.row(state).classes());
        let copy = |target: &State| State::new(target.index() + dfa.states() * rng.usize(..copies));
        targets.extend(dfa.row(state).targets().iter().map(copy));
        ends.push(targets.len() as u32);
    }
    Dfa::from_rows(dfa.alphabet().clone(), State(0), dfa.accepting().repeat(copies), ends, labels, targets)
        .unwrap()
}

#[test]
fn lanes_agree_with_the_pair_table_on_any_processor() {
    let mut rng = Rng::with_seed(1);
    let items = (0..20_000).filter_map(|_| {
        let classes = rng.usize(..=Tiny::MAX_CLASSES);
        Some(Tiny::new(classes, Tiny::pack(&any_dfa(&mut rng, Tiny::max_states(classes), classes))?))
    });
    let batch = TinyBatch::new((0..=Tiny::MAX_CLASSES).map(alphabet).collect(), items.collect()).unwrap();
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
        let (small, copies) = (any_dfa(&mut rng, 12, 1), rng.usize(1..9));
        let dfa = copied(&mut rng, &small, copies);
        assert_eq!(Quotient::default().renumber(&unary::minimize(&dfa)), expected(&dfa), "{dfa:?}");
    }
}

#[test]
fn the_acyclic_pass_agrees_with_the_pair_table_or_declines() {
    let (mut rng, mut kernel, mut blocks) = (Rng::with_seed(3), acyclic::Acyclic::default(), Vec::new());
    for round in 0..20_000 {
        let (states, classes, has_sink) = (rng.usize(1..40), rng.usize(1..4), rng.bool());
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
            Progress::AllDistinct => {
                assert_eq!(Quotient::default().renumber(&dfa), expected(&dfa), "{dfa:?}")
            }
            Progress::Finished => {
                assert_eq!(Quotient::default().merge(&dfa, &blocks), expected(&dfa), "{dfa:?}")
            }
            Progress::Stalled => assert!(round % 4 == 0, "{dfa:?}"),
        }
    }
}

#[test]
fn hashed_rounds_agree_with_the_pair_table_however_they_end() {
    let (mut rng, mut kernel, mut blocks, mut endings) =
        (Rng::with_seed(4), Hashed::default(), Vec::new(), [0; 3]);
    for round in 0..3000 {
        let (classes, copies) = (rng.usize(1..7), if round % 50 == 0 { 60 } else { rng.usize(1..4) });
        let small = any_dfa(&mut rng, 60, classes);
        let dfa = copied(&mut rng, &small, copies);
        let dfa = if dfa.table().is_some() { dfa } else { dfa.trim().into_owned() };
        if dfa.states() == 0 {
            continue;
        }
        let progress = kernel.partition(&dfa, &mut blocks, &Limits::default()).unwrap();
        match progress {
            Progress::AllDistinct => blocks = (0..dfa.states() as u32).collect(),
            Progress::Finished => {}
            Progress::Stalled => {
                Hopcroft::default().refine(&dfa, &mut blocks, &Limits::default(), &mut ()).unwrap()
            }
        }
        endings[progress as usize] += 1;
        assert_eq!(Quotient::default().merge(&dfa, &blocks), expected(&small), "{dfa:?}");
    }
    assert!(endings.iter().all(|&count| count > 50), "{endings:?}");
}

#[test]
fn the_choice_of_kernel_is_right_at_every_size() {
    let (mut rng, mut auto) = (Rng::with_seed(5), Auto::default());
    for round in 0..600 {
        let (classes, copies) =
            (rng.usize(1..6), [1, 1, 2, 30, 2000][round % if round < 50 { 5 } else { 4 }]);
        let small = any_dfa(&mut rng, 150, classes);
        let dfa = copied(&mut rng, &small, copies);
        assert_eq!(auto.minimize(&dfa, &mut Context::default()).unwrap(), expected(&small), "{small:?}");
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
    let (mut rng, alphabet, mut yes) = (Rng::with_seed(7), alphabet(2), 0);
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
            Automaton::from(Nfa::from_edges(alphabet.clone(), vec![State(0)], accepting, &edges).unwrap())
        });
        let context = &mut Context::default();
        let expected =
            ProductBfs::default().included(&Pair::new(&left, &right, context.limits()).unwrap(), context);
        yes += usize::from(expected == Ok(Verdict::Yes));
        assert_eq!(
            simulating::with_simulation(&left, &right, usize::MAX, context).map(Verdict::unless),
            expected
        );
    }
    assert!((500..2500).contains(&yes), "{yes}");
}

#[test]
fn the_parallel_filter_finds_every_twin() {
    let mut rng = Rng::with_seed(8);
    let table = (0..1_200_000).map(|_| State(rng.u32(..600_000))).collect();
    let small =
        Dfa::from_table(alphabet(2), State(0), (0..600_000).map(|_| rng.bool()).collect(), table).unwrap();
    let (twins, pool) =
        (copied(&mut rng, &small, 2), rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap());
    let expected = Partitioning::<Hopcroft>::default().minimize(&small, &mut Context::default());
    assert!(pool.install(|| Auto::default().minimize(&twins, &mut Context::default())) == expected);
}

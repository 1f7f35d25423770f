//! Each kernel against the pair table.

use std::sync::Arc;

use fastrand::Rng;
use nerode_automata::{
    Alphabet, Canonical, Class, Context, Dfa, Partitioning, Quotient, Solver, State, Tiny, TinyBatch,
};

use super::hashed::{Hashed, Progress};
use super::{Auto, acyclic, lanes, unary};
use crate::hopcroft::Hopcroft;
use crate::pair_table::PairTable;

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
    for round in 0..4000 {
        let (states, classes, has_sink) = (rng.usize(1..40), rng.usize(1..4), rng.bool());
        let dfa = if round % 4 == 0 {
            any_dfa(&mut rng, 9, classes)
        } else {
            dfa(&mut rng, states, classes, |rng, state| match state + rng.usize(1..6) {
                target if has_sink => Some(target.min(states - 1)),
                target => (target < states && rng.bool()).then_some(target),
            })
        };
        if kernel.partition(&dfa, &mut blocks) {
            assert_eq!(Quotient::default().merge(&dfa, &blocks), expected(&dfa), "{dfa:?}");
        } else {
            assert!(round % 4 == 0 || has_sink && dfa.accepting()[states - 1], "{dfa:?}");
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
        let progress = kernel.partition(&dfa, &mut blocks);
        match progress {
            Progress::AllDistinct => blocks = (0..dfa.states() as u32).collect(),
            Progress::Finished => {}
            Progress::Stalled => Hopcroft::default().refine(&dfa, &mut blocks, &mut ()),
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
    for classes in [2, 2, 2, 3, 3, 5] {
        let dfa = any_dfa(&mut rng, 400_000, classes);
        let expected = Partitioning::<Hopcroft>::default().minimize(&dfa, &mut Context::default());
        assert!(Auto::default().minimize(&dfa, &mut Context::default()) == expected);
    }
}

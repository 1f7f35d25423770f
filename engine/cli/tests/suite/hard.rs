//! Deduplicating automata that are too hard to determinize.

use std::collections::HashMap;

use fastrand::Rng;
use itertools::Itertools;
use nerode_automata::{Automaton, Dfa, Limits, build};
use nerode_formats::{Record, Writer, regex};
use nerode_testing::canonical;

use crate::support::shell::Shell;

/// A pattern over `ab` with more than 2³⁰ subsets.
const EXPONENTIAL: &str = "[ab]*a[ab]{30}";

/// An automaton for the language of a pattern over `abc`, which does not look like it.
fn disguised(rng: &mut Rng, pattern: &str) -> Automaton {
    let limits = &Limits::default();
    let [plain, exponential] = [pattern, EXPONENTIAL].map(|pattern| regex(pattern).unwrap());
    match rng.u8(..7) {
        0 => plain,
        1 => build::remove_epsilon(&plain, limits).unwrap(),
        2 => regex(&format!("(?=[abc]*$)(?:{pattern})(?<![^abc])")).unwrap(),
        3 => regex(&format!("(?=a)(?:{pattern})|(?!a)(?:{pattern})|x[^\\s\\S]")).unwrap(),
        4 => build::intersection(
            &[&plain, &regex("([abc]*a[abc]{3})?[abc]*").unwrap()],
            limits,
        )
        .unwrap(),
        // These add no word, and make even a tiny language hard to determinize.
        5 => build::union(
            &[
                &plain,
                &build::intersection(&[&plain, &exponential], limits).unwrap(),
            ],
            limits,
        )
        .unwrap(),
        _ => regex(&format!("{pattern}|(?={EXPONENTIAL}$)(?:{pattern})")).unwrap(),
    }
}

/// Patterns of different languages, each with whether its minimal DFA can be built.
fn patterns() -> Vec<(String, bool)> {
    // A language counts as small up to 64 states. Some of these have fewer, and some more.
    let counters = [1, 2, 5, 63, 64, 65, 66].map(|count| format!("(?:[ab]{{{count}}})*"));
    let windows = [2, 4, 5, 6, 9].map(|gap| format!("[ab]*a[ab]{{{gap}}}"));
    let easy = ["[ab]*b", "c", "[^\\s\\S]", "()", "[abc]*abc[abc]*"]
        .map(String::from)
        .into_iter()
        .chain(counters)
        .chain(windows);
    // Patterns that differ only in their gap have the same sketch.
    let hard = (24..27).flat_map(|gap| {
        [
            format!("[abc]*(?:c|a[ab]{{{gap}}}b)[abc]*"),
            format!("[abc]*ab[abc]{{0,{gap}}}ba[abc]{{0,{gap}}}cc"),
        ]
    });
    easy.map(|pattern| (pattern, true))
        .chain(hard.map(|pattern| (pattern, false)))
        .collect()
}

fn classes(table: &str) -> Vec<usize> {
    table
        .lines()
        .skip(1)
        .map(|line| line.split('\t').nth(1).unwrap().parse().unwrap())
        .collect()
}

/// The languages renumbered from 0, in the order in which each first occurs.
fn in_order_of_appearance(languages: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut numbers = HashMap::new();
    let number = |language| {
        let next = numbers.len();
        *numbers.entry(language).or_insert(next)
    };
    languages.into_iter().map(number).collect()
}

/// Writes a corpus of disguises and minimal DFAs, and returns the number of each one's pattern.
fn corpus(shell: &Shell, name: &str, seed: u64, count: usize) -> Vec<usize> {
    let mut rng = Rng::with_seed(seed);
    let patterns = patterns();
    let mut writer = Writer::create(shell.path(name)).unwrap();
    let one = |index: usize| {
        let language = rng.usize(..patterns.len());
        let automaton = match &patterns[language] {
            (pattern, true) if rng.u8(..4) == 0 => {
                Dfa::from(canonical(&regex(pattern).unwrap())).into()
            }
            (pattern, _) => disguised(&mut rng, pattern),
        };
        writer
            .write(&Record::new(format!("{index}"), automaton))
            .unwrap();
        language
    };
    let languages = (0..count).map(one).collect();
    writer.finish().unwrap();
    languages
}

const STEPS: &str = "for shard in $(grep -o 'map[^r]*' <<< $plan | grep -o '[0-9]*'); \
                     do nerode step map work $shard; done
                     for partition in 2 0 1; do nerode step reduce work $partition; done; \
                     nerode step gather work --json";

#[test]
fn disguises_and_minimal_dfas_of_a_language_are_one_class_however_the_job_is_run() {
    let shell = Shell::new();
    let [known, first, second] = [("known.nrd", 1, 10), ("1.nrd", 2, 80), ("2.nrd", 3, 80)]
        .map(|(name, seed, count)| corpus(&shell, name, seed, count));
    // These are so many that they spill under the least memory.
    shell.ok("nerode generate random --states 3 --alphabet-size 6 --count 150000 -o many.nrd");
    let job =
        "1.nrd 2.nrd many.nrd --against known.nrd --keep original -o out.nrd --classes out.tsv";
    let counts = shell.ok(&format!(
        "nerode dedup {job} --threads 1 --json; mv out.nrd one.nrd; mv out.tsv one.tsv"
    ));
    let expected = in_order_of_appearance([&known[..], &first, &second].concat());
    assert_eq!(classes(&shell.text("one.tsv"))[..160], expected[10..]);

    let same = "cmp one.nrd out.nrd; cmp one.tsv out.tsv; rm out.*";
    assert_eq!(
        shell.ok(&format!(
            "nerode dedup {job} --threads 2 --memory 32M --json; {same}"
        )),
        counts
    );
    assert_eq!(
        shell.ok(&format!(
            "plan=$(nerode step plan work {job} --shards 40 --partitions 3); {STEPS}; {same}"
        )),
        counts
    );
    let languages = first.iter().unique().count();
    assert_eq!(
        shell.json("nerode dedup 1.nrd --backend hopcroft --json")["languages"],
        languages
    );

    let kept = nerode_formats::load(shell.path("one.nrd")).unwrap();
    let originals = nerode_formats::load(shell.path("1.nrd")).unwrap();
    let new = first
        .iter()
        .zip(originals)
        .unique_by(|&(language, _)| language)
        .filter(|(language, _)| !known.contains(language));
    assert!(
        new.zip(kept)
            .all(|((_, original), kept)| original.automaton == kept.automaton)
    );
}

#[test]
fn many_rules_with_one_sketch_are_told_apart() {
    let mut rng = Rng::with_seed(4);
    let shell = Shell::new();
    let languages: Vec<usize> = (0..600).map(|_| rng.usize(..300)).collect();
    let rule = |number: &usize| match rng.u8(..3) {
        0 => format!("/x|k{number:03}k.{{70}}/\n"),
        1 => format!("/k{number:03}k.{{35}}(.{{35}}|x)|x/\n"),
        _ => format!("/(?=x)|(?<=k{number:03})k.{{70,}}/\n"),
    };
    shell.write("rules.pcre", languages.iter().map(rule).collect::<String>());
    assert_eq!(
        classes(&shell.ok("nerode dedup rules.pcre --keep original --classes - -q")),
        in_order_of_appearance(languages)
    );
}

#[test]
fn a_rule_that_cannot_be_compared_fails_and_stays_in_the_list() {
    // Lines 2 and 3 are equal. In line 3, each branch must guess its last letter at its first.
    let guessing =
        r"[ab].{69}a(c|cc1)|[^ab\n].{69}a(c|cc2)|a.{69}b(c|cc3)|[^a\n].{69}b(c|cc4)|x.{40}y";
    let shell = Shell::new();
    let rules = &format!("/one/\n/x.{{40}}y|.{{70}}[ab]c/\n/{guessing}/\n/two/\n/(one)/\n");
    shell.write("rules.pcre", rules);
    let job = "rules.pcre -o out.pcre --classes out.tsv --max-states 2000";
    for script in [
        format!("nerode dedup {job} --json"),
        format!("plan=$(nerode step plan work {job} --partitions 3); {STEPS}"),
    ] {
        let run = shell.fails(
            &script,
            "rules.pcre:3: comparing it with rules.pcre:2 needs more than 2000 states",
        );
        assert_eq!(run.out, "{\"automata\":4,\"languages\":3,\"failed\":1}\n");
        assert_eq!(shell.text("out.pcre"), rules.replace("/(one)/\n", ""));
        assert_eq!(classes(&shell.text("out.tsv")), [0, 1, 2, 0]);
    }
}

#[test]
fn a_refusal_of_the_minimal_dfa_points_to_the_original() {
    let shell = Shell::new();
    shell.fails(
        &format!("nerode dedup 're:{EXPONENTIAL}' --max-states 1000 -o x.nrd"),
        "or use --keep original",
    );
    shell.ok(&format!(
        "nerode dedup 're:{EXPONENTIAL}' --max-states 1000 -o x.nrd --keep original"
    ));
}

#[test]
fn the_log_names_the_input_the_route_that_won_and_the_others() {
    let script = "nerode generate random-nfa --states 150 --seed 1 -o hard.mata; \
                  nerode minimize -v hard.mata -o out.nrd";
    let log = Shell::new().expect(0, script).err;
    let line = log
        .lines()
        .find(|line| line.contains(" won: "))
        .expect(&log);
    assert!(
        ["hard.mata", "brzozowski", "simulation-subsets"]
            .iter()
            .all(|part| line.contains(part)),
        "{line}"
    );
}

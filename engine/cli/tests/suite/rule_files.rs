//! Public rule files as they are distributed, each against its own engine.

use std::collections::HashMap;

use fastrand::Rng;
use nerode::{
    Anchoring, Automaton, DefectKind, Dialect, Diff, Engine, Lint, Prune, ReadOptions, Record,
    Relation, Source, Word,
};

use crate::corpora::corpus;
use crate::support::engines::{self, Case};
use crate::support::word;

/// Each file with its dialect, its key, its flags, and where it matches.
const FILES: [(&str, Dialect, &str, &str, Anchoring); 7] = [
    (
        "recog/new",
        Dialect::Ruby,
        "pattern",
        "",
        Anchoring::Anywhere,
    ),
    (
        "linguist-heuristics.yml",
        Dialect::Ruby,
        "pattern",
        "",
        Anchoring::Anywhere,
    ),
    (
        "clearurls.json",
        Dialect::JavaScript,
        "rules",
        "i",
        Anchoring::Whole,
    ),
    (
        "sherlock.json",
        Dialect::Python,
        "regexCheck",
        "",
        Anchoring::Anywhere,
    ),
    (
        "PhoneNumberMetadata.xml",
        Dialect::Java,
        "nationalNumberPattern",
        "x",
        Anchoring::Whole,
    ),
    (
        "secrets-patterns.yml",
        Dialect::Go,
        "regex",
        "",
        Anchoring::Anywhere,
    ),
    (
        "regexeval-pairs.csv",
        Dialect::Python,
        "reference",
        "",
        Anchoring::Whole,
    ),
];

pub fn options(file: &str) -> ReadOptions {
    let &(_, dialect, key, flags, anchoring) = FILES.iter().find(|entry| entry.0 == file).unwrap();
    let mut options = ReadOptions::default();
    options.dialect = Some(dialect);
    options.patterns_at = Some(key.into());
    options.flags_at = file.starts_with("recog").then(|| "flags".into());
    options.flags = flags.into();
    options.anchoring = Some(anchoring);
    options
}

/// A rule as its engine is asked about it.
pub fn case(record: &Record, texts: Vec<String>) -> Case {
    let pattern = &record.identity.rule.as_ref().unwrap().pattern;
    Case {
        pattern: pattern.text().into(),
        flags: pattern.flag_letters(),
        anchoring: pattern.anchoring(),
        is_over_bytes: false,
        texts,
    }
}

/// Words of random walks, each of which soon heads for the nearest end.
pub fn sample(rng: &mut Rng, automaton: &Automaton, count: usize) -> Vec<String> {
    let automaton = automaton.trim();
    let mut distances: Vec<usize> = automaton
        .accepting()
        .iter()
        .map(|&accepts| if accepts { 0 } else { usize::MAX })
        .collect();
    let edges: Vec<_> = automaton.edges().collect();
    while edges
        .iter()
        .rev()
        .fold(false, |has_changed, &(source, _, target)| {
            let through = distances[target].saturating_add(1);
            let is_nearer = through < distances[source];
            distances[source] = distances[source].min(through);
            has_changed || is_nearer
        })
    {}
    let sets = automaton.alphabet().sets();
    let walk = |_| {
        let mut state = *rng.choice(automaton.initial())?;
        let mut text = String::new();
        while distances[state] > 0 {
            let is_free = rng.u8(..4) == 0;
            let moves: Vec<_> = automaton
                .moves(state)
                .filter(|step| is_free || distances[step.1] < distances[state])
                .collect();
            let (class, target) = rng.choice(moves)?;
            let range = sets
                .get(class.index())
                .and_then(|set| rng.choice(set.ranges()));
            text.extend(range.map(|&(first, last)| rng.char(first..=last)));
            state = if is_free && text.len() > 300 {
                return None;
            } else {
                target
            };
        }
        Some(text)
    };
    (0..count).filter_map(walk).collect()
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn no_engine_refutes_what_prune_claims() {
    let mut rng = Rng::with_seed(1);
    for (file, dialect, ..) in FILES
        .into_iter()
        .filter(|entry| engines::is_installed(entry.1))
    {
        let source = || Source::open([corpus("rule-files").join(file)], &options(file));
        let pruned = Engine::new()
            .prune(source(), &nerode::auto(), Prune::new())
            .unwrap();
        let records: HashMap<String, Record> = source()
            .records()
            .flatten()
            .map(|record| (record.name().into(), record))
            .collect();
        assert!(
            pruned.summary.failed * 20 < pruned.summary.automata,
            "{file}: {:?}",
            pruned.summary
        );

        // The narrower rule and the wider one must both match each word.
        let mut cases = Vec::new();
        for fate in &pruned.inputs {
            for &(_, other) in fate
                .relations
                .iter()
                .filter(|relation| relation.0 != Relation::Unknown)
            {
                let texts = sample(&mut rng, &records[&fate.name].automaton, 5);
                cases.extend(
                    [&fate.name, &pruned.inputs[other].name]
                        .map(|name| case(&records[name], texts.clone())),
                );
            }
        }
        assert!(cases.len() > 10, "{file}");
        for (case, verdicts) in cases.iter().zip(engines::ask(dialect, &[], &cases)) {
            assert!(
                !verdicts.unwrap().contains(&Some(false)),
                "{file}: {case:?}"
            );
        }
    }
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn each_example_of_recog_matches_its_rule() {
    let mut examples = 0;
    for entry in ["old", "new"]
        .iter()
        .flat_map(|age| std::fs::read_dir(corpus("rule-files/recog").join(age)).unwrap())
    {
        let path = entry.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        let document = roxmltree::Document::parse(&text).unwrap();
        let rules: Vec<_> = document
            .descendants()
            .filter(|node| node.has_tag_name("fingerprint"))
            .collect();
        let records: Vec<Record> = Source::open([&path], &options("recog/new"))
            .records()
            .map(Result::unwrap)
            .collect();
        assert_eq!(rules.len(), records.len());
        for (rule, record) in rules.iter().zip(records) {
            let is_plain = |node: &roxmltree::Node| {
                node.has_tag_name("example") && !node.has_attribute("_encoding")
            };
            for example in rule
                .children()
                .filter(is_plain)
                .filter_map(|node| node.text())
            {
                assert!(
                    record.automaton.accepts(&word(example)),
                    "{}: {example}",
                    record.name()
                );
                examples += 1;
            }
        }
    }
    assert!(examples > 5000, "{examples}");
}

fn text(word: &Word) -> String {
    word.iter()
        .map(|symbol| symbol.as_char().unwrap())
        .collect()
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn no_engine_refutes_what_lint_finds() {
    let (mut rng, mut never) = (Rng::with_seed(1), Vec::new());
    for (file, dialect, ..) in FILES
        .into_iter()
        .filter(|entry| engines::is_installed(entry.1))
    {
        let mut options = options(file);
        options.group_at = match file {
            "linguist-heuristics.yml" | "clearurls.json" => Some("rules".into()),
            "PhoneNumberMetadata.xml" => Some("territory".into()),
            "recog/new" => Some("fingerprints".into()),
            _ => None,
        };
        let source = || Source::open([corpus("rule-files").join(file)], &options);
        let linted = Engine::new()
            .lint(source(), &nerode::auto(), Lint::new().ordered())
            .unwrap();
        let records: HashMap<String, Record> = source()
            .records()
            .flatten()
            .map(|record| (record.name().into(), record))
            .collect();

        // For each finding, the rule and then the others, all on words of the rule.
        let (mut cases, mut lengths) = (Vec::new(), Vec::new());
        for defect in linted
            .defects
            .iter()
            .filter(|defect| defect.cause.is_none())
        {
            if defect.kind == DefectKind::Never && file == "secrets-patterns.yml" {
                never.extend(defect.subject.pattern.clone());
            } else if !defect.others.is_empty() {
                let texts = sample(&mut rng, &records[&defect.subject.name].automaton, 5);
                let rules = std::iter::once(&defect.subject).chain(&defect.others);
                cases.extend(rules.map(|rule| case(&records[&rule.name], texts.clone())));
                lengths.push(1 + defect.others.len());
            }
        }
        let mut answers = cases.iter().zip(engines::ask(dialect, &[], &cases));
        for length in lengths {
            let (cases, verdicts): (Vec<_>, Vec<_>) = answers.by_ref().take(length).unzip();
            for position in 0..cases[0].texts.len() {
                let mut may_match = verdicts
                    .iter()
                    .map(|own| own.as_ref().unwrap()[position] != Some(false));
                assert!(
                    may_match.next().unwrap() && may_match.any(|may| may),
                    "{file}: {cases:?}"
                );
            }
        }
    }
    if engines::is_installed(Dialect::Go) {
        assert_eq!(
            never
                .iter()
                .filter(|pattern| pattern.contains("access_token$"))
                .count(),
            2,
            "{never:?}"
        );
    }
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn the_diff_of_recog_has_the_known_changes() {
    let [old, new] = ["old", "new"].map(|age| {
        Source::open(
            [corpus("rule-files/recog").join(age)],
            &options("recog/new"),
        )
    });
    let changes = Engine::new()
        .diff(old, new, &nerode::auto(), Diff::new())
        .unwrap()
        .changes;
    let (mut positions, mut found) = (HashMap::new(), Vec::new());
    for change in &changes {
        let [old, new] = [&change.old, &change.new].map(|side| side.as_ref().unwrap());
        let file = new.place.0.rsplit('/').next().unwrap();
        let position = positions
            .entry(file)
            .and_modify(|position| *position += 1)
            .or_insert(1);
        if old.pattern != new.pattern {
            found.push(format!("{file}\t{position}\t{}", change.kind.name()));
        }
    }
    let table = std::fs::read_to_string(corpus("rule-files/recog/expected.tsv")).unwrap();
    let expected: Vec<&str> = table
        .lines()
        .skip(1)
        .map(|row| row.rsplit_once('\t').unwrap().0)
        .collect();
    assert_eq!(found, expected);
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn python_confirms_each_word_that_tells_a_prediction_from_its_reference() {
    let source = |column: &str| {
        let mut options = options("regexeval-pairs.csv");
        options.patterns_at = Some(column.into());
        Source::open([corpus("rule-files/regexeval-pairs.csv")], &options)
    };
    let (old, new) = (source("reference"), source("prediction"));
    let changes = Engine::new()
        .diff(old, new, &nerode::auto(), Diff::new().by_rows())
        .unwrap()
        .changes;
    assert_eq!(changes.len(), 7620);
    let [old, new]: [HashMap<String, Record>; 2] = ["reference", "prediction"].map(|column| {
        source(column)
            .records()
            .flatten()
            .map(|record| (record.name().into(), record))
            .collect()
    });
    let (mut cases, mut expected) = (Vec::new(), Vec::new());
    for change in &changes {
        for (word, is_of_old) in [(&change.only_old, true), (&change.only_new, false)] {
            if let (Some(word), Some(row)) = (word, &change.old) {
                cases.extend([&old, &new].map(|side| case(&side[&row.name], vec![text(word)])));
                expected.extend([is_of_old, !is_of_old]);
            }
        }
    }
    assert!(cases.len() > 10_000, "{}", cases.len());
    for ((case, verdicts), matches) in cases
        .iter()
        .zip(engines::ask(Dialect::Python, &[], &cases))
        .zip(expected)
    {
        assert_ne!(verdicts.unwrap()[0], Some(!matches), "{case:?}");
    }
}

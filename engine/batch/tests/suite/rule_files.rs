//! Public rule files as they are distributed, each against its own engine.

use std::collections::HashMap;
use std::path::Path;

use fastrand::Rng;
use nerode_automata::{Automaton, Word};
use nerode_backends::auto;
use nerode_batch::{Defect, DefectKind, Diff, Engine, Lint, Prune, Relation};
use nerode_formats::{ReadOptions, Record, Source};
use nerode_patterns::{Anchoring, Dialect};
use nerode_testing::engines::{self, Case};
use nerode_testing::tools::corpus;
use nerode_testing::word;

/// A file or folder of the corpus `rule-files`, and how its own program reads it.
struct RuleFile {
    name: &'static str,
    dialect: Dialect,
    anchoring: Anchoring,
    flags: &'static str,
    patterns_at: &'static str,
    flags_at: Option<&'static str>,
    /// The key of the lists within which the rules are tried in order, if there are several.
    group_at: Option<&'static str>,
}

const RECOG: RuleFile = RuleFile {
    flags_at: Some("flags"),
    group_at: Some("fingerprints"),
    ..RuleFile::new("recog/new", Dialect::Ruby, "pattern")
};

const SECRETS: RuleFile = RuleFile::new("secrets-patterns.yml", Dialect::Go, "regex");

const REGEX_EVAL: RuleFile = RuleFile {
    anchoring: Anchoring::Whole,
    ..RuleFile::new("regexeval-pairs.csv", Dialect::Python, "reference")
};

const FILES: [RuleFile; 7] = [
    RECOG,
    RuleFile {
        group_at: Some("rules"),
        ..RuleFile::new("linguist-heuristics.yml", Dialect::Ruby, "pattern")
    },
    RuleFile {
        anchoring: Anchoring::Whole,
        flags: "i",
        group_at: Some("rules"),
        ..RuleFile::new("clearurls.json", Dialect::JavaScript, "rules")
    },
    RuleFile::new("sherlock.json", Dialect::Python, "regexCheck"),
    RuleFile {
        anchoring: Anchoring::Whole,
        flags: "x",
        group_at: Some("territory"),
        ..RuleFile::new(
            "PhoneNumberMetadata.xml",
            Dialect::Java,
            "nationalNumberPattern",
        )
    },
    SECRETS,
    REGEX_EVAL,
];

impl RuleFile {
    const fn new(name: &'static str, dialect: Dialect, patterns_at: &'static str) -> Self {
        Self {
            name,
            dialect,
            anchoring: Anchoring::Anywhere,
            flags: "",
            patterns_at,
            flags_at: None,
            group_at: None,
        }
    }

    /// They read all rules as one list, without regard to `group_at`.
    fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.dialect = Some(self.dialect);
        options.patterns_at = Some(self.patterns_at.into());
        options.flags_at = self.flags_at.map(Into::into);
        options.flags = self.flags.into();
        options.anchoring = Some(self.anchoring);
        options
    }
}

/// The rules that can be read, by their names.
fn rules_by_name(source: Source) -> HashMap<String, Record> {
    let records = source.records().flatten();
    records
        .map(|record| (record.name().into(), record))
        .collect()
}

/// A rule as its engine is asked about it.
fn case(record: &Record, texts: Vec<String>) -> Case {
    let pattern = &record.identity.rule.as_ref().unwrap().pattern;
    Case {
        pattern: pattern.text().into(),
        flags: pattern.flag_letters(),
        anchoring: pattern.anchoring(),
        is_over_bytes: false,
        texts,
    }
}

/// For each state, the fewest moves to an accepting one.
fn distances_to_acceptance(automaton: &Automaton) -> Vec<usize> {
    let mut distances: Vec<usize> = automaton
        .accepting()
        .iter()
        .map(|&accepts| if accepts { 0 } else { usize::MAX })
        .collect();
    let edges: Vec<_> = automaton.edges().collect();
    let mut has_changed = true;
    while has_changed {
        has_changed = false;
        for &(source, _, target) in edges.iter().rev() {
            let through_target = distances[target].saturating_add(1);
            if through_target < distances[source] {
                distances[source] = through_target;
                has_changed = true;
            }
        }
    }
    distances
}

/// Up to five words of the automaton, from random walks. Three steps in four lead nearer to
/// acceptance, and a walk that strays for more than 300 bytes is given up.
fn sample(rng: &mut Rng, automaton: &Automaton) -> Vec<String> {
    let automaton = automaton.trim();
    let distances = distances_to_acceptance(&automaton);
    let sets = automaton.alphabet().sets();
    let walk = |_| {
        let mut state = *rng.choice(automaton.initial())?;
        let mut text = String::new();
        while distances[state] > 0 {
            let may_stray = rng.u8(..4) == 0;
            let moves: Vec<_> = automaton
                .moves(state)
                .filter(|&(_, target)| may_stray || distances[target] < distances[state])
                .collect();
            let (class, target) = rng.choice(moves)?;
            if let Some(set) = sets.get(class.index())
                && let Some(&(first, last)) = rng.choice(set.ranges())
            {
                text.push(rng.char(first..=last));
            }
            if may_stray && text.len() > 300 {
                return None;
            }
            state = target;
        }
        Some(text)
    };
    (0..5).filter_map(walk).collect()
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn no_engine_refutes_what_prune_claims() {
    let Some(folder) = corpus("rule-files") else {
        return;
    };
    let mut rng = Rng::with_seed(1);
    for file in FILES
        .iter()
        .filter(|file| engines::is_installed(file.dialect))
    {
        let name = file.name;
        let source = || Source::open([folder.join(name)], &file.options());
        let rules = rules_by_name(source());
        let pruned = Engine::new()
            .prune(source(), &auto(), Prune::new())
            .unwrap();
        let summary = &pruned.summary;
        assert!(
            summary.failed * 20 < summary.automata,
            "{name}: {summary:?}"
        );

        // The narrower rule and the wider one must both match each word of the narrower.
        let mut cases = Vec::new();
        for fate in &pruned.inputs {
            for &(relation, other) in &fate.relations {
                if relation != Relation::Unknown {
                    let narrower = &rules[&fate.name];
                    let wider = &rules[&pruned.inputs[other].name];
                    let texts = sample(&mut rng, &narrower.automaton);
                    cases.push(case(narrower, texts.clone()));
                    cases.push(case(wider, texts));
                }
            }
        }
        assert!(cases.len() > 10, "{name}");
        for (case, verdicts) in cases.iter().zip(engines::ask(file.dialect, &[], &cases)) {
            assert!(
                !verdicts.unwrap().contains(&Some(false)),
                "{name}: {case:?}"
            );
        }
    }
}

/// Returns how many examples the file has, apart from those in an encoding.
fn assert_examples_match(path: &Path) -> usize {
    let text = std::fs::read_to_string(path).unwrap();
    let document = roxmltree::Document::parse(&text).unwrap();
    let rules: Vec<_> = document
        .descendants()
        .filter(|node| node.has_tag_name("fingerprint"))
        .collect();
    let records: Vec<Record> = Source::open([path], &RECOG.options())
        .records()
        .map(Result::unwrap)
        .collect();
    assert_eq!(rules.len(), records.len());

    let mut count = 0;
    for (rule, record) in rules.iter().zip(records) {
        let examples = rule
            .children()
            .filter(|node| node.has_tag_name("example") && !node.has_attribute("_encoding"))
            .filter_map(|node| node.text());
        for example in examples {
            assert!(
                record.automaton.accepts(&word(example)),
                "{}: {example}",
                record.name()
            );
            count += 1;
        }
    }
    count
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn each_example_of_recog_matches_its_rule() {
    let Some(folder) = corpus("rule-files/recog") else {
        return;
    };
    let mut examples = 0;
    for age in ["old", "new"] {
        for entry in std::fs::read_dir(folder.join(age)).unwrap() {
            examples += assert_examples_match(&entry.unwrap().path());
        }
    }
    assert!(examples > 5000, "{examples}");
}

/// A finding says that some other rules match all that its own rule does. So on words of that rule,
/// the engine must not deny that the rule matches, nor that one of the others does.
fn assert_not_refuted(
    rng: &mut Rng,
    file: &RuleFile,
    rules: &HashMap<String, Record>,
    defects: &[&Defect],
) {
    let mut cases = Vec::new();
    let mut cases_by_finding = Vec::new();
    for defect in defects.iter().filter(|defect| !defect.others.is_empty()) {
        let texts = sample(rng, &rules[&defect.subject.name].automaton);
        let first = cases.len();
        for rule in std::iter::once(&defect.subject).chain(&defect.others) {
            cases.push(case(&rules[&rule.name], texts.clone()));
        }
        cases_by_finding.push(first..cases.len());
    }

    let verdicts = engines::ask(file.dialect, &[], &cases);
    for finding in cases_by_finding {
        let own = finding.start;
        for text in 0..cases[own].texts.len() {
            let may_match = |rule: usize| verdicts[rule].as_ref().unwrap()[text] != Some(false);
            assert!(
                may_match(own) && (own + 1..finding.end).any(may_match),
                "{}: {:?}",
                file.name,
                &cases[finding]
            );
        }
    }
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn no_engine_refutes_what_lint_finds() {
    let Some(folder) = corpus("rule-files") else {
        return;
    };
    let mut rng = Rng::with_seed(1);
    for file in FILES
        .iter()
        .filter(|file| engines::is_installed(file.dialect))
    {
        let mut options = file.options();
        options.group_at = file.group_at.map(Into::into);
        let source = || Source::open([folder.join(file.name)], &options);
        let linted = Engine::new()
            .lint(source(), &auto(), Lint::new().ordered())
            .unwrap();
        let defects: Vec<&Defect> = linted
            .defects
            .iter()
            .filter(|defect| defect.cause.is_none())
            .collect();
        assert_not_refuted(&mut rng, file, &rules_by_name(source()), &defects);

        if file.name == SECRETS.name {
            let never: Vec<&String> = defects
                .iter()
                .filter(|defect| defect.kind == DefectKind::Never)
                .flat_map(|defect| &defect.subject.pattern)
                .collect();
            let with_bare_dollar = never
                .iter()
                .filter(|pattern| pattern.contains("access_token$"));
            assert_eq!(with_bare_dollar.count(), 2, "{never:?}");
        }
    }
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn the_diff_of_recog_has_the_known_changes() {
    let Some(folder) = corpus("rule-files/recog") else {
        return;
    };
    let [old, new] = ["old", "new"].map(|age| Source::open([folder.join(age)], &RECOG.options()));
    let diffed = Engine::new().diff(old, new, &auto(), Diff::new()).unwrap();

    let mut positions = HashMap::new();
    let mut found = Vec::new();
    for change in &diffed.changes {
        let [old, new] = [&change.old, &change.new].map(|side| side.as_ref().unwrap());
        let (path, _) = &new.place;
        let file = path.rsplit('/').next().unwrap();
        let position = positions.entry(file).or_insert(0);
        *position += 1;
        if old.pattern != new.pattern {
            found.push(format!("{file}\t{position}\t{}", change.kind.name()));
        }
    }

    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let without_last_column = |row| str::rsplit_once(row, '\t').unwrap().0;
    let expected: Vec<&str> = table.lines().skip(1).map(without_last_column).collect();
    assert_eq!(found, expected);
}

fn text(word: &Word) -> String {
    word.iter()
        .map(|symbol| symbol.as_char().unwrap())
        .collect()
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn python_confirms_each_word_that_tells_a_prediction_from_its_reference() {
    let Some(folder) = corpus("rule-files") else {
        return;
    };
    if !engines::is_installed(Dialect::Python) {
        return;
    }
    let column = |patterns_at| {
        let file = RuleFile {
            patterns_at,
            ..REGEX_EVAL
        };
        Source::open([folder.join(file.name)], &file.options())
    };
    let [old, new] = ["reference", "prediction"].map(column);
    let diffed = Engine::new()
        .diff(old, new, &auto(), Diff::new().by_rows())
        .unwrap();
    assert_eq!(diffed.changes.len(), 7620);

    let [old, new] = ["reference", "prediction"].map(column).map(rules_by_name);
    let mut cases = Vec::new();
    let mut expected = Vec::new();
    for change in &diffed.changes {
        for (word, is_of_old) in [(&change.only_old, true), (&change.only_new, false)] {
            if let (Some(word), Some(row)) = (word, &change.old) {
                cases.extend([&old, &new].map(|side| case(&side[&row.name], vec![text(word)])));
                expected.extend([is_of_old, !is_of_old]);
            }
        }
    }
    assert!(cases.len() > 10_000, "{}", cases.len());

    let verdicts = engines::ask(Dialect::Python, &[], &cases);
    for ((case, verdicts), matches) in cases.iter().zip(verdicts).zip(expected) {
        assert_ne!(verdicts.unwrap()[0], Some(!matches), "{case:?}");
    }
}

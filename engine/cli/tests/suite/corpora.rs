//! Public corpora with known answers. They are not part of the repository: these tests run when
//! `NERODE_CORPORA` names a folder into which they have been unpacked, and are ignored otherwise.

use std::path::PathBuf;

use fastrand::Rng;
use nerode_automata::Automaton;

use crate::support::pcre2::{self, Pattern};
use crate::support::shell::Shell;

pub fn corpus(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("NERODE_CORPORA").expect("NERODE_CORPORA is not set")).join(name)
}

/// A shell in which `in` is a corpus.
pub fn with(name: &str) -> Shell {
    let shell = Shell::new();
    shell.ok(&format!("ln -s '{}' in", corpus(name).display()));
    shell
}

/// The name, class and states of each automaton that has a language.
fn rows(table: &str) -> Vec<[String; 3]> {
    let mut lines = table
        .lines()
        .map(|line| line.split('\t').collect::<Vec<_>>());
    let header = lines.next().unwrap();
    let columns = ["name", "class", "states"]
        .map(|name| header.iter().position(|&known| known == name).unwrap());
    let row = |line: Vec<&str>| {
        columns.map(|column| line[column].trim_start_matches("in/automata/").to_owned())
    };
    lines
        .filter(|line| !line.contains(&"error"))
        .map(row)
        .collect()
}

fn matches_expected(name: &str, status: i32) {
    let shell = with(name);
    shell.expect(status, "nerode convert in/automata -o all.nrd");
    shell.expect(
        status,
        "nerode dedup in/automata --threads 1 --classes first.tsv -o first.nrd",
    );
    assert!(
        rows(&shell.text("first.tsv")) == rows(&shell.text("in/expected.tsv")),
        "{name}"
    );
    for (input, threads, status) in [
        ("in/automata", 2, status),
        ("all.nrd", 1, 0),
        ("all.nrd", 2, 0),
    ] {
        shell.expect(
            status,
            &format!("nerode dedup {input} --threads {threads} --classes next.tsv -o next.nrd"),
        );
        shell.ok("cmp first.tsv next.tsv; cmp first.nrd next.nrd");
    }
    for task in ["minimize", "equivalence", "inclusion"] {
        let run = shell.run(&format!(
            "nerode compare all.nrd --task {task} --json --max-steps 3000000"
        ));
        assert_eq!(run.json()["disagreements"], 0, "{name}, {task}");
        assert!(
            run.json()["backends"][0]["solved"].as_u64().unwrap() > 10,
            "{name}, {task}: {run:?}"
        );
    }
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn string_solver() {
    matches_expected("string-solver", 0);
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn ids_rules() {
    matches_expected("ids-rules", 0);
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn logic() {
    matches_expected("logic", 0);
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn email_bits() {
    matches_expected("email-bits", 0);
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn each_blowup_is_solved_or_refused_by_name() {
    let shell = with("blowup");
    shell.ok("nerode generate chain -o good.mata");
    let run = shell.expect(
        2,
        "nerode dedup in/automata good.mata --max-states 20000 --json --classes out.tsv",
    );
    let [solved, refused] =
        ["automata", "failed"].map(|field| run.json()[field].as_u64().unwrap() as usize);
    assert_eq!(
        (
            solved + refused,
            run.err.matches("needs more than 20000 states").count()
        ),
        (26, refused)
    );
    assert_eq!(rows(&shell.text("out.tsv")).last().unwrap()[0], "good.mata");
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn projections_have_the_published_sizes() {
    let shell = with("projections");
    let quick = "abelcubeinf agrees crep_1 och3 rudinpseudo test0001 thm5 threepseudomw toeplitz trib4 tribfaceeq tribsquarelen triple triplevtm";
    for name in quick.split(' ') {
        let published = shell.ok(&format!("grep '^{name}.ba' in/expected.tsv | cut -f 3"));
        let found = shell.json(&format!(
            "nerode minimize in/automata/{name}.ba --complete | nerode info - --json"
        ));
        assert_eq!(found["states"].to_string(), published.trim(), "{name}");
    }
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn coursework() {
    matches_expected("coursework", 2);
    assert_eq!(
        with("coursework")
            .run("nerode info in/automata")
            .err
            .matches("has no start state")
            .count(),
        3
    );
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn learned_models_and_timbuk_load() {
    assert_eq!(
        with("learned-models").json("nerode dedup in/ --json")["automata"],
        17
    );
    assert_eq!(
        with("timbuk").json("nerode dedup in/ --json")["automata"],
        10
    );
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn rule_lists_have_the_expected_classes() {
    let shell = with("rules");
    for list in ["crawlers", "gitleaks", "operating-systems", "user-agents"] {
        shell.ok(&format!(
            "nerode dedup in/lists/{list}.pcre --keep original --classes out.tsv
             cmp <(cut -f2 out.tsv) <(cut -f2 in/expected/{list}.tsv)"
        ));
    }
    assert_eq!(
        shell.json("nerode dedup in/lists/devices.pcre --json")["automata"],
        20_715
    );
    assert_eq!(
        shell.json("nerode dedup in/lists/kb13.txt --from regex --regex-syntax brics --json")["automata"],
        824
    );
    assert_eq!(
        with("blowup").json("nerode dedup in/automata --json")["automata"],
        25
    );
}

/// The rows `within` and `equal` of a table of pairs, with each input as its number among these names.
fn relations(table: &str, names: &[&str]) -> Vec<(usize, String, usize)> {
    let number = |name: &str| 1 + names.iter().position(|known| *known == name).unwrap();
    let row = |line: &str| {
        let [name, relation, other] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        (number(name), relation.into(), number(other))
    };
    table.lines().skip(1).map(row).collect()
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn rule_lists_have_the_expected_containments_as_lists_and_as_distributed() {
    let shell = with("rules");
    let lists = [
        ("crawlers", "crawler-user-agents.json --patterns-at pattern"),
        ("gitleaks", "gitleaks.toml --patterns-at regex"),
        (
            "operating-systems",
            "regexes.yaml --patterns-at os_parsers.regex",
        ),
        (
            "user-agents",
            "regexes.yaml --patterns-at user_agent_parsers.regex",
        ),
    ];
    for (list, document) in lists {
        let (mut expected, mut firsts) = (Vec::new(), Vec::new());
        for (row, line) in shell
            .text(&format!("in/expected/{list}.tsv"))
            .lines()
            .skip(1)
            .zip(1..)
        {
            let [_, class, within] = row.split('\t').collect::<Vec<_>>()[..] else {
                panic!("{row}")
            };
            match firsts.get(class.parse::<usize>().unwrap()) {
                Some(&first) => expected.push((line, "equal".into(), first)),
                None => firsts.push(line),
            }
            expected.extend(
                within
                    .split_terminator(',')
                    .map(|other| (line, "within".into(), other.parse().unwrap())),
            );
        }
        for input in [
            format!("in/lists/{list}.pcre"),
            format!("in/as-distributed/{document}"),
        ] {
            let names = shell.ok(&format!(
                "nerode dedup {input} --keep original --classes - | tail -n +2 | cut -f 1"
            ));
            let found = relations(
                &shell.ok(&format!("nerode prune {input} --pairs -")),
                &names.lines().collect::<Vec<_>>(),
            );
            assert!(found == expected, "{input}");
        }
    }
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn coursework_is_graded_as_its_classes_say() {
    let shell = with("coursework");
    let graded = "nerode check equivalent in/automata/00-00.jff in/automata --each --json | grep -c '\"answer\":true'";
    let class =
        "awk '$1 ~ /00-00.jff/ { class = $NF } NR > 1 && $NF == class' in/expected.tsv | wc -l";
    assert_eq!(shell.expect(2, graded).out, shell.ok(class));
}

/// Words that a walk through an automaton reads on its way to acceptance, and slight changes of them.
fn probes(rng: &mut Rng, automaton: &Automaton, fits: impl Fn(char) -> bool) -> Vec<String> {
    let (trim, mut words) = (automaton.trim(), Vec::new());
    let sets = trim.alphabet().sets();
    let characters: Vec<Vec<char>> = sets
        .iter()
        .map(|set| {
            set.listed()
                .take(128)
                .flat_map(|symbol| symbol.as_char())
                .filter(|&c| fits(c))
                .collect()
        })
        .collect();
    for _ in 0..20 {
        let (mut state, mut word) = (rng.choice(trim.initial()).copied(), Vec::new());
        while let Some(source) = state
            .filter(|&state| word.len() < 200 && (!trim.accepting()[state] || rng.u8(..3) == 0))
        {
            // Higher states tend to be further on.
            let moves: Vec<_> = trim.moves(source).collect();
            let step = (0..3)
                .filter_map(|_| rng.choice(&moves))
                .max_by_key(|step| step.1);
            word.extend(step.and_then(|step| rng.choice(characters.get(step.0.index())?)));
            state = step.map(|step| step.1).filter(|_| rng.u16(..1000) > 0);
        }
        for _ in 0..4 {
            words.push(word.iter().copied().collect());
            let at = rng.usize(..=word.len());
            let other = rng.choice(&characters).and_then(|class| rng.choice(class));
            word.splice(
                at..word.len().min(at + rng.usize(..2)),
                other.filter(|_| rng.bool()),
            );
        }
    }
    words
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn real_look_around_matches_what_pcre2_matches() {
    let (mut rng, mut patterns) = (Rng::with_seed(1), Vec::new());
    for file in [
        "patterns/snort.pcre",
        "patterns/regexlib.re",
        "rules/lists/devices.pcre",
        "rules/lists/regexeval.re",
    ] {
        let text = String::from_utf8_lossy(&std::fs::read(corpus(file)).unwrap()).into_owned();
        for line in text.lines().filter(|line| {
            ["(?=", "(?!", "(?<=", "(?<!"]
                .iter()
                .any(|opening| line.contains(opening))
        }) {
            let rule = line
                .strip_prefix('/')
                .and_then(|rule| rule.rsplit_once('/'))
                .filter(|_| file.ends_with("pcre"));
            let (text, flags) = rule.unwrap_or((line, "u"));
            // Java's intersection of classes is read as Java reads it, with a warning.
            patterns.extend((!text.contains("&&[")).then(|| Pattern {
                text: text.into(),
                flags: flags.into(),
            }));
        }
    }
    if pcre2::is_installed() {
        let agreement = pcre2::compare(&patterns, &[], |automaton| {
            probes(&mut rng, automaton, |c| c.is_ascii())
        });
        assert!(
            agreement.patterns > 440 && agreement.words.iter().all(|&count| count > 8000),
            "{agreement:?}"
        );
    }
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn each_pattern_gives_a_language_or_a_reason() {
    let shell = with("patterns");
    let run = shell.expect(2, "nerode dedup in/ --json");
    let [read, failed] =
        ["automata", "failed"].map(|field| run.json()[field].as_u64().unwrap() as usize);
    let named = run
        .err
        .lines()
        .filter(|line| line.starts_with("nerode: in/"))
        .count();
    let lines: usize = shell
        .ok("(grep -hav '^#' in/*.pcre; cat in/*.re) | grep -ac '[^[:space:]]'")
        .trim()
        .parse()
        .unwrap();
    assert!(
        read + failed == lines && named == failed && read >= 4700,
        "{read} + {failed} of {lines}"
    );
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn inclusion_verdicts_are_right_and_witnesses_hold() {
    let shell = with("inclusion");
    let expected = shell.text("in/expected.tsv");
    assert_eq!(expected.lines().count(), 64);
    for line in expected.lines().skip(1) {
        let [left, right, included] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let result = shell
            .run(&format!(
                "nerode check included in/automata/{left} in/automata/{right} --json"
            ))
            .json();
        assert_eq!(result["answer"].to_string(), included, "{left}");
        if included == "false" {
            shell.expect(
                0,
                &format!(
                    "nerode check accepts in/automata/{left} '{}'",
                    result["witness"]
                ),
            );
            shell.expect(
                1,
                &format!(
                    "nerode check accepts in/automata/{right} '{}'",
                    result["witness"]
                ),
            );
        }
    }
}

//! Public corpora with known answers. They are not part of the repository, so these tests are
//! ignored by default. `NERODE_CORPORA` names the folder into which they have been unpacked.

use itertools::Itertools;
use nerode_testing::tools::corpus;

use crate::support::shell::Shell;

/// A shell in which `in` is a corpus, or `None` if the test is skipped for the lack of it.
fn with_corpus(name: &str) -> Option<Shell> {
    let folder = corpus(name)?;
    let shell = Shell::new();
    shell.ok(&format!("ln -s '{}' in", folder.display()));
    Some(shell)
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

/// Checks the classes of a corpus, however it is read, and that the backends agree on it. `status`
/// is the exit status of a command that reads its files.
fn matches_expected(name: &str, status: i32) {
    let Some(shell) = with_corpus(name) else {
        return;
    };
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
            "nerode compare all.nrd --task {task} --json --max-steps 1000000"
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
    let Some(shell) = with_corpus("blowup") else {
        return;
    };
    shell.ok("nerode generate chain -o good.mata");
    let run = shell.expect(
        2,
        "nerode dedup in/automata good.mata --max-states 20000 --json --classes out.tsv",
    );
    let [solved, refused] =
        ["automata", "failed"].map(|field| run.json()[field].as_u64().unwrap() as usize);
    assert_eq!(solved + refused, 26);
    assert_eq!(
        run.err.matches("needs more than 20000 states").count(),
        refused
    );
    assert_eq!(rows(&shell.text("out.tsv")).last().unwrap()[0], "good.mata");
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn projections_have_the_published_sizes() {
    let Some(shell) = with_corpus("projections") else {
        return;
    };
    let quick = "abelcubeinf agrees crep_1 och3 rudinpseudo test0001 thm5 threepseudomw toeplitz \
                 trib4 tribfaceeq tribsquarelen triple triplevtm";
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
    let Some(shell) = with_corpus("coursework") else {
        return;
    };
    matches_expected("coursework", 2);
    let errors = shell.run("nerode info in/automata").err;
    assert_eq!(errors.matches("has no start state").count(), 3);
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn learned_models_and_timbuk_load() {
    for (name, automata) in [("learned-models", 17), ("timbuk", 10)] {
        if let Some(shell) = with_corpus(name) {
            assert_eq!(shell.json("nerode dedup in/ --json")["automata"], automata);
        }
    }
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn rule_lists_have_the_expected_classes() {
    let Some(shell) = with_corpus("rules") else {
        return;
    };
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
    let counts =
        shell.json("nerode dedup in/lists/kb13.txt --from regex --regex-syntax brics --json");
    assert_eq!(counts["automata"], 824);
    if let Some(shell) = with_corpus("blowup") {
        assert_eq!(
            shell.json("nerode dedup in/automata --json")["automata"],
            25
        );
    }
}

/// A rule, `within` or `equal`, and another rule. Rules count from 1.
type Relation = (usize, String, usize);

/// From a table that gives each rule its class and the rules that it is within.
fn published_relations(table: &str) -> Vec<Relation> {
    let mut relations = Vec::new();
    let mut first_of_class = Vec::new();
    for (row, rule) in table.lines().skip(1).zip(1..) {
        let (_, class, within) = row.split('\t').collect_tuple().expect(row);
        match first_of_class.get(class.parse::<usize>().unwrap()) {
            Some(&first) => relations.push((rule, "equal".into(), first)),
            None => first_of_class.push(rule),
        }
        for other in within.split_terminator(',') {
            relations.push((rule, "within".into(), other.parse().unwrap()));
        }
    }
    relations
}

/// From a table that `--pairs` wrote, about rules with these names.
fn relations(table: &str, names: &[&str]) -> Vec<Relation> {
    let number = |name: &str| 1 + names.iter().position(|known| *known == name).unwrap();
    let row = |line: &str| {
        let (name, relation, other) = line.split('\t').collect_tuple().expect(line);
        (number(name), relation.into(), number(other))
    };
    table.lines().skip(1).map(row).collect()
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn rule_lists_have_the_expected_containments_as_lists_and_as_distributed() {
    let Some(shell) = with_corpus("rules") else {
        return;
    };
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
        let expected = published_relations(&shell.text(&format!("in/expected/{list}.tsv")));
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
    let Some(shell) = with_corpus("coursework") else {
        return;
    };
    let graded = "nerode check equivalent in/automata/00-00.jff in/automata --each --json \
                  | grep -c '\"answer\":true'";
    let class =
        "awk '$1 ~ /00-00.jff/ { class = $NF } NR > 1 && $NF == class' in/expected.tsv | wc -l";
    assert_eq!(shell.expect(2, graded).out, shell.ok(class));
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn each_pattern_gives_a_language_or_a_reason() {
    let Some(shell) = with_corpus("patterns") else {
        return;
    };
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
    let Some(shell) = with_corpus("inclusion") else {
        return;
    };
    let expected = shell.text("in/expected.tsv");
    assert_eq!(expected.lines().count(), 64);
    for line in expected.lines().skip(1) {
        let (left, right, included) = line.split('\t').collect_tuple().expect(line);
        let result = shell
            .run(&format!(
                "nerode check included in/automata/{left} in/automata/{right} --json"
            ))
            .json();
        assert_eq!(result["answer"].to_string(), included, "{left}");
        if included == "false" {
            let witness = &result["witness"];
            for (file, status) in [(left, 0), (right, 1)] {
                shell.expect(
                    status,
                    &format!("nerode check accepts in/automata/{file} '{witness}'"),
                );
            }
        }
    }
}

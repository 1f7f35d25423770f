//! The terms that the page defines at its end.

/// Each entry has one or more related terms, and their meaning.
pub const TERMS: &[(&str, &str)] = &[
    (
        "backend",
        "An algorithm under test: a built-in one, a plugin or a program.",
    ),
    ("peer", "A backend that is another tool."),
    (
        "workload",
        "A task and its inputs. An input is an automaton, or a pair of them.",
    ),
    (
        "states",
        "The mean number of states of an input's automata. Where a workload has several sizes, a \
         row shows the largest that its backend solved.",
    ),
    (
        "time, runs, spread",
        "The time for all inputs of one size, the number of runs, and half their range. It is the \
         median run, or where each input has a limit of its own, the sum of their medians. So the \
         times of the inputs add up to it. It is the time of the algorithm alone, unless the row \
         says end to end.",
    ),
    (
        "end to end",
        "From opening the files to the last answer, in a new process.",
    ),
    (
        "ratio",
        "The time over that of the fastest backend. It is shown for the largest size only, and \
         for the others under \"Time and ratio at every size\".",
    ),
    (
        "lead over peers",
        "The time of the fastest peer over this one.",
    ),
    (
        "against baseline",
        "How much longer it took than in the run that was given as the baseline.",
    ),
    (
        "peak memory",
        "The most resident memory of the backend's whole process. A program's is never below that \
         of the process that starts it.",
    ),
    (
        "growth, theory",
        "How the time for one automaton grows with its states n, fitted to the four largest sizes \
         solved, with its 95% confidence interval, and what the suite expects. A power of 2 means \
         n².",
    ),
    (
        "solved, right",
        "It answered within the limits, and the answer was checked against the input itself.",
    ),
    (
        "unverified",
        "It answered, and checking the answer met a limit. That does not count as solved.",
    ),
    (
        "timed out, out of memory",
        "It was stopped at the limit on time, or at that on memory.",
    ),
    (
        "refused",
        "It gave up by itself, as at the limit on states, or does not take such an input.",
    ),
    (
        "crashed, invalid, wrong",
        "It died, it returned something that is no answer, or its answer is false. None of these \
         has a time.",
    ),
    (
        "absent, not-run",
        "The peer or the files are not installed. Or the backend had failed at a smaller size, or \
         the run was interrupted.",
    ),
    (
        "unreadable",
        "The input could not be read or determinized, so no backend was given it. It counts for \
         none.",
    ),
    (
        "median",
        "Half of all inputs took at most so long. There is none unless more than half were \
         solved.",
    ),
    (
        "PAR-2",
        "The mean time for an input, where one that was not solved counts as twice the time \
         limit. Lower is better.",
    ),
    (
        "virtual best",
        "What one would get by choosing the fastest right backend for each input.",
    ),
];

//! Reading a program's answer from its exit status and its output.

use std::process::ExitStatus;
use std::time::Duration;

use nerode_automata::{Automaton, Limits, Verdict, numbered, verify};
use nerode_formats::{ReadOptions, Source};

use super::description::{Program, Sign, pattern};
use crate::job::Job;
use crate::outcome::{Answer, Failure};

/// A program may round its time to hundredths of a second, and so state this much more than it
/// took.
const ROUNDING: Duration = Duration::from_millis(10);

// The signs of a program whose description has no `yes` or no `no`.
const DEFAULT_YES: &str = r"(?i)^\s*(yes|true)\b";
const DEFAULT_NO: &str = r"(?i)^\s*(no|false)\b";

/// How a program has ended, and what it has printed and written.
pub struct Output<'a> {
    pub program: &'a Program,
    pub status: ExitStatus,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    /// The file `{output}`, if it has written one.
    pub file: Option<Vec<u8>>,
}

impl Output<'_> {
    pub fn answer(
        &self,
        job: Job,
        input: &[Automaton],
        limits: &Limits,
    ) -> Result<Answer, Failure> {
        if let Some(sign) = &self.program.declines
            && self.shows(sign)
        {
            let line = last_line(&self.stderr);
            return Err(Failure::refused(format!("it declined: {line:.200}")));
        }

        match (job, &self.program.states) {
            (Job::Equivalence | Job::Inclusion | Job::Emptiness, _) => {
                self.verdict(input).map(Answer::Verdict)
            }
            _ if !self.status.success() => Err(self.crash()),
            (_, Some(text)) => self.value("states", text).map(Answer::States),
            _ => self.canonical(&input[0], limits),
        }
    }

    /// The time that the program states, or else `elapsed`, which is how long its process ran.
    pub fn time(&self, elapsed: Duration) -> Result<Duration, Failure> {
        let Some(text) = &self.program.seconds else {
            return Ok(elapsed);
        };
        let seconds = self.value("seconds", text)?;
        match Duration::try_from_secs_f64(seconds) {
            Ok(time) if time <= elapsed + ROUNDING => Ok(time),
            _ => Err(Failure::invalid(format!(
                "it says that it took {seconds} s, and it ran for {elapsed:.1?}"
            ))),
        }
    }

    fn crash(&self) -> Failure {
        Failure::died(&self.status.to_string(), &last_line(&self.stderr))
    }

    /// What the last group of a pattern matches, in the standard output or else in the standard
    /// error.
    fn find(&self, text: &str) -> Option<String> {
        let pattern = pattern(text).ok()?;
        [&self.stdout, &self.stderr].into_iter().find_map(|bytes| {
            let printed = String::from_utf8_lossy(bytes);
            let group = pattern.captures(&printed)?.iter().flatten().last()?;
            Some(group.as_str().to_owned())
        })
    }

    /// The number that the pattern `text` finds. `key` is the pattern's name in the description.
    fn value<T: std::str::FromStr>(&self, key: &str, text: &str) -> Result<T, Failure> {
        let found = self
            .find(text)
            .ok_or_else(|| self.unclear(&format!("it printed nothing that `{key}` matches")))?;
        found.trim().parse().map_err(|_| {
            Failure::invalid(format!(
                "`{key}` matches `{found:.40}`, which is no such number"
            ))
        })
    }

    fn unclear(&self, cause: &str) -> Failure {
        Failure::invalid(format!(
            "{cause}; its last line is `{:.100}` ({})",
            last_line(&self.stdout),
            self.status
        ))
    }

    /// Whether Python or Java has reported an uncaught exception.
    fn has_thrown(&self) -> bool {
        let said = String::from_utf8_lossy(&self.stderr);
        said.contains("Traceback (most recent call last)") || said.contains("Exception in thread")
    }

    /// The standard output without the line that states the time.
    fn stdout_without_time(&self) -> Vec<u8> {
        let time = self
            .program
            .seconds
            .as_deref()
            .and_then(|text| pattern(text).ok());
        let is_time = |line: &[u8]| {
            time.as_ref()
                .is_some_and(|time| time.is_match(&String::from_utf8_lossy(line)))
        };
        self.stdout
            .split_inclusive(|&byte| byte == b'\n')
            .filter(|line| !is_time(line))
            .flatten()
            .copied()
            .collect()
    }

    fn shows(&self, sign: &Sign) -> bool {
        match sign {
            Sign::Status(status) => self.status.code() == Some(*status),
            Sign::Pattern(text) => pattern(text)
                .is_ok_and(|pattern| pattern.is_match(&String::from_utf8_lossy(&self.stdout))),
        }
    }

    fn verdict(&self, input: &[Automaton]) -> Result<Verdict, Failure> {
        // Python and Java exit with 1 after any exception, which must not pass for a no.
        if !self.status.success() && self.has_thrown() {
            return Err(self.crash());
        }

        let or_default = |sign: &Option<Sign>, default: &str| {
            sign.clone().unwrap_or(Sign::Pattern(default.into()))
        };
        let yes = or_default(&self.program.yes, DEFAULT_YES);
        let no = or_default(&self.program.no, DEFAULT_NO);

        let status_allows_yes = self.status.success() || matches!(yes, Sign::Status(_));
        // Many programs exit with 1 for no, as `diff` does.
        let status_allows_no =
            matches!(self.status.code(), Some(0 | 1)) || matches!(no, Sign::Status(_));
        match (self.shows(&yes), self.shows(&no)) {
            (true, false) if status_allows_yes => Ok(Verdict::Yes),
            (false, true) if status_allows_no => self.no_with_witness(input),
            _ if !self.status.success() => Err(self.crash()),
            (true, true) => Err(self.unclear("it gave the signs of both `yes` and `no`")),
            _ => Err(self.unclear("it gave the sign of neither `yes` nor `no`")),
        }
    }

    /// The verdict no, with the word that the program has printed if its description has a
    /// `witness`.
    fn no_with_witness(&self, input: &[Automaton]) -> Result<Verdict, Failure> {
        let Some(text) = &self.program.witness else {
            return Ok(Verdict::No(None));
        };
        let printed = self
            .find(text)
            .ok_or_else(|| self.unclear("it printed nothing that `witness` matches"))?;

        let numerals = printed
            .split(|c: char| !c.is_alphanumeric())
            .filter(|numeral| !numeral.is_empty());
        let word = numerals
            .map(|numeral| numbered::class(numeral, input[0].alphabet()))
            .collect::<Result<_, _>>()
            .map_err(|cause| Failure::invalid(format!("in its witness, {cause}")))?;
        Ok(Verdict::No(Some(word)))
    }

    /// The one automaton that the program has written, over the alphabet of the input.
    fn result(&self, input: &Automaton) -> Result<Automaton, Failure> {
        let (name, bytes) = match &self.file {
            Some(bytes) => ("its file {output}", bytes.clone()),
            None if self.program.mentions("{output}") => {
                return Err(Failure::invalid("it has not written {output}"));
            }
            None => ("its standard output", self.stdout_without_time()),
        };

        let mut options = ReadOptions::default();
        options.format = self.program.result_format().ok();
        let mut records = Source::from_bytes(name, bytes, &options).records();
        let result = match (records.next(), records.next()) {
            (Some(Ok(record)), None) => record.automaton,
            (Some(Err(problem)), _) | (_, Some(Err(problem))) => {
                return Err(Failure::invalid(problem));
            }
            _ => return Err(Failure::invalid(format!("{name} must hold one automaton"))),
        };

        if self.program.takes_patterns() {
            return Ok(result);
        }
        // The program was given numbers in place of the symbols.
        numbered::restored(&result, input.alphabet())
            .map_err(|cause| Failure::invalid(format!("in {name}, {cause}")))
    }

    fn canonical(&self, input: &Automaton, limits: &Limits) -> Result<Answer, Failure> {
        let result = self.result(input)?;
        // Some formats need a second state to say that nothing is accepted.
        if result.states() <= 2 && result.trim().states() == 0 {
            return Ok(Answer::Canonical(Default::default()));
        }
        let Automaton::Dfa(dfa) = result else {
            return Err(Failure::invalid("the result is not deterministic"));
        };
        let check = |canonical: &_| verify::canonized(input, canonical, &limits.restarted());
        Ok(Answer::Canonical(verify::from_claimed_minimal(
            &dfa, check,
        )?))
    }
}

/// The last line that says something. Python ends an error with its cause, but Java ends with the
/// frames of its stack and Rust with a note on backtraces, so those are skipped.
fn last_line(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes);
    let is_frame = |line: &str| line.starts_with("\tat ") || line.starts_with("note: run with");
    text.lines()
        .rfind(|line| !line.trim().is_empty() && !is_frame(line))
        .unwrap_or_default()
        .trim()
        .into()
}

//! Reading a program's answer from what it has left.

use std::process::ExitStatus;
use std::time::Duration;

use nerode_automata::{Automaton, Limits, Verdict, numbered, verify};
use nerode_formats::{ReadOptions, Source};

use super::description::{Program, Sign, pattern};
use crate::job::Job;
use crate::outcome::{Answer, Failure, Status};

/// What a program has left when it has ended.
pub struct Output<'a> {
    pub program: &'a Program,
    pub status: ExitStatus,
    pub out: Vec<u8>,
    pub err: Vec<u8>,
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
        if self
            .program
            .declines
            .as_ref()
            .is_some_and(|sign| self.shows(sign))
        {
            return Err(Failure(
                Status::Refused,
                format!("it declined: {:.200}", last_line(&self.err)),
            ));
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

    /// The time that it states, or else all that it took.
    pub fn time(&self, whole: Duration) -> Result<Duration, Failure> {
        let Some(text) = &self.program.seconds else {
            return Ok(whole);
        };
        let seconds = self.value("seconds", text)?;
        // It may well round to hundredths.
        let time = Duration::try_from_secs_f64(seconds)
            .ok()
            .filter(|&time| time <= whole + Duration::from_millis(10));
        time.ok_or_else(|| {
            Failure::invalid(format!(
                "it says that it took {seconds} s, and it ran for {whole:.1?}"
            ))
        })
    }

    fn crash(&self) -> Failure {
        Failure::died(&self.status.to_string(), &last_line(&self.err))
    }

    /// What the last group of a pattern matches, in the standard output or else in the standard error.
    fn find(&self, text: &str) -> Option<String> {
        let pattern = pattern(text).ok()?;
        [&self.out, &self.err].into_iter().find_map(|bytes| {
            let printed = String::from_utf8_lossy(bytes);
            Some(
                pattern
                    .captures(&printed)?
                    .iter()
                    .flatten()
                    .last()?
                    .as_str()
                    .to_owned(),
            )
        })
    }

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
            last_line(&self.out),
            self.status
        ))
    }

    fn has_thrown(&self) -> bool {
        let said = String::from_utf8_lossy(&self.err);
        said.contains("Traceback (most recent call last)") || said.contains("Exception in thread")
    }

    /// The standard output without the line that states the time.
    fn output_alone(&self) -> Vec<u8> {
        let time = self
            .program
            .seconds
            .as_deref()
            .and_then(|text| pattern(text).ok());
        let is_time = |line: &[u8]| {
            time.as_ref()
                .is_some_and(|time| time.is_match(&String::from_utf8_lossy(line)))
        };
        self.out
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
                .is_ok_and(|pattern| pattern.is_match(&String::from_utf8_lossy(&self.out))),
        }
    }

    fn verdict(&self, input: &[Automaton]) -> Result<Verdict, Failure> {
        let [yes, no] = [
            (&self.program.yes, r"(?i)^\s*(yes|true)\b"),
            (&self.program.no, r"(?i)^\s*(no|false)\b"),
        ]
        .map(|(sign, usual)| sign.clone().unwrap_or(Sign::Pattern(usual.into())));
        // Many programs exit with 1 for no, as `diff` does.
        let is_orderly = self.status.success() || matches!(yes, Sign::Status(_));
        let is_orderly_no =
            matches!(self.status.code(), Some(0 | 1)) || matches!(no, Sign::Status(_));
        match (self.shows(&yes), self.shows(&no)) {
            // Python and Java exit with 1 after any exception.
            _ if !self.status.success() && self.has_thrown() => Err(self.crash()),
            (true, false) if is_orderly => Ok(Verdict::Yes),
            (false, true) if is_orderly_no => {
                let Some(text) = &self.program.witness else {
                    return Ok(Verdict::No(None));
                };
                let word = self
                    .find(text)
                    .ok_or_else(|| self.unclear("it printed nothing that `witness` matches"))?;
                let numerals = word
                    .split(|c: char| !c.is_alphanumeric())
                    .filter(|numeral| !numeral.is_empty());
                let word: Result<_, _> = numerals
                    .map(|numeral| numbered::class(numeral, input[0].alphabet()))
                    .collect();
                Ok(Verdict::No(Some(word.map_err(|cause| {
                    Failure::invalid(format!("in its witness, {cause}"))
                })?)))
            }
            _ if !self.status.success() => Err(self.crash()),
            (true, true) => Err(self.unclear("it gave the signs of both `yes` and `no`")),
            _ => Err(self.unclear("it gave the sign of neither `yes` nor `no`")),
        }
    }

    fn canonical(&self, input: &Automaton, limits: &Limits) -> Result<Answer, Failure> {
        let (name, bytes) = match &self.file {
            Some(bytes) => ("its file {output}", bytes.clone()),
            None if self.program.mentions("{output}") => {
                return Err(Failure::invalid("it has not written {output}"));
            }
            None => ("its standard output", self.output_alone()),
        };
        let mut options = ReadOptions::default();
        options.format = self.program.result_format().ok();
        let mut records = Source::from_bytes(name, bytes, &options).records();
        let mut result = match (records.next(), records.next()) {
            (Some(Ok(record)), None) => record.automaton,
            (Some(Err(problem)), _) | (_, Some(Err(problem))) => {
                return Err(Failure::invalid(problem));
            }
            _ => return Err(Failure::invalid(format!("{name} must hold one automaton"))),
        };
        if !self
            .program
            .input_format()
            .is_ok_and(|format| format.is_list())
        {
            let restored = numbered::restored(&result, input.alphabet());
            result = restored.map_err(|cause| Failure::invalid(format!("in {name}, {cause}")))?;
        }
        // Some formats need a second state to say that nothing is accepted.
        if result.states() <= 2 && result.trim().states() == 0 {
            return Ok(Answer::Canonical(Default::default()));
        }
        let Automaton::Dfa(dfa) = result else {
            return Err(Failure::invalid("the result is not deterministic"));
        };
        let check = |canonical: &_| verify::canonized(input, canonical, &limits.restarted());
        Ok(Answer::Canonical(verify::claimed(&dfa, check)?))
    }
}

fn last_line(bytes: &[u8]) -> String {
    // Java ends with its stack, where Python ends with the cause.
    let text = String::from_utf8_lossy(bytes);
    let is_frame = |line: &str| line.starts_with("\tat ") || line.starts_with("note: run with");
    text.lines()
        .rfind(|line| !line.trim().is_empty() && !is_frame(line))
        .unwrap_or_default()
        .trim()
        .into()
}

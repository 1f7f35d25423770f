//! Numbers and names as a reader sees them.

use itertools::Itertools;

/// The characters that have a superscript form, and those forms in the same order.
const LOWERED: &str = "0123456789.-nkm";
const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹˙⁻ⁿᵏᵐ";

/// A time in the largest unit of which it has at least one, after rounding to three digits.
pub fn duration(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")];
    let (unit, name) = units
        .into_iter()
        .find(|&(unit, _)| seconds >= 0.9995 * unit)
        .unwrap_or(units[3]);
    format!("{} {name}", figure(seconds / unit))
}

/// Three significant digits, or all that come before the point.
pub fn figure(value: f64) -> String {
    match value {
        ..9.995 => format!("{value:.2}"),
        ..99.95 => format!("{value:.1}"),
        _ => count(value),
    }
}

/// A whole number with commas between its thousands.
pub fn count(value: f64) -> String {
    let digits = format!("{value:.0}");
    digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy)
        .join(",")
}

pub fn times(ratio: f64) -> String {
    format!("{}×", figure(ratio))
}

pub fn signed_percent(share: f64) -> String {
    format!("{:+.0}%", 100.0 * share)
}

/// A duration without zeros that say nothing, for a limit or an axis.
pub fn round_duration(seconds: f64) -> String {
    duration(seconds).replace(".00 ", " ").replace(".0 ", " ")
}

/// In GiB if that is a whole number, and else in MiB.
pub fn size(bytes: u64) -> String {
    match bytes >> 20 {
        mebibytes if mebibytes >= 1024 && mebibytes % 1024 == 0 => {
            format!("{} GiB", mebibytes >> 10)
        }
        _ => format!("{} MiB", count(bytes as f64 / f64::from(1 << 20))),
    }
}

/// A number with the singular or the plural of its noun.
pub fn counted(number: u64, one: &str, many: &str) -> String {
    format!(
        "{} {}",
        count(number as f64),
        if number == 1 { one } else { many }
    )
}

/// A formula with what follows each `^` in superscript, where there are characters for that.
pub fn raised(formula: &str) -> String {
    let mut parts = formula.split('^');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let exponent: String = part.chars().map_while(to_superscript).collect();
        text += if exponent.is_empty() { "^" } else { &exponent };
        // The characters that were raised are ASCII, so their count is their length in bytes.
        text += &part[exponent.chars().count()..];
    }
    text
}

fn to_superscript(c: char) -> Option<char> {
    RAISED.chars().nth(LOWERED.find(c)?)
}

pub fn from_superscript(c: char) -> Option<char> {
    let position = RAISED.chars().position(|raised| raised == c)?;
    LOWERED.chars().nth(position)
}

/// The runs of ASCII letters and digits in a name, which are safe in a file name.
pub fn ascii_words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
}

//! Numbers as a reader sees them.

use itertools::Itertools;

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

/// A duration without zeros that say nothing, for a limit or an axis.
pub fn round_duration(seconds: f64) -> String {
    duration(seconds).replace(".00 ", " ").replace(".0 ", " ")
}

pub fn size(bytes: u64) -> String {
    match bytes >> 20 {
        mebibytes if mebibytes >= 1024 && mebibytes % 1024 == 0 => {
            format!("{} GiB", mebibytes >> 10)
        }
        _ => format!("{} MiB", count(bytes as f64 / f64::from(1 << 20))),
    }
}

pub fn counted(number: u64, one: &str, many: &str) -> String {
    format!(
        "{} {}",
        count(number as f64),
        if number == 1 { one } else { many }
    )
}

/// A formula with what follows each `^` set high, where there are characters for that.
pub fn raised(formula: &str) -> String {
    let high = |c: char| "⁰¹²³⁴⁵⁶⁷⁸⁹˙⁻ⁿᵏᵐ".chars().nth("0123456789.-nkm".find(c)?);
    let mut parts = formula.split('^');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let exponent: String = part.chars().map_while(high).collect();
        text += if exponent.is_empty() { "^" } else { &exponent };
        text += &part[exponent.chars().count()..];
    }
    text
}

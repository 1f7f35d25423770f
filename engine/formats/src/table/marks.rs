//! How people say which states start and which accept.

pub const START_MARKS: [&str; 8] = ["->", "→", "-->", "=>", "⇒", "⟶", ">", "➔"];

/// Whether a state is initial, accepting, both or neither.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Role {
    pub starts: bool,
    pub accepts: bool,
}

impl Role {
    const START: Self = Self {
        starts: true,
        accepts: false,
    };
    const ACCEPTING: Self = Self {
        starts: false,
        accepts: true,
    };

    pub fn union(self, other: Self) -> Self {
        Self {
            starts: self.starts || other.starts,
            accepts: self.accepts || other.accepts,
        }
    }

    pub fn is_any(self) -> bool {
        self.starts || self.accepts
    }

    /// The role that words such as `start`, `Final states:` or `initial, accepting` say.
    pub fn of_words(text: &str) -> Option<Self> {
        let mut role = Self::default();
        for word in text
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
        {
            match &*word.to_lowercase() {
                "start" | "starting" | "initial" => role.starts = true,
                "final" | "finals" | "accept" | "accepts" | "accepting" | "accepted" => {
                    role.accepts = true
                }
                "is" | "state" | "states" | "and" => {}
                _ => return None,
            }
        }
        role.is_any().then_some(role)
    }

    /// A state's cell with the marks for this role added.
    pub fn marking(self, cell: &str) -> String {
        [
            if self.starts { "→" } else { "" },
            if self.accepts { "*" } else { "" },
            cell.trim_start_matches('\''),
        ]
        .concat()
    }
}

/// A state as a cell gives it, such as `->*q0`.
pub struct Marked<'a> {
    pub role: Role,
    pub name: &'a str,
}

/// Separates the marks in a cell from the name of the state.
pub fn marked(cell: &str) -> Marked<'_> {
    let mut role = Role::default();
    // A spreadsheet needs the apostrophe to take `->` for text, and some export it.
    let mut name = cell.trim_start_matches('\'');
    while let Some((more, rest)) = strip_mark(name) {
        role = role.union(more);
        name = rest.trim();
    }
    Marked { role, name }
}

/// Takes one mark off a cell: a sign, or words in brackets as in `q0 (start)`.
fn strip_mark(cell: &str) -> Option<(Role, &str)> {
    if let Some(rest) = START_MARKS.iter().find_map(|mark| cell.strip_prefix(mark)) {
        return Some((Role::START, rest));
    }
    if let Some(rest) = cell
        .strip_prefix(['*', '∗', '←'])
        .or(cell.strip_suffix(['*', '∗']))
    {
        return Some((Role::ACCEPTING, rest));
    }
    if let Some(rest) = cell.strip_prefix('↔') {
        return Some((Role::START.union(Role::ACCEPTING), rest));
    }

    let (name, words) = cell.strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
    if name.is_empty() {
        return None;
    }
    Some((Role::of_words(words)?, name))
}

/// What a cell such as `yes` or `0` says in a column that is headed by a role.
pub fn flag(cell: &str) -> Option<bool> {
    match &*cell.to_lowercase() {
        "yes" | "y" | "true" | "t" | "1" | "x" | "*" | "✓" | "✔" | "✅" | "+" => Some(true),
        "no" | "n" | "false" | "f" | "0" | "" | "-" | "–" | "—" | "✗" | "❌" => Some(false),
        _ => None,
    }
}

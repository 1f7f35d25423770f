//! How people say which states start and which accept.

pub const START_MARKS: [&str; 8] = ["->", "→", "-->", "=>", "⇒", "⟶", ">", "➔"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Role {
    pub starts: bool,
    pub accepts: bool,
}

impl Role {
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

    /// A state's cell that has these marks too.
    pub fn marking(self, cell: &str) -> String {
        [
            if self.starts { "→" } else { "" },
            if self.accepts { "*" } else { "" },
            cell.trim_start_matches('\''),
        ]
        .concat()
    }
}

/// The state in a row's first cell: its role and its name.
pub fn marked(cell: &str) -> (Role, &str) {
    // A spreadsheet needs the apostrophe to take `->` for text, and some export it.
    let (mut role, mut rest) = (Role::default(), cell.trim_start_matches('\''));
    loop {
        let in_words = || {
            let (name, words) = rest.strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
            Role::of_words(words)
                .filter(|_| !name.is_empty())
                .map(|role| (role, name))
        };
        let (more, others) =
            if let Some(after) = START_MARKS.iter().find_map(|mark| rest.strip_prefix(mark)) {
                (
                    Role {
                        starts: true,
                        accepts: false,
                    },
                    after,
                )
            } else if let Some(others) = rest
                .strip_prefix(['*', '∗', '←'])
                .or(rest.strip_suffix(['*', '∗']))
            {
                (
                    Role {
                        starts: false,
                        accepts: true,
                    },
                    others,
                )
            } else if let Some(after) = rest.strip_prefix('↔') {
                (
                    Role {
                        starts: true,
                        accepts: true,
                    },
                    after,
                )
            } else if let Some(found) = in_words() {
                found
            } else {
                return (role, rest);
            };
        (role, rest) = (
            Role {
                starts: role.starts || more.starts,
                accepts: role.accepts || more.accepts,
            },
            others.trim(),
        );
    }
}

/// What a cell such as `yes` or `0` says in a column that is headed by a role.
pub fn flag(cell: &str) -> Option<bool> {
    match &*cell.to_lowercase() {
        "yes" | "y" | "true" | "t" | "1" | "x" | "*" | "✓" | "✔" | "✅" | "+" => Some(true),
        "no" | "n" | "false" | "f" | "0" | "" | "-" | "–" | "—" | "✗" | "❌" => Some(false),
        _ => None,
    }
}

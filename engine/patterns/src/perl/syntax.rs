//! The table in which a dialect says how it differs from the others.

use super::cursor::Cursor;
use crate::error::Result;
use crate::flags::Flags;
use crate::tree::{Count, Expression, Sets, Side};
use crate::unicode::{Case, CodePoints};

pub struct Syntax {
    /// Runs before parsing. It takes what may stand only at the start, or scans the whole pattern.
    pub prelude: fn(&mut Cursor) -> Result<()>,
    /// Runs after parsing, to check or rewrite what can be seen only in the whole tree.
    pub epilogue: fn(&mut Expression, &Sets) -> Result<()>,
    /// The deepest that groups may nest.
    pub nesting: usize,
    pub gaps: Gaps,
    /// The meaning of a `.`, `^` or `$`.
    pub sign: fn(&mut Cursor, char) -> Token,
    /// Reads what follows a `\`.
    pub escape: fn(&mut Cursor, Place) -> Result<Token>,
    /// Reads what follows a `(`, up to the body. It may change the flags.
    pub group: fn(&mut Cursor) -> Result<Opening>,
    /// The body of a look-behind, from its alternatives, if the dialect allows it.
    pub look_behind: fn(&mut Cursor, Vec<Expression>) -> Result<Expression>,
    pub quantifiers: Quantifiers,
    /// Applies a quantifier, if the dialect allows it there.
    pub repetition: fn(&mut Cursor, Operand, Quantifier) -> Result<Expression>,
    pub classes: Classes,
    /// Which characters match each other under the flag `i`.
    pub case: fn(Flags, Spelling) -> &'static Case,
    /// Reads a run of literal characters under the flag `i`, in a dialect where it is not enough
    /// to fold each by itself. In Ruby, `ss` matches `ß`.
    pub caseless_run: Option<ReadRun>,
    /// Refuses a character whose case the engine does not ignore reliably.
    pub check_caseless: fn(u32) -> Result<()>,
    /// Outside a class, the characters that are an error unless they are escaped.
    pub reserved: &'static str,
}

pub type ReadRun = fn(&mut Cursor, &[u32]) -> Result<Expression>;

/// The text between the parts of a pattern that matches nothing itself: comments, white space under
/// the flag `x`, and the marks of quoting.
pub struct Gaps {
    /// Whether `\Q` and `\E` are marks between which every character is itself.
    pub has_quoting: bool,
    /// Whether an `\E` needs no `\Q` before it.
    pub has_lone_end: bool,
    pub comments: Comments,
    /// The white space that the flag `x` skips.
    pub spaces: &'static str,
    /// What ends a comment that starts with `#`.
    pub line_ends: fn(Flags) -> &'static str,
}

/// Whether there are comments `(?#…)`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comments {
    Absent,
    Plain,
    /// A `\)` does not end one.
    WithEscapes,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Outside,
    InClass,
}

/// What an escape or a sign stands for.
pub enum Token {
    Char(u32),
    /// Several characters, of which a quantifier repeats the last.
    Text(Vec<u32>),
    /// One of these characters. The dialect has already folded their case, if it does so.
    Set(CodePoints),
    /// A set whose members do not *cross-fold*: where case is ignored, one within ASCII brings in
    /// none outside it, nor the other way round. In Ruby, `[\w]` does not match the Kelvin sign.
    SetWithoutCrossFolding(CodePoints),
    Anchor(Expression),
    /// Anything else that can be repeated.
    Other(Expression),
    /// The pattern of the group with this number, once more.
    Call(usize),
}

/// What a `(` starts.
#[derive(Clone)]
pub enum Opening {
    Capture,
    Plain,
    /// PCRE's `(?|`, in which each alternative numbers its groups from the same start.
    BranchReset,
    Atomic,
    /// With whether it is negated.
    Look(Side, bool),
    /// A whole group such as `(?i)`, whose flags hold until the group around it ends.
    Flags,
    /// Like `Flags`, but all that follows is one group, later alternatives included.
    FlagsAroundRest,
    /// A whole group such as `(*FAIL)`, which never matches.
    Failure,
    /// A whole group such as `(?1)`, which stands for the pattern of the group with this number.
    Call(usize),
}

/// The openings of the four look-arounds.
pub const LOOK_AROUNDS: [(&str, Opening); 4] = [
    ("?=", Opening::Look(Side::Ahead, false)),
    ("?!", Opening::Look(Side::Ahead, true)),
    ("?<=", Opening::Look(Side::Behind, false)),
    ("?<!", Opening::Look(Side::Behind, true)),
];

pub struct Quantifiers {
    /// The greatest count.
    pub most: u32,
    /// Whether `{,3}` is `{0,3}`.
    pub has_default_least: bool,
    /// Whether `{,}` is `*`.
    pub has_default_both: bool,
    /// Whether `{03}` is `{3}`.
    pub has_leading_zeros: bool,
    /// Whether a `?` after `{3}` makes it lazy, and not optional.
    pub has_lazy_exact: bool,
    pub possessive: Possessive,
    pub gaps: QuantifierGaps,
}

/// After which quantifiers a `+` makes them possessive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Possessive {
    Never,
    /// After `?`, `*` and `+`.
    AfterSigns,
    Always,
}

/// Where a quantifier may have [`Gaps`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum QuantifierGaps {
    Nowhere,
    /// Before the `?` or `+` that makes it lazy or possessive.
    BeforeSuffix,
    /// There, and between its braces after the first digit.
    Anywhere,
}

#[derive(Clone, Copy)]
pub struct Quantifier {
    pub count: Count,
    pub is_possessive: bool,
    /// Whether it is written with `{` and `}`.
    pub is_braced: bool,
}

impl Quantifier {
    /// Repeats a body as Perl does, where a possessive repetition is an atomic group.
    pub fn applied_to(self, body: Expression) -> Expression {
        let repeated = body.counted(self.count);
        if self.is_possessive {
            repeated.atomic()
        } else {
            repeated
        }
    }
}

/// What stands before a quantifier.
pub struct Operand {
    /// The empty word, if there is nothing.
    pub expression: Expression,
    pub kind: Kind,
    /// Its characters, if it is a [caseless run](Syntax::caseless_run) and nothing else.
    pub run: Option<Vec<u32>>,
}

/// What kind of thing stands before a quantifier. Dialects differ in which of these may be
/// repeated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Nothing,
    /// A character, a set or another escape.
    Single,
    Anchor,
    Look(Side),
    /// With whether it has a `|` or a count that is not exact, outside its look-arounds.
    Group {
        has_choice: bool,
    },
    Repetition,
    /// A group such as `(?i)`. The expression is what stands before that, if anything does.
    Flags {
        has_operand: bool,
    },
}

pub struct Classes {
    /// Whether `[]` is empty. If not, a `]` that comes first is itself.
    pub may_be_empty: bool,
    /// Whether a `[` within a class starts another.
    pub may_nest: bool,
    /// Refuses a class within another that the engine gets wrong. It is given what follows the `[`.
    pub check_nested: fn(&[char]) -> Result<()>,
    /// What stands between the operands of an intersection, if anything does under these flags.
    pub intersection: fn(Flags) -> Option<&'static str>,
    /// What a `-` is after a set, as in `[\d-x]`.
    pub dash_after_set: Dash,
    /// Whether `[a-\d]` has three members. If not, it is an error.
    pub has_dash_before_set: bool,
    /// Whether all [`Gaps`] are skipped within a class, and not only quoting.
    pub has_gaps: bool,
    /// After a `[`: a POSIX class such as `[:alpha:]` within a class, or what only looks like a
    /// class outside one.
    pub posix: fn(&mut Cursor, Place) -> Result<Option<Token>>,
    /// What a finished class matches, where ignoring case is more than folding each member.
    pub caseless: Option<fn(&mut Cursor, Class) -> Token>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dash {
    /// An error, unless it ends the class.
    Refused,
    /// A member like any other, which may start a range.
    Member,
    /// Itself. The member after it is taken at once, and starts no range.
    Joining,
}

/// A class in brackets.
#[derive(Clone, Default)]
pub struct Class {
    /// Before it is negated.
    pub members: CodePoints,
    /// The members that may cross-fold: all but those that come only from a
    /// [`Token::SetWithoutCrossFolding`].
    pub cross_folding: CodePoints,
    pub is_negated: bool,
}

impl Class {
    /// The characters that it matches, once it is negated.
    pub fn matched(self) -> CodePoints {
        self.members.negated_if(self.is_negated)
    }
}

/// How a character stands in a pattern. Java folds each in its own way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    Alone,
    InRun,
    InRange,
}

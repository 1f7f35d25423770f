//! The properties of characters.
//!
//! The tables are those of `regex-syntax`. An earlier version of Unicode is made from them by
//! taking out the characters that came later, and by undoing the other changes since then.

use std::sync::LazyLock;

use regex_syntax::hir::{Class, HirKind};

use self::Version::{V13, V14};
use super::code_points::CodePoints;

/// The general categories, each by its short and its long name.
pub const CATEGORIES: [(&str, &str); 38] = [
    ("C", "Other"),
    ("Cc", "Control"),
    ("Cf", "Format"),
    ("Cn", "Unassigned"),
    ("Co", "Private_Use"),
    ("Cs", "Surrogate"),
    ("L", "Letter"),
    ("LC", "Cased_Letter"),
    ("Ll", "Lowercase_Letter"),
    ("Lm", "Modifier_Letter"),
    ("Lo", "Other_Letter"),
    ("Lt", "Titlecase_Letter"),
    ("Lu", "Uppercase_Letter"),
    ("M", "Mark"),
    ("Mc", "Spacing_Mark"),
    ("Me", "Enclosing_Mark"),
    ("Mn", "Nonspacing_Mark"),
    ("N", "Number"),
    ("Nd", "Decimal_Number"),
    ("Nl", "Letter_Number"),
    ("No", "Other_Number"),
    ("P", "Punctuation"),
    ("Pc", "Connector_Punctuation"),
    ("Pd", "Dash_Punctuation"),
    ("Pe", "Close_Punctuation"),
    ("Pf", "Final_Punctuation"),
    ("Pi", "Initial_Punctuation"),
    ("Po", "Other_Punctuation"),
    ("Ps", "Open_Punctuation"),
    ("S", "Symbol"),
    ("Sc", "Currency_Symbol"),
    ("Sk", "Modifier_Symbol"),
    ("Sm", "Math_Symbol"),
    ("So", "Other_Symbol"),
    ("Z", "Separator"),
    ("Zl", "Line_Separator"),
    ("Zp", "Paragraph_Separator"),
    ("Zs", "Space_Separator"),
];

/// A version of Unicode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    V13,
    V14,
    /// That of the tables.
    Latest,
}

/// How a property differs between an earlier version and the tables.
struct Change {
    property: &'static str,
    /// The last version that did not have the change.
    after: Version,
    /// The characters that have gained the property, as they stand in a class.
    gained: &'static str,
    /// Those that have lost it.
    lost: &'static str,
}

const fn gained(property: &'static str, after: Version, gained: &'static str) -> Change {
    Change {
        property,
        after,
        gained,
        lost: "",
    }
}

const fn lost(property: &'static str, after: Version, lost: &'static str) -> Change {
    Change {
        property,
        after,
        gained: "",
        lost,
    }
}

/// These were found by trying every character on PCRE2 and on Ruby.
const CHANGES: &[Change] = &[
    gained("Mc", V13, "\u{1734}"),
    lost("Mn", V13, "\u{1734}"),
    lost("Case_Ignorable", V13, "\u{1734}"),
    lost("sc=Common", V13, "\u{16fe2}\u{16fe3}"),
    gained("sc=Han", V13, "\u{16fe2}\u{16fe3}"),
    gained("Mc", V14, "\u{1171e}"),
    lost("Mn", V14, "\u{1171e}"),
    lost("Case_Ignorable", V14, "\u{1171e}"),
    gained(
        "Alphabetic",
        V14,
        "\u{363}-\u{36f}\u{c04}\u{f82}\u{f83}\u{1dd3}-\u{1de6}\u{11080}\u{11081}",
    ),
    gained("Cased", V14, "\u{10fc}\u{a7f2}-\u{a7f4}\u{ab69}"),
    gained("Lowercase", V14, "\u{10fc}\u{a7f2}-\u{a7f4}\u{ab69}"),
    gained("ID_Continue", V14, "\u{200c}\u{200d}\u{30fb}\u{ff65}"),
    gained("XID_Continue", V14, "\u{200c}\u{200d}\u{30fb}\u{ff65}"),
    gained("scx=Glagolitic", V14, "\u{10fb}"),
    gained("scx=Kannada", V14, "\u{1cd3}"),
    gained("scx=Latin", V14, "\u{1df8}"),
    gained("scx=Lisu", V14, "\u{300a}\u{300b}"),
    gained("scx=Malayalam", V14, "\u{1cf2}"),
    gained("scx=Mongolian", V14, "\u{3001}\u{3002}\u{3008}-\u{300b}"),
    gained("scx=Phags_Pa", V14, "\u{202f}\u{3002}"),
    gained("scx=Sharada", V14, "\u{a830}-\u{a835}\u{a838}"),
    gained("scx=Sinhala", V14, "\u{1cf2}"),
    gained("scx=Tibetan", V14, "\u{3008}-\u{300b}"),
];

/// These belonged to their own scripts alone in Unicode 14.
const EXTENDED_SINCE_14: &str = "\u{b7}\u{2bc}-\u{2d9}\u{300}-\u{341}\u{358}\u{35e}\u{374}\u{375}\
    \u{589}\u{16eb}-\u{16ed}\u{204f}\u{205a}\u{205d}\u{2e17}\u{2e30}\u{2e31}\u{2e3c}\u{2e41}\
    \u{2ff0}-\u{2ffb}";

/// The binary properties that [`CHANGES`] accounts for, or that have not changed but for new
/// characters.
const RECONSTRUCTED: &str = "\
    ASCII_Hex_Digit Alphabetic Bidi_Control Case_Ignorable Cased Changes_When_Casefolded \
    Changes_When_Lowercased Dash Deprecated Emoji Emoji_Component Emoji_Modifier \
    Emoji_Modifier_Base Emoji_Presentation Grapheme_Link Hex_Digit IDS_Binary_Operator \
    IDS_Trinary_Operator ID_Continue ID_Start Ideographic Join_Control Logical_Order_Exception \
    Lowercase Math Noncharacter_Code_Point Pattern_White_Space Prepended_Concatenation_Mark \
    Quotation_Mark Radical Regional_Indicator Soft_Dotted Unified_Ideograph Uppercase \
    Variation_Selector White_Space XID_Continue XID_Start";

/// The binary properties that also hold for code points which are kept for later characters.
const COVERING_UNASSIGNED: &str =
    "Default_Ignorable_Code_Point Extended_Pictographic Pattern_Syntax";

/// A class in the syntax of the `regex` crate, such as `\w`.
pub fn of_regex_crate(class: &str) -> Option<CodePoints> {
    match regex_syntax::parse(class).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(characters)) => Some((&characters).into()),
        HirKind::Class(Class::Bytes(bytes)) => Some((&bytes.to_unicode_class()?).into()),
        HirKind::Literal(literal) => Some(CodePoints::listed(str::from_utf8(&literal.0).ok()?)),
        _ => None,
    }
}

/// A name as Unicode compares names: without case, spaces, hyphens and underscores.
pub fn loose(name: &str) -> String {
    name.chars()
        .filter(|c| !" -_".contains(*c))
        .map(|c| c.to_ascii_lowercase())
        .collect()
}

/// The characters with a value of a property. Names are compared loosely.
fn lookup(property: &str, value: &str) -> Option<CodePoints> {
    let value = loose(value);
    // The crate would take off a prefix `is`, and read other signs as syntax.
    let is_name =
        value.chars().all(|c| c.is_ascii_alphanumeric() || c == '.') && !value.starts_with("is");
    if !is_name {
        return None;
    }
    of_regex_crate(&format!(r"\p{{{property}{value}}}"))
}

impl Version {
    /// The characters that it has assigned, with the noncharacters and the surrogates.
    pub fn known(self) -> &'static CodePoints {
        fn up_to(age: &str) -> CodePoints {
            lookup("age=", age)
                .expect("it is a version")
                .union(&CodePoints::surrogates())
        }
        static IN_13: LazyLock<CodePoints> = LazyLock::new(|| up_to("13.0"));
        static IN_14: LazyLock<CodePoints> = LazyLock::new(|| up_to("14.0"));
        static LATEST: LazyLock<CodePoints> = LazyLock::new(CodePoints::all);
        match self {
            Self::V13 => &IN_13,
            Self::V14 => &IN_14,
            Self::Latest => &LATEST,
        }
    }

    /// What a set of the tables was in this version.
    fn backdated(self, set: CodePoints) -> CodePoints {
        /// For each change, the characters that have its property in the tables.
        static LATEST_SETS: LazyLock<Vec<CodePoints>> = LazyLock::new(|| {
            let latest = |change: &Change| {
                of_regex_crate(&format!(r"\p{{{}}}", change.property)).expect("it is a property")
            };
            CHANGES.iter().map(latest).collect()
        });
        if self == Self::Latest {
            return set;
        }

        let mut earlier = set.intersection(self.known());
        for (change, latest) in CHANGES.iter().zip(&*LATEST_SETS) {
            // A property has many names, so it is recognized by its characters.
            if self <= change.after && *latest == set {
                earlier = earlier
                    .difference(&CodePoints::listed(change.gained))
                    .union(&CodePoints::listed(change.lost));
            }
        }
        earlier
    }

    /// A general category, by its short name as Unicode spells it.
    pub fn category(self, name: &str) -> Option<CodePoints> {
        if !CATEGORIES.iter().any(|&(short, _)| short == name) {
            return None;
        }
        if name == "Cs" {
            return Some(CodePoints::surrogates());
        }

        let set = self.backdated(lookup("gc=", name)?);
        let with_later_characters = || set.union(&self.known().complement());
        Some(match name {
            "C" => with_later_characters().union(&CodePoints::surrogates()),
            "Cn" => with_later_characters(),
            _ => set,
        })
    }

    /// The union of general categories and binary properties, with spaces between their names. It
    /// panics on an unknown name, so the names must not come from a pattern.
    pub fn union(self, names: &str) -> CodePoints {
        let set = |name| {
            self.category(name)
                .or_else(|| self.binary(name))
                .expect("it is a property")
        };
        names.split(' ').map(set).collect()
    }

    /// A script, by any of its names.
    pub fn script(self, name: &str) -> Option<CodePoints> {
        if ["unknown", "zzzz"].contains(&&*loose(name)) {
            return Some(self.union("Cn Co Cs"));
        }
        lookup("sc=", name)
            .map(|set| self.backdated(set))
            .filter(|set| !set.is_empty())
    }

    /// The characters that are used with a script.
    pub fn script_extensions(self, name: &str) -> Option<CodePoints> {
        let own = self.script(name)?;
        let Some(extended) = lookup("scx=", name) else {
            return Some(own);
        };
        if self == Self::Latest {
            return Some(extended);
        }
        let newly_extended = CodePoints::listed(EXTENDED_SINCE_14);
        Some(
            self.backdated(extended)
                .difference(&newly_extended)
                .union(&own.intersection(&newly_extended)),
        )
    }

    /// A property that a character has or has not, such as `Alphabetic`. Some rare ones are known
    /// only for the latest version.
    pub fn binary(self, name: &str) -> Option<CodePoints> {
        if lookup("gc=", name).is_some() || lookup("sc=", name).is_some() {
            return None;
        }
        let set = lookup("", name)?;
        let is_among = |names: &str| {
            names.split(' ').any(|known| known == name)
                || names
                    .split(' ')
                    .any(|known| lookup("", known).as_ref() == Some(&set))
        };
        if self == Self::Latest || is_among(RECONSTRUCTED) {
            Some(self.backdated(set))
        } else {
            is_among(COVERING_UNASSIGNED).then_some(set)
        }
    }

    /// The characters that an earlier version, such as `6.1`, had assigned.
    pub fn age(self, version: &str) -> Option<CodePoints> {
        let known = lookup("age=", version)?.union(&CodePoints::surrogates());
        known.difference(self.known()).is_empty().then_some(known)
    }
}

/// A block, such as `Basic Latin`. Names are compared loosely.
pub fn block(name: &str, version: Version) -> Option<CodePoints> {
    let name = loose(name);
    // The crate finds a block only by a character in it. Blocks start at multiples of 16.
    let starts = (0..=u32::from(char::MAX))
        .step_by(16)
        .filter_map(char::from_u32);
    let mut blocks = starts.filter_map(|c| {
        unicode_blocks::find_unicode_block(c).filter(|block| block.start() == u32::from(c))
    });
    let block = blocks.find(|block| loose(block.name()) == name)?;

    let range = CodePoints::range(block.start(), block.end());
    let exists = !range.intersection(version.known()).is_empty();
    exists.then_some(range)
}

/// The character with a name, such as `DIGIT ONE`, in any case.
pub fn named_character(name: &str, version: Version) -> Option<u32> {
    // No name starts with a hyphen, and the crate's arithmetic overflows on one that does.
    if name.starts_with('-') {
        return None;
    }

    let c = unicode_names2::character(name)?;
    // The crate also accepts a name with other spaces or hyphens, which is refused here. An alias,
    // such as `LINE FEED`, differs from the character's own name in more than that, and is kept.
    let is_misspelled = |own: String| loose(&own) == loose(name) && !own.eq_ignore_ascii_case(name);
    let is_exact = !unicode_names2::name(c).is_some_and(|own| is_misspelled(own.to_string()));
    (is_exact && version.known().contains(c.into())).then_some(c.into())
}

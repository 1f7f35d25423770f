//! The suites of this folder, as text for the binary. It is a crate so that they are packaged.

/// The name and the TOML of each suite.
pub const SUITES: &[(&str, &str)] = &[
    ("default", include_str!("default.toml")),
    ("peers", include_str!("peers.toml")),
    ("hard", include_str!("hard.toml")),
    ("boolean", include_str!("boolean.toml")),
    ("patterns", include_str!("patterns.toml")),
    ("families", include_str!("families.toml")),
];

//! The keywords for the settings that the library's messages mention.

use nerode_automata::Setting;

/// A setting as it is written in Python. One that the module lacks is named by its flag.
pub fn keyword_for(setting: Setting, value: Option<&str>) -> String {
    let keyword = match setting {
        Setting::MaxStates => return "max_states with set_limits".into(),
        Setting::Memory => return "memory with set_limits".into(),
        Setting::Timeout => return "timeout with set_limits".into(),
        Setting::AllAccept => return "all_accept=True".into(),
        Setting::OutputFolder => return "Automaton.save".into(),
        Setting::InputFormat | Setting::OutputFormat => "format",
        Setting::Symbols => "symbols",
        Setting::PatternsAt => "patterns_at",
        Setting::Dialect => "dialect",
        Setting::Flags => "flags",
        Setting::Anchoring => "match",
        Setting::RegexSyntax => "regex_syntax",
        Setting::Keep => "keep",
        _ => {
            return format!(
                "the command line's {}",
                nerode::cli::flag_for(setting, value)
            );
        }
    };
    match value {
        Some(value) => format!("{keyword}='{value}'"),
        None => format!("{keyword}="),
    }
}

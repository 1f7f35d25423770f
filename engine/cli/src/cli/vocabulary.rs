//! The flags for the settings that the library's messages mention.

use nerode_automata::Setting;

/// A setting as it is typed on the command line.
pub fn flag_for(setting: Setting, value: Option<&str>) -> String {
    let name = match setting {
        Setting::MaxStates => "max-states",
        Setting::MaxSteps => "max-steps",
        Setting::Memory => "memory",
        Setting::Timeout => "timeout",
        Setting::TemporaryFolder => "temp-dir",
        Setting::InputFormat => "from",
        Setting::OutputFormat => "to",
        Setting::Symbols => "symbols",
        Setting::WriteCodes => "write-codes",
        Setting::SymbolTable => "symbol-table",
        Setting::AttZero => "att-zero",
        Setting::AllAccept => "all-accept",
        Setting::PatternsAt => "patterns-at",
        Setting::Dialect => "dialect",
        Setting::Flags => "flags",
        Setting::Anchoring => "match",
        Setting::RegexSyntax => "regex-syntax",
        Setting::Keep => "keep",
        Setting::Generated => "generate",
        Setting::Recipe(field) => &field.replace('_', "-"),
        Setting::Data => "data",
        Setting::Resume => "resume",
        Setting::Plugins => "plugin",
        Setting::OutputFolder => {
            return format!("-o FOLDER/ {}", flag_for(Setting::OutputFormat, value));
        }
    };
    match value {
        Some(value) => format!("--{name} {value}"),
        None => format!("--{name}"),
    }
}

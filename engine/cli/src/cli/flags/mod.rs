//! The flags that several commands share, and the library values that they become.

mod backends;
mod limits;
mod parsers;
mod reading;
mod writing;

pub use self::backends::{BackendFlags, PluginFlags};
pub use self::limits::{EngineFlags, LimitFlags};
pub use self::parsers::{choice, number, parse, seconds};
pub use self::reading::{GroupFlag, Inputs, ReadFlags};
pub use self::writing::OutputFlags;

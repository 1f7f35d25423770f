//! Registering backends.

use nerode_automata::{Backend, Canonical, Task};
use nerode_backends::Registry;
use nerode_testing::Stubborn;

#[test]
fn a_program_keeps_a_name_that_has_since_been_built_in() {
    let mut registry = Registry::default();
    let own = |name| Backend::new(name, "mine", || Stubborn(Canonical::default()));
    registry.register(own("brzozowski")).unwrap();
    assert!(
        registry
            .field(Task::Minimize)
            .iter()
            .any(|backend| backend.summary() == "mine")
    );
    assert_eq!(registry.get("brzozowski").unwrap().summary(), "mine");
    assert!(registry.register(own("brzozowski")).is_err());
    assert!(registry.register(own("hopcroft")).is_err());
}

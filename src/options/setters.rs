//! How a user of the library sets [`Options`].

use std::fmt;

use implint_syntax::{Arrays, Bodies, Division, ForBound, Scope};

use super::{DomainName, Options, Specification};
use crate::rules;

/// A setting that could not be read. It displays as the command line's message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InvalidOption(String);

impl fmt::Display for InvalidOption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for InvalidOption {}

/// Start from [`Options::default`], which is `implint check` without flags.
impl Options {
    /// Sets the analysis, as `--domain` does.
    pub fn with_domain(self, domain: DomainName) -> Options {
        Options { domain, ..self }
    }

    /// Sets how hard to try before a check is left unknown, as `--effort` does.
    pub fn with_effort(self, effort: super::Effort) -> Options {
        Options { effort, ..self }
    }

    /// Narrows the initial states, as `--init` does: `zero`, `x=5,y=-3`, `x=0..10` or `x=POS`.
    pub fn with_init(self, states: &str) -> Result<Options, InvalidOption> {
        Ok(Options { init: states.parse().map_err(InvalidOption)?, ..self })
    }

    /// Assumes a condition before the program, as `--pre` does.
    pub fn with_precondition(mut self, condition: &str) -> Result<Options, InvalidOption> {
        self.syntax.pre = Some(condition.parse::<Specification>().map_err(InvalidOption)?.into());
        Ok(self)
    }

    /// Asserts a condition after the program, as `--post` does. `old(x)` is the first value of `x`.
    pub fn with_postcondition(mut self, condition: &str) -> Result<Options, InvalidOption> {
        self.syntax.post = Some(condition.parse::<Specification>().map_err(InvalidOption)?.into());
        Ok(self)
    }

    /// Switches the rule called `name` on, as `--extend-select` does.
    pub fn with_rule(self, name: &str) -> Result<Options, InvalidOption> {
        Ok(Options { rules: self.rules.with(rules::find(name).map_err(InvalidOption)?), ..self })
    }

    /// Switches the rule called `name` off, as `--ignore` does.
    pub fn without_rule(self, name: &str) -> Result<Options, InvalidOption> {
        Ok(Options { rules: self.rules.without(rules::find(name).map_err(InvalidOption)?), ..self })
    }

    /// Skips the search for runs that fail a check, as `--no-witness` does.
    pub fn without_witnesses(self) -> Options {
        Options { witnesses: false, ..self }
    }

    /// Sets what a variable in a procedure means, as `--var-scope` does.
    pub fn with_var_scope(mut self, scope: Scope) -> Options {
        self.scoping.variables = scope;
        self
    }

    /// Sets what a call in a procedure means, as `--proc-scope` does.
    pub fn with_proc_scope(mut self, scope: Scope) -> Options {
        self.scoping.procedures = scope;
        self
    }

    /// Sets whether arrays have bounds, as `--arrays` does.
    pub fn with_arrays(mut self, arrays: Arrays) -> Options {
        self.syntax.arrays = Some(arrays);
        self
    }

    /// Sets how far a body without brackets reaches, as `--bodies` does.
    pub fn with_bodies(mut self, bodies: Bodies) -> Options {
        self.syntax.bodies = Some(bodies);
        self
    }

    /// Sets what `/` and `%` mean, as `--division` does.
    pub fn with_division(mut self, division: Division) -> Options {
        self.syntax.division = Some(division);
        self
    }

    /// Sets whether `for` includes its bound, as `--for-bound` does.
    pub fn with_for_bound(mut self, bound: ForBound) -> Options {
        self.syntax.for_bound = Some(bound);
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::Settings;

    #[test]
    fn each_setter_does_what_its_key_does() -> Result<(), InvalidOption> {
        let set = Options::default()
            .with_domain(DomainName::Sign)
            .with_effort(crate::Effort::Quick)
            .with_init("x=POS")?
            .with_precondition("x > 1")?
            .with_postcondition("x > 2")?
            .with_rule("termination-unproved")?
            .without_rule("dead-store")?
            .without_witnesses()
            .with_var_scope(Scope::Dynamic)
            .with_proc_scope(Scope::Dynamic)
            .with_arrays(Arrays::Bounded)
            .with_bodies(Bodies::Single)
            .with_division(Division::Euclid)
            .with_for_bound(ForBound::Exclusive);
        let keys = "domain = 'sign'\ninit = 'x=POS'\npre = 'x > 1'\npost = 'x > 2'\n\
            extend-select = ['termination-unproved']\nignore = ['dead-store']\nno-witness = true\n\
            var-scope = 'dynamic'\nproc-scope = 'dynamic'\nbodies = 'single'\n\
            division = 'euclid'\nfor-bound = 'exclusive'\narrays = 'bounded'\neffort = 'quick'";
        let configured = toml::from_str::<Settings>(keys).unwrap().options();
        assert_eq!(format!("{set:?}"), format!("{configured:?}"));
        let error = set.with_rule("dead-stores").unwrap_err().to_string();
        assert_eq!(error, "unknown rule `dead-stores`; did you mean `dead-store`?");
        Ok(())
    }
}

//! Domains that relate variables, and the combinators that keep them affordable.

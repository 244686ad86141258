//! Polynomials with integer coefficients.

/// A product of variables.
pub struct Monomial;

/// A sum of monomials with integer coefficients.
pub struct Polynomial;

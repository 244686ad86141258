//! What each technique may spend, and why.

//! Stores described one variable at a time.

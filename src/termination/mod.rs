//! Ranking functions and recurrent sets.

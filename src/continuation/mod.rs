//! Curves of solutions.

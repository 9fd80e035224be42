//! What the user asks for, whole.

pub mod claims;
pub mod diagram;
pub mod fate;
pub mod framing;
pub mod geometry;
mod hidden_cycles;
pub mod level;
pub mod map;
pub mod portrait;
pub mod regimes;
pub mod remarks;
pub mod results;
#[cfg(test)]
pub mod specimens;
mod summary;
pub mod sweep;
#[cfg(test)]
mod tests;

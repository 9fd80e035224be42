//! What the user asks for, whole.

pub mod diagram;
pub mod map;
pub mod portrait;
pub mod regimes;

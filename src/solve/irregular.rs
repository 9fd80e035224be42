//! Attractors that are neither steady nor periodic.

#[derive(Clone, Debug)]
pub struct Irregular {
    /// A stretch of an orbit on the attractor, dense enough to draw.
    pub states: Vec<Vec<f64>>,
    /// For each variable, the local maxima and minima that were seen.
    pub extremes: Vec<Vec<f64>>,
    /// The largest Lyapunov exponent.
    pub exponent: f64,
    /// The exponent is positive beyond its uncertainty.
    pub chaotic: bool,
}

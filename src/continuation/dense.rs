//! The corrector for curves given by a few equations in one more unknown.
//!
//! The last unknowns are parameters, as fractions of their ranges.

use crate::solve::linear::{along, dot, gap, largest, normalise, solve};

/// The iteration ends after a step this short, relative to the point's size.
const CONVERGED: f64 = 1e-10;
/// Near a singular point round-off holds the steps above that, but not above this.
const ROUND_OFF: f64 = 1e-8;
/// The tangent may turn by this many radians in a step, which also keeps drawn curves smooth.
const LARGEST_TURN: f64 = 0.2;
/// The most that a step changes a parameter, as a fraction of its range.
pub const PARAMETER_STEP: f64 = 0.04;
/// The most that a step changes a variable, as a fraction of its range plus its distance from zero.
const VARIABLE_STEP: f64 = 0.12;
/// A parameter this close to an end of its range is at it.
pub const EDGE: f64 = 1e-9;
/// A point this close to a curve lies on it. The least accurate points, crossings, are good to 1e-8.
const ON_CURVE: f64 = 1e-6;

#[derive(Clone, Debug)]
pub struct Place {
    pub point: Vec<f64>,
    pub tangent: Vec<f64>,
    /// Of the Jacobian bordered by the tangent. It changes sign at a branch point.
    pub determinant: f64,
}

/// Writes, into rows two longer than the point, the derivatives of each equation and minus its value.
pub trait Linearise: Fn(&[f64], &mut [f64]) -> Option<()> {}
impl<F: Fn(&[f64], &mut [f64]) -> Option<()>> Linearise for F {}

impl Place {
    /// Newton's method from `point`, in the plane across `normal`. The tangent is on the side of
    /// `normal`.
    pub fn corrected(point: Vec<f64>, normal: &[f64], equations: &impl Linearise) -> Option<Self> {
        Self::corrected_to(ROUND_OFF, point, normal, equations)
    }

    /// `noise` is the size at which steps may stop shrinking.
    fn corrected_to(noise: f64, mut point: Vec<f64>, normal: &[f64], equations: &impl Linearise) -> Option<Self> {
        let (size, mut previous) = (point.len(), f64::INFINITY);
        let mut matrix = vec![0.0; size * (size + 2)];
        for _ in 0..10 {
            equations(&point, &mut matrix)?;
            matrix[(size - 1) * (size + 2)..][..size].copy_from_slice(normal);
            matrix[size * (size + 2) - 2] = 0.0;
            for (index, row) in matrix.chunks_exact_mut(size + 2).enumerate() {
                row[size + 1] = f64::from(index + 1 == size);
            }
            let determinant = solve(&mut matrix, size, size + 2)?.determinant;
            let length = largest(point.iter_mut().zip(matrix.chunks_exact(size + 2)).map(|(u, row)| {
                *u += row[size];
                row[size] / (1.0 + u.abs())
            }));
            let stalled = length > 0.7 * previous;
            if length < CONVERGED || (stalled && length < noise) {
                let mut tangent: Vec<f64> = matrix.chunks_exact(size + 2).map(|row| row[size + 1]).collect();
                let determinant = determinant * normalise(&mut tangent);
                return Some(Self { point, tangent, determinant });
            }
            (!stalled).then_some(())?;
            previous = length;
        }
        None
    }

    /// The next place and the strain of the step. A step that reaches the end of a parameter's
    /// range lands exactly on it, since the equations may make no sense beyond.
    pub fn advanced(&self, step: f64, parameters: usize, equations: &impl Linearise) -> Option<(Self, f64)> {
        let mut guess = along(&self.point, step, &self.tangent);
        let leaving = |&k: &usize| (guess[k] - 0.5) * self.tangent[k].signum() > 0.5 - 0.1 * EDGE;
        let next = match (guess.len() - parameters..guess.len()).find(leaving) {
            Some(k) => {
                guess[k] = guess[k].round();
                let normal: Vec<f64> =
                    (0..guess.len()).map(|i| if i == k { self.tangent[k].signum() } else { 0.0 }).collect();
                Self::corrected(guess.clone(), &normal, equations)?
            }
            // Just beyond a corner there is no curve, and Newton's method hops from side to side.
            None => Self::corrected_to(ROUND_OFF.min(0.01 * step.abs()), guess.clone(), &self.tangent, equations)?,
        };
        let turn = (2.0 - 2.0 * dot(&self.tangent, &next.tangent)).max(0.0).sqrt();
        let swerve = 1.5 * gap(&next.point, &guess) / (step.abs() + ROUND_OFF * 1e-3);
        Some((next, turn.max(swerve) / LARGEST_TURN))
    }

    pub fn longest_step(&self, parameters: usize) -> f64 {
        let room = |(k, (u, slope)): (usize, (&f64, &f64))| {
            let to_edge = if *slope > 0.0 { 1.0 - u } else { *u };
            if k + parameters < self.point.len() {
                VARIABLE_STEP * (1.0 + u.abs()) / slope.abs()
            } else {
                to_edge.min(PARAMETER_STEP) / slope.abs()
            }
        };
        self.point.iter().zip(&self.tangent).enumerate().map(room).fold(f64::INFINITY, f64::min)
    }

    /// Whether a parameter is at an end of its range and heading out.
    pub fn is_leaving(&self, parameters: usize, within: f64) -> bool {
        let mut last = self.point.iter().zip(&self.tangent).rev().take(parameters);
        last.any(|(u, slope)| (u - 0.5) * slope.signum() > 0.5 - within)
    }

    pub fn reversed(&self) -> Self {
        Self {
            point: self.point.clone(),
            tangent: self.tangent.iter().map(|slope| -slope).collect(),
            determinant: -self.determinant,
        }
    }

    /// The step from here that reaches `point`, if the curve passes through it on the way to `next`.
    pub fn step_to(&self, point: &[f64], next: &Self, equations: &impl Linearise) -> Option<f64> {
        let reach = |to: &[f64]| {
            to.iter().zip(&self.point).zip(&self.tangent).map(|((to, from), slope)| (to - from) * slope).sum::<f64>()
        };
        let (step, length) = (reach(point), reach(&next.point));
        let slack = 0.1 * length + 1e-7;
        if !(-slack..=length + slack).contains(&step) {
            return None;
        }
        let on_chord =
            self.point.iter().zip(&next.point).map(|(from, to)| from + (to - from) * step / length.max(1e-300));
        (largest(on_chord.zip(point).map(|(a, b)| a - b)) < slack).then_some(())?;
        let reached = Self::corrected(along(&self.point, step, &self.tangent), &self.tangent, equations)?;
        (gap(&reached.point, point) < ON_CURVE * (1.0 + largest(point.iter().copied()))).then_some(step)
    }

    /// The step from here, at most `longest`, at which the curve comes back to `start` with the same heading.
    pub fn closing_step(&self, start: &Self, next: &Self, longest: f64, equations: &impl Linearise) -> Option<f64> {
        (dot(&start.tangent, &self.tangent) > 0.0).then_some(())?;
        self.step_to(&start.point, next, equations).filter(|&step| step <= longest)
    }

    /// Where the equations have a corner just ahead, the first place on its other side.
    pub fn past_corner(&self, equations: &impl Linearise) -> Option<Self> {
        /// Stepping sticks within 1e-11 of a corner, so this is beyond it.
        const BEYOND: f64 = 1e-9;
        let probe = along(&self.point, BEYOND, &self.tangent);
        let frozen = |_: &[f64], matrix: &mut [f64]| {
            equations(&probe, matrix)?;
            matrix.chunks_exact_mut(probe.len() + 2).for_each(|row| row[probe.len()] = 0.0);
            Some(())
        };
        let other = Self::corrected(probe.clone(), &self.tangent, &frozen)?;
        (dot(&other.tangent, &self.tangent) < 1.0 - 1e-6).then_some(())?;
        // One of the two ways along the other side's curve leads back across the corner.
        [other.reversed(), other].into_iter().find_map(|way| {
            let next = Self::corrected(along(&self.point, 10.0 * BEYOND, &way.tangent), &way.tangent, equations)?;
            (dot(&next.tangent, &way.tangent) > 1.0 - 1e-7 && gap(&next.point, &self.point) < 100.0 * BEYOND)
                .then_some(next)
        })
    }
}

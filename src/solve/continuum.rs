//! Equilibria with a singular Jacobian: isolated degenerate ones, and curves that consist of them.

use super::face::Face;
use super::linear::{along, dot, gap, generic, largest, normalise, scatter, solve};
use super::system::System;

/// A pivot this small, in a matrix whose rows have size one, shows that it is singular.
const SINGULAR: f64 = 1e-11;
/// Levenberg's damping. Directions that the equations feel less than its root are left alone.
const DAMPING: f64 = 1e-13;
/// How far a root is displaced to see whether one Newton step brings it back.
const NUDGE: f64 = 1e-7;
/// A residual below this fraction of an equation's usual size is zero.
const SOLVED: f64 = 1e-9;
/// The spacing of points on a curve of equilibria, as a fraction of the window.
pub const SPACING: f64 = 0.02;

/// Tells true roots from false ones on one face, and follows those that are not isolated.
pub struct Inspector<'a> {
    system: &'a System<'a>,
    face: &'a Face,
    /// The median size of each equation over the window.
    usual: Vec<f64>,
    /// The Jacobian is singular everywhere, so Newton's method is of no use.
    pub always_singular: bool,
}

impl<'a> Inspector<'a> {
    pub fn new(system: &'a System, face: &'a Face) -> Self {
        let mut inspector = Self { system, face, usual: Vec::new(), always_singular: false };
        let points: Vec<Vec<f64>> = (0..9).map(|index| inspector.scattered(index)).collect();
        let values: Vec<Vec<f64>> = points.iter().map(|point| face.evaluate(point).0).collect();
        let median = |i: usize| {
            let mut sizes: Vec<f64> = values.iter().map(|v| v[i].abs()).filter(|size| size.is_normal()).collect();
            sizes.sort_by(f64::total_cmp);
            sizes.get(sizes.len() / 2).copied().unwrap_or(1.0)
        };
        inspector.usual = (0..face.size()).map(median).collect();
        inspector.always_singular = points.iter().all(|point| inspector.is_singular_at(point));
        inspector
    }

    /// The `index`-th of a sequence of points in the window.
    pub fn scattered(&self, index: usize) -> Vec<f64> {
        let field = &self.system.field;
        let low = |axis: usize| self.face.present.get(axis).map_or(0.0, |&i| field.window[i][0] / field.scales[i]);
        (0..self.face.width).map(|axis| low(axis) + scatter(index, axis)).collect()
    }

    /// The Newton system at fixed parameters, each row scaled to size one.
    fn rows(&self, point: &[f64]) -> Vec<f64> {
        let size = self.face.size();
        let mut matrix = vec![0.0; size * (size + 1)];
        self.face.linearise(point, &mut matrix, size, size + 1);
        for (row, usual) in matrix.chunks_exact_mut(size + 1).zip(&self.usual) {
            let scale = largest(row[..size].iter().copied()).max(1e-8 * usual);
            row.iter_mut().for_each(|entry| *entry /= scale);
        }
        matrix
    }

    fn is_singular_at(&self, point: &[f64]) -> bool {
        let size = self.face.size();
        solve(&mut self.rows(point), size, size + 1).is_none_or(|pivots| pivots.smallest < SINGULAR)
    }

    /// Newton's steps also shrink beside a pole or a 0/0, where the equations do not.
    pub fn is_root(&self, point: &[f64]) -> bool {
        let state = self.face.state(point);
        let parameters = &point[self.face.size()..];
        let (values, invasion) = self.face.evaluate(&self.face.point(&state, parameters));
        let reach = 1.0 + largest(point[..self.face.size()].iter().copied());
        values.iter().zip(&self.usual).all(|(value, usual)| value.abs() <= SOLVED * usual * reach.powi(3))
            && invasion.iter().all(|rate| !rate.is_nan())
            && self.system.jacobian(&state, parameters).is_some()
    }

    /// Whether Newton's method converges quadratically to this root.
    pub fn is_simple(&self, root: &[f64]) -> bool {
        let mut point = root.to_vec();
        point.iter_mut().zip(generic(self.face.size())).for_each(|(u, v)| *u += NUDGE * v * (1.0 + u.abs()));
        let nudge = gap(&point, root);
        self.face.newton_step(&mut point).is_some() && gap(&point, root) <= 0.02 * nudge && !self.is_singular_at(root)
    }

    /// Solves `(JᵀJ + damping) x = right`, or `= Jᵀ(-equations)` without `right`.
    fn damped(&self, point: &[f64], right: Option<&[f64]>) -> Option<Vec<f64>> {
        let (size, rows) = (self.face.size(), self.rows(point));
        self.system.effort.afford(4 * self.face.cost())?;
        let entry = |i: usize, j: usize| match right {
            Some(right) if j == size => right[i],
            _ => rows.chunks_exact(size + 1).map(|row| row[i] * row[j]).sum::<f64>() + DAMPING * f64::from(i == j),
        };
        let mut matrix: Vec<f64> = (0..size * (size + 1)).map(|k| entry(k / (size + 1), k % (size + 1))).collect();
        solve(&mut matrix, size, size + 1)?;
        Some(matrix.chunks_exact(size + 1).map(|row| row[size]).collect())
    }

    /// The nearest root by the Gauss-Newton method, which a singular Jacobian does not upset.
    pub fn settle(&self, mut point: Vec<f64>) -> Option<Vec<f64>> {
        for _ in 0..60 {
            let step = self.damped(&point, None)?;
            let length = largest(step.iter().copied());
            point.iter_mut().zip(step).for_each(|(u, step)| *u += step * (0.5 / length).min(1.0));
            if length < 1e-13 {
                break;
            }
        }
        self.is_root(&point).then_some(point)
    }

    /// The unit direction closest to `near` in which the equations do not change.
    fn free_direction(&self, point: &[f64], near: &[f64]) -> Option<Vec<f64>> {
        let mut direction = self.damped(point, Some(near))?;
        normalise(&mut direction);
        direction.resize(point.len(), 0.0);
        Some(direction)
    }

    /// The curve of equilibria through `root` as far as the window goes, if there is one.
    pub fn curve_through(&self, root: &[f64]) -> Option<Vec<Vec<f64>>> {
        let direction = self.free_direction(root, &generic(self.face.size()))?;
        let (mut curve, went_back) = self.walk(root, direction.iter().map(|entry| -entry).collect());
        curve.reverse();
        let closed = curve.len() > 3 && gap(&curve[0], root) < SPACING;
        curve.push(root.to_vec());
        let (ahead, went_ahead) = if closed { Default::default() } else { self.walk(root, direction) };
        curve.extend(ahead);
        (went_back || went_ahead).then_some(curve)
    }

    /// Points along the curve in one direction, and whether there is such a curve at all.
    fn walk(&self, root: &[f64], mut direction: Vec<f64>) -> (Vec<Vec<f64>>, bool) {
        let (mut points, mut at) = (Vec::<Vec<f64>>::new(), root.to_vec());
        let inside = |point: &[f64]| self.system.in_window(&self.face.state(point));
        while let Some(next) = self.settle(along(&at, SPACING, &direction)) {
            let chord = along(&next, -1.0, &at);
            if dot(&chord, &direction) < 0.7 * SPACING || gap(&next, &at) > 1.5 * SPACING || self.is_simple(&next) {
                break;
            }
            if !inside(&next) {
                let share = (1..=40).fold(0.0, |share, bit| {
                    let longer = share + 0.5_f64.powi(bit);
                    if inside(&along(&at, longer, &chord)) { longer } else { share }
                });
                points.extend(self.settle(along(&at, share, &chord)));
                return (points, true);
            }
            points.push(next.clone());
            let Some(turned) = self.free_direction(&next, &direction) else { break };
            if points.len() > 400 || (points.len() > 3 && gap(&next, root) < SPACING) {
                break;
            }
            (at, direction) = (next, turned);
        }
        let found = !points.is_empty();
        (points, found)
    }
}

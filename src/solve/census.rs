//! All the equilibria of a system at fixed parameters.

use super::continuum::{Inspector, SPACING};
use super::equilibrium::Equilibrium;
use super::face::{Face, faces};
use super::linear::{gap, largest};
use super::roots::{roots, start, start_among};
use super::system::System;

/// Faces double with each population. This many is all of them for ten populations.
pub const MOST_FACES: usize = 1024;
/// Simple roots closer than this are one: Newton's method gives them to round-off.
const SAME_ROOT: f64 = 1e-8;
/// A triple root is only known to the cube root of round-off.
const SAME_MULTIPLE_ROOT: f64 = 1e-4;
/// A present population below this belongs to the face without it.
const VANISHED: f64 = 1e-10;
/// With more equilibria than this outside the window, the model is taken to repeat itself, as a
/// pendulum does, and those outside are left out.
pub const MOST_OUTSIDE: usize = 6;
/// More curves of equilibria than this on one face are cuts through a surface of them.
const MOST_CURVES: usize = 4;

#[derive(Clone, Debug, Default)]
pub struct Census {
    pub isolated: Vec<Equilibrium>,
    pub curves: Vec<Vec<Equilibrium>>,
    /// Equilibria fill a surface or more, and it is not among `curves`.
    pub surface: bool,
    /// Equilibria outside the window were left out.
    pub repeats: bool,
    /// There were too many faces to search them all.
    pub faces_skipped: bool,
}

impl Census {
    pub fn take(system: &System) -> Self {
        let (faces, complete) = faces(&system.field, MOST_FACES);
        let mut census = Self { faces_skipped: !complete, ..Self::default() };
        let batch = if faces.len() > 64 { 8 } else { 48 };
        for present in faces.iter().take_while(|_| !system.effort.is_over()) {
            census.search(system, &system.face(present), batch);
        }
        let Self { isolated, curves, .. } = &mut census;
        let on_curve =
            |at: &Equilibrium| curves.iter().flatten().any(|on| system.field.distance(&on.state, &at.state) < SPACING);
        isolated
            .retain(|at| at.eigenvalues.iter().all(|value| value.norm() > 1e-9 * at.jacobian.amax()) || !on_curve(at));
        if isolated.iter().filter(|at| !system.in_window(&at.state)).count() > MOST_OUTSIDE {
            isolated.retain(|at| system.in_window(&at.state));
            census.repeats = true;
        }
        census.sort();
        census
    }

    pub fn sort(&mut self) {
        self.isolated.sort_by(|a, b| a.state.partial_cmp(&b.state).unwrap_or(std::cmp::Ordering::Equal));
    }

    /// Searches in batches of growing size until one finds nothing new.
    fn search(&mut self, system: &System, face: &Face, batch: usize) {
        if face.barren {
            return;
        }
        let inspector = Inspector::new(system, face);
        let mut known = Known { system, face, inspector: &inspector, roots: Vec::new(), curves: Vec::new() };
        if face.size() == 0 {
            known.admit(Vec::new());
        } else if inspector.always_singular {
            (0..12).filter_map(|index| inspector.settle(inspector.scattered(index))).for_each(|root| known.admit(root));
        } else {
            let mut starts = 0..batch * face.size().min(4);
            loop {
                let before = known.roots.len();
                let found: Vec<&[f64]> = known.roots.iter().map(|(root, _)| &root[..]).collect();
                let among = |index: usize| !index.is_multiple_of(3) && !found.is_empty();
                let guesses = starts.clone().map(|index| {
                    if among(index) { start_among(&found, index) } else { start(system, face, index, false) }
                });
                roots(system, face, guesses, false).into_iter().for_each(|root| known.admit(root));
                if known.roots.len() == before || starts.end > 40 * batch {
                    break;
                }
                starts = starts.end..starts.end + starts.end.max(2 * starts.len());
            }
        }
        let at = |point: &[f64]| Equilibrium::at(system, face, point, face.spectrum(point).as_ref());
        for (root, simple) in &known.roots {
            self.isolated.extend(at(root).map(|at| if *simple { at } else { at.with_zero_eigenvalue(false) }));
        }
        if known.curves.len() > MOST_CURVES {
            self.surface = true;
            return;
        }
        for curve in &known.curves {
            self.curves.push(curve.iter().filter_map(|point| Some(at(point)?.with_zero_eigenvalue(true))).collect());
        }
    }
}

/// The distinct roots on one face so far.
struct Known<'a> {
    system: &'a System<'a>,
    face: &'a Face,
    inspector: &'a Inspector<'a>,
    /// Each with whether it is a simple root.
    roots: Vec<(Vec<f64>, bool)>,
    curves: Vec<Vec<Vec<f64>>>,
}

impl Known<'_> {
    fn has(&self, point: &[f64]) -> bool {
        let reach = 1.0 + largest(point.iter().copied());
        self.roots
            .iter()
            .any(|(root, simple)| gap(root, point) < reach * if *simple { SAME_ROOT } else { SAME_MULTIPLE_ROOT })
    }

    fn admit(&mut self, guess: Vec<f64>) {
        if self.has(&guess) || self.curves.len() > MOST_CURVES {
            return;
        }
        let polished = self.face.polish(guess.clone()).filter(|root| self.inspector.is_simple(root));
        let simple = polished.is_some();
        let Some(root) = polished.or_else(|| self.inspector.settle(guess)) else { return };
        if self.has(&root) || !self.inspector.is_root(&root) || self.system.field.is_negative(&self.face.state(&root)) {
            return;
        }
        let small = if simple { VANISHED } else { SAME_MULTIPLE_ROOT };
        let vanished = root.iter().zip(&self.face.per_capita).any(|(u, &optional)| optional && u.abs() < small);
        if vanished || (!simple && self.curves.iter().flatten().any(|point| gap(point, &root) < SPACING)) {
            return;
        }
        match (!simple).then(|| self.inspector.curve_through(&root)).flatten() {
            Some(curve) if self.system.in_window(&self.face.state(&root)) => self.curves.push(curve),
            Some(_) => {}
            None => self.roots.push((root, simple)),
        }
    }
}

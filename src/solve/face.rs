//! The equations for equilibria on one invariant face of the state space.
//!
//! Where `x' = x g`, either `x` is absent or `g = 0`. Solving `g = 0` in place of `x' = 0` keeps
//! the faces apart, and turns the point where a population reaches zero, which is singular for
//! the rates, into an ordinary one. A *point* on a face has each present variable divided by its
//! scale, followed by the free parameters.

use std::cell::RefCell;

use nalgebra::Complex;

use super::linear::{largest, solve};
use super::spectrum::{eigenvalues, noise};

use crate::expr::{Evaluator, Graph, Id, Input, Tape};
use crate::flow::Field;

/// A coordinate below this is zero but for round-off.
pub const ZERO: f64 = 1e-12;
/// Newton's method has converged after a step this short: the next would be round-off.
const CONVERGED: f64 = 1e-10;

pub struct Face {
    pub present: Vec<usize>,
    pub absent: Vec<usize>,
    /// For each present variable, whether its equation is a per-capita rate.
    pub per_capita: Vec<bool>,
    /// One equation is a constant other than zero, so nothing solves them.
    pub barren: bool,
    /// The length of a point.
    pub width: usize,
    scales: Vec<f64>,
    /// The equations, their Jacobian by rows, then the growth rate of each absent variable.
    pub(super) tape: Tape,
    evaluator: RefCell<Evaluator<f64>>,
}

/// The eigenvalues of an equilibrium, split by the face that it lies on.
#[derive(Clone, Debug, Default)]
pub struct Spectrum {
    /// Within the face, by falling real part.
    pub within: Vec<Complex<f64>>,
    /// The rate at which each absent variable would grow.
    pub invasion: Vec<f64>,
    /// Real parts below this size are round-off.
    pub noise: f64,
}

impl Spectrum {
    /// How many eigenvalues within the face have a positive real part.
    pub fn unstable(&self) -> usize {
        self.within.iter().filter(|value| value.re > self.noise).count()
    }
}

impl Face {
    pub(super) fn new(field: &Field, present: &[usize]) -> Self {
        let absent: Vec<usize> = (0..field.dimension()).filter(|i| !present.contains(i)).collect();
        let roots: Vec<Id> =
            present.iter().chain(&absent).map(|&i| field.per_capita[i].unwrap_or(field.rates[i])).collect();
        let mut graph = Graph::default();
        let mut equations = graph.import(&field.graph, &roots, |graph, input| match input {
            Input::Variable(i) => present.binary_search(&i).map_or(Graph::ZERO, |slot| {
                let coordinate = graph.input(Input::Variable(slot));
                graph.scale(field.scales[i], coordinate)
            }),
            other => graph.input(other),
        });
        let invasion = equations.split_off(present.len());
        let per_capita: Vec<bool> = present.iter().map(|&i| field.per_capita[i].is_some()).collect();
        for (slot, &i) in present.iter().enumerate().filter(|&(slot, _)| !per_capita[slot]) {
            equations[slot] = graph.scale(1.0 / field.scales[i], equations[slot]);
        }
        let barren = equations.iter().any(|&id| graph.value(id).is_some_and(|value| value != 0.0));
        let inputs: Vec<Input> =
            (0..present.len()).map(Input::Variable).chain((0..field.free).map(Input::Parameter)).collect();
        let outputs = [equations.clone(), graph.jacobian(&equations, &inputs), invasion].concat();
        let tape = Tape::new(&graph, &inputs, &outputs);
        let (evaluator, scales) = (RefCell::new(tape.scalar()), field.scales.clone());
        Self { present: present.to_vec(), absent, per_capita, barren, width: inputs.len(), scales, tape, evaluator }
    }

    /// The number of equations.
    pub fn size(&self) -> usize {
        self.present.len()
    }

    /// The work of one Newton step.
    pub fn cost(&self) -> usize {
        60 + 2 * self.tape.cost() + self.width.pow(3) / 4
    }

    pub fn state(&self, point: &[f64]) -> Vec<f64> {
        let mut state = vec![0.0; self.scales.len()];
        for (&i, &u) in self.present.iter().zip(point) {
            state[i] = if u.abs() < ZERO { 0.0 } else { u * self.scales[i] };
        }
        state
    }

    pub fn point(&self, state: &[f64], parameters: &[f64]) -> Vec<f64> {
        self.present.iter().map(|&i| state[i] / self.scales[i]).chain(parameters.iter().copied()).collect()
    }

    /// Starts each of the first rows of `matrix`, which are `stride` long, with one equation's
    /// derivatives by the first `columns` entries of the point, and then minus its value.
    pub fn linearise(&self, point: &[f64], matrix: &mut [f64], columns: usize, stride: usize) {
        let (size, mut evaluator) = (self.size(), self.evaluator.borrow_mut());
        evaluator.eval(point, &mut []);
        for (i, row) in matrix.chunks_exact_mut(stride).take(size).enumerate() {
            (0..columns).for_each(|j| row[j] = evaluator.output(size + i * self.width + j));
            row[columns] = -evaluator.output(i);
        }
    }

    /// The values of the equations, and the growth rates of the absent variables.
    pub fn evaluate(&self, point: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut values, mut evaluator) = (vec![0.0; self.size()], self.evaluator.borrow_mut());
        evaluator.eval(point, &mut values);
        let first = self.size() * (self.width + 1);
        (values, (first..first + self.absent.len()).map(|index| evaluator.output(index)).collect())
    }

    /// One Newton step at fixed parameters. Returns its length, relative to the point's size.
    pub fn newton_step(&self, point: &mut [f64]) -> Option<f64> {
        let size = self.size();
        let mut matrix = vec![0.0; size * (size + 1)];
        self.linearise(point, &mut matrix, size, size + 1);
        solve(&mut matrix, size, size + 1)?;
        let steps = matrix.chunks_exact(size + 1).map(|row| row[size]);
        Some(largest(point.iter_mut().zip(steps).map(|(u, step)| {
            *u += step;
            step / (1.0 + u.abs())
        })))
    }

    /// Newton's method at fixed parameters, from a good guess.
    pub fn polish(&self, mut point: Vec<f64>) -> Option<Vec<f64>> {
        for _ in 0..12 {
            if self.newton_step(&mut point)? < CONVERGED {
                return Some(point);
            }
        }
        None
    }

    /// The Jacobian of the scaled rates within the face at an equilibrium, row by row.
    pub fn jacobian(&self, point: &[f64]) -> Vec<f64> {
        let (size, mut evaluator) = (self.size(), self.evaluator.borrow_mut());
        evaluator.eval(point, &mut []);
        let entry = |i: usize, j: usize| {
            evaluator.output(size + i * self.width + j) * if self.per_capita[i] { point[i] } else { 1.0 }
        };
        (0..size * size).map(|index| entry(index / size, index % size)).collect()
    }

    /// `None` where a derivative is not finite.
    pub fn spectrum(&self, point: &[f64]) -> Option<Spectrum> {
        let within = eigenvalues(&self.jacobian(point), self.size())?;
        let (_, invasion) = self.evaluate(point);
        let noise = noise(&within);
        invasion.iter().all(|rate| !rate.is_nan()).then_some(Spectrum { within, invasion, noise })
    }
}

/// The present variables of up to `most` faces, and whether that is all of them. Faces with
/// nearly all or nearly none of the optional variables come first.
pub fn faces(field: &Field, most: usize) -> (Vec<Vec<usize>>, bool) {
    let optional: Vec<usize> = (0..field.dimension()).filter(|&i| field.per_capita[i].is_some()).collect();
    let (mut faces, mut layer) = (Vec::new(), vec![Vec::<usize>::new()]);
    for size in 0..=optional.len() / 2 {
        for chosen in &layer {
            if faces.len() >= most {
                return (faces, false);
            }
            let all = 0..field.dimension();
            faces.push(all.clone().filter(|i| !chosen.contains(i)).collect());
            if 2 * size < optional.len() {
                faces.push(all.filter(|i| chosen.contains(i) || !optional.contains(i)).collect());
            }
        }
        let extend = |chosen: &Vec<usize>| {
            let later = optional.iter().filter(|i| chosen.last().is_none_or(|last| *i > last));
            later.map(|&i| [&chosen[..], &[i]].concat()).collect::<Vec<_>>()
        };
        layer = layer.iter().flat_map(extend).take(most + 1).collect();
    }
    (faces, true)
}

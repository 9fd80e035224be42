//! A model's vector field with its parameter values filled in.

use crate::expr::{Graph, Id, Input, Tape};
use crate::model::Model;

/// The right-hand sides with every parameter but the *free* ones folded into constants, so a term
/// whose coefficient is zero is gone and `x^n` with n = 2 is a product. Building one takes
/// microseconds, so each job builds its own.
///
/// In `graph`, `Input::Parameter(k)` is the k-th free parameter.
#[derive(Clone, Debug)]
pub struct Field {
    pub graph: Graph,
    pub rates: Vec<Id>,
    /// `x'/x` for each variable that is a factor of its own rate, so that `x = 0` is invariant.
    pub per_capita: Vec<Option<Id>>,
    /// Each variable's range.
    pub window: Vec<[f64; 2]>,
    /// The width of each variable's range.
    pub scales: Vec<f64>,
    pub nonnegative: Vec<bool>,
    /// How many parameters are free.
    pub free: usize,
}

impl Field {
    /// `values` has one entry for each of the model's parameters, and `free` indexes them.
    pub fn new(model: &Model, values: &[f64], free: &[usize]) -> Self {
        Self::with(model, free.len(), Self::filling(values, free))
    }

    /// The field with its inputs replaced in any way that leaves `free` parameters.
    pub fn with(model: &Model, free: usize, replace: impl FnMut(&mut Graph, Input) -> Id) -> Self {
        let mut graph = Graph::default();
        let rates = graph.import(&model.graph, &model.rates, replace);
        let window: Vec<[f64; 2]> = model.variables.iter().map(|variable| variable.range).collect();
        let scales: Vec<f64> = window.iter().map(|[low, high]| high - low).collect();
        let per_capita = (0..rates.len()).map(|i| graph.factor_out(rates[i], Input::Variable(i), scales[i])).collect();
        let nonnegative = model.variables.iter().map(|variable| variable.nonnegative).collect();
        Self { graph, rates, per_capita, window, scales, nonnegative, free }
    }

    /// The replacement for [`Graph::import`] that fixes all parameters but the free ones.
    pub fn filling(values: &[f64], free: &[usize]) -> impl Fn(&mut Graph, Input) -> Id {
        move |graph, input| match input {
            Input::Parameter(index) => match free.iter().position(|&other| other == index) {
                Some(slot) => graph.input(Input::Parameter(slot)),
                None => graph.constant(values[index]),
            },
            other => graph.input(other),
        }
    }

    pub fn dimension(&self) -> usize {
        self.rates.len()
    }

    /// The variables, the free parameters, then time.
    pub fn inputs(&self) -> Vec<Input> {
        let variables = (0..self.dimension()).map(Input::Variable);
        variables.chain((0..self.free).map(Input::Parameter)).chain([Input::Time]).collect()
    }

    /// The rates, as functions of [`Field::inputs`].
    pub fn tape(&self) -> Tape {
        Tape::new(&self.graph, &self.inputs(), &self.rates)
    }

    /// The largest difference between two states, as a fraction of the variables' ranges.
    pub fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        a.iter().zip(b).zip(&self.scales).fold(0.0, |largest, ((a, b), scale)| largest.max((a - b).abs() / scale))
    }

    /// Whether any population is below zero.
    pub fn is_negative(&self, state: &[f64]) -> bool {
        state.iter().zip(&self.nonnegative).any(|(&x, &population)| population && x < 0.0)
    }
}

//! The one-dimensional stable and unstable manifolds of saddles.

use nalgebra::DMatrix;

use crate::analysis::portrait::Portrait;
use crate::flow::{Cancel, Cancelled, Chart, Ensemble, Field, Motion};
use crate::model::{Model, Scene, Span};
use crate::solve::spectrum::eigenvector;
use crate::solve::{Equilibrium, EquilibriumKind};

/// A branch starts this far along its eigenvector, in ranges. It is off the manifold by the square
/// of this, and the flow shrinks that error.
const FIRST_STEP: f64 = 1e-6;
/// Fine enough to put a branch on the right side of a saddle within 1e-5 of a homoclinic value.
const TOLERANCE: f64 = 1e-8;
/// A branch ends once this much of it is in view, in view widths. By then it is winding on to a
/// cycle or a focus, and more would only hide the picture. Off the plane it divides nothing, and is shorter.
const LONGEST: [f64; 2] = [7.0, 2.0];
/// A branch ends this many view widths outside the view, from where it seldom returns.
const FARTHEST: f64 = 30.0;
/// A branch ends this near to an equilibrium that attracts it, in view widths.
const ARRIVED: f64 = 2e-3;
/// A branch that stays by another saddle for this many steps has ended there, within a face.
const LINGERING: usize = 200;
/// Steps are divided into pieces no longer than this, in view widths.
const PIECE: f64 = 4e-3;
const MOST_STEPS: usize = 20_000;
const MOST_SADDLES: usize = 40;

#[derive(Clone, Debug, Default)]
pub struct Manifolds {
    pub branches: Vec<Manifold>,
    pub warnings: Vec<String>,
}

/// One half of a manifold.
#[derive(Clone, Debug)]
pub struct Manifold {
    pub stable: bool,
    /// From the saddle outward.
    pub states: Vec<Vec<f64>>,
}

impl Manifolds {
    /// Those of every saddle, as far as the scene's spans need them.
    pub fn new(model: &Model, scene: &Scene, portrait: &Portrait, cancel: &Cancel) -> Result<Self, Cancelled> {
        if !model.events.is_empty() {
            return Ok(Self::default());
        }
        Self::within(&Field::new(model, &scene.values, &[]), &scene.phase.spans, portrait, &[true, false], cancel)
    }

    /// `spans` has one entry for each variable, and `sides` says which of stable and unstable.
    pub(super) fn within(
        field: &Field,
        spans: &[Span],
        portrait: &Portrait,
        sides: &[bool],
        cancel: &Cancel,
    ) -> Result<Self, Cancelled> {
        let mut all = Self::default();
        let saddles: Vec<_> = portrait.equilibria.iter().filter(|equilibrium| equilibrium.kind.is_saddle()).collect();
        if saddles.len() > MOST_SADDLES {
            all.warnings.push(format!("Separatrices are drawn for {MOST_SADDLES} of {} saddles.", saddles.len()));
        }
        let mut unfinished = false;
        for (saddle, &stable) in saddles.iter().take(MOST_SADDLES).flat_map(|s| sides.iter().map(move |side| (s, side)))
        {
            let Some(direction) = lone_direction(field, saddle, stable) else { continue };

            for step in [FIRST_STEP, -FIRST_STEP] {
                let start: Vec<f64> = saddle.state.iter().zip(&direction).map(|(x, v)| x + step * v).collect();
                let chart = Chart::around(field, &start);
                // A branch with one species alone is an edge of the picture.
                let on_edge =
                    chart.dimension() == 1 && (0..start.len()).all(|i| field.nonnegative[i] || chart.present == [i]);
                if !field.is_negative(&start) && !on_edge {
                    let mut branch = Manifold { stable, states: vec![saddle.state.clone(), start] };
                    unfinished |= !branch.grow(field, &chart, spans, &portrait.equilibria, cancel)?;
                    all.branches.push(branch);
                }
            }
        }
        all.warnings.extend(unfinished.then(|| "A separatrix is cut short: the model is too stiff along it.".into()));
        Ok(all)
    }
}

fn attracts(equilibrium: &Equilibrium, backward: bool) -> bool {
    let is_source = matches!(equilibrium.kind, EquilibriumKind::UnstableNode | EquilibriumKind::UnstableFocus);
    if backward { is_source } else { equilibrium.is_stable() }
}

/// The eigenvector of the only stable or the only unstable eigenvalue, one range long.
fn lone_direction(field: &Field, saddle: &Equilibrium, stable: bool) -> Option<Vec<f64>> {
    let mut side = saddle.eigenvalues.iter().filter(|value| if stable { value.re < 0.0 } else { value.re > 0.0 });
    let (Some(eigenvalue), None) = (side.next(), side.next()) else { return None };
    let (size, scales) = (field.dimension(), &field.scales);
    let scaled = DMatrix::from_fn(size, size, |i, j| saddle.jacobian[(i, j)] * scales[j] / scales[i]);
    let vector = eigenvector(&scaled, *eigenvalue)?.map(|entry| entry.re);
    // Round-off must not lift a branch off the face in which it lies.
    let component = |(&v, scale): (&f64, &f64)| if v.abs() < 1e-10 { 0.0 } else { v * scale };
    Some(vector.iter().zip(scales).map(component).collect())
}

impl Manifold {
    /// Follows the flow from the last state. False if the steps ran out while it was on its way.
    fn grow(
        &mut self,
        field: &Field,
        chart: &Chart,
        spans: &[Span],
        ends: &[Equilibrium],
        cancel: &Cancel,
    ) -> Result<bool, Cancelled> {
        let in_view = |state: &[f64]| -> Vec<f64> {
            let fraction =
                |(span, &x): (&Span, &f64)| if span.log { span.fraction(x).max(-1.0) } else { span.fraction(x) };
            spans.iter().zip(state).map(fraction).collect()
        };
        let apart = |a: &[f64], b: &[f64]| a.iter().zip(b).fold(0.0_f64, |most, (a, b)| most.max((a - b).abs()));
        let ends: Vec<_> = ends.iter().map(|end| (attracts(end, self.stable), in_view(&end.state))).collect();
        let mut run = Ensemble::in_chart(field, chart, TOLERANCE);
        let mut from = Knot { time: 0.0, point: chart.point(&self.states[1]), rate: Vec::new() };
        run.launch(0, &from.point, &[], self.stable);
        let (mut last, mut length, mut lingering) = (in_view(&self.states[1]), 0.0, 0);
        for _ in 0..MOST_STEPS {
            cancel.check()?;
            match run.step()[0] {
                Motion::None => continue,
                Motion::Lost => return Ok(true),
                Motion::Moved => {}
            }
            let to = Knot::of(&run);
            let state = chart.state(&to.point);
            let here = in_view(&state);
            let (moved, outside) =
                (apart(&here, &last), here.iter().fold(0.0_f64, |most, u| most.max(u - 1.0).max(-u)));
            if field.is_negative(&state) {
                return Ok(true);
            }
            let pieces =
                if from.rate.is_empty() || outside > moved { 1 } else { (moved / PIECE).min(50.0) as usize + 1 };
            self.states.extend((1..pieces).map(|k| chart.state(&from.towards(&to, k as f64 / pieces as f64))));
            self.states.push(state);
            length += if outside > 0.0 { 0.0 } else { moved };
            let mut near =
                ends.iter().filter(|(_, end)| apart(end, &here) < ARRIVED && length > 2.0 * ARRIVED).peekable();
            lingering = if near.peek().is_some() { lingering + 1 } else { 0 };
            // Where a population dies out for good the steps grow without bound, and nothing moves.
            let spent = moved == 0.0 && to.time.abs() > 2.0 * from.time.abs() && length > ARRIVED;
            let arrived = near.any(|&(attracts, _)| attracts) || lingering > LINGERING || spent;
            if length > LONGEST[usize::from(spans.len() > 2)] || outside > FARTHEST || arrived {
                return Ok(true);
            }
            (from, last) = (to, here);
        }
        Ok(last.iter().any(|u| !(0.0..=1.0).contains(u)))
    }
}

/// The end of one step, in a chart's coordinates.
struct Knot {
    time: f64,
    point: Vec<f64>,
    rate: Vec<f64>,
}

impl Knot {
    fn of(run: &Ensemble) -> Self {
        let point: Vec<f64> = run.points().iter().map(|lanes| lanes.0[0]).collect();
        Self { time: run.time(0), rate: (0..point.len()).map(|i| run.rate(i).0[0]).collect(), point }
    }

    /// Hermite's cubic at the share `s` of the way to `next`.
    fn towards(&self, next: &Self, s: f64) -> Vec<f64> {
        let coordinate = |i: usize| {
            let rise = next.point[i] - self.point[i];
            let [early, late] = [self.rate[i], next.rate[i]].map(|rate| rate * (next.time - self.time) - rise);
            self.point[i] + s * rise + s * (1.0 - s) * ((1.0 - s) * early - s * late)
        };
        (0..self.point.len()).map(coordinate).collect()
    }
}

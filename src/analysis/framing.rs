//! Ranges that show a model well: a first view for variables that were given none, and a view that
//! fits the results.

use super::geometry::time_span;
use super::portrait::Portrait;
use super::results::Results;
use crate::flow::{Cancel, Cancelled, Ending, Plan, Trajectory, trajectory};
use crate::model::{Model, Scene, Span, Start, Variable};

/// An equilibrium belongs in the view if it is within this many times the trajectory's own size.
const REACH: f64 = 12.0;

/// More equilibria than this repeat without end, and only the trajectory says which matter.
const MOST_EQUILIBRIA: usize = 9;

/// A path that is this many times larger at its end than halfway has yet to show its size.
const GROWING: f64 = 3.0;

/// Such a path is followed for these multiples of the usual span, and is left out if it grows still.
const SPANS: [f64; 3] = [1.0, 4.0, 16.0];

/// The share of the width that is left free on each side.
const MARGIN: f64 = 0.15;
/// A trajectory that ends this many times a variable's range away is taken to be running off.
const RUNAWAY: f64 = 100.0;

/// The model and the scene with a range for every variable that has none. Those ranges remain guesses.
pub fn framed(model: &Model, scene: &Scene, cancel: &Cancel) -> Result<(Model, Scene), Cancelled> {
    let mut framed = (model.clone(), scene.clone());
    if model.unranged.is_empty() {
        return Ok(framed);
    }
    // Searches begin in the ranges, so they begin from the same ones whatever was guessed before.
    let start = scene.first_start(model);
    set_ranges(&mut framed, &model.unranged, |variable| {
        let reach = 2.0 * start.state[variable].abs().max(1.0);
        [if model.variables[variable].nonnegative { 0.0 } else { -reach }, reach]
    });
    let mut extents = path_extents(&framed.0, &framed.1, &start, cancel)?;
    set_ranges(&mut framed, &model.unranged, |variable| around(extents[variable], &model.variables[variable]));

    let sizes: Vec<f64> = framed.0.variables.iter().map(|own| own.range[0].abs().max(own.range[1].abs())).collect();
    let equilibria = Portrait::of_equilibria(&framed.0, &scene.values, cancel)?.equilibria;
    let is_near = |state: &&Vec<f64>| state.iter().zip(&sizes).all(|(value, size)| value.abs() <= REACH * size);
    let near: Vec<&Vec<f64>> = equilibria.iter().map(|equilibrium| &equilibrium.state).filter(is_near).collect();
    if near.len() <= MOST_EQUILIBRIA {
        near.into_iter().for_each(|state| include(&mut extents, state));
    }
    set_ranges(&mut framed, &model.unranged, |variable| around(extents[variable], &model.variables[variable]));
    Ok(framed)
}

/// The model with a range for every variable that has none, found on this thread.
pub fn with_ranges(model: Model) -> Model {
    framed(&model, &model.scene(), &Cancel::default()).map_or(model, |(framed, _)| framed)
}

fn set_ranges(framed: &mut (Model, Scene), variables: &[usize], range: impl Fn(usize) -> [f64; 2]) {
    for &index in variables {
        let variable = Variable { range: range(index), ..framed.0.variables[index].clone() };
        framed.0.set_variable(index, variable, &mut framed.1);
    }
    framed.0.unranged = variables.to_vec();
}

fn include(extents: &mut [[f64; 2]], state: &[f64]) {
    for ([low, high], &value) in extents.iter_mut().zip(state).filter(|(_, value)| value.abs() < 1e100) {
        (*low, *high) = (low.min(value), high.max(value));
    }
}

/// A start is often an equilibrium, so a second path begins just beside it.
fn path_extents(model: &Model, scene: &Scene, start: &Start, cancel: &Cancel) -> Result<Vec<[f64; 2]>, Cancelled> {
    let nudged = start.state.iter().zip(1..).map(|(&x, i)| x + 0.01 * x.abs().max(0.1) / f64::from(i)).collect();
    let span = time_span(model, scene, cancel)?;
    let mut extents: Vec<[f64; 2]> = start.state.iter().map(|&value| [value; 2]).collect();
    for start in [start, &Start { state: nudged, ..start.clone() }] {
        for multiple in SPANS {
            let plan = Plan { patience: 0.1, ..Plan::new(multiple * span, scene.solver) };
            let path = trajectory(model, &scene.values, start, &plan, cancel)?;
            if matches!(path.outcome.ending, Ending::BlowUp(_)) {
                break;
            } else if !is_growing(&path, model.variables.len()) {
                path.rows().for_each(|row| include(&mut extents, row));
                break;
            }
        }
    }
    Ok(extents)
}

fn is_growing(path: &Trajectory, dimension: usize) -> bool {
    let half = path.times.partition_point(|time| 2.0 * time.abs() <= path.times[path.times.len() - 1].abs());
    let size =
        |rows: usize| path.rows().take(rows).flat_map(|row| &row[..dimension]).fold(0.0, |size, x| x.abs().max(size));
    size(path.times.len()) > GROWING * size(half + 1)
}

/// A round range with room about the extent.
fn around([low, high]: [f64; 2], variable: &Variable) -> [f64; 2] {
    let size = low.abs().max(high.abs());
    let width = if size < 1e-30 { 1.0 } else { (high - low).max(0.5 * size) };
    let (middle, half) = (low.midpoint(high), (0.5 + MARGIN) * width);
    let exponent = (width / 2.0).log10().floor();
    let round = |value: f64, way: fn(f64) -> f64| {
        format!("{}e{exponent}", way(value / 10_f64.powf(exponent))).parse().unwrap_or(value)
    };
    let top = round(middle + half, f64::ceil);
    [if variable.nonnegative && top > 0.0 { 0.0 } else { round(middle - half, f64::floor) + 0.0 }, top]
}

/// For each variable, a range that holds the equilibria, cycles and trajectories, or failing those
/// its own. A trajectory that runs away counts only by its start.
pub fn fitted_ranges(model: &Model, scene: &Scene, results: &Results) -> Vec<[f64; 2]> {
    let mut states: Vec<&[f64]> = scene.starts.iter().map(|start| &start.state[..]).collect();
    if let Some(portrait) = &results.portrait {
        states.extend(portrait.equilibria.iter().map(|equilibrium| &equilibrium.state[..]));
        states.extend(portrait.cycles.iter().flat_map(|cycle| [&cycle.min[..], &cycle.max[..]]));
        states.extend(portrait.irregular.iter().flat_map(|irregular| &irregular.states).map(|state| &state[..]));
    }
    let near = |row: &[f64]| {
        model.variables.iter().zip(row).all(|(variable, &x)| Span::linear(variable.range).fraction(x).abs() < RUNAWAY)
    };
    states.extend(results.trajectories.iter().filter(|run| near(run.last_state())).flat_map(|run| run.rows()));
    let range = |(index, variable): (usize, &Variable)| {
        let span = scene.phase.spans[index];
        let values = states.iter().map(|state| span.even(state[index])).filter(|value| value.is_finite());
        let [low, high] = values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)]);
        let margin = 0.08 * (high - low);
        let floor = if variable.nonnegative && !span.log { 0.0 } else { f64::MIN };
        let spread = margin > 1e-9 * high.abs().max(low.abs()) && margin.is_finite();
        if spread { [(low - margin).max(floor), high + margin].map(|end| span.uneven(end)) } else { variable.range }
    };
    model.variables.iter().enumerate().map(range).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ranges(equations: &str, rest: &str) -> Vec<[f64; 2]> {
        let model = Model::from_toml(&format!("equations = '''\n{equations}'''\n{rest}")).unwrap();
        let (framed, scene) = framed(&model, &model.scene(), &Cancel::default()).unwrap();
        assert!(framed.variables.iter().zip(&scene.phase.spans).all(|(variable, span)| variable.range == span.range));
        framed.variables.iter().map(|variable| variable.range).collect()
    }

    #[track_caller]
    fn fits([low, high]: [f64; 2], [least, most]: [f64; 2]) {
        assert!(low <= least && most <= high && high - low < 3.0 * (most - least), "{low} to {high}");
    }

    #[test]
    fn the_view_holds_a_large_attractor_snugly() {
        let view = ranges("x' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8/3*z", "");
        fits(view[0], [-15.0, 15.0]);
        fits(view[2], [1.0, 43.0]);
    }

    #[test]
    fn populations_start_at_zero_and_reach_the_carrying_capacity() {
        let view = ranges("x' = x*(1 - x/300)", "variables.x.nonnegative = true");
        assert_eq!(view[0][0], 0.0);
        fits(view[0], [0.0, 300.0]);
    }

    #[test]
    fn a_start_on_an_unstable_equilibrium_still_shows_the_cycle() {
        fits(ranges("x' = y\ny' = (25 - x^2)*y/25 - x", "variables = { x = 0, y = 0 }")[0], [-10.0, 10.0]);
    }

    #[test]
    fn a_runaway_is_left_out_and_a_given_range_is_kept() {
        let view = ranges("x' = x\ny' = -y", "variables.y.range = [-7, 9]");
        fits(view[0], [0.0, 1.0]);
        assert_eq!(view[1], [-7.0, 9.0]);
    }
}

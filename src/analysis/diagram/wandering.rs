//! Attractors that lie on no branch, sampled on a grid of the parameter.
//!
//! From each value at which one is seen, sampling spreads to the neighbouring values, starting on
//! the attractor, until it is gone. Its interval is then known to a cell of the grid, or exactly
//! where a bifurcation bounds it.

use std::sync::Arc;

use super::Survey;
use super::cycles::Tracer;
use super::probes::{explore, site};
use crate::analysis::regimes::{Attractor, AttractorKind, cuts, on_branches};
use crate::solve::linear::largest;
use crate::solve::{Fate, Irregular, Launch, Site, fates};

const CELLS: usize = 120;
/// Sampling spreads this many cells at a time, which fills the lanes.
const SPREAD: usize = 4;
/// Steps of each run, and those kept to preview the attractor.
const STEPS: usize = 8000;
const KEPT_STEPS: usize = 800;

/// A run to make: its cell of the grid, and its start.
type Trial = (usize, Vec<f64>);

fn centre(cell: usize) -> f64 {
    (cell as f64 + 0.5) / CELLS as f64
}

/// `wandering` has the states at which runs had not settled, each with its fraction of the range.
pub fn sample_irregular(
    survey: &mut Survey,
    cycles: &mut Tracer,
    wandering: Vec<(Vec<f64>, f64)>,
) -> Vec<([f64; 2], Attractor)> {
    let mut trials: Vec<Trial> =
        wandering.into_iter().map(|(state, at)| (((at * CELLS as f64) as usize).min(CELLS - 1), state)).collect();
    let (mut found, mut tried) = (vec![Vec::<Arc<Irregular>>::new(); CELLS], [false; CELLS]);
    while !trials.is_empty() && !survey.system.effort.is_over() {
        trials.iter().for_each(|(cell, _)| tried[*cell] = true);
        let starts: Vec<_> = trials.iter().map(|(cell, state)| (state.clone(), vec![centre(*cell)])).collect();
        let (mut next, mut periodic) = (Vec::<Trial>::new(), Vec::<Trial>::new());
        for ((cell, _), fate) in trials.into_iter().zip(fates(survey.system, &starts, STEPS, KEPT_STEPS)) {
            match fate {
                Fate::Irregular(new) if !found[cell].iter().any(|known| known.overlaps(&new)) => {
                    let near = cell.saturating_sub(SPREAD)..(cell + SPREAD + 1).min(CELLS);
                    let source = |other: &usize| {
                        !tried[*other] && next.iter().filter(|(taken, _)| taken == other).count() <= found[cell].len()
                    };
                    let spread: Vec<usize> = near.filter(source).collect();
                    next.extend(spread.into_iter().filter_map(|other| Some((other, new.states.last()?.clone()))));
                    found[cell].push(Arc::new(new));
                    survey
                        .diagram
                        .irregular
                        .extend(found[cell].last().map(|new| (survey.axis.value(centre(cell)), Arc::clone(new))));
                }
                Fate::Periodic(state) => periodic.push((cell, state)),
                Fate::Irregular(_) | Fate::Other => {}
            }
        }
        let mut sites: Vec<Site> = periodic.iter().map(|(cell, _)| site(survey, cycles, centre(*cell))).collect();
        let launches = periodic
            .iter()
            .enumerate()
            .filter_map(|(index, (_, state))| Launch::forward(survey.system, index, state))
            .collect();
        explore(survey, cycles, &mut sites, launches, STEPS);
        survey.show();
        trials = if next.is_empty() { beyond_windows(survey, &found, &tried) } else { next };
    }
    survey.diagram.irregular.sort_by(|a, b| a.0.total_cmp(&b.0));
    intervals(survey, &found)
}

/// Runs for the cells that have no attractor yet, from the nearest irregular one.
fn beyond_windows(survey: &Survey, found: &[Vec<Arc<Irregular>>], tried: &[bool]) -> Vec<Trial> {
    let bare = |&cell: &usize| {
        !tried[cell] && on_branches(&survey.diagram, survey.model, survey.axis.value(centre(cell))).is_empty()
    };
    let start = |cell: usize| {
        let nearest = (0..CELLS).filter(|&other| !found[other].is_empty()).min_by_key(|other| other.abs_diff(cell))?;
        Some((cell, found[nearest][0].states.last()?.clone()))
    };
    (0..CELLS).filter(bare).filter_map(start).collect()
}

/// One interval for each run of cells with an irregular attractor. It is chaotic if most are.
fn intervals(survey: &Survey, found: &[Vec<Arc<Irregular>>]) -> Vec<([f64; 2], Attractor)> {
    let cuts: Vec<f64> =
        cuts(&survey.diagram, std::iter::empty()).into_iter().map(|value| survey.axis.fraction(value)).collect();
    let edge = |cell: usize, side: f64| {
        let beyond = |cut: &f64| (cut - centre(cell)) * side * CELLS as f64;
        let nearest =
            cuts.iter().filter(|cut| (0.0..1.0).contains(&beyond(cut))).min_by(|a, b| beyond(a).total_cmp(&beyond(b)));
        survey.axis.value(nearest.copied().unwrap_or(centre(cell) + 0.5 * side / CELLS as f64))
    };
    let cells: Vec<usize> = (0..CELLS).filter(|&cell| !found[cell].is_empty()).collect();
    let present = |cell: usize| {
        let max: Vec<f64> = found[cell][0].extremes.iter().map(|extremes| largest(extremes.iter().copied())).collect();
        Attractor::new(AttractorKind::Irregular, survey.model, &max)
    };
    let interval = |run: &[usize]| {
        let chaotic = 2 * run.iter().filter(|&&cell| found[cell][0].chaotic).count() >= run.len();
        let kind = if chaotic { AttractorKind::Chaotic } else { AttractorKind::Irregular };
        ([edge(run[0], -1.0), edge(run[run.len() - 1], 1.0)], Attractor { kind, ..present(run[0]) })
    };
    cells.chunk_by(|&a, &b| a + 1 == b && present(a) == present(b)).map(interval).collect()
}

//! Finding cycles by simulation: a run that nearly closes is handed to collocation.

use std::rc::Rc;

use super::collocation::{Collocation, Line};
use super::cycle::Cycle;
use super::linear::largest;
use super::orbit::Orbit;
use super::recurrence::{Lap, Recurrence};
use super::site::{Launch, Site, Sketch};
use super::system::System;
use crate::expr::LANES;
use crate::flow::{Chart, Coordinate, Ensemble, Motion};

/// A run only has to come near a cycle, and to show whether a slow spiral winds in or out.
const TOLERANCE: f64 = 1e-5;
/// A lap whose gap is below this, against its extent, is worth a try by Newton's method.
const NEARLY_CLOSED: f64 = 0.06;
/// A lap with a gap below this is a cycle, whether or not collocation can solve it.
const CLOSED: f64 = 1e-4;
/// A lap within this of a known cycle, in period and bounds, is that cycle.
const ALIKE: f64 = 0.05;
/// A run has escaped when a coordinate exceeds this many windows, forward and backward.
const ESCAPED: [f64; 2] = [1e4, 8.0];
/// A multiplier whose logarithm is smaller than this belongs to a family of closed orbits.
const FAMILY: f64 = 1e-7;
/// A cycle that repeats itself to within this may be the doubling of a shorter one.
const NEARLY_DOUBLE: f64 = 0.7;
/// One that repeats itself to within this is a shorter one gone round more than once.
const MULTIPLE: f64 = 1e-4;

/// Makes the runs, each for at most `steps` steps, and adds what they find to their sites.
pub fn search(system: &System, sites: &mut [Site], launches: Vec<Launch>, steps: usize) {
    let with_chart = |launch: Launch| (system.chart(&launch.state), launch);
    let mut waiting: Vec<(Chart, Launch)> = launches.into_iter().map(with_chart).collect();
    // Runs fall from a face to its sides, so the largest goes first.
    while let Some(chart) = waiting.iter().map(|(chart, _)| chart).max_by_key(|chart| chart.dimension()).cloned() {
        let batch: Vec<Launch> =
            waiting.extract_if(.., |(other, _)| *other == chart).map(|(_, launch)| launch).collect();
        if chart.dimension() >= 2 && !system.effort.is_over() {
            let mut search =
                Search { system, collocation: system.collocation(&chart), sites, steps, fallen: Vec::new() };
            search.run_all(batch);
            waiting.extend(search.fallen.into_iter().map(with_chart));
        }
    }
}

struct Search<'a> {
    system: &'a System<'a>,
    collocation: Rc<Collocation>,
    sites: &'a mut [Site],
    steps: usize,
    /// Runs that go on in a smaller face.
    fallen: Vec<Launch>,
}

#[derive(Default)]
struct Run {
    site: usize,
    backward: bool,
    traps: Vec<Vec<[f64; 2]>>,
    recurrence: Recurrence,
    steps: usize,
    /// The gap below which Newton's method is tried next.
    next_try: f64,
    /// The gap of the latest first return, which is small on a slow spiral.
    spiral: Option<f64>,
}

impl Search<'_> {
    fn run_all(&mut self, launches: Vec<Launch>) {
        let chart = Chart::clone(&self.collocation.chart);
        let mut ensemble = Ensemble::in_chart(&self.system.field, &chart, TOLERANCE);
        let (mut launches, mut runs) = (launches.into_iter(), <[Run; LANES]>::default());
        let mut busy = [false; LANES];
        while self.system.effort.afford(ensemble.cost()).is_some() {
            for (lane, run) in runs.iter_mut().enumerate() {
                if !busy[lane]
                    && let Some(launch) = launches.next()
                {
                    let site = &self.sites[launch.site];
                    ensemble.launch(lane, &chart.point(&launch.state), &site.parameters, launch.backward);
                    run.recurrence.restart(chart.dimension());
                    run.traps = site.traps(self.system, &chart, launch.backward);
                    (run.site, run.backward, run.steps, run.next_try, run.spiral) =
                        (launch.site, launch.backward, 0, NEARLY_CLOSED, None);
                    busy[lane] = true;
                }
            }
            if !busy.contains(&true) {
                break;
            }
            for (lane, motion) in ensemble.step().into_iter().enumerate() {
                let over = motion == Motion::Lost
                    || (motion == Motion::Moved && self.is_over(&mut runs[lane], &ensemble, lane, &chart));
                if over {
                    ensemble.stop(lane);
                    busy[lane] = false;
                }
            }
        }
    }

    /// Takes in the newest step of a run.
    fn is_over(&mut self, run: &mut Run, ensemble: &Ensemble, lane: usize, chart: &Chart) -> bool {
        let sign = if run.backward { -1.0 } else { 1.0 };
        let rates = (0..chart.dimension()).map(|slot| sign * ensemble.rate(slot).0[lane]);
        let step =
            [sign * ensemble.time(lane)].into_iter().chain(ensemble.points().iter().map(|u| u.0[lane])).chain(rates);
        let lap = run.recurrence.observe(step, chart);
        run.steps += 1;
        if lap.is_some_and(|lap| self.closes(run, &lap, chart)) {
            return true;
        }
        if !run.steps.is_multiple_of(4) {
            return false;
        }
        let (point, limit) = (run.recurrence.point(), ESCAPED[usize::from(run.backward)]);
        let escaped = |(slot, &u): (usize, &f64)| {
            if chart.is_logarithmic(slot) { u > 1.0 && u.exp() > limit } else { u.abs() > limit }
        };
        let holds = |trap: &Vec<[f64; 2]>| trap.iter().zip(point).all(|([low, high], u)| (low..=high).contains(&u));
        if run.traps.iter().any(holds) || point.iter().enumerate().any(escaped) {
            return true;
        }
        if run.steps >= self.steps && !run.backward {
            let site = &mut self.sites[run.site];
            let speed = |slot: usize| {
                ensemble.rate(slot).0[lane] * if chart.is_logarithmic(slot) { point[slot].exp() } else { 1.0 }
            };
            if largest((0..point.len()).map(speed)) * ensemble.time(lane) < 0.1 {
                site.resting.push(chart.state(point));
            } else if run.spiral.is_none_or(|gap| gap > NEARLY_CLOSED) {
                site.wandering.push(chart.state(point));
            }
        }
        run.steps >= self.steps
    }

    /// Whether a lap shows where the run ends.
    fn closes(&mut self, run: &mut Run, lap: &Lap, chart: &Chart) -> bool {
        let slots = 0..chart.dimension();
        let gap = largest(slots.clone().map(|slot| lap.gap(slot)));
        if lap.first {
            run.spiral = Some(gap);
        }
        if gap < 2.0 * NEARLY_CLOSED && self.is_known(run, lap, chart) {
            return true;
        }
        let optional = |slot: usize| self.system.field.per_capita[chart.present[slot]].is_some();
        let dying: Vec<usize> = slots
            .clone()
            .filter(|&slot| optional(slot) && lap.drift[slot] < 0.0 && lap.gap(slot) > NEARLY_CLOSED)
            .collect();
        if !dying.is_empty() && dying.len() + 2 <= chart.dimension() && !run.backward {
            let mut others = slots.filter(|slot| !dying.contains(slot));
            if others.all(|slot| lap.gap(slot) < 0.3 * NEARLY_CLOSED)
                && dying.iter().all(|&slot| lap.bounds[slot][1] < -4.0)
            {
                let mut state = chart.state(run.recurrence.point());
                dying.iter().for_each(|&slot| state[chart.present[slot]] = 0.0);
                self.fallen.push(Launch { site: run.site, state, backward: false });
                return true;
            }
        }
        if gap >= run.next_try || largest(lap.bounds.iter().map(|[low, high]| high - low)) < 100.0 * TOLERANCE {
            return false;
        }
        run.next_try = 0.15 * gap;
        let solved = run.recurrence.guess(lap, run.backward).is_some_and(|orbit| self.solve(run.site, orbit));
        if solved && self.is_known(run, lap, chart) {
            return true;
        }
        self.sites[run.site].unsolved |= gap < CLOSED && !solved;
        gap < CLOSED
    }

    /// Whether the lap runs along a cycle that attracts in the run's direction.
    fn is_known(&self, run: &Run, lap: &Lap, chart: &Chart) -> bool {
        let widest = largest(lap.bounds.iter().map(|[low, high]| high - low));
        let alike = |(a, b): (&[f64; 2], &[f64; 2])| {
            (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) < ALIKE * (a[1] - a[0] + 0.05 * widest)
        };
        self.sites[run.site].sketches.iter().any(|sketch| {
            let laps = lap.duration / sketch.period;
            sketch.coordinates == chart.coordinates
                && sketch.unstable == usize::from(run.backward)
                && (laps / laps.round().max(1.0) - 1.0).abs() < ALIKE
                && sketch.bounds.iter().zip(&lap.bounds).all(alike)
        })
    }

    fn solve(&mut self, site: usize, guess: Orbit) -> bool {
        adopt(self.system, &self.collocation, &mut self.sites[site], guess)
    }
}

/// Solves for the cycle near `guess` and adds it to the site, with the cycles that it is a
/// doubling of. Says whether there was one.
pub fn adopt(system: &System, collocation: &Collocation, site: &mut Site, guess: Orbit) -> bool {
    let Some(solved) = collocation.converge(guess, &Line::fixed(&site.parameters), system.effort) else { return false };
    if let Some(times) = (2..=7).find(|&times| solved.orbit.departure_from_repeating(times) < MULTIPLE) {
        return adopt(system, collocation, site, solved.orbit.folded(times));
    }
    if solved.floquet.within.iter().any(|multiplier| multiplier.is_positive() && multiplier.log_modulus.abs() < FAMILY)
    {
        site.neutral = true;
        return true;
    }
    let cycle = Cycle::new(system, &collocation.chart, &solved);
    let linear = |i: usize| collocation.chart.coordinates[i] == Coordinate::Linear;
    let negative = (0..cycle.min.len()).any(|i| linear(i) && system.field.nonnegative[i] && cycle.min[i] < 0.0);
    if negative || site.cycles.iter().any(|(known, _)| known.is_same(&cycle)) {
        return true;
    }
    site.sketches.push(Sketch::of(&collocation.chart, &solved));
    let half = (solved.orbit.dimension() > 2 && solved.orbit.departure_from_repeating(2) < NEARLY_DOUBLE)
        .then(|| solved.orbit.folded(2));
    site.cycles.push((cycle, solved));
    if let Some(half) = half {
        adopt(system, collocation, site, half);
    }
    true
}

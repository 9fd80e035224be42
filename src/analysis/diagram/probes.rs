//! Simulating at chosen values of the parameter, to find the cycles that no bifurcation leads to.

use super::cycles::Tracer;
use super::wandering::sample_irregular;
use super::{Solution, Survey};
use crate::analysis::regimes::{Attractor, AttractorKind, cuts, on_branches};
use crate::analysis::remarks;
use crate::solve::linear::along;
use crate::solve::{Equilibrium, Launch, MANY_EQUILIBRIA, Outcome, Site, search};

/// Values spread over the range, as fractions of it. None is round, since round values are special.
const SPREAD: [f64; 10] = [0.0031, 0.1093, 0.2217, 0.3299, 0.4423, 0.5541, 0.6659, 0.7783, 0.8891, 0.9973];
/// Further probes in one round, for intervals between bifurcations that have none.
const MOST_EXTRA: usize = 12;
/// An interval narrower than this fraction of the range is not probed if it has an attractor. With
/// more than two variables, cascades make many of them.
const NARROW: [f64; 2] = [1e-5, 4e-3];
const ROUNDS: usize = 3;
/// Runs from scattered points of the window, on each face at each value. In a plane, runs from
/// beside the equilibria leave little else to find.
const SCATTERED_RUNS: [usize; 2] = [2, 3];
/// Steps of a run: about sixty laps.
const STEPS: usize = 1200;

/// Adds the branches that simulation finds, and returns the attractors that lie on no branch, with
/// their intervals.
pub fn probe(survey: &mut Survey, cycles: &mut Tracer) -> Vec<([f64; 2], Attractor)> {
    let (mut probed, mut wandering) = (Vec::<f64>::new(), Vec::new());
    let scattered = SCATTERED_RUNS[usize::from(survey.system.dimension() > 2)];
    for round in 0..ROUNDS {
        let mut values = if round == 0 { SPREAD.to_vec() } else { Vec::new() };
        values.extend(unprobed(survey, &[&probed[..], &values].concat()));
        let mut sites: Vec<Site> = values.iter().map(|&value| site(survey, cycles, value)).collect();
        let launches: Vec<Launch> =
            sites.iter().enumerate().flat_map(|(index, site)| site.launches(survey.system, index, scattered)).collect();
        for (launch, outcome) in launches.iter().zip(search(survey.system, &mut sites, &launches, STEPS)) {
            if let Outcome::Wandering(state) = outcome {
                wandering.push((state, values[launch.site]));
            }
        }
        sites.iter().for_each(|site| follow_found(survey, cycles, site, false));
        sites.iter().for_each(|site| remark_on(survey, site));
        probed.extend(values);
    }
    if survey.depth.cells == 0 {
        return Vec::new();
    }
    let others = sample_irregular(survey, cycles, wandering.clone());
    let unexplained = |&at: &f64| {
        let (value, slack) = (survey.axis.value(at), 0.02 * (survey.axis.range[1] - survey.axis.range[0]));
        on_branches(&survey.diagram, survey.model, value).is_empty()
            && !others.iter().any(|([low, high], _)| (low - slack..high + slack).contains(&value))
    };
    if let Some(at) = wandering.iter().map(|(_, at)| *at).find(unexplained).filter(|_| survey.diagram.notes.is_empty())
    {
        survey.warn(format!(
            "At {}, trajectories had not settled when their time was up, and no attractor was found.",
            survey.setting(at)
        ));
    }
    others
}

/// Follows the branch through each attractor or planar cycle that runs have found at a site,
/// which may be in a periodic `window` of chaos.
pub fn follow_found(survey: &mut Survey, cycles: &mut Tracer, site: &Site, window: bool) {
    for (cycle, _) in
        site.cycles.iter().filter(|(cycle, solved)| cycle.chart.dimension() == 2 || solved.floquet.unstable() == 0)
    {
        cycles.grow_through(survey, cycle, site.parameters[0], window);
    }
}

/// Says what the runs at a site met that no branch shows.
fn remark_on(survey: &mut Survey, site: &Site) {
    let attractors = on_branches(&survey.diagram, survey.model, survey.axis.value(site.parameters[0]));
    let unsolved = site.unsolved && attractors.iter().all(|attractor| attractor.kind != AttractorKind::Cycle);
    if site.neutral {
        survey.note(remarks::CLOSED_ORBITS);
    } else if unsolved && !survey.diagram.warnings.iter().any(|warning| warning.starts_with(remarks::UNSOLVED_CYCLE)) {
        survey.warn(format!("{}, at {}.", remarks::UNSOLVED_CYCLE, survey.setting(site.parameters[0])));
    }
}

/// The middles of the widest intervals between bifurcations that hold no probe yet.
fn unprobed(survey: &Survey, probed: &[f64]) -> Vec<f64> {
    let cuts: Vec<f64> =
        cuts(&survey.diagram, std::iter::empty()).into_iter().map(|value| survey.axis.fraction(value)).collect();
    let mut gaps: Vec<&[f64]> =
        cuts.windows(2).filter(|pair| !probed.iter().any(|value| (pair[0]..pair[1]).contains(value))).collect();
    let middle = |pair: &[f64]| 0.5 * (pair[0] + pair[1]);
    gaps.retain(|pair| {
        pair[1] - pair[0] > NARROW[usize::from(survey.system.dimension() > 2)]
            || on_branches(&survey.diagram, survey.model, survey.axis.value(middle(pair))).is_empty()
    });
    gaps.sort_by(|a, b| (b[1] - b[0]).total_cmp(&(a[1] - a[0])));
    gaps.into_iter().take(MOST_EXTRA).map(middle).collect()
}

/// What the diagram already knows at a fraction of its range.
pub fn site(survey: &Survey, cycles: &Tracer, parameter: f64) -> Site {
    let (system, value) = (survey.system, survey.axis.value(parameter));
    let pairs =
        survey.diagram.branches.iter().filter(|branch| !branch.negative).flat_map(|branch| branch.samples.windows(2));
    let crowded = survey.diagram.branches.len() > MANY_EQUILIBRIA;
    let equilibria = pairs.filter_map(|pair| {
        let share = (value - pair[0].value) / (pair[1].value - pair[0].value);
        let (Solution::Equilibrium(from), true) = (&pair[0].solution, (0.0..1.0).contains(&share)) else { return None };
        (!crowded || pair[0].stable || from.is_lively()).then_some(())?;
        let state = along(&from.state, share, &along(pair[1].solution.min(), -1.0, &from.state));
        let face = system.face_of(&state);
        let root = face.polish(face.point(&state, &[parameter]))?;
        Equilibrium::at(system, &face, &root, face.spectrum(&root).as_ref())
    });
    Site {
        parameters: vec![parameter],
        equilibria: equilibria.collect(),
        sketches: cycles.sketches(parameter),

        ..Site::default()
    }
}

//! Basins of attraction on a slice.
//!
//! Runs start from a lattice that is halved again and again. A cell whose corners agree is not
//! looked into, so the work goes to the boundaries. In a planar model a boundary is a separatrix or
//! an unstable cycle, so any other such cell lies wholly in one basin, and a run ends on entering it.

use std::collections::HashMap;

use super::traps::{Destination, Landmark, Traps};
use super::{Manifolds, Slice};
use crate::analysis::portrait::Portrait;
use crate::expr::{LANES, Lanes};
use crate::flow::{Cancel, Cancelled, Chart, Coordinate, Ensemble, Field, Motion};
use crate::model::{Model, Span};

/// Cells along each side of the finest lattice.
const FINEST: usize = 256;
/// Finest cells along the side of a coarsest one.
const COARSEST: usize = 16;
const TOLERANCE: f64 = 1e-6;
/// A run has settled after this many landings in one attractor's traps, with none in another's.
const LANDINGS: u8 = 3;
/// A run that has not settled after this many steps is given up.
const MOST_STEPS: u32 = 4000;
/// Refinement stops after this many operations on lanes, which is a few tenths of a second.
const BUDGET: usize = 150_000_000;
/// A run has escaped when it is this many ranges from the origin beyond where it began.
const ESCAPED: f64 = 1e6;
/// An attractor is the one that was there before if it has moved less than this, in ranges.
const SAME: f64 = 0.3;

/// How one run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Outcome {
    Settled(u8),
    /// It blew up or left the populations' orthant.
    Escaped,
    Unsettled,
}

#[derive(Clone, Debug, Default)]
pub struct Basins {
    pub axes: [usize; 2],
    /// What the cells cover.
    pub spans: [Span; 2],
    /// Cells along each side.
    pub side: usize,
    /// Row by row from the bottom: an index into `attractors`, or none where a run did not settle.
    pub cells: Vec<Option<u8>>,
    pub attractors: Vec<Basin>,
    /// Where a run starts decides its end: there are several attractors, or some runs escape.
    pub divided: bool,
    /// Steps taken, each of one lane or more.
    pub steps: usize,
}

#[derive(Clone, Debug)]
pub struct Basin {
    pub destination: Destination,
    /// The equilibrium, or the middle of the attractor.
    pub centre: Vec<f64>,
    /// The number of its shade, which it keeps as the parameters move.
    pub colour: usize,
}

impl Basins {
    /// It needs the complete portrait. Attractors keep the colours that they had in `previous`.
    /// `progress` sees the coarse pictures.
    pub fn new(
        model: &Model,
        values: &[f64],
        portrait: &Portrait,
        slice: &Slice,
        previous: Option<&Self>,
        cancel: &Cancel,
        progress: &mut dyn FnMut(&Self),
    ) -> Result<Self, Cancelled> {
        let applies = slice.axes[0] != slice.axes[1] && model.events.is_empty() && !model.is_forced();
        let Some(spans) = slice.feasible(model).filter(|_| applies) else { return Ok(Self::default()) };
        let (field, slice) = (Field::new(model, values, &[]), Slice { spans, ..slice.clone() });
        let mut landmarks = Landmark::all(portrait);
        if field.dimension() == 2 {
            let by_variable = if slice.axes[0] == 0 { spans } else { [spans[1], spans[0]] };
            let separatrices = Manifolds::within(&field, &by_variable, portrait, &[true], cancel)?.branches;
            landmarks.extend(separatrices.into_iter().map(|line| Landmark { destination: None, states: line.states }));
        }
        let traps = Traps::new(&field, &landmarks);
        let attractors = coloured(&field, &landmarks[..], &traps, previous);
        let mut basins = Self { axes: slice.axes, spans, attractors, ..Self::default() };
        let mut lattice = Lattice::new(&field, &slice, &landmarks);
        let affordable = BUDGET / (6 * field.tape().cost() + 60 * field.dimension());
        while !basins.attractors.is_empty() && lattice.stride > 1 {
            let nodes = lattice.halve();
            if !lattice.settle(&nodes, &traps, &mut basins.steps, affordable, cancel)? {
                break;
            }
            (basins.side, basins.cells) = lattice.picture();
            let overhang = (lattice.stride - 1) as f64 / (2 * SIDE) as f64;
            basins.spans = spans.map(|span| Span { range: [span.at(-overhang), span.at(1.0 + overhang)], ..span });
            basins.divided = basins.attractors.len() > 1 || lattice.outcomes.contains(&Outcome::Escaped);
            if !basins.divided {
                break;
            }
            progress(&basins);
        }
        Ok(basins)
    }
}

/// Each attractor takes the colour of the nearest earlier one, nearest pairs first.
fn coloured(field: &Field, landmarks: &[Landmark], traps: &Traps, previous: Option<&Basins>) -> Vec<Basin> {
    let middle = |states: &[Vec<f64>], i: usize| states.iter().map(|state| state[i]).sum::<f64>() / states.len() as f64;
    let attracting = landmarks.iter().filter(|landmark| landmark.destination.is_some());
    let centres: Vec<Vec<f64>> =
        attracting.map(|landmark| (0..field.dimension()).map(|i| middle(&landmark.states, i)).collect()).collect();
    let earlier = previous.map_or(&[][..], |previous| &previous.attractors);
    let mut pairs = Vec::new();
    for (index, (centre, destination)) in centres.iter().zip(&traps.destinations).enumerate() {
        for old in earlier {
            // A cycle and the equilibrium inside it have much the same middle.
            let changed = std::mem::discriminant(destination) != std::mem::discriminant(&old.destination);
            pairs.push((
                field.distance(centre, &old.centre) + if changed { SAME / 2.0 } else { 0.0 },
                index,
                old.colour,
            ));
        }
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut colours = vec![None; traps.destinations.len()];
    for (_, index, colour) in pairs.into_iter().filter(|&(distance, ..)| distance < SAME) {
        if colours[index].is_none() && !colours.contains(&Some(colour)) {
            colours[index] = Some(colour);
        }
    }
    let mut unused = (0..).filter(|&colour| !colours.contains(&Some(colour)));
    let basin = |((centre, &destination), colour): ((Vec<f64>, _), &Option<usize>)| Basin {
        destination,
        centre,
        colour: colour.or_else(|| unused.next()).unwrap_or(0),
    };
    centres.into_iter().zip(&traps.destinations).zip(&colours).map(basin).collect()
}

/// Nodes are numbered row by row, and each lies in the middle of its pixel, so none is on an edge.
struct Lattice<'a> {
    field: &'a Field,
    slice: &'a Slice,
    /// The distance between the nodes that are known or being run.
    stride: usize,
    outcomes: Vec<Outcome>,
    /// The finest cells that a landmark touches.
    touched: Vec<[usize; 2]>,
    /// For each cell of twice the stride, the outcome that holds all over it.
    uniform: Vec<Option<Outcome>>,
}

const SIDE: usize = FINEST + 1;

impl<'a> Lattice<'a> {
    fn new(field: &'a Field, slice: &'a Slice, landmarks: &[Landmark]) -> Self {
        let (outcomes, stride) = (vec![Outcome::Unsettled; SIDE * SIDE], 2 * COARSEST);
        let mut lattice = Self { field, slice, stride, outcomes, touched: Vec::new(), uniform: Vec::new() };
        let states = landmarks.iter().flat_map(|landmark| &landmark.states);
        lattice.touched = states.filter_map(|state| lattice.cell(slice.axes.map(|axis| state[axis]))).collect();
        lattice
    }

    /// The finest cell that holds a point.
    fn cell(&self, point: [f64; 2]) -> Option<[usize; 2]> {
        let [u, v] = [0, 1].map(|i| self.slice.spans[i].fraction(point[i]));
        let index = |fraction: f64| ((fraction * SIDE as f64 - 0.5) as usize).min(FINEST - 1);
        ((0.0..=1.0).contains(&u) && (0.0..=1.0).contains(&v)).then(|| [index(u), index(v)])
    }

    fn uniform_at(&self, [column, row]: [usize; 2]) -> Option<Outcome> {
        let (size, cells) = (2 * self.stride, FINEST / (2 * self.stride));
        *self.uniform.get(row / size * cells + column / size)?
    }

    /// Halves the stride, fills in the new nodes that need no run, and returns the others.
    fn halve(&mut self) -> Vec<usize> {
        let (size, cells, first) = (self.stride, FINEST / self.stride, self.stride > COARSEST);
        // Off the plane nothing marks the boundaries, so the second lattice is run in full as well.
        if !first && (size < COARSEST || self.field.dimension() == 2) {
            let agreed = |cell: usize| {
                let corner = (cell / cells * SIDE + cell % cells) * size;
                let others = [size, size * SIDE, size * SIDE + size].map(|offset| self.outcomes[corner + offset]);
                Some(self.outcomes[corner]).filter(|&outcome| others == [outcome; 3])
            };
            self.uniform = (0..cells * cells).map(agreed).collect();
            self.touched.iter().for_each(|[column, row]| self.uniform[row / size * cells + column / size] = None);
        }
        self.stride /= 2;
        let mut nodes = Vec::new();
        let indices = (0..SIDE).step_by(self.stride);
        for (row, column) in indices.clone().flat_map(|row| indices.clone().map(move |column| (row, column))) {
            if first || row % size != 0 || column % size != 0 {
                // A node on an edge belongs to the cells on both sides of it.
                let before = self.uniform_at([column, row].map(|index| index.saturating_sub(1)));
                match self.uniform_at([column, row].map(|index| index.min(FINEST - 1))) {
                    Some(outcome) if before == Some(outcome) => self.outcomes[row * SIDE + column] = outcome,
                    _ => nodes.push(row * SIDE + column),
                }
            }
        }
        nodes
    }

    /// Runs from each node. False if `steps` passes `affordable` first.
    fn settle(
        &mut self,
        nodes: &[usize],
        traps: &Traps,
        steps: &mut usize,
        affordable: usize,
        cancel: &Cancel,
    ) -> Result<bool, Cancelled> {
        let mut groups: HashMap<Vec<Coordinate>, Vec<(usize, Vec<f64>)>> = HashMap::new();
        for &node in nodes {
            let along = |i: usize, index: usize| self.slice.spans[i].at((index as f64 + 0.5) / SIDE as f64);
            let state = self.slice.state([along(0, node % SIDE), along(1, node / SIDE)]);
            groups.entry(Chart::around(self.field, &state).coordinates).or_default().push((node, state));
        }
        for (coordinates, mut waiting) in groups {
            let chart = Chart::new(self.field, coordinates);
            let mut ensemble = Ensemble::in_chart(self.field, &chart, TOLERANCE);
            let mut runs: [Option<Run>; LANES] = Default::default();
            let mut state = vec![Lanes::ZERO; self.field.dimension()];
            while !waiting.is_empty() || runs.iter().any(Option::is_some) {
                cancel.check()?;
                *steps += 1;
                if *steps > affordable {
                    return Ok(false);
                }
                for (lane, run) in runs.iter_mut().enumerate().filter(|(_, run)| run.is_none()) {
                    if let Some((node, start)) = waiting.pop() {
                        ensemble.launch(lane, &chart.point(&start), &[], false);
                        let far = ESCAPED * (1.0 + self.field.distance(&start, &vec![0.0; start.len()]));
                        *run = Some(Run { node, far, steps: 0, landings: (0, 0) });
                    }
                }
                let motions = ensemble.step();
                in_ranges(&chart, ensemble.points(), &mut state);
                let holders = traps.holding(&state);
                for lane in 0..LANES {
                    let Some(run) = &mut runs[lane] else { continue };
                    if let Some(outcome) = self.outcome(run, motions[lane], holders[lane], &state, lane) {
                        self.outcomes[run.node] = outcome;
                        ensemble.stop(lane);
                        runs[lane] = None;
                    }
                }
            }
        }
        Ok(true)
    }

    /// How a run has ended, if its last step ended it.
    fn outcome(
        &self,
        run: &mut Run,
        motion: Motion,
        holder: Option<u8>,
        state: &[Lanes],
        lane: usize,
    ) -> Option<Outcome> {
        run.steps += 1;
        if let Some(holder) = holder.filter(|_| motion == Motion::Moved) {
            run.landings = (holder, if run.landings.0 == holder { run.landings.1 + 1 } else { 1 });
        }
        let gone = |(x, &population): (&Lanes, &bool)| x.0[lane].abs() > run.far || (population && x.0[lane] < -1e-4);
        if run.landings.1 >= LANDINGS {
            Some(Outcome::Settled(run.landings.0))
        } else if motion == Motion::Lost || state.iter().zip(&self.field.nonnegative).any(gone) {
            Some(Outcome::Escaped)
        } else if run.steps > MOST_STEPS {
            Some(Outcome::Unsettled)
        } else if state.len() == 2 && !self.uniform.is_empty() {
            let cell = self.cell(self.slice.axes.map(|axis| state[axis].0[lane] * self.field.scales[axis]))?;
            self.uniform_at(cell).filter(|&outcome| outcome != Outcome::Unsettled)
        } else {
            None
        }
    }

    /// The known nodes, and how many there are along a side.
    fn picture(&self) -> (usize, Vec<Option<u8>>) {
        let rows = self.outcomes.chunks(SIDE).step_by(self.stride);
        let settled =
            |outcome: &Outcome| if let Outcome::Settled(attractor) = outcome { Some(*attractor) } else { None };
        (FINEST / self.stride + 1, rows.flat_map(|row| row.iter().step_by(self.stride)).map(settled).collect())
    }
}

struct Run {
    node: usize,
    /// The size, in ranges, beyond which it has escaped.
    far: f64,
    steps: u32,
    /// The attractor in whose traps it last landed, and how often.
    landings: (u8, u8),
}

/// Writes the present variables of `state`, each as a multiple of its range.
fn in_ranges(chart: &Chart, point: &[Lanes], state: &mut [Lanes]) {
    for (&variable, &coordinate) in chart.present.iter().zip(point) {
        state[variable] = match chart.coordinates[variable] {
            Coordinate::Log => coordinate.exp(),
            Coordinate::NegativeLog => -coordinate.exp(),
            Coordinate::Linear | Coordinate::Absent => coordinate,
        };
    }
}

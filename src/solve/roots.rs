//! Newton's method from many scattered starts on one face, a start to a lane.

use multiversion::multiversion;

use super::face::Face;
use super::linear::scatter;
use super::system::System;
use crate::expr::{Evaluator, LANES, Lanes, solve_lanes};

/// After a step this short the point is good to about its square.
const CONVERGED: f64 = 1e-7;
/// Enough for a double root, which only gains a bit with each step.
const MOST_STEPS: u8 = 40;
/// A step is shortened to this multiple of `1 + |coordinate|`.
const LONGEST_STEP: f64 = 0.5;
/// A population that a step would make negative shrinks by this factor instead.
const RETREAT: f64 = 0.05;
/// After this many retreats the root that the start is heading for is a negative one.
const MOST_RETREATS: u8 = 7;
/// Further out than this many windows, a root is a flat tail and not a zero.
pub const FARTHEST: f64 = 1e6;

/// The `index`-th starting point. Half are spread over the window, a quarter are close to zero
/// and a quarter are far outside. Free parameters are scattered too, so that every start looks
/// at another value and a branch is found however short its range is.
pub fn start(system: &System, face: &Face, index: usize, negative: bool) -> Vec<f64> {
    let field = &system.field;
    let coordinate = |(axis, &i): (usize, &usize)| {
        let (fraction, low) = (scatter(index, axis), field.window[i][0] / field.scales[i]);
        let spread = scatter(index, face.width + axis);
        let u = match index % 4 {
            _ if index == 0 && system.start[i] != 0.0 => system.start[i] / field.scales[i],
            2 => (low + fraction) * (-9.0 * spread * spread).exp(),
            3 => (low + fraction) * (4.0 * spread).exp(),
            _ => low + fraction,
        };
        let flipped = negative && scatter(index, 2 * face.width + axis) < 0.3;
        if field.nonnegative[i] { u.abs() * if flipped { -1.0 } else { 1.0 } } else { u }
    };
    // Ranges often start at zero, with much happening close to it.
    let parameter = |axis: usize| scatter(index, axis).powi(if index % 5 == 4 { 4 } else { 1 });
    face.present.iter().enumerate().map(coordinate).chain((face.size()..face.width).map(parameter)).collect()
}

/// The `index`-th starting point among `known` roots, or close to one. Roots crowd together after
/// a fold or a pitchfork, where a start from the whole window would miss the one in the middle.
pub fn start_among(known: &[&[f64]], index: usize) -> Vec<f64> {
    let [a, b] = [0, 1].map(|axis| known[(scatter(index, axis) * known.len() as f64) as usize]);
    let (share, reach) = (scatter(index, 2), (-6.0 * scatter(index, 3)).exp());
    let coordinate = |(axis, (a, b)): (usize, (&f64, &f64))| {
        let between = a + share * (b - a);
        between + reach * (2.0 * scatter(index, 4 + axis) - 1.0) * between.abs().max(0.01)
    };
    a.iter().zip(b).enumerate().map(coordinate).collect()
}

/// The points to which `starts` converge, repeats included.
pub fn roots(
    system: &System,
    face: &Face,
    mut starts: impl Iterator<Item = Vec<f64>>,
    negative: bool,
) -> Vec<Vec<f64>> {
    let (size, mut found) = (face.size(), Vec::new());
    let floored: Vec<bool> = face.present.iter().map(|&i| system.field.nonnegative[i] && !negative).collect();
    let (mut evaluator, mut matrix) = (face.tape.lanes(), vec![Lanes::ZERO; size * (size + 1)]);
    // For each busy lane, its steps and its retreats so far.
    let mut lanes: [Option<(u8, u8)>; LANES] = [None; LANES];
    while !face.barren && system.effort.afford(2 * face.cost()).is_some() {
        for (lane, slot) in lanes.iter_mut().enumerate().filter(|(_, slot)| slot.is_none()) {
            if let Some(point) = starts.next() {
                evaluator.inputs().iter_mut().zip(point).for_each(|(input, u)| input.0[lane] = u);
                *slot = Some((0, 0));
            }
        }
        if lanes.iter().all(Option::is_none) {
            break;
        }
        let (length, retreated) = step(&mut evaluator, &mut matrix, &floored);
        for (lane, slot) in lanes.iter_mut().enumerate() {
            let Some((steps, retreats)) = slot else { continue };
            (*steps, *retreats) = (*steps + 1, *retreats + u8::from(retreated.0[lane] > 0.0));
            if length.0[lane] < CONVERGED {
                let point: Vec<f64> = evaluator.inputs().iter().map(|input| input.0[lane]).collect();
                found.extend(point.iter().all(|u| u.abs() < FARTHEST).then_some(point));
                *slot = None;
            } else if !length.0[lane].is_finite() || *steps >= MOST_STEPS || *retreats >= MOST_RETREATS {
                *slot = None;
            }
        }
    }
    found
}

/// One limited Newton step in every lane. Returns its full length, and whether it had to retreat.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn step(evaluator: &mut Evaluator<Lanes>, matrix: &mut [Lanes], floored: &[bool]) -> (Lanes, Lanes) {
    let (size, width) = (floored.len(), evaluator.inputs().len());
    evaluator.run();
    for (i, row) in matrix.chunks_exact_mut(size + 1).enumerate() {
        for (j, entry) in row[..size].iter_mut().enumerate() {
            *entry = evaluator.output(size + i * width + j);
        }
        row[size] = -evaluator.output(i);
    }
    solve_lanes(matrix, size, size + 1);
    let (mut length, mut retreated) = (Lanes::ZERO, Lanes::ZERO);
    for (u, row) in evaluator.inputs().iter().zip(matrix.chunks_exact(size + 1)) {
        length += row[size].abs() / (u.abs() + 1.0);
    }
    let share = Lanes::splat(LONGEST_STEP) / length.max(Lanes::splat(LONGEST_STEP));
    for ((u, row), &floored) in evaluator.inputs().iter_mut().zip(matrix.chunks_exact(size + 1)).zip(floored) {
        let next = *u + row[size] * share;
        if floored {
            // A root at exactly zero is approached from either side, so a small overshoot is allowed.
            let overshoot = (-next - length * length * 10.0).max(Lanes::ZERO) + (-next - 1e-3).max(Lanes::ZERO);
            retreated += overshoot;
            *u = Lanes::from_fn(|l| if overshoot.0[l] > 0.0 { u.0[l].abs() * RETREAT } else { next.0[l] });
        } else {
            *u = next;
        }
    }
    (length, retreated)
}

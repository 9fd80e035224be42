//! Every branch of equilibria: found from scattered starts, and from each other's branch points.

use std::rc::Rc;

use super::{Branch, End, Point, PointKind, Solution, Survey, samples};
use crate::analysis::remarks;
use crate::continuation::equilibria::{Equilibria, Event, Node, Track};
use crate::continuation::{Curve, EDGE, Hopf, NormalForms, failures};
use crate::solve::linear::gap;
use crate::solve::{Equilibrium, EquilibriumKind, Face, Inspector, MOST_FACES, MOST_OUTSIDE, faces, roots, start};

/// Starts for each variable of a face. Each has its own value of the parameter, so a branch that
/// spans 2% of the range is met by about two starts for each variable.
const STARTS: usize = 96;
/// With many faces, they share this many starts.
const ALL_STARTS: usize = 16_000;
/// Two points are one if they are this close in the parameter and in the state, in fractions of
/// the ranges. The state is the looser because it is the parameter's square root at a pitchfork.
const SAME_POINT: [f64; 2] = [1e-7, 2e-4];
/// Within this fraction of the ranges from a multiple crossing, branches are drawn straight to it.
const HUB: f64 = 0.02;

/// A Hopf point, from which a branch of cycles grows.
pub struct Birth {
    pub at: Equilibrium,
    pub point: Vec<f64>,
    pub hopf: Hopf,
    /// Unstable eigenvalues within the face, apart from the critical pair.
    pub unstable: usize,
}

struct Tracer<'a, 'b> {
    survey: &'b mut Survey<'a>,
    forms: NormalForms<'a>,
    tracks: Vec<(Rc<Face>, Track)>,
    births: Vec<Birth>,
}

pub fn trace(survey: &mut Survey) -> Vec<Birth> {
    let system = survey.system;
    let (faces, complete) = faces(&system.field, MOST_FACES);
    if let Some(warning) = (!complete).then(remarks::faces_skipped).or_else(|| remarks::undefined(system)) {
        survey.warn(warning);
    }
    let mut tracer = Tracer { survey, forms: NormalForms::new(system), tracks: Vec::new(), births: Vec::new() };
    let mut outside = Vec::new();
    for present in faces.iter().take_while(|_| !system.effort.is_over()) {
        let face = system.face(present);
        let starts = (STARTS * face.size().min(4)).min(ALL_STARTS / faces.len()) + 1;
        outside.extend(tracer.search(&face, starts).into_iter().map(|root| (Rc::clone(&face), root)));
    }
    tracer.search_outside(outside);
    tracer.tidy_hubs();
    tracer.tidy_edges();
    for (face, track) in std::mem::take(&mut tracer.tracks) {
        track.nodes.iter().filter(|node| node.event.is_some()).for_each(|node| tracer.add_point(&face, node));
        tracer.add_branches(&face, &track);
    }
    tracer.births
}

impl<'a> Tracer<'a, '_> {
    fn curve(&self, face: &Rc<Face>) -> Equilibria<'a> {
        Equilibria { system: self.survey.system, face: Rc::clone(face), negative: self.survey.negative }
    }

    fn is_known(&self, face: &Rc<Face>, point: &[f64]) -> bool {
        let curve = self.curve(face);
        self.tracks.iter().any(|(other, track)| Rc::ptr_eq(other, face) && curve.passes_through(track, point))
    }

    /// Traces the branches through the roots in the window, and returns the roots outside it.
    fn search(&mut self, face: &Rc<Face>, starts: usize) -> Vec<Vec<f64>> {
        let (system, mut outside) = (self.survey.system, Vec::new());
        if face.barren {
            return outside;
        }
        let inspector = Inspector::new(system, face);
        let whole =
            |root: &Vec<f64>| root.iter().zip(&face.per_capita).all(|(u, &optional)| !optional || u.abs() > 1e-5);
        if inspector.always_singular {
            let mut found = (0..6).filter_map(|index| inspector.settle(inspector.scattered(index)));
            if found.any(|root| whole(&root) && !system.field.is_negative(&face.state(&root))) {
                self.survey.note(remarks::NOT_ISOLATED);
            }
            return outside;
        }
        let negative = self.survey.negative;
        for root in roots(system, face, (0..starts).map(|index| start(system, face, index, negative)), negative) {
            let state = face.state(&root);
            if (system.field.is_negative(&state) && !self.survey.negative)
                || self.is_known(face, &root)
                || !inspector.is_root(&root)
            {
                continue;
            }
            if !inspector.is_simple(&root) {
                if whole(&root) && inspector.curve_through(&root).is_some() {
                    self.survey.note(remarks::NOT_ISOLATED);
                }
            } else if !system.in_window(&state) {
                outside.push(root);
            } else if let Some(start) = self.curve(face).start(root) {
                self.spread(face, start);
            }
        }
        outside
    }

    /// Branches that never enter the window are drawn unless there is no end to them.
    fn search_outside(&mut self, roots: Vec<(Rc<Face>, Vec<f64>)>) {
        let (known, mut starts) = (self.tracks.len(), Vec::new());
        for (face, root) in roots {
            if let Some(start) = (!self.is_known(&face, &root)).then(|| self.curve(&face).start(root)).flatten() {
                self.tracks.push((Rc::clone(&face), self.curve(&face).track(&start)));
                starts.push((face, start));
            }
            if starts.iter().filter(|(other, _)| Rc::ptr_eq(other, &starts[starts.len() - 1].0)).count() > MOST_OUTSIDE
            {
                self.tracks.truncate(known);
                return self.survey.note(remarks::REPEATS);
            }
        }
        self.tracks.truncate(known);
        starts.into_iter().for_each(|(face, start)| self.spread(&face, start));
    }

    /// Traces the branch through a node, and all that cross it, and so on.
    fn spread(&mut self, face: &Rc<Face>, start: Node) {
        let (system, mut waiting) = (self.survey.system, vec![(Rc::clone(face), start)]);
        while let Some((face, start)) = waiting.pop().filter(|_| !system.effort.is_over()) {
            let negative = system.field.is_negative(&face.state(&start.place.point));
            if (negative && !self.survey.negative) || self.is_known(&face, &start.place.point) {
                continue;
            }
            let track = self.curve(&face).track(&start);
            // A start just beyond where a known branch was given up leads back along that branch.
            let middle = &track.nodes[track.nodes.len() / 2];
            // A population that is zero all along belongs to the face without it.
            let zero = |slot: usize| {
                face.per_capita[slot]
                    && track.nodes.iter().filter(|node| node.place.point[slot].abs() < 1e-9).count()
                        > track.nodes.len() / 2 + 1
            };
            if (0..face.size()).any(zero) || (middle.event.is_none() && self.is_known(&face, &middle.place.point)) {
                continue;
            }
            waiting.extend(track.nodes.iter().flat_map(|node| self.switches(&face, node)));
            self.tracks.push((face, track));
        }
    }

    /// A crossing beside which a branch was given up, with the most eigenvalues nearest to zero.
    fn hub(&self) -> Option<(Rc<Face>, Node)> {
        let ends =
            self.tracks.iter().flat_map(|(face, track)| failures(&track.nodes, track.ends).map(move |end| (face, end)));
        let stuck: Vec<_> =
            ends.filter(|(_, (end, _))| *end == End::NoConvergence).map(|(face, (_, node))| (face, node)).collect();
        let nodes = self.tracks.iter().flat_map(|(face, track)| track.nodes.iter().map(move |node| (face, node)));
        let beside = |(face, node): &(&Rc<Face>, &Node)| {
            stuck.iter().any(|(other, end)| Rc::ptr_eq(face, other) && gap(&node.place.point, &end.place.point) < HUB)
        };
        let degeneracy = |node: &Node| node.spectrum.within.iter().map(|value| value.norm()).sum::<f64>();
        let (face, hub) = nodes
            .filter(|(_, node)| node.event == Some(Event::Crossing))
            .filter(beside)
            .min_by(|a, b| degeneracy(a.1).total_cmp(&degeneracy(b.1)))?;
        Some((Rc::clone(face), hub.clone()))
    }

    /// Makes every branch that comes close to a multiple crossing end there.
    fn tidy_hubs(&mut self) {
        while let Some((hub_face, hub)) = self.hub() {
            for (face, track) in std::mem::take(&mut self.tracks) {
                for piece in if Rc::ptr_eq(&face, &hub_face) { track.ending_at(&hub, HUB) } else { vec![track] } {
                    if !self.is_known(&face, &piece.nodes[piece.nodes.len() / 2].place.point) {
                        self.tracks.push((Rc::clone(&face), piece));
                    }
                }
            }
        }
    }

    /// Where a rate is zero at an end of the range, equilibria can fill a line or a surface there. The
    /// paths across it are no branches, and so nothing crosses the branches that reach it.
    fn tidy_edges(&mut self) {
        for edge in [0.0, 1.0] {
            let (count, off) = (self.tracks.len(), |node: &Node| (node.parameter() - edge).abs());
            self.tracks.retain(|(_, track)| track.nodes.len() < 3 || track.nodes.iter().any(|node| off(node) > EDGE));
            let mut singular = self.tracks.len() < count;
            for (face, track) in &mut self.tracks {
                let beside = |node: &&mut Node| node.event.is_some() && off(node) < Equilibria::RESOLUTION;
                for node in track.nodes.iter_mut().filter(beside) {
                    let at_edge = [&node.place.point[..face.size()], &[edge]].concat();
                    if Inspector::new(self.survey.system, face).curve_through(&at_edge).is_some() {
                        (node.event, singular) = (None, true);
                    }
                }
            }
            if singular {
                self.survey.note(remarks::NOT_ISOLATED);
            }
        }
    }

    /// The first nodes of the other branch through a branch point.
    fn switches(&self, face: &Rc<Face>, node: &Node) -> Vec<(Rc<Face>, Node)> {
        let (system, point) = (self.survey.system, &node.place.point);
        let toggled = |variable: usize| {
            let present: Vec<usize> =
                (0..system.dimension()).filter(|i| face.present.contains(i) != (*i == variable)).collect();
            let other = system.face(&present);
            let point = other.point(&face.state(point), &[node.parameter()]);
            let direction = self.curve(&other).start(point.clone())?.place.tangent;
            Some((other, point, direction))
        };
        let found = match node.event {
            Some(Event::Invasion(variable)) => toggled(variable),
            Some(Event::Zero(slot)) if face.per_capita[slot] => toggled(face.present[slot]),
            Some(Event::Crossing) => {
                self.curve(face).across(node).map(|direction| (Rc::clone(face), point.clone(), direction))
            }
            _ => None,
        };
        let Some((other, point, direction)) = found else { return Vec::new() };
        self.curve(&other)
            .starts_beside(&point, &direction)
            .into_iter()
            .map(|start| (Rc::clone(&other), start))
            .collect()
    }

    fn add_point(&mut self, face: &Face, node: &Node) {
        let (system, axis, point) = (self.survey.system, self.survey.axis, &node.place.point);
        let (kind, hopf) = match node.event {
            Some(Event::Fold) => (PointKind::Fold, None),
            Some(Event::Corner) => (PointKind::Corner, None),
            Some(Event::Hopf(frequency)) => (PointKind::Hopf, self.forms.hopf(face, point, frequency)),
            Some(Event::Zero(slot)) if !face.per_capita[slot] => return,
            Some(Event::Pole) => return,
            _ => (PointKind::BranchPoint, None),
        };
        let Some(at) = Equilibrium::at(system, face, point, Some(&node.spectrum)) else { return };
        let here = |other: &Point| {
            (axis.fraction(other.value) - node.parameter()).abs() < SAME_POINT[0]
                && system.field.distance(&other.state, &at.state) < SAME_POINT[1]
        };
        // The side branches of a pitchfork turn back at it, which is no fold.
        if kind == PointKind::BranchPoint {
            self.survey.diagram.points.retain(|other| other.kind != PointKind::Fold || !here(other));
        }
        let found = Point {
            kind,
            value: axis.value(node.parameter()),
            state: at.state.clone(),
            solution: Solution::Equilibrium(at.clone()),
            criticality: hopf.as_ref().map(|hopf| hopf.criticality),
            lyapunov_coefficient: hopf.as_ref().map(|hopf| hopf.coefficient),
            negative: system.field.is_negative(&at.state),
        };
        let covers = |other: PointKind| {
            other == kind || (kind != PointKind::Hopf && other == PointKind::BranchPoint) || kind == PointKind::Corner
        };
        if self.survey.add_point(found, |other| covers(other.kind) && here(other))
            && let Some(hopf) = hopf
        {
            let unstable = node.spectrum.within.iter().filter(|value| value.re > 1e-6 * hopf.frequency).count();
            self.births.push(Birth { at, point: point.clone(), hopf, unstable });
        }
    }

    /// The track as branches, split wherever it enters or leaves the orthant.
    fn add_branches(&mut self, face: &Face, track: &Track) {
        let (system, nodes) = (self.survey.system, &track.nodes);
        let is_negative =
            |pair: &[Node]| pair.iter().any(|node| system.field.is_negative(&face.state(&node.place.point)));
        let signs: Vec<bool> = nodes.windows(2).map(is_negative).collect();
        let end = |index: usize, own: End| match nodes[index].event {
            Some(Event::Zero(slot)) if face.per_capita[slot] => End::At(PointKind::BranchPoint),
            Some(Event::Zero(_)) => End::LeavesOrthant,
            _ => own,
        };
        let solution = |node: &Node| {
            let at = Equilibrium::at(system, face, &node.place.point, Some(&node.spectrum))?;
            Some((
                self.survey.axis.value(node.parameter().clamp(0.0, 1.0)),
                Solution::Equilibrium(at),
                node.event.is_some(),
            ))
        };
        let (mut first, mut branches) = (0, Vec::new());
        for run in signs.chunk_by(PartialEq::eq) {
            let last = first + run.len();
            let samples = samples(nodes[first..=last].iter().filter_map(solution).collect());
            branches.push(Branch {
                samples,
                ends: [end(first, track.ends[0]), end(last, track.ends[1])],
                negative: run[0],
            });
            first = last;
        }
        for branch in branches {
            let centres = branch.samples.iter().filter(
                |sample| matches!(&sample.solution, Solution::Equilibrium(at) if at.kind == EquilibriumKind::Centre),
            );
            if centres.count() > 4 {
                self.survey.note(remarks::CENTRE);
            }
            self.survey.add_branch(branch);
        }
    }
}

//! The permutation loop: refit under other labels, and count how often the lods
//! reach those of the real labels, spot by spot and set by set.

mod linear;
mod model;
mod pieces;
mod ranks;

use std::iter::zip;
use std::sync::atomic::{AtomicUsize, Ordering};

use ndarray::{Array2, ShapeBuilder};
use rayon::prelude::*;

pub use linear::{LinearModel, Observation};
pub use model::{Model, Relabellings, Shape};
use ranks::{CELLS_PER_VALUE, Ranks, Word};

use crate::error::{check_indices, check_len};
use crate::memory::check_room;
use crate::simd::{LANES, Lanes, Pack, Select, Simd, SimdBase, SimdFloat, vectorized};
use crate::{Error, Result};

/// The sum of all weights, in [`Counter::unit`]s, has at most one bit more than this.
const UNIT_BITS: i32 = 62;

/// A permuted lods this little below an observed one ties with it. Mirror-image
/// arrangements give the same lods but for rounding.
fn tie_floor(observed: f64) -> f64 {
    observed - 1e-12 * observed.abs().max(1.0)
}

/// Sums over relabellings.
#[derive(Debug, Clone, PartialEq)]
pub struct Tally {
    /// Spots by contrasts: the permuted lods at or above the spot's own, each
    /// weighted by spots tested under the real labels over spots tested there.
    pub spots: Array2<f64>,
    /// Sets by contrasts: the relabellings whose mean lods reaches the real one.
    pub sets: Array2<f64>,
    /// By contrast: the relabellings under which any spot could be tested.
    pub usable: Vec<f64>,
}

/// The real labels' lods in one contrast.
struct Observed {
    ranks: Ranks,
    set_floors: Vec<f64>,
}

/// Runs the relabellings, which are the columns of an images-by-relabellings matrix.
/// Each set lists its spots.
///
/// # Errors
/// If a relabelling or a set refers to an image or spot that does not exist, or the
/// working memory cannot be had.
pub fn tally<M: Model>(model: &M, relabellings: &[usize], sets: &[Vec<usize>]) -> Result<Tally> {
    let shape = model.shape();
    check_input(shape, relabellings, sets)?;
    check_space(model, relabellings.len() / shape.images, sets.len())?;
    let counter = Counter::new(model, sets, relabellings.len() / shape.images);
    let totals = counter.count_all(relabellings);

    let reached: Vec<Vec<f64>> = zip(&totals, &counter.observed)
        .map(|(counts, observed)| observed.ranks.at_or_above(&counts.bins))
        .collect();
    Ok(Tally {
        spots: Array2::from_shape_fn((shape.spots, shape.contrasts).f(), |(spot, contrast)| {
            reached[contrast][spot] / counter.unit
        }),
        sets: Array2::from_shape_fn((sets.len(), shape.contrasts).f(), |(set, contrast)| {
            totals[contrast].sets[set]
        }),
        usable: totals.iter().map(|counts| counts.usable).collect(),
    })
}

/// Compares relabellings with the real labels. A thread takes as large a batch as the
/// model does, and cuts it into groups of one relabelling a lane.
struct Counter<'a, M> {
    model: &'a M,
    shape: Shape,
    sets: &'a [Vec<usize>],
    /// The real labels, as a relabelling. It also fills a short group's spare lanes.
    identity: Vec<usize>,
    /// By contrast.
    observed: Vec<Observed>,
    /// Weights are counted in whole parts, of which this many make one. Their sums are then
    /// the same in any order, and so on any number of threads.
    unit: f64,
}

impl<'a, M: Model> Counter<'a, M> {
    /// Analyses the data under the real labels.
    fn new(model: &'a M, sets: &'a [Vec<usize>], relabellings: usize) -> Self {
        let shape = model.shape();
        let identity: Vec<usize> = (0..shape.images).collect();
        let mut lods = vec![Pack::default(); shape.packs_per_group()];
        model.lods(&[[&identity; LANES]], &mut model.scratch(), &mut lods);
        let observed = lods
            .par_chunks(shape.spots)
            .map(|lods| observe(lods, sets))
            .collect();
        // A relabelling's weights add up to the number of spots, at most.
        let total_weight = shape.spots * relabellings.max(1);
        Self {
            model,
            shape,
            sets,
            identity,
            observed,
            unit: 2_f64.powi(UNIT_BITS - total_weight.ilog2() as i32),
        }
    }

    /// Each contrast's sums over all relabellings.
    fn count_all(&self, relabellings: &[usize]) -> Vec<Counts> {
        let batch_len = M::BATCH * LANES * self.shape.images;
        let batches: Vec<&[usize]> = relabellings.chunks(batch_len).collect();
        let next = AtomicUsize::new(0);
        let add = |mut totals: Vec<Counts>, parts: Vec<Counts>| {
            zip(&mut totals, &parts).for_each(|(total, part)| total.add(part));
            totals
        };
        (0..rayon::current_num_threads().min(batches.len()))
            .into_par_iter()
            .map(|_| self.count_batches(&batches, &next))
            .reduce(|| self.zero_counts(), add)
    }

    /// Takes the `next` batch until none is left, so that a slow core holds up no other.
    fn count_batches(&self, batches: &[&[usize]], next: &AtomicUsize) -> Vec<Counts> {
        let Shape { spots, images, .. } = self.shape;
        let (mut scratch, packs) = (self.model.scratch(), self.shape.packs_per_group());
        let (mut lods, mut keys) = (Vec::new(), Vec::new());
        let mut counts = self.zero_counts();
        while let Some(batch) = batches.get(next.fetch_add(1, Ordering::Relaxed)) {
            let groups = batch.chunks(LANES * images);
            let in_lanes = |group| {
                let mut relabellings = <[usize]>::chunks(group, images);
                std::array::from_fn(|_| relabellings.next().unwrap_or(&self.identity))
            };
            let relabellings: Vec<Relabellings> = groups.clone().map(in_lanes).collect();
            lods.resize(groups.len() * packs, Pack::default());
            self.model.lods(&relabellings, &mut scratch, &mut lods);

            for (group, lods) in zip(groups, lods.chunks(packs)) {
                let lanes_used = group.len() / images;
                // The last contrasts are still in the cache.
                for (contrast, lods) in lods.chunks(spots).enumerate().rev() {
                    let (counts, observed) = (&mut counts[contrast], &self.observed[contrast]);
                    let lods = (lods, &mut keys);
                    vectorized!(
                        |simd| counts.count(simd, observed, lods, self.sets, lanes_used, self.unit)
                    );
                }
            }
        }
        counts
    }

    fn zero_counts(&self) -> Vec<Counts> {
        vec![Counts::new(self.shape.spots, self.sets.len()); self.shape.contrasts]
    }
}

fn check_input(shape: Shape, relabellings: &[usize], sets: &[Vec<usize>]) -> Result<()> {
    if shape.spots * shape.images * shape.contrasts == 0 {
        return Err(Error::TooFew {
            what: "spots, images or contrasts",
            needed: 1,
            found: 0,
        });
    }
    check_len("relabellings", 0, relabellings.len() % shape.images)?;
    check_indices("relabellings", relabellings, shape.images)?;
    sets.iter()
        .try_for_each(|set| check_indices("sets", set, shape.spots))
}

/// All threads share the tables of ranks.
fn check_space<M: Model>(model: &M, relabellings: usize, sets: usize) -> Result<()> {
    let (shape, batches) = (model.shape(), relabellings.div_ceil(M::BATCH * LANES));
    let tables = (CELLS_PER_VALUE + 2) * shape.packs_per_group();
    let counts = 2 * shape.contrasts * (shape.spots + sets);
    let packs = M::BATCH * shape.packs_per_group() + shape.spots + model.working_packs();
    check_room(tables, counts + LANES * packs, batches.max(1))
}

fn observe(lods: &[Pack], sets: &[Vec<usize>]) -> Observed {
    let floors: Vec<f64> = lods.iter().map(|pack| tie_floor(pack.0[0])).collect();
    let set_floor = |set: &Vec<usize>| tie_floor(vectorized!(|simd| set_mean(simd, lods, set)[0]));
    Observed {
        ranks: Ranks::new(&floors),
        set_floors: sets.iter().map(set_floor).collect(),
    }
}

/// The mean lods of a set's tested spots.
#[inline(always)]
fn set_mean<S: Simd>(simd: S, lods: &[Pack], set: &[usize]) -> Lanes<S> {
    let (mut sum, mut count) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 0.0));
    for &spot in set {
        let lods = lods[spot].load(simd);
        let tested = lods.is_finite();
        sum = tested.select(sum + lods, sum);
        count = tested.select(count + 1.0, count);
    }
    sum / count
}

/// One contrast's sums.
#[derive(Clone)]
struct Counts {
    bins: Vec<u64>,
    sets: Vec<f64>,
    usable: f64,
}

impl Counts {
    fn new(spots: usize, sets: usize) -> Self {
        Self {
            bins: Ranks::bins(spots),
            sets: vec![0.0; sets],
            usable: 0.0,
        }
    }

    fn add(&mut self, other: &Self) {
        zip(&mut self.bins, &other.bins).for_each(|(sum, &part)| *sum = sum.wrapping_add(part));
        zip(&mut self.sets, &other.sets).for_each(|(sum, part)| *sum += part);
        self.usable += other.usable;
    }

    /// Counts the first `lanes` lanes. `keys` is working space.
    #[inline(always)]
    fn count<S: Simd>(
        &mut self,
        simd: S,
        observed: &Observed,
        (lods, keys): (&[Pack], &mut Vec<Word>),
        sets: &[Vec<usize>],
        lanes: usize,
        unit: f64,
    ) {
        let (zero, one) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
        let tested = observed.ranks.find_keys(simd, lods, keys);
        let tested = Lanes::from_fn(simd, |lane| tested[lane].into());
        let usable =
            tested.simd_gt(0.0) & Lanes::from_fn(simd, |lane| lane as f64).simd_lt(lanes as f64);
        let once = usable.select(one, zero);
        self.usable += once.reduce_sum();
        let weights = usable.select(once * observed.ranks.len() as f64 / tested, zero);
        observed.ranks.bin(
            simd,
            (lods, keys),
            weights
                .to_array()
                .map(|weight| (weight * unit).round() as u64),
            &mut self.bins,
        );
        for ((count, set), &floor) in self.sets.iter_mut().zip(sets).zip(&observed.set_floors) {
            *count += set_mean(simd, lods, set)
                .simd_ge(floor)
                .select(once, zero)
                .reduce_sum();
        }
    }
}

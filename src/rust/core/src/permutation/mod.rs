//! The permutation loop: refit under other labels, and count how often the lods
//! reach those of the real labels, spot by spot and set by set.

mod linear;
mod pieces;
mod ranks;

use ndarray::{Array2, ShapeBuilder};
use rayon::prelude::*;

pub use linear::{LinearModel, Observation};
use ranks::Ranks;

use crate::error::check_len;
use crate::simd::{LANES, Lanes, Pack, Select, Simd, SimdBase, SimdFloat, vectorized};
use crate::{Error, Result};

/// Fixed, so that sums are taken in one order on any number of threads.
const RELABELLINGS_PER_TASK: usize = 8 * LANES;

/// A permuted lods this little below an observed one ties with it. Mirror-image
/// arrangements give the same lods but for rounding.
fn tie_floor(observed: f64) -> f64 {
    observed - 1e-12 * observed.abs().max(1.0)
}

/// An analysis that can be redone with the images' labels rearranged.
pub trait Model: Sync {
    /// Working memory, reused from call to call.
    type Scratch;

    /// How many groups of relabellings the model would take at once; at most eight.
    const BATCH: usize = 1;

    /// The numbers of spots, images and contrasts.
    fn shape(&self) -> Shape;

    /// New working memory.
    fn scratch(&self) -> Self::Scratch;

    /// Analyses the data under at most [`Self::BATCH`] groups of relabellings. Writes
    /// every spot's lods, or NaN if it is not tested, to the relabelling's lane of
    /// `lods[(group * contrasts + contrast) * spots + spot]`.
    fn lods(&self, groups: &[Relabellings], scratch: &mut Self::Scratch, lods: &mut [Pack]);
}

/// One relabelling a lane. In each, image `i` takes the labels of image `relabelling[i]`.
pub type Relabellings<'a> = [&'a [usize]; LANES];

/// The size of an analysis.
#[derive(Debug, Clone, Copy)]
#[allow(missing_docs)]
pub struct Shape {
    pub spots: usize,
    pub images: usize,
    pub contrasts: usize,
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
/// If a relabelling or a set refers to an image or spot that does not exist.
pub fn tally<M: Model>(model: &M, relabellings: &[usize], sets: &[Vec<usize>]) -> Result<Tally> {
    let Shape {
        spots,
        images,
        contrasts,
    } = model.shape();
    if spots * images * contrasts == 0 {
        return Err(Error::TooFew {
            what: "spots, images or contrasts",
            needed: 1,
            found: 0,
        });
    }
    check_len("relabellings", 0, relabellings.len() % images)?;
    check_indices("relabellings", relabellings, images)?;
    sets.iter()
        .try_for_each(|set| check_indices("sets", set, spots))?;

    let memory = |groups: usize| {
        (
            model.scratch(),
            vec![Pack::default(); groups * contrasts * spots],
        )
    };
    let identity: Vec<usize> = (0..images).collect();
    let observed: Vec<Observed> = {
        let (mut scratch, mut lods) = memory(1);
        model.lods(&[[&identity; LANES]], &mut scratch, &mut lods);
        lods.par_chunks(spots)
            .map(|lods| observe(lods, sets))
            .collect()
    };

    // One run of tasks a thread, so that each allocates its memory once.
    let tasks: Vec<&[usize]> = relabellings
        .chunks(RELABELLINGS_PER_TASK * images)
        .collect();
    let runs = tasks.par_chunks(tasks.len().div_ceil(rayon::current_num_threads()).max(1)).map(|run| {
        let (mut scratch, mut lods) = memory(M::BATCH);
        let count_task = |task: &&[usize]| {
            let mut counts = vec![Counts::new(spots, sets.len()); contrasts];
            for batch in task.chunks(M::BATCH * LANES * images) {
                let mut rest = batch.chunks(images);
                let groups: Vec<Relabellings> = batch.chunks(LANES * images).map(|_| std::array::from_fn(|_| rest.next().unwrap_or(&identity))).collect();
                model.lods(&groups, &mut scratch, &mut lods[..groups.len() * contrasts * spots]);
                for (group, lods) in batch.chunks(LANES * images).zip(lods.chunks(contrasts * spots)) {
                    for ((counts, observed), lods) in counts.iter_mut().zip(&observed).zip(lods.chunks(spots)) {
                        vectorized!(simd => counts.count(simd, observed, lods, sets, group.len() / images));
                    }
                }
            }
            counts
        };
        run.iter().map(count_task).collect::<Vec<_>>()
    });
    let mut total = vec![Counts::new(spots, sets.len()); contrasts];
    for counts in runs.collect::<Vec<_>>().iter().flatten() {
        total
            .iter_mut()
            .zip(counts)
            .for_each(|(total, counts)| total.add(counts));
    }

    let reached: Vec<Vec<f64>> = total
        .iter()
        .zip(&observed)
        .map(|(counts, observed)| observed.ranks.at_or_above(&counts.bins))
        .collect();
    Ok(Tally {
        spots: Array2::from_shape_fn((spots, contrasts).f(), |(spot, contrast)| {
            reached[contrast][spot]
        }),
        sets: Array2::from_shape_fn((sets.len(), contrasts).f(), |(set, contrast)| {
            total[contrast].sets[set]
        }),
        usable: total.iter().map(|counts| counts.usable).collect(),
    })
}

fn check_indices(what: &'static str, indices: &[usize], limit: usize) -> Result<()> {
    match indices.iter().find(|&&index| index >= limit) {
        Some(&index) => Err(Error::OutOfRange {
            what,
            value: index as f64,
        }),
        None => Ok(()),
    }
}

fn observe(lods: &[Pack], sets: &[Vec<usize>]) -> Observed {
    let floors: Vec<f64> = lods.iter().map(|pack| tie_floor(pack.0[0])).collect();
    let set_floor = |set: &Vec<usize>| tie_floor(vectorized!(simd => set_mean(simd, lods, set)[0]));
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
    bins: Vec<f64>,
    sets: Vec<f64>,
    usable: f64,
}

impl Counts {
    fn new(spots: usize, sets: usize) -> Self {
        Self {
            bins: vec![0.0; spots + 1],
            sets: vec![0.0; sets],
            usable: 0.0,
        }
    }

    fn add(&mut self, other: &Self) {
        for (sums, parts) in [(&mut self.bins, &other.bins), (&mut self.sets, &other.sets)] {
            sums.iter_mut()
                .zip(parts)
                .for_each(|(sum, part)| *sum += part);
        }
        self.usable += other.usable;
    }

    /// Counts the first `lanes` lanes.
    #[inline(always)]
    fn count<S: Simd>(
        &mut self,
        simd: S,
        observed: &Observed,
        lods: &[Pack],
        sets: &[Vec<usize>],
        lanes: usize,
    ) {
        let zero = Lanes::splat(simd, 0.0);
        let mut tested = zero;
        for pack in lods {
            tested = pack.load(simd).is_finite().select(tested + 1.0, tested);
        }
        let usable =
            tested.simd_gt(0.0) & Lanes::from_fn(simd, |lane| lane as f64).simd_lt(lanes as f64);
        let once = usable.select(Lanes::splat(simd, 1.0), zero);
        self.usable += once.reduce_sum();
        let weights = usable.select(once * observed.ranks.len() as f64 / tested, zero);
        observed
            .ranks
            .bin(simd, lods, weights.to_array(), &mut self.bins);
        for ((count, set), &floor) in self.sets.iter_mut().zip(sets).zip(&observed.set_floors) {
            *count += set_mean(simd, lods, set)
                .simd_ge(floor)
                .select(once, zero)
                .reduce_sum();
        }
    }
}

//! The analysis as a [`Model`] to permute.

use rayon::prelude::*;

use super::analysis::{Analysis, Tester};
use super::recipe::Recipe;
use crate::Result;
use crate::permutation::{Model, Relabellings, Shape};
use crate::simd::{LANES, Lanes, Pack, Simd, SimdBase, transpose, vectorized};

/// Relabellings that are fitted together. Their work fits in the nearest cache.
const TILE: usize = 4;
const TILES_PER_GROUP: usize = LANES / TILE;
const SPOTS_PER_TASK: usize = 16 * LANES;

/// An analysis under other labels, which keeps the prior of its lods.
pub struct Relabelled<'a> {
    analysis: Analysis<'a>,
    effects: &'a [f64],
}

impl<'a> Relabelled<'a> {
    /// `effects` are those of [`Analysis::tests`].
    ///
    /// # Errors
    /// If they do not suit the questions.
    pub fn new(analysis: Analysis<'a>, effects: &'a [f64]) -> Result<Self> {
        analysis.check_effects(effects)?;
        Ok(Self { analysis, effects })
    }

    /// Tests some spots, from `first` on. `lods` has their packs for each group of relabellings
    /// and each question. The tester has a spot in each lane, so its results are transposed.
    #[inline(always)]
    fn test<S: Simd>(
        &self,
        simd: S,
        recipes: &[Recipe<TILE>],
        first: usize,
        lods: &mut [&mut [Pack]],
    ) {
        let mut tester = Tester::new(simd, &self.analysis, recipes);
        // The scattered stores below would each wait for memory. These fetch it in order.
        lods.iter_mut().for_each(|part| part.fill(Pack::default()));
        for spot in (0..lods[0].len()).step_by(LANES) {
            tester.fit(first + spot);
            for (group, lods) in lods.chunks_mut(self.effects.len()).enumerate() {
                let first_tile = group * TILES_PER_GROUP;
                let mut kept = [tester.kept(first_tile); TILES_PER_GROUP];
                for (tile, kept) in kept.iter_mut().enumerate().skip(1) {
                    *kept = tester.kept(first_tile + tile);
                }
                for (question, &effect) in self.effects.iter().enumerate() {
                    let mut tests = [Lanes::splat(simd, 0.0); LANES];
                    for (tile, tests) in tests.as_chunks_mut().0.iter_mut().enumerate() {
                        let answers = tester.answers(first_tile + tile, question);
                        *tests = self.analysis.lods(simd, answers, kept[tile], effect);
                    }
                    for (pack, test) in lods[question][spot..].iter_mut().zip(transpose(tests)) {
                        pack.store(test);
                    }
                }
            }
        }
    }
}

impl Model for Relabelled<'_> {
    type Scratch = ();

    // Making a group of spots' equations costs as much as a few relabellings do.
    const BATCH: usize = 16;

    fn shape(&self) -> Shape {
        let (spots, images) = self.analysis.whole.data.values.dim();
        Shape {
            spots,
            images,
            contrasts: self.effects.len(),
        }
    }

    fn working_packs(&self) -> usize {
        self.analysis.packs(Self::BATCH * TILES_PER_GROUP, TILE)
    }

    fn scratch(&self) {}

    /// Shares out the spots among the threads.
    fn lods(&self, groups: &[Relabellings], (): &mut (), lods: &mut [Pack]) {
        let layout = &self.analysis.whole.data.layout;
        let tiles = groups.as_flattened().as_chunks().0.iter();
        let recipes: Vec<_> = tiles.map(|&tile| Recipe::new(layout, tile)).collect();
        let (spots, mut tasks) = (self.shape().spots, Vec::new());
        tasks.resize_with(spots.div_ceil(SPOTS_PER_TASK), Vec::new);
        for column in lods.chunks_mut(spots) {
            for (task, part) in tasks.iter_mut().zip(column.chunks_mut(SPOTS_PER_TASK)) {
                task.push(part);
            }
        }
        tasks.par_iter_mut().enumerate().for_each(|(task, lods)| {
            let first = task * SPOTS_PER_TASK;
            vectorized!(|simd| self.test(simd, &recipes, first, lods));
        });
    }
}

//! How noisy each image and each condition is. That shows in all spots at once, as squared
//! residuals beyond what the model expects.

use std::iter::zip;

use super::sweep::{Score, Sums};
use crate::components::blocks::Block;
use crate::components::layout::Layout;
use crate::components::split::SAMPLE;

/// The log of an image's multiple has a t prior with this scale and these degrees of freedom:
/// most images are alike to within a third, and a few may be far worse.
const SCALE: f64 = 0.25;
const DF: f64 = 3.0;
/// The log of a condition's has a normal prior with this SD: diseased tissue may well be
/// several times as variable as healthy tissue.
const CONDITION_SD: f64 = 1.5;
/// Spots move together, so however many there are, they tell no more about an image than
/// this many independent ones would. Otherwise a weak pattern passes for noisy images.
const INDEPENDENT_SPOTS: f64 = 150.0;

/// Multiples stay within this factor of one, and a noisy image's within its square. A copied
/// image or a constant group would otherwise have no variance, and all the weight.
const RANGE: f64 = 20.0;

/// Multiples of the variances.
#[derive(Debug, Clone)]
pub struct Multiples {
    /// By image, of its whole variance within the gel.
    own: Vec<f64>,
    /// By condition, of the technical variance.
    technical: Vec<f64>,
    /// By condition, of the variance between its repeated samples. Only they tell it from the
    /// technical one.
    pub sample: Vec<f64>,
}

/// Which images are alike.
pub struct Kinds {
    /// Each image's condition, numbered from zero.
    pub conditions: Vec<usize>,
    /// Whether each image is of the pooled standard.
    pub standards: Vec<bool>,
}

impl Kinds {
    /// The condition of a block that is one sample.
    fn of_block(&self, block: &Block) -> Option<usize> {
        let first = block.images.first().filter(|_| block.source == SAMPLE);
        first.map(|&image| self.conditions[image])
    }
}

impl Multiples {
    pub fn new(kinds: &Kinds) -> Self {
        let count = kinds.conditions.iter().max().map_or(0, |last| last + 1);
        Self {
            own: vec![1.0; kinds.conditions.len()],
            technical: vec![1.0; count],
            sample: vec![1.0; count],
        }
    }

    /// The same, once a variance that is alike on all images has been added.
    pub fn blended(&self, variance: f64) -> Self {
        let blend = |multiple: &f64| (multiple + variance) / (1.0 + variance);
        let [own, technical, sample] =
            [&self.own, &self.technical, &self.sample].map(|all| all.iter().map(blend).collect());
        Self {
            own,
            technical,
            sample,
        }
    }

    /// The effective number of the samples' images, as a share of all of them (Kish 1965).
    ///
    /// What an image has in excess need not grow with a spot's own variance, so its residuals
    /// tell less about that variance than the likelihood takes them to.
    pub fn evenness(&self, kinds: &Kinds) -> f64 {
        let samples = || zip(&self.own, &kinds.standards).filter(|(_, standard)| !**standard);
        let sum = |power: i32| samples().map(|(own, _)| own.powi(-power)).sum::<f64>();
        (sum(1).powi(2) / (sum(0) * sum(2))).min(1.0)
    }

    pub fn all(&self) -> impl Iterator<Item = &f64> {
        self.own.iter().chain(&self.technical).chain(&self.sample)
    }

    /// Gives a layout these variances, and says how fast each image's multiple of the sample
    /// variance grows with the log of its own multiple.
    ///
    /// A standard or a repeated sample has only technical variance of its own, but its excess
    /// is still measured against the whole. Otherwise one noisy image would set every spot's
    /// technical variance.
    pub fn apply(&self, layout: &mut Layout, kinds: &Kinds) -> Vec<f64> {
        for block in &mut layout.blocks.each {
            block.multiple *= kinds.of_block(block).map_or(1.0, |at| self.sample[at]);
        }
        let images = zip(&mut layout.images, zip(&self.own, &kinds.conditions));
        let slopes = images.map(|(image, (&own, &condition))| {
            let excess = own.max(1.0);
            let (sample, slope) = if image.sample > 0.0 {
                (own, own)
            } else {
                ((excess - 1.0).powi(2) / excess, excess - 1.0 / excess)
            };
            (image.technical, image.sample) = (own * self.technical[condition], sample);
            slope
        });
        slopes.collect()
    }

    /// One step of Fisher scoring. The level
    /// of the multiples is the prior's business. The standards' technical variance
    /// sets that level, if there are any.
    pub fn improve(&mut self, sums: &Sums, layout: &Layout, kinds: &Kinds) {
        let worth = 1.0 / (1.0 + sums.changes.trials / INDEPENDENT_SPOTS);
        let [mut technical, mut sample] =
            [(); 2].map(|()| vec![Score::default(); self.sample.len()]);
        for (image, (by_technical, by_whole)) in zip(&sums.technical, &sums.whole).enumerate() {
            let own = &mut self.own[image];
            *own *= step(by_whole, worth, own.ln(), precision(own.ln()));
            // A spot's technical share is unsure, so the whole variance says what is amiss.
            let seen =
                by_technical.expected * by_whole.seen / by_whole.expected.max(f64::MIN_POSITIVE);
            technical[kinds.conditions[image]].add(&Score {
                seen,
                ..*by_technical
            });
        }
        for (block, score) in zip(&layout.blocks.each, &sums.blocks) {
            if let Some(condition) = kinds.of_block(block) {
                sample[condition].add(score);
            }
        }
        let conditions = zip(&mut self.technical, &technical).chain(zip(&mut self.sample, &sample));
        for (multiple, score) in conditions {
            *multiple *= step(score, worth, multiple.ln(), CONDITION_SD.powi(-2));
        }
        for condition in 0..self.technical.len() {
            let own = |image| kinds.conditions[image] == condition;
            centre(&mut self.own, own, precision);
        }
        let pooled = |at| zip(&kinds.conditions, &kinds.standards).any(|pair| pair == (&at, &true));
        let anchored = kinds.standards.contains(&true);
        centre(&mut self.technical, |at| pooled(at) || !anchored, |_| 1.0);
        centre(&mut self.sample, |at| sample[at].expected > 0.0, |_| 1.0);
        for multiple in &mut self.own {
            *multiple = multiple.clamp(RANGE.recip(), RANGE * RANGE);
        }
        for multiple in self.technical.iter_mut().chain(&mut self.sample) {
            *multiple = multiple.clamp(RANGE.recip(), RANGE);
        }
    }
}

/// That of the normal prior which pulls as hard as the t prior does, at this log.
fn precision(log: f64) -> f64 {
    (DF + 1.0) / (DF * SCALE * SCALE + log * log)
}

/// The factor on a multiple with this `log`, where a spot is `worth` so much of an independent
/// one. It is half of Fisher's step, since several multiples may make up for one residual.
fn step(score: &Score, worth: f64, log: f64, precision: f64) -> f64 {
    let slope = worth * (score.seen - score.expected) / 2.0 - precision * log;
    let step = slope / (worth * score.information / 2.0 + precision) / 2.0;
    // Both agree with exp(step) to first order, and overshoot less.
    if step > 0.0 {
        1.0 + step
    } else {
        1.0 / (1.0 - step)
    }
}

/// Moves the `chosen` multiples toward the level that a prior of this `precision` likes best.
fn centre(multiples: &mut [f64], chosen: impl Fn(usize) -> bool, precision: fn(f64) -> f64) {
    let places: Vec<usize> = (0..multiples.len()).filter(|&at| chosen(at)).collect();
    let logs = || places.iter().map(|&at| multiples[at].ln());
    let pull: f64 = logs().map(|log| precision(log) * log).sum();
    let level = (pull / logs().map(precision).sum::<f64>()).exp();
    places.iter().for_each(|&at| multiples[at] /= level);
}

//! What the bindings of every permutable model share.

use dige_core::Result;
use dige_core::permutation::{Model, Tally, tally};
use extendr_api::prelude::*;

use crate::convert::{doubles, indices, matrix};

/// R's relabellings and sets, still counted from one, in a form that threads can share.
pub struct Work<'a> {
    relabellings: &'a [i32],
    sets: Vec<Vec<i32>>,
}

impl<'a> Work<'a> {
    /// `relabellings` is images by relabellings, and `sets` a list of integer vectors.
    pub fn new(relabellings: &'a [i32], sets: &List) -> Self {
        let sets = sets
            .values()
            .map(|set| set.as_integer_vector().unwrap_or_default())
            .collect();
        Self { relabellings, sets }
    }

    /// Runs the relabellings through a model.
    pub fn tally(&self, model: &impl Model) -> Result<Tally> {
        let shape = model.shape();
        let sets: Result<Vec<_>> = self
            .sets
            .iter()
            .map(|set| indices("sets", set, shape.spots))
            .collect();
        tally(
            model,
            &indices("relabellings", self.relabellings, shape.images)?,
            &sets?,
        )
    }
}

pub fn to_r(tally: Tally) -> List {
    list!(
        spots = matrix(tally.spots.view()),
        sets = matrix(tally.sets.view()),
        usable = doubles(&tally.usable)
    )
}

//! Observations in blocks, with one correlation within every block.

use crate::{Error, Result};

/// The covariance `(1 - ρ) I + ρ J` within each block, and none between them.
#[derive(Debug, Clone)]
pub struct Blocks {
    members: Vec<Vec<usize>>,
    correlation: f64,
}

impl Blocks {
    /// `block[i]` numbers the block of observation `i`, from zero.
    ///
    /// # Errors
    /// If the covariance of the largest block is not positive definite.
    pub fn new(block: &[usize], correlation: f64) -> Result<Self> {
        let mut members = vec![Vec::new(); block.iter().max().map_or(0, |last| last + 1)];
        for (observation, &index) in block.iter().enumerate() {
            members[index].push(observation);
        }
        members.retain(|block| !block.is_empty());
        let largest = members.iter().map(Vec::len).max().unwrap_or(1);
        if correlation < 1.0 && 1.0 + (largest - 1) as f64 * correlation > 0.0 {
            Ok(Self {
                members,
                correlation,
            })
        } else {
            Err(Error::OutOfRange {
                what: "correlation",
                value: correlation,
            })
        }
    }

    /// The observations of each block.
    pub fn members(&self) -> &[Vec<usize>] {
        &self.members
    }

    /// The number of observations.
    pub fn observations(&self) -> usize {
        self.members.iter().map(Vec::len).sum()
    }

    /// ρ.
    pub fn correlation(&self) -> f64 {
        self.correlation
    }

    /// With `present` observations, a block's inverse covariance is
    /// `(I - share J) / (1 - ρ)`. Gives the share.
    pub fn share(&self, present: usize) -> f64 {
        self.correlation / (1.0 + (present as f64 - 1.0) * self.correlation)
    }
}

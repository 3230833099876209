//! One row of the table.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};
use dige_core::{order::median, threads};

/// Each side runs at least three times, and for at least this long.
const BUDGET: Duration = Duration::from_millis(200);

/// Work that both sides do. Each gives its results as one vector.
pub struct Race<'a> {
    pub work: &'a str,
    pub data: &'a str,
    pub peer: &'a str,
    /// The largest difference allowed between the two sides' results.
    pub tolerance: f64,
}

pub fn print_header() {
    println!("| work | crate | its time | dige | ratio | on one thread | largest difference |");
    println!("|---|---|--:|--:|--:|--:|--:|");
}

impl Race<'_> {
    /// Checks that the sides agree, then times each on two threads and on one.
    pub fn run(
        &self,
        peer: impl Fn() -> Result<Vec<f64>> + Sync,
        dige: impl Fn() -> dige_core::Result<Vec<f64>> + Sync,
    ) -> Result<()> {
        let Self { work, data, .. } = self;
        let gap = largest_gap(&peer()?, &dige().map_err(refusal)?);
        ensure!(
            gap <= self.tolerance,
            "{work}, {data}: dige and {} differ by {gap:e}",
            self.peer
        );
        let on = |count| {
            threads::install(count, || (median_ms(&peer), median_ms(&dige))).map_err(refusal)
        };
        let (two, one) = (on(2)?, on(1)?);
        println!(
            "| {work}, {data} | {} | {:.2} ms | {:.2} ms | {:.1}x | {:.1}x | {gap:.0e} |",
            self.peer,
            two.0,
            two.1,
            two.0 / two.1,
            one.0 / one.1
        );
        Ok(())
    }
}

fn refusal(error: dige_core::Error) -> anyhow::Error {
    anyhow!("dige refused: {error:?}")
}

/// Infinite if the lengths differ, or a value is missing on one side alone.
fn largest_gap(left: &[f64], right: &[f64]) -> f64 {
    if left.len() != right.len() {
        return f64::INFINITY;
    }
    let gap = |(a, b): (&f64, &f64)| match (a.is_nan(), b.is_nan()) {
        (false, false) => (a - b).abs(),
        (true, true) => 0.0,
        _ => f64::INFINITY,
    };
    left.iter().zip(right).map(gap).fold(0.0, f64::max)
}

fn median_ms<T>(work: impl Fn() -> T) -> f64 {
    let mut times = Vec::new();
    let began = Instant::now();
    while times.len() < 3 || began.elapsed() < BUDGET {
        let start = Instant::now();
        black_box(work());
        times.push(1000.0 * start.elapsed().as_secs_f64());
    }
    median(&mut times)
}

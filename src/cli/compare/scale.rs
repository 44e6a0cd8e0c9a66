//! From values to positions along an axis, with round numbers for ticks.

/// A value and its label.
pub type Tick = (f64, String);

pub enum Axis {
    /// Linear, between round numbers.
    Linear,
    /// Between powers of ten.
    Logarithmic,
    /// Linear, with these ticks.
    Ticks(Vec<Tick>),
}

pub struct Scale {
    transform: fn(f64) -> f64,
    /// The ends, transformed.
    low: f64,
    high: f64,
    pub ticks: Vec<Tick>,
}

impl Scale {
    /// A scale that holds all the values, of which there is at least one.
    pub fn fit(axis: &Axis, values: impl Iterator<Item = f64>) -> Scale {
        match axis {
            Axis::Linear => Scale::linear(extent(values)),
            Axis::Logarithmic => Scale::logarithmic(extent(values.map(logarithm))),
            Axis::Ticks(ticks) => {
                let (low, high) = extent(ticks.iter().map(|&(value, _)| value));
                let margin = if high > low { 0.06 * (high - low) } else { 1.0 };
                let (low, high) = (low - margin, high + margin);
                Scale { transform: |value| value, low, high, ticks: ticks.clone() }
            }
        }
    }

    fn linear((low, high): (f64, f64)) -> Scale {
        // Values that barely differ are not blown up to fill the panel.
        let rough = (high - low).max(0.02 * high).max(0.01) / 5.0;
        let power = 10f64.powf(rough.log10().floor());
        let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough);
        let step = power * factor.unwrap_or(10.0);
        let digits = (-step.log10()).ceil().max(0.0) as usize;
        let (first, last) = (((low / step).ceil() as i64 - 1).max(0), (high / step) as i64 + 1);
        let values = (first..=last).map(|index| index as f64 * step);
        let ticks = values.map(|value| (value, format!("{value:.digits$}"))).collect();
        Scale {
            transform: |value| value,
            low: first as f64 * step,
            high: last as f64 * step,
            ticks,
        }
    }

    fn logarithmic((low, high): (f64, f64)) -> Scale {
        // A run that ends just after a deadline of 1 s should not add an empty decade.
        let first = low.floor() as i32;
        let last = ((high - 0.05).ceil() as i32).max(first + 1);
        let tick = |exponent: i32| {
            let (value, digits) = (10f64.powi(exponent), (-exponent).max(0) as usize);
            (value, format!("{value:.digits$}"))
        };
        let ticks = (first..=last).map(tick).collect();
        Scale { transform: logarithm, low: first.into(), high: f64::from(last) + 0.05, ticks }
    }

    /// Where a value lies, from 0 to 1.
    pub fn position(&self, value: f64) -> f64 {
        ((self.transform)(value) - self.low) / (self.high - self.low)
    }
}

/// A coarse clock can measure a time of 0.
fn logarithm(value: f64) -> f64 {
    value.max(1e-6).log10()
}

fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

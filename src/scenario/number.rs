//! A field read as a number, with its expression worked out and its range checked.

use std::f64::consts::PI;

use super::expression::Expression;
use super::field::Field;
use super::tree::Value;
use crate::error::{Error, Result};
use crate::numerics::same;
use crate::{limits, words};

/// The relative error that an expression may gather by rounding, which a bound forgives.
pub(super) const ROUNDING: f64 = 1e-12;
/// Probabilities must add to 1 within this.
const SUM_TOLERANCE: f64 = 1e-9;
/// The longest list of numbers.
pub(super) const MOST_VALUES: usize = 10_000_000;

impl Field<'_> {
    pub fn expression(&self) -> Result<Expression> {
        let Value::Text(text) = &self.node.value else { return Err(self.mismatch("an expression in quotes")) };
        Expression::parse(text)
            .map_err(|cause| self.error(&format!("the expression for `{}` cannot be read: {cause}", self.key()), ""))
    }

    /// The value of a name in this field's expression.
    pub fn parameter(&self, name: &str) -> Result<f64> {
        let reader = self.reader;
        let Some(node) = reader.parameter(name) else {
            let amount = if name == "pi" { Some(Ok(PI)) } else { self.amount(name) };
            return amount.unwrap_or_else(|| Err(self.unknown_parameter(name)));
        };
        reader.mark_used(name);
        if let Some(value) = reader.known_value(name) {
            return Ok(value);
        }

        if reader.is_pending(name) {
            let message = format!("the parameter `{name}` depends on itself");
            return Err(self.error(&message, "give one of the parameters in the cycle a number"));
        }
        if reader.pending_count() > limits::NESTING {
            let message = format!("parameters refer to each other deeper than the limit of {}", limits::NESTING);
            return Err(self.error(&message, "shorten the chain"));
        }
        let definition = Field { reader, node, path: format!("parameters.{name}") };
        reader.work_out(name, || definition.number())
    }

    fn unknown_parameter(&self, name: &str) -> Error {
        let help = words::did_you_mean(name, self.reader.parameters.keys()).unwrap_or_else(|| {
            format!(
                "define it under [parameters], as in `{name} = 0.8`; a value under [sweep] alone needs `qlaws sweep` \
                 or `--set`"
            )
        });
        self.error(&format!("there is no parameter `{name}`"), &help)
    }

    /// Any finite number.
    pub fn number(&self) -> Result<f64> {
        let value = match self.node.value {
            Value::Whole(whole) => whole as f64,
            Value::Number(number) => number,
            Value::Text(_) => self.evaluate()?,
            _ => return Err(self.mismatch("a number, or an expression in quotes")),
        };
        if !value.is_finite() {
            let message = format!("`{}` is not a finite number", self.key());
            return Err(self.error(&message, "give a finite number; an expression may divide by 0"));
        }
        // Adding 0 turns −0 into 0.
        Ok(value + 0.0)
    }

    fn evaluate(&self) -> Result<f64> {
        if let Some(time) = self.time_on_the_clock() {
            return time.inspect(|&time| self.resolves_to(time));
        }
        self.check_dimension()?;
        let expression = self.expression()?;
        let mut values = Vec::new();
        for name in &expression.names {
            values.push(self.parameter(name)?);
        }

        let value = expression.evaluate(&values);
        self.resolves_to(value);
        Ok(value)
    }

    /// A number that passes `test`; `wanted` says in words what does.
    pub fn number_that(&self, test: impl Fn(f64) -> bool, wanted: &str) -> Result<f64> {
        let value = self.number()?;
        if test(value) {
            return Ok(value);
        }
        let message = format!("`{}` is {}, but must be {wanted}", self.key(), words::given(value));
        Err(self.error(&message, &format!("make it {wanted}")))
    }

    /// A time or a rate: 0, or of a size that can be worked with.
    pub fn non_negative(&self) -> Result<f64> {
        self.number_that(|value| value >= 0.0, "0 or more, never negative")?;
        let workable_sizes = 1.0 / limits::MAGNITUDE..=limits::MAGNITUDE;
        self.number_that(
            |value| value == 0.0 || workable_sizes.contains(&value),
            "within the limits 1e-15 and 1e15, in another unit of time if need be",
        )
    }

    pub fn positive(&self) -> Result<f64> {
        self.number_that(|value| value > 0.0, "positive")?;
        self.non_negative()
    }

    pub fn probability(&self) -> Result<f64> {
        let value = self.number_that(|value| (0.0..=1.0 + ROUNDING).contains(&value), "a probability from 0 to 1")?;
        Ok(value.min(1.0))
    }

    pub fn count(&self, least: usize, most: usize) -> Result<usize> {
        let is_count = |value: f64| same(value, value.round()) && value.round() >= least as f64;
        self.number_that(is_count, &format!("a whole number, {least} or more"))?;
        let is_within_limit = |value: f64| value.round() <= most as f64;
        let value = self.number_that(is_within_limit, &format!("at most the limit of {}", words::count(most)))?;

        let count = value.round() as usize;
        self.resolves_to(count);
        Ok(count)
    }

    /// A list with one number for each of `length` others.
    pub fn matching_list(&self, length: usize, read: impl Fn(&Self) -> Result<f64>) -> Result<Vec<f64>> {
        let values = self.list_of(MOST_VALUES, read)?;
        if values.len() != length {
            let message = format!("`{}` has {} entries, but needs {length}", self.key(), values.len());
            return Err(self.error(&message, "make the lists equally long"));
        }
        Ok(values)
    }

    /// A list of `length` probabilities that add to 1.
    pub fn probabilities(&self, length: usize) -> Result<Vec<f64>> {
        let probabilities = self.matching_list(length, Self::probability)?;
        self.normalised(&probabilities)
    }

    /// Probabilities from this field, scaled to take the rounding out of their sum, which must be 1.
    pub fn normalised(&self, probabilities: &[f64]) -> Result<Vec<f64>> {
        let sum: f64 = probabilities.iter().sum();
        if (sum - 1.0).abs() > SUM_TOLERANCE {
            let message = format!("the probabilities add to {}, not 1", words::given(sum));
            return Err(self.error(&message, "correct them; a third can be written \"1/3\""));
        }
        Ok(probabilities.iter().map(|probability| probability / sum).collect())
    }
}

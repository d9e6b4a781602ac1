//! Whatever a key of a scenario may hold.

use serde_json::Value as Json;

/// JSON has no NaN or infinity; this expression is refused as they would be.
pub(super) fn number(value: f64) -> Json {
    if value.is_finite() { value.into() } else { "1/0".into() }
}

pub(super) fn numbers(values: impl IntoIterator<Item = f64>) -> Json {
    values.into_iter().map(number).collect()
}

pub(super) fn rows(matrix: &[&[f64]]) -> Json {
    matrix.iter().map(|row| numbers(row.iter().copied())).collect()
}

/// What a key of a scenario holds. Numbers, text, lists, a [`Distribution`](crate::Distribution) and a
/// [`Profile`](crate::Profile) turn into one.
///
/// Text is a keyword, an expression over the parameters such as `"rho / 2"`, or an amount such as `"30/h"`.
#[derive(Debug, Clone)]
pub struct Value(pub(super) Json);

impl Value {
    /// A table with these keys.
    pub fn table<'a>(entries: impl IntoIterator<Item = (&'a str, impl Into<Self>)>) -> Self {
        Self(entries.into_iter().map(|(key, value)| (key, value.into().0)).collect())
    }
}

impl From<f64> for Value {
    fn from(value: f64) -> Self {
        Self(number(value))
    }
}

impl From<i32> for Value {
    fn from(value: i32) -> Self {
        Self(value.into())
    }
}

impl From<u32> for Value {
    fn from(value: u32) -> Self {
        Self(value.into())
    }
}

impl From<u64> for Value {
    fn from(value: u64) -> Self {
        Self(value.into())
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self(value.into())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl<T: Into<Self>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self(items.into_iter().map(|item| item.into().0).collect())
    }
}

impl<T: Into<Self>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        Vec::from(items).into()
    }
}

//! The shapes of numbers, lists and tables. They depend on whether the scenario has parameters.

use serde_json::{Map, Value as Json, json};

use super::shapes::{any_of, has_all, in_any_case, of_type, spellings};
use crate::limits;
use crate::scenario::{expression, range};
use crate::units::TimeUnit;

/// What an expression may hold besides names. The hyphen is last, where it spans no range.
const ARITHMETIC: &str = r"[\s0-9._eE+*/^(),−–×·-]";
const TIME_OF_DAY: &str = r"\s*[A-Za-z]*\s*[0-9]+:[0-9:.]+\s*";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    /// Any text may be the name of a parameter, and so stand for any value.
    WithParameters,
    /// Text is a keyword, or an expression without parameters.
    Literal,
}

/// Shapes by their names.
pub(super) type Definitions = Vec<(&'static str, Json)>;

/// What a key holds.
pub(super) struct Property {
    pub description: &'static str,
    pub shape: Json,
}

impl Dialect {
    pub fn definitions(self) -> Definitions {
        let workable_size = json!({ "minimum": 1.0 / limits::MAGNITUDE, "maximum": limits::MAGNITUDE });
        vec![
            ("expression", self.expression()),
            ("positive", self.number(workable_size)),
            ("time", any_of([json!({ "const": 0 }), self.named("positive")])),
            ("probability", self.between(0.0, 1.0)),
            ("share", self.number(json!({ "exclusiveMinimum": 0, "exclusiveMaximum": 1 }))),
        ]
    }

    pub fn qualified(self, name: &str) -> String {
        match self {
            Self::WithParameters => name.into(),
            Self::Literal => format!("literal-{name}"),
        }
    }

    /// One of the definitions.
    pub fn named(self, name: &str) -> Json {
        json!({ "$ref": format!("#/definitions/{}", self.qualified(name)) })
    }

    fn expression(self) -> Json {
        if self == Self::WithParameters {
            return of_type("string");
        }
        let functions: Vec<String> = expression::function_names().map(in_any_case).collect();
        let units = TimeUnit::all_spellings().map(in_any_case).collect::<Vec<_>>().join("|");
        let amount = format!(r"[0-9./]\s*({units})(?![A-Za-z_])");
        let pattern = format!("^(({amount}|{ARITHMETIC}|pi|{})+|{TIME_OF_DAY})$", functions.join("|"));
        json!({ "type": "string", "pattern": pattern })
    }

    /// A number within `bounds`, or an expression.
    pub fn number(self, mut bounds: Json) -> Json {
        bounds["type"] = "number".into();
        any_of([bounds, self.named("expression")])
    }

    pub fn between(self, least: f64, most: f64) -> Json {
        self.number(json!({ "minimum": least, "maximum": most }))
    }

    pub fn count(self, least: usize, most: usize) -> Json {
        any_of([json!({ "type": "integer", "minimum": least, "maximum": most }), self.named("expression")])
    }

    pub fn or_parameter(self, shape: Json) -> Json {
        match self {
            Self::WithParameters => any_of([shape, of_type("string")]),
            Self::Literal => shape,
        }
    }

    /// A list that is not empty, or a lone item.
    pub fn list(self, item: Json, most: usize) -> Json {
        let list =
            json!({ "type": "array", "items": self.or_parameter(item.clone()), "minItems": 1, "maxItems": most });
        any_of([item, list])
    }

    /// A list of points, or a range.
    pub fn points(self, point: Json, most: usize) -> Json {
        let property = |key: &str| match key {
            "step" => Property { description: "The distance between points", shape: self.named("positive") },
            _ => Property { description: "An end of the range", shape: point.clone() },
        };
        let range = self.table(range::KEYS, property, vec![has_all(range::KEYS)]);
        any_of([self.list(point, most), range])
    }

    /// A table with no other keys than these, which meets all the rules.
    pub fn table(self, keys: &[&str], property: impl Fn(&str) -> Property, rules: Vec<Json>) -> Json {
        let mut usual = Map::from_iter([("$schema".into(), json!(true))]);
        let mut respelt = Map::new();
        for &key in keys {
            let Property { description, shape } = property(key);
            let shapes = [self.or_parameter(shape), of_type("null")];
            usual.insert(key.into(), json!({ "description": description, "anyOf": shapes }));
            respelt.insert(spellings(&[key]), any_of(shapes));
        }

        let mut table = json!({
            "type": "object",
            "properties": usual,
            "patternProperties": respelt,
            "additionalProperties": of_type("null"),
        });
        if !rules.is_empty() {
            table["allOf"] = rules.into();
        }
        table
    }
}

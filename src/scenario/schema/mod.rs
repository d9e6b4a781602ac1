//! A JSON Schema of scenarios, for editors. It is made from the reader's own lists of keys and choices.
//!
//! It accepts all that the reader accepts. It refuses what is wrong with a single value, and keys that are missing or
//! do not go together. How values relate, as in a sum of probabilities or a load, is beyond a schema.

mod arrivals;
mod dialect;
mod distributions;
mod sections;
mod shapes;

use dialect::Dialect;
use serde_json::{Map, Value as Json, json};
use shapes::{has_any, not};

pub(crate) fn schema() -> Json {
    let mut definitions = Map::new();
    for dialect in [Dialect::WithParameters, Dialect::Literal] {
        let named = [
            dialect.definitions(),
            arrivals::definitions(dialect),
            distributions::definitions(dialect),
            sections::definitions(dialect),
        ];
        for (name, shape) in named.concat() {
            definitions.insert(dialect.qualified(name), shape);
        }
    }

    let mut schema = sections::top(Dialect::WithParameters);
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "qlaws scenario".into();
    schema["if"] = not(has_any(&["parameters", "sweep"]));
    schema["then"] = sections::top(Dialect::Literal);
    schema["definitions"] = json!(definitions);
    schema
}

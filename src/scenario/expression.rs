//! Arithmetic in quotes: + − * / ^, brackets, parameters and a few functions.
//!
//! Powers bind tighter than a leading minus and group to the right, so −2^2 is −4 and 2^3^2 is 512. The parser
//! descends recursively, with one function for each rule:
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed }
//! signed  = "-" signed | ["+"] atom ["^" signed]
//! atom    = "(" sum ")" | number | amount | name | name "(" sum ["," sum] ")"
//! ```

use crate::units::terms;
use crate::{limits, words};

type Unary = fn(f64) -> f64;
type Binary = fn(f64, f64) -> f64;
/// An error is the cause in words.
type Parsed<T> = Result<T, String>;

const ADDITIVE: [(char, Binary); 2] = [('+', |a, b| a + b), ('-', |a, b| a - b)];
const MULTIPLICATIVE: [(char, Binary); 2] = [('*', |a, b| a * b), ('/', |a, b| a / b)];
const UNARY_FUNCTIONS: [(&str, Unary); 10] = [
    ("sqrt", f64::sqrt),
    ("exp", f64::exp),
    ("ln", f64::ln),
    ("log", f64::ln),
    ("abs", f64::abs),
    ("floor", f64::floor),
    ("ceil", f64::ceil),
    ("round", f64::round),
    ("sin", f64::sin),
    ("cos", f64::cos),
];
const BINARY_FUNCTIONS: [(&str, Binary); 2] = [("min", min), ("max", max)];

/// Unlike the standard one, this keeps a NaN, so that it is reported.
fn min(a: f64, b: f64) -> f64 {
    if a < b || a.is_nan() { a } else { b }
}

/// It keeps a NaN, as [`min`] does.
fn max(a: f64, b: f64) -> f64 {
    if a > b || a.is_nan() { a } else { b }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Expression {
    /// In postfix order, so that no length of sum can overflow the stack.
    operations: Vec<Operation>,
    /// One for each use of a name, from left to right. An amount such as `20s` counts as one.
    pub names: Vec<String>,
}

#[derive(Debug, Clone, Copy)]
enum Operation {
    Constant(f64),
    /// An index into the names.
    Name(usize),
    Unary(Unary),
    Binary(Binary),
}

impl Expression {
    pub fn parse(text: &str) -> Parsed<Self> {
        let text = text.replace("**", "^").replace(['−', '–'], "-").replace(['×', '·'], "*");
        let mut parser = Parser { rest: &text, expression: Self::default() };
        parser.sum(0)?;

        match parser.peek() {
            None => Ok(parser.expression),
            Some(',') => Err("it has a stray comma; write numbers with a decimal point and no thousands mark".into()),
            Some(sign) if sign.is_alphanumeric() || sign == '(' => {
                Err(format!("an operator such as * is missing before `{sign}`"))
            }
            Some(sign) => Err(format!("it has a stray `{sign}`")),
        }
    }

    /// `values` holds one for each of `names`.
    pub fn evaluate(&self, values: &[f64]) -> f64 {
        let mut stack = Vec::new();
        for operation in &self.operations {
            let value = match *operation {
                Operation::Constant(value) => value,
                Operation::Name(index) => values[index],
                Operation::Unary(function) => function(pop(&mut stack)),
                Operation::Binary(function) => {
                    let right = pop(&mut stack);
                    let left = pop(&mut stack);
                    function(left, right)
                }
            };
            stack.push(value);
        }
        pop(&mut stack)
    }
}

/// The parser puts every operand before its operation, so the stack never runs out.
fn pop(stack: &mut Vec<f64>) -> f64 {
    stack.pop().unwrap_or(f64::NAN)
}

struct Parser<'a> {
    /// The text that is still to be read.
    rest: &'a str,
    expression: Expression,
}

impl<'a> Parser<'a> {
    fn sum(&mut self, depth: usize) -> Parsed<()> {
        self.product(depth)?;
        while let Some(operator) = self.take_operator(ADDITIVE) {
            self.product(depth)?;
            self.emit(Operation::Binary(operator));
        }
        Ok(())
    }

    fn product(&mut self, depth: usize) -> Parsed<()> {
        self.signed(depth)?;
        while let Some(operator) = self.take_operator(MULTIPLICATIVE) {
            self.signed(depth)?;
            self.emit(Operation::Binary(operator));
        }
        Ok(())
    }

    fn signed(&mut self, depth: usize) -> Parsed<()> {
        if depth > limits::NESTING {
            return Err(format!("it nests deeper than the limit of {}; name its parts as parameters", limits::NESTING));
        }
        if self.take('-') {
            self.signed(depth + 1)?;
            self.emit(Operation::Unary(|x| -x));
            return Ok(());
        }

        self.take('+');
        self.atom(depth + 1)?;
        if self.take('^') {
            self.signed(depth + 1)?;
            self.emit(Operation::Binary(f64::powf));
        }
        Ok(())
    }

    fn atom(&mut self, depth: usize) -> Parsed<()> {
        if self.take('(') {
            self.sum(depth)?;
            return self.expect(')');
        }
        match self.peek() {
            Some('0'..='9' | '.') => self.number(),
            Some(sign) if sign.is_alphabetic() || sign == '_' => self.name_or_call(depth),
            Some(sign) => Err(format!("a number or a name is missing before `{sign}`")),
            None => Err("a number or a name is missing at its end".into()),
        }
    }

    fn number(&mut self) -> Parsed<()> {
        let length =
            self.rest.find(|sign: char| !sign.is_alphanumeric() && !". ".contains(sign)).unwrap_or(self.rest.len());
        let (amount, rest) = self.rest.split_at(length);
        if terms(amount).is_some_and(|terms| terms.iter().all(|term| term.number.parse::<f64>().is_ok())) {
            self.rest = rest;
            self.emit_name(amount.trim());
            return Ok(());
        }

        let mut follows_e = false;
        let digits = self.take_while(|sign| {
            let is_sign_of_exponent = follows_e && matches!(sign, '+' | '-');
            follows_e = matches!(sign, 'e' | 'E');
            matches!(sign, '0'..='9' | '.' | '_' | 'e' | 'E') || is_sign_of_exponent
        });

        let Ok(value) = digits.replace('_', "").parse() else { return Err(format!("`{digits}` is not a number")) };
        self.emit(Operation::Constant(value));
        Ok(())
    }

    fn name_or_call(&mut self, depth: usize) -> Parsed<()> {
        let name = self.take_while(|sign| sign.is_alphanumeric() || sign == '_');
        if self.take('(') {
            return self.call(name, depth);
        }
        self.emit_name(name);
        Ok(())
    }

    fn emit_name(&mut self, name: &str) {
        self.emit(Operation::Name(self.expression.names.len()));
        self.expression.names.push(name.into());
    }

    /// What follows the opening bracket of a call.
    fn call(&mut self, name: &str, depth: usize) -> Parsed<()> {
        self.sum(depth)?;
        if let Some(function) = function_called(name, &UNARY_FUNCTIONS) {
            self.emit(Operation::Unary(function));
        } else if let Some(function) = function_called(name, &BINARY_FUNCTIONS) {
            self.expect(',')?;
            self.sum(depth)?;
            self.emit(Operation::Binary(function));
        } else {
            return Err(format!("there is no function `{name}`; {}", words::suggestion(name, function_names())));
        }
        self.expect(')')
    }

    fn emit(&mut self, operation: Operation) {
        self.expression.operations.push(operation);
    }

    /// The next sign, after passing any spaces.
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    /// Passes `sign` if it comes next, and says whether it did.
    fn take(&mut self, sign: char) -> bool {
        let is_next = self.peek() == Some(sign);
        if is_next {
            self.rest = &self.rest[sign.len_utf8()..];
        }
        is_next
    }

    fn take_operator(&mut self, operators: [(char, Binary); 2]) -> Option<Binary> {
        for (sign, operator) in operators {
            if self.take(sign) {
                return Some(operator);
            }
        }
        None
    }

    fn take_while(&mut self, mut test: impl FnMut(char) -> bool) -> &'a str {
        let length = self.rest.find(|sign| !test(sign)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn expect(&mut self, sign: char) -> Parsed<()> {
        if self.take(sign) { Ok(()) } else { Err(format!("a `{sign}` is missing")) }
    }
}

pub(super) fn function_names() -> impl Iterator<Item = &'static str> {
    let unary = UNARY_FUNCTIONS.iter().map(|&(name, _)| name);
    let binary = BINARY_FUNCTIONS.iter().map(|&(name, _)| name);
    unary.chain(binary)
}

fn function_called<F: Copy>(name: &str, functions: &[(&str, F)]) -> Option<F> {
    let (_, function) = functions.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))?;
    Some(*function)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With every name at 3.
    fn value_of(text: &str) -> f64 {
        let expression = Expression::parse(text).unwrap();
        expression.evaluate(&vec![3.0; expression.names.len()])
    }

    #[test]
    fn precedence_is_that_of_mathematics() {
        assert_eq!(value_of("-2^2"), -4.0);
        assert_eq!(value_of("2^3^2"), 512.0);
        assert_eq!(value_of("1e-3"), 0.001);
        assert_eq!(value_of("2**-1"), 0.5);
        assert_eq!(value_of("8/4/2 - 1 - 1"), -1.0);
        assert_eq!(value_of("max(x, 2) * (1 + x)"), 12.0);
    }

    #[test]
    fn long_sums_work() {
        assert_eq!(value_of(&vec!["1"; 200_000].join("+")), 200_000.0);
    }

    #[test]
    fn deep_nests_are_refused() {
        let cause = Expression::parse(&"(".repeat(200_000)).unwrap_err();
        assert!(cause.contains("limit"));
    }
}

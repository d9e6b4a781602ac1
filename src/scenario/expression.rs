//! Arithmetic in quotes: + − * / ^, brackets, parameters and a few functions.
//!
//! Powers bind tighter than a leading minus and group to the right, so −2^2 is −4 and 2^3^2 is 512.

use crate::{limits, words};

type Unary = fn(f64) -> f64;
type Binary = fn(f64, f64) -> f64;

const UNARY: [(&str, Unary); 10] = [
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
/// Unlike the standard ones, these keep a NaN, so that it is reported.
const BINARY: [(&str, Binary); 2] =
    [("min", |a, b| if a < b || a.is_nan() { a } else { b }), ("max", |a, b| if a > b || a.is_nan() { a } else { b })];

/// In postfix order, so that no length of sum can overflow the stack.
#[derive(Debug, Clone)]
pub(super) struct Expression {
    steps: Vec<Step>,
    pub names: Vec<String>,
}

#[derive(Debug, Clone, Copy)]
enum Step {
    Constant(f64),
    Name(usize),
    Unary(Unary),
    Binary(Binary),
}

impl Expression {
    pub fn parse(text: &str) -> Result<Self, String> {
        let text = text.replace("**", "^").replace(['−', '–'], "-").replace(['×', '·'], "*");
        let mut parser = Parser { rest: &text, expression: Self { steps: Vec::new(), names: Vec::new() } };
        parser.sum(0)?;
        match parser.rest.trim_start().chars().next() {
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
        let mut stack: Vec<f64> = Vec::new();
        for step in &self.steps {
            let mut pop = || stack.pop().unwrap_or(f64::NAN);
            let value = match *step {
                Step::Constant(value) => value,
                Step::Name(index) => values[index],
                Step::Unary(function) => function(pop()),
                Step::Binary(function) => {
                    let right = pop();
                    function(pop(), right)
                }
            };
            stack.push(value);
        }
        stack.pop().unwrap_or(f64::NAN)
    }
}

struct Parser<'a> {
    rest: &'a str,
    expression: Expression,
}

impl<'a> Parser<'a> {
    fn take(&mut self, sign: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, mut test: impl FnMut(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.find(|sign| !test(sign)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn expect(&mut self, sign: char) -> Result<(), String> {
        if self.take(sign) { Ok(()) } else { Err(format!("a `{sign}` is missing")) }
    }

    fn chain(
        &mut self,
        operators: [(char, Binary); 2],
        operand: impl Fn(&mut Self) -> Result<(), String>,
    ) -> Result<(), String> {
        operand(self)?;
        while let Some(&(_, function)) = operators.iter().find(|operator| self.take(operator.0)) {
            operand(self)?;
            self.expression.steps.push(Step::Binary(function));
        }
        Ok(())
    }

    fn sum(&mut self, depth: usize) -> Result<(), String> {
        let product =
            |parser: &mut Self| parser.chain([('*', |a, b| a * b), ('/', |a, b| a / b)], |parser| parser.signed(depth));
        self.chain([('+', |a, b| a + b), ('-', |a, b| a - b)], product)
    }

    fn signed(&mut self, depth: usize) -> Result<(), String> {
        if depth > limits::NESTING {
            return Err(format!("it nests deeper than the limit of {}; name its parts as parameters", limits::NESTING));
        }
        if self.take('-') {
            self.signed(depth + 1)?;
            self.expression.steps.push(Step::Unary(|x| -x));
            return Ok(());
        }
        self.take('+');
        self.atom(depth + 1)?;
        if self.take('^') {
            self.signed(depth + 1)?;
            self.expression.steps.push(Step::Binary(f64::powf));
        }
        Ok(())
    }

    fn atom(&mut self, depth: usize) -> Result<(), String> {
        if self.take('(') {
            self.sum(depth)?;
            return self.expect(')');
        }
        let step = match self.rest.chars().next() {
            Some('0'..='9' | '.') => {
                let mut previous = ' ';
                let digits = self.take_while(|sign| {
                    let signed_exponent = "eE".contains(std::mem::replace(&mut previous, sign)) && "+-".contains(sign);
                    sign.is_ascii_digit() || ".eE_".contains(sign) || signed_exponent
                });
                Step::Constant(digits.replace('_', "").parse().map_err(|_| format!("`{digits}` is not a number"))?)
            }
            Some(sign) if sign.is_alphabetic() || sign == '_' => {
                let name = self.take_while(|sign| sign.is_alphanumeric() || sign == '_');
                if self.take('(') {
                    self.call(name, depth)?
                } else {
                    self.expression.names.push(name.into());
                    Step::Name(self.expression.names.len() - 1)
                }
            }
            Some(sign) => return Err(format!("a number or a name is missing before `{sign}`")),
            None => return Err("a number or a name is missing at its end".into()),
        };
        self.expression.steps.push(step);
        Ok(())
    }

    fn call(&mut self, name: &str, depth: usize) -> Result<Step, String> {
        self.sum(depth)?;
        let step = if let Some(unary) = UNARY.iter().find(|function| function.0.eq_ignore_ascii_case(name)) {
            Step::Unary(unary.1)
        } else if let Some(binary) = BINARY.iter().find(|function| function.0.eq_ignore_ascii_case(name)) {
            self.expect(',')?;
            self.sum(depth)?;
            Step::Binary(binary.1)
        } else {
            let known = UNARY.iter().map(|function| function.0).chain(BINARY.iter().map(|function| function.0));
            return Err(format!("there is no function `{name}`; {}", words::suggestion(name, known)));
        };
        self.expect(')').map(|()| step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn precedence_is_that_of_mathematics() {
        let cases = [
            ("-2^2", -4.0),
            ("2^3^2", 512.0),
            ("1e-3", 0.001),
            ("2**-1", 0.5),
            ("8/4/2 - 1 - 1", -1.0),
            ("max(x, 2) * (1 + x)", 12.0),
        ];
        for (text, value) in cases {
            assert_eq!(Expression::parse(text).unwrap().evaluate(&[3.0, 3.0]), value, "{text}");
        }
    }

    #[test]
    fn long_sums_work_and_deep_nests_are_refused() {
        assert_eq!(Expression::parse(&vec!["1"; 200_000].join("+")).unwrap().evaluate(&[]), 200_000.0);
        assert!(Expression::parse(&"(".repeat(200_000)).unwrap_err().contains("limit"));
    }
}

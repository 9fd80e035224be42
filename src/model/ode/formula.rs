//! XPPAUT's formulas, read into ordinary syntax.
//!
//! There are three levels, all left-associative. Tightest first they are `^ < > <= >= ==`, then
//! `* / &` with negation, then `+ - |`. Spaces mean nothing, even within a number.

use std::collections::HashSet;

use super::Notices;
use super::declarations::expected;
use super::lines::Text;
use super::symbols::{Symbols, is_name_character};
use crate::expr::syntax::{Expr, Form, Level, Operator, Span};
use crate::expr::token::leading_number;
use crate::expr::{Builtin, DEEPEST_NESTING, Graph, Near, Problem};
use crate::model::error::{LARGEST_FILE, Mistake, Reason};

type Parsed<T> = Result<T, Mistake>;

/// The functions that are the same in both languages.
pub const SHARED_FUNCTIONS: [&str; 21] = [
    "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "exp", "log", "ln", "log10", "sqrt",
    "abs", "sign", "heav", "min", "max", "erf",
];

/// The definition of XPPAUT's `mod`, under the name that translated formulas call it by.
pub const MODULO: (&str, &str) =
    ("xppaut_mod", "xppaut_mod(a, b) = if rem(a, b) < 0 then rem(a, b) + b else rem(a, b)");

/// What all the formulas of a file share.
#[derive(Default)]
pub struct Context {
    pub symbols: Symbols,
    /// The time at which the file's runs begin.
    pub origin: f64,
    /// The constants whose values decided a sum's limits or a shift.
    pub frozen: HashSet<String>,
    pub uses_modulo: bool,
    pub notices: Notices,
    terms: usize,
}

impl Context {
    /// `arguments` are in lower case, each with its spelling.
    pub fn formula(&mut self, source: &Text, arguments: &[(String, String)]) -> Parsed<Expr> {
        let kept = source.text.char_indices().filter(|(_, character)| !character.is_whitespace());
        let (mut text, mut offsets) = (String::new(), Vec::new());
        for (offset, character) in kept {
            text.push(character);
            offsets.extend(offset..offset + character.len_utf8());
        }
        let mut reader = Reader {
            context: self,
            source,
            arguments,
            text: &text,
            offsets,
            at: 0,
            depth: 0,
            oddities: 0,
            index: None,
        };
        let (formula, _) = reader.sum()?;
        if reader.at < text.len() { Err(reader.unexpected("an operator")) } else { Ok(formula) }
    }
}

struct Reader<'a> {
    context: &'a mut Context,
    source: &'a Text,
    arguments: &'a [(String, String)],
    /// Without spaces, with the offset in `source` of each byte.
    text: &'a str,
    offsets: Vec<usize>,
    at: usize,
    depth: usize,
    /// Each makes the tree deeper with no bracket to count.
    oddities: usize,
    /// The value of `i'` within a sum.
    index: Option<f64>,
}

/// An expression, and whether it ends in a comparison or a logical operator that has no brackets.
type Operand = (Expr, bool);

fn join(mut left: Expr, operator: Operator, right: Expr) -> Expr {
    let extends = left.level() == operator.level() && operator.level() != Level::Comparison;
    match &mut left.form {
        Form::Chain(_, rest) if extends => {
            left.span = left.span.to(right.span);
            rest.push((operator, right));
            left
        }
        _ => Expr::chain(left, vec![(operator, right)]),
    }
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The source of the text from `start` to `end`.
    fn written(&self, start: usize, end: usize) -> &'a str {
        let first = self.offsets.get(start).copied().unwrap_or(self.source.text.len());
        &self.source.text[first..if end > start { self.offsets[end - 1] + 1 } else { first }]
    }

    fn since(&self, start: usize) -> Span {
        self.source.span_of(self.written(start, self.at))
    }

    fn eat(&mut self, word: &str) -> bool {
        let found = self.rest().get(..word.len()).is_some_and(|next| next.eq_ignore_ascii_case(word));
        self.at += if found { word.len() } else { 0 };
        found
    }

    fn require(&mut self, word: &str, wanted: &'static str) -> Parsed<()> {
        if self.eat(word) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    fn unexpected(&self, wanted: &'static str) -> Mistake {
        let before = self.text[..self.at].trim_end_matches(|digit: char| digit.is_ascii_digit()).len();
        match self.rest().strip_prefix(',').and_then(leading_number) {
            Some((_, length)) if before < self.at => {
                let number = self.written(before, self.at + 1 + length);
                Problem::DecimalComma(number.into()).at(self.source.span_of(number)).into()
            }
            _ => expected(wanted, &self.source.part(self.written(self.at, self.text.len()))),
        }
    }

    fn operator(&mut self, options: &[(&str, Operator)]) -> Option<Operator> {
        options.iter().find(|(word, _)| self.eat(word)).map(|&(_, operator)| operator)
    }

    fn oddity(&mut self, notice: &str) -> Parsed<()> {
        self.context.notices.push((self.source.span, notice.into()));
        self.oddities += 1;
        if self.oddities > DEEPEST_NESTING { Err(Problem::TooDeep.at(self.source.span).into()) } else { Ok(()) }
    }

    fn mixed(&mut self) -> Parsed<()> {
        self.oddity("As in XPPAUT, a comparison here binds as tightly as `^`, `&` as `*`, and `|` as `+`.")
    }

    fn chain(&mut self, options: &[(&str, Operator)], operand: fn(&mut Self) -> Parsed<Operand>) -> Parsed<Operand> {
        let (mut left, mut logical) = operand(self)?;
        while let Some(operator) = self.operator(options) {
            let ((right, right_logical), is_logical) = (operand(self)?, operator.level() < Level::Sum);
            if !is_logical && (logical || right_logical) {
                self.mixed()?;
            }
            (left, logical) = (join(left, operator, right), is_logical);
        }
        Ok((left, logical))
    }

    fn sum(&mut self) -> Parsed<Operand> {
        use Operator::{Add, Or, Subtract};
        self.chain(&[("+", Add), ("-", Subtract), ("−", Subtract), ("||", Or), ("|", Or)], Self::product)
    }

    fn product(&mut self) -> Parsed<Operand> {
        use Operator::{And, Divide, Multiply};
        self.chain(&[("*", Multiply), ("/", Divide), ("&&", And), ("&", And)], |reader| reader.signed(Self::tight))
    }

    /// XPPAUT rejects a sign after an operator, but it can mean only one thing.
    fn signed(&mut self, operand: fn(&mut Self) -> Parsed<Operand>) -> Parsed<Operand> {
        let start = self.at;
        let word = &self.rest()[..self.rest().find(|next| !is_name_character(next)).unwrap_or(self.rest().len())];
        let wrap = if self.eat("-") || self.eat("−") {
            Form::Negate
        } else if self.lookup(word).is_none() && self.eat("not") {
            Form::Not
        } else {
            self.eat("+");
            return operand(self);
        };
        let (inner, logical) = self.deeper(|reader| reader.signed(operand))?;
        let form = wrap(Box::new(inner));
        if logical && matches!(form, Form::Negate(_)) {
            self.mixed()?;
        }
        Ok((Expr { form, span: self.since(start) }, false))
    }

    fn deeper<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth += 1;
        if self.depth > DEEPEST_NESTING {
            return Err(Problem::TooDeep.at(self.source.span).into());
        }
        read(self).inspect(|_| self.depth -= 1)
    }

    fn tight(&mut self) -> Parsed<Operand> {
        use Operator::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, Unequal};
        let comparisons =
            [("<=", LessOrEqual), (">=", GreaterOrEqual), ("==", Equal), ("!=", Unequal), ("<", Less), (">", Greater)];
        let (mut left, mut compared, mut raised) = (self.atom()?, false, false);
        loop {
            let comparison = self.operator(&comparisons);
            if comparison.is_none() && !self.eat("^") && !self.eat("**") {
                return Ok((left, compared));
            }
            if compared {
                self.mixed()?;
            } else if raised && comparison.is_none() {
                self.oddity("As in XPPAUT, `a^b^c` is read as `(a^b)^c`.")?;
            }
            let (right, _) = self.signed(|reader| Ok((reader.atom()?, false)))?;
            (compared, raised) = (comparison.is_some(), comparison.is_none());
            left = match comparison {
                Some(operator) => join(left, operator, right),
                None => Expr { span: left.span.to(right.span), form: Form::Power(Box::new([left, right])) },
            };
        }
    }

    fn inner(&mut self) -> Parsed<Expr> {
        self.deeper(Self::sum).map(|(inner, _)| inner)
    }

    fn closed(&mut self) -> Parsed<Expr> {
        let inner = self.inner()?;
        self.require(")", "an operator or `)`").map(|()| inner)
    }

    fn atom(&mut self) -> Parsed<Expr> {
        self.context.terms += 1;
        if self.context.terms > LARGEST_FILE / 2 {
            return Err(Reason::ExpandsTooFar.at(self.source.span));
        }
        if self.eat("(") {
            return self.closed();
        }
        let (start, number) = (self.at, leading_number(self.rest()));
        let word = self.rest().find(|next| !is_name_character(next)).unwrap_or(self.rest().len());
        self.at += number.map_or(word, |(_, length)| length);
        let (word, span) = (&self.text[start..self.at], self.since(start));
        if word.len() < self.written(start, self.at).len() {
            self.oddity(&format!("As in XPPAUT, `{}` is read as `{word}`.", self.written(start, self.at)))?;
        }
        match number {
            Some((value, _)) if value.is_finite() => Ok(Expr::number(value, span)),
            Some(_) => Err(Problem::Overflow.at(span).into()),
            None if word.is_empty() => Err(self.unexpected("a number, a name or a bracket")),
            None if self.eat("(") => self.call(word, span).map(|form| Expr { form, span: self.since(start) }),
            None => self.name(word, span),
        }
    }

    fn lookup(&self, word: &str) -> Option<&String> {
        let argument = self.arguments.iter().find(|(name, _)| *name == word.to_lowercase());
        argument.map(|(_, spelling)| spelling).or_else(|| Some(&self.context.symbols.get(word)?.spelling))
    }

    fn name(&mut self, word: &str, span: Span) -> Parsed<Expr> {
        let name = |name: &str| Expr { form: Form::Name(name.into()), span };
        if let Some(index) = self.index.filter(|_| word.eq_ignore_ascii_case("i") && self.eat("'")) {
            return Ok(Expr::number(index, span));
        }
        match (self.lookup(word), word.to_lowercase().as_str()) {
            (Some(spelling), _) => Ok(name(spelling)),
            (_, "t") if self.context.origin != 0.0 => {
                Ok(join(name("t"), Operator::Add, Expr::number(self.context.origin, span)))
            }
            (_, reserved @ ("t" | "pi")) => Ok(name(reserved)),
            _ => Err(Problem::UnknownName { name: word.into(), near: self.context.symbols.near(word) }.at(span).into()),
        }
    }

    /// Reads on from just after the opening bracket.
    fn call(&mut self, word: &str, span: Span) -> Parsed<Form> {
        let own = self.context.symbols.get(word).map(|symbol| symbol.spelling.clone());
        let lower = if own.is_some() { String::new() } else { word.to_lowercase() };
        match lower.as_str() {
            "if" => return self.conditional(),
            "sum" => return self.series(span),
            "shift" => return self.shift(span),
            other => refused(other).map_or(Ok(()), |what| Err(Reason::Unsupported(what).at(span)))?,
        }
        let mut arguments = vec![self.inner()?];
        while self.eat(",") {
            arguments.push(self.inner()?);
        }
        self.require(")", "an operator or `)`")?;
        own.map_or_else(|| self.translated(&lower, &arguments, span), Ok).map(|name| match lower.as_str() {
            "erfc" => {
                join(Expr::number(1.0, span), Operator::Subtract, Expr { form: Form::Call(name, arguments), span }).form
            }
            _ => Form::Call(name, arguments),
        })
    }

    /// Our name for one of XPPAUT's functions. Ours that it lacks, such as `ceil`, are accepted too.
    fn translated(&mut self, name: &str, arguments: &[Expr], span: Span) -> Parsed<String> {
        let is_positive = |part: &Expr| match &part.form {
            Form::Chain(..) => part.level() == Level::Product,
            form => matches!(form, Form::Number(_)) || part.is_name("pi"),
        };
        Ok(match name {
            "flr" => "floor".into(),
            "erfc" => "erf".into(),
            "mod" if arguments.len() == 2 && !arguments[1].parts().all(is_positive) => {
                self.context.uses_modulo = true;
                MODULO.0.into()
            }
            _ if Builtin::named(name).is_some() => name.into(),
            _ => {
                let near = Near(self.context.symbols.near(name).0.or(Near::among(name, SHARED_FUNCTIONS).0));
                return Err(Problem::UnknownFunction { name: name.into(), near }.at(span).into());
            }
        })
    }

    fn conditional(&mut self) -> Parsed<Form> {
        let condition = self.closed()?;
        self.require("then(", "`then(`")?;
        let then = self.closed()?;
        self.require("else(", "`else(`")?;
        Ok(Form::If(Box::new([condition, then, self.closed()?])))
    }

    /// `sum(first, last)of(term)`, written out by reading the term once for each value of `i'`.
    fn series(&mut self, span: Span) -> Parsed<Form> {
        let first = self.whole_number(",")?;
        let last = self.whole_number(")")?;
        self.require("of(", "`of(`")?;
        let (start, outer, mut total) = (self.at, self.index, None);
        for index in first as i64..=last as i64 {
            (self.at, self.index) = (start, Some(index as f64));
            let term = self.closed()?;
            total = Some(match total {
                Some(total) => join(total, Operator::Add, term),
                None => term,
            });
        }
        self.index = outer;
        if total.is_none() {
            let mut open = 1;
            let closes = |character| {
                open += i32::from(character == '(') - i32::from(character == ')');
                open == 0
            };
            self.at += self.rest().find(closes).ok_or(Problem::Unclosed.at(span))? + 1;
        }
        Ok(total.map_or(Form::Number(0.0), |total| total.form))
    }

    fn shift(&mut self, span: Span) -> Parsed<Form> {
        let (name, _) = self.rest().split_once(',').unwrap_or_default();
        let symbol =
            self.context.symbols.get(name).cloned().ok_or_else(|| self.unexpected("a declared name and a comma"))?;
        self.at += name.len() + 1;
        let by = self.whole_number(")")?;
        let shifted = self.context.symbols.shifted(&symbol, by);
        let beyond = || Reason::Unsupported("shifts past the last name of the same kind").at(span);
        Ok(Form::Name(shifted.ok_or_else(beyond)?.clone()))
    }

    fn whole_number(&mut self, closer: &str) -> Parsed<f64> {
        let formula = self.inner()?;
        self.require(closer, "a comma or `)`")?;
        let varies = || Reason::Unsupported("sums and shifts whose extent changes during a run").at(formula.span);
        Ok(self.constant(&formula).filter(|value| value.is_finite()).ok_or_else(varies)?.trunc())
    }

    /// The value of arithmetic on numbers and parameters. The parameters are frozen by it.
    fn constant(&mut self, formula: &Expr) -> Option<f64> {
        match &formula.form {
            Form::Number(value) => Some(*value),
            Form::Name(name) if self.arguments.iter().any(|(_, spelling)| spelling == name) => None,
            Form::Name(name) => {
                self.context.symbols.get(name)?.value.inspect(|_| _ = self.context.frozen.insert(name.clone()))
            }
            Form::Negate(inner) => Some(-self.constant(inner)?),
            Form::Power(parts) => Some(self.constant(&parts[0])?.powf(self.constant(&parts[1])?)),
            Form::Chain(first, rest) => {
                rest.iter().try_fold(self.constant(first)?, |left, (operator, right)| match operator {
                    Operator::Add => Some(left + self.constant(right)?),
                    Operator::Subtract => Some(left - self.constant(right)?),
                    Operator::Multiply => Some(left * self.constant(right)?),
                    Operator::Divide => Some(left / self.constant(right)?),
                    _ => None,
                })
            }
            Form::Call(name, arguments) => {
                let mut graph = Graph::default();
                let values: Vec<_> =
                    arguments.iter().map(|own| Some(graph.constant(self.constant(own)?))).collect::<Option<_>>()?;
                let positive_modulo = name == MODULO.0 && graph.value(values[1])? > 0.0;
                let builtin = Builtin::named(if positive_modulo { "mod" } else { name })?;
                let value =
                    (builtin.arity(values.len()) == values.len()).then(|| builtin.build(&mut graph, &values))?;
                graph.value(value)
            }
            Form::Not(_) | Form::If(_) => None,
        }
    }
}

fn refused(function: &str) -> Option<&'static str> {
    Some(match function {
        "delay" | "del_shft" => "delays (`delay`)",
        "ran" | "normal" | "poisson" => "random numbers (`ran`, `normal`, `poisson`)",
        "besselj" | "bessely" | "besseli" | "lgamma" => "Bessel and gamma functions",
        "set" | "ishift" | "hom_bcs" => "the functions `set`, `ishift` and `hom_bcs`",
        _ => return None,
    })
}

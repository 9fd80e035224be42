//! Tokens to statements, by precedence climbing.
//!
//! A line with an equals sign begins a statement, and any other line continues one. Whether
//! `f(1 - x)` is a call or a product depends on `f`, so the left-hand sides are scanned first.

use std::collections::HashSet;

use super::builtin::Builtin;
use super::fault::{DEEPEST_NESTING, Fault, Problem};
use super::syntax::{Crossing, Definition, Expr, Form, Level, Operator, Span, Statement};
use super::token::{Keyword, Kind, Token, tokens};

type Parsed<T> = Result<T, Fault>;

/// Reads a set of equations.
pub fn parse(text: &str) -> Parsed<Vec<Statement>> {
    let mut parser = Parser::new(text);
    parser.scan_left_sides();
    let mut statements = Vec::new();
    loop {
        while parser.at + 1 < parser.tokens.len() && matches!(parser.peek(0), Kind::Stop | Kind::Comma) {
            parser.at += 1;
        }
        if parser.at + 1 == parser.tokens.len() {
            return Ok(statements);
        }
        statements.push(parser.statement()?);
        parser.end_of_statement()?;
    }
}

/// Reads one expression, which may call the functions among `statements`.
pub fn parse_expression(text: &str, statements: &[Statement]) -> Parsed<Expr> {
    let mut parser = Parser::new(text);
    for statement in statements {
        match statement {
            Statement::Function(function, _) => parser.functions.insert(function.name.clone()),
            Statement::Rate(rate) => parser.variables.insert(rate.name.clone()),
            _ => continue,
        };
    }
    let expression = parser.expression(Level::If)?;
    parser.end_of_statement()?;
    if parser.at + 1 < parser.tokens.len() { Err(parser.expected("one expression")) } else { Ok(expression) }
}

struct Parser<'a> {
    text: &'a str,
    /// Without comments, and with a stop after each statement.
    tokens: Vec<Token>,
    at: usize,
    depth: usize,
    functions: HashSet<String>,
    variables: HashSet<String>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        let stop = |before: &[Token]| {
            let end = before.last().map_or(0, |token| token.span.end);
            Token { kind: Kind::Stop, span: Span { start: end, end }, starts_line: false }
        };
        let mut kept = Vec::new();
        for line in tokens(text).chunk_by(|_, next| !next.starts_line) {
            if line.iter().any(|token| matches!(token.kind, Kind::Assign | Kind::Keyword(Keyword::When))) {
                kept.push(stop(&kept));
            }
            kept.extend(line.iter().filter(|token| token.kind != Kind::Comment).cloned());
        }
        kept.push(stop(&kept));
        Self { text, tokens: kept, at: 0, depth: 0, functions: HashSet::new(), variables: HashSet::new() }
    }

    fn scan_left_sides(&mut self) {
        for start in 0..self.tokens.len() {
            self.at = start;
            if let Some(variable) = self.derivative() {
                self.variables.insert(variable);
            } else if let Some((function, _)) = self.signature() {
                self.functions.insert(function);
            }
        }
        self.at = 0;
    }

    fn token(&self, ahead: usize) -> &Token {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self, ahead: usize) -> &Kind {
        &self.token(ahead).kind
    }

    fn previous(&self) -> &Token {
        &self.tokens[self.at.saturating_sub(1)]
    }

    fn eat(&mut self, kind: &Kind) -> bool {
        let found = self.peek(0) == kind;
        self.at += usize::from(found);
        found
    }

    fn require(&mut self, kind: &Kind, wanted: &'static str) -> Parsed<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    fn expected(&self, wanted: &'static str) -> Fault {
        match self.token(0).span {
            Span { start, end } if start == end => {
                Problem::Expected { wanted, found: "the end of the line".into() }.at(self.previous().span)
            }
            span => self.decimal_comma().unwrap_or_else(|| {
                Problem::Expected { wanted, found: format!("`{}`", &self.text[span.start..span.end]) }.at(span)
            }),
        }
    }

    fn decimal_comma(&self) -> Option<Fault> {
        let (before, after) = (self.previous(), self.token(1));
        let span = before.span.to(after.span);
        let found =
            matches!((&before.kind, self.peek(0), &after.kind), (Kind::Number(_), Kind::Comma, Kind::Number(_)));
        found.then(|| Problem::DecimalComma(self.text[span.start..span.end].into()).at(span))
    }

    fn end_of_statement(&self) -> Parsed<()> {
        match self.peek(0) {
            Kind::Stop | Kind::Comma => self.decimal_comma().map_or(Ok(()), Err),
            Kind::Close(_) => Err(Problem::Unopened.at(self.token(0).span)),
            _ if self.token(0).starts_line => Err(self.expected("an equation such as `x' = ...`")),
            _ => Err(self.expected("an operator")),
        }
    }

    fn is_name(&self, ahead: usize, name: &str) -> bool {
        matches!(self.peek(ahead), Kind::Name(own) if own == name)
    }

    /// The length of `(t)` if it stands `ahead`, or zero.
    fn of_time(&self, ahead: usize) -> usize {
        let bracketed = matches!((self.peek(ahead), self.peek(ahead + 2)), (Kind::Open(_), Kind::Close(_)));
        if bracketed && self.is_name(ahead + 1, "t") { 3 } else { 0 }
    }

    /// Takes `x' =`, `ẋ =` or `dx/dt =`, each with an optional `(t)`.
    fn derivative(&mut self) -> Option<String> {
        let (name, length) = match (self.peek(0), self.peek(1)) {
            (Kind::Dotted(name), _) => (name.as_str(), 1 + self.of_time(1)),
            (Kind::Name(name), Kind::Prime) => (name.as_str(), 2 + self.of_time(2)),
            (Kind::Name(name), _) => {
                let line = 1 + self.of_time(1);
                let over_dt = *self.peek(line) == Kind::Operator(Operator::Divide) && self.is_name(line + 1, "dt");
                let starts_name = |rest: &&str| rest.starts_with(|first: char| first.is_alphabetic() || first == '_');
                (name.strip_prefix('d').filter(|_| over_dt).filter(starts_name)?, line + 2)
            }
            _ => return None,
        };
        let name = (*self.peek(length) == Kind::Assign).then(|| name.to_owned())?;
        self.at += length + 1;
        Some(name)
    }

    /// Takes `f(a, b) =`.
    fn signature(&mut self) -> Option<(String, Vec<String>)> {
        let (Kind::Name(name), Kind::Open(_)) = (self.peek(0), self.peek(1)) else { return None };
        let mut arguments = Vec::new();
        while let Kind::Name(argument) = self.peek(2 + 2 * arguments.len()) {
            arguments.push(argument.clone());
            let length = 1 + 2 * arguments.len();
            match (self.peek(length), self.peek(length + 1)) {
                (Kind::Comma, _) => {}
                (Kind::Close(_), Kind::Assign) => {
                    let name = name.clone();
                    self.at += length + 2;
                    return Some((name, arguments));
                }
                _ => break,
            }
        }
        None
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let span = self.token(0).span;
        if let Some(name) = self.derivative() {
            return Ok(Statement::Rate(Definition { name, span, value: self.expression(Level::If)? }));
        }
        if let Some((name, arguments)) = self.signature() {
            return Ok(Statement::Function(Definition { name, span, value: self.expression(Level::If)? }, arguments));
        }
        match (self.peek(0), self.peek(1), self.peek(2)) {
            (Kind::Keyword(Keyword::When), ..) => self.event(),
            (Kind::Keyword(Keyword::Aux), ..) => {
                self.at += 1;
                self.definition(true).map(Statement::Auxiliary)
            }
            (Kind::Name(name), Kind::Prime, Kind::Prime) => Err(Problem::SecondOrder(name.clone()).at(span)),
            (Kind::Name(name), Kind::Open(_), Kind::Number(0.0)) => Err(Problem::InitialValue(name.clone()).at(span)),
            (Kind::Name(_), Kind::Prime, _) => {
                self.at += 2;
                Err(self.expected("`=`"))
            }
            (Kind::Name(_), Kind::Assign, _) => self.definition(false).map(Statement::Quantity),
            _ => Err(self.expected("an equation such as `x' = ...`")),
        }
    }

    fn definition(&mut self, may_be_quoted: bool) -> Parsed<Definition> {
        let (name, span) = match self.peek(0) {
            Kind::Name(name) => (name.clone(), self.token(0).span),
            Kind::Quoted(name) if may_be_quoted => (name.clone(), self.token(0).span),
            _ => return Err(self.expected("a name")),
        };
        self.at += 1;
        self.require(&Kind::Assign, "`=`")?;
        Ok(Definition { name, span, value: self.expression(Level::If)? })
    }

    fn event(&mut self) -> Parsed<Statement> {
        self.at += 1;
        let left = self.expression(Level::Sum)?;
        let crossing = match self.peek(0) {
            Kind::Operator(Operator::Greater | Operator::GreaterOrEqual) => Crossing::Upward,
            Kind::Operator(Operator::Less | Operator::LessOrEqual) => Crossing::Downward,
            Kind::Operator(Operator::Equal) | Kind::Assign => Crossing::Either,
            _ => return Err(self.expected("`>`, `<` or `==`")),
        };
        self.at += 1;
        let right = self.expression(Level::Sum)?;
        self.require(&Kind::Colon, "`:` and what the event sets")?;
        let mut assignments = vec![self.definition(false)?];
        while matches!((self.peek(0), self.peek(1)), (Kind::Comma | Kind::Stop, Kind::Name(_)))
            && !self.token(1).starts_line
        {
            self.at += 1;
            assignments.push(self.definition(false)?);
        }
        Ok(Statement::Event { left, crossing, right, assignments })
    }

    /// An expression with no operator looser than `least`.
    fn expression(&mut self, least: Level) -> Parsed<Expr> {
        let mut left = self.prefixed()?;
        while let Some(level) = self.operator().map(Operator::level).filter(|&level| level >= least) {
            left = self.chain(left, level)?;
        }
        Ok(left)
    }

    fn nested(&mut self, least: Level) -> Parsed<Expr> {
        self.depth += 1;
        if self.depth > DEEPEST_NESTING {
            return Err(Problem::TooDeep.at(self.previous().span));
        }
        let inner = self.expression(least);
        self.depth -= 1;
        inner
    }

    /// The operator that stands here, or the multiplication that was left out.
    fn operator(&self) -> Option<Operator> {
        match self.peek(0) {
            Kind::Operator(operator) => Some(*operator),
            Kind::Name(_) | Kind::Open(_) | Kind::Root if !self.token(0).starts_line => Some(Operator::Multiply),
            _ => None,
        }
    }

    fn omits_star(&self) -> bool {
        self.operator().is_some() && !matches!(self.peek(0), Kind::Operator(_))
    }

    fn chain(&mut self, first: Expr, level: Level) -> Parsed<Expr> {
        let mut rest: Vec<(Operator, Expr)> = Vec::new();
        while let Some(operator) = self.operator().filter(|operator| operator.level() == level) {
            let omitted = self.omits_star();
            self.at += usize::from(!omitted);
            let operand = self.expression(level.tighter())?;
            if omitted && matches!(rest.last(), Some((Operator::Divide, _))) {
                return Err(self.ambiguous(Problem::AmbiguousDivisor, first.span.to(operand.span)));
            }
            rest.push((operator, operand));
        }
        Ok(Expr::chain(first, rest))
    }

    fn ambiguous(&self, problem: fn(String) -> Problem, span: Span) -> Fault {
        problem(self.text[span.start..span.end].into()).at(span)
    }

    fn since(&self, start: Span, form: Form) -> Expr {
        Expr { form, span: start.to(self.previous().span) }
    }

    fn prefixed(&mut self) -> Parsed<Expr> {
        let start = self.token(0).span;
        let form = if self.eat(&Kind::Operator(Operator::Subtract)) {
            Form::Negate(Box::new(self.nested(Level::Negation)?))
        } else if self.eat(&Kind::Operator(Operator::Add)) {
            return self.nested(Level::Negation);
        } else if self.eat(&Kind::Keyword(Keyword::Not)) {
            Form::Not(Box::new(self.nested(Level::Not)?))
        } else if self.eat(&Kind::Root) {
            Form::Call("sqrt".into(), vec![self.nested(Level::Negation)?])
        } else if self.eat(&Kind::Keyword(Keyword::If)) {
            self.conditional()?
        } else {
            let base = self.atom()?;
            return self.power(base);
        };
        Ok(self.since(start, form))
    }

    /// Whether the next token is a bracket with a comma directly inside it.
    fn opens_a_list(&self) -> bool {
        let mut depth = 0;
        let mut inside = self.tokens[self.at..].iter().map_while(|token| {
            depth += i32::from(matches!(token.kind, Kind::Open(_))) - i32::from(matches!(token.kind, Kind::Close(_)));
            (depth > 0).then_some((depth, &token.kind))
        });
        inside.any(|place| place == (1, &Kind::Comma))
    }

    /// `if(condition, a, b)`, as a spreadsheet writes it.
    fn conditional_call(&mut self) -> Parsed<Form> {
        self.at += 1;
        let mut part = |end: Kind, wanted: &'static str| {
            let part = self.nested(Level::If)?;
            self.require(&end, wanted).map(|_| part)
        };
        let comma = "a comma, as in `if(x > 0, a, b)`";
        Ok(Form::If(Box::new([part(Kind::Comma, comma)?, part(Kind::Comma, comma)?, part(Kind::Close(')'), "`)`")?])))
    }

    fn conditional(&mut self) -> Parsed<Form> {
        if self.opens_a_list() {
            return self.conditional_call();
        }
        let condition = self.nested(Level::If)?;
        self.require(&Kind::Keyword(Keyword::Then), "`then`, as in `if x > 0 then a else b`")?;
        let then = self.nested(Level::If)?;
        self.require(&Kind::Keyword(Keyword::Else), "`else`")?;
        Ok(Form::If(Box::new([condition, then, self.nested(Level::If)?])))
    }

    fn power(&mut self, base: Expr) -> Parsed<Expr> {
        let exponent = match *self.peek(0) {
            Kind::Superscript(value) if value.is_finite() => {
                self.at += 1;
                Expr::number(value, self.previous().span)
            }
            Kind::Caret => {
                self.at += 1;
                let exponent = self.nested(Level::Negation)?;
                // `x^2 y` and `x^2(1 - x)` have one reading. `e^2x` and `e^-k t` have two.
                let touching = self.previous().span.end == self.token(0).span.start;
                let clear = match self.previous().kind {
                    Kind::Close(_) => true,
                    _ if matches!(exponent.form, Form::Number(_)) => !touching || matches!(self.peek(0), Kind::Open(_)),
                    _ => false,
                };
                if self.omits_star() && !clear {
                    return Err(self.ambiguous(Problem::AmbiguousExponent, base.span.to(self.token(0).span)));
                }
                exponent
            }
            _ => return Ok(base),
        };
        Ok(self.since(base.span, Form::Power(Box::new([base, exponent]))))
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let span = self.token(0).span;
        match *self.peek(0) {
            Kind::Number(value) if value.is_infinite() => Err(Problem::Overflow.at(span)),
            Kind::Number(value) => {
                self.at += 1;
                Ok(Expr { form: Form::Number(value), span })
            }
            Kind::Name(ref name) => self.named(name.clone(), span),
            Kind::Open(closer) => {
                self.at += 1;
                let inner = self.nested(Level::If)?;
                self.close(closer, span)?;
                // A name keeps its own place, so that a complaint about it underlines only the name.
                Ok(if matches!(inner.form, Form::Name(_)) { inner } else { self.since(span, inner.form) })
            }
            _ => Err(self.expected("a number, a name or a bracket")),
        }
    }

    fn close(&mut self, closer: char, opener: Span) -> Parsed<()> {
        match self.peek(0) {
            Kind::Stop => Err(Problem::Unclosed.at(opener)),
            _ => self.require(&Kind::Close(closer), "an operator or the matching bracket"),
        }
    }

    fn named(&mut self, name: String, span: Span) -> Parsed<Expr> {
        self.at += 1;
        let closer = match *self.peek(0) {
            Kind::Open(closer) if !self.token(0).starts_line => closer,
            _ => return Ok(Expr { form: Form::Name(name), span }),
        };
        if !self.functions.contains(&name) && Builtin::named(&name).is_none() && !self.has_several_arguments() {
            return self.before_bracket(name, span);
        }
        let (opener, mut arguments) = (self.token(0).span, Vec::new());
        while arguments.is_empty() || *self.peek(0) == Kind::Comma {
            self.at += 1;
            arguments.push(self.nested(Level::If)?);
        }
        self.close(closer, opener)?;
        Ok(self.since(span, Form::Call(name, arguments)))
    }

    /// A name that is no function is a factor of the bracket after it, unless that holds a time.
    fn before_bracket(&mut self, name: String, span: Span) -> Parsed<Expr> {
        let shifted =
            self.is_name(1, "t") && matches!(self.peek(2), Kind::Operator(Operator::Subtract | Operator::Add));
        match (self.variables.contains(&name), self.of_time(0)) {
            (true, _) if shifted => return Err(Problem::Delay(name).at(span)),
            (false, 1..) => return Err(Problem::AmbiguousCall(name).at(span)),
            (_, length) => self.at += length,
        }
        Ok(Expr { form: Form::Name(name), span })
    }

    /// Whether the bracket that opens here holds a comma that is not a decimal one.
    fn has_several_arguments(&self) -> bool {
        let mut depth = 0;
        for (before, token) in self.tokens[self.at - 1..].iter().zip(&self.tokens[self.at..]) {
            match token.kind {
                Kind::Open(_) => depth += 1,
                Kind::Close(_) if depth > 1 => depth -= 1,
                Kind::Close(_) | Kind::Stop => break,
                Kind::Comma if depth == 1 => return !matches!(before.kind, Kind::Number(_)),
                _ => {}
            }
        }
        false
    }
}

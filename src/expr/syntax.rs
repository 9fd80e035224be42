//! Equations as they were written, with the place of each part in the text.

/// Byte offsets into a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// Two expressions are equal when they say the same, wherever they stand.
#[derive(Clone, Debug)]
pub struct Expr {
    pub form: Form,
    pub span: Span,
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.form == other.form
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// Never negative.
    Number(f64),
    Name(String),
    Call(String, Vec<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Power(Box<[Expr; 2]>),
    /// Operators of one [`Level`], left to right. It is flat so that a long sum is not a deep tree.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    /// Condition, then, otherwise.
    If(Box<[Expr; 3]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Unequal,
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// How tightly something binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    If,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Negation,
    Power,
    Atom,
}

impl Level {
    /// The level of the operands in a chain of this one.
    pub fn tighter(self) -> Self {
        match self {
            Self::If => Self::Or,
            Self::Or => Self::And,
            Self::And => Self::Not,
            Self::Not => Self::Comparison,
            Self::Comparison => Self::Sum,
            Self::Sum => Self::Product,
            Self::Product => Self::Negation,
            Self::Negation => Self::Power,
            Self::Power | Self::Atom => Self::Atom,
        }
    }
}

impl Operator {
    pub fn level(self) -> Level {
        match self {
            Self::Or => Level::Or,
            Self::And => Level::And,
            Self::Add | Self::Subtract => Level::Sum,
            Self::Multiply | Self::Divide => Level::Product,
            _ => Level::Comparison,
        }
    }
}

impl Expr {
    /// `first` alone if nothing follows it.
    pub fn chain(first: Expr, rest: Vec<(Operator, Expr)>) -> Expr {
        match rest.last() {
            Some((_, last)) => Expr { span: first.span.to(last.span), form: Form::Chain(Box::new(first), rest) },
            None => first,
        }
    }

    /// A number of either sign.
    pub fn number(value: f64, span: Span) -> Expr {
        let size = Expr { form: Form::Number(value.abs()), span };
        if value < 0.0 { Expr { form: Form::Negate(Box::new(size)), span } } else { size }
    }

    pub fn level(&self) -> Level {
        match &self.form {
            Form::Number(_) | Form::Name(_) | Form::Call(..) => Level::Atom,
            Form::Negate(_) => Level::Negation,
            Form::Not(_) => Level::Not,
            Form::Power(_) => Level::Power,
            Form::Chain(_, rest) => rest[0].0.level(),
            Form::If(_) => Level::If,
        }
    }

    pub fn is_name(&self, name: &str) -> bool {
        matches!(&self.form, Form::Name(own) if own == name)
    }

    /// This expression and all within it, in reading order.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            match &next.form {
                Form::Number(_) | Form::Name(_) => {}
                Form::Call(_, arguments) => pending.extend(arguments.iter().rev()),
                Form::Negate(inner) | Form::Not(inner) => pending.push(inner),
                Form::Power(parts) => pending.extend(parts.iter().rev()),
                Form::If(parts) => pending.extend(parts.iter().rev()),
                Form::Chain(first, rest) => pending.extend(rest.iter().rev().map(|(_, part)| part).chain([&**first])),
            }
            Some(next)
        })
    }
}

/// The name to the left of an equals sign, and the expression to its right.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    /// Where the name stands.
    pub span: Span,
    pub value: Expr,
}

impl PartialEq for Definition {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.value == other.value
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    /// `x' = ...`
    Rate(Definition),
    /// `q = ...`
    Quantity(Definition),
    /// `f(a, b) = ...`, with the names of its arguments.
    Function(Definition, Vec<String>),
    /// `aux E = ...`
    Auxiliary(Definition),
    /// `when left > right: x = ..., y = ...`
    Event { left: Expr, crossing: Crossing, right: Expr, assignments: Vec<Definition> },
}

/// The direction in which a difference passes through zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crossing {
    Upward,
    Downward,
    Either,
}

impl Statement {
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Rate(own) | Self::Quantity(own) | Self::Function(own, _) | Self::Auxiliary(own) => vec![&own.value],
            Self::Event { left, right, assignments, .. } => {
                [left, right].into_iter().chain(assignments.iter().map(|assignment| &assignment.value)).collect()
            }
        }
    }

    /// The names that are local to the statement.
    pub fn arguments(&self) -> &[String] {
        match self {
            Self::Function(_, arguments) => arguments,
            _ => &[],
        }
    }
}

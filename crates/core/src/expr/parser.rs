//! Precedence climbing with R's precedences.

use super::lexer::{Lexer, Token};
use super::{Argument, Datum, Expr, Operator};
use crate::error::{Error, Result, excerpt};
use crate::limits;

const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const PRODUCT: u8 = 6;
const SIGN: u8 = 9;
/// Evaluation recurses once per operator, so their number is bounded as nesting is.
const MOST_OPERATORS: usize = 500;

/// An assignment (`target` is set) or a bare expression.
#[derive(Debug)]
pub struct Statement {
    pub line: usize,
    pub target: Option<String>,
    pub value: Expr,
}

pub fn parse_expression(text: &str) -> Result<Expr> {
    let mut parser = Parser { knows_python: true, ..Parser::new(text, 1)? };
    let expression = parser.expression(0)?;
    match parser.token {
        Token::End => Ok(expression),
        _ => Err(parser.unexpected("the end of the expression")),
    }
}

/// Statements separated by line ends or semicolons. Errors carry their line.
pub fn parse_program(text: &str) -> Result<Vec<Statement>> {
    let mut parser = Parser::new(text, 0).map_err(|error| error.at_line(1))?;
    let mut statements = Vec::new();
    while let Some(statement) = parser.statement().map_err(|error| error.at_line(parser.token_line))? {
        statements.push(statement);
    }
    Ok(statements)
}

#[derive(Clone, Copy, PartialEq)]
enum Infix {
    Plain(Operator),
    Is,
    In,
    NotIn,
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token,
    token_line: usize,
    /// Inside brackets a line end is only a blank.
    open_brackets: usize,
    depth: usize,
    operators: usize,
    /// Whether `and`, `in`, `None` and the like are understood. In a file of R statements they are plain names.
    knows_python: bool,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, open_brackets: usize) -> Result<Self> {
        let lexer = Lexer::new(text);
        let mut parser = Self {
            lexer,
            token: Token::End,
            token_line: 1,
            open_brackets,
            depth: 0,
            operators: 0,
            knows_python: false,
        };
        parser.advance()?;
        Ok(parser)
    }

    fn advance(&mut self) -> Result<()> {
        loop {
            self.token_line = self.lexer.line;
            self.token = self.lexer.next()?;
            if self.token != Token::Newline || self.open_brackets == 0 {
                return Ok(());
            }
        }
    }

    fn statement(&mut self) -> Result<Option<Statement>> {
        while matches!(self.token, Token::Newline | Token::Symbol(";")) {
            self.advance()?;
        }
        if self.token == Token::End {
            return Ok(None);
        }
        self.operators = 0;
        let line = self.token_line;
        let target = self.label(&["=", "<-", "<<-"])?;
        let value = self.expression(0).map_err(|error| match &target {
            Some(name) => error.under(name),
            None => error,
        })?;
        match self.token {
            Token::Newline | Token::Symbol(";") | Token::End => Ok(Some(Statement { line, target, value })),
            _ => Err(self.unexpected("the end of the line")),
        }
    }

    /// Consumes `name =`, if that comes next.
    fn label(&mut self, signs: &[&str]) -> Result<Option<String>> {
        let Token::Name(name) = self.token.clone() else { return Ok(None) };
        if !matches!(self.lexer.clone().next(), Ok(Token::Symbol(sign)) if signs.contains(&sign)) {
            return Ok(None);
        }
        self.advance()?;
        self.advance()?;
        Ok(Some(name))
    }

    fn expression(&mut self, weakest: u8) -> Result<Expr> {
        self.depth += 1;
        limits::ensure("levels of nesting", self.depth as u64, limits::NESTING as u64)?;
        let mut left = self.operand()?;
        // The last comparison, as long as `left` ends with it: its operator and its right side.
        let mut last_link: Option<(Operator, Expr)> = None;
        while let Some((infix, strength)) = self.infix().filter(|&(_, strength)| strength > weakest) {
            self.count_operators(1)?;
            self.advance()?;
            let operator = match infix {
                Infix::Plain(operator) => operator,
                Infix::Is if self.skip_word("not")? => Operator::NotEqual,
                Infix::Is => Operator::Equal,
                Infix::In | Infix::NotIn if last_link.is_some() => return Err(unclear_chain()),
                Infix::In | Infix::NotIn => {
                    left = self.membership(left, infix)?;
                    last_link = Some((Operator::In, left.clone()));
                    continue;
                }
            };
            let right = self.expression(if operator == Operator::Power { SIGN } else { strength })?;
            if matches!(operator, Operator::And | Operator::Or) {
                [&left, &right].into_iter().try_for_each(ensure_no_bare_value)?;
            }
            let link = (strength == COMPARISON).then(|| (operator, right.clone()));
            left = match std::mem::replace(&mut last_link, link).filter(|_| strength == COMPARISON) {
                None => Expr::binary(operator, left, right),
                Some((earlier, middle)) if can_chain(earlier, operator) => {
                    self.count_operators(operators_in(&middle) + 1)?;
                    Expr::binary(Operator::And, left, Expr::binary(operator, middle, right))
                }
                Some(_) => return Err(unclear_chain()),
            };
        }
        self.depth -= 1;
        Ok(left)
    }

    fn count_operators(&mut self, more: usize) -> Result<()> {
        self.operators += more;
        limits::ensure("operators in one expression", self.operators as u64, MOST_OPERATORS as u64)
    }

    /// What the present token is between two values, and how strongly it binds.
    fn infix(&self) -> Option<(Infix, u8)> {
        let plain = |symbol| infix(symbol).map(|(operator, strength)| (Infix::Plain(operator), strength));
        match &self.token {
            // Python's spellings bind as products do, where R's bind more strongly.
            Token::Symbol("%") if self.knows_python => Some((Infix::Plain(Operator::Modulo), PRODUCT)),
            Token::Symbol("//") if self.knows_python => Some((Infix::Plain(Operator::FloorDivide), PRODUCT)),
            Token::Symbol(symbol) => plain(symbol),
            Token::Name(word) if self.knows_python => match word.as_str() {
                "and" => plain("&"),
                "or" => plain("|"),
                "is" => Some((Infix::Is, COMPARISON)),
                "in" => Some((Infix::In, COMPARISON)),
                "not" if self.peek() == Some(Token::Name("in".into())) => Some((Infix::NotIn, COMPARISON)),
                _ => None,
            },
            _ => None,
        }
    }

    fn peek(&self) -> Option<Token> {
        self.lexer.clone().next().ok()
    }

    fn is_before_operand(&self) -> bool {
        matches!(self.peek(), Some(Token::Name(_) | Token::Number(_) | Token::Text(_) | Token::Symbol("(")))
    }

    /// Consumes `word`, if that comes next.
    fn skip_word(&mut self, word: &str) -> Result<bool> {
        let is_next = matches!(&self.token, Token::Name(name) if name == word);
        if is_next {
            self.advance()?;
        }
        Ok(is_next)
    }

    /// The rest of `sought in (1, 2)` or `sought not in [1, 2]`. As with `==` and `!=`, and unlike `%in%`, neither holds
    /// for an inactive parameter.
    fn membership(&mut self, sought: Expr, infix: Infix) -> Result<Expr> {
        let (function, operator) = if infix == Infix::NotIn {
            self.skip_word("in")?;
            ("all", Operator::NotEqual)
        } else {
            ("any", Operator::Equal)
        };
        let closing = match self.token {
            Token::Symbol("(") => ")",
            Token::Symbol("[") => "]",
            Token::Symbol("{") => "}",
            _ => return Err(self.unexpected("a list in brackets")),
        };
        let values = Expr::Call("c".into(), self.bracketed(closing, |parser| parser.arguments(closing))?);
        let value = Expr::binary(operator, sought, values);
        Ok(Expr::Call(function.into(), vec![Argument { label: None, value }]))
    }

    fn operand(&mut self) -> Result<Expr> {
        while self.token == Token::Newline {
            self.advance()?;
        }
        match self.token.clone() {
            Token::Number(number) => self.advance().map(|()| Expr::number(number)),
            Token::Text(text) => self.advance().map(|()| Expr::Literal(Datum::Text(text))),
            Token::Name(name) if name == "not" && self.knows_python && self.is_before_operand() => {
                self.prefixed(NOT).map(|inner| Expr::Not(Box::new(inner)))
            }
            Token::Name(name) => self.name_or_call(name),
            Token::Symbol("!") => self.prefixed(NOT).map(|inner| Expr::Not(Box::new(inner))),
            Token::Symbol("-") => self.prefixed(SIGN).map(negated),
            Token::Symbol("+") => self.prefixed(SIGN),
            Token::Symbol("(") => self.bracketed(")", |parser| parser.expression(0)),
            _ => Err(self.unexpected("a value")),
        }
    }

    fn prefixed(&mut self, strength: u8) -> Result<Expr> {
        self.advance()?;
        self.expression(strength)
    }

    fn name_or_call(&mut self, name: String) -> Result<Expr> {
        if ["function", "if", "for", "while", "repeat"].contains(&name.as_str()) {
            return Err(Error::input(
                format!("R code (`{name}`) cannot be run"),
                "give a plain value; move a function's work into the target runner program",
            ));
        }
        self.advance()?;
        if self.token == Token::Symbol("(") {
            return self
                .bracketed(")", |parser| parser.arguments(")"))
                .map(|arguments| Expr::Call(name, arguments));
        }
        Ok(match name.as_str() {
            "TRUE" | "true" => Expr::Literal(Datum::Bool(true)),
            "FALSE" | "false" => Expr::Literal(Datum::Bool(false)),
            "NA" | "NULL" | "NA_integer_" | "NA_real_" | "NA_character_" => Expr::Literal(Datum::Missing),
            "True" if self.knows_python => Expr::Literal(Datum::Bool(true)),
            "False" if self.knows_python => Expr::Literal(Datum::Bool(false)),
            // The label of the choice `None`.
            "None" if self.knows_python => Expr::Literal(Datum::Text(name)),
            "Inf" => Expr::number(f64::INFINITY),
            _ => Expr::Name(name),
        })
    }

    fn arguments(&mut self, closing: &'static str) -> Result<Vec<Argument>> {
        let mut arguments = Vec::new();
        while self.token != Token::Symbol(closing) {
            let label = self.label(&["="])?;
            arguments.push(Argument { label, value: self.expression(0)? });
            if self.token != Token::Symbol(",") {
                break;
            }
            self.advance()?;
        }
        Ok(arguments)
    }

    fn bracketed<T>(
        &mut self,
        closing: &'static str,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.open_brackets += 1;
        self.advance()?;
        let content = inside(self)?;
        if self.token != Token::Symbol(closing) {
            return Err(self.unexpected(&format!("`{closing}`")));
        }
        self.open_brackets -= 1;
        self.advance()?;
        Ok(content)
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let found = match &self.token {
            Token::Number(number) => format!("`{number}`"),
            Token::Text(text) | Token::Name(text) => format!("`{}`", excerpt(text)),
            Token::Symbol(symbol) => format!("`{symbol}`"),
            Token::Newline | Token::End => "nothing".to_owned(),
        };
        Error::input(
            format!("expected {wanted}, found {found}"),
            "check brackets and operators: products need `*`, equality is `==`, `< -1` needs its blank, text and paths need quotes",
        )
    }
}

/// Whether `a first b second c` can only mean `a first b & b second c`. `a != b != c` may mean that all three differ,
/// and `a > 0 == b` that two truths agree.
fn can_chain(first: Operator, second: Operator) -> bool {
    use Operator::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual};
    matches!(
        (first, second),
        (Less | LessOrEqual, Less | LessOrEqual)
            | (Greater | GreaterOrEqual, Greater | GreaterOrEqual)
            | (Equal, Equal)
    )
}

fn unclear_chain() -> Error {
    Error::input(
        "this chain of comparisons can be read in several ways",
        "write each comparison out, as in a != b & b != c, or add brackets",
    )
}

/// A chain repeats its middle, which must count twice, or nested chains would double in size at each level.
fn operators_in(expression: &Expr) -> usize {
    let mut count = 0;
    expression.clone().rewrite(&mut |node| count += usize::from(matches!(node, Expr::Binary(..))));
    count
}

/// `x == 1 | 2` would hold for every `x`.
fn ensure_no_bare_value(operand: &Expr) -> Result<()> {
    let is_truth = matches!(operand, Expr::Literal(Datum::Bool(_) | Datum::Missing));
    let is_negative_number =
        matches!(operand, Expr::Binary(Operator::Subtract, ..)) && operand.names().is_empty();
    if is_negative_number || matches!(operand, Expr::Literal(_)) && !is_truth {
        return Err(Error::input(
            format!("`{operand}` stands alone between conditions"),
            "repeat the comparison, as in x == 1 | x == 2, or write x %in% c(1, 2)",
        ));
    }
    Ok(())
}

fn negated(inner: Expr) -> Expr {
    Expr::binary(Operator::Subtract, Expr::number(0.0), inner)
}

fn infix(symbol: &str) -> Option<(Operator, u8)> {
    Some(match symbol {
        "|" | "||" => (Operator::Or, 1),
        "&" | "&&" => (Operator::And, 2),
        "==" => (Operator::Equal, COMPARISON),
        "!=" => (Operator::NotEqual, COMPARISON),
        "<" => (Operator::Less, COMPARISON),
        "<=" => (Operator::LessOrEqual, COMPARISON),
        ">" => (Operator::Greater, COMPARISON),
        ">=" => (Operator::GreaterOrEqual, COMPARISON),
        "+" => (Operator::Add, 5),
        "-" => (Operator::Subtract, 5),
        "*" => (Operator::Multiply, PRODUCT),
        "/" => (Operator::Divide, PRODUCT),
        "%in%" => (Operator::In, 7),
        "%%" => (Operator::Modulo, 7),
        "%/%" => (Operator::FloorDivide, 7),
        ":" => (Operator::Range, 8),
        "^" | "**" => (Operator::Power, 10),
        _ => return None,
    })
}

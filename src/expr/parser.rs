//! Precedence climbing with R's precedences.

use super::lexer::{Lexer, Token};
use super::{Argument, Datum, Expr, Operator};
use crate::error::{Error, Result, excerpt};
use crate::limits;

const NOT: u8 = 3;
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
    let mut parser = Parser::new(text, 1)?;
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

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token,
    token_line: usize,
    /// Inside brackets a line end is only a blank.
    open_brackets: usize,
    depth: usize,
    operators: usize,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, open_brackets: usize) -> Result<Self> {
        let lexer = Lexer::new(text);
        let mut parser =
            Self { lexer, token: Token::End, token_line: 1, open_brackets, depth: 0, operators: 0 };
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
        while let Token::Symbol(symbol) = self.token
            && let Some((operator, strength)) = infix(symbol).filter(|&(_, strength)| strength > weakest)
        {
            self.operators += 1;
            limits::ensure("operators in one expression", self.operators as u64, MOST_OPERATORS as u64)?;
            self.advance()?;
            let right = self.expression(if operator == Operator::Power { SIGN } else { strength })?;
            left = Expr::binary(operator, left, right);
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expr> {
        while self.token == Token::Newline {
            self.advance()?;
        }
        match self.token.clone() {
            Token::Number(number) => self.advance().map(|()| Expr::number(number)),
            Token::Text(text) => self.advance().map(|()| Expr::Literal(Datum::Text(text))),
            Token::Name(name) => self.name_or_call(name),
            Token::Symbol("!") => self.prefixed(NOT).map(|inner| Expr::Not(Box::new(inner))),
            Token::Symbol("-") => self.prefixed(SIGN).map(negated),
            Token::Symbol("+") => self.prefixed(SIGN),
            Token::Symbol("(") => self.bracketed(|parser| parser.expression(0)),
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
            return self.bracketed(Self::arguments).map(|arguments| Expr::Call(name, arguments));
        }
        Ok(match name.as_str() {
            "TRUE" | "true" => Expr::Literal(Datum::Bool(true)),
            "FALSE" | "false" => Expr::Literal(Datum::Bool(false)),
            "NA" | "NULL" | "NA_integer_" | "NA_real_" | "NA_character_" => Expr::Literal(Datum::Missing),
            "Inf" => Expr::number(f64::INFINITY),
            _ => Expr::Name(name),
        })
    }

    fn arguments(&mut self) -> Result<Vec<Argument>> {
        let mut arguments = Vec::new();
        while self.token != Token::Symbol(")") {
            let label = self.label(&["="])?;
            arguments.push(Argument { label, value: self.expression(0)? });
            if self.token != Token::Symbol(",") {
                break;
            }
            self.advance()?;
        }
        Ok(arguments)
    }

    fn bracketed<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.open_brackets += 1;
        self.advance()?;
        let content = inside(self)?;
        if self.token != Token::Symbol(")") {
            return Err(self.unexpected("`)`"));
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

fn negated(inner: Expr) -> Expr {
    Expr::binary(Operator::Subtract, Expr::number(0.0), inner)
}

fn infix(symbol: &str) -> Option<(Operator, u8)> {
    Some(match symbol {
        "|" | "||" => (Operator::Or, 1),
        "&" | "&&" => (Operator::And, 2),
        "==" => (Operator::Equal, 4),
        "!=" => (Operator::NotEqual, 4),
        "<" => (Operator::Less, 4),
        "<=" => (Operator::LessOrEqual, 4),
        ">" => (Operator::Greater, 4),
        ">=" => (Operator::GreaterOrEqual, 4),
        "+" => (Operator::Add, 5),
        "-" => (Operator::Subtract, 5),
        "*" => (Operator::Multiply, 6),
        "/" => (Operator::Divide, 6),
        "%in%" => (Operator::In, 7),
        "%%" => (Operator::Modulo, 7),
        "%/%" => (Operator::FloorDivide, 7),
        ":" => (Operator::Range, 8),
        "^" | "**" => (Operator::Power, 10),
        _ => return None,
    })
}

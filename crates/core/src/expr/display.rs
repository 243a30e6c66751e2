use std::fmt;

use super::{Datum, Expr, Operator};

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(datum) => f.write_str(&literal(datum)),
            Self::Name(name) => f.write_str(name),
            Self::InR(rule) => rule.fmt(f),
            Self::Not(inner) => write!(f, "!{}", operand(inner)),
            Self::Binary(operator, left, right) => {
                write!(f, "{} {} {}", operand(left), symbol(*operator), operand(right))
            }
            Self::Call(function, arguments) => {
                let shown = arguments.iter().map(|argument| match &argument.label {
                    Some(label) => format!("{label} = {}", argument.value),
                    None => argument.value.to_string(),
                });
                write!(f, "{function}({})", shown.collect::<Vec<_>>().join(", "))
            }
        }
    }
}

fn operand(expression: &Expr) -> String {
    match expression {
        Expr::Binary(..) | Expr::Not(_) => format!("({expression})"),
        _ => expression.to_string(),
    }
}

fn literal(datum: &Datum) -> String {
    match datum {
        Datum::Text(text) => format!("{text:?}"),
        Datum::List(items) => format!("c({})", items.iter().map(literal).collect::<Vec<_>>().join(", ")),
        other => other.text().into_owned(),
    }
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Or => "|",
        Operator::And => "&",
        Operator::Equal => "==",
        Operator::NotEqual => "!=",
        Operator::Less => "<",
        Operator::LessOrEqual => "<=",
        Operator::Greater => ">",
        Operator::GreaterOrEqual => ">=",
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply => "*",
        Operator::Divide => "/",
        Operator::Modulo => "%%",
        Operator::FloorDivide => "%/%",
        Operator::In => "%in%",
        Operator::Range => ":",
        Operator::Power => "^",
    }
}

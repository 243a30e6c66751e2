use super::*;

fn value(text: &str) -> Datum {
    let lookup = |name: &str| match name {
        "n" => Some(Datum::Number(20.0)),
        "rate" => Some(Datum::Text("0.0001".into())),
        "2opt" | "flag" => Some(Datum::Text("true".into())),
        "off" => Some(Datum::Missing),
        _ => None,
    };
    Expr::parse(text).unwrap().evaluate(&lookup).unwrap()
}

#[test]
fn arithmetic_has_the_precedence_of_r() {
    let cases = [
        ("60 * n * 2 + 1", 2401.0),
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2^-1", 0.5),
        ("2 * 7 %% 4", 6.0),
        ("-7 %% 4", 1.0),
        ("min(n, 8) + 10L + 1e+2 + .5", 118.5),
        ("round(2.5) + round(1.26, 1)", 3.3),
    ];
    for (text, expected) in cases {
        assert_eq!(value(text), Datum::Number(expected), "{text}");
    }
}

#[test]
fn logic_has_three_values() {
    assert_eq!(value("off == 1"), Datum::Missing);
    assert_eq!(value("off == 1 | n > 3"), Datum::Bool(true));
    assert_eq!(value("off == 1 && n < 3"), Datum::Bool(false));
    assert_eq!(value("off == 1 & n > 3"), Datum::Missing);
    assert_eq!(value("!off %in% c(1, 2)"), Datum::Bool(true));
}

#[test]
fn text_that_spells_a_number_or_a_flag_compares_as_one() {
    for text in [
        "rate == 0.0001",
        "rate %in% c(1e-4, 5)",
        "'5' < 10",
        "flag == TRUE",
        "2opt == 'true'",
        "n %in% 1:20",
    ] {
        assert_eq!(value(text), Datum::Bool(true), "{text}");
    }
    assert_eq!(value("'1.10' == '1.1'"), Datum::Bool(false));
}

#[test]
fn paste_recycles_vectors() {
    assert_eq!(value("file.path('d', paste0('i', 1:2))").text(), "d/i1 d/i2");
}

#[test]
fn a_program_continues_an_unfinished_line() {
    let program = parse_program("a = 1; b <- c(1,\n 2)\n# note\nx > 1 &\n y < 2\n").unwrap();
    let outline: Vec<_> =
        program.iter().map(|statement| (statement.line, statement.target.as_deref())).collect();
    assert_eq!(outline, [(1, Some("a")), (1, Some("b")), (4, None)]);
}

#[test]
fn a_function_is_refused_by_name_and_line() {
    let error = parse_program("a = 1\nrepair <- function(x) { x[1] }").unwrap_err().to_string();
    assert!(error.starts_with("line 2: repair: R code (`function`)"), "{error}");
}

#[test]
fn endless_nesting_and_ranges_are_refused() {
    assert!(Expr::parse(&"(".repeat(100_000)).is_err());
    assert!(Expr::parse(&format!("1{}", "+1".repeat(100_000))).is_err());
    assert!(Expr::parse("1:1e12").unwrap().evaluate(&|_| None).is_err());
}

#[test]
fn a_chain_holds_if_each_of_its_links_does() {
    for text in ["10 < n < 30", "30 >= n > 10 >= 10", "n == 20 == 4 * 5", "!(1 < n <= 10)", "(1 < n) < 10"] {
        assert_eq!(value(text), Datum::Bool(true), "{text}");
    }
    for text in ["1 < n < 10", "30 < n < 40", "n == 20 == 1", "n > 1 & 1 < n + 1 < 10"] {
        assert_eq!(value(text), Datum::Bool(false), "{text}");
    }
}

#[test]
fn what_could_mean_several_things_is_refused() {
    for text in ["a != b != c", "a < b > c", "a > 0 == b", "a < b in (1, 2)", "a in (1, 2) == b"] {
        assert!(Expr::parse(text).unwrap_err().to_string().contains("several ways"), "{text}");
    }
    for text in ["a == 1 | 2", "a == 'p' or 'q'", "a == (1 | 2)", "a == 1 | -1"] {
        assert!(Expr::parse(text).unwrap_err().to_string().contains("stands alone"), "{text}");
    }
    let nested = (0..40).fold("a".to_owned(), |inner, _| format!("0 < ({inner}) < 1"));
    assert!(Expr::parse(&nested).is_err());
}

#[test]
fn pythons_words_mean_what_they_do_in_python() {
    for text in [
        "n == 1 and n == 2 or n == 20",
        "not n < 5 and n > 5",
        "n + 1 in (21, 22)",
        "n not in [1, 2,] and flag == True",
        "flag is not False",
        "n is not None",
        "2 * n % 7 == 5 and 3 * n // 7 == 8 and -n % 7 == 1",
    ] {
        assert_eq!(value(text), Datum::Bool(true), "{text}");
    }
    assert_eq!([value("off in (1, 2)"), value("off not in (1, 2)")], [Datum::Missing, Datum::Missing]);
    assert_eq!(Expr::parse("not > in").unwrap().names(), ["not", "in"]);
}

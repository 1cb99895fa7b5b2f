//! The parser's trees, written with every grouping shown.

use super::ast::{Expr, ExprKind, GotoTarget, Program, Statement};
use super::{Included, Includes, NoIncludes, Parsed, parse, print};
use crate::Dialect::{self, Csnobol4, Spitbol};
use crate::Options;

fn parse_with(dialect: Dialect, text: &str, includes: &mut dyn Includes) -> Parsed {
    parse("p.sno", text.as_bytes(), &Options { dialect, ..Options::default() }, includes)
}

fn program(dialect: Dialect, text: &str) -> Program {
    let parsed = parse_with(dialect, text, &mut NoIncludes);
    assert_eq!(parsed.diagnostics, [], "{text}");
    parsed.program
}

fn statement(dialect: Dialect, line: &str) -> Statement {
    program(dialect, &format!("{line}\nEND\n")).statements.remove(0)
}

fn tree(expr: &Expr) -> String {
    let head = match &expr.kind {
        ExprKind::String(text) => return format!("'{}'", text.escape_ascii()),
        ExprKind::Integer(integer) => return integer.to_string(),
        ExprKind::Real(real) => return format!("{real:?}"),
        ExprKind::Variable(name) => return name.to_string(),
        ExprKind::Keyword(name) => return format!("&{name}"),
        ExprKind::Cases(_) => unreachable!("no source is parsed so"),
        ExprKind::Call(name, _) => name.to_string(),
        ExprKind::Unary(sign, _) | ExprKind::Binary(sign, ..) => char::from(*sign).into(),
        ExprKind::Index(..) => "index".into(),
        ExprKind::Concatenation(_) => "join".into(),
        ExprKind::Alternation(_) => "|".into(),
        ExprKind::Selection(_) => "first".into(),
        ExprKind::Assign(..) => "=".into(),
        ExprKind::Match { .. } => "match".into(),
    };
    let parts: Vec<_> = [head].into_iter().chain(expr.operands().into_iter().map(tree)).collect();
    format!("({})", parts.join(" "))
}

fn body(dialect: Dialect, text: &str) -> String {
    tree(&statement(dialect, &format!(" {text}")).body.unwrap())
}

const COMMON: &[(&str, &str)] = &[
    ("X = A - B + C", "(= X (+ (- A B) C))"),
    ("X = A / B * C", "(= X (/ A (* B C)))"),
    ("X = -A ** B ^ C", "(= X (^ (- A) (^ B C)))"),
    ("X = A -B", "(= X (join A (- B)))"),
    ("X = A B . C $ D | E F & G", "(= X (& (| (join A ($ (. B C) D)) (join E F)) G))"),
    ("X = A + B # C / D % E ~ F ~ G", "(= X (+ A (# B (/ C (% D (~ E (~ F G)))))))"),
    ("X = (A B) C", "(= X (join (join A B) C))"),
    ("X = $A<1>[2,]", "(= X ($ (index (index A 1) 2 '')))"),
    ("X = ($A)<1> (&ARB)<1>", "(= X (join (index ($ A) 1) (index &ARB 1)))"),
    ("X = F() F(,) () F (A, 1.5D2)", "(= X (join (F) (F '' '') '' F (first A 150.0)))"),
    ("X = &anchor &$Y 1E-30", "(= X (join &ANCHOR (& ($ Y)) 1e-30))"),
    ("X _ ¬A ¦ \\B", "(= X (| (~ A) (~ B)))"),
    ("X = Y =", "(= X (= Y ''))"),
    ("S A B | C = D", "(match S (| (join A B) C) D)"),
    ("S (A B) | C", "(match S (| (join A B) C))"),
    ("S ? A = B = C", "(match S A (= B C))"),
    ("S ? A ? B", "(match (match S A) B)"),
    ("S + 1 A", "(match (+ S 1) A)"),
    ("(S A)", "(join S A)"),
    ("(S A) | B", "(| (join S A) B)"),
    ("X = (S ? A = ) \"'\"", "(= X (join (match S A '') '\\''))"),
];

/// Text, then CSNOBOL4's reading, then SPITBOL's.
const DIFFERENT: &[(&str, &str, &str)] = &[
    ("X = A ! B", "(= X (| A B))", "(= X (^ A B))"),
    ("X = A @ B @ C", "(= X (@ (@ A B) C))", "(= X (@ A (@ B C)))"),
    ("X =1", "(= X 1)", "(match X (= 1))"),
    ("A B ? C", "(match A (match B C))", "(match (join A B) C)"),
];

#[test]
fn operators_group_as_in_both_systems() {
    for (text, expected) in COMMON {
        assert_eq!([body(Csnobol4, text), body(Spitbol, text)], [*expected; 2], "{text}");
    }
}

#[test]
fn each_dialect_has_its_own_reading() {
    for (text, csnobol4, spitbol) in DIFFERENT {
        assert_eq!([body(Csnobol4, text), body(Spitbol, text)], [*csnobol4, *spitbol], "{text}");
    }
}

#[test]
fn printed_statements_read_back_as_the_same_tree() {
    let texts = COMMON.iter().map(|row| row.0).chain(DIFFERENT.iter().map(|row| row.0));
    for (text, dialect) in texts.flat_map(|text| [(text, Csnobol4), (text, Spitbol)]) {
        let printed = print::statement(&statement(dialect, &format!(" {text}")));
        let printed = String::from_utf8(printed).unwrap();
        for reader in [Csnobol4, Spitbol] {
            assert_eq!(body(reader, &printed), body(dialect, text), "{printed}");
        }
    }
}

#[test]
fn printing_keeps_only_the_parentheses_that_matter() {
    let printed = |line| String::from_utf8(print::statement(&statement(Csnobol4, line))).unwrap();
    assert_eq!(printed("l x = ((a * b)) + (c - d) :(m)"), "L       X = A * B + (C - D)  :(M)");
    assert_eq!(printed(" s ? (a | b) = :f(x) s<y>"), "        S A | B =  :S<Y>F(X)");
    assert_eq!(printed("alone"), "ALONE");
}

#[test]
fn text_that_no_literal_can_hold_is_printed_as_an_expression() {
    let expr = Expr::new(Default::default(), ExprKind::String(b"a'\"\nb".to_vec()));
    assert_eq!(print::expr(&expr), b"(\"a'\" '\"' CHAR(10) 'b')");
}

#[test]
fn gotos_are_fixed_computed_or_direct() {
    let Statement { on_success, on_failure, .. } = statement(Csnobol4, " :F[C] s($X)");
    assert!(matches!(on_success.unwrap().target, GotoTarget::Computed(e) if tree(&e) == "($ X)"));
    assert!(matches!(on_failure.unwrap().target, GotoTarget::Direct(e) if tree(&e) == "C"));
    let Statement { on_success, on_failure, .. } = statement(Csnobol4, " : ( next )");
    assert_eq!(on_success, on_failure);
    assert!(matches!(on_success.unwrap().target, GotoTarget::Label(label) if label.is("NEXT")));
}

#[test]
fn spans_are_exact_across_continuations() {
    for dialect in [Csnobol4, Spitbol] {
        let program =
            program(dialect, "* first\r\nL S (A)   \r\n* why\r\n+ F(B) :(L) ;* so\r\nEND");
        let statement = &program.statements[0];
        let pattern = statement.body.as_ref().unwrap().operands()[1];
        let call = pattern.operands()[1];
        assert_eq!(program.sources.text(pattern.span), b"(A)\n* why\n+ F(B)");
        assert_eq!(program.sources.text(call.span), b"F(B)");
        assert_eq!(program.sources.position(call.span), (4, 3));
        assert_eq!(statement.comments, [" first", " why", " so"]);
    }
}

#[test]
fn statements_are_numbered_as_each_system_does() {
    let numbers = |dialect| {
        let statements = program(dialect, " A\n\n B;\n C;; D\n* no\n-EJECT\nEND").statements;
        statements.iter().map(|statement| statement.number).collect::<Vec<_>>()
    };
    assert_eq!(numbers(Csnobol4), [1, 3, 5, 6]);
    assert_eq!(numbers(Spitbol), [1, 3, 4, 6, 7]);
}

#[test]
fn csnobol4_numbers_no_statement_between_hide_and_list() {
    let statements = program(Csnobol4, " A\n-HIDE\n B\n C\n-LIST\n D\nEND\n").statements;
    assert_eq!([statements[0].number, statements[3].number], [1, 2]);
}

#[test]
fn line_control_renames_what_follows() {
    let statement = statement(Csnobol4, "-LINE 50 'deck'\n X");
    assert_eq!((&*statement.file, statement.line), ("deck", 50));
}

#[test]
fn only_spitbol_obeys_nofail_and_cuts_code_at_the_margin() {
    let must_succeed = |dialect, line| statement(dialect, &format!("-NOFAIL\n{line}")).must_succeed;
    assert!(must_succeed(Spitbol, " X"));
    assert!(!must_succeed(Spitbol, " X :S(END)"));
    assert!(!must_succeed(Csnobol4, " X"));
    let long = format!("-IN72\n{:72}'more'", " X = 'kept'");
    assert_eq!(tree(&statement(Spitbol, &long).body.unwrap()), "(= X 'kept')");
    assert_eq!(tree(&statement(Csnobol4, &long).body.unwrap()), "(= X (join 'kept' 'more'))");
}

#[test]
fn spitbol_knows_its_lower_case_names_with_folding_off() {
    let text = "-CASE 0\n output = size(x) &anchor Size(anchor)";
    let read = |dialect| tree(&statement(dialect, text).body.unwrap());
    assert_eq!(read(Spitbol), "(= OUTPUT (join (SIZE x) &ANCHOR (Size anchor)))");
    assert_eq!(read(Csnobol4), "(= output (join (size x) &anchor (Size anchor)))");
}

/// Every file is one statement: a variable with the file's name.
struct Echo;

impl Includes for Echo {
    fn read(&mut self, name: &str, _: &str) -> Result<Included, String> {
        Ok(Included { path: name.into(), bytes: format!(" {name}").into() })
    }
}

#[test]
fn a_file_is_included_once_unless_its_name_ends_in_a_blank() {
    let text = "-INCLUDE 'A'\n-copy \"B\"\n-COPY 'A'\n-INCLUDE 'B '\nEND";
    let statements = parse_with(Csnobol4, text, &mut Echo).program.statements;
    let files: Vec<_> = statements.iter().map(|statement| &*statement.file).collect();
    assert_eq!(files, ["A", "B", "B", "p.sno"]);
}

#[test]
fn every_error_is_reported_at_its_place() {
    let lines = [
        (" X = 1 +", "missing-operand", 9),
        (" X = 1+2", "missing-blank", 7),
        (" X = 'a''b'", "missing-blank", 9),
        (" X = 1, 2", "unexpected-character", 7),
        (" X = 'a; Y = 1", "unclosed-string", 6),
        (" X = F(A<1>", "unbalanced-bracket", 7),
        (" X = A)", "unbalanced-bracket", 7),
        (" X = 2B", "bad-number", 6),
        (" X = 9223372036854775808", "bad-number", 6),
        ("$X Y", "bad-label", 1),
        (" X = 1;Y = 2", "lost-indentation", 8),
        (" X :G(L)", "bad-goto", 5),
        (" X :(L)F(L)", "bad-goto", 8),
        ("L X = “a”", "typographic-character", 7),
        ("L", "duplicate-label", 1),
        ("-INCLUDE 'none'", "missing-include", 1),
        ("-INCLUDE", "bad-control-line", 1),
        ("-BLOCKS", "snobol4b-blocks", 1),
        ("END NOWHERE", "bad-end", 1),
    ];
    let text = lines.map(|(line, ..)| line).join("\n");
    let Parsed { program, diagnostics } = parse_with(Csnobol4, &text, &mut NoIncludes);
    let found = diagnostics.iter().map(|error| (error.code, program.sources.position(error.span)));
    let expected = (1..).zip(lines).map(|(line, (_, code, column))| (code, (line, column)));
    assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
    assert!(diagnostics.iter().all(|error| error.is_error() && !error.remedy.is_empty()));
}

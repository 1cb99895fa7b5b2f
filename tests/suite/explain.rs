//! The stages of `snomelt explain`.

use std::fs;
use std::path::Path;
use std::process::Command;

use walkdir::WalkDir;

use crate::support::{Scratch, project, snomelt};

const RECORDINGS: [(&str, &[&str]); 3] =
    [("out", &[]), ("csnobol4.out", &["--quickscan"]), ("spitbol.out", &["--dialect", "spitbol"])];

/// A stage's output for a program, given without its END.
fn stage(stage: &str, program: &str) -> String {
    let scratch = Scratch::new();
    scratch.write("p.sno", format!("{program}END\n"));
    scratch.snomelt(&["explain", "--stage", stage, "p.sno"]).exits(0).stdout
}

fn squeezed(text: &str) -> Vec<String> {
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

/// What the rewritten program prints, in a folder that has data files but no include files.
fn run_rewritten(program: &Path, flags: &[&str]) -> Vec<u8> {
    let (scratch, name) = (Scratch::new(), program.file_name().unwrap().to_str().unwrap());
    let mut explain = snomelt();
    explain.current_dir(program.parent().unwrap()).args(["explain", "--stage", "binding", name]);
    scratch.write(name, explain.args(flags).output().unwrap().stdout);
    if let Ok(data) = fs::read(program.with_extension("txt")) {
        fs::write(scratch.path(name).with_extension("txt"), data).unwrap();
    }
    scratch.write("input", fs::read(program.with_extension("in")).unwrap_or_default());
    let mut run = snomelt();
    run.current_dir(scratch.path("")).stdin(fs::File::open(scratch.path("input")).unwrap());
    run.args(["run", name]).args(flags).output().unwrap().stdout
}

#[test]
fn every_fixture_prints_the_same_after_the_binding_rewrite() {
    let files = WalkDir::new(project("fixtures")).into_iter().map(|file| file.unwrap().into_path());
    let (mut runs, mut wrong) = (0, Vec::new());
    for program in files.filter(|file| file.extension().is_some_and(|ending| ending == "sno")) {
        for (ending, flags) in RECORDINGS {
            let Ok(expected) = fs::read(program.with_extension(ending)) else { continue };
            runs += 1;
            if run_rewritten(&program, flags) != expected {
                wrong.push(program.with_extension(ending));
            }
        }
    }
    assert!(runs > 250 && wrong.is_empty(), "{wrong:#?} of {runs}");
}

#[test]
fn the_rewrite_of_section_4_3_has_the_papers_shape() {
    let program = " N = 1\n P = LEN(N)\n Q = P 'A'\n R = *P 'B'\n P = LEN(*N)\n N = N + 1\n";
    let expected = "N1 = 1\nN = N1\nP1 = LEN(N1)\nP = P1\nQ = P1 'A'\nR = *P 'B'\n\
                    P2 = LEN(*N)\nP = P2\nN2 = N1 + 1\nN = N2\nEND";
    assert_eq!(squeezed(&stage("binding", program)), squeezed(expected));
}

#[test]
fn the_rewrite_minds_labels_failure_effects_and_names() {
    for (program, expected) in [
        (
            "L N = SIZE(INPUT) :F(END)\nM P = LEN(N) 'a' :(L)\n",
            "L N = SIZE(INPUT) :F(END)\nM P_N = N\nP = LEN(P_N) 'a' :(L)",
        ),
        (" P = INPUT LEN(1)\n", "P = (P_INPUT = INPUT) LEN(1)"),
        (" P = NE(N, 0) LEN(9 / N)\n N = INPUT\n", "P = NE(N, 0) LEN(P_COUNT = 9 / N)\nN = INPUT"),
        (" N = 1\n 'a' LEN(N)\n N = INPUT\n", "N1 = 1\nN = N1\n'a' LEN(N1)\nN = N2 = INPUT"),
        (
            " N = 1\n 'a' LEN(N)\nL N = INPUT :S(END)F(M)\nM\n",
            "N1 = 1\nN = N1\n'a' LEN(N1)\nL N2 = INPUT :F(M)\nN = N2 :S(END)\nM",
        ),
        (
            " N = 1\n 'a' LEN(N) . N1\n N = 2\n",
            "N1_2 = 1\nN = N1_2\n'a' LEN(N1_2) . N1\nN2 = 2\nN = N2",
        ),
        (" P = LEN(1) . A<I>\n", "P = LEN(1) . $(P_TARGET = .A<I>)"),
        (
            " N = 1\n 'a' LEN(N)\n N = &STCOUNT\n",
            "-LINE 1 \"p.sno\"\nN = N1 = 1\n'a' LEN(N1)\nN = N2 = &STCOUNT",
        ),
    ] {
        assert_eq!(squeezed(&stage("binding", program)), squeezed(&format!("{expected}\nEND")));
    }
}

#[test]
fn the_rewrite_adds_no_name_that_the_program_could_compute() {
    let rewritten = stage("binding", " X = INPUT\n P = LEN(SIZE(X))\n OUTPUT = $INPUT\n");
    assert!(
        rewritten.contains("P = LEN(SIZE(X))") && rewritten.starts_with("* Some operands"),
        "{rewritten}"
    );
    let rewritten = stage("binding", " N = 1\n 'a' LEN(N)\n N = 2\n OUTPUT = $('N1' INPUT)\n");
    assert!(rewritten.contains("LEN(AUX.N1.AUX)"), "{rewritten}");
}

#[test]
fn the_rewrite_continues_long_statements_between_strings() {
    let scratch = Scratch::new();
    let rewritten = stage("binding", &format!(" OUTPUT = SIZE({})\n", "'a b \" c' ".repeat(300)));
    assert!(rewritten.lines().all(|line| line.len() <= 100));
    assert_eq!(scratch.write("p.sno", rewritten).snomelt(&["run", "p.sno"]).stdout, "2100\n");
}

#[test]
fn types_says_what_each_identifier_holds() {
    let program = " DEFINE('HALF(N)') :(GO)\nHALF HALF = N / 2.0 :(RETURN)\nGO S = 'ab'\n P = SPAN(S)\n \
                   T = TABLE()\n T<1> = 1\n X = T<INPUT>\n I = SIZE(INPUT)\n OUTPUT = HALF(I) X\n";
    let table = squeezed(&stage("types", program));
    for row in [
        "HALF real local to HALF",
        "I integer global native integer",
        "N integer local to HALF native integer",
        "P pattern global matching procedure P",
        "S string global constant 'ab'",
        "T table global typed aggregate",
        "X integer global number",
    ] {
        assert!(table.iter().any(|line| line.starts_with(row)), "no {row:?} in {table:#?}");
    }
}

#[test]
fn rules_gives_each_derivation_with_its_section_and_remark() {
    let lines = squeezed(&stage("rules", " S = ','\n P = BREAK(S) | TAB(2)\n 'a,b' P = 'x'\n"));
    for start in [
        "§4.2 δ(P = BREAK(S) | TAB(2)) → procedure p() suspend ρ(BREAK(S) | TAB(2)) end",
        "§4.4.3 ρ(BREAK(S) | TAB(2)) → ρ(BREAK(S)) | ρ(TAB(2))",
        "§4.4.2 ρ(BREAK(S)) → tab(upto(s) \\ 1)",
        "remark: the paper stops upto with braces",
        "§4.4.3 ρ(P) → p()",
    ] {
        assert!(lines.iter().any(|line| line.starts_with(start)), "no {start:?} in {lines:#?}");
    }
}

/// The edges as Graphviz reads them: `LINE -LABEL-> LINE`.
fn edges(dot: &str) -> Vec<String> {
    let json = Scratch::new().run(Command::new("dot").arg("-Tdot_json"), dot.as_bytes()).exits(0);
    assert_eq!(json.stderr, "");
    let graph: serde_json::Value = serde_json::from_str(&json.stdout).unwrap();
    let end = |index: &serde_json::Value| {
        let label = graph["objects"][index.as_u64().unwrap() as usize]["label"].as_str().unwrap();
        label.split(':').next().unwrap()
    };
    let edge = |it: &serde_json::Value| {
        format!(
            "{} -{}-> {}",
            end(&it["tail"]),
            it["label"].as_str().unwrap_or(""),
            end(&it["head"])
        )
    };
    let mut edges: Vec<_> = graph["edges"].as_array().unwrap().iter().map(edge).collect();
    edges.sort();
    edges
}

#[test]
fn flow_has_an_edge_for_each_exit() {
    let program = " DEFINE('F()') :(L)\nF :(RETURN)\nL X = INPUT :F(END)\n F() :(L)\n";
    let expected =
        ["1 --> 3", "2 --> RETURN", "3 -F-> 5", "3 -S-> 4", "4 --> 3", "F() --> 2", "start --> 1"];
    assert_eq!(edges(&stage("flow", program)), expected);
}

#[test]
fn dataflow_leads_from_each_assignment_to_the_reads_that_may_see_it() {
    let program = " X = 1\n X = 2\n X = GT(X, INPUT) 3\n X LEN(1) . Y\n OUTPUT = Y\n";
    assert_eq!(
        edges(&stage("dataflow", program)),
        ["2 -X-> 3", "2 -X-> 4", "3 -X-> 4", "4 -Y-> 5"]
    );
}

#[test]
fn dataflow_grows_no_faster_than_the_program() {
    let edges = stage("dataflow", &" X = X INPUT\n".repeat(200)).matches(" -> ").count();
    assert!((200..1000).contains(&edges), "{edges}");
}

#[test]
fn no_string_breaks_out_of_a_graph() {
    let scratch = Scratch::new();
    scratch.write("a\"b.sno", b" X = '\"]; a -> b [\\' '&lt;\\N\xff\x01'\n OUTPUT = X '\\'\nEND\n");
    for (stage, count) in [("flow", 3), ("dataflow", 1)] {
        let dot = scratch.snomelt(&["explain", "--stage", stage, "a\"b.sno"]).exits(0).stdout;
        assert_eq!(edges(&dot).len(), count);
        let svg = scratch.run(Command::new("dot").arg("-Tsvg"), dot.as_bytes()).exits(0).stdout;
        assert!(svg.contains("&amp;lt;\\Nÿ"), "{svg}");
    }
}

#[test]
fn a_refused_program_is_not_explained() {
    let scratch = Scratch::new();
    scratch.write("p.sno", " OPSYN('$','SIZE',1)\nEND\n");
    scratch.snomelt(&["explain", "--stage", "rules", "p.sno"]).exits(1).says("fixed-operator");
    scratch.snomelt(&["explain", "p.sno"]).exits(2).says("--stage");
}

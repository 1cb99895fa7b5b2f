//! The page that `snomelt explain --html` writes, opened in headless Chromium.

use std::process::Command;

use serde::Deserialize;

use crate::support::Scratch;

const OFFLINE: [&str; 7] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
];

/// What a reader sees after a step: the lines that are lit in each pane, and the rest.
#[derive(Debug, Deserialize)]
struct View {
    snobol: String,
    icon: String,
    rust: String,
    in_sight: bool,
    details: String,
    beads: Vec<Bead>,
    source: String,
    foreign_elements: i32,
}

#[derive(Debug, Deserialize)]
struct Bead {
    text: String,
    left: f64,
    top: f64,
}

fn browse<const N: usize>(program: &str, steps: [(&str, &str); N]) -> [View; N] {
    let scratch = Scratch::new();
    scratch.write("p.sno", program).snomelt(&["explain", "--html", "p.html", "p.sno"]).exits(0);
    let (page, steps) = (scratch.read("p.html"), serde_json::to_string(&steps[..]).unwrap());
    scratch.write(
        "probed.html",
        format!("{page}<script>{}probe({steps});</script>", include_str!("probe.js")),
    );
    // Chromium will not start its sandbox as root.
    let is_root = scratch.run(Command::new("id").arg("-u"), b"").stdout.trim() == "0";
    let mut chromium = Command::new("chromium");
    chromium.args(OFFLINE).args(is_root.then_some("--no-sandbox"));
    chromium.arg(format!("--user-data-dir={}", scratch.path("profile").display()));
    chromium.args(["--window-size=1400,900", "--dump-dom"]).arg(scratch.path("probed.html"));
    let dom = scratch.run(&mut chromium, b"").exits(0).stdout;
    let title =
        dom.split_once("<title>").and_then(|(_, rest)| rest.split_once("</title>")).unwrap().0;
    serde_json::from_str::<Vec<View>>(title).expect(title).try_into().unwrap()
}

#[test]
fn choosing_a_statement_shows_what_it_became() {
    let program = "\
* Ends the script: </script><b>bold</b> <!-- @@script@@
        ENDING = 'COMP' ('AT' | 'RE') BREAK('.')
NEXT    LINE = INPUT                    :F(END)
        LINE ENDING :F(NEXT); OUTPUT = 'alpha</script><b>&amp;'
        $('T:' LINE) = 'omega\"><img src=x>' :(NEXT)
END";
    let [pattern, second, down, up, cleared, noted, _, from_rust] = browse(
        program,
        [
            ("click", "#snobol [data-n='2']"),
            ("click", "#snobol [data-n='4'] [data-s]:last-child"),
            ("key", "ArrowDown"),
            ("key", "ArrowUp"),
            ("key", "Escape"),
            ("key", "n"),
            ("focus", "#rust"),
            ("click", "#rust [data-s='0']"),
        ],
    );
    assert_eq!(pattern.snobol.trim(), "ENDING = 'COMP' ('AT' | 'RE') BREAK('.')");
    assert!(
        pattern.icon.contains("procedure ending()") && !pattern.icon.contains("alpha"),
        "{pattern:#?}"
    );
    assert!(
        pattern.rust.contains("fn ending()") && !pattern.rust.contains("alpha"),
        "{pattern:#?}"
    );
    assert!(
        pattern.details.contains("ρ(BREAK('.')) → tab(upto(") && pattern.details.contains("§4.4.2")
    );

    let [comp, at, re, rest] = &pattern.beads[..] else { panic!("{:?}", pattern.beads) };
    assert_eq!(
        [&comp.text, &at.text, &re.text, &rest.text],
        ["'COMP'", "'AT'", "'RE'", "BREAK('.')"]
    );
    assert!(comp.top == at.top && at.top == rest.top && comp.left < at.left && at.left < rest.left);
    assert!(at.left == re.left && at.top < re.top);

    assert_eq!(second.snobol.trim(), "OUTPUT = 'alpha</script><b>&amp;'");
    for lit in [&second.icon, &second.rust] {
        assert!(lit.contains("alpha</script><b>&amp;") && !lit.contains("omega"), "{lit}");
    }
    assert!(
        down.snobol.contains("omega") && down.icon.contains("omega") && down.rust.contains("omega")
    );
    assert!(down.details.contains("name-lookup") && !second.details.contains("name-lookup"));
    assert_eq!(up.snobol, second.snobol);
    assert_eq!([&cleared.snobol, &cleared.icon, &cleared.rust], [""; 3]);
    assert_eq!(noted.snobol, down.snobol);
    assert_eq!(from_rust.snobol, pattern.snobol);

    assert_eq!(pattern.source, program);
    assert_eq!(pattern.foreign_elements, 0);
}

#[test]
fn a_program_of_2000_lines_scrolls_to_what_is_chosen() {
    let group = |n: usize| {
        format!(
            " P{n} = SPAN('ab') . W | 'k{n}'\nL{n} LINE = INPUT :F(END)\n LINE P{n} :F(L{n})\n OUTPUT = 'm{n}.' W\n"
        )
    };
    let program = (1..=500).map(group).collect::<String>() + "END\n";
    let [far, first] = browse(&program, [("click", "#snobol [data-n='1996']"), ("key", "Home")]);
    assert!(
        far.in_sight && far.icon.contains("m499.") && far.rust.contains("m499."),
        "{}",
        far.rust
    );
    assert!(
        first.in_sight && first.snobol.contains("'k1'") && first.beads.len() == 2,
        "{}",
        first.snobol
    );
}

#[test]
fn the_page_replaces_only_an_earlier_page() {
    let scratch = Scratch::new();
    scratch.write("p.sno", " X = 1\nEND\n").write("mine.html", "<p>mine</p>");
    let explain = |arguments: &[&str]| {
        scratch.snomelt(&[&["explain", "p.sno", "--html"], arguments].concat())
    };
    explain(&["p.html"]).exits(0);
    explain(&["p.html"]).exits(0);
    explain(&["p.sno"]).exits(2).says("the program's source");
    explain(&["mine.html"]).exits(2).says("--force");
    assert_eq!(scratch.read("mine.html"), "<p>mine</p>");
    explain(&["mine.html", "--force"]).exits(0);
    assert_eq!(scratch.read("mine.html"), scratch.read("p.html"));
}

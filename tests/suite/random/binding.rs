//! The binding-time rewrite of a random program must behave as the program does.

use std::env;

use super::generator::generate;
use crate::support::Scratch;

#[test]
fn random_programs_agree_after_the_binding_rewrite() {
    let count = env::var("SNOMELT_RANDOM_COUNT").map_or(40, |count| count.parse().unwrap());
    let (mut rewritten, mut compared) = (0, 0);
    for seed in 0..count {
        let (scratch, program) = (Scratch::new(), generate(seed));
        let flags = program.system.flags();
        let snomelt =
            |arguments: &[&str]| scratch.snomelt(&[arguments, &["p.sno"], flags].concat());
        scratch.write("p.sno", program.text()).write("p.in", &program.input);
        snomelt(&["check"]).exits(0);
        let bound = snomelt(&["explain", "--stage", "binding"]).exits(0).stdout;
        rewritten += u64::from(bound.matches(" =").count() > program.text().matches(" =").count());
        scratch.write("bound.txt", &bound);
        let run = [&[env!("CARGO_BIN_EXE_snomelt"), "run", "bound.txt"], flags].concat();
        let verdict =
            snomelt(&["verify", "--timeout", "5", "--candidate", &shlex::try_join(run).unwrap()]);
        assert!(
            !verdict.stdout.starts_with("FAIL"),
            "seed {seed}\n{}\n{bound}\n{}",
            program.text(),
            verdict.stdout
        );
        compared += u64::from(verdict.status == Some(0));
    }
    println!("{count} programs: {compared} compared, {rewritten} with auxiliary identifiers");
    assert!(compared > count / 2 && rewritten > count / 5);
}

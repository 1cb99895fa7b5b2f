//! Looks for a difference on generated inputs: each is a case with new text on one channel.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;

use super::behaviour::Ending;
use super::given::{Channel, Keyboard};
use super::inputs::Inputs;
use super::oracle::Expected;
use super::report::{Check, Verdict};
use super::sandbox::Entry;
use super::shrink::shrink;
use super::trial::{Mismatch, Run, Runner, Trial};

const GENERATED: &str = "generated inputs";
/// The runs that shrinking one input may take. One that has to be stopped counts as many.
const SHRINKING_RUNS: usize = 300;
const STOPPED_RUN: usize = 75;

/// A case, and the channel of it that is varied.
type Variation<'r> = (&'r Run<'r>, Channel);

impl Trial<'_> {
    pub fn search(&mut self, runs: &[Run], mut runners: Vec<Runner>) -> io::Result<()> {
        let (original, wanted) = (self.original, self.job.generate);
        let channels = |run| self.channels_of(run).into_iter().map(move |channel| (run, channel));
        let variations: Vec<Variation> = runs.iter().flat_map(channels).collect();
        if variations.is_empty() {
            self.note("no inputs were generated, since the program reads none".into());
            return Ok(());
        }
        let mut makers = BTreeMap::new();
        for (run, channel) in &variations {
            let new = || Inputs::new(&original.tree, self.job.seed);
            let (maker, input) =
                (makers.entry(channel).or_insert_with(new), run.given.contents(channel)?);
            maker.keep(&input);
            maker.learn(&input, run.expected.observation.as_ref());
        }
        let (mut compared, mut dropped, mut oracle) = (0, 0, String::new());
        for variation @ (run, channel) in variations.iter().cycle() {
            let goes_on = compared < wanted
                && dropped <= 10 + 4 * compared
                && (!runners.is_empty() || original.reached.is_some());
            let Some(maker) = makers.get_mut(channel).filter(|_| goes_on) else { break };
            let input = maker.next_input();
            let given = run.given.with(channel, &input);
            let expected = Expected::of_generated(original, self.job, &given)?;
            if !expected.is_usable() {
                dropped += 1;
                continue;
            }
            compared += 1;
            if self.evidence.add(&given, &expected) {
                maker.keep(&input);
            }
            maker.learn(&input, expected.observation.as_ref());
            for runner in std::mem::take(&mut runners) {
                match self.attempt(&runner, &given, &expected)? {
                    None => runners.push(runner),
                    Some(mismatch) => {
                        let check = self.pursue(mismatch, &runner, variation, &input, &expected);
                        self.report.checks.push(Check { runs: compared, ..check });
                    }
                }
            }
            oracle = expected.oracle;
        }
        if dropped > 0 {
            self.note(format!("generated inputs dropped, as the oracle did not finish: {dropped}"));
        }
        for runner in runners {
            let mut check = Self::agreement(&runner, &oracle, compared);
            if compared < wanted {
                let message = format!("the oracle finished only {compared} of {wanted} inputs");
                check = Check { target: check.target, ..Check::unverified(message) };
            }
            self.report.checks.push(Check { case: Some(GENERATED.into()), ..check });
        }
        Ok(())
    }

    /// The files that a case gives or that the program only reads, and the streams that it reads.
    fn channels_of(&self, Run { case, given, expected }: &Run) -> BTreeSet<Channel> {
        let original = self.original;
        let opened = |writes| -> BTreeSet<_> {
            let openings = expected.openings().filter(|it| it.writes == writes);
            openings.map(|it| original.name_of(Path::new(&it.name))).collect()
        };
        let mut files = &opened(false) - &opened(true);
        files.extend(case.description().files.keys().map(|name| original.name_of(name)));
        let sources = original.sources();
        files.retain(|name| {
            matches!(given.files.get(name), Some(Entry::Copy(_) | Entry::Text(_)))
                && sources.iter().all(|source| original.name_of(source) != *name)
        });
        let mut channels: BTreeSet<_> = files.into_iter().map(Channel::File).collect();
        if let Keyboard::Dialogue(_) = given.keyboard {
            channels.insert(Channel::Terminal);
        }
        if given.keyboard == Keyboard::SameAsInput
            || original.reads_standard_input()
            || (channels.is_empty() || !given.input.is_empty())
                && original.may_read_standard_input()
        {
            channels.insert(Channel::Input);
        }
        channels
    }

    /// Shrinks a generated input that shows a mismatch, and saves it as a case.
    fn pursue(
        &mut self,
        mismatch: Mismatch,
        runner: &Runner,
        (run, channel): &Variation,
        input: &[u8],
        expected: &Expected,
    ) -> Check {
        let (verdict, mut runs, mut smallest) = (mismatch.verdict, 0, None);
        let small = shrink(input, &mut |input| {
            if runs >= SHRINKING_RUNS {
                return false;
            }
            runs += 1;
            let given = run.given.with(channel, input);
            let expected = Expected::of_generated(self.original, self.job, &given);
            let Some(expected) = expected.ok().filter(Expected::is_usable) else {
                runs += STOPPED_RUN;
                return false;
            };
            let found = self.attempt(runner, &given, &expected).ok().flatten();
            let Some(mismatch) = found.filter(|it| it.verdict == verdict) else { return false };
            runs += usize::from(mismatch.actual.ending == Ending::TimedOut) * STOPPED_RUN;
            smallest = Some((mismatch, expected));
            true
        });
        let (mismatch, shrunk) =
            smallest.map_or((mismatch, None), |(it, shrunk)| (it, Some(shrunk)));
        let expected = shrunk.as_ref().unwrap_or(expected);
        let mut check = self.describe(mismatch, runner, &small, expected);
        let save = || run.case.save_varied(&self.original.path, channel, &small);
        match (verdict == Verdict::Fail).then(save) {
            Some(Ok(case)) => {
                if self.job.record && self.evidence.is_vouched_for {
                    self.footprint.add_run(expected);
                    self.record(&case, expected);
                }
                check.case = Some(case.title);
            }
            unsaved => {
                if let Some(Err(cause)) = unsaved {
                    self.note(format!("the failing input could not be saved: {cause}"));
                }
                let (generate, seed) = (self.job.generate, self.job.seed);
                check.case = Some(GENERATED.into());
                check.reproduce =
                    check.reproduce.map(|it| format!("{it} --generate {generate} --seed {seed}"));
            }
        }
        check
    }
}

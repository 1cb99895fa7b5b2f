//! Random SNOBOL4 programs that end, and print much of what they compute.
//!
//! The translator takes a plain form only where it can prove it exact, and one wild construct
//! can spoil every proof in a program. So each program draws on a random subset of the features.
//! A variable's first letter fixes what it may hold, which keeps run-time errors rare.

mod expressions;
mod functions;
mod habits;
mod idioms;
mod patterns;
mod statements;

use fastrand::Rng;

/// The real system that a program is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    Csnobol4,
    /// CSNOBOL4 with its matching heuristics left on.
    Quickscan,
    Spitbol,
}

impl System {
    pub fn flags(self) -> &'static [&'static str] {
        match self {
            Self::Csnobol4 => &[],
            Self::Quickscan => &["--quickscan"],
            Self::Spitbol => &["--dialect", "spitbol"],
        }
    }
}

#[derive(Clone, Debug)]
pub struct Program {
    pub system: System,
    pub lines: Vec<String>,
    pub input: String,
}

impl Program {
    pub fn text(&self) -> String {
        // CSNOBOL4 starts in quickscan, and snomelt does not.
        let start = if self.system == System::Csnobol4 { "        &FULLSCAN = 1\n" } else { "" };
        format!("{start}{}\nEND\n", self.lines.join("\n"))
    }
}

macro_rules! features {
    ($($feature:ident $percent:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        enum Feature { $($feature),* }

        /// Each feature, with the share of programs that use it.
        const FEATURES: &[(Feature, u32)] = &[$((Feature::$feature, $percent)),*];
    };
}

features! {
    Matching 85,
    PatternVariables 65,
    Rebinding 55,
    Deferred 45,
    ImmediateCaptures 45,
    Cutting 30,
    Loops 70,
    Jumps 60,
    Tangles 30,
    ComputedGotos 20,
    Functions 55,
    DynamicScope 45,
    Recursion 40,
    SharedBodies 20,
    Redefinition 12,
    NameReturns 20,
    Apply 10,
    Opsyn 8,
    Reals 15,
    MixedTypes 30,
    Arrays 25,
    Tables 25,
    Records 20,
    BoundedIndirection 20,
    WildIndirection 7,
    Embedding 25,
    Selection 25,
    Eval 8,
    Code 4,
    Anchoring 25,
    Input 30,
    Errors 8,
    Counting 4,
    Numerals 35,
    OddCaptures 30,
    StoredExpressions 10,
    NameArguments 10,
    Escapes 15,
    LargeIntegers 8,
    Files 5,
    Handlers 4,
    Tracing 3,
    Switches 5,
    DormantLibrary 12,
    TightLimit 4,
    LengthLimit 4,
    Positions 8,
    Setters 14,
    GotoTables 10,
    ErrorRoutines 12,
    LateDefinitions 8,
    MixedReturns 10,
    Synonyms 10,
    Templates 10,
    MadeFunctions 8,
    PatternMakers 18,
    Actions 15,
    FileWrappers 8,
    NamesFromInput 0,
}

/// What a variable holds, besides the null string that most start as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Text,
    Integer,
    /// A small integer that is never negative.
    Count,
    /// A string that is never null.
    Set,
    Real,
    /// A string or a number.
    Mixed,
    /// A number, or a string that converts to one.
    Numeral,
    Pattern,
}

impl Kind {
    fn letter(self) -> char {
        match self {
            Self::Text => 'S',
            Self::Integer => 'I',
            Self::Count => 'K',
            Self::Set => 'C',
            Self::Real => 'R',
            Self::Mixed => 'V',
            Self::Numeral => 'D',
            Self::Pattern => 'P',
        }
    }
}

#[derive(Clone, Debug)]
struct Variable {
    name: String,
    kind: Kind,
    assignable: bool,
}

/// What the statements being written may use.
#[derive(Clone, Default)]
struct Scope {
    variables: Vec<Variable>,
    functions: Vec<functions::Function>,
    /// Labels further on, which are safe to jump to.
    exits: Vec<String>,
    /// The loop counters so far, which a function must declare as locals.
    counters: Vec<String>,
    /// Inside `*`, where a call that matches could start the same match again.
    deferred: bool,
    /// Inside a string for EVAL or CODE, where no further quotation mark is left.
    quoted: bool,
}

struct Generator {
    rng: Rng,
    system: System,
    features: Vec<Feature>,
    scope: Scope,
    lines: Vec<String>,
    /// The label of the next statement.
    label: Option<String>,
    serial: usize,
}

pub fn generate(seed: u64) -> Program {
    generate_with(seed, |_| {})
}

/// Two in three of these take names and text from their input. None runs into its limit.
pub fn generate_for_closing(seed: u64) -> Program {
    generate_with(seed, |features| {
        features.retain(|it| *it != Feature::TightLimit);
        features.extend((!seed.is_multiple_of(3)).then_some(Feature::NamesFromInput));
    })
}

fn generate_with(seed: u64, adjust: impl FnOnce(&mut Vec<Feature>)) -> Program {
    let mut rng = Rng::with_seed(seed);
    let system = match rng.u32(..10) {
        0..=4 => System::Csnobol4,
        5 => System::Quickscan,
        _ => System::Spitbol,
    };
    let drawn = FEATURES.iter().filter(|(_, percent)| rng.u32(..100) < *percent);
    let mut features = drawn.map(|(feature, _)| *feature).collect();
    adjust(&mut features);
    let scope = Scope::default();
    let mut generator =
        Generator { rng, system, features, scope, lines: Vec::new(), label: None, serial: 0 };
    generator.program();
    let input = (0..8).map(|_| generator.characters(0, 8) + generator.pick(&["\n", " \n"]));
    let mut input: String = input.collect();
    if generator.has(Feature::NamesFromInput) {
        let words = habits::WORDS.iter().map(|choices| format!("{}\n", generator.pick(choices)));
        input.insert_str(0, &words.collect::<String>());
    }
    Program { system, lines: generator.lines, input }
}

impl Generator {
    fn program(&mut self) {
        self.declare_variables();
        self.prepare_features();
        let trailing_bodies = self.declare_functions();
        self.initialise_variables();
        let size = self.rng.usize(6..22);
        self.block(size, 2);
        if self.has(Feature::Escapes) || self.has(Feature::ErrorRoutines) {
            self.place_label("FINISH");
        }
        self.print_state();
        self.finish_features();
        if !trailing_bodies.is_empty() {
            self.emit(":(END)");
            self.lines.extend(trailing_bodies);
        }
        self.flush_label();
    }

    fn declare_variables(&mut self) {
        let kinds = [
            (Kind::Text, 4, true),
            (Kind::Integer, 3, true),
            (Kind::Count, 2, true),
            (Kind::Set, 2, true),
            (Kind::Real, 2, self.has(Feature::Reals)),
            (Kind::Mixed, 2, self.has(Feature::MixedTypes)),
            (Kind::Numeral, 3, self.has(Feature::Numerals)),
            (Kind::Pattern, 4, self.has(Feature::PatternVariables)),
        ];
        for (kind, most, _) in kinds.into_iter().filter(|(.., wanted)| *wanted) {
            for number in 0..self.rng.usize(2..=most) {
                let assignable = match kind {
                    Kind::Pattern => self.has(Feature::Rebinding) && self.chance(70),
                    _ => number == 0 || self.chance(75),
                };
                let name = format!("{}{number}", kind.letter());
                self.scope.variables.push(Variable { name, kind, assignable });
            }
        }
        for variable in self.scope.variables.clone() {
            if variable.kind == Kind::Set {
                let set = self.literal(1, 3);
                self.emit(&format!("{} = {set}", variable.name));
            }
        }
    }

    fn initialise_variables(&mut self) {
        for Variable { name, kind, assignable } in self.scope.variables.clone() {
            if kind == Kind::Set || assignable && self.chance(25) {
                continue;
            }
            let value = match kind {
                Kind::Text => self.literal(2, 9),
                Kind::Pattern => self.pattern(2),
                _ => self.constant(kind),
            };
            self.emit(&format!("{name} = {value}"));
        }
    }

    fn print_state(&mut self) {
        for variable in self.scope.variables.clone() {
            if self.chance(75) {
                self.show(&variable.name, variable.kind);
            }
        }
    }

    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn sometimes(&mut self, feature: Feature, percent: u32) -> bool {
        self.has(feature) && self.chance(percent)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.serial += 1;
        format!("{prefix}{}", self.serial)
    }

    fn emit(&mut self, statement: &str) {
        let label = self.label.take().unwrap_or_default();
        self.lines.push(format!("{label:7} {statement}").trim_end().to_owned());
    }

    fn place_label(&mut self, label: &str) {
        self.flush_label();
        self.label = Some(label.to_owned());
    }

    fn flush_label(&mut self) {
        if self.label.is_some() {
            self.emit("");
        }
    }

    fn variable(&mut self, kind: Kind, to_assign: bool) -> Option<String> {
        let fits = |it: &&Variable| it.kind == kind && (it.assignable || !to_assign);
        let names: Vec<_> = self.scope.variables.iter().filter(fits).collect();
        self.rng.choice(names).map(|variable| variable.name.clone())
    }

    /// Few characters, so that patterns often match.
    fn characters(&mut self, least: usize, most: usize) -> String {
        let length = self.rng.usize(least..=most);
        (0..length).map(|_| char::from(self.pick(b"aaaabbbcc1 (),"))).collect()
    }

    fn literal(&mut self, least: usize, most: usize) -> String {
        format!("'{}'", self.characters(least, most))
    }

    /// Fills each `{x}` of one of the templates with a random operand. The letters are those of
    /// `Kind`, in lower case for a value and in upper case for a place; see `operand` for the rest.
    fn fill(&mut self, templates: &[&str], depth: u32) -> String {
        let mut rest = self.pick(templates);
        let mut filled = String::new();
        while let Some((before, hole)) = rest.split_once('{') {
            filled += before;
            filled += &self.operand(hole.as_bytes()[0], depth);
            rest = &hole[2..];
        }
        filled + rest
    }

    fn operand(&mut self, letter: u8, depth: u32) -> String {
        match letter {
            b's' => self.value(Kind::Text, depth),
            b'i' => self.value(Kind::Integer, depth),
            b'k' => self.value(Kind::Count, depth),
            b'c' => self.value(Kind::Set, depth),
            b'r' => self.value(Kind::Real, depth),
            b'v' => self.value(Kind::Mixed, depth),
            b'd' => self.value(Kind::Numeral, depth),
            b'D' => self.place(Kind::Numeral),
            b'C' => self.place(Kind::Set),
            b'P' => self.place(Kind::Pattern),
            b'V' => self.place(Kind::Mixed),
            b'p' => self.pattern(depth),
            b'S' => self.place(Kind::Text),
            b'I' => self.place(Kind::Integer),
            b'K' => self.place(Kind::Count),
            b'?' => self.predicate(depth),
            b'+' => self.advancing_pattern(),
            b'l' => self.literal(1, 2),
            b'L' => self.literal(3, 9),
            b'n' => self.rng.u32(1..5).to_string(),
            b'x' => self.variable(Kind::Text, false).unwrap(),
            b'j' => self.variable(Kind::Integer, false).unwrap(),
            _ => panic!("no operand is written {{{}}}", char::from(letter)),
        }
    }

    /// Writes something under a restriction of the scope.
    fn within<T>(&mut self, restrict: fn(&mut Scope), write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        restrict(&mut self.scope);
        let written = write(self);
        self.scope = outer;
        written
    }
}

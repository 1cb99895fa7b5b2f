//! TREE - enter keys, one to a line, in a binary search tree, then walk
//! it in order, printing each key with its count and its depth.
//!
//! Translated from `tree.sno` by snomelt.

use snobol::*;

/// 7: `DATA('NODE(KEY,COUNT,LEFT,RIGHT)')`
static NODE: RecordType = RecordType::new(b"NODE", &[b"KEY", b"COUNT", b"LEFT", b"RIGHT"]);
static KEY: Field = Field::new(&[(&NODE, 0)]);
static COUNT: Field = Field::new(&[(&NODE, 1)]);
static LEFT: Field = Field::new(&[(&NODE, 2)]);
static RIGHT: Field = Field::new(&[(&NODE, 3)]);

#[derive(Default)]
struct Program {
    rt: Runtime,
}

impl Program {
    fn main(&mut self) -> Result<()> {
        let mut root = Value::NULL;
        // 27: READ ROOT = ENTER(ROOT, INPUT) :S(READ)
        while let Some(line) = self.rt.input_trimmed()? {
            root = self.enter(root, line)?;
        }

        // 28: WALK(ROOT, 1)
        self.walk(root, 1)?;
        Ok(())
    }

    // ENTER returns the tree T with WORD entered in it.
    /// 8: `DEFINE('ENTER(T,WORD)')`
    fn enter(&mut self, mut t: Value, word: Str) -> Result<Value> {
        // 13: ENTER ENTER = IDENT(T) NODE(WORD, 1) :S(RETURN)
        if t.is_null() {
            return Ok(NODE.make([word.into(), 1.into(), Value::NULL, Value::NULL]));
        }

        // 14: ENTER = T
        let enter = t.clone();
        // 15: SEARCH COUNT(T) = IDENT(WORD, KEY(T)) COUNT(T) + 1 :S(RETURN)
        loop {
            let field = COUNT.element(&t)?;
            if ident(&word, KEY.get(&t)?) {
                field.set(field.get().integer() + 1);
                break;
            }

            // 16: LGT(WORD, KEY(T)) :S(HIGHER)
            if lgt(&word, KEY.get(&t)?)? {
                // 19: HIGHER T = DIFFER(RIGHT(T)) RIGHT(T) :S(SEARCH)
                if !RIGHT.get(&t)?.is_null() {
                    t = RIGHT.get(&t)?;
                    continue;
                }

                // 20: RIGHT(T) = NODE(WORD, 1) :(RETURN)
                RIGHT.set(&t, NODE.make([word.into(), 1.into(), Value::NULL, Value::NULL]))?;
                return Ok(enter);
            }

            // 17: T = DIFFER(LEFT(T)) LEFT(T) :S(SEARCH)
            if LEFT.get(&t)?.is_null() {
                // 18: LEFT(T) = NODE(WORD, 1) :(RETURN)
                LEFT.set(&t, NODE.make([word.into(), 1.into(), Value::NULL, Value::NULL]))?;
                return Ok(enter);
            }
            t = LEFT.get(&t)?;
        }
        Ok(enter)
    }

    /// 9: `DEFINE('WALK(T,DEPTH)') :(READ)`
    fn walk(&mut self, t: Value, depth: i64) -> Result<()> {
        // 22: WALK IDENT(T) :S(RETURN)
        check_stack()?;
        if !t.is_null() {
            // 23: WALK(LEFT(T), DEPTH + 1)
            self.walk(LEFT.get(&t)?, depth + 1)?;
            // 24: OUTPUT = KEY(T) ' ' COUNT(T) ' ' DEPTH
            self.rt.output((KEY.get(&t)?, " ", COUNT.get(&t)?, " ", depth))?;
            // 25: WALK(RIGHT(T), DEPTH + 1) :(RETURN)
            self.walk(RIGHT.get(&t)?, depth + 1)?;
        }
        Ok(())
    }
}

impl Host for Program {
    fn runtime(&mut self) -> &mut Runtime {
        &mut self.rt
    }
}

fn main() -> std::process::ExitCode {
    let settings = Settings {
        dialect: Dialect::Csnobol4,
        files: &["tree.sno"],
        lines: include!(concat!(env!("OUT_DIR"), "/lines.rs")),
        ..Settings::DEFAULT
    };
    run(settings, Program::main)
}

//! TREE - enter keys, one to a line, in a binary search tree, then walk
//! it in order, printing each key with its count and its depth.
//!
//! Translated from `tree.sno` by snomelt.

use snobol::*;

/// 7: `DATA('NODE(KEY,COUNT,LEFT,RIGHT)')`
static NODE: RecordType = RecordType::new(b"NODE", &[b"KEY", b"COUNT", b"LEFT", b"RIGHT"]);
record! {
    struct Node: NODE {
        key: Str,
        count: i64 => set_count,
        left: Node => set_left,
        right: Node => set_right,
    }
}

#[derive(Default)]
struct Program {
    rt: Runtime,
}

impl Program {
    fn main(&mut self) -> Result<()> {
        let mut root = Node::NULL;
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
    fn enter(&mut self, mut t: Node, word: Str) -> Result<Node> {
        // 13: ENTER ENTER = IDENT(T) NODE(WORD, 1) :S(RETURN)
        if t.is_null() {
            return Ok(Node::new(&word, 1, Null, Null));
        }

        // 14: ENTER = T
        let enter = t.clone();
        // 15: SEARCH COUNT(T) = IDENT(WORD, KEY(T)) COUNT(T) + 1 :S(RETURN)
        loop {
            if ident(&word, t.key()?) {
                t.set_count(t.count()? + 1)?;
                break;
            }

            // 16: LGT(WORD, KEY(T)) :S(HIGHER)
            if lgt(&word, t.key()?)? {
                // 19: HIGHER T = DIFFER(RIGHT(T)) RIGHT(T) :S(SEARCH)
                if !t.right()?.is_null() {
                    t = t.right()?;
                    continue;
                }

                // 20: RIGHT(T) = NODE(WORD, 1) :(RETURN)
                t.set_right(Node::new(&word, 1, Null, Null))?;
                return Ok(enter);
            }

            // 17: T = DIFFER(LEFT(T)) LEFT(T) :S(SEARCH)
            if t.left()?.is_null() {
                // 18: LEFT(T) = NODE(WORD, 1) :(RETURN)
                t.set_left(Node::new(&word, 1, Null, Null))?;
                return Ok(enter);
            }
            t = t.left()?;
        }
        Ok(enter)
    }

    /// 9: `DEFINE('WALK(T,DEPTH)') :(READ)`
    fn walk(&mut self, t: Node, depth: i64) -> Result<()> {
        // 22: WALK IDENT(T) :S(RETURN)
        check_stack()?;
        if !t.is_null() {
            // 23: WALK(LEFT(T), DEPTH + 1)
            self.walk(t.left()?, depth + 1)?;
            // 24: OUTPUT = KEY(T) ' ' COUNT(T) ' ' DEPTH
            self.rt.output((t.key()?, " ", t.count()?, " ", depth))?;
            // 25: WALK(RIGHT(T), DEPTH + 1) :(RETURN)
            self.walk(t.right()?, depth + 1)?;
        }
        Ok(())
    }
}

impl Host for Program {
    fn runtime(&mut self) -> &mut Runtime {
        &mut self.rt
    }
}

fn main() -> ExitCode {
    let settings = Settings { files: &["tree.sno"], lines: noted_lines!(), ..Settings::DEFAULT };
    run(settings, Program::main)
}

use super::code::Code;
use super::emitter::Emitter;
use super::expr::Want;
use crate::ir::Match;

impl Emitter<'_> {
    pub fn native_match(&mut self, _: &Match, _: Want) -> Option<Code> {
        None
    }
}

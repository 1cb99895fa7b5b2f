//! Which assignments reach each read, and what do they give it?

pub mod facts;
pub(super) mod inference;
pub mod reaching;

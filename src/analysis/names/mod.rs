//! Which variable or function does each name mean, and what must be found at run time?

pub mod calls;
pub mod needs;
pub mod scope;

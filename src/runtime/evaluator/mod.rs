//! Runs text that is compiled at run time.
